//! What is guessed where the shapes are silent, and the consequences that `--implied` adds or drops.

use std::collections::{BTreeMap, BTreeSet};

use kgsynth::{Graph, Implied, NoteKind, Options, ShaclOptions};
use oxrdf::{Term, Triple};

use super::{EXAMPLE, conforming, instances, load, members, pairs, plan, text, with};

fn graph(body: &str) -> Vec<Triple> {
    conforming(body, &plan(body, &Options::new().entities(600).strict(true)).unwrap())
}

fn has_datatype(triples: &[Triple], property: &str, name: &str) -> bool {
    let is_typed = |it: &&Triple| matches!(&it.object, Term::Literal(value) if value.datatype().as_str().ends_with(name));
    !with(triples, property).is_empty() && with(triples, property).iter().all(is_typed)
}

fn noted(graph: &Graph, kind: NoteKind) -> Vec<&str> {
    graph.notes().iter().filter(|note| note.kind == kind).map(|note| note.subject.as_str()).collect()
}

#[test]
fn ranges_speak_where_shapes_are_silent_and_only_there() {
    let triples = graph(
        ":S sh:targetClass :Box ; sh:property [ sh:path :storedIn ; sh:minCount 1 ], [ sh:path :corners ],
           [ sh:path :keptIn ], [ sh:path :sent ; sh:lessThan :came ], [ sh:path :came ], [ sh:path :maker ],
           [ sh:path :code ; sh:datatype xsd:string ], [ sh:path :near ; sh:nodeKind sh:Literal ] .
         :T sh:targetClass :Depot . :S sh:property [ sh:path :depot ], [ sh:path :box ] . :box a owl:DatatypeProperty .
         :storedIn rdfs:range :Depot . :keptIn rdfs:subPropertyOf :storedIn . :near rdfs:range :Depot .
         :corners rdfs:range xsd:short . :code rdfs:range xsd:short .
         :sent rdfs:range xsd:date . :came rdfs:range xsd:date .
         :maker <https://schema.org/rangeIncludes> <https://schema.org/Text>, :Depot, :Unshaped .",
    );
    let depots = members(&triples, "Depot");
    for property in ["storedIn", "keptIn", "maker", "depot"] {
        let links = pairs(&triples, property);
        assert!(!links.is_empty() && links.iter().all(|(_, depot)| depots.contains(depot)), "{property}");
    }
    for (property, datatype) in
        [("corners", "short"), ("code", "string"), ("sent", "date"), ("near", "string"), ("box", "string")]
    {
        assert!(has_datatype(&triples, property, datatype), "{property}");
    }
}

#[test]
fn a_guess_gives_way_to_a_size() {
    let body = ":S sh:targetClass :Box ; sh:property [ sh:path :storedIn ; sh:minCount 1 ] .
        :T sh:targetClass :Depot . :storedIn rdfs:range :Depot .";
    let counts = ShaclOptions::new().count("Box", 50).count("Depot", 0);
    let graph = load(body).unwrap().plan(&Options::new().strict(true), &counts).unwrap();
    assert_eq!(with(&conforming(body, &graph), "storedIn").len(), 50);
}

#[test]
fn well_known_properties_get_iris_and_labels_hint_at_values() {
    let triples = graph(
        "@prefix foaf: <http://xmlns.com/foaf/0.1/> .
         :S sh:targetClass :A ; sh:property [ sh:path owl:sameAs ], [ sh:path foaf:mbox ], [ sh:path foaf:homepage ],
           [ sh:path :P625 ; sh:name 'latitude' ; sh:datatype xsd:decimal ] .",
    );
    for (property, start) in
        [("sameAs", "https://"), ("mbox", "mailto:"), ("homepage", "https://example.org/")]
    {
        let is_apt = |it: &&Triple| it.object.is_named_node() && text(&it.object).starts_with(start);
        assert!(with(&triples, property).iter().filter(|it| is_apt(it)).count() >= 290, "{property}");
    }
    assert!(with(&triples, "P625").iter().all(|it| text(&it.object).parse::<f64>().unwrap().abs() <= 90.0));
}

#[test]
fn values_are_single_unless_plural_and_pairs_come_together() {
    let triples = graph(
        ":S sh:targetClass :A ; sh:property [ sh:path :owner ; sh:class :A ], [ sh:path :keyword ],
           [ sh:path :latitude ], [ sh:path :longitude ] .",
    );
    let subjects = |name| pairs(&triples, name).into_iter().map(|pair| pair.0).collect::<BTreeSet<_>>();
    assert_eq!(subjects("owner").len(), with(&triples, "owner").len());
    assert!(subjects("keyword").len() < with(&triples, "keyword").len());
    assert_eq!((subjects("latitude").len(), subjects("latitude")), (300, subjects("longitude")));
}

