//! What was stored with release 0.1.0, and what was written against it, keeps working.
//!
//! That release wrote the files in `tests/data/release-0.1.0`, by the commands in `commands.sh` there. They
//! must never be made anew.

use std::error::Error as _;
use std::fmt::{Debug, Display};
use std::fs;

use kgsynth::oxrdf::{Term, Triple};
use kgsynth::{
    Compression, Error, ErrorKind, Graph, Input, Method, MimicOptions, Model, Note, NoteKind, Ontology,
    Options, Output, OwlOptions, Report, ShaclOptions, Shapes, Syntax, Violations,
};
use serde_json::Value;
use tempfile::TempDir;

use crate::harness::{checksums, copy_of_data, json_file, parse, refuses, run, said};

fn released() -> TempDir {
    copy_of_data("release-0.1.0")
}

fn printed(folder: &TempDir, line: &str) -> Value {
    serde_json::from_slice(&run(folder, line).get_output().stdout).unwrap()
}

/// Asserts that `now` has every key of `then`, with a value of the same type. Keys that are IRIs are data.
fn assert_keeps_keys(then: &Value, now: &Value, path: &str) {
    match (then, now) {
        (Value::Object(then), Value::Object(now)) => {
            for (key, value) in then.iter().filter(|(key, _)| !key.contains(':')) {
                let path = format!("{path}.{key}");
                assert_keeps_keys(value, now.get(key).unwrap_or_else(|| panic!("{path} is gone")), &path);
            }
        }
        (Value::Array(then), Value::Array(now)) => {
            // A run may have fewer notes than it had.
            if let Some((then, now)) = then.first().zip(now.first()) {
                assert_keeps_keys(then, now, &format!("{path}[0]"));
            }
        }
        _ => {
            assert_eq!(std::mem::discriminant(then), std::mem::discriminant(now), "{path}: {then}, now {now}")
        }
    }
}

#[test]
fn its_parts_open_and_are_not_resumed_with_other_bytes() {
    let folder = released();
    assert_eq!(said(&folder, "verify parts/kg.manifest.json"), "all 3 parts are sound: 90 triples\n");
    assert_eq!(printed(&folder, "stats parts --json")["triples"], 90);
    let resume = "owl ontology.ttl --triples 90 --parts 3 -o parts/kg.nt.zst --resume";
    refuses(&folder, resume, "version was \"0.1.0\"");
    refuses(&folder, "stats unfinished", "it has made 1 of 3");
}

#[test]
fn its_model_opens_whole() {
    let folder = released();
    let (model, mut saved) =
        (Model::load(&Input::path(folder.path().join("model.json"))).unwrap(), Vec::new());
    model.save(&mut saved).unwrap();
    let (then, now) =
        (json_file(folder.path().join("model.json")), serde_json::from_slice::<Value>(&saved).unwrap());
    for (key, value) in then.as_object().unwrap().iter().filter(|(key, _)| *key != "version") {
        assert_eq!(*value, now[key], "{key}");
    }
    run(&folder, "mimic --model model.json --entities 500 -o kg.nt").success();
    let predicates = |stats: Value| Vec::from_iter(stats["predicates"].as_object().unwrap().keys().cloned());
    let real = json_file(folder.path().join("stats.json"));
    assert_eq!(predicates(printed(&folder, "stats kg.nt --json")), predicates(real));
}

#[test]
fn its_workload_can_be_repeated_and_replaced() {
    let folder = released();
    let then = json_file(folder.path().join("workload/workload.json"));
    run(&folder, "queries release.ttl --like workload -o again").success();
    let now = json_file(folder.path().join("again/workload.json"));
    assert_keeps_keys(&then, &now, "workload");
    let outline = |workload: &Value| -> Vec<_> {
        let queries = workload["queries"].as_array().unwrap().iter();
        queries
            .map(|query| ["name", "template", "predicates", "class"].map(|key| query[key].clone()))
            .collect()
    };
    assert_eq!((outline(&then), &then["limit"]), (outline(&now), &now["limit"]));
    run(&folder, "queries release.ttl --count 1 -o workload").success();
    assert_eq!(
        checksums(folder.path().join("workload")).keys().filter(|name| name.ends_with(".rq")).count(),
        1
    );
}

