//! Answers "which profiles are surely in this class expression?", which is how the domain and range of a
//! property become sets of entities.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::generate::owl::axioms::{Concept, Form, Role};
use crate::generate::owl::tableau::{NodeId, Tableau};

/// The numbers of some profiles, in order. Equal questions share one answer.
pub(super) type Members = Rc<[usize]>;

pub(super) struct Membership {
    profiles: usize,
    /// The profiles that have a concept, whatever was chosen.
    holders: FxHashMap<Concept, Vec<usize>>,
    answers: FxHashMap<Vec<Concept>, Members>,
    named: FxHashMap<Concept, bool>,
}

impl Membership {
    /// `prototypes` has a node for each profile.
    pub(super) fn new(tableau: &Tableau, prototypes: impl ExactSizeIterator<Item = NodeId>) -> Self {
        let profiles = prototypes.len();
        let mut holders: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (number, prototype) in prototypes.enumerate() {
            tableau.certain(prototype).for_each(|concept| holders.entry(concept).or_default().push(number));
        }
        Self { profiles, holders, answers: FxHashMap::default(), named: FxHashMap::default() }
    }

    /// The profiles that are surely in all of `classes`.
    pub(super) fn of_all(&mut self, tableau: &Tableau, classes: &[Concept]) -> Members {
        if let Some(known) = self.answers.get(classes) {
            return Rc::clone(known);
        }
        let members: Members = match *classes {
            [] | [Concept::THING] => (0..self.profiles).collect(),
            [class] => self.of(tableau, class).into(),
            _ => {
                let mut sets: Vec<Members> =
                    classes.iter().map(|&class| self.of_all(tableau, &[class])).collect();
                sets.sort_by_key(|set| set.len());
                sets[0]
                    .iter()
                    .copied()
                    .filter(|member| sets[1..].iter().all(|set| set.binary_search(member).is_ok()))
                    .collect()
            }
        };
        self.answers.insert(classes.to_vec(), Rc::clone(&members));
        members
    }

    fn of(&mut self, tableau: &Tableau, class: Concept) -> Vec<usize> {
        let mut members = self.holders.get(&class).cloned().unwrap_or_default();
        match tableau.logic.concepts.form(class) {
            Form::And(parts) => members.extend(self.of_all(tableau, parts).iter()),
            Form::Or(parts) => {
                parts.iter().for_each(|&part| members.extend(self.of_all(tableau, &[part]).iter()))
            }
            _ => {}
        }
        members.sort_unstable();
        members.dedup();
        members
    }

    /// The part of a role's domain that an entity should be in before it gets such an edge. The tableau
    /// adds the rest.
    pub(super) fn named_domain(&mut self, tableau: &Tableau, role: Role) -> Vec<Concept> {
        tableau.logic.domain(role).iter().flat_map(|&class| self.named_part(tableau, class)).collect()
    }

    /// The conjuncts of `class` that are made of the ontology's names alone.
    pub(super) fn named_part(&mut self, tableau: &Tableau, class: Concept) -> Vec<Concept> {
        let mut conjuncts = tableau.logic.concepts.conjuncts(class);
        conjuncts.retain(|&conjunct| self.is_named(tableau, conjunct));
        conjuncts
    }

    fn is_named(&mut self, tableau: &Tableau, class: Concept) -> bool {
        if let Some(&known) = self.named.get(&class) {
            return known;
        }
        let named = match tableau.logic.concepts.form(class) {
            Form::Atom(atom) => tableau.logic.axioms.sort(*atom).is_some(),
            Form::And(parts) | Form::Or(parts) => parts.iter().all(|&part| self.is_named(tableau, part)),
            _ => false,
        };
        self.named.insert(class, named);
        named
    }
}
