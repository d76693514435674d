//! `kgsynth shacl`, judged by a validator of the tests' own.

mod command;
mod components;
mod coverage;
mod defaults;
mod faults;
mod random;
mod recipes;
mod sizes;
mod validator;

use std::collections::BTreeSet;

use kgsynth::{Error, Graph, Input, Options, ShaclOptions, Shapes};
use oxrdf::Triple;
use oxrdfio::RdfFormat;

use crate::harness::{PREFIXES, assert_is_set, parse_as};
use validator::{Validator, text};

const EXAMPLE: &str = include_str!("../../../examples/shapes.ttl");

fn load(body: &str) -> Result<Shapes, Error> {
    Shapes::load(&[Input::bytes("shapes.ttl", format!("{PREFIXES}{body}"))])
}

fn plan(body: &str, options: &Options) -> Result<Graph, Error> {
    load(body)?.plan(options, &ShaclOptions::new())
}

fn turtle(body: &str) -> Vec<Triple> {
    parse_as(RdfFormat::Turtle, format!("{PREFIXES}{body}").as_bytes())
}

/// The triples of a graph, which must be a set that conforms to the shapes.
fn conforming(body: &str, graph: &Graph) -> Vec<Triple> {
    let triples: Vec<_> = graph.triples().collect();
    assert_is_set(&triples);
    assert_eq!(Validator::results(&turtle(body), &triples), BTreeSet::new(), "for {body}");
    triples
}

/// Asserts that a graph with violations has just those that are listed, and returns their constraints.
fn broken(body: &str, options: &Options, rate: f64) -> Vec<String> {
    let (graph, violations) =
        load(body).unwrap().plan_with_violations(options, &ShaclOptions::new(), rate).unwrap();
    let mut csv = Vec::new();
    violations.write_csv(&mut csv).unwrap();
    let csv = String::from_utf8(csv).unwrap();
    let rows = csv.lines().skip(1).map(|row| {
        let component = row.split_once("ConstraintComponent").unwrap().0.rsplit_once('#').unwrap().1;
        (row.split_once(',').unwrap().0.to_owned(), component[..1].to_lowercase() + &component[1..])
    });
    let (listed, triples): (BTreeSet<_>, Vec<_>) = (rows.collect(), graph.triples().collect());
    assert_is_set(&triples);
    assert_eq!(listed.len() as u64, violations.count());
    assert_eq!(Validator::results(&turtle(body), &triples), listed, "for {body}");
    listed.into_iter().map(|(_, constraint)| constraint).collect()
}

fn has_name(iri: &str, name: &str) -> bool {
    iri.rsplit(['#', '/']).next() == Some(name)
}

/// The triples whose predicate has this local name.
fn with<'t>(triples: &'t [Triple], name: &str) -> Vec<&'t Triple> {
    triples.iter().filter(|triple| has_name(triple.predicate.as_str(), name)).collect()
}

fn instances(triples: &[Triple], class: &str) -> usize {
    with(triples, "type").iter().filter(|triple| has_name(text(&triple.object), class)).count()
}

/// The subject and the object of each triple whose predicate has this local name, as in N-Triples.
fn pairs(triples: &[Triple], name: &str) -> BTreeSet<(String, String)> {
    with(triples, name).iter().map(|triple| (triple.subject.to_string(), triple.object.to_string())).collect()
}

fn members(triples: &[Triple], class: &str) -> BTreeSet<String> {
    let typed = with(triples, "type").into_iter().filter(|triple| has_name(text(&triple.object), class));
    typed.map(|triple| triple.subject.to_string()).collect()
}
