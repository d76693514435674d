//! One version gives one set of bytes. `--resume`, and parts made on several machines, count on that.
//!
//! `tests/data/digests/VERSION.json` has the SHA-256 of all that each command below writes. After raising the
//! version in Cargo.toml, or adding a command, record what lacks:
//!
//! ```sh
//! KGSYNTH_RECORD=1 cargo test --test it digests
//! ```
//!
//! That never changes a digest that is there.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::time::UNIX_EPOCH;

use crate::harness::{checksums, copy_of_data, run};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Sizes of 40k take several shards.
const COMMANDS: &[&str] = &[
    "owl --triples 40k -o kg.nt",
    "owl --triples 40k --seed 1 -o kg.nt.zst",
    "owl --triples 40k -o kg.nt.gz",
    "owl --triples 5k --checksum --graph urn:g -o kg.nq.zst",
    "owl --triples 5k --level 5 -o kg.nt.zst",
    "owl --triples 5k --level 6 -o kg.nt.gz",
    "owl --triples 1T --parts 1B --part 777 -o kg.nt",
    "owl ontology.ttl --entities 900 --triples 5k --untyped 0.2 --types-per-entity 1.5 -o kg.ttl",
    "owl ontology.ttl --triples 5k --parts 2 -o kg.rdf.gz",
    "shacl --triples 40k -o kg.nt.zst",
    "shacl --entities 500 --optional 0.9 -o kg.rdf",
    "shacl shapes.ttl --entities 500 --violations 0.1 -o kg.ttl.gz",
    "shacl shapes.ttl --triples 5k --parts 3 --part 2 --violations 0.1 -o kg.nq",
    "mimic release.ttl --triples 40k -o kg.nt.zst",
    "mimic release.ttl --entities 500 --save-model learnt.json -o kg.ttl.zst",
    "mimic --model model.json --triples 1B --parts 1M --part 9 -o kg.nt.gz",
    "mimic --model model.json --entities 300 --method bpbc -o kg.nt",
    "mimic --model model.json --entities 300 --method bpuc -o kg.nq",
    "mimic --model model.json --entities 300 --method upbc -o kg.ttl",
    "mimic --model model.json --entities 300 --method upuc -o kg.rdf",
    "mimic --model model.json --entities 300 --method ba -o kg.nt",
    "mimic --model model.json --entities 300 --method ws -o kg.nt",
    "owl --triples 40k --graphs 100 -o kg.nq.zst",
    "owl --triples 40k --graph-per entity -o kg.nq.gz",
    "owl --recipe lubm --entities 1k --graph-per group -o kg.nq.zst",
    "shacl --triples 5k --graph-per class -o kg.trig",
    "mimic release.ttl --triples 5k --graphs 30 -o kg.trig.gz",
    "schema -o schema.ttl",
    "schema --classes 300 --relations 200 --seed 1 -o schema.rdf.zst",
    "schema -o schema.nt.gz",
    "pygraft build synthetic.yml",
    "pygraft kg synthetic.yml",
    "pygraft kg pygraft.config.json",
];

/// The files that a command writes, in a folder of fixed inputs.
fn digests(command: &str) -> BTreeMap<String, String> {
    let folder = copy_of_data("release-0.1.0");
    for name in checksums(&folder).keys() {
        fs::File::options()
            .write(true)
            .open(folder.path().join(name))
            .unwrap()
            .set_modified(UNIX_EPOCH)
            .unwrap();
    }
    run(&folder, command).success();
    let is_written =
        |name: &str| folder.path().join(name).metadata().unwrap().modified().unwrap() != UNIX_EPOCH;
    let mut written = checksums(&folder);
    // The notes of a report are prose, which may be put better at any time.
    written.retain(|name, _| is_written(name) && !name.ends_with("_report.json"));
    assert!(!written.is_empty(), "{command}");
    written
}

#[test]
fn the_bytes_are_those_recorded_for_this_version() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/data/digests/{VERSION}.json"));
    let mut recorded: BTreeMap<String, BTreeMap<String, String>> =
        fs::read(&path).map(|text| serde_json::from_slice(&text).unwrap()).unwrap_or_default();
    let (mut changed, mut new) = (Vec::new(), Vec::new());
    for &command in COMMANDS {
        let found = digests(command);
        match recorded.insert(command.to_owned(), found.clone()) {
            Some(expected) if expected == found => {}
            Some(_) => changed.push(command),
            None => new.push(command),
        }
    }
    assert!(
        changed.is_empty(),
        "these write other bytes than {VERSION} did; raise the version: {changed:#?}"
    );
    if !new.is_empty() {
        let may_record = std::env::var_os("KGSYNTH_RECORD").is_some();
        assert!(
            may_record,
            "{VERSION} has no digests of these; run this test with KGSYNTH_RECORD=1: {new:#?}"
        );
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, serde_json::to_string_pretty(&recorded).unwrap() + "\n").unwrap();
    }
}
