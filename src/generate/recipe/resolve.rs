//! Turns a recipe's names into the IRIs of its source, and lets options overrule it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Recipe;
use super::model::{Habit, Name, Place, Rule, Section, Size, Values, Wish};
use crate::common::error::Result;
use crate::common::iri::{STANDARD_PREFIXES, is_valid, local_name, rdf};
use crate::common::lookup;

/// What a property's objects are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Takes {
    Literals,
    Iris,
    Either,
}

/// What a recipe needs to know of an ontology or of shapes.
pub(crate) trait Source {
    /// How messages name it, as in "the ontology has no class".
    fn lacks(&self) -> &'static str;
    fn prefixes(&self) -> &[(String, String)];
    fn classes(&self) -> Vec<&str>;
    fn properties(&self) -> Vec<&str>;
    /// The classes that every member of `class` is in.
    fn ancestors(&self, class: &str) -> Vec<&str>;
    fn takes(&self, property: &str) -> Takes;
    /// Whether an entity of these classes is an object of `property` where a rule names none.
    fn is_in_range(&self, property: &str, classes: &[String]) -> bool;
    /// Whether a pair may be linked in only one direction.
    fn is_one_way(&self, property: &str) -> bool;
}

/// What a name stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Section,
    Class,
    /// A class or a section.
    Members,
    Property,
    Datatype,
}

impl Recipe {
    /// The same recipe, in which every name has its key.
    pub(crate) fn resolve(&self, source: &dyn Source) -> Result<Self> {
        let (classes, properties) = (source.classes(), source.properties());
        let (known_classes, known_properties) = (Known::new(&classes), Known::new(&properties));
        let prefixes = [&self.prefixes[..], source.prefixes()].concat();
        let aliases: Vec<&str> = self.aliases().collect();
        let lack = |what| format!("{} no {what}", source.lacks());
        let mut resolved = self.clone();
        resolved.visit_names(|name, role| {
            let known = if role == Role::Property { &known_properties } else { &known_classes };
            let expanded = self.expand(&name.written);
            let exact = expanded.as_deref().and_then(|iri| known.iris.get(iri).copied());
            let found = match role {
                Role::Datatype if name.written == "iri" => return Ok(()),
                Role::Datatype => expanded
                    .filter(|_| name.written.contains(':'))
                    .ok_or_else(|| format!("{name} is no datatype; write one like xsd:date, or \"iri\"")),
                Role::Property if expanded.as_deref() == Some(rdf!("type")) => {
                    Err("rdf:type takes no rule; give the class a type".to_owned())
                }
                _ => match exact.or_else(|| known.local_names.get(&*name.written).copied().flatten()) {
                    Some(iri) => Ok(iri.to_owned()),
                    None if role != Role::Class
                        && role != Role::Property
                        && aliases.contains(&&*name.written) =>
                    {
                        return Ok(());
                    }
                    None => {
                        let (what, iris) = match role {
                            Role::Property => ("property", &properties),
                            _ => ("class", &classes),
                        };
                        let alias = lookup::likely(&name.written, aliases.iter().copied());
                        let found = lookup::find(&name.written, &lack(what), iris, &prefixes);
                        found.map(str::to_owned).map_err(|error| {
                            match alias.filter(|_| role == Role::Members) {
                                Some(alias) => format!("{} {name}; did you mean {alias}?", lack(what)),
                                None => error.to_string(),
                            }
                        })
                    }
                },
            };
            name.key = found.map_err(|cause| self.error(name.place, cause))?;
            Ok(())
        })?;
        resolved.refuse_repeats()?;
        Ok(resolved)
    }

    /// The sections that give their members' types, and so need not be named after a class.
    pub(super) fn aliases(&self) -> impl Iterator<Item = &str> {
        self.sections.iter().filter(|section| !section.types.is_empty()).map(|section| &*section.name.written)
    }

