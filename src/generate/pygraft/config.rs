//! PyGraft's configuration file. One table of keys gives the template, the checks and the messages.

use std::fmt::Write;
use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};
use serde_saphyr::options::DuplicateKeyPolicy;

use crate::common::control::Control;
use crate::common::error::{Error, Result};
use crate::common::options::MAX_COUNT;
use crate::generate::schema::{Sides, Targets};
use crate::read::{self, Input};
use crate::write::file;

const MAX_TYPES: f64 = 32.0;

#[derive(Clone, Copy)]
enum ValueKind {
    Name,
    Choice(&'static [&'static str]),
    Seed,
    /// The range of these three is judged only by a command that uses them: `extract` fills them with
    /// statistics that no synthetic schema could have.
    Whole,
    Number,
    Ratio,
    Count,
    Share,
    Positive,
    Switch,
}

struct Key {
    path: &'static str,
    kind: ValueKind,
    /// As JSON.
    default: &'static str,
    /// Its field in [`Targets`].
    target: &'static str,
    meaning: &'static str,
}

const fn key(
    path: &'static str,
    kind: ValueKind,
    default: &'static str,
    target: &'static str,
    meaning: &'static str,
) -> Key {
    Key { path, kind, default, target, meaning }
}

impl Key {
    fn place_in<'a>(&self, root: &'a mut Value) -> Option<&'a mut Value> {
        self.path.split('.').try_fold(root, |section, name| section.get_mut(name))
    }
}

use ValueKind::*;

#[rustfmt::skip]
const KEYS: &[Key] = &[
    key("general.project_name", Name, "\"auto\"", "", "a folder in output_pygraft; auto is a time stamp"),
    key("general.rdf_format", Choice(&["ttl", "nt", "xml", "rdf"]), "\"ttl\"", "", "ttl, nt or xml"),
    key("general.rng_seed", Seed, "null", "", "null is random"),
    key("schema.classes.num_classes", Whole, "50", "classes", ""),
    key("schema.classes.max_hierarchy_depth", Whole, "4", "max_depth", ""),
    key("schema.classes.avg_class_depth", Number, "2.5", "average_depth", "the top level is 1"),
    key("schema.classes.avg_children_per_parent", Number, "2.0", "children", ""),
    key("schema.classes.avg_disjointness", Ratio, "0.3", "disjointness", "0.5 is every class"),
    key("schema.relations.num_relations", Whole, "50", "relations", ""),
    key("schema.relations.relation_specificity", Number, "2.5", "specificity", "mean depth of domains and ranges"),
    key("schema.relations.prop_profiled_relations", Ratio, "0.9", "profiled", "with a domain and range"),
    key("schema.relations.profile_side", Choice(&["both", "partial"]), "\"both\"", "sides", "both or partial"),
    key("schema.relations.prop_symmetric_relations", Ratio, "0.3", "symmetric", ""),
    key("schema.relations.prop_inverse_relations", Ratio, "0.3", "inverse", ""),
    key("schema.relations.prop_transitive_relations", Ratio, "0.1", "transitive", ""),
    key("schema.relations.prop_asymmetric_relations", Ratio, "0.0", "asymmetric", ""),
    key("schema.relations.prop_reflexive_relations", Ratio, "0.3", "reflexive", ""),
    key("schema.relations.prop_irreflexive_relations", Ratio, "0.0", "irreflexive", ""),
    key("schema.relations.prop_functional_relations", Ratio, "0.0", "functional", ""),
    key("schema.relations.prop_inverse_functional_relations", Ratio, "0.0", "inverse_functional", ""),
    key("schema.relations.prop_subproperties", Ratio, "0.3", "subproperties", ""),
    key("kg.num_entities", Count, "3000", "", ""),
    key("kg.num_triples", Count, "30000", "", "types are not counted"),
    key("kg.enable_fast_generation", Switch, "false", "", "recorded only"),
    key("kg.relation_usage_uniformity", Share, "0.9", "", "0 is a power law, 1 is even"),
    key("kg.prop_untyped_entities", Share, "0.0", "", ""),
    key("kg.avg_specific_class_depth", Positive, "2.0", "", ""),
    key("kg.multityping", Switch, "false", "", ""),
    key("kg.avg_types_per_entity", Positive, "1.0", "", "above 1 needs multityping"),
    key("kg.check_kg_consistency", Switch, "true", "", ""),
];

