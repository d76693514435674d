//! Progress, cancellation and the other promises of the library that the command cannot show.

use std::fmt::Debug;
use std::fs;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Mutex};

use kgsynth::check::{CheckOptions, Checker, Outcome};
use kgsynth::parts::{self, Manifest, Parts, Verification, Written};
use kgsynth::pygraft::{self, Config, ConfigFormat, Kg, ProjectFiles, Statistics};
use kgsynth::queries::{self, QueryOptions, Workload};
use kgsynth::schema::{Schema, SchemaOptions};
use kgsynth::stats::{self, Measurements};
use kgsynth::{
    Control, Error, ErrorKind, Graph, Input, MimicOptions, Model, Ontology, Options, Output, OwlOptions,
    Progress, ShaclOptions, Shapes, Stage, file,
};
use tempfile::tempdir;

use crate::harness::{checksums, run, turtle_file};

fn graph(triples: u64) -> Graph {
    Ontology::example().unwrap().plan(&Options::new().triples(triples), &OwlOptions::new()).unwrap()
}

fn text(graph: &Graph, name: &str) -> Input {
    let mut bytes = Vec::new();
    graph.write(&mut bytes, &Output::for_path(name).unwrap()).unwrap();
    Input::bytes(name, bytes)
}

type Reports = Arc<Mutex<Vec<Progress>>>;

/// A control that records its reports, and cancels when `stage` has come to `done`.
fn cancelling_at(stage: Stage, done: u64) -> (Control, Reports) {
    let (stop, reports) = (Control::new().threads(2), Reports::default());
    let recorded = Arc::clone(&reports);
    let control = stop.clone().on_progress(move |progress| {
        recorded.lock().unwrap().push(progress);
        if progress.stage == stage && progress.done >= done {
            stop.cancel();
        }
    });
    (control, reports)
}

#[track_caller]
fn assert_cancelled<T: Debug>(result: Result<T, Error>) {
    let error = result.unwrap_err();
    assert_eq!((error.kind(), &*error.to_string()), (ErrorKind::Cancelled, "the run was cancelled"));
}

#[test]
fn each_stage_reports_from_nothing_to_its_total() {
    let (folder, (control, reports)) = (tempdir().unwrap(), cancelling_at(Stage::Writing, u64::MAX));
    let options = Options::new().triples(100_000).control(&control);
    let graph = Ontology::example().unwrap().plan(&options, &OwlOptions::new()).unwrap();
    Parts::new(folder.path().join("kg.nt"), 3, &Output::new().control(&control))
        .unwrap()
        .write(&graph)
        .unwrap();
    parts::verify(&Input::path(folder.path().join("kg.manifest.json")), &control).unwrap();
    stats::measure(&[Input::path(folder.path())], &control).unwrap();

    let reports = reports.lock().unwrap();
    let stages: Vec<_> = reports.split_inclusive(|report| report.is_last).collect();
    for stage in &stages {
        assert!(stage[0].done == 0 && stage.is_sorted_by_key(|report| report.done), "{stage:?}");
    }
    let ends = stages.iter().filter_map(|stage| stage.last()).map(|end| (end.stage, end.done, end.total));
    let expected = [
        (Stage::Planning, 0, None),
        (Stage::Writing, 100_000, Some(100_000)),
        (Stage::Verifying, 3, Some(3)),
        (Stage::Reading, 100_000, None),
    ];
    assert_eq!(ends.collect::<Vec<_>>(), expected);
}

#[test]
fn a_cancelled_write_keeps_the_older_file_and_leaves_no_other() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("kg.nt");
    fs::write(&path, "older").unwrap();
    let before = checksums(&folder);
    // The first would take days, and the second is cancelled after its last triple.
    for (triples, done) in [(1_000_000_000_000, 50_000), (1000, 1000)] {
        let output = || Output::new().control(&cancelling_at(Stage::Writing, done).0);
        assert_cancelled(graph(triples).write_file(&path, &output()));
        assert_cancelled(Parts::new(&path, 1, &output()).unwrap().write(&graph(triples)));
        assert_eq!(checksums(&folder), before);
    }
}

#[test]
fn cancelled_parts_are_no_graph_until_they_are_resumed() {
    let (cut, whole, graph) = (tempdir().unwrap(), tempdir().unwrap(), graph(4000));
    let parts = |folder, control: &Control| Parts::new(folder, 4, &Output::new().control(control)).unwrap();
    // With more workers, it is chance which parts have ended by then.
    assert_cancelled(parts(&cut, &cancelling_at(Stage::Writing, 2500).0.threads(1)).write(&graph));
    let error = stats::measure(&[Input::path(cut.path())], &Control::new()).unwrap_err();
    assert!(error.to_string().contains("it has made 2 of 4"), "{error}");
    assert_cancelled(parts(&cut, &cancelling_at(Stage::Verifying, 1).0).resume(true).write(&graph));

    let resumed = parts(&cut, &Control::new()).resume(true).count_kept(true).write(&graph).unwrap();
    assert_eq!((resumed.kept, resumed.triples, resumed.report.unwrap().triples()), (vec![1, 2], 2000, 4000));
    parts(&whole, &Control::new()).write(&graph).unwrap();
    assert_eq!(checksums(&cut), checksums(&whole));
}

