//! `kgsynth mimic` gives no subject one value twice, in whatever datatypes and spellings.

use std::collections::HashSet;

use kgsynth::{Graph, Input, Method, MimicOptions, Model, NoteKind, Options};
use oxrdf::{LiteralRef, Term};
use oxsdatatypes::{DateTime, Duration};
use shards::Rng;

use crate::harness::PREFIXES;

/// A graph like one in which each subject has each of `objects`, with a number below `spread` for `#`.
fn mimic(objects: &str, spread: u64, method: Method) -> Graph {
    let (mut rng, mut text) = (Rng::new(1, 0), PREFIXES.to_owned());
    for subject in 0..300 {
        for object in objects.split(' ') {
            text +=
                &format!(":s{subject} :p {} .\n", object.replace('#', &(1 + rng.below(spread)).to_string()));
        }
    }
    let model = Model::learn(&[Input::bytes("release.ttl", text)]).unwrap();
    model.plan(&Options::new().triples(40_000), &MimicOptions::new().method(method)).unwrap()
}

/// The same for literals that are equal in SPARQL, or in a store that keeps truth values as numbers.
fn value(literal: LiteralRef<'_>) -> String {
    let text = literal.value();
    match literal.datatype().as_str().rsplit('#').next().unwrap() {
        "string" | "token" => text.to_owned(),
        "boolean" => u8::from(matches!(text, "true" | "1")).to_string(),
        "dateTime" | "dateTimeStamp" => text
            .parse::<DateTime>()
            .unwrap()
            .adjust(Some(oxsdatatypes::TimezoneOffset::UTC))
            .unwrap()
            .to_string(),
        "duration" | "dayTimeDuration" => text.parse::<Duration>().unwrap().to_string(),
        _ => (text.parse::<f32>().unwrap() + 0.0).to_string(),
    }
}

/// Asserts that no value repeats, and returns the number of triples.
fn count_distinct(graph: &Graph) -> usize {
    let mut seen = HashSet::new();
    for triple in graph.triples() {
        let Term::Literal(literal) = &triple.object else { panic!("{triple}") };
        assert!(seen.insert((triple.subject.clone(), value(literal.as_ref()))), "{triple}");
    }
    seen.len()
}

#[test]
fn values_of_several_datatypes_differ_and_the_size_is_kept() {
    for (objects, spread) in [
        ("'#'^^xsd:int #", 20),
        ("'#'^^xsd:int '#'^^xsd:int # #", 500),
        ("'#'^^xsd:byte '#'^^xsd:unsignedLong # #.0", 1),
        ("0.#0 #e-1 '0.#'^^xsd:float", 5),
        ("0 -0e0 '-0'^^xsd:float", 1),
        ("true 1", 1),
        ("'2020-01-01T0#:00:00Z'^^xsd:dateTime '2020-01-01T0#:00:00+01:00'^^xsd:dateTimeStamp", 3),
        ("'P#D'^^xsd:duration 'P#D'^^xsd:dayTimeDuration", 3),
        ("'#' '#' '#'^^xsd:token '#'^^xsd:token", 9),
    ] {
        for method in [Method::Stars, Method::Bpbc] {
            let triples = count_distinct(&mimic(objects, spread, method));
            assert!(triples.abs_diff(40_000) <= 400, "{objects}: {triples}");
        }
    }
}

#[test]
fn spellings_of_one_value_in_the_source_give_one_value() {
    for objects in [
        "1.# 1.#0 +01.#",
        "true '1'^^xsd:boolean",
        "'2020-01-01T0#:00:00Z'^^xsd:dateTime '2020-01-01T0#:00:00+01:00'^^xsd:dateTime",
    ] {
        assert!(count_distinct(&mimic(objects, 3, Method::Stars)) > 10_000, "{objects}");
    }
}

#[test]
fn a_datatype_with_no_value_left_falls_short_and_says_so() {
    let all = |datatype: &str, first: i32| {
        (first..first + 256).map(|n| format!("'{n}'^^xsd:{datatype}")).collect::<Vec<_>>()
    };
    let graph = mimic(&[all("byte", -128), all("unsignedByte", 0)].concat().join(" "), 1, Method::Stars);
    assert!(count_distinct(&graph).abs_diff(30_000) < 1000);
    assert!(graph.notes().iter().any(|note| note.kind == NoteKind::SizeNotReached));
}
