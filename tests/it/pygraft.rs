//! `kgsynth pygraft`

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use oxrdf::vocab::rdf;
use oxrdf::{Term, Triple};
use oxrdfio::RdfFormat;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{assert_is_set, kgsynth, parse, parse_as, run, turtle_file};

const CONFIG: &str = "pygraft.config.json";

const ONTOLOGY: &str = "
    :Person a owl:Class . :Firm a owl:Class ; owl:disjointWith :Person .
    :Student a owl:Class ; rdfs:subClassOf :Person,
        [ a owl:Restriction ; owl:onProperty :worksFor ; owl:maxCardinality 0 ] .
    :worksFor a owl:ObjectProperty ; rdfs:domain :Person ; rdfs:range :Firm ; owl:inverseOf :employs .
    :employs a owl:ObjectProperty .
    :knows a owl:ObjectProperty, owl:SymmetricProperty ; rdfs:domain :Person ; rdfs:range :Person .
    :likes a owl:ObjectProperty ; rdfs:subPropertyOf :knows .
    :boss a owl:ObjectProperty, owl:AsymmetricProperty, owl:FunctionalProperty .
    :name a owl:DatatypeProperty ; rdfs:domain :Person ; rdfs:range xsd:string .";

/// A working directory with a small configuration.
struct Place(TempDir);

impl Place {
    fn new() -> Self {
        let place = Self(TempDir::new().unwrap());
        place.run("init json", 0);
        place.set("/general", json!({ "project_name": "p", "rdf_format": "nt", "rng_seed": 1 }));
        place.set("/kg/num_entities", json!(200));
        place.set("/kg/num_triples", json!(900));
        place
    }

    /// With the metadata of [`ONTOLOGY`].
    fn extracted() -> Self {
        let place = Self::new();
        turtle_file(place.0.path(), "Café Staff.ttl", ONTOLOGY);
        kgsynth().current_dir(&place.0).args(["pygraft", "extract", "Café Staff.ttl"]).assert().success();
        place.set("/general/rdf_format", json!("nt"));
        place
    }

