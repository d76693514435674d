//! Ontologies that are inconsistent, or that say something kgsynth cannot follow.

use std::collections::BTreeSet;

use kgsynth::{ErrorKind, NoteKind, Options, OwlOptions};

use crate::facts::{Facts, ontology};
use crate::harness::{refuses, run, turtle_file};

const SWRL: &str = "@prefix swrl: <http://www.w3.org/2003/11/swrl#> .
    :x a swrl:Variable . :y a swrl:Variable . :z a swrl:Variable .";

fn facts(body: &str) -> Facts {
    Facts::owl(body, Options::new().entities(150).triples(900), OwlOptions::new())
}

fn on(property: &str, rest: &str) -> String {
    format!("[ a owl:Restriction ; owl:onProperty {property} ; owl:{rest} ]")
}

/// Each atom is a class and a variable, or a property and two arguments.
fn rule(body: &[&str], head: &[&str]) -> String {
    let atom = |text: &&str| match text.split(' ').collect::<Vec<_>>()[..] {
        ["<", a, b] => format!("[ a swrl:BuiltinAtom ; swrl:builtin :lessThan ; swrl:arguments ({a} {b}) ]"),
        [class, a] => format!("[ swrl:classPredicate {class} ; swrl:argument1 {a} ]"),
        [property, a, b] => {
            format!("[ swrl:propertyPredicate {property} ; swrl:argument1 {a} ; swrl:argument2 {b} ]")
        }
        _ => panic!("{text}"),
    };
    let [body, head] = [body, head].map(|atoms| atoms.iter().map(atom).collect::<Vec<_>>().join(" "));
    format!("[] a swrl:Imp ; swrl:body ({body}) ; swrl:head ({head}) .")
}

#[test]
fn a_union_above_a_cycle_of_existentials_is_satisfiable() {
    let body = format!(
        ":Step rdfs:subClassOf [ owl:unionOf ({} {}) ] . :Bid rdfs:subClassOf :Step, {} . :Ask rdfs:subClassOf :Step, {} .",
        on(":by", "someValuesFrom :Firm"),
        on(":for", "someValuesFrom :Fund"),
        on(":answers", "someValuesFrom :Ask"),
        on(":follows", "someValuesFrom :Bid")
    );
    let facts = facts(&body);
    assert!(!facts.typed("Bid").is_empty() && !facts.pairs("answers").is_empty(), "{:?}", facts.notes);
}

#[test]
fn an_individual_without_a_model_costs_only_those_tied_to_it() {
    let body = format!(
        ":Crowd rdfs:subClassOf {} . :mob a :Crowd ; :meetsAt :square . :meetsAt a owl:ObjectProperty .
         :Stall rdfs:subClassOf {} . :Tram rdfs:subClassOf {}, {} . :green a :Line . :Line a owl:Class .",
        on(":member", "minCardinality 50000"),
        on(":standsOn", "hasValue :square"),
        on(":runsOn", "hasValue :green"),
        on(":runsOn", "maxQualifiedCardinality 1 ; owl:onClass :Line"),
    );
    let facts = facts(&body);
    assert!(
        facts.notes.iter().any(|note| note.kind == NoteKind::NotEnforced && note.subject.contains("mob"))
    );
    assert!(facts.triples.iter().flatten().all(|name| name != "mob" && name != "square"));
    let (trams, lines) = (facts.typed("Tram"), facts.typed("Line"));
    assert!(facts.objects("runsOn").contains("green"));
    assert!(!facts.pairs("runsOn").iter().any(|(tram, line)| trams.contains(tram) && lines.contains(line)));
}

#[test]
fn nothing_is_written_that_an_unknown_facet_or_the_top_property_could_forbid() {
    let odd = "[ owl:onDatatype xsd:string ; owl:withRestrictions ([ xsd:pattern '(?=a)b' ]) ]";
    let facts = facts(&format!(
        ":A a owl:Class . :B a owl:Class . :link a owl:ObjectProperty . :code rdfs:range {odd} .
         :other rdfs:range xsd:string, [ owl:datatypeComplementOf {odd} ] . :Tyrant rdfs:subClassOf {} .",
        on("owl:topObjectProperty", "allValuesFrom :A")
    ));
    assert!(
        facts.pairs("code").is_empty() && facts.pairs("other").is_empty() && facts.typed("Tyrant").is_empty()
    );
    assert!(!facts.pairs("link").is_empty() && facts.has_note(&["not enforced", "look-around"]));
}