impl ValueKind {
    /// The value as PyGraft spells it, if it is another spelling of one: `2000.0`, `3e4` or `"TTL"`.
    fn respelt(self, value: &Value) -> Option<Value> {
        // Up to here a float counts exactly.
        const EXACT: f64 = (1_u64 << 53) as f64;
        match self {
            Choice(_) => Some(json!(value.as_str()?.trim().to_lowercase())),
            Seed | Whole | Count if value.is_f64() => match value.as_f64().filter(|x| x.fract() == 0.0)? {
                whole if whole.abs() <= EXACT => Some(json!(whole as i64)),
                // Python's seeds have any length, and one past 64 bits is read as a float.
                long => matches!(self, Seed).then(|| json!(long.to_bits())),
            },
            _ => None,
        }
    }

    fn accepts(self, value: &Value) -> bool {
        match self {
            Name => value.as_str().is_some_and(|name| !super::folder::slug(name).is_empty()),
            Choice(choices) => value.as_str().is_some_and(|choice| choices.contains(&choice)),
            Seed => value.is_null() || value.is_u64() || value.is_i64(),
            Whole => value.is_u64(),
            Number | Ratio => value.is_number(),
            Count => value.as_u64().is_some_and(|count| (1..=MAX_COUNT).contains(&count)),
            Share => value.as_f64().is_some_and(|share| (0.0..=1.0).contains(&share)),
            Positive => value.as_f64().is_some_and(|number| number > 0.0),
            Switch => value.is_boolean(),
        }
    }

    fn allowed(self) -> String {
        match self {
            Name => "auto, or a name with a letter or a digit".into(),
            Choice(choices) => format!("one of {}", choices.join(", ")),
            Seed => "null, or a whole number".into(),
            Whole => "a whole number from 1".into(),
            Number => "a number from 0".into(),
            Count => format!("a whole number from 1 to {MAX_COUNT}"),
            Share | Ratio => "a number from 0 to 1".into(),
            Positive => "a number above 0".into(),
            Switch => "true or false".into(),
        }
    }
}

/// A `pygraft.config.json` or `.yml` that has every key, each of the right kind.
///
/// See [the module](crate::pygraft) for an example.
#[derive(Clone, Debug)]
pub struct Config {
    file: String,
    root: Value,
    /// Stands in for a `general.rng_seed` of null.
    random_seed: u64,
}

impl Config {
    pub(super) fn template() -> Self {
        let mut config = Self { file: String::new(), root: json!({}), random_seed: 0 };
        KEYS.iter()
            .for_each(|key| config.set(key.path, serde_json::from_str(key.default).unwrap_or_default()));
        config
    }

    /// Reads JSON or YAML. An error names every key that is unknown, missing or of the wrong kind.
    pub fn load(input: &Input) -> Result<Self> {
        Self::checked(input, parse(input)?)
    }

    /// Reads a file for `extract`. Keys that are missing come from the template, as do faulty ones that
    /// `extract` is about to fill.
    pub(super) fn load_partial(input: &Input) -> Result<Self> {
        let template = Self::template();
        let mut root = template.root.clone();
        overlay(&mut root, parse(input)?);
        let is_filled = |key: &&Key| {
            matches!(key.path, "general.project_name" | "general.rdf_format")
                || !matches!(key.target, "" | "sides")
        };
        for key in KEYS.iter().filter(is_filled) {
            if let Some(value) = key.place_in(&mut root).filter(|value| !key.kind.accepts(value)) {
                value.clone_from(template.get(key.path));
            }
        }
        Self::checked(input, root)
    }

    fn checked(input: &Input, mut root: Value) -> Result<Self> {
        for key in KEYS {
            if let Some(value) = key.place_in(&mut root)
                && let Some(respelt) = key.kind.respelt(value).filter(|respelt| key.kind.accepts(respelt))
            {
                *value = respelt;
            }
        }
        let (file, mut faults) = (input.name().to_owned(), Vec::new());
        check(&root, "", &mut faults);
        // 32 bits are short enough to type, and any JSON reader keeps them exactly.
        let random_seed = RandomState::new().hash_one(0) >> 32;
        if faults.is_empty() {
            Ok(Self { file, root, random_seed })
        } else {
            Err(Error::input(file, faults.join("\n  ")))
        }
    }

