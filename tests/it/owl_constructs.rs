//! One test for each kind of axiom. Each runs at a size where every entity is reasoned about, and at one
//! where entities share cells.

use std::collections::{BTreeMap, BTreeSet};

use kgsynth::{ErrorKind, Options, OwlOptions};

use crate::facts::{Facts, ontology};

fn each(body: &str, check: impl Fn(&Facts)) {
    for entities in [120, 1500] {
        let size = Options::new().entities(entities).triples(entities * 5).seed(entities);
        check(&Facts::owl(body, size, OwlOptions::new()));
    }
}

fn on(property: &str, rest: &str) -> String {
    format!("[ a owl:Restriction ; owl:onProperty {property} ; owl:{rest} ]")
}

#[track_caller]
fn assert_apart(a: &BTreeSet<&str>, b: &BTreeSet<&str>) {
    assert!(!a.is_empty() && !b.is_empty(), "one side is unused");
    assert_eq!(a.intersection(b).next(), None);
}

const APART: &str = ":A a owl:Class . :B a owl:Class . :C a owl:Class . :p a owl:ObjectProperty .
    [] a owl:AllDisjointClasses ; owl:members (:A :B :C) .";

#[test]
fn an_rdfs_vocabulary_needs_no_owl() {
    let body = ":A a rdfs:Class . :B a rdfs:Class .
        :p a rdf:Property ; rdfs:domain :A ; rdfs:range :B . :name a rdf:Property ; rdfs:range rdfs:Literal .";
    each(body, |facts| {
        assert!(!facts.pairs("p").is_empty() && facts.subjects("p").is_subset(&facts.typed("A")));
        assert!(facts.objects("p").is_subset(&facts.typed("B")));
        assert!(!facts.pairs("name").is_empty() && facts.literals >= facts.pairs("name").len());
    });
}

#[test]
fn several_domains_mean_all_and_a_union_means_any() {
    let body = format!(
        "{APART} :D a owl:Class . :E a owl:Class . :F rdfs:subClassOf :D, :E .
         :G rdfs:subClassOf :D ; owl:disjointWith :E .
         :p rdfs:domain :D, :E ; rdfs:range [ owl:unionOf (:A :B) ] ."
    );
    each(&body, |facts| {
        assert_apart(&facts.subjects("p"), &facts.typed("G"));
        assert!(facts.typed("F").is_subset(&facts.subjects("p")));
        assert_apart(&facts.objects("p"), &facts.typed("C"));
        assert!(["A", "B"].iter().all(|class| !facts.objects("p").is_disjoint(&facts.typed(class))));
    });
}

#[test]
fn only_most_specific_types_are_written() {
    let body = ":B rdfs:subClassOf :A . :C rdfs:subClassOf :B . :D a owl:Class . :E a owl:Class .
        :X rdfs:subClassOf :Y . :Y rdfs:subClassOf :X .";
    let facts = Facts::owl(body, Options::new().entities(900), OwlOptions::new().types_per_entity(2.0));
    for (above, below) in [("A", "B"), ("A", "C"), ("B", "C"), ("X", "Y")] {
        assert!(facts.typed(above).is_disjoint(&facts.typed(below)));
    }
    assert!(!facts.typed("C").is_empty());
}

#[test]
fn implied_edges_are_not_written() {
    let body = ":A a owl:Class . :near a owl:SymmetricProperty . :self a owl:ReflexiveProperty .
        :child owl:inverseOf :parent .";
    each(body, |facts| {
        for (forth, back) in [("near", "near"), ("child", "parent")] {
            let (forth, back) = (facts.pairs(forth), facts.pairs(back));
            assert!(!forth.is_empty() && forth.iter().all(|&(a, b)| !back.contains(&(b, a))));
        }
        assert!(!facts.pairs("self").is_empty() && facts.pairs("self").iter().all(|(a, b)| a != b));
    });
}

#[test]
fn satisfiable_mixes_of_characteristics_are_generated() {
    let body = ":p a owl:AsymmetricProperty, owl:FunctionalProperty .
        :q a owl:AsymmetricProperty, owl:InverseFunctionalProperty .
        :r a owl:TransitiveProperty, owl:FunctionalProperty . :A a owl:Class .";
    each(body, |facts| {
        assert_eq!(facts.pairs("p").len(), facts.subjects("p").len());
        assert_eq!(facts.pairs("q").len(), facts.objects("q").len());
        assert_eq!(facts.pairs("r").len(), facts.subjects("r").len());
        assert_apart(&facts.subjects("r"), &facts.objects("r"));
        for pairs in [facts.pairs("p"), facts.pairs("q")] {
            assert!(!pairs.is_empty() && pairs.iter().all(|&(a, b)| !pairs.contains(&(b, a))));
        }
    });
}

