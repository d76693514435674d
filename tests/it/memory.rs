//! `stats` and `check` refuse a graph that does not fit in memory, and no other.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::Path;

use assert_cmd::Command;
use tempfile::TempDir;

use crate::harness::{json_file, run};

const COMMANDS: [&str; 2] = ["stats", "check --ontology onto.ttl --json"];

fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("onto.ttl"), include_str!("../../examples/ontology.ttl")).unwrap();
    folder
}

/// The exit code and stderr of a command that has 200 MiB of address space.
fn limited(folder: &Path, line: &str) -> (Option<i32>, String) {
    let script = format!("ulimit -v 204800 && exec \"$0\" {line} --threads 8");
    let mut shell = Command::new("sh");
    let output =
        shell.current_dir(folder).args(["-c", &script, env!("CARGO_BIN_EXE_kgsynth")]).output().unwrap();
    (output.status.code(), String::from_utf8_lossy(&output.stderr).into_owned())
}

#[test]
fn a_graph_is_refused_while_it_is_read_unless_it_fits() {
    let folder = folder();
    for (name, count) in [("small.zst", 1_000), ("large.zst", 15_000)] {
        let filler = "a".repeat(20_000);
        let frame = |n| zstd::encode_all(format!("<x:s> <x:p> \"{n}{filler}\" .\n").as_bytes(), 1).unwrap();
        fs::write(folder.path().join(name), (0..count).flat_map(frame).collect::<Vec<u8>>()).unwrap();
    }
    for command in COMMANDS {
        assert_eq!(limited(folder.path(), &format!("{command} small.zst")), (Some(0), String::new()));
        let (code, said) = limited(folder.path(), &format!("{command} large.zst"));
        assert_eq!(code, Some(2), "{said}");
        for words in
            ["large.zst: the graph does not fit", "need at least", "(ulimit -v)", "allow more memory"]
        {
            assert!(said.contains(words), "{said}");
        }
    }
}

#[test]
fn a_manifest_that_records_too_many_triples_is_refused_at_once() {
    const MORE: u64 = 10_000_000;
    let folder = folder();
    run(&folder, "owl --triples 1000 --parts 2 -o parts/g.nt").success();
    assert_eq!(limited(folder.path(), "stats parts").0, Some(0));
    let mut files = folder.path().join("parts").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let path = files.find(|path| path.extension().is_some_and(|end| end == "json")).unwrap();
    let mut manifest = json_file(&path);
    for pointer in ["/triples", "/parts/0/triples"] {
        let count = manifest.pointer_mut(pointer).unwrap();
        *count = (count.as_u64().unwrap() + MORE).into();
    }
    fs::write(path, manifest.to_string()).unwrap();
    for command in COMMANDS {
        let (code, said) = limited(folder.path(), &format!("{command} parts"));
        assert!(code == Some(2) && said.contains("triples of these parts need at least 306 MiB"), "{said}");
    }
}