    /// The text for a file of this name.
    pub(super) fn text(&self, path: &Path) -> String {
        if !is_yaml(path) {
            return format!("{:#}\n", self.root);
        }
        let (mut text, mut open) = (String::new(), Vec::new());
        for key in KEYS {
            let names: Vec<_> = key.path.split('.').collect();
            for (depth, name) in
                names.iter().enumerate().skip_while(|&(depth, name)| open.get(depth) == Some(name))
            {
                let value =
                    if depth + 1 == names.len() { format!(" {}", self.get(key.path)) } else { String::new() };
                let comment = if value.is_empty() || key.meaning.is_empty() {
                    String::new()
                } else {
                    format!("  # {}", key.meaning)
                };
                writeln!(text, "{}{name}:{value}{comment}", "  ".repeat(depth)).ok();
            }
            open = names;
        }
        text
    }

    pub(super) fn save(&self, path: &Path, control: &Control) -> Result<()> {
        file::replace(path, control, |out| Ok(out.write_all(self.text(path).as_bytes())?))
    }

    pub(super) fn get(&self, path: &str) -> &Value {
        path.split('.').fold(&self.root, |section, name| &section[name])
    }

    pub(super) fn set(&mut self, path: &str, value: Value) {
        *path.split('.').fold(&mut self.root, |section, name| &mut section[name]) = value;
    }

    /// Sets the key that stands for a field of [`Targets`].
    pub(super) fn set_target(&mut self, target: &str, value: Value) {
        self.set(path_of(target), value);
    }

    /// `general.rng_seed` without its sign, as Python takes it. For null, it is one that was drawn in loading.
    pub fn seed(&self) -> u64 {
        let seed = self.get("general.rng_seed");
        seed.as_u64().or_else(|| seed.as_i64().map(i64::unsigned_abs)).unwrap_or(self.random_seed)
    }

    /// Whether `general.rng_seed` is null, so that another loading gives another [`seed`](Self::seed).
    pub fn has_random_seed(&self) -> bool {
        self.get("general.rng_seed").is_null()
    }

    /// Whether `kg.check_kg_consistency` asks for the graph to be checked, with
    /// [`Kg::checker`](super::Kg::checker).
    pub fn asks_for_check(&self) -> bool {
        self.get("kg.check_kg_consistency") == true
    }

    /// Finds the faults that [`schema`](crate::pygraft::schema()) would, without writing anything.
    pub fn validate_schema(&self) -> Result<()> {
        self.targets().map(drop)
    }

    pub(super) fn project_name(&self) -> &str {
        self.get("general.project_name").as_str().unwrap_or_default()
    }

    /// The name of a file with this stem in the configured format.
    pub(super) fn rdf_file(&self, stem: &str) -> String {
        let extension = self.get("general.rdf_format").as_str().filter(|&format| format != "xml");
        format!("{stem}.{}", extension.unwrap_or("rdf"))
    }

    pub(super) fn number(&self, path: &str) -> f64 {
        self.get(path).as_f64().unwrap_or_default()
    }

    pub(super) fn error(&self, path: &str, cause: impl std::fmt::Display) -> Error {
        Error::input(&self.file, format!("{path}: {cause}"))
    }

    pub(super) fn targets(&self) -> Result<Targets> {
        let number = |target| self.number(path_of(target));
        let targets = Targets {
            classes: number("classes") as usize,
            max_depth: number("max_depth") as usize,
            average_depth: number("average_depth"),
            children: number("children"),
            disjointness: number("disjointness"),
            relations: number("relations") as usize,
            specificity: number("specificity"),
            profiled: number("profiled"),
            sides: if self.get(path_of("sides")) == "both" { Sides::Both } else { Sides::Partial },
            symmetric: number("symmetric"),
            inverse: number("inverse"),
            transitive: number("transitive"),
            asymmetric: number("asymmetric"),
            reflexive: number("reflexive"),
            irreflexive: number("irreflexive"),
            functional: number("functional"),
            inverse_functional: number("inverse_functional"),
            subproperties: number("subproperties"),
        };
        targets.validate().map_err(|fault| self.error(path_of(fault.target), fault.cause))?;
        Ok(targets)
    }

    /// Finds keys of the `kg` section that are at odds with others, as [`Kg::plan`](super::Kg::plan) would.
    pub fn validate_kg(&self) -> Result<()> {
        let (key, types) = ("kg.avg_types_per_entity", self.number("kg.avg_types_per_entity"));
        if self.get("kg.multityping") == false && types != 1.0 {
            return Err(self
                .error(key, format!("{types} is not allowed; it must be 1 unless kg.multityping is true")));
        }
        if !(1.0..=MAX_TYPES).contains(&types) {
            return Err(
                self.error(key, format!("{types} is not allowed; it must be a number from 1 to {MAX_TYPES}"))
            );
        }
        let (key, limit) = ("kg.avg_specific_class_depth", path_of("max_depth"));
        let (depth, most) = (self.number(key), self.number(limit).max(1.0) + 1.0);
        if depth > most {
            return Err(self.error(
                key,
                format!("{depth} is not allowed; it must be at most {most}, which is one more than {limit}"),
            ));
        }
        Ok(())
    }
}

