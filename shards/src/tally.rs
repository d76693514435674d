//! Counts the triples that are written, by predicate and class, for the report.

use crate::{Batch, Node, Predicate, Vocabulary};

/// What a run wrote, counted from the triples themselves.
#[derive(Clone, Debug)]
pub struct Tally {
    literals: u64,
    pub(crate) bytes: u64,
    predicates: Vec<u64>,
    classes: Vec<u64>,
}

impl Tally {
    /// An empty tally for plans with this vocabulary.
    pub fn new(vocabulary: &Vocabulary) -> Self {
        let (predicates, classes) =
            (vec![0; vocabulary.predicates().len()], vec![0; vocabulary.terms().len()]);
        Self { literals: 0, bytes: 0, predicates, classes }
    }

    pub(crate) fn count(&mut self, batch: &Batch) {
        for &(predicate, object) in batch.statements() {
            self.predicates[predicate.0 as usize] += 1;
            self.literals += u64::from(matches!(object, Node::Literal(..)));
            if let (Predicate::TYPE, Node::Term(class)) = (predicate, object) {
                self.classes[class.0 as usize] += 1;
            }
        }
    }

    /// Adds another run of the same plan.
    pub fn merge(&mut self, other: &Self) {
        self.literals += other.literals;
        self.bytes += other.bytes;
        let ours = self.predicates.iter_mut().chain(&mut self.classes);
        ours.zip(other.predicates.iter().chain(&other.classes)).for_each(|(ours, theirs)| *ours += theirs);
    }

    /// All triples.
    pub fn triples(&self) -> u64 {
        self.predicates.iter().sum()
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
