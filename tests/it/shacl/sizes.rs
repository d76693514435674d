//! Sizes, sharing, optional properties and realism.

use std::collections::{HashMap, HashSet};

use kgsynth::{Graph, Input, NoteKind, Options, ShaclOptions, Shapes};
use oxrdf::Triple;

use super::{EXAMPLE, broken, conforming, instances, load, plan, text, with};
use crate::harness::assert_is_set;

fn example(options: Options, shacl: ShaclOptions) -> Vec<Triple> {
    Shapes::example().unwrap().plan(&options.strict(true), &shacl).unwrap().triples().collect()
}

fn subjects(triples: &[Triple]) -> usize {
    triples.iter().map(|triple| &triple.subject).collect::<HashSet<_>>().len()
}

fn misses_size(graph: &Graph) -> bool {
    graph.notes().iter().any(|note| note.kind == NoteKind::SizeNotReached)
}

#[test]
fn entities_are_exact() {
    for entities in [0, 1, 7, 100, 4001] {
        let triples = conforming(EXAMPLE, &plan(EXAMPLE, &Options::new().entities(entities)).unwrap());
        assert_eq!(subjects(&triples) as u64, entities);
    }
}

#[test]
fn triples_are_within_a_hundredth_with_or_without_entities() {
    for entities in [None, Some(9000), Some(22_000)] {
        let options = entities.into_iter().fold(Options::new().triples(100_000), Options::entities);
        let triples = example(options, ShaclOptions::new());
        assert_is_set(&triples);
        assert!(triples.len().abs_diff(100_000) <= 1000, "{} with {entities:?}", triples.len());
        assert!(entities.is_none_or(|entities| subjects(&triples) as u64 == entities));
    }
}

#[test]
fn the_greatest_sizes_are_planned_at_once() {
    let most = 1_000_000_000_000_000;
    for options in [Options::new().triples(most), Options::new().entities(most)] {
        assert!(plan(EXAMPLE, &options.strict(true)).unwrap().triples().next().is_some());
    }
}

#[test]
fn a_count_sets_one_shape_and_the_rest_follow() {
    let triples = example(Options::new(), ShaclOptions::new().count("BookShape", 500));
    assert_eq!(instances(&triples, "Book"), 500);
    assert!(instances(&triples, "Person") >= 100);
    let counts = ShaclOptions::new().count("schema:Person", 3).count(":AddressShape", 11).count("Review", 0);
    let triples = example(Options::new().entities(400), counts);
    let found =
        (instances(&triples, "Person"), with(&triples, "streetAddress").len(), instances(&triples, "Review"));
    assert_eq!((found, subjects(&triples)), ((3, 11, 0), 400));
}

#[test]
fn sizes_that_cannot_be_met_are_noted() {
    let body = ":S sh:targetClass :A ; sh:pattern '^urn:a:[0-9]{2}$' ; sh:property [ sh:path :p ] .";
    let graph = plan(body, &Options::new().entities(500)).unwrap();
    assert_eq!((instances(&conforming(body, &graph), "A"), misses_size(&graph)), (100, true));
    let body = ":S sh:targetClass :A ; sh:property [ sh:path :p ; sh:class :B ; sh:minCount 9 ] .";
    let graph = plan(body, &Options::new().entities(3)).unwrap();
    assert_eq!((subjects(&conforming(body, &graph)), misses_size(&graph)), (10, true));
}

#[test]
fn optional_properties_follow_the_probability_and_all_get_used() {
    for (probability, awards) in [(0.0, 0..=0), (0.001, 1..=1), (0.25, 99..=101), (1.0, 400..=400)] {
        let triples = example(Options::new(), ShaclOptions::new().count("Book", 400).optional(probability));
        let honoured: HashSet<_> = with(&triples, "award").iter().map(|triple| &triple.subject).collect();
        assert!(awards.contains(&honoured.len()), "at {probability}");
        assert_eq!(with(&triples, "vatID").is_empty(), probability == 0.0);
    }
}

#[test]
fn entities_are_shared_with_skewed_degrees() {
    let triples = example(Options::new().entities(10_000), ShaclOptions::new());
    let mut degrees = HashMap::<_, usize>::new();
    with(&triples, "author").iter().for_each(|triple| *degrees.entry(&triple.object).or_default() += 1);
    let (most, mean) = (degrees.values().max().unwrap(), degrees.values().sum::<usize>() / degrees.len());
    assert!(mean >= 2 && *most > 10 * mean, "the most is {most} and the mean {mean}");
    assert!(degrees.len() > instances(&triples, "Person") * 9 / 10);
}

#[test]
fn names_pick_datatypes_and_a_person_is_of_one_piece() {
    let body = ":S sh:targetClass :Person ; sh:property [ sh:path :givenName ], [ sh:path :email ],
        [ sh:path :gender ; sh:in ( :Male :Female :Other ) ], [ sh:path :birthDate ] .";
    let graph =
        load(body).unwrap().plan(&Options::new().entities(300), &ShaclOptions::new().optional(1.0)).unwrap();
    let triples = conforming(body, &graph);
    let [names, emails, genders, births] =
        ["givenName", "email", "gender", "birthDate"].map(|p| with(&triples, p));
    let mut gender_of = HashMap::new();
    for person in 0..300 {
        let (name, gender) = (text(&names[person].object), &genders[person].object);
        assert!(text(&emails[person].object).starts_with(&name.to_lowercase()));
        assert_eq!(*gender_of.entry(name).or_insert(gender), gender);
        assert!(births[person].object.to_string().ends_with("#date>"));
    }
}

#[test]
fn a_list_supplies_the_values_that_the_shapes_allow() {
    let lists = ShaclOptions::new()
        .values("genre", Input::bytes("genres", "Noir\n\"Quoted\" <&>\n\n"))
        .values("schema:numberOfPages", Input::bytes("pages", "3\n300\nmany"));
    let graph = Shapes::example().unwrap().plan(&Options::new().entities(200), &lists).unwrap();
    let triples = conforming(EXAMPLE, &graph);
    let values =
        |name| with(&triples, name).iter().map(|triple| text(&triple.object)).collect::<HashSet<_>>();
    assert_eq!(values("genre"), HashSet::from(["Noir", "\"Quoted\" <&>"]));
    assert_eq!(values("numberOfPages"), HashSet::from(["300"]));
    assert!(graph.notes()[0].to_string().contains("2 of its 3 values"), "{:?}", graph.notes());
}

#[test]
fn violations_are_the_share_asked_for() {
    for (rate, count) in [(0.001, 1), (0.1, 100), (0.9, 900)] {
        assert_eq!(broken(EXAMPLE, &Options::new().entities(1000).strict(true), rate).len(), count);
    }
}
