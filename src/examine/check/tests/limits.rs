//! Inputs that are deep, cyclic or nonsense.

use super::{ClashKind, Gap, gaps, kinds, run, run_with};

#[test]
fn cyclic_and_deep_expressions_are_reported_and_not_followed() {
    let deep = format!("{}:B{}", "[ owl:onProperty :p ; owl:allValuesFrom ".repeat(5000), " ]".repeat(5000));
    let cyclic_list = "[ owl:unionOf _:l ] . _:l rdf:first :B ; rdf:rest _:l";
    for class in [&deep, "_:x . _:x owl:complementOf _:x", cyclic_list] {
        assert_eq!(
            gaps(&run(&format!(":A rdfs:subClassOf {class} ."), ":a a :A ; :p :a .")),
            [Gap::Malformed]
        );
    }
    let datatype = ":p rdfs:range :D . :D a rdfs:Datatype ; owl:equivalentClass [ owl:unionOf (:D :D) ] .";
    assert_eq!(gaps(&run(datatype, ":a :p 1 .")), [Gap::Datatype]);
}

#[test]
fn long_hierarchies_and_paths_need_no_stack() {
    let chain = |link: &str| (0..20_000).map(|n| format!(":n{n} {link} :n{} .\n", n + 1)).collect::<String>();
    let classes = chain("rdfs:subClassOf") + ":n20000 rdfs:subClassOf :n0 ; owl:disjointWith :A .";
    assert_eq!(kinds(&run(&classes, ":a a :A, :n1 .")), [ClashKind::DisjointClasses]);
    let outcome = run(":p a owl:TransitiveProperty, owl:AsymmetricProperty .", &chain(":p"));
    assert_eq!((kinds(&outcome), gaps(&outcome)), (vec![], vec![]));
}

/// Random triples over OWL's vocabulary, most of them malformed. `KGSYNTH_FUZZ_RUNS` makes it longer.
#[test]
fn any_ontology_is_checked_and_any_clash_is_explained() {
    let words = |text: &'static str| text.split_whitespace().collect::<Vec<_>>();
    let nodes = words(":a :b :c :d _:x _:y _:z");
    let others = words(
        "(:a) (:a:b) () owl:Thing owl:Nothing xsd:integer rdfs:Literal 0 1 2 true 'a' 18446744073709551615
         owl:bottomObjectProperty owl:topObjectProperty",
    );
    let classes = words(
        "owl:FunctionalProperty owl:InverseFunctionalProperty owl:TransitiveProperty owl:SymmetricProperty
         owl:AsymmetricProperty owl:ReflexiveProperty owl:IrreflexiveProperty owl:AllDifferent rdfs:Datatype
         owl:AllDisjointClasses owl:AllDisjointProperties owl:ObjectProperty owl:DatatypeProperty",
    );
    let predicates = words(
        "a :a :b rdfs:subClassOf rdfs:subPropertyOf rdfs:domain rdfs:range owl:equivalentClass owl:disjointWith
         owl:inverseOf owl:propertyDisjointWith owl:complementOf owl:sameAs owl:differentFrom rdf:first rdf:rest
         owl:onDatatype owl:datatypeComplementOf xsd:pattern xsd:minInclusive owl:onClass",
    );
    let with_lists = words(
        "owl:unionOf owl:intersectionOf owl:oneOf owl:members owl:hasKey owl:propertyChainAxiom
         owl:disjointUnionOf owl:withRestrictions",
    );
    let restrictions = words(
        "owl:someValuesFrom owl:allValuesFrom owl:hasValue owl:hasSelf owl:cardinality owl:maxCardinality
         owl:minQualifiedCardinality",
    );
    let objects: Vec<&str> = nodes.iter().cycle().take(21).chain(&others).copied().collect();
    let runs = std::env::var("KGSYNTH_FUZZ_RUNS").map_or(1_500, |runs| runs.parse().unwrap());
    let mut explained = 0;
    for seed in 0..runs {
        let rng = &mut shards::Rng::new(seed, 2);
        let mut pick = |words: &[&str]| words[rng.index(words.len())].to_owned();
        let mut ontology = String::new();
        for _ in 0..2 + seed % 9 {
            let (subject, object) = (pick(&nodes), pick(&objects));
            let said = match &*pick(&["plain", "plain", "type", "list", "restriction"]) {
                "plain" => format!("{} {object}", pick(&predicates)),
                "type" => format!("a {}", pick(&classes)),
                "list" => format!("{} ({} {object})", pick(&with_lists), pick(&nodes)),
                _ => format!("owl:onProperty {} ; {} {object}", pick(&nodes), pick(&restrictions)),
            };
            ontology += &format!("{subject} {said} .\n");
        }
        let verbs = ["a", "a", ":a", ":a", ":b", ":c", "owl:sameAs"];
        let values = [":a", ":b", ":c", ":d", "_:x", "1", "'a'"];
        let graph: String =
            (0..6).map(|_| format!("{} {} {} .\n", pick(&nodes), pick(&verbs), pick(&values))).collect();
        let check = |graph: &str| {
            let outcome = std::panic::catch_unwind(|| run_with(&ontology, graph, seed % 2 == 0));
            outcome.unwrap_or_else(|_| panic!("seed {seed}:\n{ontology}\n{graph}"))
        };
        let outcome = check(&graph);
        for example in
            outcome.findings.iter().chain(&outcome.ontology_findings).flat_map(|finding| &finding.examples)
        {
            // An axiom that holds of everything needs no triple but one that names the node.
            let triples = format!("{} {} a owl:Thing .", example.triples.join("\n"), example.node);
            let triples = if example.node.starts_with('"') { example.triples.join("\n") } else { triples };
            let again = check(&triples);
            assert!(
                again.has_clash() || !again.ontology_findings.is_empty(),
                "seed {seed}:\n{ontology}\n{graph}\n{outcome}"
            );
            explained += 1;
        }
    }
    assert!(explained > runs / 10);
}
