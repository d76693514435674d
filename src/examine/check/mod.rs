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
mod options;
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

use std::fmt;
use std::sync::Arc;

use clashes::Clashes;
use options::Reasoner;
pub use {
    hermit::Verdict,
    kinds::ClashKind,
    options::CheckOptions,
    outcome::{Example, Finding, Outcome},
};

use crate::common::control::{Control, Stage};
use crate::common::error::{Error, Result};
use crate::common::note::Note;
use crate::read::{Dataset, Document, Input, TermId, Work};
use crate::write::parts::graph_inputs;

/// What the facts and the concepts take, measured with an ontology that has rules for most properties.
const WORK: Work = Work { link: 24, value: 16, node: 24, literal: 20 };

/// An ontology against which graphs are checked.
///
/// ```
/// use kgsynth::check::{CheckOptions, Checker, ClashKind};
/// use kgsynth::{Control, Input};
///
/// let ontology = "<x:Cat> <http://www.w3.org/2002/07/owl#disjointWith> <x:Dog> .";
/// let graph = [Input::bytes("pets.ttl", "<x:rex> a <x:Cat>, <x:Dog> .")];
///
/// let control = Control::new();
/// let checker = Checker::load(&[Input::bytes("onto.ttl", ontology)], &control)?;
/// let outcome = checker.check(&graph, &CheckOptions::new(), &control)?;
/// assert!(outcome.has_clash());
/// assert_eq!(outcome.findings()[0].kind, ClashKind::DisjointClasses);
/// assert_eq!(outcome.findings()[0].examples[0].node, "<x:rex>");
/// # Ok::<(), kgsynth::Error>(())
/// ```
#[derive(Clone)]
pub struct Checker {
    ontology: Arc<Document>,
}

impl Checker {
    /// Reads and merges files and folders, with their imports. Unlike an [`Ontology`](crate::Ontology), they
    /// may be inconsistent.
    ///
    /// It is an error if any graph would pass, as when the graph is given in the ontology's place.
    pub fn load(ontology: &[Input], control: &Control) -> Result<Self> {
        let document = Document::load(ontology, control)?;
        if !axioms::has_schema(&document) {
            let files: Vec<&str> = document.digests().iter().map(|input| input.name.as_str()).collect();
            return Err(Error::input(
                files.join(", "),
                "this is no ontology: it has no axiom, class or property",
            ));
        }
        Ok(Self::new(Arc::new(document)))
    }

    pub(crate) fn new(ontology: Arc<Document>) -> Self {
        Self { ontology }
    }

    /// What was skipped or missed in reading the ontology. Each outcome accounts for these too.
    pub fn notes(&self) -> &[Note] {
        self.ontology.notes()
    }

    /// Checks the merge of `graph`, which is held in memory. A folder or a manifest stands for its parts.
    ///
    /// A clash is no error: ask [`Outcome::has_clash`].
    pub fn check(&self, graph: &[Input], options: &CheckOptions, control: &Control) -> Result<Outcome> {
        let reasoner = options.reasoner.as_ref().map(Reasoner::located).transpose()?;
        let name = graph.iter().map(Input::name).collect::<Vec<_>>().join(", ");
        let (threads, graph) = (control.thread_count()?.get(), graph_inputs(graph)?);
        // A digest only serves to tell whether the graph is the ontology itself.
        let spare = |part: Input| if self.ontology.may_include(&part) { part } else { part.without_digest() };
        let graph: Vec<Input> = graph.into_iter().map(spare).collect();
        let meter = control.begin(Stage::Reading, None)?;
        let dataset = Dataset::load(&graph, threads, &meter)?;
        dataset.check_room(&WORK).map_err(|error| error.in_file(name))?;
        let axioms = axioms::Ontology::read(&self.ontology);
        with_model(&axioms, &dataset, options, control, |model| {
            let names = &model.facts.stated_names;
            let ask = |reasoner: Reasoner| reasoner.ask(model.terms, names, options.unique_names, control);
            let verdict = reasoner.map(ask).transpose()?;
            let mut clashes = Clashes::of(model);
            let mut own = Vec::new();
            if !clashes.is_empty() && !model.terms.graph_is_ontology() {
                let nothing = Dataset::load(&[], 1, &meter)?;
                own = with_model(&axioms, &nothing, options, control, |alone| {
                    let own = Clashes::of(alone);
                    clashes.remove(model, &own, alone);
                    Ok(own.findings(alone))
                })?;
            }
            Ok(Outcome::new(model, clashes.findings(model), own, options.unique_names, verdict))
        })
    }
}

impl fmt::Debug for Checker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker").field("inputs", &self.ontology.digests()).finish_non_exhaustive()
    }
}

fn with_model<T>(
    axioms: &axioms::Ontology<'_>,
    dataset: &Dataset,
    options: &CheckOptions,
    control: &Control,
    examine: impl FnOnce(&model::Model<'_>) -> Result<T>,
) -> Result<T> {
    let terms = terms::Terms::new(axioms.document, dataset)?;
    // A blank node may be any individual, whatever is assumed of names.
    let last_node = dataset.nodes().checked_sub(1).map(TermId::from);
    let all_named = options.unique_names && last_node.is_none_or(|node| dataset.is_iri(node));
    let program = translate::translate(axioms, &terms, all_named);
    let facts = facts::Facts::new(axioms, &program, &terms, options);

    examine(&model::Model::build(axioms, &program, &terms, facts, options.examples, control)?)
}