#[test]
fn contradictory_characteristics_name_the_property() {
    for pair in ["ReflexiveProperty, owl:IrreflexiveProperty", "SymmetricProperty, owl:AsymmetricProperty"] {
        let error = ontology(&format!(":A a owl:Class . :odd a owl:{pair} .")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsatisfiable);
        assert!(error.to_string().contains("test.ttl") && error.to_string().contains("#odd"), "{error}");
    }
}

#[test]
fn a_subproperty_inherits_neither_transitivity_nor_symmetry() {
    let body = ":up a owl:TransitiveProperty, owl:SymmetricProperty . :A a owl:Class .
        :p rdfs:subPropertyOf :up ; a owl:AsymmetricProperty .";
    each(body, |facts| assert!(!facts.pairs("p").is_empty()));
}

#[test]
fn many_chains_over_one_property_keep_its_closure_small() {
    let body = ":Person a owl:Class . :ancestor a owl:TransitiveProperty .
        :parent rdfs:subPropertyOf :ancestor .
        :second rdfs:subPropertyOf :ancestor ; owl:propertyChainAxiom (:parent :parent) .
        :third rdfs:subPropertyOf :ancestor ; owl:propertyChainAxiom (:parent :parent :parent) .
        :sibling owl:propertyChainAxiom (:parent [ owl:inverseOf :parent ]) .";
    let facts = Facts::owl(body, Options::new().triples(60_000), OwlOptions::new());
    let mut above: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for (from, to) in ["ancestor", "parent", "second", "third"].into_iter().flat_map(|p| facts.pairs(p)) {
        above.entry(from).or_default().push(to);
    }
    let ancestors = |person| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![person]);
        while let Some(next) = pending.pop() {
            pending.extend(above.get(next).into_iter().flatten().copied().filter(|&up| seen.insert(up)));
        }
        seen.len()
    };
    let written: usize = above.values().map(Vec::len).sum();
    let inferred: usize = above.keys().copied().map(ancestors).sum();
    assert!(written > 10_000 && inferred < 7 * written, "{inferred} from {written}");
}

#[test]
fn an_asymmetric_property_may_take_literals() {
    let body = ":A a owl:Class . :x a :A ; :version '1' .
        :version a owl:DatatypeProperty, owl:AsymmetricProperty, owl:IrreflexiveProperty .";
    each(body, |facts| assert!(!facts.pairs("version").is_empty()));
}

#[test]
fn names_that_must_be_one_do_not_make_others_one() {
    let members: String = (0..12).map(|n| format!(":m{n} a :Unit . ")).collect();
    let body = format!(
        "{members} :Unit owl:equivalentClass [ owl:unionOf ([ owl:oneOf (:gram :metre) ] :Prefixed) ] .
        :Length rdfs:subClassOf {} . :unit a owl:FunctionalProperty .
        :source a owl:ObjectProperty, owl:FunctionalProperty . :x :source :first, :second .",
        on(":unit", "hasValue :metre")
    );
    each(&body, |facts| {
        let (lengths, pairs) = (facts.typed("Length"), facts.pairs("unit"));
        let units: BTreeSet<_> = pairs.iter().filter(|pair| lengths.contains(pair.0)).map(|p| p.1).collect();
        assert_eq!(units, BTreeSet::from(["metre"]));
        assert!(facts.has_note(&["the same as another individual (1 such in all)"]), "{:?}", facts.notes);
    });
}

#[test]
fn an_inconsistent_ontology_is_an_error() {
    let error = ontology(&format!("{APART} :x a :A . :p rdfs:domain :B . :x :p :y .")).unwrap_err();
    assert!(error.to_string().contains("inconsistent") && error.to_string().contains("disjoint"), "{error}");
}

#[test]
fn an_unsatisfiable_class_is_reported_and_empty() {
    let body = format!("{APART} :p rdfs:range :A . :D rdfs:subClassOf {} .", on(":p", "someValuesFrom :B"));
    each(&body, |facts| assert!(facts.typed("D").is_empty() && facts.has_note(&["#D", "unsatisfiable"])));
}

#[test]
fn universal_restrictions_hold_in_both_directions() {
    let body = format!(
        "{APART} :A rdfs:subClassOf {} . :C rdfs:subClassOf {} . :B rdfs:subClassOf {} .",
        on(":p", "allValuesFrom :B"),
        on("[ owl:inverseOf :p ]", "allValuesFrom [ owl:complementOf :B ]"),
        on(":p", "someValuesFrom [ owl:unionOf (:A :B :C) ]")
    );
    each(&body, |facts| {
        let pairs = facts.pairs("p");
        let reached = |class| {
            let members = facts.typed(class);
            pairs.iter().filter(|pair| members.contains(pair.0)).map(|pair| pair.1).collect()
        };
        assert_apart(&reached("A"), &(&facts.typed("A") | &facts.typed("C")));
        assert_apart(&reached("B"), &facts.typed("C"));
    });
}

