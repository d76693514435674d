//! Starts the model from the ontology's own individuals, which also shows that it is consistent.
//!
//! Individuals that facts join are added together, one such group at a time. Where the search finds no model
//! for a group, its members and all individuals that their facts could bear on are *set aside*: no triple
//! mentions them, so the graph cannot clash with whatever their model is.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::dependencies::Dependencies;
use super::{Merging, NodeId, Origin, Refusal, STEPS, Step, Tableau};
use crate::common::error::{Error, Result};
use crate::generate::owl::axioms::{Atom, Concept, Facts, Sort};
use crate::generate::owl::logic::Logic;
use crate::{Note, NoteKind};

/// More steps for each fact about an individual. Chosen by hand, with room to spare for FIBO's.
const STEPS_PER_FACT: u64 = 500;
/// Setting some individuals aside can leave others without a model. After this many rounds, all are.
const ROUNDS: usize = 4;

/// The individuals of one group that a note names.
const NAMED: usize = 5;

/// Individuals for which no model was found, and the last clash on the way.
pub(super) struct Failure {
    pub(super) individuals: Vec<Atom>,
    pub(super) refusal: Refusal,
}

impl Tableau {
    /// A model of the ontology alone. It is an error if there can be none.
    pub(crate) fn new(logic: Logic, notes: &mut Vec<Note>) -> Result<Self> {
        let inconsistent = |refusal: Refusal, logic: &Logic| {
            Error::unsatisfiable(format!("the ontology is inconsistent: {}", refusal.explain(logic)))
        };
        let axioms = Arc::clone(&logic.axioms);
        let mut tableau = Self::empty(logic);
        for round in 1.. {
            let failures = tableau.load().map_err(|refusal| inconsistent(refusal, &tableau.logic))?;
            if failures.is_empty() {
                break;
            }
            let mut set_aside = std::mem::take(&mut tableau.set_aside);
            for Failure { individuals, refusal } in failures {
                let names: Vec<_> = individuals.iter().take(NAMED).map(|&atom| axioms.name(atom)).collect();
                let name = names.join(", ") + if individuals.len() > NAMED { " and more" } else { "" };
                let why = format!("no model of it was found: {}", refusal.explain(&tableau.logic));
                let reached = tableau.logic.individuals_reached(&individuals).ok_or_else(|| {
                    Error::limit(format!(
                        "what the ontology says of {name} could bear on any entity, and {why}; \
                         --ignore-individuals uses the ontology without its facts about individuals"
                    ))
                })?;
                let reason = format!(
                    "{why}; the individuals that it could bear on ({}) are in no triple",
                    reached.len()
                );
                notes.push(Note::new(
                    NoteKind::NotEnforced,
                    format!("what the ontology says of {name}"),
                    reason,
                ));
                set_aside.extend(reached);
            }
            set_aside.extend(axioms.individuals().filter(|_| round == ROUNDS));
            tableau = Self { set_aside, ..Self::empty(tableau.logic) };
        }
        notes.extend(tableau.merged_names());
        match tableau.admits(Concept::THING) {
            Err(refusal) if refusal.proven => Err(inconsistent(refusal, &tableau.logic)),
            _ => Ok(tableau),
        }
    }

    pub(crate) fn proves_inconsistent(logic: Logic) -> bool {
        let mut tableau = Self::empty(logic);
        tableau.load().is_err() || tableau.admits(Concept::THING).is_err_and(|refusal| refusal.proven)
    }

    /// The individuals that can be written, one for each node.
    pub(crate) fn named_individuals(&self) -> Vec<(Atom, NodeId)> {
        let usable = self.logic.axioms.atoms(Sort::Individual).filter(|atom| !self.set_aside.contains(atom));
        usable
            .map(|atom| (atom, self.individuals[&atom]))
            .filter(|&(_, id)| self.nodes[id].is_alive())
            .collect()
    }

    /// Warns of individuals that have become one with another, though no `owl:sameAs` says so.
    fn merged_names(&self) -> Option<Note> {
        let axioms = &self.logic.axioms;
        let stated: FxHashSet<Atom> = axioms.facts.same.iter().flat_map(|&(a, b)| [a, b]).collect();
        let is_merged =
            |atom: &Atom| self.individuals.get(atom).is_some_and(|&id| !self.nodes[id].is_alive());
        let mut merged =
            axioms.atoms(Sort::Individual).filter(|atom| !stated.contains(atom) && is_merged(atom));
        let first = axioms.name(merged.next()?);
        let reason = format!(
            "the ontology makes it the same as another individual ({} such in all), so a check with unique \
             names finds clashes in the ontology itself",
            1 + merged.count()
        );
        Some(Note::new(NoteKind::Warning, first, reason))
    }

