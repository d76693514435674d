//! The kinds of axiom that a synthetic ontology has, over short names.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Characteristic, THING};
use crate::common::iri::{owl, rdf, rdfs};

/// From names to sets of names.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct NameMap(pub BTreeMap<String, BTreeSet<String>>);

impl NameMap {
    pub fn add(&mut self, from: String, to: String) {
        self.0.entry(from).or_default().insert(to);
    }

    pub fn from(&self, name: &str) -> impl Iterator<Item = &str> + use<'_> {
        self.0.get(name).into_iter().flatten().map(String::as_str)
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().flat_map(|(from, all)| all.iter().map(move |to| (from.as_str(), to.as_str())))
    }

    pub fn reversed(&self) -> Self {
        self.pairs().map(|(from, to)| (to.to_owned(), from.to_owned())).collect()
    }

    /// The names that one link or more lead to.
    pub fn reachable(&self, name: &str) -> BTreeSet<&str> {
        let (mut seen, mut stack) = (BTreeSet::new(), Vec::from_iter(self.from(name)));
        while let Some(next) = stack.pop() {
            if seen.insert(next) {
                stack.extend(self.from(next));
            }
        }
        seen
    }
}

impl FromIterator<(String, String)> for NameMap {
    fn from_iter<I: IntoIterator<Item = (String, String)>>(pairs: I) -> Self {
        let mut map = Self::default();
        pairs.into_iter().for_each(|(from, to)| map.add(from, to));
        map
    }
}

#[derive(Debug, Default)]
pub(crate) struct Axioms {
    pub classes: Vec<String>,
    pub superclasses: NameMap,
    pub disjoint_classes: NameMap,
    pub relations: Vec<String>,
    /// The relations that have each [`Characteristic`].
    pub characteristics: [BTreeSet<String>; 7],
    pub inverses: NameMap,
    pub superproperties: NameMap,
    pub disjoint_relations: NameMap,
    pub domains: NameMap,
    pub ranges: NameMap,
}

/// The IRIs of a triple.
pub(crate) type Statement = [String; 3];

impl Axioms {
    pub fn having(&self, kind: Characteristic) -> &BTreeSet<String> {
        &self.characteristics[kind as usize]
    }

    /// The depth of each class: 1 with no superclass, or else one more than that of its deepest.
    /// Those on or under a cycle lie one below all others.
    pub fn depths(&self) -> BTreeMap<&str, usize> {
        let known: BTreeSet<&str> = self.classes.iter().map(String::as_str).collect();
        let parents = |class| self.superclasses.from(class).filter(|parent| known.contains(parent)).count();
        let mut waiting: BTreeMap<&str, usize> = known.iter().map(|&class| (class, parents(class))).collect();
        let mut level: Vec<&str> = known.iter().copied().filter(|class| waiting[class] == 0).collect();
        let (children, mut depths, mut depth) = (self.superclasses.reversed(), BTreeMap::new(), 1);
        while !level.is_empty() {
            depths.extend(level.iter().map(|&class| (class, depth)));
            let below = level
                .iter()
                .flat_map(|class| children.from(class))
                .filter_map(|child| known.get(child).copied());
            let is_ready = |child: &&str| {
                waiting.get_mut(*child).is_some_and(|count| {
                    *count -= 1;
                    *count == 0
                })
            };
            (level, depth) = (below.filter(is_ready).collect(), depth + 1);
        }
        known.into_iter().map(|class| (class, depths.get(class).copied().unwrap_or(depth))).collect()
    }

    /// The axioms as triples, grouped by subject. Those with a name that has no IRI are left out.
    pub fn statements(&self, iri: impl Fn(&str) -> Option<String>) -> Vec<Statement> {
        let class_maps =
            [(rdfs!("subClassOf"), &self.superclasses), (owl!("disjointWith"), &self.disjoint_classes)];
        let relation_maps = [
            (rdfs!("domain"), &self.domains),
            (rdfs!("range"), &self.ranges),
            (owl!("inverseOf"), &self.inverses),
            (rdfs!("subPropertyOf"), &self.superproperties),
            (owl!("propertyDisjointWith"), &self.disjoint_relations),
        ];
        let mut statements = Vec::new();
        for (names, kind, maps) in [
            (&self.classes, owl!("Class"), &class_maps[..]),
            (&self.relations, owl!("ObjectProperty"), &relation_maps),
        ] {
            for (name, subject) in names.iter().filter_map(|name| Some((name, iri(name)?))) {
                let characteristics = Characteristic::ALL
                    .into_iter()
                    .filter(|&t| kind != owl!("Class") && self.having(t).contains(name));
                let types = [kind]
                    .into_iter()
                    .chain(characteristics.map(Characteristic::iri))
                    .map(|kind| (rdf!("type"), kind.to_owned()));
                let object = |to| if to == THING { Some(owl!("Thing").to_owned()) } else { iri(to) };
                let linked =
                    maps.iter().flat_map(|(p, map)| map.from(name).filter_map(|to| Some((*p, object(to)?))));
                statements
                    .extend(types.chain(linked).map(|(p, object)| [subject.clone(), p.to_owned(), object]));
            }
        }
        statements
    }
}
