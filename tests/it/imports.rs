//! `owl:imports`, from catalogs and from folders.

use std::fs;
use std::path::Path;

use kgsynth::{Input, NoteKind, Ontology, Options, OwlOptions};
use serde_json::Value;
use tempfile::{TempDir, tempdir};

use crate::harness::{PREFIXES, json_file, parse, refuses, run, said, sha256};

/// A folder of files. Turtle gets the usual prefixes and `o:`, and a catalog its root element.
fn tree(files: &[(&str, &str)]) -> TempDir {
    let folder = tempdir().unwrap();
    for (name, body) in files {
        let path = folder.path().join(name);
        let text = match name {
            _ if name.ends_with(".ttl") => format!("{PREFIXES}@prefix o: <https://example.org/o/> . {body}"),
            _ if name.contains("catalog") => format!(
                "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"no\"?>
                <catalog prefer=\"public\" xmlns=\"urn:oasis:names:tc:entity:xmlns:xml:catalog\">{}</catalog>",
                body.replace("ROOT", &folder.path().display().to_string())
            ),
            _ => (*body).to_owned(),
        };
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

/// The local names of the classes in a graph from these inputs, and the notes other than those on size.
fn outcome(folder: &TempDir, inputs: &str) -> (String, Vec<String>) {
    let inputs: Vec<_> = inputs.split(' ').map(|name| Input::path(folder.path().join(name))).collect();
    let graph =
        Ontology::load(&inputs).unwrap().plan(&Options::new().entities(60), &OwlOptions::new()).unwrap();
    let report = graph.write(std::io::sink(), &kgsynth::Output::new()).unwrap();
    let classes: Vec<_> = report.classes().filter_map(|(iri, _)| iri.rsplit('#').next()).collect();
    let notes = graph.notes().iter().filter(|note| note.kind != NoteKind::SizeNotReached);
    (
        classes.join(" "),
        notes.map(|note| note.to_string().replace(folder.path().to_str().unwrap(), "")).collect(),
    )
}

const MAIN: &str = "o:main a owl:Ontology ; owl:imports o:b . :A a owl:Class .";

#[test]
fn a_catalog_is_read_in_each_of_its_forms() {
    for entries in [
        "<uri id='User Entered Import Resolution' name='https://example.org/o/b' uri='lib/b%20%C3%A9.ttl'/>",
        "<group id='Folder Repository, directory=, recursive=true' prefer='public' xml:base=''>
            <!-- <uri name='https://example.org/o/b' uri='main.ttl'/> -->
            <uri name='https://example.org/o/b' uri='./lib/b é.ttl'></uri></group>",
        "<group xml:base='other/'/><group xml:base='lib/'><uri name='https://example.org/o/%62' uri='b é.ttl'/></group>",
        "<group xml:base='file:ROOT/lib/'><uri xml:base='../lib/x' name='https://example.org/o/b' uri='b é.ttl'/></group>",
        "<uri name='https://example.org/o/b' uri='file:ROOT/lib/b%20é.ttl'/>",
        "<uri name='https://example.org/o/b' uri='file://ROOT/lib/b%20é.ttl'/>",
        "<uri name='https://example.org/o/b' uri='file://localhostROOT/lib/b%20&#233;.ttl'/>",
        "<uri name='https://example.org/o/b' uri='gone.ttl'/><uri name='https://example.org/o/b' uri='lib\\b é.ttl'/>",
        "<rewriteURI uriStartString='https://example.org/o/' rewritePrefix='bare/'/>",
        "<nextCatalog catalog='catalog-v001.xml'/><nextCatalog catalog='lib/catalog.xml'/>",
    ] {
        let folder = tree(&[
            ("main.ttl", MAIN),
            ("catalog-v001.xml", entries),
            ("lib/catalog.xml", "<system systemId='https://example.org/o/b' uri='b é.ttl'/>"),
            // A catalog's word counts, whatever the file calls itself.
            ("lib/b é.ttl", "o:other a owl:Ontology . :B a owl:Class ."),
            ("bare/b", &format!("{PREFIXES} :B a owl:Class .")),
        ]);
        assert_eq!(outcome(&folder, "main.ttl"), ("A B".to_owned(), vec![]), "{entries}");
    }
}

#[test]
fn an_entry_that_is_no_local_file_is_a_missing_import() {
    for (entries, reason) in [
        (
            "<uri name='https://example.org/o/b' uri='https://example.org/b.ttl'/>",
            "b.ttl, and nothing is ever fetched",
        ),
        (
            "<group xml:base='https://example.org/'><uri name='https://example.org/o/b' uri='b.ttl'/></group>",
            "fetched",
        ),
        ("<uri name='https://example.org/o/b' uri='file://example.org/b.ttl'/>", "nothing is ever fetched"),
        ("<uri name='https://example.org/o/b' uri='gone.ttl'/>", "/gone.ttl, and there is no such file"),
        ("<uri name='duplicate:https://example.org/o/b' uri='b.ttl'/>", "has several files for it"),
        ("", "imports are never fetched"),
    ] {
        let folder = tree(&[
            ("main.ttl", MAIN),
            ("catalog-v001.xml", entries),
            ("b.ttl", "o:b a owl:Ontology . :B a owl:Class ."),
        ]);
        let (classes, notes) = outcome(&folder, "main.ttl");
        assert!(classes == "A" && notes.len() == 1 && notes[0].contains(reason), "{entries}: {notes:?}");
        refuses(
            &folder,
            "owl main.ttl --entities 9 --strict",
            "owl:imports <https://example.org/o/b> is not enforced",
        );
        assert_eq!(outcome(&folder, "main.ttl ."), ("A B".to_owned(), vec![]), "{entries}");
    }
}

#[test]
fn a_broken_catalog_or_import_is_an_error_only_if_it_is_needed() {
    let folder = tree(&[
        ("main.ttl", MAIN),
        ("b.ttl", "o:b a owl:Ontology ; owl:imports owl: ."),
        ("catalog-v001.xml", "<group>"),
        ("two/main.ttl", MAIN),
        ("two/catalog-v001.xml", "<uri name='https://example.org/o/b' uri='b.ttl'/>"),
        ("two/b.ttl", "o:b a"),
    ]);
    refuses(&folder, "owl main.ttl", "catalog-v001.xml:2:");
    refuses(&folder, "owl two/main.ttl", "b.ttl:7:");
    refuses(&folder, "owl two", "b.ttl:7:");
    assert_eq!(outcome(&folder, "main.ttl b.ttl"), ("A".to_owned(), vec![]));
}

#[test]
fn a_folder_supplies_imports_by_ontology_or_version_iri_and_nothing_else() {
    let xml = "<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='http://www.w3.org/2002/07/owl#'>
        <Ontology rdf:about='https://example.org/o/b'><imports><Ontology rdf:about='https://example.org/o/c9'/></imports>
        <imports rdf:resource='https://example.org/o/main'/><imports rdf:resource='http://example.org/terms/'/></Ontology>
        <Class rdf:about='https://example.org/t#B'/></rdf:RDF>";
    let folder = tree(&[
        ("main.ttl", MAIN),
        ("latest.ttl", "o:latest owl:imports o:c . :A a owl:Class ."),
        ("lost.ttl", "o:lost owl:imports o:c9, o:nowhere . :A a owl:Class ."),
        ("lib/deep/er/second.xml", xml),
        ("lib/new.ttl", "o:c a owl:Ontology ; owl:versionIRI o:c10 . :New a owl:Class ."),
        ("lib/old.ttl", "o:c a owl:Ontology ; owl:versionIRI o:c9 . :Old a owl:Class ."),
        (
            "lib/terms.ttl",
            "<http://example.org/terms/x> a owl:AnnotationProperty . <http://example.org/terms#T> a owl:Class .",
        ),
        ("lib/unrelated.ttl", "o:u a owl:Ontology . :U a owl:Class ."),
        ("lib/broken.ttl", "o:nowhere a"),
        ("lib/.git/b.ttl", "o:b a owl:Ontology . :Hidden a owl:Class ."),
    ]);
    #[cfg(unix)]
    std::os::unix::fs::symlink("..", folder.path().join("lib/deep/up")).unwrap();
    let (classes, notes) = outcome(&folder, "lib main.ttl");
    assert_eq!(classes, "T A B Old");
    assert!(notes.len() == 1 && notes[0].contains("not imported (3 in all)"), "{notes:?}");
    let (classes, notes) = outcome(&folder, "latest.ttl lib");
    assert!(classes == "A New" && notes[0].contains("old.ttl: it is not read"), "{classes}: {notes:?}");
    let (_, notes) = outcome(&folder, "lost.ttl lib");
    assert!(
        notes[0].contains("o/nowhere> is not enforced") && notes[1].contains("broken.ttl:7:"),
        "{notes:?}"
    );
}

#[test]
fn a_folder_that_supplies_no_import_stands_for_its_files_each_ontology_once() {
    let shape =
        "o:s a owl:Ontology . :S sh:targetClass :A ; sh:property :P . :P sh:path [ sh:inversePath :p ] .";
    let folder = tree(&[
        ("all/a-new.ttl", "o:c a owl:Ontology ; owl:versionIRI o:c2 . :New a owl:Class ."),
        ("all/b-old.ttl", "o:c a owl:Ontology ; owl:versionIRI o:c1 . :Old a owl:Class ."),
        ("all/main.ttl", "o:main owl:imports o:c1 . :A a owl:Class ."),
        ("all/more/bare.ttl", ":B a owl:Class ."),
        ("all/README.md", "# Words"),
        ("extra.ttl", ":E a owl:Class ."),
        ("shapes/one.ttl", shape),
        ("shapes/same.ttl", shape),
        ("empty/README.md", ""),
    ]);
    let (classes, notes) = outcome(&folder, "all");
    assert!(
        classes == "A B Old" && notes.len() == 1 && notes[0].contains("a-new.ttl: it is not read"),
        "{notes:?}"
    );
    assert_eq!(outcome(&folder, "extra.ttl all").0, "A B E Old");
    run(&folder, "shacl shapes --entities 10 --strict --report report.json").success();
    assert_eq!(json_file(folder.path().join("report.json"))["inputs"].as_array().unwrap().len(), 1);
    refuses(&folder, "owl empty", "this folder has no RDF files");
}

fn staff() -> TempDir {
    tree(&[
        (
            "src/main.ttl",
            "o:main a owl:Ontology ; owl:imports o:b . :worksFor a owl:ObjectProperty ; rdfs:range :Firm .",
        ),
        (
            "src/catalog-v001.xml",
            "<uri name='https://example.org/o/b' uri='../lib/b.ttl'/><uri name='https://example.org/o/main' uri='main.ttl'/>",
        ),
        ("lib/b.ttl", "o:alias owl:imports o:c . :Firm a owl:Class . :Person a owl:Class ."),
        ("lib/catalog-v001.xml", "<uri name='https://example.org/o/c' uri='c.ttl'/>"),
        (
            "lib/c.ttl",
            "o:c owl:imports o:main . :Firm owl:disjointWith :Person .
            :S sh:targetClass :Firm ; sh:property [ sh:path :name ; sh:hasValue 'Acme' ] .",
        ),
        ("clash.ttl", ":x :worksFor :y . :y a :Person ."),
    ])
}

#[test]
fn every_command_follows_imports() {
    let folder = staff();
    run(&folder, "check clash.ttl --ontology src/main.ttl").code(1);
    let graph =
        parse(&run(&folder, "shacl src/main.ttl --entities 5 --strict").success().get_output().stdout);
    assert!(graph.iter().any(|triple| triple.object.to_string() == "\"Acme\""));

    for (inputs, project) in [("src/main.ttl", "main"), ("src lib", "src")] {
        run(&folder, &format!("pygraft extract {inputs}")).success();
        let project = Path::new("output_pygraft").join(project);
        let classes = json_file(folder.path().join(&project).join("class_info.json"));
        assert_eq!(classes["class2disjoints"][":Firm"][0], ":Person");
        // The project must stand without the tree.
        assert!(!said(&folder, "pygraft kg pygraft.config.json").contains("owl:imports"));
        fs::copy(folder.path().join("clash.ttl"), folder.path().join(&project).join("kg.ttl")).unwrap();
        run(&folder, &format!("pygraft explain {}/kg.ttl", project.display())).code(1);
    }
}

#[test]
fn an_imported_file_is_an_input_like_those_that_are_named() {
    let folder = staff();
    let make = "owl src/main.ttl --triples 500";
    let named = run(&folder, "owl lib/c.ttl lib/b.ttl src/main.ttl --triples 500")
        .success()
        .get_output()
        .stdout
        .clone();
    run(&folder, make).success().stdout(named);
    run(&folder, &format!("{make} --parts 2 -o out")).success();
    let input = |path: &str| {
        let sha256 = sha256(&fs::read(folder.path().join(path)).unwrap());
        serde_json::json!({ "name": path[4..], "sha256": sha256 })
    };
    let inputs = Value::from_iter(["src/main.ttl", "lib/b.ttl", "lib/c.ttl"].map(input));
    assert_eq!(json_file(folder.path().join("out/kg.manifest.json"))["inputs"], inputs);
    refuses(&folder, &format!("{make} -o lib/c.ttl"), "also an input");
    fs::write(folder.path().join("lib/c.ttl"), "").unwrap();
    refuses(&folder, &format!("{make} --parts 2 -o out --resume"), "the SHA-256 of the inputs");
}
