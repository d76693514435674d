use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use super::{Verdict, terminal};
use crate::common::error::{Error, Result};
use crate::examine::check::{Outcome, Reasoner, Settings, check, require_ontology};
use crate::read::{self, Document, Input};
use crate::write::output::thread_count;
use crate::write::parts::graph_inputs;

const EXAMPLES: &str = "\
Examples:
  kgsynth check kg.nt.zst --ontology onto.owl
  kgsynth check out/kg.manifest.json --ontology core.ttl imports.owl --json
  kgsynth check small.ttl --ontology onto.owl --reasoner HermiT.jar

Exit codes: 0 no clash found, 1 a clash, 2 an error or no answer from the reasoner.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, override_usage = "kgsynth check [OPTIONS] <GRAPH>... --ontology <FILE>...")]
pub(super) struct Args {
    /// Files to merge, in any RDF syntax; a folder or a manifest stands for its parts; `-` is stdin
    #[arg(required = true)]
    graph: Vec<PathBuf>,
    /// Files and folders; imports are looked for in those and through catalog-v001.xml, and never fetched
    #[arg(long, value_name = "FILE", required = true, num_args = 1..)]
    ontology: Vec<PathBuf>,
    /// Let two IRIs name one thing, as OWL does, so that a functional property merges its values
    #[arg(long)]
    no_unique_names: bool,
    /// The clashes to explain for each axiom; all are counted
    #[arg(long, value_name = "N", default_value_t = Settings::EXAMPLES)]
    examples: usize,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
    /// Also ask HermiT, for a full verdict on a small graph; needs Java
    #[arg(long, value_name = "JAR")]
    reasoner: Option<PathBuf>,
    /// The time that the reasoner may take
    #[arg(long, value_name = "N", default_value_t = 300, requires = "reasoner")]
    reasoner_seconds: u64,
    /// Threads for reading [default: the cores available]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    // Together, so that stdin is not named on both sides.
    read::inputs(&[&args.graph[..], &args.ontology].concat())?;
    let time_limit = Duration::from_secs(args.reasoner_seconds);
    let settings = Settings {
        unique_names: !args.no_unique_names,
        examples: args.examples,
        reasoner: args.reasoner.map(|jar| Reasoner::new(&jar, time_limit)).transpose()?,
        threads: thread_count(args.threads)?.get(),
    };
    let graph = graph_inputs(&args.graph)?;
    let ontology = Document::load(&read::inputs(&args.ontology)?)?;
    require_ontology(&ontology)?;
    print(&watch(&ontology, &graph, &settings)?, args.json)
}

/// Does what `check` does with no flags.
pub(super) fn explain(ontology: &Document, graph: &[Input]) -> Result<Verdict> {
    print(&watch(ontology, graph, &Settings::new(thread_count(None)?.get()))?, false)
}

fn print(outcome: &Outcome, as_json: bool) -> Result<Verdict> {
    terminal::warn(outcome.warnings());
    let text = if as_json {
        serde_json::to_string_pretty(outcome).map_err(Error::internal)?
    } else {
        outcome.to_string()
    };
    match writeln!(io::stdout(), "{text}") {
        // A closed pipe must not turn the verdict into success.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::io("stdout", error)),
        _ if outcome.has_clash() => Ok(Verdict::Wanting),
        _ if outcome.is_unanswered() => Err(Error::limit("the reasoner gave no verdict")),
        _ => Ok(Verdict::Success),
    }
}

/// Checks a graph that a command has just made. It reports on stderr, since the graph may be on stdout.
pub(super) fn check_written(ontology: &Document, graph: &[Input], threads: Option<usize>) -> Result<Verdict> {
    let outcome = watch(ontology, graph, &Settings::new(thread_count(threads)?.get()))?;
    // The generator has shown those that come from reading the ontology.
    terminal::warn(&Vec::from_iter(
        outcome.warnings().iter().filter(|note| !ontology.notes().contains(note)).cloned(),
    ));
    if outcome.has_clash() {
        terminal::say(outcome);
        return Ok(Verdict::Wanting);
    }
    terminal::say(format_args!("check: {}", outcome.summary()));
    Ok(Verdict::Success)
}

fn watch(ontology: &Document, graph: &[Input], settings: &Settings) -> Result<Outcome> {
    let counter = terminal::spinner("triples read");
    check(ontology, graph, settings, &|triples| counter.inc(triples))
}