    /// Everything that the command prints.
    fn run(&self, arguments: &str, status: i32) -> String {
        let run = run(&self.0, &format!("pygraft {arguments}")).code(status).get_output().clone();
        String::from_utf8([run.stdout, run.stderr].concat()).unwrap()
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn output(&self, name: &str) -> Vec<u8> {
        fs::read(self.path("output_pygraft").join(name)).unwrap()
    }

    fn info(&self, name: &str) -> Value {
        serde_json::from_slice(&self.output(name)).unwrap()
    }

    fn config(&self) -> Value {
        serde_json::from_slice(&fs::read(self.path(CONFIG)).unwrap()).unwrap()
    }

    fn set(&self, pointer: &str, value: Value) {
        let (mut config, (section, key)) = (self.config(), pointer.rsplit_once('/').unwrap());
        config.pointer_mut(section).unwrap()[key] = value;
        fs::write(self.path(CONFIG), config.to_string()).unwrap();
    }
}

fn edges(triples: &[Triple]) -> Vec<&Triple> {
    triples.iter().filter(|triple| triple.predicate != rdf::TYPE).collect()
}

#[test]
fn build_counts_relation_triples_and_names_entities_as_pygraft_does() {
    for (format, extension) in [("nt", "nt"), ("ttl", "ttl"), ("xml", "rdf")] {
        let place = Place::new();
        place.set("/general/rdf_format", json!(format));
        place.set("/kg/enable_fast_generation", json!(true));
        assert!(place.run("build pygraft.config.json", 0).contains("check: "));
        let read = |stem| {
            parse_as(
                RdfFormat::from_extension(extension).unwrap(),
                &place.output(&format!("p/{stem}.{extension}")),
            )
        };
        let triples = read("kg");
        assert_is_set(&triples);
        assert_eq!(edges(&triples).len(), 900);
        assert!(triples.iter().all(|triple| triple.object.is_named_node()));
        let subjects: BTreeSet<_> = triples.iter().map(|triple| triple.subject.to_string()).collect();
        assert_eq!(subjects, (1..=200).map(|n| format!("<http://pygraf.t/E{n}>")).collect());
        assert!(read("schema").iter().any(|triple| triple.subject.to_string() == "<http://pygraf.t/R50>"));

        let info = place.info("p/kg_info.json");
        assert_eq!(info["user_parameters"], place.config()["kg"]);
        let relations: BTreeSet<_> = edges(&triples).iter().map(|edge| edge.predicate.as_str()).collect();
        assert_eq!(info["statistics"]["num_instantiated_relations"], relations.len());
        assert!(!place.path("output_pygraft/p/namespaces_info.json").exists());
    }
}

#[test]
fn a_random_seed_is_recorded_and_auto_finds_the_latest_folder() {
    let place = Place::new();
    place.set("/general", json!({ "project_name": "auto", "rdf_format": "nt", "rng_seed": null }));
    assert!(place.run("kg pygraft.config.json", 2).contains("run `schema` or `extract` first"));
    place.run("schema pygraft.config.json", 0);
    let name = fs::read_dir(place.path("output_pygraft")).unwrap().next().unwrap().unwrap().file_name();
    let name = name.to_str().unwrap();
    for other in ["2001-01-01_00-00-00", "zoo"] {
        fs::create_dir(place.path("output_pygraft").join(other)).unwrap();
    }
    place.run("kg pygraft.config.json", 0);
    let first = place.output(&format!("{name}/kg.nt"));
    place.set("/general/rng_seed", place.info(&format!("{name}/kg_info.json"))["rng_seed"].clone());
    place.run("kg pygraft.config.json", 0);
    assert_eq!(first, place.output(&format!("{name}/kg.nt")));
}

#[test]
fn extract_writes_the_tables_and_keeps_the_kg_section() {
    let place = Place::extracted();
    let (classes, relations) =
        (place.info("cafe_staff/class_info.json"), place.info("cafe_staff/relation_info.json"));
    assert_eq!(classes["classes"], json!([":Firm", ":Person", ":Student"]));
    assert_eq!(classes["class2layer"][":Student"], 2);
    assert_eq!(classes["class2disjoints_extended"][":Firm"], json!([":Person", ":Student"]));
    assert_eq!(relations["relations"], json!([":boss", ":employs", ":knows", ":likes", ":worksFor"]));
    assert_eq!(relations["rel2inverse"], json!({ ":employs": ":worksFor", ":worksFor": ":employs" }));
    assert_eq!(relations["rel2dom"][":likes"], json!([":Person"]));
    assert_eq!(relations["rel2patterns"][":knows"], json!(["owl:Symmetric"]));
    assert_eq!(
        place.info("cafe_staff/namespaces_info.json")["ontology"]["namespace"],
        "https://example.org/t#"
    );
    let config = place.config();
    assert_eq!(
        (&config["schema"]["classes"]["num_classes"], &config["kg"]["num_triples"]),
        (&json!(3), &json!(900))
    );
}

#[test]
fn the_full_ontology_is_honoured_and_the_metadata_alone_is_enough() {
    let place = Place::extracted();
    let working_students = || {
        let said = place.run("kg pygraft.config.json", 0);
        assert!(said.contains("warning: :boss: it is left out"), "{said}");
        let triples = parse(&place.output("cafe_staff/kg.nt"));
        assert_eq!(edges(&triples).len(), 900);
        let having = |name: &str| -> BTreeSet<_> {
            let is_named = |t: &&Triple| {
                [t.predicate.to_string(), t.object.to_string()].iter().any(|x| x.ends_with(name))
            };
            triples.iter().filter(is_named).map(|triple| triple.subject.to_string()).collect()
        };
        assert!(having("#boss>").is_empty() && !having("#Student>").is_empty());
        assert!(!triples.iter().any(|triple| matches!(triple.object, Term::Literal(_))));
        having("#Student>").intersection(&having("#worksFor>")).count()
    };
    assert_eq!(working_students(), 0);
    fs::remove_file(place.path("output_pygraft/cafe_staff/schema.ttl")).unwrap();
    assert!(working_students() > 0);
}

#[test]
fn explain_names_the_axiom_and_the_triples_of_a_clash() {
    let place = Place::extracted();
    place.run("kg pygraft.config.json", 0);
    place.run("explain output_pygraft/cafe_staff/kg.nt --reasoner hermit", 0);
    turtle_file(&place.path("output_pygraft/cafe_staff"), "kg.ttl", ":acme a :Firm ; :knows :ann .");
    for _ in 0..2 {
        let said = place.run("explain output_pygraft/cafe_staff/kg.ttl", 1);
        assert!(["isjoint", "acme", "knows"].iter().all(|word| said.contains(word)), "{said}");
        fs::remove_file(place.path("output_pygraft/cafe_staff/schema.ttl")).ok();
    }
    turtle_file(place.0.path(), "kg.ttl", ":acme a :Firm .");
    assert!(place.run("explain kg.ttl", 2).contains("no ontology or metadata beside the graph"));
}

#[test]
fn faults_name_the_key_and_what_is_allowed() {
    for (pointer, value, cause) in [
        ("/kg/num_tripels", json!(5), "kg.num_tripels: unknown key; the nearest is kg.num_triples"),
        ("/kg/rng_seed", json!(5), "kg.rng_seed: unknown key; the nearest is general.rng_seed"),
        (
            "/general/rdf_format",
            json!("n3"),
            "general.rdf_format: \"n3\" is not allowed; it must be one of ttl",
        ),
        (
            "/kg/num_entities",
            json!(-1),
            "kg.num_entities: -1 is not allowed; it must be a whole number from 1",
        ),
        (
            "/kg/multityping",
            json!("often"),
            "kg.multityping: \"often\" is not allowed; it must be true or false",
        ),
        ("/kg/avg_types_per_entity", json!(2), "it must be 1 unless kg.multityping is true"),
        ("/schema/classes", json!([]), "schema.classes must be a mapping with the keys num_classes"),
        (
            "/schema/relations/prop_subproperties",
            json!(2),
            "schema.relations.prop_subproperties: 2 is outside 0 to 1",
        ),
        ("/general/project_name", json!("../.."), "general.project_name: \"../..\" is not allowed"),
    ] {
        let place = Place::new();
        place.set(pointer, value);
        let said = place.run("build pygraft.config.json", 2);
        assert!(said.contains(CONFIG) && said.contains(cause), "{said}");
        assert!(!place.path("output_pygraft").exists());
    }
}

#[test]
fn configurations_read_alike_however_they_are_saved() {
    let place = Place::new();
    place.run("build pygraft.config.json", 0);
    let (expected, json) = (place.output("p/kg.nt"), format!("{:#}", place.config()));
    place.run("init yaml -o deep/er", 0);
    let yaml = fs::read_to_string(place.path("deep/er/pygraft.config.yml")).unwrap();
    let edits =
        [("\"auto\"", "p"), ("\"ttl\"", "nt"), (": null", ": 1"), (": 30000", ": 900"), (": 3000", ": 200")];
    let yaml = edits.iter().fold(format!("# Größe\n{yaml}"), |text, (old, new)| text.replace(old, new));
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
    };
    for (name, bytes) in [
        ("plain.yaml", yaml.clone().into_bytes()),
        ("WINDOWS.YML", format!("\u{feff}---\n{yaml}").replace('\n', "\r\n").into_bytes()),
        ("wide.yml", utf16(&yaml, u16::to_le_bytes)),
        ("yaml.json", yaml.clone().into_bytes()),
        ("json.yml", json.clone().into_bytes()),
        ("設定.JSON", format!("\u{feff}{json}").replace('\n', "\r\n").into_bytes()),
        ("wide", utf16(&json, u16::to_be_bytes)),
    ] {
        fs::remove_dir_all(place.path("output_pygraft")).unwrap();
        fs::write(place.path(name), bytes).unwrap();
        place.run(&format!("build {name}"), 0);
        assert_eq!(place.output("p/kg.nt"), expected, "{name}");
    }
    fs::remove_dir_all(place.path("output_pygraft")).unwrap();
    kgsynth().current_dir(&place.0).args(["pygraft", "build", "-"]).write_stdin(yaml).assert().success();
    assert_eq!(place.output("p/kg.nt"), expected);
}