#[test]
fn inconsistencies_are_named_by_the_statements_that_clash() {
    let padding = ":X rdfs:subClassOf :Y . :spare a :X .";
    for (body, statements) in [
        (
            ":Bus owl:hasKey (:number) . :a a :Bus ; :number 7 . :b a :Bus ; :number 07 ; owl:differentFrom :a .",
            6,
        ),
        (
            ":Seat owl:hasKey (:in) . :a a :Seat, :L ; :in :r . :b a :Seat, :R ; :in :r . :L owl:disjointWith :R .",
            8,
        ),
        (
            ":id a owl:DatatypeProperty, owl:InverseFunctionalProperty . :a :id 1 . :b :id 1 ; owl:differentFrom :a .",
            4,
        ),
        (":size a owl:FunctionalProperty . :a :size 1, 2 .", 3),
        (":p rdfs:domain :L . :q rdfs:range :R . :L owl:disjointWith :R . :a :p :b . :b :q :a .", 5),
        (":a owl:sameAs :b ; owl:differentFrom :b .", 2),
    ] {
        let error = ontology(&format!("{padding} {body}")).unwrap_err();
        let said = error.to_string();
        assert_eq!(error.kind(), ErrorKind::Unsatisfiable, "{said}");
        assert_eq!(said.lines().filter(|line| line.starts_with("  ")).count(), statements, "{said}");
        assert!(said.contains("--ignore-individuals") && !said.contains("spare"), "{said}");
    }
    let said = ontology(":A a owl:Class . owl:Thing rdfs:subClassOf owl:Nothing .").unwrap_err().to_string();
    assert!(said.contains("owl:Thing rdfs:subClassOf owl:Nothing") && !said.contains("--ignore"), "{said}");
}

#[test]
fn the_graph_does_not_put_individuals_with_one_key_into_its_class() {
    let body = format!(
        ":Bus owl:hasKey (:number) . :a :number 7 . :b :number 7 ; owl:differentFrom :a . :drives rdfs:range :Bus .
         :Driver rdfs:subClassOf {} . :Guard rdfs:subClassOf {} .",
        on(":drives", "hasValue :a"),
        on(":drives", "hasValue :b")
    );
    let facts = facts(&body);
    assert!(!["a", "b"].iter().all(|bus| facts.objects("drives").contains(bus)));
}

#[test]
fn individuals_can_be_ignored() {
    let folder = tempfile::tempdir().unwrap();
    let body = format!(
        ":L owl:disjointWith :R . :pole a :L, :R . :Kite rdfs:subClassOf {} . :tiedTo rdfs:range :L .",
        on(":tiedTo", "hasValue :pole")
    );
    turtle_file(folder.path(), "o.ttl", &body);
    refuses(&folder, "owl o.ttl -o kg.nt", "--ignore-individuals");
    run(&folder, "owl o.ttl -o kg.nt --ignore-individuals --check --strict").success();
}

#[test]
fn a_clash_within_the_ontology_is_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    turtle_file(
        folder.path(),
        "o.ttl",
        ":Map a owl:Class ; :legend 'Roads'@en . :legend rdfs:range xsd:string .",
    );
    let said = run(&folder, "owl o.ttl -o kg.nt --check").success().get_output().stderr.clone();
    assert!(String::from_utf8_lossy(&said).contains("no fault of the graph"));
    run(&folder, "check kg.nt --ontology o.ttl").success();
    turtle_file(folder.path(), "bad.ttl", ":atlas :legend 5 .");
    run(&folder, "check bad.ttl --ontology o.ttl").code(1);
}

#[test]
fn ranges_that_exclude_each_other_are_named() {
    assert!(
        facts(":A a owl:Class . :p rdfs:range xsd:date, xsd:boolean .")
            .has_note(&["xsd:date", "xsd:boolean"])
    );
}

#[test]
fn a_rule_costs_the_least_that_stops_it() {
    let unused = |facts: &Facts| {
        let all = ["touches", "within", "contains", "shuns", "cost", "owns"].into_iter();
        BTreeSet::from_iter(all.filter(|property| facts.pairs(property).is_empty()))
    };
    let base = format!(
        "{SWRL} :Area a owl:Class . :within rdfs:subPropertyOf :touches ; owl:inverseOf :contains .
         :shuns a owl:ObjectProperty . :owns a owl:ObjectProperty . :cost rdfs:range xsd:integer ."
    );
    let forbids = base.clone() + &rule(&[":touches :x :y", ":shuns :x :y"], &["owl:Nothing :x"]);
    let found = facts(&forbids);
    assert_eq!(unused(&found), ["shuns"].into());
    assert!(found.has_note(&["shuns", "touches(?x, ?y) ^ shuns(?x, ?y) -> Nothing(?x)"]));

    let two_ways = base.clone() + &rule(&[":owns :x :y", ":shuns :x :y"], &["owl:Nothing :x"]);
    for property in ["owns", "shuns"] {
        let weighted =
            Facts::owl(&two_ways, Options::new(), OwlOptions::new().relation_weight(property, 0.0));
        assert_eq!(unused(&weighted), [property].into());
    }

    let cheap = base.clone() + &rule(&[":Area :x", ":cost :x :z", "< :z 10"], &[":Bargain :x"]);
    assert_eq!(unused(&facts(&cheap)), [].into());
    assert_eq!(unused(&facts(&(cheap + ":Bargain owl:disjointWith :Area ."))), ["cost"].into());

    // The ontology's own facts fill one premise, so leaving that one out would not be enough.
    let stated = base + ":a :shuns :b ." + &rule(&[":shuns :x :y", ":owns :z :z"], &["owl:Nothing :z"]);
    assert_eq!(unused(&facts(&stated)), ["owns"].into());
}

#[test]
fn a_rule_about_classes_alone_costs_a_class() {
    let body = format!("{SWRL} :Cat a owl:Class . :Mouse a owl:Class . :sees a owl:ObjectProperty .");
    let facts = facts(&(body + &rule(&[":Cat :x", ":Mouse :y"], &["owl:Nothing :y"])));
    assert!(facts.typed("Cat").is_empty() != facts.typed("Mouse").is_empty());
}
