//! Axioms as a plan, so that they are written like any other graph.

use std::sync::Arc;

use shards::{Batch, Node, Plan, Predicate, SHARD_TRIPLES, Term, Vocabulary};

use super::Axioms;
use crate::common::iri::{owl, rdf};

struct Statements {
    vocabulary: Vocabulary,
    triples: Vec<(Term, Predicate, Term)>,
}

pub(super) fn plan(axioms: &Axioms, base: &str) -> Arc<dyn Plan> {
    let mut vocabulary = Vocabulary::new(base);
    vocabulary.suggest_prefix("owl", owl!(""));
    let header = [base, rdf!("type"), owl!("Ontology")].map(str::to_owned);
    let statements = [header].into_iter().chain(axioms.statements(|name| Some(format!("{base}{name}"))));
    let triples = statements
        .map(|[s, p, o]| (vocabulary.term(&s), vocabulary.predicate(&p), vocabulary.term(&o)))
        .collect();
    Arc::new(Statements { vocabulary, triples })
}

impl Plan for Statements {
    fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    fn shards(&self) -> u64 {
        (self.triples.len() as u64).div_ceil(SHARD_TRIPLES)
    }

    fn triples_before(&self, shard: u64) -> u64 {
        (shard * SHARD_TRIPLES).min(self.triples.len() as u64)
    }

    fn run(&self, shard: u64, batch: &mut Batch) {
        for &(s, p, o) in
            &self.triples[self.triples_before(shard) as usize..self.triples_before(shard + 1) as usize]
        {
            batch.push(Node::Term(s), p, Node::Term(o));
        }
    }
}
