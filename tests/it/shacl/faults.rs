//! Shapes that are unsatisfiable, malformed, cyclic or past a limit.

use kgsynth::{ErrorKind, Input, NoteKind, Options, ShaclOptions, Shapes};

use super::{conforming, instances, load, plan, with};

const FINE: &str = ":Fine sh:targetClass :F ; sh:property [ sh:path :p ] .";

fn error(body: &str) -> String {
    plan(body, &Options::new().entities(10)).unwrap_err().to_string()
}

fn notes(body: &str) -> Vec<String> {
    plan(body, &Options::new().entities(10)).unwrap().notes().iter().map(ToString::to_string).collect()
}

#[test]
fn an_unsatisfiable_shape_is_named_with_its_clash() {
    let clashes = [
        ("sh:minCount 3 ; sh:maxCount 2", ["sh:minCount 3", "sh:maxCount 2"]),
        ("sh:minCount 1 ; sh:minInclusive 5 ; sh:maxInclusive 4", ["sh:minInclusive 5", "sh:maxInclusive 4"]),
        ("sh:minCount 3 ; sh:datatype xsd:boolean", ["3 distinct", "sh:datatype xsd:boolean"]),
        ("sh:minCount 1 ; sh:pattern '^a{5}$' ; sh:maxLength 4", ["sh:pattern", "sh:maxLength 4"]),
        ("sh:minCount 1 ; sh:class :B ; sh:nodeKind sh:Literal", ["sh:class :B", "sh:nodeKind sh:Literal"]),
        ("sh:minCount 1 ; sh:lessThan :p", ["sh:lessThan", ":p"]),
    ];
    for (constraints, words) in clashes {
        let message =
            error(&format!(":Bad sh:targetClass :A ; sh:property [ sh:path :p ; {constraints} ] ."));
        assert!(
            message.contains("#Bad is unsatisfiable") && words.iter().all(|w| message.contains(w)),
            "{message}"
        );
    }
}

#[test]
fn what_requires_an_unsatisfiable_shape_is_left_out_with_it() {
    let body = ":Bad sh:targetClass :A ; sh:property [ sh:path :p ; sh:minCount 2 ; sh:maxCount 1 ] .
        :Needy sh:targetClass :B ; sh:property [ sh:path :q ; sh:class :A ; sh:minCount 1 ] .
        :Free sh:targetClass :C ; sh:property [ sh:path :q ; sh:class :A ] .";
    let graph = plan(body, &Options::new().entities(10)).unwrap();
    let triples = conforming(body, &graph);
    assert_eq!(["A", "B", "C"].map(|class| instances(&triples, class)), [0, 0, 10]);
    let kinds: Vec<_> = graph.notes().iter().map(|note| note.kind).collect();
    assert_eq!(kinds, [NoteKind::Unsatisfiable, NoteKind::Unsatisfiable, NoteKind::LeftOut]);
    assert_eq!(plan(body, &Options::new().strict(true)).unwrap_err().kind(), ErrorKind::Unsatisfiable);
}

#[test]
fn malformed_value_constraints_and_undefined_lists_are_reported() {
    let cases = [
        ("sh:or :Elsewhere", "#Elsewhere> is not enforced: no input defines"),
        ("sh:nodeKind sh:Thing", "six node kinds"),
        ("sh:datatype 'xsd:date'", "not an IRI"),
        (r"sh:pattern '(a)\\1'", "backreferences are not supported; values match"),
        ("sh:hasValue <a/b>", "<https://example.org/base/a/b>: it is relative"),
        ("sh:datatype xsd:integer ; sh:pattern '^0[0-9]$'", "that all validators accept"),
        ("sh:minInclusive '2000'^^xsd:gYear", "that all validators accept"),
    ];
    for (constraint, words) in cases {
        let found = notes(&format!(":S sh:targetClass :A ; sh:property [ sh:path :q ; {constraint} ] ."));
        assert!(found.iter().any(|note| note.contains(words)), "{found:?}");
    }
}

#[test]
fn an_unsatisfiable_shape_without_targets_is_named() {
    let body = format!(
        "{FINE} :Fine sh:property [ sh:path :q ; sh:node :Bad ] .
         :Bad sh:property [ sh:path :r ; sh:minCount 2 ; sh:maxCount 1 ] ."
    );
    assert!(
        notes(&body)[0].contains("#Bad is unsatisfiable: no node meets sh:minCount 2"),
        "{:?}",
        notes(&body)
    );
}