#[test]
fn hierarchies_have_no_cycle() {
    let shape =
        |class, rest| format!("[ sh:targetClass :{class} ; sh:property [ sh:path :partOf ; {rest} ] ] .");
    for body in [
        shape("A", "sh:class :A"),
        shape("A", "sh:class :B") + &shape("B", "sh:class :A"),
        shape("A", "sh:class :C ; sh:minCount 1")
            + ":A rdfs:subClassOf :C . :B rdfs:subClassOf :C . [ sh:targetClass :B ] .",
    ] {
        let graph =
            load(&body).unwrap().plan(&Options::new().entities(900), &ShaclOptions::new().optional(1.0));
        let triples = conforming(&body, &graph.unwrap());
        let parents: BTreeMap<_, _> = pairs(&triples, "partOf").into_iter().collect();
        assert!(parents.len() > 250 && parents.len() == with(&triples, "partOf").len(), "{body}");
        for start in parents.keys() {
            assert!(
                std::iter::successors(Some(start), |&node| parents.get(node)).nth(16).is_none(),
                "{body}"
            );
        }
    }
}

#[test]
fn deprecated_terms_rest_unless_required_or_asked_for() {
    let body = ":S sh:targetClass :A ; sh:property [ sh:path :fax ], [ sh:path :telex ; sh:minCount 1 ],
          [ sh:path :uses ; sh:class :Pager ], [ sh:path :mode ; sh:in ( :post :pigeon ) ] .
        :T sh:targetClass :Pager . :fax owl:deprecated true . :telex owl:deprecated true .
        :Pager owl:deprecated true . :pigeon owl:deprecated true .";
    let graph = plan(body, &Options::new().entities(100).strict(true)).unwrap();
    let triples = conforming(body, &graph);
    assert_eq!(
        (with(&triples, "fax").len(), with(&triples, "telex").len(), instances(&triples, "Pager")),
        (0, 100, 0)
    );
    assert!(with(&triples, "mode").iter().all(|it| text(&it.object).ends_with("post")));
    assert_eq!(noted(&graph, NoteKind::LeftOut).len(), 3, "{:?}", graph.notes());
    let graph = load(body).unwrap().plan(&Options::new(), &ShaclOptions::new().count("Pager", 9)).unwrap();
    assert_eq!(instances(&conforming(body, &graph), "Pager"), 9);
}

#[test]
fn triangles_keep_pace_with_entities() {
    let per_entity = |entities: u64| {
        let mut neighbours = BTreeMap::<String, BTreeSet<String>>::new();
        let triples: Vec<_> = plan(EXAMPLE, &Options::new().entities(entities)).unwrap().triples().collect();
        for name in ["author", "publisher", "knows", "itemReviewed", "address"] {
            for (a, b) in pairs(&triples, name) {
                neighbours.entry(a.clone()).or_default().insert(b.clone());
                neighbours.entry(b).or_default().insert(a);
            }
        }
        let shared = |(a, others): (&String, &BTreeSet<String>)| -> usize {
            others.iter().filter(|&b| a < b).map(|b| others.intersection(&neighbours[b]).count()).sum()
        };
        neighbours.iter().map(shared).sum::<usize>() as f64 / 3.0 / entities as f64
    };
    let (small, large) = (per_entity(1500), per_entity(15_000));
    assert!(large > 0.1 && small < 1.5 * large, "{small} and {large}");
}

fn implying(body: &str, implied: Implied) -> (Graph, Vec<Triple>) {
    let graph = load(body)
        .unwrap()
        .plan(&Options::new().entities(300), &ShaclOptions::new().implied(implied))
        .unwrap();
    let triples = conforming(body, &graph);
    (graph, triples)
}

#[test]
fn supertypes_are_dropped_unless_a_shape_looks_at_types() {
    let body = ":Dog rdfs:subClassOf :Animal . :D sh:targetClass :Dog .
        :K sh:targetClass :Keeper ; sh:property [ sh:path :keeps ; sh:class :Animal ; sh:minCount 1 ] .";
    let (_, triples) = implying(body, Implied::none());
    assert_eq!((instances(&triples, "Animal"), with(&triples, "subClassOf").len()), (0, 1));
    let body = format!("{body} :D sh:property [ sh:path rdf:type ; sh:hasValue :Animal ] .");
    let (graph, triples) = implying(&body, Implied::none());
    assert_eq!(members(&triples, "Animal"), members(&triples, "Dog"));
    assert_eq!(noted(&graph, NoteKind::Warning), ["--implied without types"]);
}

#[test]
fn inverses_and_superproperties_are_written_where_no_shape_minds() {
    let body = ":B sh:targetClass :Book ; sh:property [ sh:path :author ; sh:class :Person ],
          [ sh:path :editor ; sh:class :Person ], [ sh:path :shelf ; sh:class :Shelf ] .
        :P sh:targetClass :Person ; sh:property [ sh:path :knows ; sh:class :Person ; sh:maxCount 1 ] .
        :S sh:targetClass :Shelf ; sh:closed true ; sh:ignoredProperties ( rdf:type ) .
        :author rdfs:subPropertyOf :maker . :editor rdfs:subPropertyOf :maker . :made owl:inverseOf :maker .
        :shelf owl:inverseOf :holds . :knows a owl:SymmetricProperty .";
    let (graph, triples) = implying(body, Implied::none().inverses().superproperties());
    let makers = &pairs(&triples, "author") | &pairs(&triples, "editor");
    assert_eq!(pairs(&triples, "maker"), makers);
    assert_eq!(pairs(&triples, "made"), makers.into_iter().map(|(book, person)| (person, book)).collect());
    assert_eq!(noted(&graph, NoteKind::Warning).len(), 2, "{:?}", graph.notes());
    assert!(with(&implying(body, Implied::none().inverses()).1, "made").is_empty());
}
