//! What `owl` guesses where there is no recipe.

use std::collections::BTreeSet;

use tempfile::{TempDir, tempdir};

use crate::harness::{Facts, said, turtle_file};

fn zoo() -> TempDir {
    let folder = tempdir().unwrap();
    let body = r#"
        :Animal a owl:Class ; owl:disjointUnionOf (:Bird :Fish) . :Bird a owl:Class . :Fish a owl:Class .
        :Pen a owl:Class . :Dodo a owl:Class ; owl:deprecated true .
        :Keeper a owl:Class ; rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :wage ; owl:allValuesFrom xsd:int ] .
        :wage a owl:DatatypeProperty .
        :weight a owl:DatatypeProperty ; rdfs:domain :Animal ; rdfs:range xsd:decimal .
        :tag a owl:DatatypeProperty ; rdfs:domain :Animal .
        :P17 a owl:DatatypeProperty ; rdfs:label "latitude" ; rdfs:domain :Pen ; rdfs:range xsd:double .
        :P18 a owl:DatatypeProperty ; rdfs:label "longitude" ; rdfs:domain :Pen ; rdfs:range xsd:double .
        :partOf a owl:ObjectProperty ; rdfs:domain :Pen ; rdfs:range :Pen .
        :keptIn a owl:ObjectProperty ; rdfs:domain :Animal ; rdfs:range :Pen .
        :feeds a owl:ObjectProperty ; <https://schema.org/domainIncludes> :Keeper ; rdfs:range :Animal .
        :cleans a owl:ObjectProperty ; rdfs:domain :Keeper ; rdfs:range :Pen .
        :chases a owl:ObjectProperty, owl:AsymmetricProperty ; rdfs:domain :Animal ; rdfs:range :Animal .
        :hunted a owl:ObjectProperty ; owl:deprecated true ."#;
    turtle_file(folder.path(), "zoo.ttl", body);
    folder
}

#[test]
fn values_are_single_pairs_come_together_and_hierarchies_are_trees() {
    let folder = zoo();
    for size in [3000, 60_000] {
        let facts = Facts::of(&folder, &format!("owl zoo.ttl --triples {size}"));
        assert_eq!(facts.len(), size);
        for property in ["weight", "wage", "P17", "partOf", "keptIn"] {
            assert_eq!(facts.out(property).values().map(Vec::len).max(), Some(1), "{property}");
        }
        assert!(facts.out("tag").values().any(|tags| tags.len() > 1));
        assert!(facts.out("P17").keys().eq(facts.out("P18").keys()));
        assert!(facts.pairs("P17").all(|(_, latitude)| latitude.parse::<f64>().unwrap().abs() <= 90.0));
        assert!(!facts.has_cycle("partOf"));
        let keepers = facts.members("Keeper");
        assert!(
            facts.pairs("wage").chain(facts.pairs("feeds")).all(|(subject, _)| keepers.contains(&subject))
        );
        assert!(
            facts.members("Animal").is_empty()
                && facts.members("Dodo").is_empty()
                && facts.out("hunted").is_empty()
        );
    }
    said(&folder, "owl zoo.ttl -o kg.nt --report r.json");
    let report = std::fs::read_to_string(folder.path().join("r.json")).unwrap();
    assert_eq!(report.matches("it is deprecated").count(), 2);
}

#[test]
fn guesses_give_way_to_a_size() {
    let folder = tempdir().unwrap();
    turtle_file(
        folder.path(),
        "o.ttl",
        ":A a owl:Class . :parent a owl:ObjectProperty ; rdfs:domain :A ; rdfs:range :A .",
    );
    assert_eq!(
        Facts::of(&folder, "owl o.ttl --entities 50 --triples 2400 --literal-share 0 --strict").len(),
        2400
    );
}

#[test]
fn triangles_do_not_thin_out() {
    let folder = zoo();
    let triangles = |size: &str| {
        let facts = Facts::of(&folder, &format!("owl zoo.ttl --triples {size}"));
        let mut neighbours = std::collections::HashMap::<&str, BTreeSet<&str>>::new();
        for (a, b) in
            ["partOf", "keptIn", "feeds", "cleans", "chases"].into_iter().flat_map(|it| facts.pairs(it))
        {
            neighbours.entry(a.min(b)).or_default().insert(a.max(b));
        }
        let shared = |own: &BTreeSet<&str>| {
            own.iter()
                .filter_map(|it| neighbours.get(it))
                .map(|it| it.intersection(own).count())
                .sum::<usize>()
        };
        neighbours.values().map(shared).sum::<usize>() as f64 / facts.pairs("type").count() as f64
    };
    let (small, large) = (triangles("40k"), triangles("400k"));
    assert!(large > 0.1 && small < 2.0 * large, "{small} and {large}");
}
