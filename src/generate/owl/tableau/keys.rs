//! Applies `owl:hasKey` to the ontology's own individuals. Generated entities get distinct values instead.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::dependencies::Dependencies;
use super::individuals::Failure;
use super::{Cause, NodeId, Origin, Refusal, Tableau};
use crate::generate::owl::axioms::{Atom, Concept, Form, Role};
use crate::generate::values::Value;

/// The combinations of one individual's key values that are compared.
const MAX_COMBINATIONS: usize = 1024;

#[derive(Clone, PartialEq, Eq, Hash)]
enum KeyValue {
    Individual(NodeId),
    Literal(Value),
}

/// An individual with some values for a key.
#[derive(Clone, Copy)]
struct Holder {
    atom: Atom,
    node: NodeId,
    /// Whether it has them whatever was chosen.
    is_certain: bool,
}

impl Tableau {
    /// Makes one of the members of a class that share its key, and keeps their look-alikes out of the class.
    pub(super) fn apply_keys(&mut self) -> Result<(), Failure> {
        let axioms = Arc::clone(&self.logic.axioms);
        loop {
            let mut has_merged = false;
            for (key, class) in axioms.keys.iter().zip(self.logic.key_classes.clone()) {
                for holders in self.sharing(&key.roles) {
                    let individuals = holders.iter().map(|holder| holder.atom).collect();
                    has_merged |= self
                        .separate_or_merge(&holders, class, key.roles[0])
                        .map_err(|refusal| Failure { individuals, refusal })?;
                }
            }
            if !has_merged {
                return Ok(());
            }
        }
    }

    /// Returns whether it merged any.
    fn separate_or_merge(&mut self, holders: &[Holder], class: Concept, role: Role) -> Result<bool, Refusal> {
        let alive = holders.iter().filter(|holder| self.nodes[holder.node].is_alive());
        let (members, others): (Vec<Holder>, Vec<Holder>) =
            alive.partition(|holder| self.nodes[holder.node].fact(class).is_some());
        let is_forced = |holder: &Holder| {
            holder.is_certain && self.dependencies_of(holder.node, class) == Dependencies::NONE
        };
        if members.len() < 2 {
            let exclude = |tableau: &mut Self| {
                others.iter().try_for_each(|other| tableau.add(other.node, !class, Dependencies::ASSUMED))
            };
            return self.complete(others.len(), exclude).map(|()| false);
        }
        let cause = Cause::SharedKey(role.property());
        if !members.iter().all(is_forced) {
            return Err(Refusal { proven: false, cause });
        }
        let first = self.logic.concepts.of(members[0].atom);
        let merge = |tableau: &mut Self| {
            members.iter().try_for_each(|it| tableau.add(it.node, first, Dependencies::NONE))
        };
        self.complete(members.len(), merge).map(|()| true).map_err(|refusal| Refusal { cause, ..refusal })
    }

    /// The sets of named individuals that share a value for each of `roles`.
    fn sharing(&self, roles: &[Role]) -> Vec<Vec<Holder>> {
        let (mut numbers, mut sets) = (FxHashMap::default(), BTreeMap::<usize, Vec<Holder>>::new());
        for (atom, node) in self.named_individuals().into_iter().filter(|_| !roles.is_empty()) {
            let mut combinations = vec![(Vec::new(), true)];
            for &role in roles {
                let values = self.key_values(node, role);
                let longer = combinations.iter().flat_map(|(start, is_certain): &(Vec<KeyValue>, bool)| {
                    let extend = |(value, depends_on): &(KeyValue, Dependencies)| {
                        (
                            [start, std::slice::from_ref(value)].concat(),
                            *is_certain && *depends_on == Dependencies::NONE,
                        )
                    };
                    values.iter().map(extend).collect::<Vec<_>>()
                });
                combinations = longer.take(MAX_COMBINATIONS).collect();
            }
            for (combination, is_certain) in combinations {
                let next = numbers.len();
                let set = sets.entry(*numbers.entry(combination).or_insert(next)).or_default();
                if set.last().is_none_or(|last| last.node != node) {
                    set.push(Holder { atom, node, is_certain });
                }
            }
        }
        sets.into_values().filter(|set| set.len() > 1).collect()
    }

    fn key_values(&self, id: NodeId, role: Role) -> Vec<(KeyValue, Dependencies)> {
        let logic = &self.logic;
        let named = (self.neighbours(id, role).into_iter())
            .filter(|&(other, _)| matches!(self.nodes[other].origin, Origin::Individual(_)))
            .map(|(other, depends_on)| (KeyValue::Individual(other), depends_on));
        let literals =
            self.nodes[id].label.iter().filter_map(|&concept| match *logic.concepts.form(concept) {
                Form::DataAtLeast(_, property, range) if logic.roles.implies(property.role(), role) => {
                    let value = Value::of(logic.axioms.single_values.get(&range)?);
                    Some((KeyValue::Literal(value), self.dependencies_of(id, concept)))
                }
                _ => None,
            });
        named.chain(literals).collect()
    }
}
