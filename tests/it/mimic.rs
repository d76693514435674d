//! `kgsynth mimic`: its promises, its likeness to the source, odd sources and model files.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt::Write;
use std::fs;

use kgsynth::{ErrorKind, Input, Method, MimicOptions, Model, NoteKind, Options, Output};
use oxrdf::vocab::rdf;
use oxrdf::{Literal, Term, Triple};
use oxrdfio::RdfFormat;
use serde_json::{Value, json};
use shards::Rng;

use crate::harness::{PREFIXES, assert_is_set, kgsynth, parse, parse_as, turtle_file};

const METHODS: [Method; 7] = [
    Method::Stars,
    Method::Bpbc,
    Method::Bpuc,
    Method::Upbc,
    Method::Upuc,
    Method::BarabasiAlbert,
    Method::WattsStrogatz,
];
static STORED: &str = include_str!("../data/model-v1/model.json");

/// People in firms, with triangles, reciprocal edges, a hub and literals. Every private word has `zq` in it.
fn people(count: usize) -> String {
    let mut rng = Rng::new(count as u64, 0);
    let mut text = ":zqLand a :Country .\n".to_owned();
    for firm in 0..count.div_ceil(5) {
        writeln!(text, ":zqF{firm} a :Firm ; :in :zqLand ; :motto \"zq motto {firm}\"@fr .").unwrap();
    }
    for n in 0..count {
        let (firm, age, day) = (n / 5, 20 + rng.below(50), 10 + rng.below(18));
        write!(text, ":zqP{n} a :Person ; :worksFor :zqF{firm} ; :name \"zq name {n:05}\" ; :age {age}")
            .unwrap();
        if n % 2 == 0 {
            write!(text, "; a :Citizen ; :in :zqLand ; :born \"1990-03-{day}\"^^xsd:date").unwrap();
        }
        if n % 7 == 0 {
            text += "; :age \"zq unknown\"^^xsd:integer ; :home [ :page \"http://zq.example/\"^^xsd:anyURI ]";
        }
        if n % 5 > 0 {
            write!(text, "; :knows :zqP{0} . :zqP{0} :knows :zqP{n}", n - 1).unwrap();
        }
        text += " .\n";
    }
    text
}

fn learn(body: &str) -> Model {
    Model::learn(&[Input::bytes("release.ttl", format!("{PREFIXES}{body}"))]).unwrap()
}

fn load(text: impl Into<Vec<u8>>) -> Result<Model, kgsynth::Error> {
    Model::load(&Input::bytes("model.json", text))
}

fn saved(model: &Model) -> String {
    let mut bytes = Vec::new();
    model.save(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn written(model: &Model, method: Method, options: &Options, output: &Output) -> Vec<u8> {
    let mut bytes = Vec::new();
    model.plan(options, &MimicOptions::new().method(method)).unwrap().write(&mut bytes, output).unwrap();
    bytes
}

fn mimic(model: &Model, method: Method, entities: u64) -> Vec<Triple> {
    parse(&written(model, method, &Options::new().entities(entities), &Output::new()))
}

fn source(body: &str) -> Vec<Triple> {
    parse_as(RdfFormat::Turtle, format!("{PREFIXES}{body}").as_bytes())
}

fn entities(triples: &[Triple]) -> u64 {
    let edges = triples.iter().filter(|t| t.predicate != rdf::TYPE && !t.object.is_literal());
    let subjects = triples.iter().map(|t| Term::from(t.subject.clone()));
    subjects.chain(edges.map(|t| t.object.clone())).collect::<HashSet<_>>().len() as u64
}

/// Each way in which a predicate is used: the subject's classes, and the object's classes or datatype.
fn signatures(triples: &[Triple]) -> BTreeSet<String> {
    let mut classes = HashMap::<Term, BTreeSet<String>>::new();
    for triple in triples.iter().filter(|t| t.predicate == rdf::TYPE) {
        classes.entry(triple.subject.clone().into()).or_default().insert(triple.object.to_string());
    }
    let kind = |term: &Term| match term {
        Term::Literal(literal) => format!("{} {:?}", literal.datatype(), literal.language()),
        other => format!("{:?}", classes.get(other)),
    };
    let signature =
        |t: &Triple| format!("{} {} {}", kind(&t.subject.clone().into()), t.predicate, kind(&t.object));
    triples.iter().map(signature).collect()
}

fn values<'a>(triples: &'a [Triple], name: &str) -> Vec<&'a Literal> {
    let literal = |t: &'a Triple| if let Term::Literal(literal) = &t.object { Some(literal) } else { None };
    triples.iter().filter(|t| t.predicate.as_str().ends_with(name)).filter_map(literal).collect()
}

