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

/// A graph by the local names of its predicates. Terms are IRIs without the usual namespaces, or texts.
pub struct Facts(BTreeMap<String, Vec<(String, String)>>);

impl Facts {
    /// What a command line writes to stdout, which must be a set.
    pub fn of(folder: impl AsRef<Path>, line: &str) -> Self {
        let triples = parse(&run(folder, line).success().get_output().stdout);
        assert_is_set(&triples);
        let short = |iri: &str| {
            iri.rsplit_once('#')
                .map_or(iri.trim_start_matches("https://example.org/kg/"), |it| it.1)
                .to_owned()
        };
        let mut facts = BTreeMap::<_, Vec<_>>::new();
        for Triple { subject, predicate, object } in triples {
            let [subject, object] = [subject.into(), object].map(|term| match term {
                oxrdf::Term::NamedNode(node) => short(node.as_str()),
                oxrdf::Term::Literal(literal) => literal.value().to_owned(),
                other => other.to_string(),
            });
            facts.entry(short(predicate.as_str())).or_default().push((subject, object));
        }
        Self(facts)
    }

    pub fn len(&self) -> usize {
        self.0.values().map(Vec::len).sum()
    }

    pub fn pairs(&self, predicate: &str) -> impl Iterator<Item = (&str, &str)> + Clone {
        self.0.get(predicate).into_iter().flatten().map(|(subject, object)| (&**subject, &**object))
    }

    /// The objects of each subject.
    pub fn out(&self, predicate: &str) -> BTreeMap<&str, Vec<&str>> {
        grouped(self.pairs(predicate))
    }

    /// The subjects of each object.
    pub fn back(&self, predicate: &str) -> BTreeMap<&str, Vec<&str>> {
        grouped(self.pairs(predicate).map(|(subject, object)| (object, subject)))
    }

    pub fn members(&self, class: &str) -> Vec<&str> {
        self.back("type").remove(class).unwrap_or_default()
    }

    /// Whether a predicate leads from something back to it.
    pub fn has_cycle(&self, predicate: &str) -> bool {
        let mut left = self.out(predicate);
        loop {
            let ends = Vec::from_iter(
                left.iter().filter(|(_, next)| !next.iter().any(|it| left.contains_key(it))).map(|it| *it.0),
            );
            if ends.is_empty() {
                return !left.is_empty();
            }
            ends.into_iter().for_each(|end| _ = left.remove(end));
        }
    }
}

fn grouped<'a>(pairs: impl Iterator<Item = (&'a str, &'a str)>) -> BTreeMap<&'a str, Vec<&'a str>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    pairs.for_each(|(key, item)| groups.entry(key).or_default().push(item));
    groups
}
