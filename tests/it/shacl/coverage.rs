//! Satisfiable shapes are used, in all their branches, and in the way that their authors meant.

use std::collections::{BTreeMap, BTreeSet};

use kgsynth::{Input, NoteKind, Options, ShaclOptions};
use oxrdf::{Term, Triple};

use super::validator::text;
use super::{conforming, instances, load, plan, with};

fn strict(body: &str) -> Vec<Triple> {
    conforming(body, &plan(body, &Options::new().entities(300).strict(true)).unwrap())
}

fn property(constraints: &str) -> String {
    format!(":S sh:targetClass :C ; sh:property [ sh:path :p ; sh:minCount 1 ; {constraints} ] .")
}

#[test]
fn an_abstract_class_is_met_by_its_subclasses() {
    let class = |name: &str, rest: &str| format!(":{name} a owl:Class, sh:NodeShape ; {rest} .");
    let no_instance =
        |name: &str| format!("sh:property [ sh:path rdf:type ; sh:not [ sh:hasValue :{name} ] ]");
    let triples = strict(
        &[
            class("Asset", &no_instance("Asset")),
            class("Vehicle", &format!("rdfs:subClassOf :Asset ; {}", no_instance("Vehicle"))),
            class("Van", "rdfs:subClassOf :Vehicle"),
            class("Shed", "rdfs:subClassOf :Asset"),
            class("Lease", "sh:property [ sh:path :of ; sh:class :Asset ; sh:minCount 1 ]"),
        ]
        .concat(),
    );
    assert!(["Van", "Shed", "Lease"].iter().all(|class| instances(&triples, class) > 10));
    assert_eq!(with(&triples, "subClassOf").len(), 3);
}

#[test]
fn a_path_leads_through_links_to_the_entities_that_exist_anyway() {
    for inverse in
        ["", ":T sh:targetClass :Tap ; sh:property [ sh:path [ sh:inversePath :p ] ; sh:maxCount 1 ] ."]
    {
        let triples = strict(&format!(
            "{} :S sh:property [ sh:path (:p rdf:type) ; sh:in (:Tap :Drain) ] .
             :T sh:targetClass :Tap . :D sh:targetClass :Drain . {inverse}",
            property("sh:maxCount 1")
        ));
        let typed: BTreeSet<String> =
            with(&triples, "type").iter().map(|it| it.subject.to_string()).collect();
        assert!(with(&triples, "p").iter().all(|link| typed.contains(&link.object.to_string())));
    }
}

#[test]
fn the_only_instance_of_a_class_is_linked_to() {
    let triples = strict(&format!(
        "{} :R sh:targetClass :Root . :One sh:targetNode :Root ;
           sh:property [ sh:path [ sh:inversePath rdf:type ] ; sh:minCount 1 ; sh:maxCount 1 ] .",
        property("sh:class :Root")
    ));
    assert_eq!((instances(&triples, "Root"), with(&triples, "p").len()), (1, 299));
}

#[test]
fn every_branch_is_taken() {
    let names = ["a", "b", "c", "d", "e"];
    let needs = |name: &str| format!("[ sh:path :{name} ; sh:minCount 1 ]");
    let [a, b, c, d, e] = names.map(needs);
    for constraint in [
        "sh:property [ sh:path [ sh:alternativePath (:a :b :c :d :e) ] ; sh:maxCount 1 ]".to_owned(),
        format!("sh:xone ({a} [ sh:xone ({b} {c}) ] [ sh:or ({d} {e}) ])"),
    ] {
        let body = format!(":S sh:targetClass :C ; {constraint} .");
        let triples = strict(&body);
        assert!(names.iter().all(|name| !with(&triples, name).is_empty()), "{constraint}");
    }
    let datatypes = ["string", "integer", "date", "boolean", "decimal", "anyURI", "time"];
    let branches =
        datatypes.map(|name| format!("[ sh:datatype xsd:{name} ; sh:minLength 1 ; sh:nodeKind sh:Literal ]"));
    let triples = strict(&property(&format!("sh:xone ({})", branches.join(" "))));
    let used = with(&triples, "p").into_iter().map(|triple| match &triple.object {
        Term::Literal(literal) => literal.datatype().as_str(),
        other => panic!("{other}"),
    });
    assert_eq!(used.collect::<BTreeSet<_>>().len(), datatypes.len());
}