fn figures(graph: Vec<u8>) -> impl Fn(&str) -> f64 {
    let run = kgsynth().args(["stats", "-", "--json"]).write_stdin(graph).assert().success();
    let json: Value = serde_json::from_slice(&run.get_output().stdout).unwrap();
    move |key| json[key].as_f64().unwrap()
}

#[test]
fn every_method_gives_a_set_with_exactly_the_entities_asked_for() {
    let model = learn(&people(200));
    for method in METHODS {
        for count in [0, 1, 2, 3, 17, 270, 13_001] {
            let triples = mimic(&model, method, count);
            assert_is_set(&triples);
            assert_eq!(entities(&triples), count, "{method:?}");
        }
    }
}

#[test]
fn a_size_in_triples_is_met_within_a_hundredth() {
    let model = learn(&people(200));
    for method in METHODS {
        let size = Options::new().triples(100_000).strict(true);
        for options in [size.clone(), size.entities(19_000)] {
            let graph = model.plan(&options, &MimicOptions::new().method(method)).unwrap();
            assert!(graph.triples().count().abs_diff(100_000) <= 1000, "{method:?}");
        }
    }
    let too_few = Options::new().triples(10).entities(1000);
    let graph = model.plan(&too_few, &MimicOptions::new()).unwrap();
    assert_eq!(graph.notes()[0].kind, NoteKind::SizeNotReached);
    let refusal = model.plan(&too_few.strict(true), &MimicOptions::new()).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Unsatisfiable);
}

#[test]
fn predicates_are_used_in_all_the_ways_of_the_source_and_no_other() {
    let body = people(200);
    for (method, count) in [(Method::Stars, 270), (Method::Stars, 13_001), (Method::Bpbc, 4000)] {
        assert_eq!(
            signatures(&mimic(&learn(&body), method, count)),
            signatures(&source(&body)),
            "{method:?}"
        );
    }
}

#[test]
fn rare_classes_and_predicates_are_kept_in_a_smaller_graph() {
    let body = people(2000) + ":zqA a :Rare ; :odd :zqB . :zqB :seldom 1 .";
    let text = written(&learn(&body), Method::Stars, &Options::new().entities(300), &Output::new());
    let text = String::from_utf8(text).unwrap();
    assert!(["#Rare>", "#odd>", "#seldom>"].iter().all(|name| text.contains(name)));
}

#[test]
fn structure_holds_at_a_hundred_times_the_size_and_hubs_grow_as_stated() {
    let body = people(300);
    let real = figures(format!("{PREFIXES}{body}").into());
    for scale in [1.0, 100.0] {
        let options = Options::new().entities((real("resources") * scale) as u64);
        let ours = figures(written(&learn(&body), Method::Stars, &options, &Output::new()));
        assert!((ours("structuredness") - real("structuredness")).abs() < 0.03);
        for key in ["edges", "node_triangles", "edge_triangles"] {
            assert!((ours(key) / scale / real(key) - 1.0).abs() < 0.15, "{key}: {} at {scale}", ours(key));
        }
        // With one release, the greatest degree grows as the square root of the size.
        assert!((ours("max_in") / real("max_in") / scale.sqrt() - 1.0).abs() < 0.4, "{}", ours("max_in"));
    }
}

#[test]
fn a_release_larger_than_the_sketch_keeps_its_greatest_hub() {
    // A model of 1.2 million entities that all link to one hub.
    let body: String = (0..5000).map(|n| format!(":e{n} a :T ; :in :hub .\n")).collect();
    let mut model: Value = serde_json::from_str(&saved(&learn(&body))).unwrap();
    for star in model["stars"].as_array_mut().unwrap() {
        let key = if star["entities"] == 1 { "/links/0/1" } else { "/entities" };
        *star.pointer_mut(key).unwrap() = json!(1_200_000);
    }
    let options = Options::new().entities(1_200_001);
    let graph = load(model.to_string()).unwrap().plan(&options, &MimicOptions::new()).unwrap();
    let mut uses = HashMap::<Term, u64>::new();
    graph
        .triples()
        .filter(|t| t.predicate != rdf::TYPE)
        .for_each(|t| *uses.entry(t.object).or_default() += 1);
    assert!(uses.values().any(|&uses| uses > 1_190_000), "{uses:?}");
}

