//! Counts the triples that are written, by predicate and class, for the report.

use crate::graph_count::GraphCount;
use crate::{Batch, DEFAULT_GRAPH, Node, Plan, Predicate, Vocabulary};

/// What a run wrote, counted from the triples themselves.
#[derive(Clone, Debug)]
pub struct Tally {
    literals: u64,
    pub(crate) bytes: u64,
    predicates: Vec<u64>,
    classes: Vec<u64>,
    graphs: GraphCount,
}

impl Tally {
    /// An empty tally for a plan.
    pub fn new(plan: &dyn Plan) -> Self {
        let vocabulary = plan.vocabulary();
        let (predicates, classes) =
            (vec![0; vocabulary.predicates().len()], vec![0; vocabulary.terms().len()]);
        Self { literals: 0, bytes: 0, predicates, classes, graphs: GraphCount::new(plan.graphs()) }
    }

    pub(crate) fn count(&mut self, batch: &Batch) {
        if batch.has_graphs() {
            let mut last = DEFAULT_GRAPH;
            for (graph, ..) in batch.groups_in_graphs() {
                if std::mem::replace(&mut last, graph) != graph {
                    self.graphs.mark(graph);
                }
            }
        }
        let (predicates, mut literals) = (&mut self.predicates[..], 0);
        for &(predicate, object) in batch.statements() {
            predicates[predicate.0 as usize] += 1;
            literals += u64::from(matches!(object, Node::Literal(..)));
            if let (Predicate::TYPE, Node::Term(class)) = (predicate, object) {
                self.classes[class.0 as usize] += 1;
            }
        }
        self.literals += literals;
    }

    /// Adds another run of the same plan.
    pub fn merge(&mut self, other: &Self) {
        self.literals += other.literals;
        self.bytes += other.bytes;
        self.graphs.merge(&other.graphs);
        let ours = self.predicates.iter_mut().chain(&mut self.classes);
        ours.zip(other.predicates.iter().chain(&other.classes)).for_each(|(ours, theirs)| *ours += theirs);
    }

    /// All triples.
    pub fn triples(&self) -> u64 {
        self.predicates.iter().sum()
    }

    /// The plan's graphs that have a triple. It is estimated if the plan has room for more than 2^24.
    pub fn graphs(&self) -> u64 {
        self.graphs.count()
    }

    /// Triples whose object is a literal.
    pub fn literals(&self) -> u64 {
        self.literals
    }

    /// Bytes handed to the destination.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Triples for each predicate that was used.
    pub fn predicates<'a>(&'a self, vocabulary: &'a Vocabulary) -> impl Iterator<Item = (&'a str, u64)> {
        used(vocabulary.predicates(), &self.predicates)
    }

    /// `rdf:type` triples for each class that was used.
    pub fn classes<'a>(&'a self, vocabulary: &'a Vocabulary) -> impl Iterator<Item = (&'a str, u64)> {
        used(vocabulary.terms(), &self.classes)
    }
}

fn used<'a>(iris: &'a [String], counts: &'a [u64]) -> impl Iterator<Item = (&'a str, u64)> {
    iris.iter().zip(counts).filter(|(_, count)| **count > 0).map(|(iri, count)| (iri.as_str(), *count))
}
