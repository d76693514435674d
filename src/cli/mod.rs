//! The command line: one module for each subcommand, and the one place where exit codes are chosen.

mod check;
mod count;
mod generate;
mod mimic;
mod owl;
mod pygraft;
mod queries;
mod schema;
mod shacl;
mod signals;
mod stats;
mod terminal;
mod verify;

use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::common::error::Result;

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
enum Verdict {
    Success,
    /// Something was checked and found wanting.
    Wanting,
}

impl Command {
    fn run(self) -> Result<Verdict> {
        match self {
            Self::Owl(args) => owl::run(args),
            Self::Shacl(args) => shacl::run(args),
            Self::Mimic(args) => mimic::run(args),
            Self::Stats(args) => stats::run(args),
            Self::Schema(args) => schema::run(args),
            Self::Pygraft(args) => pygraft::run(args),
            Self::Check(args) => check::run(args),
            Self::Queries(args) => queries::run(args),
            Self::Verify(args) => verify::run(args),
            Self::Completions { shell } => completions(shell),
        }
    }
}

fn completions(shell: clap_complete::Shell) -> Result<Verdict> {
    // `generate` panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "kgsynth", &mut script);
    io::Write::write_all(&mut io::stdout(), &script)?;
    Ok(Verdict::Success)
}

/// Runs the `kgsynth` command on the arguments of this process. It is not part of the library's API.
#[doc(hidden)]
pub fn run_command() -> ExitCode {
    let command = Cli::parse().command;
    signals::install();
    match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| command.run())) {
        Ok(Ok(Verdict::Success)) => ExitCode::SUCCESS,
        Ok(Ok(Verdict::Wanting)) => ExitCode::from(1),
        Ok(Err(error)) if error.is_closed_pipe() => ExitCode::SUCCESS,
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