#[test]
fn literals_keep_their_ranges_lengths_and_share_of_distinct_values() {
    let triples = mimic(&learn(&people(200)), Method::Stars, 10_000);
    assert!(
        values(&triples, "#age").iter().all(|age| (20..70).contains(&age.value().parse::<u8>().unwrap()))
    );
    assert!(values(&triples, "#born").iter().all(|day| ("1990-03-10"..="1990-03-27").contains(&day.value())));
    let names = values(&triples, "#name");
    assert!(names.len() > 7000 && names.iter().all(|name| name.value().len() == "zq name 00000".len()));
    assert!(names.iter().collect::<HashSet<_>>().len() as f64 > 0.99 * names.len() as f64);

    let few = mimic(&learn(":a :id 1000 . :b :id 500000 . :c :id 900000 ."), Method::Stars, 300);
    assert_eq!(values(&few, "#id").iter().collect::<HashSet<_>>().len(), 300);
}

#[test]
fn no_name_or_text_of_the_source_reaches_the_model_or_the_graph() {
    let model =
        learn(&(people(200) + ":zqA a \"zq class\", [] ; :when \"zq\"^^xsd:date ; :own \"zq x\"^^:unit ."));
    assert!(!saved(&model).contains("zq"));
    for method in METHODS {
        let text = written(&model, method, &Options::new().entities(300), &Output::new());
        let text = String::from_utf8(text).unwrap();
        assert!(
            ["#zq", "\"zq ", "\"zq\"", "zq.example"].iter().all(|word| !text.contains(word)),
            "{method:?}"
        );
    }
}

#[test]
fn bytes_depend_on_the_seed_and_not_on_threads_parts_or_saving() {
    let model = learn(&people(200));
    let options = Options::new().entities(13_001);
    for method in [Method::Stars, Method::Bpbc] {
        let whole = written(&model, method, &options, &Output::new().threads(1));
        assert!(whole == written(&load(saved(&model)).unwrap(), method, &options, &Output::new().threads(5)));
        let part = |part| written(&model, method, &options, &Output::new().part(part, 3));
        assert!(whole == [1, 2, 3].map(part).concat());
    }
    let [one, other] = [1, 2].map(|seed| {
        let triples =
            parse(&written(&model, Method::Stars, &Options::new().entities(270).seed(seed), &Output::new()));
        triples.into_iter().filter(|t| t.predicate.as_str().ends_with("#knows")).collect::<HashSet<_>>()
    });
    assert!(one.intersection(&other).count() < one.len() / 4);
}

#[test]
fn the_model_depends_on_neither_syntax_nor_order() {
    let body = people(100);
    let lines: String = source(&body).iter().rev().map(|triple| format!("{triple} .\n")).collect();
    assert_eq!(saved(&Model::learn(&[Input::bytes("release.nt", lines)]).unwrap()), saved(&learn(&body)));
}

#[test]
fn a_plan_does_not_grow_with_the_graph() {
    let options = Options::new().entities(1_000_000_000_000);
    let part = Output::new().part(77_777_777, 1_000_000_000);
    let triples = parse(&written(&learn(&people(200)), Method::Stars, &options, &part));
    assert!((4000..7000).contains(&triples.len()));
    assert_is_set(&triples);
}

#[test]
fn odd_sources_give_sound_graphs() {
    let each = |count: usize, line: fn(usize) -> String| (0..count).map(line).collect::<String>();
    let sources = [
        ":a a :T .".to_owned(),
        ":a :p :a .".to_owned(),
        ":a :p \"\" .".to_owned(),
        "[] :p [ :q [] ] .".to_owned(),
        ":a a :A, :B, :C ; :p :b ; :q :b . :b :p :a . :A a :A .".to_owned(),
        ":a :p \"x\"^^xsd:datetime, \"INF\"^^xsd:double, \"<b/>\"^^rdf:HTML, \"P1D\"^^xsd:duration .".to_owned(),
        ":a :p 1, 01, 1.0, true, \"2001-01-01T00:00:00Z\"^^xsd:dateTime, \"2001-01-01T01:00:00\"^^xsd:dateTime ."
            .to_owned(),
        each(300, |n| format!(":hub :p :e{n} .")),
        each(300, |n| format!(":e{n} :p :h1, :h2 . :h1 :q :h2 .")),
        each(300, |n| format!(":e{n} :next :e{} .", n + 1)),
        each(100, |n| format!(":e{} :p :e{} .", n / 10, n % 10)),
    ];
    for body in sources {
        let model = load(saved(&learn(&body))).unwrap();
        for (method, count) in
            METHODS.into_iter().flat_map(|method| [(method, 1), (method, 50)]).chain([(Method::Stars, 8300)])
        {
            let triples = mimic(&model, method, count);
            assert_is_set(&triples);
            assert_eq!(entities(&triples), count, "{method:?} on {:.60}", body);
        }
    }
}

