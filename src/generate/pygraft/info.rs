//! Writes `class_info.json` and `relation_info.json`: the axioms, tables derived from them, and statistics.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::{Value, json};

use super::folder::{CLASS_INFO, Folder, RELATION_INFO};
use crate::common::control::Control;
use crate::common::error::{Error, Result};
use crate::generate::schema::{Axioms, Characteristic, Figures, NameMap, THING};

/// The most names in the derived tables, some of which grow with the square of the schema. Chosen by hand, to
/// bound memory and the size of the files.
const MAX_ENTRIES: usize = 20_000_000;

type Table<'a> = BTreeMap<&'a str, Vec<&'a str>>;

/// PyGraft's two kinds of folder differ in small ways, and define some statistics differently.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Synthetic,
    Extracted,
}

#[derive(Serialize)]
struct ClassInfo<'a> {
    statistics: Value,
    classes: &'a [String],
    direct_class2subclasses: &'a NameMap,
    direct_class2superclasses: &'a NameMap,
    transitive_class2subclasses: Table<'a>,
    transitive_class2superclasses: Table<'a>,
    class2disjoints: &'a NameMap,
    class2disjoints_symmetric: BTreeSet<String>,
    class2disjoints_extended: Table<'a>,
    layer2classes: BTreeMap<usize, Vec<&'a str>>,
    class2layer: BTreeMap<&'a str, usize>,
}

/// How `rel2patterns` spells a characteristic.
pub(super) fn pattern(kind: Characteristic) -> String {
    format!("owl:{kind:?}")
}

/// The key of the list of relations that have a characteristic.
pub(super) fn list_key(kind: Characteristic) -> String {
    format!("{kind:?}_relations").to_lowercase()
}

/// Writes both files, and returns the statistics in them.
pub(super) fn write(axioms: &Axioms, origin: Origin, folder: &Folder, control: &Control) -> Result<Figures> {
    let figures = if origin == Origin::Synthetic { Figures::of(axioms) } else { extracted_figures(axioms) };
    let (subclasses, limit) = (axioms.superclasses.reversed(), EntryLimit(Cell::new(MAX_ENTRIES)));
    let too_large = |file| {
        let cause = format!(
            "its tables of inherited links would pass the limit of {MAX_ENTRIES} entries; use fewer classes, \
             levels or disjointness axioms, or `kgsynth schema` and `kgsynth owl`, which need no such tables"
        );
        Error::input(folder.file(file).display(), cause)
    };
    let classes =
        class_info(axioms, &subclasses, origin, &figures, &limit).ok_or_else(|| too_large(CLASS_INFO))?;
    let relations = relation_info(axioms, &figures, &limit).ok_or_else(|| too_large(RELATION_INFO))?;
    control.check()?;
    folder.write_json(CLASS_INFO, &classes, control)?;
    folder.write_json(RELATION_INFO, &relations, control)?;
    Ok(figures)
}

fn extracted_figures(axioms: &Axioms) -> Figures {
    let ratio = |part: usize, whole: usize| part as f64 / whole.max(1) as f64;
    let count = |map: &NameMap| map.pairs().count();
    let relations = axioms.relations.len();
    let is_profiled = |name: &&String| {
        let tables = [&axioms.inverses, &axioms.superproperties, &axioms.domains, &axioms.ranges];
        tables.iter().any(|map| map.0.contains_key(*name))
            || axioms.characteristics.iter().any(|set| set.contains(*name))
    };
    let mut figures = Figures::of(axioms);
    figures.children = ratio(count(&axioms.superclasses), axioms.superclasses.reversed().0.len());
    figures.disjointness = ratio(count(&axioms.disjoint_classes), axioms.classes.len());
    figures.specificity = ratio(count(&axioms.domains) + count(&axioms.ranges), relations);
    figures.profiled = ratio(axioms.relations.iter().filter(is_profiled).count(), relations);
    figures.subproperties = ratio(axioms.superproperties.0.len(), relations);
    figures
}

pub(super) fn rounded(number: f64) -> f64 {
    format!("{number:.2}").parse().unwrap_or(number)
}

struct EntryLimit(Cell<usize>);

impl EntryLimit {
    /// A table with a row for each name that has entries; none if they are too many.
    fn table<'a>(
        &self,
        names: impl Iterator<Item = &'a str>,
        row: impl Fn(&'a str) -> BTreeSet<&'a str>,
    ) -> Option<Table<'a>> {
        let rows = names.map(|name| (name, Vec::from_iter(row(name)))).filter(|(_, row)| !row.is_empty());
        rows.map(|(name, row)| {
            self.0.set(self.0.get().checked_sub(row.len())?);
            Some((name, row))
        })
        .collect()
    }
}

fn keys(map: &NameMap) -> impl Iterator<Item = &str> {
    map.0.keys().map(String::as_str)
}

/// Everything that a name is disjoint with, because it or something above it is.
fn inherited<'a>(
    name: &'a str,
    above: &'a NameMap,
    below: &'a NameMap,
    disjoint: &Table<'a>,
) -> BTreeSet<&'a str> {
    let opposed = above.reachable(name).into_iter().chain([name]).flat_map(|own| disjoint.get(own)).flatten();
    let opposed: BTreeSet<&str> = opposed.copied().collect();
    opposed
        .into_iter()
        .flat_map(|opposite| below.reachable(opposite).into_iter().chain([opposite]))
        .filter(|&other| other != name)
        .collect()
}