#[test]
fn other_spellings_of_a_value_mean_the_same() {
    let place = Place::new();
    place.run("build pygraft.config.json", 0);
    let (graph, info) = (place.output("p/kg.nt"), place.output("p/kg_info.json"));
    place.set("/kg/num_triples", json!(900.0));
    place.set("/schema/classes/num_classes", json!(50.0));
    place.set("/schema/relations/profile_side", json!("Both"));
    for (name, folder) in
        [("知识 图谱", "知识_图谱"), ("Граф/../Ёж", "граф_ёж"), ("ज्ञान", "ज्ञान"), ("Граф 2", "2")]
    {
        place.set("/general", json!({ "project_name": name, "rdf_format": "NT", "rng_seed": -1.0 }));
        place.run("schema pygraft.config.json", 0);
        place.run("kg pygraft.config.json", 0);
        assert!(place.output(&format!("{folder}/kg.nt")) == graph, "{name}");
        assert!(place.output(&format!("{folder}/kg_info.json")) == info, "{name}");
    }
    place.set("/general/rng_seed", json!(u128::MAX as f64));
    place.run("kg pygraft.config.json", 0);
    place.set("/kg/num_triples", json!(900.5));
    assert!(place.run("kg pygraft.config.json", 2).contains("900.5 is not allowed"));

    place.run("init yml", 0);
    let yaml = fs::read_to_string(place.path("pygraft.config.yml")).unwrap();
    let yaml = yaml.replace("\"auto\"", "n").replace("rng_seed: null", "rng_seed: 1\n  rng_seed: 2");
    fs::write(place.path("pygraft.config.yml"), yaml).unwrap();
    assert!(place.run("schema pygraft.config.yml", 0).contains("n/schema.ttl"));
}

