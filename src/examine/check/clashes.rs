//! Gathers the places where a model breaks an axiom, and explains a few of each.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::axioms::AxiomId;
use super::identity::Source;
use super::kinds::ClashKind;
use super::model::Model;
use super::outcome::{Example, Finding};
use super::premise::Premise;
use super::proof::Prover;
use super::terms::{Node, Triple};

/// A node at which an axiom breaks, and what shows that.
type Clash = (Node, Vec<Premise>);

pub(super) struct Clashes {
    /// An axiom of None is that `owl:differentFrom` is irreflexive.
    by_axiom: BTreeMap<(Option<AxiomId>, ClashKind), Vec<Clash>>,
    /// Whether some triple is a clash on its own.
    has_misuse: bool,
}

impl Clashes {
    pub(super) fn of(model: &Model<'_>) -> Self {
        let mut by_axiom = BTreeMap::<_, Vec<Clash>>::new();
        for &(axiom, kind, concept) in &model.program.clashes {
            for node in model.concepts[concept.0].to_vec() {
                by_axiom
                    .entry((Some(axiom), kind))
                    .or_default()
                    .push((node, vec![Premise::Member(concept, node)]));
            }
        }
        for (source, [one, other]) in model.facts.identity.contradictions() {
            let axiom = if let Source::Axiom(axiom) = source { Some(axiom) } else { None };
            let premises = source.premise().into_iter().chain([Premise::Same(one, other)]).collect();
            by_axiom.entry((axiom, ClashKind::DifferentIndividuals)).or_default().push((one, premises));
        }
        Self { by_axiom, has_misuse: !model.facts.misuses.is_empty() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.by_axiom.is_empty() && !self.has_misuse
    }

    /// Takes out the clashes that are among `own`, which the ontology has in its model `alone`, with no graph.
    pub(super) fn remove(&mut self, model: &Model<'_>, own: &Self, alone: &Model<'_>) {
        let root = |node| model.facts.identity.root(node);
        for (key, clashes) in &mut self.by_axiom {
            let ids = own
                .by_axiom
                .get(key)
                .into_iter()
                .flatten()
                .filter_map(|(node, _)| alone.terms.ontology_only(*node));
            let known: FxHashSet<Node> = ids.map(|id| root(model.terms.node(id))).collect();
            clashes.retain(|(node, _)| !known.contains(&root(*node)));
        }
        self.by_axiom.retain(|_, clashes| !clashes.is_empty());
    }

    pub(super) fn findings(&self, model: &Model<'_>) -> Vec<Finding> {
        let Model { ontology, terms, facts, examples, .. } = model;
        let example = |node: Node, triples: Vec<Triple>| {
            let (graph, stated): (Vec<_>, Vec<_>) =
                triples.into_iter().partition(|&triple| terms.is_in_graph(triple));
            let show =
                |triples: Vec<Triple>| triples.into_iter().map(|triple| terms.show_triple(triple)).collect();
            Example { node: terms.show(node), triples: show(graph), ontology_triples: show(stated) }
        };
        let (mut prover, mut findings) = (None, Vec::new());
        for (&(axiom, kind), clashes) in &self.by_axiom {
            let prover = prover.get_or_insert_with(|| Prover::new(model));
            let explained = clashes
                .iter()
                .take(*examples)
                .map(|(node, premises)| example(*node, prover.explain(premises)));
            let axiom = axiom.map_or_else(
                || "owl:differentFrom a owl:IrreflexiveProperty".to_owned(),
                |id| ontology.show(id),
            );
            findings.push(Finding { kind, axiom, count: clashes.len(), examples: explained.collect() });
        }
        for ((kind, axiom), misuse) in &facts.misuses {
            let examples = misuse.examples.iter().map(|&triple| example(triple[0], vec![triple])).collect();
            findings.push(Finding { kind: *kind, axiom: axiom.clone(), count: misuse.count, examples });
        }
        findings
    }
}
