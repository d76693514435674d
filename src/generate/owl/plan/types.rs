//! The lanes of `rdf:type`.

use std::sync::Arc;

use shards::Predicate;

use super::cell_graph::{CellGraph, CellId};
use super::draft::{Drafter, Scope};
use super::taxonomy::Taxonomy;
use crate::generate::apportion::apportion;
use crate::generate::owl::axioms::Atom;
use crate::generate::owl::lanes::{Lane, Pool, Target};

/// Individuals tried for a closed class that none is in yet.
const TRIES: usize = 256;
/// The types of individuals take at most one triple in this many.
const INDIVIDUALS_SHARE: u64 = 20;

/// Some entities or one individual, of which `typed` get a class.
pub(super) struct Typing {
    pub(super) class: Atom,
    pub(super) scope: Scope,
    pub(super) typed: u64,
}

impl CellGraph<'_> {
    /// For each class that only the ontology's own individuals can be in, those that are.
    pub(super) fn closed_classes(&mut self, taxonomy: &Taxonomy) -> Vec<(Atom, Vec<CellId>)> {
        let individuals: Vec<_> = (self.entity_cells().count()..self.cells.len()).map(CellId).collect();
        let mut closed = Vec::new();
        for &(class, _) in
            taxonomy.refused.iter().filter(|(_, refusal)| !refusal.proven && !refusal.is_exhausted())
        {
            let concept = self.tableau.logic.concepts.of(class);
            let mut members = individuals.clone();
            members.retain(|&cell| self[cell].node.is_some_and(|node| self.tableau.holds(node, concept)));
            if members.is_empty() {
                let mut joins = |cell: &CellId| {
                    self[*cell].node.is_some_and(|node| self.tableau.add_class(node, concept).is_ok())
                };
                members.extend(individuals.iter().take(TRIES).find(|cell| joins(cell)));
            }
            closed.push((class, members));
        }
        closed
    }

    /// The types to write, which are at most `limit` triples. `written` gives those that come with a closed class.
    pub(super) fn typings(
        &self,
        closed: &[(Atom, Vec<CellId>)],
        limit: u64,
        written: impl Fn(Atom) -> Vec<Atom>,
    ) -> Vec<Typing> {
        let of_profile = |(number, profile): (usize, &super::profile::Profile)| {
            let typed = profile.typed;
            profile.written.clone().into_iter().map(move |class| Typing {
                class,
                scope: Scope::Profile(number),
                typed,
            })
        };
        let mut typings: Vec<Typing> = self.profiles.iter().enumerate().flat_map(of_profile).collect();
        let wanted: Vec<u64> = typings.iter().map(|typing| typing.typed).collect();
        let weights: Vec<f64> = wanted.iter().map(|&typed| typed as f64).collect();
        let shares = apportion(limit, &weights, &[&wanted]);
        typings.iter_mut().zip(&shares).for_each(|(typing, &share)| typing.typed = share);

        let most_each = closed.iter().map(|(class, _)| written(*class).len() as u64).max().unwrap_or(1);
        let spare = (limit - shares.iter().sum::<u64>()).min(limit / INDIVIDUALS_SHARE) / most_each;
        let mut seen = rustc_hash::FxHashSet::default();
        let members: Vec<u64> = closed.iter().map(|(_, members)| members.len() as u64).collect();
        for ((class, members), share) in
            closed.iter().zip(apportion(spare, &vec![1.0; closed.len()], &[&members]))
        {
            for &cell in members.iter().take(share as usize) {
                let classes = written(*class).into_iter().filter(|&class| seen.insert((cell, class)));
                typings.extend(classes.map(|class| Typing { class, scope: Scope::Cell(cell), typed: 1 }));
            }
        }
        typings.retain(|typing| typing.typed > 0);
        typings
    }
}

impl Drafter {
    pub(super) fn type_lane(&mut self, graph: &CellGraph, typing: &Typing) -> (Scope, Lane) {
        let subjects = Arc::new(Pool::new([graph.positions(typing.scope)]));
        let target = Target::Term(self.vocabulary.term(graph.tableau.logic.axioms.name(typing.class)));
        let (budget, floor) = (typing.typed, typing.typed / subjects.len());
        (
            typing.scope,
            Lane { budget, floor, is_even: true, ..Lane::new(Predicate::TYPE, subjects, 1, target) },
        )
    }
}
