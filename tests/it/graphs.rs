//! Named graphs: in the generators, in `stats`, and as `mimic` learns them.

use std::collections::{HashMap, HashSet};
use std::fs;

use kgsynth::{Graphs, Ontology, Options, Output, OwlOptions, Syntax};
use oxrdf::{GraphName, Quad, Term, Triple};
use oxrdfio::{RdfFormat, RdfParser};
use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

use crate::harness::{copy_of_data, json_file, parse, refuses, run, said, turtle_file, unpack};

/// Blank nodes two deep, IRIs by a pattern, and links from subjects that other shards describe.
const SHAPES: &str = r#"
    :Shop sh:targetClass :Shop ; sh:pattern "^https://shops.example/[a-z]{8}$" ;
        sh:property [ sh:path :address ; sh:minCount 1 ; sh:nodeKind sh:BlankNode ;
            sh:property [ sh:path :point ; sh:minCount 1 ; sh:nodeKind sh:BlankNode ;
                sh:property [ sh:path :height ; sh:minCount 1 ; sh:datatype xsd:integer ] ] ] .
    :Item sh:targetClass :Item ; sh:property [ sh:path [ sh:inversePath :sells ] ; sh:minCount 1 ; sh:class :Shop ] ."#;

const RECIPE: &str = r#"version = 1
[class.Town]
count = 30
[class.Street]
per = "Town"
count = "2..6"
iri = "https://t.example/{Town}/street{n}"
[class.House]
per = "Street"
count = "10..90"
iri = "https://t.example/{Town}/house{n}"
near = { to = "House", count = 2, within = "Town" }
"#;

fn sources() -> TempDir {
    let folder = copy_of_data("release-0.1.0");
    turtle_file(folder.path(), "shops.ttl", SHAPES);
    fs::write(folder.path().join("towns.toml"), RECIPE).unwrap();
    folder
}

fn parse_quads(format: RdfFormat, bytes: &[u8]) -> Vec<Quad> {
    RdfParser::from_format(format).for_slice(bytes).map(Result::unwrap).collect()
}

/// What a command writes to `file`, in which every description must be whole and the report must be right.
fn quads(folder: &TempDir, command: &str, file: &str) -> Vec<Quad> {
    run(folder, &format!("{command} -o {file} --report report.json")).success();
    let format = if file.contains(".trig") { RdfFormat::TriG } else { RdfFormat::NQuads };
    let quads = parse_quads(format, &unpack(&folder.path().join(file)));
    let mut homes = HashMap::new();
    for quad in &quads {
        let blank = Some(quad.object.clone()).filter(Term::is_blank_node);
        for node in [quad.subject.clone().into()].into_iter().chain(blank) {
            assert_eq!(*homes.entry(node).or_insert(&quad.graph_name), &quad.graph_name, "{command}: {quad}");
        }
    }
    assert_eq!(json_file(folder.path().join("report.json"))["graphs"], sizes(&quads).len(), "{command}");
    quads
}

/// Those of the named graphs, in rising order.
fn sizes(quads: &[Quad]) -> Vec<usize> {
    let mut sizes = HashMap::<_, usize>::new();
    for quad in quads.iter().filter(|quad| !quad.graph_name.is_default_graph()) {
        *sizes.entry(&quad.graph_name).or_default() += 1;
    }
    let mut sizes = Vec::from_iter(sizes.into_values());
    sizes.sort_unstable();
    sizes
}

fn stats(folder: &TempDir, file: &str) -> Value {
    serde_json::from_slice(&run(folder, &format!("stats {file} --json")).success().get_output().stdout)
        .unwrap()
}

#[test]
fn the_union_is_the_same_graph_and_each_description_is_whole() {
    let folder = sources();
    for command in [
        "owl ontology.ttl --triples 20k --untyped 0.2 --implied types,inverses",
        "owl --recipe towns.toml",
        "shacl shops.ttl --triples 20k",
        "mimic release.ttl --triples 20k --iri-forms",
    ] {
        let triples = parse(&run(&folder, command).success().get_output().stdout);
        let dealt = |flag: &str, file| {
            let quads = quads(&folder, &format!("{command} {flag}"), file);
            assert!(quads.iter().all(|quad| !quad.graph_name.is_default_graph()));
            assert!(quads.iter().cloned().map(Triple::from).eq(triples.iter().cloned()), "{command} {flag}");
            sizes(&quads)
        };
        let skewed = dealt("--graphs 300", "kg.nq.gz");
        assert!(skewed.len() == 300 && skewed[299] > 10 * skewed[150], "{command}: {skewed:?}");
        let named = triples.iter().map(|triple| &triple.subject).filter(|subject| subject.is_named_node());
        assert_eq!(dealt("--graph-per entity", "kg.nq.zst").len(), HashSet::<_>::from_iter(named).len());
        assert!(dealt("--graph-per class", "kg.trig").len() > 1, "{command}");
    }
}