#[test]
fn extract_does_not_mind_the_keys_that_it_fills() {
    let place = Place::new();
    turtle_file(place.0.path(), "Онтология.ttl", ONTOLOGY);
    place.set("/general/rdf_format", json!("n3"));
    place.set("/schema/classes/num_classes", Value::Null);
    place.run("extract Онтология.ttl", 0);
    assert_eq!(place.config()["schema"]["classes"]["num_classes"], 3);
    place.run("kg pygraft.config.json", 0);
    assert!(!place.output("онтология/kg.ttl").is_empty());
}

#[test]
fn broken_configurations_are_refused_with_the_place() {
    let place = Place::new();
    let aliases: String = (1..40).map(|n| format!("a{n}: &a{n} [*a{0}, *a{0}, *a{0}]\n", n - 1)).collect();
    for (name, text, cause) in [
        ("cut.json", "{\n \"general\": {".to_owned(), "cut.json:2:"),
        ("list.yml", "general:\n  rng_seed: [1\nkg: 2\n".to_owned(), "list.yml:"),
        ("empty.yml", String::new(), "must be a mapping with the keys general, schema, kg"),
        ("deep.json", "{\"a\":".repeat(100_000), "deep.json:1:"),
        ("deep.yml", "[".repeat(100_000), "deep.yml"),
        ("aliases.yml", format!("a0: &a0 x\n{aliases}"), "aliases.yml"),
    ] {
        fs::write(place.path(name), text).unwrap();
        let said = place.run(&format!("schema {name}"), 2);
        assert!(said.contains(cause) && said.len() < 1000, "{said}");
    }
}

#[test]
fn init_keeps_an_edited_configuration() {
    let place = Place::new();
    let edited = fs::read(place.path(CONFIG)).unwrap();
    assert!(place.run("init json", 0).contains("kept as"));
    assert_eq!(fs::read(place.path("pygraft.config.json.1.bak")).unwrap(), edited);
    assert_eq!(place.config()["kg"]["num_triples"], 30_000);
}
