//! Measures a synthetic ontology, and explains the targets that it misses.

use std::collections::BTreeSet;

use serde::Serialize;

use super::{Axioms, Characteristic, THING, Targets};
use crate::{Note, NoteKind};

/// What an ontology achieves of each target. The definitions are those of PyGraft. A class with no superclass
/// has depth 1.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Figures {
    /// The number of classes.
    pub classes: usize,
    /// The levels of the hierarchy.
    pub max_depth: usize,
    /// The mean depth of classes.
    pub average_depth: f64,
    /// The mean number of direct subclasses of the classes that have any.
    pub children: f64,
    /// Half the share of classes that are declared disjoint with another.
    pub disjointness: f64,
    /// The number of object properties.
    pub relations: usize,
    /// The mean depth of domains and ranges.
    pub specificity: f64,
    /// The share of domains and ranges that are given, among relations that are not reflexive.
    pub profiled: f64,
    /// The share of symmetric relations.
    pub symmetric: f64,
    /// The share of relations that have an inverse.
    pub inverse: f64,
    /// The share of transitive relations.
    pub transitive: f64,
    /// The share of asymmetric relations.
    pub asymmetric: f64,
    /// The share of reflexive relations.
    pub reflexive: f64,
    /// The share of irreflexive relations.
    pub irreflexive: f64,
    /// The share of functional relations.
    pub functional: f64,
    /// The share of inverse functional relations.
    pub inverse_functional: f64,
    /// The share of relations that are a subproperty or have one: two for each axiom.
    pub subproperties: f64,
    #[serde(skip)]
    parents: usize,
    #[serde(skip)]
    ends: usize,
}

impl Figures {
    pub(crate) fn of(axioms: &Axioms) -> Self {
        let ratio = |part: usize, whole: usize| if whole == 0 { 0.0 } else { part as f64 / whole as f64 };
        let (classes, relations, depths) = (axioms.classes.len(), axioms.relations.len(), axioms.depths());
        let parents: Vec<_> =
            axioms.superclasses.pairs().map(|pair| pair.1).filter(|&parent| parent != THING).collect();
        let distinct_parents = BTreeSet::from_iter(&parents).len();
        let ends = axioms.domains.pairs().chain(axioms.ranges.pairs());
        let ends: Vec<_> = ends.filter_map(|(_, class)| depths.get(class).copied()).collect();
        let share = |kind| ratio(axioms.having(kind).len(), relations);
        Self {
            classes,
            max_depth: depths.values().copied().max().unwrap_or(0),
            average_depth: ratio(depths.values().sum(), classes),
            children: ratio(parents.len(), distinct_parents),
            disjointness: ratio(axioms.disjoint_classes.0.len(), 2 * classes),
            relations,
            specificity: ratio(ends.iter().sum(), ends.len()),
            profiled: ratio(ends.len(), 2 * (relations - axioms.having(Characteristic::Reflexive).len())),
            symmetric: share(Characteristic::Symmetric),
            inverse: ratio(axioms.inverses.0.len(), relations),
            transitive: share(Characteristic::Transitive),
            asymmetric: share(Characteristic::Asymmetric),
            reflexive: share(Characteristic::Reflexive),
            irreflexive: share(Characteristic::Irreflexive),
            functional: share(Characteristic::Functional),
            inverse_functional: share(Characteristic::InverseFunctional),
            subproperties: ratio(2 * axioms.superproperties.pairs().count(), relations),
            parents: distinct_parents,
            ends: ends.len(),
        }
    }

    /// A note for each figure that is further from its target than whole numbers explain.
    pub(super) fn misses(&self, targets: &Targets) -> Vec<Note> {
        const LOOPS: &str = "in OWL 2 DL a transitive relation cannot be asymmetric, irreflexive or (inverse) \
            functional, nor can a reflexive one that holds triples, and there are too few relations for both kinds";
        const SYMMETRY: &str = "an asymmetric relation is not symmetric";
        let step = |count: usize| 1.0 / count.max(1) as f64;
        let (class, relation) = (step(self.classes), step(self.relations));
        let plain = step(super::share_of(1.0 - self.reflexive, self.relations));
        let (count, depth) = (self.classes as f64, self.max_depth as f64);
        let least = 1.0 + depth * (depth - 1.0) / 2.0 / count;
        let depths = format!(
            "with a class on each of {depth} levels, {count} classes have an average depth from {least:.2} to {:.2}",
            depth + 1.0 - least
        );
        let tree = "the number of classes and the two depths, which come first, leave no nearer tree";
        let halves = "it is half the share of classes in a disjointness axiom, so at most 0.5, and a class that is \
            above or below all others can be in none";
        let no_ends = "it is the mean depth of domains and ranges, and a depth is at least 1";
        let no_room =
            "a reflexive relation and its inverse have no domain or range, which would hold of everything";
        let unpaired =
            "symmetric relations get no inverse, and a relation and its inverse need traits that agree";
        let specificity = if self.ends == 0 { targets.specificity } else { self.specificity };
        let rows = [
            ("average depth", targets.average_depth, self.average_depth, class / 2.0, depths.as_str()),
            (
                "children per parent",
                targets.children,
                self.children,
                self.children * step(self.parents) / 2.0,
                tree,
            ),
            ("disjointness", targets.disjointness, self.disjointness, class / 2.0, halves),
            ("specificity", targets.specificity, specificity, 4.0 * step(self.ends), no_ends),
            ("profiled share", targets.profiled, self.profiled, plain / 2.0, no_room),
            ("symmetric share", targets.symmetric, self.symmetric, relation, SYMMETRY),
            ("inverse share", targets.inverse, self.inverse, relation, unpaired),
            ("transitive share", targets.transitive, self.transitive, relation, LOOPS),
            ("asymmetric share", targets.asymmetric, self.asymmetric, relation, LOOPS),
            ("reflexive share", targets.reflexive, self.reflexive, relation, LOOPS),
            ("irreflexive share", targets.irreflexive, self.irreflexive, relation, LOOPS),
            ("functional share", targets.functional, self.functional, relation, LOOPS),
            (
                "inverse functional share",
                targets.inverse_functional,
                self.inverse_functional,
                relation,
                LOOPS,
            ),
            (
                "subproperty share",
                targets.subproperties,
                self.subproperties,
                relation,
                "a relation is in one pair at most",
            ),
        ];
        let missed = rows.into_iter().filter(|(_, asked, got, slack, _)| (asked - got).abs() > slack + 1e-9);
        missed
            .map(|(name, asked, got, _, why)| {
                Note::new(
                    NoteKind::SizeNotReached,
                    format!("the {name} of {asked}"),
                    format!("it is {got:.2}; {why}"),
                )
            })
            .collect()
    }
}
