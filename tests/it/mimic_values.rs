//! The values of `kgsynth mimic`: their rules, forms and frequencies, and that no subject has one twice.

use std::collections::{BTreeMap, HashSet};

use kgsynth::{Control, Graph, Input, LearnOptions, Method, MimicOptions, Model, NoteKind, Options};
use oxrdf::{LiteralRef, Term, Triple};
use oxsdatatypes::{DateTime, Duration};
use regex::Regex;
use serde_json::{Value, json};
use shards::Rng;

use crate::harness::{PREFIXES, assert_is_set, refuses, run, turtle_file};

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

/// Turtle with `line` for each number below `count`.
fn lines(count: u64, mut line: impl FnMut(u64, &mut Rng) -> String) -> String {
    let mut rng = Rng::new(7, 0);
    (0..count).map(|number| line(number, &mut rng) + "\n").collect()
}

fn word(length: u64, rng: &mut Rng) -> String {
    (0..length).map(|_| char::from(b'a' + rng.below(26) as u8)).collect()
}

/// The model, as it is saved.
fn learnt(body: &str, options: &LearnOptions) -> String {
    let (release, mut saved) = (Input::bytes("release.ttl", format!("{PREFIXES}{body}")), Vec::new());
    Model::learn_with_options(&[release], options, &Control::new()).unwrap().save(&mut saved).unwrap();
    String::from_utf8(saved).unwrap()
}

struct Mimic(Vec<Triple>);

impl Mimic {
    /// It has several layers, and spare entities.
    fn of(model: &str) -> Self {
        let model = Model::load(&Input::bytes("model.json", model.to_owned())).unwrap();
        let graph = model.plan(&Options::new().entities(15_001), &MimicOptions::new()).unwrap();
        let triples: Vec<_> = graph.triples().collect();
        assert_is_set(&triples);
        Self(triples)
    }

    fn like(body: &str) -> Self {
        Self::of(&learnt(body, &LearnOptions::new()))
    }

    /// Subjects, with the lexical forms or IRIs of their objects.
    fn pairs(&self, name: &str) -> Vec<(String, String)> {
        let text = |term: &Term| match term {
            Term::Literal(literal) => literal.value().to_owned(),
            other => other.to_string(),
        };
        let own = self.0.iter().filter(|triple| triple.predicate.as_str().rsplit('#').next() == Some(name));
        let pairs: Vec<_> = own.map(|triple| (triple.subject.to_string(), text(&triple.object))).collect();
        assert!(!pairs.is_empty(), "{name}");
        pairs
    }

    fn share(&self, name: &str, holds: impl Fn(&str) -> bool) -> f64 {
        let pairs = self.pairs(name);
        pairs.iter().filter(|pair| holds(&pair.1)).count() as f64 / pairs.len() as f64
    }

    /// The share of the values of `name` that stand in a relation to the value at the end of a path.
    fn related(&self, name: &str, path: &[&str], holds: impl Fn(&str, &str) -> bool) -> f64 {
        let steps: Vec<_> = path.iter().map(|step| BTreeMap::from_iter(self.pairs(step))).collect();
        let pairs = self.pairs(name);
        let test = |(subject, own): &(String, String)| {
            Some(holds(own, steps.iter().try_fold(subject, |at, step| step.get(at))?))
        };
        let results: Vec<bool> = pairs.iter().filter_map(test).collect();
        results.iter().filter(|&&holds| holds).count() as f64 / results.len() as f64
    }

    fn never_repeats(&self, name: &str) -> bool {
        let mut seen = HashSet::new();
        self.pairs(name).into_iter().all(|pair| seen.insert(pair.1))
    }
}

#[test]
fn equal_values_stay_equal_as_often_on_one_entity_and_across_a_link() {
    let mimic = Mimic::like(&lines(600, |n, rng| {
        let (name, other, code) = (word(9, rng), word(9, rng), 1000 + n);
        let (title, volume) = (if n % 5 < 2 { &name } else { &other }, if n < 300 { n / 100 } else { n / 4 });
        let year = 1950 + volume * 7 % 60;
        format!(
            ":p{n} a :Paper ; :name '{name}' ; :label '{name}'@en ; :title '{title}' ; :code {code} ; :key '{code}' ;
                :in :v{volume} ; :year {year} ; :other '{}' . :v{volume} a :Volume ; :year {year} .",
            word(9, rng)
        )
    }));
    let equal = |name, path: &[&str]| mimic.related(name, path, |a, b| a == b);
    assert_eq!(equal("label", &["name"]), 1.0);
    assert_eq!(equal("key", &["code"]), 1.0);
    assert!((equal("title", &["name"]) - 0.4).abs() < 0.03);
    assert!(equal("year", &["in", "year"]) > 0.99);
    assert_eq!(equal("other", &["name"]), 0.0);
    for name in ["name", "label", "title", "code", "key", "other"] {
        assert!(mimic.never_repeats(name), "{name}");
    }
}

