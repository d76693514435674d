//! Runs the command and reads what it wrote with a parser that is not ours.

use std::collections::{BTreeMap, HashSet};
use std::io::Read;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use assert_cmd::assert::Assert;
use oxrdf::Triple;
use oxrdfio::{RdfFormat, RdfParser};
use sha2::{Digest, Sha256};
use tempfile::TempDir;

pub const PREFIXES: &str = "@prefix : <https://example.org/t#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
";

pub fn kgsynth() -> Command {
    Command::new(env!("CARGO_BIN_EXE_kgsynth"))
}

/// Runs a command line, whose arguments hold no spaces, in `folder`.
pub fn run(folder: impl AsRef<Path>, line: &str) -> Assert {
    kgsynth().current_dir(folder).args(line.split(' ')).assert()
}

/// Asserts that a command line is an error that names `cause`.
pub fn refuses(folder: impl AsRef<Path>, line: &str, cause: &str) {
    let said = String::from_utf8_lossy(&run(folder, line).code(2).get_output().stderr).into_owned();
    assert!(said.contains(cause), "{line}: {said}");
}

/// Asserts that a command line succeeds, and returns what it says on stderr.
pub fn said(folder: impl AsRef<Path>, line: &str) -> String {
    String::from_utf8_lossy(&run(folder, line).success().get_output().stderr).into_owned()
}

pub fn json_file(path: impl AsRef<Path>) -> serde_json::Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The SHA-256 of every file below a folder, hidden ones too, by its path from there.
pub fn checksums(folder: impl AsRef<Path>) -> BTreeMap<String, String> {
    let mut all = BTreeMap::new();
    for entry in folder.as_ref().read_dir().unwrap().flatten() {
        let (name, path) = (entry.file_name().into_string().unwrap(), entry.path());
        if path.is_dir() {
            all.extend(checksums(path).into_iter().map(|(below, sum)| (format!("{name}/{below}"), sum)));
        } else {
            all.insert(name, sha256(&std::fs::read(path).unwrap()));
        }
    }
    all
}

/// A copy of a folder in `tests/data`, to run commands in.
pub fn copy_of_data(name: &str) -> TempDir {
    let (stored, copy) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name), TempDir::new().unwrap());
    for file in checksums(&stored).keys() {
        std::fs::create_dir_all(copy.path().join(file).parent().unwrap()).unwrap();
        std::fs::copy(stored.join(file), copy.path().join(file)).unwrap();
    }
    copy
}

/// Writes Turtle with the usual prefixes.
pub fn turtle_file(folder: &Path, name: &str, body: &str) -> PathBuf {
    let path = folder.join(name);
    std::fs::write(&path, format!("{PREFIXES}{body}")).unwrap();
    path
}

/// Parses N-Triples strictly.
pub fn parse(bytes: &[u8]) -> Vec<Triple> {
    parse_as(RdfFormat::NTriples, bytes)
}

pub fn parse_as(format: RdfFormat, bytes: &[u8]) -> Vec<Triple> {
    RdfParser::from_format(format).for_slice(bytes).map(|quad| quad.unwrap().into()).collect()
}

/// The contents of a plain, `.gz` or `.zst` file. A gzip file must be one member.
pub fn unpack(path: &Path) -> Vec<u8> {
    let bytes = std::fs::read(path).unwrap();
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("zst") => zstd::decode_all(&bytes[..]).unwrap(),
        Some("gz") => {
            let mut text = Vec::new();
            flate2::read::GzDecoder::new(&bytes[..]).read_to_end(&mut text).unwrap();
            text
        }
        _ => bytes,
    }
}

pub fn assert_is_set(triples: &[Triple]) {
    let mut seen = HashSet::new();
    for triple in triples {
        assert!(seen.insert(triple), "written twice: {triple}");
    }
}