/// Disjointness, whichever way round it was stated.
fn opposed(map: &NameMap) -> Table<'_> {
    let mut table = Table::new();
    map.pairs().flat_map(|(a, b)| [(a, b), (b, a)]).for_each(|(a, b)| table.entry(a).or_default().push(b));
    table
}

fn unordered_pairs(map: &NameMap, origin: Origin) -> BTreeSet<String> {
    let pairs = map.pairs().map(|(a, b)| match origin {
        Origin::Extracted => format!("({}, {})", a.min(b), a.max(b)),
        Origin::Synthetic if (a.len(), a) < (b.len(), b) => format!("{a}-{b}"),
        Origin::Synthetic => format!("{b}-{a}"),
    });
    pairs.collect()
}

fn class_info<'a>(
    axioms: &'a Axioms,
    subclasses: &'a NameMap,
    origin: Origin,
    figures: &Figures,
    limit: &EntryLimit,
) -> Option<ClassInfo<'a>> {
    let (class2layer, superclasses) = (axioms.depths(), &axioms.superclasses);
    let mut layer2classes: BTreeMap<usize, Vec<&str>> = BTreeMap::new();
    axioms
        .classes
        .iter()
        .for_each(|class| layer2classes.entry(class2layer[class.as_str()]).or_default().push(class));
    let everything =
        || class2layer.keys().copied().chain(keys(superclasses)).collect::<BTreeSet<_>>().into_iter();
    let ancestors = |class| {
        let mut all = superclasses.reachable(class);
        if origin == Origin::Extracted && class2layer.contains_key(class) {
            all.retain(|above| class2layer.contains_key(above));
            all.insert(class);
        }
        all
    };
    let opposed = opposed(&axioms.disjoint_classes);
    let disjoint = |class| {
        let above = superclasses.reachable(class);
        let mut all = inherited(class, superclasses, subclasses, &opposed);
        all.retain(|other| !above.contains(other) && *other != THING);
        all
    };
    Some(ClassInfo {
        statistics: json!({
            "num_classes": figures.classes,
            "hierarchy_depth": figures.max_depth,
            "avg_class_depth": rounded(figures.average_depth),
            "avg_children_per_parent": rounded(figures.children),
            "avg_class_disjointness": rounded(figures.disjointness),
        }),
        classes: &axioms.classes,
        direct_class2subclasses: subclasses,
        direct_class2superclasses: superclasses,
        transitive_class2subclasses: limit.table(keys(subclasses), |class| subclasses.reachable(class))?,
        transitive_class2superclasses: limit.table(everything(), ancestors)?,
        class2disjoints: &axioms.disjoint_classes,
        class2disjoints_symmetric: unordered_pairs(&axioms.disjoint_classes, origin),
        class2disjoints_extended: limit.table(everything(), disjoint)?,
        layer2classes,
        class2layer,
    })
}

fn relation_info(axioms: &Axioms, figures: &Figures, limit: &EntryLimit) -> Option<Value> {
    let patterns = |name: &String| {
        let characteristics =
            Characteristic::ALL.into_iter().filter(|&kind| axioms.having(kind).contains(name));
        (name.clone(), json!(characteristics.map(pattern).collect::<Vec<_>>()))
    };
    let (opposed, below) = (opposed(&axioms.disjoint_relations), axioms.superproperties.reversed());
    let names = axioms.relations.iter().map(String::as_str);
    let disjoint = limit.table(names, |name| inherited(name, &axioms.superproperties, &below, &opposed))?;
    let mut info = json!({
        "statistics": {
            "num_relations": figures.relations,
            "prop_reflexive": rounded(figures.reflexive),
            "prop_irreflexive": rounded(figures.irreflexive),
            "prop_functional": rounded(figures.functional),
            "prop_inversefunctional": rounded(figures.inverse_functional),
            "prop_symmetric": rounded(figures.symmetric),
            "prop_asymmetric": rounded(figures.asymmetric),
            "prop_transitive": rounded(figures.transitive),
            "prop_inverseof": rounded(figures.inverse),
            "prop_subpropertyof": rounded(figures.subproperties),
            "prop_profiled_relations": rounded(figures.profiled),
            "relation_specificity": rounded(figures.specificity),
        },
        "relations": axioms.relations,
        "rel2patterns": axioms.relations.iter().map(patterns).collect::<serde_json::Map<_, _>>(),
        "inverseof_relations": Vec::from_iter(keys(&axioms.inverses)),
        "rel2inverse": BTreeMap::from_iter(axioms.inverses.pairs()),
        "subrelations": Vec::from_iter(keys(&axioms.superproperties)),
        "rel2superrel": axioms.superproperties,
        "rel2disjoints": axioms.disjoint_relations,
        "rel2disjoints_symmetric": unordered_pairs(&axioms.disjoint_relations, Origin::Extracted),
        "rel2disjoints_extended": disjoint,
        "rel2dom": axioms.domains,
        "rel2range": axioms.ranges,
    });
    for kind in Characteristic::ALL {
        info[list_key(kind)] = json!(axioms.having(kind));
    }
    Some(info)
}