#[test]
fn ordered_values_stay_in_order_and_as_close() {
    let mimic = Mimic::like(&lines(600, |n, rng| {
        let (day, hour, low) = (format!("20{:02}-03-1", n / 30), 10 + rng.below(8), rng.below(200));
        format!(
            ":t{n} a :Talk ; :start '{day}{0}T{hour}:00:00Z'^^xsd:dateTime ; :end '{day}{0}T{1}:30:00Z'^^xsd:dateTime ;
                :low {low}.5 ; :high {2}.75 ; :at :c{3} . :c{3} a :Meeting ; :opens '{day}0T08:00:00Z'^^xsd:dateTime .",
            rng.below(4), hour + rng.below(3), low + rng.below(300), n / 6
        )
    }));
    let time = |text: &str| text.parse::<DateTime>().unwrap();
    let number = |text: &str| text.parse::<f64>().unwrap();
    assert_eq!(mimic.related("start", &["end"], |a, b| time(a) < time(b)), 1.0);
    assert!(mimic.related("start", &["end"], |a, b| a[..10] == b[..10]) > 0.8);
    assert_eq!(mimic.related("low", &["high"], |a, b| number(a) < number(b)), 1.0);
    assert!(mimic.related("end", &["at", "opens"], |a, b| time(a) > time(b) && a[..4] == b[..4]) > 0.95);
}

#[test]
fn copies_among_several_values_leave_the_graph_a_set() {
    let mimic = Mimic::like(&lines(500, |n, _| {
        let tags = format!("'t{}', 't{}', 't{}'", n % 7, 7 + n % 5, 12 + n % 11);
        format!(":s{n} :tag {tags} ; :topic {tags}, 't{}' ; :next :s{} .", 30 + n % 3, (n + 35) % 500)
    }));
    let topics = HashSet::<_>::from_iter(mimic.pairs("topic"));
    let tags = mimic.pairs("tag");
    assert_eq!((tags.len(), topics.len()), (3 * 15_001, 4 * 15_001));
    assert!(tags.iter().filter(|tag| topics.contains(tag)).count() * 10 > tags.len() * 9);
}

#[test]
fn a_common_value_keeps_its_share() {
    let mimic = Mimic::like(&lines(1000, |n, rng| {
        let (fee, city) = if n % 5 < 3 { (250, "paris".into()) } else { (rng.below(5000), word(5, rng)) };
        format!(":s{n} :fee {fee} ; :city '{city}' .")
    }));
    assert!((mimic.share("fee", |fee| fee == "250") - 0.6).abs() < 0.03);
    let mut counts = BTreeMap::<String, u32>::new();
    mimic.pairs("city").into_iter().for_each(|pair| *counts.entry(pair.1).or_default() += 1);
    assert!(counts.values().max().unwrap().abs_diff(9000) < 450 && counts.len() > 5000);
}

/// Every private word has `zq` or `Ж` in it.
fn contacts() -> String {
    lines(400, |n, rng| {
        let (name, host, path) = (word(3 + n % 4, rng), word(4, rng), word(5, rng));
        let (country, status) = (
            ["zqDE", "zqDE", "zqDE", "zqFR"][n as usize % 4],
            ["zq open", "zq shut"][usize::from(n % 10 == 0)],
        );
        format!(
            "<https://zqhost.example/zqpeople/{:06}> a :Person ; :mail 'zq{name}@{host}zq.org' ; :sha '{:016x}{:016x}{:08x}' ;
                :plate 'ZQ{}-{:04}' ; :page 'https://zq{host}.example/{path}'^^xsd:anyURI ; :price '{}.{:02}'^^:usd ;
                :name 'Жук{}'@ru ; :about '{}'@zh ; :country :{country} ; :status '{status}' ; :owns <urn:zq:{name}-{n}> .
             <urn:zq:{name}-{n}> a :Thing .",
            n * 37, rng.bits(), rng.bits(), rng.bits() >> 32, word(1, rng).to_uppercase(), n * 7, 1 + rng.below(900), rng.below(100),
            ["ов", "ова", "овский"][n as usize % 3], "中文，".repeat(30 + n as usize % 9)
        )
    })
}