#[test]
fn a_version_1_model_still_opens_however_it_is_saved() {
    let pretty = format!("{:#}", serde_json::from_str::<Value>(STORED).unwrap()).replace('\n', "\r\n");
    let utf16 = format!("\u{feff}{pretty}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let packed = zstd::encode_all(STORED.as_bytes(), 1).unwrap();
    let graph = |bytes: Vec<u8>| mimic(&load(bytes).unwrap(), Method::Stars, 50);
    let clean = graph(STORED.into());
    let release = parse_as(RdfFormat::Turtle, include_bytes!("../data/model-v1/release.ttl"));
    assert_eq!(signatures(&clean), signatures(&release));
    for variant in [format!("\u{feff}{STORED}").into(), pretty.into(), utf16, packed] {
        assert_eq!(graph(variant), clean);
    }
}

#[test]
fn a_faulty_model_is_refused_with_the_place_and_the_cause() {
    let changed = |place: &str, value: Value| {
        let mut model: Value = serde_json::from_str(STORED).unwrap();
        *model.pointer_mut(place).unwrap() = value;
        model.to_string()
    };
    for (text, cause) in [
        (changed("/version", json!(3)), "this model has version 3"),
        (changed("/classes/0", json!("a> <b")), "classes[0]: this is not an absolute IRI"),
        (changed("/stars/1/classes", json!(99)), "stars[1]: there is no such class set"),
        (changed("/stars/0/entities", json!(-1)), "stars[0].entities"),
        (STORED[..200].to_owned(), "EOF"),
        (String::new(), "model.json"),
    ] {
        let error = load(text).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_model_with_a_number_changed_is_refused_or_gives_a_sound_graph() {
    let is_start =
        |&at: &usize| STORED.as_bytes()[at].is_ascii_digit() && b":,[".contains(&STORED.as_bytes()[at - 1]);
    let mut opened = 0;
    for (index, at) in (1..STORED.len()).filter(is_start).enumerate() {
        let rest = STORED[at..].trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        // The simplex methods would go on to fill a sketch of the greatest size, which is slow.
        let (method, large) = match at < STORED.find("simplices").unwrap() {
            true => (Method::Stars, "4000000000"),
            false => (METHODS[1 + index % 6], "300"),
        };
        let number = ["0", large, "2"][index % 3];
        let Ok(model) = load(format!("{}{number}{rest}", &STORED[..at])) else { continue };
        opened += 1;
        let graph = model.plan(&Options::new().entities(9), &MimicOptions::new().method(method)).unwrap();
        assert_is_set(&graph.triples().take(1000).collect::<Vec<_>>());
    }
    assert!(opened > 30);
}

#[test]
fn the_command_saves_a_model_and_a_failed_run_loses_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| kgsynth().current_dir(&folder).arg("mimic").args(line.split(' ')).assert();
    let read = |name: &str| fs::read(folder.path().join(name)).unwrap();
    for (name, body) in [("1.ttl", people(50)), ("2.ttl", people(60)), ("empty.ttl", String::new())] {
        turtle_file(folder.path(), name, &body);
    }
    turtle_file(folder.path(), "broken.ttl", ":a :b .");
    run("1.ttl 2.ttl --save-model m.json --entities 99 -o a.nt --threads 3").success();
    run("1.ttl 2.ttl --save-model n.json --threads 1").success().stdout("");
    run("--model m.json --entities 99 -o b.nt").success();
    assert!(read("a.nt") == read("b.nt") && read("m.json") == read("n.json"));

    let before = ["1.ttl", "m.json", "a.nt"].map(read);
    for (line, cause) in [
        ("broken.ttl 2.ttl --save-model m.json -o a.nt", "broken.ttl:"),
        ("1.ttl empty.ttl -o a.nt", "empty.ttl: this release has no triples"),
        ("1.ttl --save-model 1.ttl", "1.ttl"),
        ("1.ttl -o 1.ttl", "1.ttl"),
        ("1.ttl --save-model a.nt -o a.nt", "both the model and another output"),
        ("--model m.json --report m.json -o a.nt", "m.json"),
        ("--model 1.ttl -o a.nt", "1.ttl:1:"),
    ] {
        let said = String::from_utf8(run(line).code(2).get_output().stderr.clone()).unwrap();
        assert!(said.contains(cause), "{line}: {said}");
    }
    assert!(before == ["1.ttl", "m.json", "a.nt"].map(read));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 8);
}