    /// Adds the individuals that are not set aside to an empty model. The error proves that there is none.
    fn load(&mut self) -> Result<Vec<Failure>, Refusal> {
        let axioms = Arc::clone(&self.logic.axioms);
        let all: Vec<Atom> = axioms.individuals().filter(|atom| !self.set_aside.contains(atom)).collect();
        let mut groups = axioms.facts.groups();
        groups.retain(|(members, _)| !self.set_aside.contains(&members[0]));
        let mut failures = Vec::new();
        match self.complete(all.len(), |tableau| tableau.create_individuals(&all)) {
            Err(refusal) => failures.push(Failure { individuals: all.clone(), refusal }),
            Ok(()) => {
                for (members, facts) in &groups {
                    if let Err(refusal) = self.complete(facts.len(), |tableau| tableau.assert(facts)) {
                        failures.push(Failure { individuals: members.clone(), refusal });
                    }
                }
            }
        }
        // The choices made for one group are final, and may be what rules out the next.
        if failures.iter().any(|failure| !failure.refusal.proven && !failure.refusal.is_exhausted()) {
            let mut whole = Self { set_aside: self.set_aside.clone(), ..Self::empty(self.logic.clone()) };
            let outcome = whole.complete(all.len() + axioms.facts.len(), |tableau| {
                tableau.create_individuals(&all)?;
                groups.iter().try_for_each(|(_, facts)| tableau.assert(facts))
            });
            match outcome {
                Ok(()) => (*self, failures) = (whole, Vec::new()),
                Err(refusal) if refusal.proven => failures.push(Failure { individuals: all, refusal }),
                Err(_) => {}
            }
        }
        if failures.is_empty() {
            failures.extend(self.apply_keys().err());
        }
        failures
            .iter()
            .find(|failure| failure.refusal.proven)
            .map(|failure| failure.refusal)
            .map_or(Ok(failures), Err)
    }

    /// A transaction that starts with `size` facts. It merges names only if it finds no other way, as a merge
    /// that nothing calls for would let triples treat two names as one.
    pub(super) fn complete(&mut self, size: usize, start: impl Fn(&mut Self) -> Step) -> Result<(), Refusal> {
        let mut outcome = Ok(());
        for merging in [Merging::Never, Merging::IfForced, Merging::Freely] {
            self.merging = merging;
            outcome = self.transaction(STEPS + STEPS_PER_FACT * size as u64, true, &start);
            if !outcome.is_err_and(|refusal| !refusal.proven && !refusal.is_exhausted()) {
                break;
            }
        }
        self.merging = Merging::Never;
        outcome
    }

    fn create_individuals(&mut self, individuals: &[Atom]) -> Step {
        self.individuals = FxHashMap::default();
        for &atom in individuals {
            let id = self.create(Origin::Individual(atom))?;
            self.individuals.insert(atom, id);
            self.add(id, self.logic.concepts.of(atom), Dependencies::NONE)?;
        }
        for members in &Arc::clone(&self.logic.axioms).facts.different {
            // A group is named by a node, so each gets one that is no part of the model.
            let group = self.nodes.create(Origin::One);
            for &member in members.iter().filter_map(|member| self.individuals.get(member)) {
                self.nodes.join_group(member, group, Dependencies::NONE);
            }
        }
        Ok(())
    }

    fn assert(&mut self, facts: &Facts) -> Step {
        let values = facts.values.iter().map(|&(individual, property, range)| {
            (individual, self.logic.concepts.data_at_least(1, property, range))
        });
        let mut memberships: Vec<_> = facts.memberships.iter().copied().chain(values).collect();
        memberships.extend(facts.same.iter().map(|&(one, other)| (one, self.logic.concepts.of(other))));
        for (individual, class) in memberships {
            let (id, depends_on) = self.resolve(individual)?;
            self.add(id, class, depends_on)?;
        }
        for &(from, role, to) in &facts.edges {
            let ((from, one), (to, other)) = (self.resolve(from)?, self.resolve(to)?);
            let depends_on = self.dependencies.union(one, other);
            self.connect(from, role, to, depends_on, false);
        }
        Ok(())
    }
}