#[test]
fn groups_and_classes_are_those_of_the_recipe() {
    let folder = sources();
    let assert_graphs = |unit: &str, count: usize, key: fn(&str) -> String| {
        let quads = quads(&folder, &format!("owl --recipe towns.toml --graph-per {unit}"), "kg.nq");
        let pairs = quads.iter().filter_map(|quad| {
            Some((key(quad.subject.to_string().strip_prefix("<https://t.example/")?), &quad.graph_name))
        });
        let pairs = HashSet::<_>::from_iter(pairs);
        let graphs = HashSet::<_>::from_iter(pairs.iter().map(|pair| pair.1));
        assert_eq!((pairs.len(), graphs.len()), (count, count), "{unit}");
        sizes(&quads).len()
    };
    assert_eq!(assert_graphs("group", 30, |path| path.rsplit_once('/').unwrap().0.to_owned()), 30);
    assert_eq!(assert_graphs("class", 2, |path| path.contains("house").to_string()), 3);
}

#[test]
fn a_mimic_s_communities_become_graphs() {
    let folder = tempdir().unwrap();
    let pairs = (0..600).flat_map(|one| (one / 10 * 10..one).map(move |other| (one, other)));
    let cliques = pairs.map(|(one, other)| format!(":p{one} a :P ; :knows :p{other} . :p{other} a :P .\n"));
    turtle_file(folder.path(), "cliques.ttl", &String::from_iter(cliques));
    let quads = quads(&folder, "mimic cliques.ttl --entities 1200 --graph-per group", "kg.nq");
    let homes: HashMap<Term, _> =
        quads.iter().map(|it| (it.subject.clone().into(), &it.graph_name)).collect();
    assert_eq!(sizes(&quads).len(), 120);
    assert!(quads.iter().all(|it| homes.get(&it.object).is_none_or(|home| **home == it.graph_name)));
}

#[test]
fn every_number_up_to_the_entities_is_met_and_a_greater_one_is_reported() {
    let folder = sources();
    for generator in ["owl ontology.ttl", "shacl shapes.ttl", "mimic release.ttl"] {
        for count in [1, 2, 199, 200] {
            let command = format!("{generator} --entities 200 --graphs {count}");
            assert_eq!(sizes(&quads(&folder, &command, "kg.trig")).len(), count, "{command}");
        }
        let line = format!("{generator} --entities 200 --graphs 201 -o kg.nq");
        assert!(said(&folder, &line).contains("201 graphs is not reached"));
        refuses(&folder, &format!("{line} --strict"), "201 graphs");
    }
}

#[test]
fn threads_and_parts_change_no_byte() {
    let folder = sources();
    let command = "shacl shops.ttl --triples 40k --graphs 500";
    let whole = run(&folder, &format!("{command} --threads 1")).success().get_output().stdout.clone();
    let in_parts =
        format!("{command} --threads 3 --parts 3 -o out/kg.nq.zst --checksum --report report.json");
    run(&folder, &in_parts).success();
    let part = |number| folder.path().join(format!("out/kg-000{number}.nq.zst"));
    fs::remove_file(part(2)).unwrap();
    assert!(said(&folder, &format!("{in_parts} --resume")).contains("2 kept"));
    assert!(whole == [1, 2, 3].map(|number| unpack(&part(number))).concat());
    assert_eq!(json_file(folder.path().join("report.json"))["graphs"], 500);
    refuses(&folder, &format!("{} --resume", in_parts.replace("500", "501")), "graphs was 500");
}