#[test]
fn whatever_reads_stops_soon_after_it_is_cancelled() {
    let (folder, graph) = (tempdir().unwrap(), graph(200_000));
    let checker = Ontology::example().unwrap().checker();
    type Call<'a> = &'a dyn Fn(&[Input], &Control) -> Result<(), Error>;
    let calls: [Call; 7] = [
        &|inputs, control| Ontology::load_with(inputs, control).map(drop),
        &|inputs, control| Shapes::load_with(inputs, control).map(drop),
        &|inputs, control| Model::learn_with(inputs, control).map(drop),
        &|inputs, control| Checker::load(inputs, control).map(drop),
        &|inputs, control| checker.check(inputs, &CheckOptions::new(), control).map(drop),
        &|inputs, control| stats::measure(inputs, control).map(drop),
        &|inputs, control| {
            queries::write(inputs, folder.path().join("workload"), &QueryOptions::new(), control).map(drop)
        },
    ];
    // In a folder of ontologies, a file that fails to be read may be passed over.
    let tree = tempdir().unwrap();
    graph.write_file(tree.path().join("kg.nt"), &Output::new()).unwrap();
    for input in
        [text(&graph, "kg.nt"), text(&graph, "kg.ttl"), text(&graph, "kg.rdf"), Input::path(tree.path())]
    {
        for call in calls {
            let (control, reports) = cancelling_at(Stage::Reading, 1);
            assert_cancelled(call(std::slice::from_ref(&input), &control));
            assert!(reports.lock().unwrap().last().unwrap().done < 50_000, "{input:?}");
        }
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn whatever_plans_can_be_cancelled() {
    let control = || cancelling_at(Stage::Planning, 0).0;
    let options = || Options::new().control(&control());
    assert_cancelled(Ontology::example().unwrap().plan(&options(), &OwlOptions::new()));
    assert_cancelled(Shapes::example().unwrap().plan(&options(), &ShaclOptions::new()));
    assert_cancelled(
        Model::learn(&[text(&graph(500), "kg.nt")]).unwrap().plan(&options(), &MimicOptions::new()),
    );
    assert_cancelled(Schema::new(&SchemaOptions::new(), &control()));
}

#[test]
fn a_cancelled_pygraft_command_leaves_the_project_as_it_was() {
    let (root, control) = (tempdir().unwrap(), Control::new());
    let ontology = turtle_file(root.path(), "onto.ttl", ":A a owl:Class . :p a owl:ObjectProperty .");
    pygraft::init(&root, ConfigFormat::Yaml, &control).unwrap();
    let project = pygraft::extract(&root, &ontology, &[], &control).unwrap();
    let config = Config::load(&Input::path(project.config.unwrap())).unwrap();
    let before = checksums(&root);
    let kg = Kg::plan(&project.folder, &config, &control).unwrap();
    assert_cancelled(kg.write(&cancelling_at(Stage::Writing, 1).0));
    drop(kg);
    assert_cancelled(pygraft::extract(&root, &ontology, &[], &cancelling_at(Stage::Reading, 1).0));
    assert_eq!(checksums(&root), before);
}

#[test]
fn an_abort_frees_its_own_locks_and_files_and_no_others() {
    let (folder, aborted, other) = (tempdir().unwrap(), Control::new(), Control::new());
    let locked = |name: &str, control: &Control| {
        let mut parts = Parts::new(folder.path().join(name), 2, &Output::new().control(control))?;
        parts.lock().map(|()| parts)
    };
    let _held = [locked("a.nt", &aborted).unwrap(), locked("b.nt", &other).unwrap()];
    assert_cancelled(file::replace(folder.path().join("half"), &aborted, |out| {
        aborted.abort();
        Ok(out.write_all(b"half")?)
    }));
    assert_eq!(Vec::from_iter(checksums(&folder).into_keys()), [".b.lock"]);
    assert!(locked("a.nt", &other).is_ok() && locked("b.nt", &other).is_err());
}

#[test]
fn the_defaults_are_those_of_the_command() {
    let (folder, mut bytes) = (tempdir().unwrap(), Vec::new());
    let schema = Schema::new(&SchemaOptions::new(), &Control::new()).unwrap();
    schema.graph().write(&mut bytes, &Output::new()).unwrap();
    run(&folder, "schema --format nt").success().stdout(bytes);
}

#[test]
fn results_are_plain_data_and_everything_can_be_shared_between_threads() {
    fn shared<T: Debug + Send + Sync + 'static>() {}
    fn data<T: Clone + Debug + Send + Sync + serde::Serialize + 'static>() {}
    fn unwind_safe<T: UnwindSafe + RefUnwindSafe>() {}
    let _ = [
        shared::<Control>,
        shared::<Checker>,
        shared::<Parts>,
        shared::<Schema>,
        shared::<Kg>,
        shared::<Config>,
    ];
    let _ = [shared::<CheckOptions>, shared::<QueryOptions>, shared::<SchemaOptions>];
    let _ = [data::<Progress>, data::<Outcome>, data::<Measurements>, data::<Workload>, data::<Manifest>];
    let _ = [data::<Written>, data::<Verification>, data::<ProjectFiles>, data::<Statistics>];
    let _ = [unwind_safe::<Options>, unwind_safe::<Output>];
}