#[test]
fn what_is_past_a_limit_of_the_search_is_not_called_unsatisfiable() {
    for constraints in [
        "sh:minCount 50000 ; sh:lessThanOrEquals :q ] , [ sh:path :q ; sh:minCount 1",
        "sh:minCount 2000 ; sh:nodeKind sh:BlankNode",
    ] {
        let message = error(&format!(":S sh:targetClass :A ; sh:property [ sh:path :p ; {constraints} ] ."));
        assert!(message.contains("reached its limit"), "{message}");
    }
    let classes: String =
        (0..300).map(|number| format!(":C{number} rdfs:subClassOf :C{} .", number + 1)).collect();
    assert!(error(&format!("{FINE} {classes}")).contains("limit of 256 superclasses"));
}

#[test]
fn extensions_and_unknown_terms_are_reported() {
    let found =
        notes(&format!("{FINE} :Fine sh:sparql [ sh:select 'SELECT $this {{}}' ] ; sh:NodeKind sh:IRI ."));
    assert!(found[0].ends_with("#Fine> is not enforced: it is not SHACL Core"), "{found:?}");
    assert!(found[1].starts_with("sh:NodeKind") && found[1].contains("sh:nodeKind?"), "{found:?}");
}

#[test]
fn the_namespace_may_be_in_capitals_and_counts_any_integer() {
    let text = "@prefix sh: <http://www.w3.org/ns/SHACL#> . <urn:S> a sh:NodeShape ; sh:targetClass <urn:A> ;
        sh:property [ sh:path <urn:x/p> ; sh:minCount '2'^^<http://www.w3.org/2001/XMLSchema#int> ] .";
    let shapes = Shapes::load(&[Input::bytes("paper.ttl", text)]).unwrap();
    let graph = shapes.plan(&Options::new().entities(5), &ShaclOptions::new()).unwrap();
    assert_eq!(with(&graph.triples().collect::<Vec<_>>(), "p").len(), 10);
    assert!(graph.notes()[0].to_string().contains("SHACL#"));
}

#[test]
fn malformed_shapes_are_errors_that_name_the_cause() {
    let cases = [
        (":A a owl:Class .", "no SHACL shapes"),
        (":S sh:targetClass :A ; sh:deactivated true .", "no active shape"),
        (":S sh:property [ sh:path :p ; sh:minCount -1 ] .", "not a whole number"),
        (":S sh:property [ sh:path :p ; sh:minCount 100001 ] .", "limit of 100000"),
        (":S sh:property [ sh:path :p, :q ] .", "second path"),
        (":S sh:property [ sh:path 'p' ] .", "not a SHACL path"),
        (":S sh:path _:loop . _:loop sh:inversePath _:loop .", "cyclic"),
        (":S sh:in _:loop . _:loop rdf:first 1 ; rdf:rest _:loop .", "cyclic"),
        (":S sh:targetNode <https://example.org/kg/E1> .", "another base"),
    ];
    for (body, cause) in cases {
        assert!(error(body).contains(cause), "{} for {body}", error(body));
    }
}

#[test]
fn bad_options_are_errors() {
    let shapes = load(FINE).unwrap();
    let options = [
        (ShaclOptions::new().count("Fien", 1), "the nearest is"),
        (ShaclOptions::new().optional(f64::NAN), "from 0 to 1"),
        (ShaclOptions::new().values("q", Input::bytes("list", "a")), "no property q"),
        (ShaclOptions::new().values("p", Input::bytes("list", "\n")), "is empty"),
    ];
    for (shacl, cause) in options {
        assert!(shapes.plan(&Options::new(), &shacl).unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn long_chains_and_cycles_of_shapes_end() {
    let links = [
        "sh:node :SNEXT",
        "sh:not [ sh:not :SNEXT ]",
        "sh:property [ sh:path :p ; sh:minCount 1 ; sh:node :SNEXT ]",
    ];
    for link in links {
        for last in [0, 3000] {
            let next = |number: usize| if number == 2999 { last } else { number + 1 };
            let shapes =
                (0..3000).map(|n| format!(":S{n} {} .\n", link.replace("NEXT", &next(n).to_string())));
            let body = format!("{FINE} :S0 sh:targetClass :A . {}", shapes.collect::<String>());
            let triples: Vec<_> = plan(&body, &Options::new().entities(4000)).unwrap().triples().collect();
            // A cycle through negation has no meaning in SHACL.
            assert_eq!(
                instances(&triples, "A") > 0,
                last > 0 || !link.contains("not"),
                "for {link} to {last}"
            );
        }
    }
}

#[test]
fn a_shape_that_negates_itself_is_left_out() {
    assert!(error(":S sh:targetClass :A ; sh:not :S .").contains("unsatisfiable"));
}
