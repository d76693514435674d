//! Checks a graph against an ontology. It shares no logic with the generators, so it is a second opinion.
//!
//! The ontology's [`axioms`] are translated into Horn [`rules`] over concepts, which are sets of nodes,
//! and into constraints on the values of roles. [`inference`] applies them to the graph's [`facts`] until
//! nothing changes. Transitive properties and chains become automata, so their closure is never stored.
//! Nor are derivations: a [`proof`] is searched for only when there is a clash to explain.
//!
//! Every rule is sound under the direct semantics, so a clash is real. Where the rules are not complete,
//! the [`Outcome`] says so.

mod axioms;
mod clashes;
mod constraints;
mod data_range;
mod expression;
mod facts;
mod hermit;
mod identity;
mod inference;
mod kinds;
mod model;
mod node_set;
mod outcome;
mod paths;
mod pattern;
mod premise;
mod proof;
mod roles;
mod rules;
mod terms;
#[cfg(test)]
mod tests;
mod translate;
mod value;

use clashes::Clashes;
pub(crate) use hermit::Reasoner;
pub(crate) use outcome::Outcome;

use crate::common::error::{Error, Result};
use crate::read::{Dataset, Document, Input, Progress, TermId};

/// How to check.
pub(crate) struct Settings {
    /// Whether different IRIs name different things, unless `owl:sameAs` says otherwise.
    pub(crate) unique_names: bool,
    /// The clashes to explain for each axiom.
    pub(crate) examples: usize,
    pub(crate) reasoner: Option<Reasoner>,
    /// Threads for reading.
    pub(crate) threads: usize,
}

impl Settings {
    pub(crate) const EXAMPLES: usize = 3;

    /// Unique names and no reasoner.
    pub(crate) fn new(threads: usize) -> Self {
        Self { unique_names: true, examples: Self::EXAMPLES, reasoner: None, threads }
    }
}

/// Refuses a file that any graph would pass, as when the graph and the ontology are swapped.
pub(crate) fn require_ontology(document: &Document) -> Result<()> {
    if axioms::has_schema(document) {
        return Ok(());
    }
    let files: Vec<&str> = document.digests().iter().map(|input| input.name.as_str()).collect();
    Err(Error::input(files.join(", "), "this is no ontology: it has no axiom, class or property"))
}

/// Checks the merge of `graph`. Print the outcome, and ask it [`Outcome::has_clash`].
pub(crate) fn check(
    ontology: &Document,
    graph: &[Input],
    settings: &Settings,
    progress: Progress<'_>,
) -> Result<Outcome> {
    let dataset = Dataset::load(graph, settings.threads, progress)?;
    let axioms = axioms::Ontology::read(ontology);
    with_model(&axioms, &dataset, settings, |model| {
        let ask =
            |reasoner: &Reasoner| reasoner.ask(model.terms, &model.facts.stated_names, settings.unique_names);
        let verdict = settings.reasoner.as_ref().map(ask).transpose()?;
        let mut clashes = Clashes::of(model);
        let mut own = Vec::new();
        if !clashes.is_empty() && !model.terms.graph_is_ontology() {
            let nothing = Dataset::load(&[], 1, &|_| {})?;
            own = with_model(&axioms, &nothing, settings, |alone| {
                let own = Clashes::of(alone);
                clashes.remove(model, &own, alone);
                Ok(own.findings(alone))
            })?;
        }
        Ok(Outcome::new(model, clashes.findings(model), own, settings.unique_names, verdict))
    })
}

fn with_model<T>(
    axioms: &axioms::Ontology<'_>,
    dataset: &Dataset,
    settings: &Settings,
    examine: impl FnOnce(&model::Model<'_>) -> Result<T>,
) -> Result<T> {
    let terms = terms::Terms::new(axioms.document, dataset)?;
    // A blank node may be any individual, whatever is assumed of names.
    let last_node = dataset.nodes().checked_sub(1).map(TermId::from_index);
    let all_named = settings.unique_names && last_node.is_none_or(|node| dataset.is_iri(node));
    let program = translate::translate(axioms, &terms, all_named);
    let facts = facts::Facts::new(axioms, &program, &terms, settings);

    examine(&model::Model::build(axioms, &program, &terms, facts, settings.examples))
}