#[test]
fn its_pygraft_projects_go_on() {
    let folder = released();
    for (config, project) in [("synthetic.yml", "synthetic"), ("pygraft.config.json", "ontology")] {
        let info = folder.path().join(format!("output_pygraft/{project}/kg_info.json"));
        let then = json_file(&info);
        run(&folder, &format!("pygraft explain output_pygraft/{project}/kg.ttl")).success();
        run(&folder, &format!("pygraft kg {config}")).success();
        let now = json_file(&info);
        assert_keeps_keys(&then, &now, project);
        assert_eq!(then["statistics"]["num_triples"], now["statistics"]["num_triples"]);
    }
}

#[test]
fn the_json_that_it_wrote_keeps_its_keys() {
    let (then, folder) = (released(), released());
    let mut files = checksums(&folder).into_keys().filter(|name| name.ends_with(".json")).collect::<Vec<_>>();
    files.retain(|name| name != "pygraft.config.json");
    files.iter().for_each(|name| fs::remove_file(folder.path().join(name)).unwrap());
    fs::remove_dir_all(folder.path().join("workload")).unwrap();
    let commands = fs::read_to_string(folder.path().join("commands.sh")).unwrap();
    for line in commands.lines().filter_map(|line| line.strip_prefix("kgsynth ")) {
        match line.split_once(" > ") {
            Some((line, file)) => {
                fs::write(folder.path().join(file), printed(&folder, line).to_string()).unwrap()
            }
            None => drop(run(&folder, line).success()),
        }
    }
    // The tables of a synthetic schema have its random names for keys.
    files.retain(|name| {
        !name.ends_with("synthetic/class_info.json") && !name.ends_with("synthetic/relation_info.json")
    });
    assert!(files.len() > 15, "{files:?}");
    for name in files {
        assert_keeps_keys(&json_file(then.path().join(&name)), &json_file(folder.path().join(&name)), &name);
    }
}

#[test]
fn its_types_keep_their_traits_and_variants() {
    fn shared<T: Debug + Send + Sync + Unpin + 'static>() {}
    fn builder<T: Clone + Debug + Default + Send + Sync>() {}
    fn choices<T: Copy + Debug + Eq + Send + Sync>(_: &[T]) {}
    fn ordered<T: Clone + Ord + serde::Serialize>() {}
    fn cloned<T: Clone>() {}
    fn shown<T: Display>() {}
    fn error<T: std::error::Error + From<std::io::Error>>() {}

    let _ = [shared::<Ontology>, shared::<Shapes>, shared::<Model>, shared::<Graph>, shared::<Violations>];
    let _ = [shared::<Input>, shared::<Report>, shared::<Note>, shared::<Error>];
    let _ = [
        builder::<Options>,
        builder::<Output>,
        builder::<OwlOptions>,
        builder::<ShaclOptions>,
        builder::<MimicOptions>,
    ];
    let _ = [ordered::<Note>, ordered::<NoteKind>, cloned::<Input>, cloned::<Report>, shown::<Note>];
    error::<Error>();
    choices(&[Syntax::NTriples, Syntax::NQuads, Syntax::Turtle, Syntax::RdfXml]);
    choices(&[Compression::None, Compression::Zstd, Compression::Gzip]);
    choices(&[
        ErrorKind::Io,
        ErrorKind::Input,
        ErrorKind::Option,
        ErrorKind::Unsatisfiable,
        ErrorKind::Internal,
    ]);
    choices(&[
        NoteKind::SizeNotReached,
        NoteKind::NotEnforced,
        NoteKind::Unsatisfiable,
        NoteKind::Warning,
        NoteKind::LeftOut,
    ]);
    choices(&[Method::Stars, Method::Bpbc, Method::Bpuc, Method::Upbc, Method::Upuc]);
    choices(&[Method::BarabasiAlbert, Method::WattsStrogatz]);
    let defaults = (Syntax::default(), Compression::default(), Method::default());
    assert_eq!(defaults, (Syntax::NTriples, Compression::None, Method::Stars));
}

