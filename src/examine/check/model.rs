//! All that the rules derive from the facts: which nodes are in which concepts.

use std::collections::BTreeMap;

use super::axioms::{AxiomId, Ontology};
use super::facts::Facts;
use super::node_set::NodeSet;
use super::premise::Premise;
use super::rules::{Concept, Program};
use super::terms::{Node, Terms};
use super::value::{Meaning, meaning};

pub(super) struct Model<'a> {
    pub(super) ontology: &'a Ontology<'a>,
    pub(super) program: &'a Program,
    pub(super) terms: &'a Terms<'a>,
    pub(super) facts: Facts<'a>,
    /// The roots in each concept.
    pub(super) concepts: Vec<NodeSet>,
    /// The members that conditions on values gave, with their premises where those may be needed.
    pub(super) matched: BTreeMap<(Concept, Node), Vec<Premise>>,
    /// The axioms for which a limit cut the search short.
    pub(super) cut_short: Vec<AxiomId>,
    /// Whether the last round changed nothing.
    pub(super) is_complete: bool,
    pub(super) examples: usize,
}

impl Model<'_> {
    pub(super) fn holds(&self, concept: Option<Concept>, root: Node) -> bool {
        concept.is_none_or(|concept| self.concepts[concept.0].contains(root))
    }

    /// Whether a literal is known to be inside a data range, or known to be outside it.
    pub(super) fn is_in_range(&self, literal: Node, range: crate::read::Id, inside: bool) -> bool {
        let Some(Meaning::Value(value)) = self.terms.literal(literal).map(meaning) else { return false };
        self.ontology.classes.range(range).contains(&value) == Some(inside)
    }
}
