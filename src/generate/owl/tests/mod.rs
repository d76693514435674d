//! Random schemas with tiny shards, judged by a naive closure.

mod oracle;
mod recipes;
mod schema;

use std::collections::HashSet;

use oxrdf::{NamedNode, Triple};
use shards::Rng;

use crate::{ErrorKind, Graph, Input, NoteKind, Ontology, Options, Output, OwlOptions};
use oracle::Closure;
use schema::{Axiom, NAMESPACE, Schema};

/// `KGSYNTH_CASES=20000` makes a longer hunt of it.
fn cases(default: u64) -> u64 {
    std::env::var("KGSYNTH_CASES").map_or(default, |cases| cases.parse().unwrap())
}

struct Case {
    schema: Schema,
    triples: u64,
    graph: Graph,
}

/// None if the schema is inconsistent. Past 512 entities, cells hold several each.
fn case(seed: u64) -> Option<Case> {
    let rng = &mut Rng::new(seed, 0);
    let schema = Schema::random(rng);
    let ontology = match Ontology::load(&[Input::bytes("random.ttl", schema.turtle())]) {
        Ok(ontology) => ontology,
        Err(error) => {
            let has_loops =
                schema.axioms.iter().any(|axiom| matches!(axiom, Axiom::Characteristic(_, "Reflexive")));
            let has_odd_pair = error.to_string().contains("asymmetric");
            assert!(
                error.kind() == ErrorKind::Unsatisfiable && (has_loops || has_odd_pair),
                "{seed}: {error}"
            );
            return None;
        }
    };
    let entities = [1 + rng.below(12), 20 + rng.below(60), 520 + rng.below(900)][rng.index(3)];
    let triples = entities * [1, 2, 3, 4, 12][rng.index(5)];
    let mut owl = OwlOptions::new()
        .untyped([0.0, 0.4, 1.0][rng.index(3)])
        .types_per_entity([1.0, 1.8][rng.index(2)])
        .degree_skew(rng.unit())
        .literal_share([0.0, 0.1][rng.index(2)]);
    owl.shard_triples = 1 + rng.below(40);
    let graph = ontology.plan(&Options::new().seed(seed).entities(entities).triples(triples), &owl).unwrap();
    Some(Case { schema, triples, graph })
}

#[test]
fn graphs_are_consistent_sets_of_the_size_asked_for() {
    let (cases, mut full) = (cases(150), 0);
    for seed in 0..cases {
        let Some(Case { schema, triples: asked, graph }) = case(seed) else { continue };
        let triples: Vec<Triple> = graph.triples().collect();
        let context = format!("seed {seed}:\n{}", schema.turtle());
        assert_eq!(HashSet::<&Triple>::from_iter(&triples).len(), triples.len(), "{context}");
        let closure = Closure::of(&schema, &triples);
        assert!(closure.clash().is_none(), "{:?} at {context}", closure.clash());
        let is_short =
            |note: &crate::Note| note.kind == NoteKind::SizeNotReached && note.subject.ends_with("triples");
        assert_eq!(triples.len() as u64 == asked, !graph.notes().iter().any(is_short), "{context}");
        full += u64::from(triples.len() as u64 == asked);
    }
    assert!(full * 10 >= cases * 7, "only {full} of {cases} graphs reach their size");
}

#[test]
fn bytes_do_not_depend_on_threads_or_parts() {
    for (seed, Case { graph, .. }) in (1000..1020).filter_map(|seed| Some((seed, case(seed)?))) {
        let bytes = |output: Output| {
            let mut bytes = Vec::new();
            graph.write(&mut bytes, &output).unwrap();
            bytes
        };
        let whole = bytes(Output::new().threads(1));
        for threads in [2, 16] {
            assert!(bytes(Output::new().threads(threads)) == whole, "seed {seed}, {threads} threads");
        }
        let parts = 2 + seed % 6;
        let joined: Vec<u8> = (1..=parts).flat_map(|part| bytes(Output::new().part(part, parts))).collect();
        assert!(joined == whole, "seed {seed}, {parts} parts");
    }
}

#[test]
fn the_oracle_finds_a_clash_that_takes_inference() {
    let axioms = vec![
        Axiom::SubRole(0, (1, true)),
        Axiom::Characteristic(1, "Transitive"),
        Axiom::Characteristic(1, "Irreflexive"),
    ];
    let schema = Schema { classes: 1, properties: 2, axioms };
    let node = |name: &str| NamedNode::new_unchecked(format!("{NAMESPACE}{name}"));
    let edges = [["a", "p0", "b"], ["c", "p1", "b"], ["a", "p1", "c"]];
    let triples = edges.map(|[s, p, o]| Triple::new(node(s), node(p), node(o)));
    assert!(Closure::of(&schema, &triples[..2]).clash().is_none());
    assert!(matches!(Closure::of(&schema, &triples).clash(), Some(Axiom::Characteristic(1, "Irreflexive"))));
}