/// Reads JSON or YAML, whatever the file is called.
fn parse(input: &Input) -> Result<Value> {
    let (text, _) = read::text(input)?;
    if text.trim_start().starts_with('{') && !is_yaml(input.name().as_ref()) {
        return Ok(read::json(&Input::bytes(input.name(), text))?.0);
    }
    let mut root: Value = yaml(&text).map_err(|error| {
        let message = error.without_snippet().to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let fault = Error::input(input.name(), cause);
        match error.location() {
            Some(place) => fault.at(place.line(), place.column()),
            None => fault,
        }
    })?;
    // PyGraft's YAML reader takes more for text than ours does, such as `n` and `1e3`.
    if let Some(name @ (Value::Bool(_) | Value::Number(_))) = root.pointer_mut("/general/project_name") {
        #[derive(Deserialize)]
        struct Root {
            general: General,
        }
        #[derive(Deserialize)]
        struct General {
            project_name: String,
        }
        if let Ok(Root { general }) = yaml(&text) {
            *name = json!(general.project_name);
        }
    }
    Ok(root)
}

/// Of two equal keys the last counts, as in PyGraft.
fn yaml<T: DeserializeOwned>(text: &str) -> Result<T, serde_saphyr::Error> {
    serde_saphyr::from_str_with_options(
        text,
        serde_saphyr::options! { duplicate_keys: DuplicateKeyPolicy::LastWins },
    )
}

fn overlay(base: &mut Value, given: Value) {
    match (base, given) {
        (Value::Object(base), Value::Object(given)) => {
            given
                .into_iter()
                .for_each(|(name, value)| overlay(base.entry(name).or_insert(Value::Null), value));
        }
        (Value::Object(_), Value::Null) => {}
        (base, given) => *base = given,
    }
}

fn path_of(target: &str) -> &'static str {
    KEYS.iter().find(|key| key.target == target).map_or("schema", |key| key.path)
}

fn is_yaml(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| ["yml", "yaml"].iter().any(|yaml| extension.eq_ignore_ascii_case(yaml)))
}

/// Adds the faults of a section, whose path is empty or ends in a dot.
fn check(section: &Value, prefix: &str, faults: &mut Vec<String>) {
    let mut names: Vec<_> =
        KEYS.iter().filter_map(|key| key.path.strip_prefix(prefix)?.split('.').next()).collect();
    names.dedup();
    let known = names.join(", ");
    let Some(section): Option<&Map<_, _>> = section.as_object() else {
        let subject = prefix.strip_suffix('.').unwrap_or("the configuration");
        return faults.push(format!("{subject} must be a mapping with the keys {known}"));
    };
    let mut meant = Vec::new();
    for name in section.keys().filter(|name| !names.contains(&name.as_str())) {
        let siblings = names.iter().map(|sibling| format!("{prefix}{sibling}"));
        let distance = |path: &String| {
            strsim::damerau_levenshtein(&name.to_lowercase(), path.rsplit('.').next().unwrap_or(path))
        };
        let misplaced = KEYS.iter().map(|key| key.path.to_owned()).find(|path| distance(path) == 0);
        let nearest = misplaced.or_else(|| siblings.min_by_key(distance)).unwrap_or_default();
        faults.push(format!(
            "{prefix}{name}: unknown key; the nearest is {nearest} (the keys here are {known})"
        ));
        meant.push(nearest);
    }
    for name in names {
        let path = format!("{prefix}{name}");
        match (section.get(name), KEYS.iter().find(|key| key.path == path)) {
            (None, _) if meant.contains(&path) => {}
            (None, None) => faults.push(format!("{path}: this section is missing")),
            (None, Some(key)) => {
                faults.push(format!("{path}: this key is missing; it must be {}", key.kind.allowed()))
            }
            (Some(value), None) => check(value, &format!("{path}."), faults),
            (Some(value), Some(key)) if !key.kind.accepts(value) => {
                faults.push(format!("{path}: {value} is not allowed; it must be {}", key.kind.allowed()));
            }
            _ => {}
        }
    }
}