#[test]
fn a_program_that_calls_all_of_its_api_still_runs() -> Result<(), Error> {
    let folder = released();
    let input = |name: &str| Input::path(folder.path().join(name));
    let options = Options::new().triples(400).entities(100).seed(3).base("urn:x:").strict(false);

    let owl = OwlOptions::new().untyped(0.1).class_depth(1.5).types_per_entity(1.0).relation_uniformity(0.5);
    let owl =
        owl.degree_skew(0.2).literal_share(0.2).class_weight("Keeper", 2.0).relation_weight("feeds", 0.0);
    let graph: Graph = Ontology::load(&[input("ontology.ttl")])?.plan(&options, &owl)?;
    let mut bytes = Vec::new();
    let report: Report = graph.write(&mut bytes, &Output::new())?;
    let counts: [u64; 3] = [report.triples(), report.entities(), report.bytes()];
    assert_eq!(counts, [400, 100, bytes.len() as u64]);
    assert_eq!(report.relations().map(|(_, count): (&str, u64)| count).sum::<u64>(), 400);
    assert!(report.classes().any(|(iri, count): (&str, u64)| iri.ends_with("#Keeper") && count > 0));
    let triples: Vec<Triple> = std::thread::scope(|scope| {
        let triples = graph.triples();
        scope.spawn(|| triples.collect()).join().unwrap()
    });
    assert_eq!(triples, parse(&bytes));
    // This compiles only while oxrdf's terms are those of RDF 1.1.
    let (Term::NamedNode(_) | Term::BlankNode(_) | Term::Literal(_)) = triples[0].object;
    let mut json = Vec::new();
    report.write_json(&mut json)?;
    assert_eq!(serde_json::from_slice::<Value>(&json).unwrap(), serde_json::to_value(&report).unwrap());

    let output = Output::for_path("kg.ttl.gz")?.syntax(Syntax::NQuads).compression(Compression::Zstd);
    let output = output.level(3).graph("urn:g").threads(2).part(1, 2);
    assert_eq!(graph.write_file(folder.path().join("half"), &output)?.triples(), 200);

    let shacl = ShaclOptions::new()
        .count("KeeperShape", 20)
        .optional(0.5)
        .values("name", Input::bytes("names", "Io"));
    let shapes = Shapes::load(&[input("shapes.ttl")])?;
    let graph = shapes.plan(&Options::default(), &shacl)?;
    assert!(graph.triples().any(|triple| triple.object.to_string() == "\"Io\""));
    let (_, violations): (Graph, Violations) = Shapes::example()?.plan_with_violations(
        &Options::new().entities(100),
        &ShaclOptions::default(),
        0.1,
    )?;
    let mut csv = Vec::new();
    violations.write_csv(&mut csv)?;
    assert!(violations.count() == 10 && csv.starts_with(b"focus,shape,constraint,path\n"));

    let mut saved = Vec::new();
    Model::learn(&[input("release.ttl"), input("release.ttl")])?.save(&mut saved)?;
    let model = Model::load(&Input::bytes(String::from("model"), saved))?;
    let graph = model.plan(&Options::new().entities(50), &MimicOptions::new().method(Method::Bpbc))?;
    assert_eq!(graph.write(std::io::sink(), &Output::default())?.entities(), 50);

    let crowded = Options::new().entities(2).triples(1_000_000);
    let graph = Ontology::example()?.plan(&crowded, &OwlOptions::new().literal_share(0.0))?;
    let Note { kind, subject, reason, .. }: Note = graph.notes()[0].clone();
    assert_eq!(
        (kind, graph.notes()[0].to_string()),
        (NoteKind::SizeNotReached, subject + " is not reached: " + &reason)
    );

    assert_eq!(Input::stdin().name(), "standard input");
    let fault = Ontology::load(&[Input::bytes("bad.ttl", &b"\n<a> <b> ."[..])]).unwrap_err();
    assert_eq!((fault.kind(), fault.position()), (ErrorKind::Input, Some((2_u64, 9_u64))));
    let fault = Model::load(&input("absent.json")).unwrap_err();
    assert!(fault.kind() == ErrorKind::Io && fault.source().unwrap().is::<std::io::Error>());
    Ok(())
}
