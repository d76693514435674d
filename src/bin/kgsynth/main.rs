//! The `kgsynth` command: flags, progress bars, messages and exit codes, and nothing else.
//!
//! It is a crate of its own, so it can use only the library's public API, and a program can do whatever it does.
//! Each subcommand has a module. [`generate`] has what the three generators share.

mod arguments;
mod bench;
mod check;
mod count;
mod generate;
mod job;
mod mimic;
mod owl;
mod pygraft;
mod queries;
mod recipe;
mod schema;
mod shacl;
mod signals;
mod stats;
mod terminal;
mod verify;

use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use kgsynth::{Control, Error, ErrorKind};

type Result<T, E = Error> = std::result::Result<T, E>;

const EXAMPLES: &str = "\
Examples:
  kgsynth owl --triples 10M -o kg.nt.zst           from the built-in ontology
  kgsynth shacl shapes.ttl --entities 1000 -o kg.ttl
  kgsynth mimic 2023.nt.gz 2024.nt.gz --entities 1M -o kg.nt.gz
  kgsynth check kg.nt.zst --ontology onto.owl

Exit codes: 0 success, 1 checked and found wanting, 2 error.";

/// Generates synthetic RDF knowledge graphs from OWL ontologies, SHACL shapes or real graphs
#[derive(Parser)]
#[command(name = "kgsynth", version, after_help = EXAMPLES, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is one for each process")]
enum Command {
    /// Generate a graph that is consistent with an OWL ontology
    Owl(owl::Args),
    /// Generate a graph that conforms to SHACL shapes
    Shacl(shacl::Args),
    /// Generate a graph like the given releases of a real one
    Mimic(mimic::Args),
    /// Write what owl or shacl would guess about a source, as a recipe to edit
    Recipe(recipe::Args),
    /// Measure a graph's structure, or compare it with another's
    Stats(stats::Args),
    /// Generate a synthetic OWL ontology
    Schema(schema::Args),
    /// Run PyGraft-gen's commands on its configurations and folders
    Pygraft(pygraft::Args),
    /// Find where a graph contradicts an OWL ontology
    Check(check::Args),
    /// Write a SPARQL workload whose queries have answers in a graph
    Queries(queries::Args),
    /// Run a workload against a SPARQL endpoint, check its answers and time them
    Bench(bench::Args),
    /// Name the parts of a manifest that are missing or damaged
    Verify(verify::Args),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  kgsynth completions bash > ~/.local/share/bash-completion/completions/kgsynth"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// How a command that ran to its end came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Success,
    /// Something was checked and found wanting.
    Wanting,
}

impl Command {
    fn run(self, control: Control) -> Result<Status> {
        match self {
            Self::Owl(args) => owl::run(args, control),
            Self::Shacl(args) => shacl::run(args, control),
            Self::Mimic(args) => mimic::run(args, control),
            Self::Recipe(args) => recipe::run(args, control),
            Self::Stats(args) => stats::run(args, control),
            Self::Schema(args) => schema::run(args, control),
            Self::Pygraft(args) => pygraft::run(args, control),
            Self::Check(args) => check::run(args, control),
            Self::Queries(args) => queries::run(args, control),
            Self::Bench(args) => bench::run(args, control),
            Self::Verify(args) => verify::run(args, control),
            Self::Completions { shell } => completions(shell),
        }
    }
}

fn completions(shell: clap_complete::Shell) -> Result<Status> {
    // `generate` panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "kgsynth", &mut script);
    io::Write::write_all(&mut io::stdout(), &script)?;
    Ok(Status::Success)
}

fn main() -> ExitCode {
    let command = Cli::parse().command;
    let control = terminal::show_progress(Control::new());
    signals::install(control.clone());
    match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| command.run(control))) {
        Ok(Ok(Status::Success)) => ExitCode::SUCCESS,
        Ok(Ok(Status::Wanting)) => ExitCode::from(1),
        Ok(Err(error)) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        // Only a signal cancels, and its thread is about to end the process with the signal's own status.
        Ok(Err(error)) if error.kind() == ErrorKind::Cancelled => loop {
            std::thread::park();
        },
        Ok(Err(error)) => {
            terminal::say(format_args!("error: {error}"));
            ExitCode::from(2)
        }
        Err(_) => {
            terminal::say("error: this is a fault in kgsynth; please report it with the lines above");
            ExitCode::from(2)
        }
    }
}

fn is_closed_pipe(error: &Error) -> bool {
    let cause = std::error::Error::source(error).and_then(|cause| cause.downcast_ref::<io::Error>());
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}