#[test]
fn graphs_need_a_syntax_that_has_them() {
    let folder = tempdir().unwrap();
    refuses(&folder, "owl --graphs 3 -o kg.nt", "N-Quads or TriG");
    refuses(&folder, "shacl --graph-per entity --format ttl", "N-Quads or TriG");
    refuses(&folder, "owl --graphs 3 --graph urn:g", "cannot be used with");
    refuses(&folder, "shacl --graph-per group", "there are no groups");
    let quads = quads(&folder, "owl --triples 20k --graph urn:g", "kg.trig");
    assert!(quads.len() == 20_000 && quads.iter().all(|quad| quad.graph_name.to_string() == "<urn:g>"));
}

#[test]
fn the_library_yields_the_quads_that_it_writes() {
    let options = Options::new().triples(2000).graphs(Graphs::Count(7));
    let graph = Ontology::example().unwrap().plan(&options, &OwlOptions::new()).unwrap();
    let mut bytes = Vec::new();
    assert_eq!(graph.write(&mut bytes, &Output::new().syntax(Syntax::TriG)).unwrap().graphs(), 7);
    assert_eq!(Vec::from_iter(graph.quads()), parse_quads(RdfFormat::TriG, &bytes));
    assert!(graph.write(&mut bytes, &Output::new()).is_err());
}

#[test]
fn stats_count_distinct_triples_in_each_graph_and_measure_the_union() {
    let folder = tempdir().unwrap();
    let text = ":a :p :b . :g { :a :p :b, :c, :d } _:h { :a :p :b } :i { :x :p :y, :z } :g { :a :p :b }";
    turtle_file(folder.path(), "kg.trig", text);
    let found = stats(&folder, "kg.trig");
    let expected = json!({"count": 3, "smallest": 1, "median": 2, "largest": 3, "default_graph": 1});
    assert_eq!((&found["triples"], &found["named_graphs"]), (&json!(5), &expected));
    let table =
        run(&folder, "stats kg.trig --html page.html").success().stderr("").get_output().stdout.clone();
    assert!(String::from_utf8_lossy(&table).contains("3  named graphs"));
    assert!(fs::read_to_string(folder.path().join("page.html")).unwrap().contains("named graphs"));
}

#[test]
fn a_mimic_keeps_its_source_s_graphs_in_proportion() {
    let folder = sources();
    let source =
        sizes(&quads(&folder, "shacl shapes.ttl --entities 1000 --graphs 40 --base urn:secret:", "40.nq"));
    let made = sizes(&quads(&folder, "mimic 40.nq --entities 5000 --save-model learnt.json", "kg.nq"));
    assert_eq!(made.len(), 200);
    for (own, theirs) in [(made[100], source[20]), (made[199], source[39])] {
        assert!(own.abs_diff(theirs) < theirs / 5, "{made:?} {source:?}");
    }
    assert!(!fs::read_to_string(folder.path().join("learnt.json")).unwrap().contains("secret"));
    let again = "mimic --model learnt.json --entities 5000";
    assert_eq!(sizes(&quads(&folder, again, "kg.trig")), made);
    assert_eq!(sizes(&quads(&folder, &format!("{again} --graphs 0"), "kg.nq")).len(), 0);
    assert_eq!(parse(&run(&folder, again).success().get_output().stdout).len(), made.iter().sum::<usize>());

    let mut each = quads(&folder, "shacl shapes.ttl --entities 1000 --graph-per entity", "each.nq");
    assert_eq!(sizes(&quads(&folder, "mimic each.nq --entities 9001", "kg.nq")).len(), 9001);

    let half = each.len() / 2;
    each[..half].iter_mut().for_each(|quad| quad.graph_name = GraphName::DefaultGraph);
    fs::write(folder.path().join("half.nq"), String::from_iter(each.iter().map(|it| format!("{it} .\n"))))
        .unwrap();
    let made = quads(&folder, "mimic half.nq --entities 5000", "kg.nq.gz");
    let share = sizes(&made).iter().sum::<usize>() as f64 / made.len() as f64;
    assert!((0.4..0.6).contains(&share), "{share}");

    let mut model = json_file(folder.path().join("learnt.json"));
    model["graphs"]["sizes"][0][0] = json!(u64::MAX);
    fs::write(folder.path().join("bad.json"), model.to_string()).unwrap();
    refuses(&folder, "mimic --model bad.json", "graphs.sizes");
}
