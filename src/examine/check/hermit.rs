//! Asks the HermiT reasoner for a full verdict.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde::Serialize;

use super::options::Reasoner;
use super::terms::{Node, Terms};
use crate::common::control::Control;
use crate::common::error::{Error, Result};
use crate::common::iri::{owl, rdf};

const MAX_TRIPLES: usize = 200_000;

/// HermiT's answer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case", tag = "verdict", content = "reason")]
#[non_exhaustive]
pub enum Verdict {
    /// The graph and the ontology have a model.
    Consistent,
    /// They have none.
    Inconsistent,
    /// It ran out of time or refused the ontology, as the text says.
    NoAnswer(String),
}

impl Reasoner {
    /// The same with an absolute path, since Java runs in another folder. Fails if there is no such jar.
    pub(super) fn located(&self) -> Result<Self> {
        let absolute = self.jar.metadata().and_then(|_| std::path::absolute(&self.jar));
        Ok(Self { jar: absolute.map_err(|error| Error::io(self.jar.display(), error))?, ..*self })
    }

    pub(super) fn ask(
        &self,
        terms: &Terms<'_>,
        names: &[Node],
        unique_names: bool,
        control: &Control,
    ) -> Result<Verdict> {
        if terms.dataset.triples().len() > MAX_TRIPLES {
            return Err(Error::option(format!(
                "the graph is past the reasoner's limit of {MAX_TRIPLES} triples"
            )));
        }
        let folder = tempfile::tempdir()?;
        let (merged, log) = (folder.path().join("merged.nt"), folder.path().join("log"));
        write_merged(&merged, terms, names, unique_names)
            .map_err(|error| Error::io(merged.display(), error))?;
        let output = File::create(&log)?;
        let mut java = Command::new("java")
            .args(["-Xss256m", "-cp"])
            .arg(&self.jar)
            .args([
                "org.semanticweb.HermiT.cli.CommandLine",
                "--ignoreUnsupportedDatatypes",
                "-k",
                "merged.nt",
            ])
            .current_dir(folder.path())
            .stdin(Stdio::null())
            .stdout(output.try_clone()?)
            .stderr(output)
            .spawn()
            .map_err(|error| {
                Error::option(format!("the reasoner needs `java`, which did not start: {error}"))
            })?;
        let start = Instant::now();
        while java.try_wait()?.is_none() {
            if start.elapsed() > self.time_limit || control.is_cancelled() {
                java.kill()?;
                java.wait()?;
                control.check()?;
                return Ok(Verdict::NoAnswer(format!(
                    "it ran out of time after {} s",
                    self.time_limit.as_secs()
                )));
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        Ok(read_verdict(&String::from_utf8_lossy(&fs::read(log)?)))
    }
}

fn read_verdict(log: &str) -> Verdict {
    if log.contains("InconsistentOntologyException") || log.contains(" is not satisfiable") {
        Verdict::Inconsistent
    } else if log.contains(" is satisfiable") {
        Verdict::Consistent
    } else {
        let line = log.lines().find(|line| !line.trim().is_empty()).unwrap_or("it printed nothing");
        Verdict::NoAnswer(line.chars().take(300).collect())
    }
}

/// The ontology and the graph as N-Triples, less the imports, which HermiT would fetch.
fn write_merged(path: &Path, terms: &Terms<'_>, names: &[Node], unique_names: bool) -> io::Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    let ontology = terms.document.triples().iter().map(|triple| triple.map(|id| terms.node(id)));
    let graph = terms.dataset.triples().iter().map(|triple| triple.map(Node::from));
    let imports = terms.find(owl!("imports"));
    for triple in ontology.chain(graph).filter(|triple| Some(triple[1]) != imports) {
        writeln!(out, "{}", terms.show_triple(triple))?;
    }
    for &name in names {
        writeln!(out, "{} <{}> <{}> .", terms.show(name), rdf!("type"), owl!("NamedIndividual"))?;
    }
    if unique_names && names.len() > 1 {
        writeln!(out, "_:unique-names <{}> <{}> .", rdf!("type"), owl!("AllDifferent"))?;
        write!(out, "_:unique-names <{}> ", owl!("distinctMembers"))?;
        for (index, &name) in names.iter().enumerate() {
            let cell = format!("_:unique-name-{index}");
            write!(
                out,
                "{cell} .\n{cell} <{}> {} .\n{cell} <{}> ",
                rdf!("first"),
                terms.show(name),
                rdf!("rest")
            )?;
        }
        writeln!(out, "<{}> .", rdf!("nil"))?;
    }
    out.flush()
}