#[test]
fn a_branch_that_needs_a_blank_node_is_taken_and_nothing_is_added_to_fail_it() {
    let either = "sh:xone ([ sh:nodeKind sh:IRI ]
        [ sh:nodeKind sh:BlankNode ; sh:property [ sh:path :phone ; sh:minCount 1 ; sh:datatype xsd:string ] ])";
    for body in [property(either), property(either).replacen("sh:minCount 1 ;", "", 1)] {
        let triples = strict(&body);
        let blank = with(&triples, "p").iter().filter(|triple| triple.object.is_blank_node()).count();
        assert!(blank > 0 && blank < with(&triples, "p").len());
        assert!(with(&triples, "phone").iter().all(|triple| triple.subject.is_blank_node()));
    }
}

#[test]
fn the_listed_subjects_of_a_predicate_get_it() {
    let triples = strict(":S sh:targetSubjectsOf :seals ; sh:in (:mayor :clerk) . :T sh:targetClass :C .");
    assert_eq!(
        with(&triples, "seals").iter().map(|it| it.subject.to_string()).collect::<BTreeSet<_>>().len(),
        2
    );
}

#[test]
fn a_pattern_that_cannot_be_read_costs_only_its_property() {
    let body = format!(
        "{} :S sh:property [ sh:path :q ; sh:pattern '[a' ], [ sh:path :r ; sh:pattern '^{{a}}$' ] .",
        property("")
    );
    let graph = plan(&body, &Options::new().strict(true)).unwrap();
    let triples: Vec<_> = graph.triples().collect();
    assert!(with(&triples, "q").is_empty() && text(&with(&triples, "r")[0].object) == "{a}");
    assert!(graph.notes().iter().any(|note| note.reason.contains("never closed")));
}

#[test]
fn each_sparql_constraint_is_named_and_report_terms_are_known() {
    let body = ":S sh:targetClass :C ; sh:sparql [ sh:message 'Too late' ; sh:select 'SELECT $this {}' ],
        [ sh:select 'SELECT ?other {}' ], [ sh:deactivated true ] . :report sh:conforms true ; sh:result [] .";
    let graph = plan(body, &Options::new()).unwrap();
    let said: Vec<_> = graph.notes().iter().map(|note| (note.kind, note.subject.as_str())).collect();
    let subjects = ["SELECT ?other {}", "Too late"]
        .map(|it| format!("the sh:sparql constraint {it:?} of <https://example.org/t#S>"));
    assert_eq!(said, subjects.each_ref().map(|subject| (NoteKind::NotEnforced, subject.as_str())));
}

#[test]
fn no_subject_gets_two_spellings_of_one_value() {
    let typed = |datatype: &str| {
        format!(
            ":S sh:property [ sh:path :p ; sh:qualifiedMinCount 2 ; sh:qualifiedValueShape
            [ sh:datatype xsd:{datatype} ; sh:minInclusive 1 ; sh:maxInclusive 5 ; sh:maxLength 1 ] ] ."
        )
    };
    let listed = ShaclOptions::new().values("p", Input::bytes("list", "1.5\n1.50\n2\n2.0\n3"));
    for (body, options) in [
        (property("sh:minCount 2 ; sh:datatype xsd:decimal"), listed),
        (property("sh:minCount 2 ; sh:in (1 01 1.0 2)"), ShaclOptions::new()),
        (property("") + &typed("decimal") + &typed("integer"), ShaclOptions::new()),
    ] {
        let triples =
            conforming(&body, &load(&body).unwrap().plan(&Options::new().entities(300), &options).unwrap());
        let mut seen = BTreeMap::new();
        for triple in with(&triples, "p") {
            let value = text(&triple.object).parse::<f64>().unwrap().to_bits();
            assert_eq!(seen.insert((triple.subject.to_string(), value), ()), None, "{body}");
        }
        assert!(seen.len() >= 600);
    }
}
