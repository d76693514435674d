//! Properties over random shapes.

use kgsynth::{ErrorKind, Input, Options, Recipe, ShaclOptions};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::{Validator, broken, conforming, instances, load, plan, turtle};

const PROPERTIES: &[&str] = &[":p", ":q", ":r", ":s"];
const CLASSES: &[&str] = &[":A", ":B", ":C"];
const CONSTANTS: &[&str] = &[":x", ":y", "1", "2", "7.5", "'a'", "'bcd'", "'hi'@en", "'ja'@de"];
const TESTS: &[&str] = &[
    "sh:class :A",
    "sh:class :B",
    "sh:class :C",
    "sh:datatype xsd:integer",
    "sh:datatype xsd:string",
    "sh:datatype xsd:date",
    "sh:nodeKind sh:IRI",
    "sh:nodeKind sh:Literal",
    "sh:nodeKind sh:BlankNodeOrIRI",
    "sh:nodeKind sh:BlankNodeOrLiteral",
    "sh:minInclusive 2",
    "sh:minExclusive 0 ; sh:maxExclusive 3",
    "sh:maxInclusive 7.5",
    "sh:minLength 3",
    "sh:maxLength 2",
    "sh:pattern '^[a-d]+$'",
    "sh:languageIn ( 'en' 'de' )",
    "sh:in ( :x :y 1 )",
    "sh:in ( 1 2 'a' 'hi'@en )",
];

fn path() -> BoxedStrategy<String> {
    let step = || select(PROPERTIES).prop_map(str::to_owned);
    let kinds =
        select(&["inversePath", "inversePath", "zeroOrMorePath", "oneOrMorePath", "zeroOrOnePath"][..]);
    let part = prop_oneof![4 => step(), 1 => (kinds, step()).prop_map(|(kind, step)| format!("[ sh:{kind} {step} ]"))];
    prop_oneof![
        10 => part.clone(),
        1 => [part.clone(), part.clone()].prop_map(|[a, b]| format!("( {a} {b} )")),
        1 => [part.clone(), part].prop_map(|[a, b]| format!("[ sh:alternativePath ( {a} {b} ) ]")),
    ]
    .boxed()
}

/// The inside of a property shape whose values may be judged by `inner`.
fn property(inner: BoxedStrategy<String>) -> BoxedStrategy<String> {
    let pairs = select(&["equals", "disjoint", "lessThan", "lessThanOrEquals"][..]);
    let counts = select(
        &["minCount 1", "minCount 1", "minCount 2", "maxCount 1", "minCount 1 ; sh:maxCount 2", "name ''"][..],
    );
    let other = prop_oneof![
        8 => inner.clone(),
        2 => (pairs, select(PROPERTIES)).prop_map(|(pair, other)| format!("sh:{pair} {other}")),
        1 => select(CONSTANTS).prop_map(|value| format!("sh:hasValue {value}")),
        1 => Just("sh:uniqueLang true".to_owned()),
        2 => (inner, select(&["Min", "Max"][..]), 1..3)
            .prop_map(|(shape, end, count)| format!("sh:qualifiedValueShape [ {shape} ] ; sh:qualified{end}Count {count}")),
    ];
    (path(), counts, other)
        .prop_map(|(path, count, other)| format!("sh:path {path} ; sh:{count} ; {other}"))
        .boxed()
}

/// Constraints for a node shape.
fn constraint() -> BoxedStrategy<String> {
    let nested = select(TESTS).prop_map(str::to_owned).prop_recursive(2, 8, 2, |inner| {
        let shape = prop_oneof![inner.clone(), property(inner.clone())];
        prop_oneof![
            3 => property(inner).prop_map(|shape| format!("sh:property [ {shape} ]")),
            1 => shape.clone().prop_map(|shape| format!("sh:not [ {shape} ]")),
            2 => (select(&["or", "and", "xone"][..]), shape.clone(), shape)
                .prop_map(|(joint, a, b)| format!("sh:{joint} ( [ {a} ] [ {b} ] )")),
        ]
    });
    prop_oneof![
        12 => property(nested.clone().boxed()).prop_map(|shape| format!("sh:property [ {shape} ]")),
        2 => nested,
        1 => Just("sh:closed true ; sh:ignoredProperties ( rdf:type :p :q )".to_owned()),
    ]
    .boxed()
}

fn shape() -> impl Strategy<Value = String> {
    let target = prop_oneof![
        6 => select(CLASSES).prop_map(|class| format!("sh:targetClass {class}")),
        1 => (select(&["Subjects", "Objects"][..]), select(PROPERTIES)).prop_map(|(end, p)| format!("sh:target{end}Of {p}")),
    ];
    (target, constraint()).prop_map(|(target, constraint)| format!("[ {target} ; {constraint} ] .\n"))
}

/// The same cases on every run.
fn samples<S: Strategy>(strategy: S, count: u64) -> impl Iterator<Item = (u64, S::Value)> {
    let mut runner = TestRunner::deterministic();
    (0..count).map(move |case| (case, strategy.new_tree(&mut runner).unwrap().current()))
}

