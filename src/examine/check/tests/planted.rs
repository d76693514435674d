//! A clash of every kind, reached by every sort of inference.

use super::ClashKind::{self, *};
use super::{kinds, run};

/// The kind, an ontology, a graph that agrees with it, and the triples that spoil that graph.
#[rustfmt::skip]
const CASES: &[(ClashKind, &str, &str, &str)] = &[
    (DisjointClasses, ":A owl:disjointWith :B .", ":a a :A . :b a :B .", ":a a :B ."),
    (DisjointClasses, "[] a owl:AllDisjointClasses ; owl:members (:A :B :C :D) .", ":a a :C .", ":a a :D ."),
    (DisjointClasses, ":U owl:disjointUnionOf (:A :B) .", ":a a :A, :U .", ":a a :B ."),
    (DisjointClasses, ":A owl:equivalentClass [ owl:complementOf :B ] .", ":a a :A .", ":a a :B ."),
    (DisjointClasses, ":A owl:disjointWith :B . :C rdfs:subClassOf :D . :A owl:equivalentClass :D .", ":a a :B .", ":a a :C ."),
    (DisjointClasses, ":A owl:disjointWith :B . :p rdfs:domain :A .", ":a a :B . :b :p :a .", ":a :p :b ."),
    (DisjointClasses, ":A owl:disjointWith :B . :p rdfs:range :A ; owl:inverseOf :q .", ":a a :B ; :p :b .", ":a :q :c ."),
    (DisjointClasses, ":A owl:disjointWith :B . :C rdfs:subClassOf [ owl:onProperty :p ; owl:allValuesFrom :A ] . :p a owl:TransitiveProperty .", ":a a :C ; :p :b . :c a :B .", ":b :p :c ."),
    (DisjointClasses, ":A owl:disjointWith :B . [ owl:intersectionOf (:C [ owl:onProperty :p ; owl:someValuesFrom :D ]) ] rdfs:subClassOf :A .", ":a a :B, :C ; :p :b .", ":b a :D ."),
    (DisjointClasses, ":A owl:disjointWith [ owl:unionOf (:B :C) ] .", ":a a :A .", ":a a :C ."),
    (DisjointClasses, ":A owl:disjointWith [ owl:onProperty :p ; owl:hasValue :v ] .", ":a :p :v .", ":a a :A ."),
    (DisjointClasses, ":A owl:disjointWith :B . :C rdfs:subClassOf [ owl:onProperty :p ; owl:hasValue :v ] . :p rdfs:range :A .", ":v a :B .", ":a a :C ."),
    (DisjointClasses, ":A owl:disjointWith :B . [ owl:oneOf (:a :b) ] rdfs:subClassOf :A .", ":c a :B .", ":b a :B ."),
    (DisjointClasses, ":A owl:disjointWith :B . [ owl:onProperty :p ; owl:minCardinality 2 ] rdfs:subClassOf :A .", ":a a :B ; :p :b .", ":a :p :c ."),
    (DisjointClasses, ":A owl:disjointWith :B . [ owl:onProperty :p ; owl:hasSelf true ] rdfs:subClassOf :A .", ":a a :B ; :p :b .", ":a :p :a ."),
    (DisjointClasses, ":A owl:disjointWith :B . [ owl:onProperty :p ; owl:someValuesFrom [ owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:minInclusive 18 ]) ] ] rdfs:subClassOf :A .", ":a a :B ; :p 17 .", ":a :p 18 ."),
    (DisjointClasses, ":A owl:disjointWith :B . :C rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom :D ] . :p rdfs:domain :A .", ":a a :B .", ":a a :C ."),
    (DisjointClasses, ":A owl:disjointWith :B .", ":a a :A . :b a :B . :a owl:sameAs :c .", ":b owl:sameAs :c ."),
    (EmptyClass, ":A rdfs:subClassOf owl:Nothing .", ":a a :B .", ":a a :A ."),
    (EmptyClass, "", ":a a :B .", ":a a owl:Nothing ."),
    (EmptyClass, ":p rdfs:subPropertyOf owl:bottomObjectProperty .", ":a :q :b .", ":a :p :b ."),
    (Union, ":p rdfs:domain [ owl:unionOf (:A :B) ] . :C owl:disjointWith :A . :D owl:disjointWith :B .", ":a a :C ; :p :b .", ":a a :D ."),
    (Enumeration, ":p rdfs:range [ owl:oneOf (:b :c) ] .", ":a :p :b, :c .", ":a :p :d ."),
    (Cardinality, ":A rdfs:subClassOf [ owl:onProperty :p ; owl:maxCardinality 0 ] .", ":a a :A . :b :p :a .", ":a :p 1 ."),
    (Cardinality, ":A rdfs:subClassOf [ owl:onProperty :p ; owl:cardinality 2 ] .", ":a a :A ; :p :b, :c .", ":a :p :d ."),
    (Cardinality, ":A rdfs:subClassOf [ owl:onProperty [ owl:inverseOf :p ] ; owl:maxQualifiedCardinality 1 ; owl:onClass :B ] .", ":a a :A . :b :p :a ; a :B . :c :p :a .", ":c a :B ."),
    (Cardinality, ":A rdfs:subClassOf [ owl:onProperty :p ; owl:maxQualifiedCardinality 1 ; owl:onDataRange xsd:integer ] .", ":a a :A ; :p 1, 'x', 1.5 .", ":a :p 2 ."),
    (Functional, ":p a owl:FunctionalProperty . :q rdfs:subPropertyOf :p .", ":a :p :b ; :q :b .", ":a :q :c ."),
    (Functional, ":p a owl:FunctionalProperty, owl:SymmetricProperty .", ":a :p :b .", ":c :p :a ."),
    (Functional, ":p a owl:FunctionalProperty, owl:TransitiveProperty .", ":a :p :b .", ":b :p :c ."),
    (Functional, ":p a owl:FunctionalProperty .", ":a :p 1, '01'^^xsd:byte, 1.0 .", ":a :p 2 ."),
    (Functional, ":p a owl:FunctionalProperty . :A rdfs:subClassOf [ owl:onProperty :p ; owl:hasValue 1 ] .", ":a :p 2 .", ":a a :A ."),
    (InverseFunctional, ":p a owl:InverseFunctionalProperty .", ":a :p :b, :c .", ":d :p :b ."),
    (Key, ":A owl:hasKey (:p :q) .", ":a a :A ; :p 1 ; :q :x . :b a :A ; :p 1 ; :q :y . :c :p 1 ; :q :x .", ":b :q :x ."),
    (Irreflexive, ":p a owl:IrreflexiveProperty .", ":a :p :b . :b :p :a .", ":a :p :a ."),
    (Irreflexive, ":p a owl:IrreflexiveProperty, owl:TransitiveProperty .", ":a :p :b . :b :p :c .", ":c :p :a ."),
    (Irreflexive, ":p a owl:IrreflexiveProperty ; owl:propertyChainAxiom (:q :r) .", ":a :q :b . :b :q :a .", ":b :r :a ."),
    (Irreflexive, ":p a owl:IrreflexiveProperty . :A rdfs:subClassOf [ owl:onProperty :p ; owl:hasSelf true ] .", ":a :p :b .", ":a a :A ."),
    (Asymmetric, ":p a owl:AsymmetricProperty ; owl:equivalentProperty :q .", ":a :p :b ; :q :b .", ":b :q :a ."),
    (DisjointProperties, ":p owl:propertyDisjointWith :q .", ":a :p :b . :b :q :a .", ":a :q :b ."),
    (DisjointProperties, "[] a owl:AllDisjointProperties ; owl:members (:p :q :r) .", ":a :p 1 ; :r 2 .", ":a :r 1.0 ."),
    (DisjointProperties, ":p owl:propertyDisjointWith :q . :r a owl:ReflexiveProperty ; rdfs:subPropertyOf :p .", ":a :q :b .", ":a :q :a ."),
    (NegativeAssertion, "[] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetIndividual :b .", ":b :p :a .", ":a :p :b ."),
    (NegativeAssertion, "[] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetValue 1 .", ":a :p 2 .", ":a :p 1 ."),
    (NegativeAssertion, ":q rdfs:subPropertyOf :p . :a a owl:Thing . [] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetValue 1 .", ":a :q 2 .", ":a :q 01 ."),
    (DifferentIndividuals, "", ":a owl:differentFrom :b .", ":a owl:sameAs :b ."),
    (DifferentIndividuals, "[] a owl:AllDifferent ; owl:distinctMembers (:a :b :c) .", ":a owl:sameAs :d .", ":c owl:sameAs :d ."),
    (Datatype, ":p rdfs:range xsd:nonNegativeInteger .", ":a :p 0, 2.0 .", ":a :p -1 ."),
    (Datatype, ":A rdfs:subClassOf [ owl:onProperty :p ; owl:allValuesFrom [ owl:oneOf ('s' 'm') ] ] .", ":a a :A ; :p 's' . :b :p 'l' .", ":a :p 'l' ."),
    (IllTypedLiteral, "", ":a :p '2024-02-29'^^xsd:date .", ":a :p '2023-02-29'^^xsd:date ."),
    (ValueSort, ":p a owl:ObjectProperty .", ":a :p :b .", ":a :p 'b' ."),
    (ValueSort, ":p a owl:DatatypeProperty .", ":a :p 'b' .", ":a :p :b ."),
];

#[test]
fn each_planted_clash_is_found_and_its_triples_suffice() {
    for &(kind, ontology, sound, damage) in CASES {
        let outcome = run(ontology, sound);
        assert!(!outcome.has_clash(), "{ontology}\n{outcome}");
        let outcome = run(ontology, &format!("{sound} {damage}"));
        assert!(kinds(&outcome).contains(&kind), "{ontology}\n{outcome}");
        for finding in &outcome.findings {
            let triples = finding.examples[0].triples.join("\n");
            assert!(kinds(&run(ontology, &triples)).contains(&finding.kind), "{ontology}\n{outcome}");
        }
    }
}

#[test]
fn a_clash_is_found_among_the_ontologys_own_individuals() {
    let logical = CASES.iter().filter(|case| ![IllTypedLiteral, ValueSort].contains(&case.0));
    for &(kind, ontology, sound, damage) in logical {
        let outcome = run(&format!("{ontology} {sound} {damage}"), ":other :says 1 .");
        assert!(outcome.ontology_findings.iter().any(|finding| finding.kind == kind), "{ontology}");
        assert!(!outcome.has_clash() && !outcome.warnings().is_empty(), "{ontology}\n{outcome}");
    }
}