    /// The IRI that a name is by the recipe's own prefixes, or that it is written as.
    pub(super) fn expand(&self, name: &str) -> Option<String> {
        let bare = name.strip_prefix('<').and_then(|name| name.strip_suffix('>'));
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        let own = self.prefixes.iter().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str()));
        let namespace = own.chain(STANDARD_PREFIXES).find(|(known, _)| *known == prefix);
        let whole = (local.starts_with("//") || matches!(prefix, "urn" | "mailto" | "tag")).then_some(name);
        let iri = bare
            .or(whole)
            .map(str::to_owned)
            .or(namespace.map(|(_, namespace)| format!("{namespace}{local}")));
        iri.filter(|iri| is_valid(iri))
    }

    pub(super) fn visit_names(&mut self, mut visit: impl FnMut(&mut Name, Role) -> Result<()>) -> Result<()> {
        let mut names: Vec<(&mut Name, Role)> = Vec::new();
        for section in &mut self.sections {
            names.push((&mut section.name, Role::Section));
            names.extend(section.types.iter_mut().map(|name| (name, Role::Class)));
            let mut members = Vec::from_iter(&mut section.above);
            if let Some((Size::Per(parent, _), _)) = &mut section.size {
                members.push(parent);
            }
            members.extend(section.iri.iter_mut().flat_map(|pattern| pattern.groups_mut()));
            for Rule { property, wish, .. } in &mut section.rules {
                let mut properties = vec![property];
                match wish {
                    Wish::Link(link) => {
                        members.extend(link.to.iter_mut().chain(&mut link.within));
                        properties.extend(link.follow.iter_mut().flat_map(|(path, _)| path));
                    }
                    Wish::Value(value) => {
                        names.extend(value.datatype.iter_mut().map(|name| (name, Role::Datatype)));
                        properties.extend(value.after.iter_mut().flat_map(|(path, _)| path));
                        match &mut value.values {
                            Values::Text(pattern) => members.extend(pattern.groups_mut()),
                            Values::Equal(path) => properties.extend(path),
                            _ => {}
                        }
                    }
                    Wish::Nothing | Wish::Either => {}
                }
                names.extend(properties.into_iter().map(|name| (name, Role::Property)));
            }
            names.extend(members.into_iter().map(|name| (name, Role::Members)));
        }
        for habit in &mut self.habits {
            names.push((&mut habit.name, Role::Property));
            names.extend(habit.ends.iter_mut().flatten().flatten().map(|name| (name, Role::Class)));
        }
        names.sort_by_key(|(name, _)| name.place.0);
        names.into_iter().try_for_each(|(name, role)| visit(name, role))
    }

    /// TOML refuses a key that comes twice, but not two names for one term.
    fn refuse_repeats(&self) -> Result<()> {
        let once = |names: &mut dyn Iterator<Item = &Name>| {
            let mut seen = FxHashMap::default();
            for name in names {
                if let Some(earlier) = seen.insert(&name.key, name).filter(|it| it.written != name.written) {
                    return Err(self.error(name.place, format!("{name} is another name for {earlier}")));
                }
            }
            Ok(())
        };
        once(&mut self.sections.iter().map(|section| &section.name))?;
        once(&mut self.habits.iter().map(|habit| &habit.name))?;
        self.sections
            .iter()
            .try_for_each(|section| once(&mut section.rules.iter().map(|rule| &rule.property)))
    }

    /// The weights that the recipe gives classes.
    pub(crate) fn weights(&self) -> impl Iterator<Item = (&str, f64)> {
        self.sections.iter().filter_map(|section| match section.size {
            Some((Size::Weight(weight), _)) => Some((&*section.name.key, weight)),
            _ => None,
        })
    }

    /// Whether it does more than correct guesses.
    pub(crate) fn is_binding(&self) -> bool {
        let binds = |section: &Section| {
            !matches!(section.size, None | Some((Size::Weight(_), _)))
                || !section.rules.is_empty()
                || !section.types.is_empty()
                || section.iri.is_some()
        };
        self.omits_others || self.sections.iter().any(binds)
    }

    /// Lets an option set the size of a class. A section that stands for the class alone gives way too.
    pub(crate) fn set_size(&mut self, class: &str, size: Size) {
        let is_for = |section: &Section| matches!(&section.types[..], [only] if only.key == class);
        let own = self.sections.iter().position(|section| section.name.key == class);
        let size = Some((size, Place::default()));
        match own.or_else(|| self.sections.iter().position(is_for)) {
            Some(found) => self.sections[found].size = size,
            None => {
                let name = Name { key: class.to_owned(), ..Name::new(local_name(class), Place::default()) };
                let (types, above, rules) = Default::default();
                self.sections.push(Section { name, types, above, size, iri: None, rules });
            }
        }
    }

    /// Lets options take properties from the rules, which leaves those to be guessed.
    ///
    /// Rules that lean on one that goes lose that part of their wish.
    pub(crate) fn drop_rules(&mut self, is_taken: impl Fn(&str) -> bool) {
        let mut dropped = FxHashSet::default();
        for section in &mut self.sections {
            let goes = |rule: &mut Rule| is_taken(&rule.property.key);
            for Rule { property, wish, .. } in section.rules.extract_if(.., goes) {
                dropped.insert(property.key.clone());
                if !matches!(wish, Wish::Nothing) {
                    // A property that has a table is not left out with the others.
                    self.habits.push(Habit {
                        name: property,
                        weight: None,
                        is_plural: None,
                        is_tree: None,
                        ends: [None, None],
                    });
                }
            }
        }
        while !dropped.is_empty() {
            let gone = std::mem::take(&mut dropped);
            let is_broken = |path: &[Name]| path.iter().any(|step| gone.contains(&step.key));
            for rule in self.sections.iter_mut().flat_map(|section| &mut section.rules) {
                match &mut rule.wish {
                    Wish::Link(link) => _ = link.follow.take_if(|(path, _)| is_broken(path)),
                    Wish::Value(value) => {
                        if matches!(&value.values, Values::Equal(path) if is_broken(path)) {
                            value.values = Values::Guessed;
                        }
                        if value.after.take_if(|(path, _)| is_broken(path)).is_some()
                            && !matches!(value.values, Values::Range(_))
                        {
                            dropped.insert(rule.property.key.clone());
                        }
                    }
                    Wish::Nothing | Wish::Either => {}
                }
            }
        }
    }

    /// Lets an option set the skew of every link that is drawn by chance.
    pub(crate) fn set_skew(&mut self, skew: f64) {
        for rule in self.sections.iter_mut().flat_map(|section| &mut section.rules) {
            if matches!(&rule.wish, Wish::Link(link) if link.incoming == Default::default()) {
                rule.skew = skew;
            }
        }
    }
}

/// Finds a name without a search, since the default recipe of a large ontology has thousands.
pub(super) struct Known<'a> {
    iris: FxHashSet<&'a str>,
    /// None for a name that several have.
    pub(super) local_names: FxHashMap<&'a str, Option<&'a str>>,
}

impl<'a> Known<'a> {
    pub(super) fn new(iris: &[&'a str]) -> Self {
        let mut local_names = FxHashMap::default();
        for &iri in iris {
            local_names.entry(local_name(iri)).and_modify(|only| *only = None).or_insert(Some(iri));
        }
        Self { iris: iris.iter().copied().collect(), local_names }
    }
}