#[test]
fn an_edge_does_not_put_an_entity_into_a_defined_class_that_it_is_disjoint_with() {
    let body =
        format!("{APART} :D owl:equivalentClass {} ; owl:disjointWith :A .", on(":p", "someValuesFrom :B"));
    each(&body, |facts| {
        let b = facts.typed("B");
        let defined = facts.pairs("p").into_iter().filter(|pair| b.contains(pair.1)).map(|pair| pair.0);
        assert_apart(&defined.collect(), &facts.typed("A"));
    });
}

#[test]
fn required_edges_are_written_and_maximums_kept() {
    let exactly = on(":p", "qualifiedCardinality 2 ; owl:onClass :B");
    let body = format!("{APART} :A rdfs:subClassOf {exactly}, {} .", on(":d", "minCardinality 1"));
    each(&format!("{body} :d a owl:DatatypeProperty . :p rdfs:range :B ."), |facts| {
        let values = facts.values("p");
        assert!(facts.typed("A").iter().all(|a| values.get(a).map(Vec::len) == Some(2)));
        assert!(!facts.typed("A").is_empty() && facts.typed("A").is_subset(&facts.subjects("d")));
    });
}

#[test]
fn closed_classes_and_fixed_values_use_the_ontologys_individuals() {
    let body = format!(
        "{APART} :Colour owl:oneOf (:red :blue) . :p a owl:FunctionalProperty ; rdfs:range :Colour .
         :p rdfs:domain [ owl:unionOf (:A :B :C) ] . :A rdfs:subClassOf {} . :B rdfs:subClassOf {} . :q a owl:ObjectProperty .",
        on(":p", "hasValue :red"),
        on(":q", "hasSelf true")
    );
    each(&body, |facts| {
        assert_eq!(facts.objects("p"), BTreeSet::from(["blue", "red"]));
        assert!(facts.typed("Colour").is_subset(&facts.objects("p")));
        let (colours, loops) = (facts.values("p"), facts.pairs("q"));
        assert!(facts.typed("A").iter().all(|a| colours[a] == ["red"]));
        assert!(!facts.typed("B").is_empty() && facts.typed("B").iter().all(|&b| loops.contains(&(b, b))));
    });
}

#[test]
fn chains_infer_nothing_that_clashes() {
    let body = ":A a owl:Class . :r owl:propertyChainAxiom (:p :q) ; a owl:IrreflexiveProperty .
        :p a owl:ObjectProperty . :q a owl:ObjectProperty .";
    each(body, |facts| {
        let (first, second) = (facts.pairs("p"), facts.pairs("q"));
        assert!(first.iter().all(|&(a, b)| !second.contains(&(b, a))));
        assert!(!facts.objects("p").is_disjoint(&facts.subjects("q")));
    });
}

#[test]
fn literals_keep_to_facets_enumerations_and_keys() {
    let body = ":A owl:hasKey (:code) . :code a owl:DatatypeProperty ; rdfs:domain :A ; rdfs:range xsd:short .
        :size a owl:DatatypeProperty, owl:FunctionalProperty ; rdfs:range [ a rdfs:Datatype ; owl:oneOf ('S' 'L') ] .
        :age a owl:DatatypeProperty ; rdfs:range [ a rdfs:Datatype ; owl:onDatatype xsd:integer ;
            owl:withRestrictions ([ xsd:minExclusive 17 ] [ xsd:maxInclusive 20 ]) ] .";
    each(body, |facts| {
        assert_eq!(facts.objects("size"), BTreeSet::from(["L", "S"]));
        assert_eq!(facts.pairs("size").len(), facts.subjects("size").len());
        assert_eq!(facts.objects("age"), BTreeSet::from(["18", "19", "20"]));
        assert_eq!(facts.pairs("code").len(), facts.objects("code").len());
        assert!(
            !facts.pairs("code").is_empty() && facts.objects("code").iter().all(|c| c.parse::<i16>().is_ok())
        );
    });
}

#[test]
fn imports_that_were_not_supplied_are_named() {
    let body = "<https://example.org/t> a owl:Ontology ; owl:imports <https://example.org/absent> . :A a owl:Class .";
    each(body, |facts| assert!(facts.has_note(&["https://example.org/absent"])));
}

#[test]
fn ontologies_whose_model_would_explode_are_refused() {
    let cycle = |n| format!(":C{n} rdfs:subClassOf :C{} .", (n + 1) % 3200);
    let defined = |n| format!(":D{n} owl:equivalentClass [ owl:onProperty :p ; owl:allValuesFrom :C{n} ] .");
    let bodies: [String; 2] = [(0..3200).map(cycle).collect(), (0..501).map(defined).collect()];
    for (body, cause) in bodies.iter().zip(["inherited superclasses", "501 axioms bear on every"]) {
        let error = ontology(body).unwrap_err().to_string();
        assert!(error.contains("test.ttl") && error.contains(cause), "{error}");
    }
}
