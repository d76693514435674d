//! What an ontology says about its own individuals, and which of them those facts join.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Atom, Concept, DataRange, Property, Role};

#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    pub(crate) memberships: Vec<(Atom, Concept)>,
    pub(crate) edges: Vec<(Atom, Role, Atom)>,
    pub(crate) values: Vec<(Atom, Property, DataRange)>,
    pub(crate) same: Vec<(Atom, Atom)>,
    pub(crate) different: Vec<Vec<Atom>>,
}

impl Facts {
    pub(crate) fn len(&self) -> usize {
        self.memberships.len() + self.edges.len() + self.values.len() + self.same.len()
    }

    /// The individuals that edges and `owl:sameAs` join, each group with its facts other than `different`.
    pub(crate) fn groups(&self) -> Vec<(Vec<Atom>, Self)> {
        let mut neighbours = BTreeMap::<Atom, Vec<Atom>>::new();
        let alone = self.memberships.iter().map(|fact| fact.0).chain(self.values.iter().map(|fact| fact.0));
        let joined = self.edges.iter().map(|&(from, _, to)| (from, to)).chain(self.same.iter().copied());
        for (one, other) in alone.map(|atom| (atom, atom)).chain(joined) {
            neighbours.entry(one).or_default().push(other);
            neighbours.entry(other).or_default().push(one);
        }
        let (mut groups, mut places) = (Vec::<(Vec<Atom>, Self)>::new(), FxHashMap::default());
        for &first in neighbours.keys() {
            let (mut members, mut pending) = (Vec::new(), vec![first]);
            while let Some(member) = pending.pop() {
                if *places.entry(member).or_insert(usize::MAX) == usize::MAX {
                    places.insert(member, groups.len());
                    members.push(member);
                    pending.extend(&neighbours[&member]);
                }
            }
            groups.extend((!members.is_empty()).then(|| (members, Self::default())));
        }
        self.memberships.iter().for_each(|&fact| groups[places[&fact.0]].1.memberships.push(fact));
        self.edges.iter().for_each(|&fact| groups[places[&fact.0]].1.edges.push(fact));
        self.values.iter().for_each(|&fact| groups[places[&fact.0]].1.values.push(fact));
        self.same.iter().for_each(|&fact| groups[places[&fact.0]].1.same.push(fact));
        groups
    }
}