#[test]
fn graphs_conform_but_for_the_listed_violations() {
    let mut planned = 0;
    for (seed, shapes) in samples(proptest::collection::vec(shape(), 1..6), 100) {
        let (body, options) = (shapes.concat(), Options::new().entities(24).seed(seed));
        match plan(&body, &options) {
            Ok(graph) => {
                planned += usize::from(!conforming(&body, &graph).is_empty());
                broken(&body, &options, 0.3);
            }
            Err(error) => assert_eq!(error.kind(), ErrorKind::Unsatisfiable, "{error} for {body}"),
        }
    }
    assert!(planned > 50, "only {planned} had a graph");
}

/// Shapes are kept if a random graph conforms to them, so they can be satisfied together.
#[test]
fn shapes_that_some_graph_satisfies_get_instances() {
    let nodes = || select(&[":n1", ":n2", ":n3", ":x"][..]);
    let triple = prop_oneof![
        1 => (nodes(), select(CLASSES)).prop_map(|(node, class)| format!("{node} a {class} .")),
        4 => (nodes(), select(PROPERTIES), prop_oneof![nodes(), select(CONSTANTS)]).prop_map(|(s, p, o)| format!("{s} {p} {o} .")),
    ];
    let cases = (proptest::collection::vec(triple, 4..14), proptest::collection::vec(shape(), 24));
    let mut missed = Vec::new();
    for (_, (triples, shapes)) in samples(cases, 50) {
        let witness = turtle(&format!(":n1 a :A . {}", triples.join(" ")));
        let holds = |shape: &String| Validator::results(&turtle(shape), &witness).is_empty();
        let body: String =
            shapes.into_iter().filter(holds).chain(["[ sh:targetClass :A ] .".to_owned()]).collect();
        let graph = plan(&body, &Options::new().entities(60));
        if !graph.is_ok_and(|graph| instances(&conforming(&body, &graph), "A") > 0) {
            missed.push(body);
        }
    }
    // The search is sound but not complete, as docs/shacl.md says.
    assert!(missed.len() <= 1, "{} were missed:\n{}", missed.len(), missed.join("\n\n"));
}

const WISHES: &[&str] = &[
    "true",
    "false",
    "{ count = 2 }",
    "{ share = 0.5 }",
    "{ to = 'A' }",
    "{ to = 'B', count = '1..2', skew = 0.5 }",
    "{ to = ['A', 'C'], share = 0.6, within = 'B', leave = 0.2 }",
    "{ to = 'B', incoming = 1 }",
    "{ to = 'C', incoming = 'even', count = 2 }",
    "{ to = 'A', tree = true }",
    "{ to = 'B', follow = 'q', chance = 0.5 }",
    "{ range = '1..2' }",
    "{ range = '3..900', count = '1..2', unique = true }",
    "{ range = '2020-01-01..2020-02-01' }",
    "{ values = ['a', 'bcd'] }",
    "{ values = ['https://example.org/t#x', 'urn:z'], datatype = 'iri' }",
    "{ text = 'urn:t:{n}', datatype = 'iri' }",
    "{ text = 'ab{n}', language = 'en' }",
    "{ kind = 'city' }",
    "{ equal = 'q' }",
    "{ after = 'q' }",
];

fn table() -> impl Strategy<Value = String> {
    let heads =
        ["", "", "count = 7\n", "share = 0.3\n", "per = 'C'\ncount = '1..3'\n", "iri = 'urn:{class}:{n}'\n"];
    let rules = proptest::collection::btree_map(select(PROPERTIES), select(WISHES), 0..2);
    (select(heads.to_vec()), rules).prop_map(|(head, rules)| {
        rules
            .into_iter()
            .fold(head.to_owned(), |text, (property, wish)| format!("{text}{} = {wish}\n", &property[1..]))
    })
}

#[test]
fn with_any_recipe_a_graph_conforms_or_a_line_is_refused() {
    let terms = ":A a rdfs:Class . :B a rdfs:Class . :C a rdfs:Class .
        :p a rdf:Property . :q a rdf:Property . :r a rdf:Property . :s a rdf:Property .";
    let cases = (proptest::collection::vec(shape(), 1..5), [table(), table(), table()]);
    let mut planned = 0;
    for (seed, (shapes, [a, b, c])) in samples(cases, 400) {
        let (body, options) = (shapes.concat() + terms, Options::new().entities(40).seed(seed));
        let text = format!("version = 1\n[class.A]\n{a}[class.B]\n{b}[class.C]\n{c}");
        let recipe = Recipe::load(&Input::bytes("r.toml", text.clone())).unwrap();
        match load(&body).unwrap().plan(&options, &ShaclOptions::new().recipe(recipe)) {
            Ok(graph) => {
                planned += usize::from(!conforming(&format!("{body}\n# {text:?}"), &graph).is_empty())
            }
            Err(error) if error.kind() == ErrorKind::Unsatisfiable => {}
            Err(error) => assert!(error.to_string().starts_with("r.toml:"), "{error} for {body}\n{text}"),
        }
    }
    assert!(planned > 80, "only {planned} had a graph");
}