#[test]
fn texts_keep_their_forms_and_none_is_revealed() {
    let model = learnt(&contacts(), &LearnOptions::new());
    assert!(!model.to_lowercase().contains("zq") && model.is_ascii());
    let mimic = Mimic::of(&model);
    for (name, form) in [
        ("mail", r"^[a-z]{5,8}@[a-z]{6}\.[a-z]{3}$"),
        ("sha", "^[0-9a-f]{40}$"),
        ("plate", "^[A-Z]{3}-[0-9]{4}$"),
        ("page", r"^https://[a-z]{6}\.[a-z]{7}/[a-z]{5}$"),
        ("price", r"^[1-9][0-9]{0,2}\.[0-9]{2}$"),
        ("name", "^[А-Я][а-я]+$"),
        ("about", r"^\p{Han}{80,120}$"),
    ] {
        let form = Regex::new(form).unwrap();
        assert_eq!(mimic.share(name, |text| form.is_match(text)), 1.0, "{form}");
    }
    let source = contacts();
    let texts = HashSet::<&str>::from_iter(source.split('\'').skip(1).step_by(2));
    for name in ["mail", "sha", "page", "name", "about", "status"] {
        assert_eq!(mimic.share(name, |text| texts.contains(text)), 0.0, "{name}");
    }
    assert_eq!(mimic.share("country", |iri| iri.contains("zq")), 0.0);
    assert!(["mail", "sha", "plate"].iter().all(|name| mimic.never_repeats(name)));
}

#[test]
fn a_rare_form_is_not_in_the_model() {
    let body = lines(200, |n, _| format!(":s{n} :code 'AB-{n}' .")) + ":odd :code 'x~y^z' .";
    let model = learnt(&body, &LearnOptions::new());
    assert!(model.contains(r#""mark":"-""#) && !model.contains(['~', '^']));
}

#[test]
fn kept_properties_have_their_real_values_and_frequencies() {
    let model = learnt(&contacts(), &LearnOptions::new().keep(":country").keep("status"));
    assert_eq!(model.matches("zq").count(), 4);
    let mimic = Mimic::of(&model);
    for (name, value, share) in [
        ("country", "<https://example.org/t#zqDE>", 0.75),
        ("country", "<https://example.org/t#zqFR>", 0.25),
        ("status", "zq open", 0.9),
        ("status", "zq shut", 0.1),
    ] {
        assert!((mimic.share(name, |own| own == value) - share).abs() < 0.02, "{value}");
    }
}

#[test]
fn iris_keep_their_forms_by_class_and_all_differ() {
    let model = learnt(&contacts(), &LearnOptions::new().iri_forms(true));
    assert!(!model.contains("zq"));
    let mimic = Mimic::of(&model);
    let person = Regex::new(r"^<https://[a-z]{6}\.[a-z]{7}/[a-z]{8}/[0-9]{6}>$").unwrap();
    let thing = Regex::new("^<urn:[a-z]{2}:[a-z]{3,6}-[0-9]{1,3}>$").unwrap();
    for (entity, class) in mimic.pairs("type") {
        assert!(if class.contains("Person") { &person } else { &thing }.is_match(&entity), "{entity}");
    }
    let entities = ["type", "country"].map(|name| mimic.pairs(name));
    let all = entities[0].iter().map(|pair| &pair.0).chain(entities[1].iter().map(|pair| &pair.1));
    assert_eq!(HashSet::<_>::from_iter(all).len(), 15_001);
}

#[test]
fn the_command_names_the_property_that_was_likely_meant() {
    let folder = tempfile::tempdir().unwrap();
    turtle_file(folder.path(), "real.ttl", &contacts());
    refuses(
        &folder,
        "mimic real.ttl --keep contry -o kg.nt",
        "the nearest is <https://example.org/t#country>",
    );
    run(&folder, "mimic real.ttl --keep country --keep status --iri-forms --entities 50 -o kg.nt").success();
    let graph = std::fs::read_to_string(folder.path().join("kg.nt")).unwrap();
    assert!(graph.contains("#zqDE>") && graph.contains("zq open") && graph.contains("<urn:"));
}

#[test]
fn faulty_rules_and_forms_are_refused_with_their_place() {
    let body = contacts() + &lines(50, |n, _| format!(":s{n} :a {n} ; :b {n} ; :c {} .", n + 2));
    let model: Value = serde_json::from_str(&learnt(&body, &LearnOptions::new().iri_forms(true))).unwrap();
    for (place, value, cause) in [
        ("/rules/equal/0/between/own", json!(99), "rules.equal[0]: there is no such attribute"),
        ("/rules/ordered/0/gaps", json!([1.0]), "rules.ordered[0]: there must be two gaps"),
        ("/iri_forms/0/form/0", json!({"mark": ">"}), "iri_forms[0]: this is not the form of an IRI"),
        ("/attributes/0/bands/0/range", json!({"form": []}), "attributes[0]: bands[0]: this is not a form"),
    ] {
        let mut model = model.clone();
        *model.pointer_mut(place).unwrap() = value;
        let error = Model::load(&Input::bytes("model.json", model.to_string())).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
