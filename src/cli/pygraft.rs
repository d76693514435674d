//! `kgsynth pygraft`

use std::path::PathBuf;

use super::{Verdict, check, count, schema, terminal};
use crate::common::error::Result;
use crate::generate::pygraft::{self, Config, Folder, Kg, Project};
use crate::read::Document;
use crate::{Input, Note, NoteKind};

const EXAMPLES: &str = "\
Examples:
  alias pygraft='kgsynth pygraft'
  pygraft init json && pygraft build pygraft.config.json
  pygraft extract onto.ttl && pygraft kg pygraft.config.json";

/// The warnings shown below the level `info`.
const SHOWN: usize = 10;

#[derive(clap::Args)]
#[command(version, after_help = EXAMPLES)]
pub(super) struct Args {
    /// debug, info, warning, error or critical, or 10 to 50
    #[arg(short, long, value_name = "LEVEL", default_value = "warning", value_parser = Log::parse, global = true)]
    log_level: Log,
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Write a configuration to edit
    Init {
        /// The syntax of the file
        #[arg(value_parser = ["json", "yml", "yaml"], ignore_case = true)]
        format: String,
        /// The folder to write it in [default: this one]
        #[arg(short, long, value_name = "DIR")]
        output_dir: Option<PathBuf>,
    },
    /// Write an ontology's metadata, and point the configuration in this folder at it
    Extract {
        /// A file in any RDF syntax, or a folder of them
        ontology: PathBuf,
        /// Files that it imports, or folders that hold them, if no catalog-v001.xml beside it says where they are
        imports: Vec<PathBuf>,
    },
    /// Generate a synthetic ontology and its metadata
    Schema {
        /// A JSON or YAML file
        config: PathBuf,
    },
    /// Generate a graph from the metadata that `extract` or `schema` wrote
    Kg {
        /// A JSON or YAML file
        config: PathBuf,
    },
    /// Run `schema` and then `kg`
    Build {
        /// A JSON or YAML file
        config: PathBuf,
    },
    /// Check a graph against the ontology in its folder, and explain each clash
    Explain {
        /// kg.ttl, kg.nt or kg.rdf
        kg: PathBuf,
        /// Accepted and ignored: the built-in checker runs. `kgsynth check --reasoner` asks HermiT
        #[arg(short, long, value_parser = ["hermit", "pellet", "both"], ignore_case = true)]
        reasoner: Option<String>,
    },
}

/// What goes to stderr beside errors and summaries.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Log {
    Everything,
    Warnings,
    Nothing,
}

impl Log {
    fn parse(level: &str) -> Result<Self, &'static str> {
        match level.trim().to_lowercase().as_str() {
            "debug" | "info" | "10" | "20" => Ok(Self::Everything),
            "warning" | "warn" | "30" => Ok(Self::Warnings),
            "error" | "err" | "critical" | "crit" | "40" | "50" => Ok(Self::Nothing),
            _ => Err("the levels are debug, info, warning, error and critical, or 10, 20, 30, 40 and 50"),
        }
    }

    fn notes(self, notes: &[Note]) {
        let is_warning = |note: &Note| note.kind != NoteKind::LeftOut;
        let shown = match self {
            Self::Everything => notes.len(),
            Self::Warnings => notes.iter().take(SHOWN).take_while(|note| is_warning(note)).count(),
            Self::Nothing => return,
        };
        terminal::warn_all(&notes[..shown]);
        if let hidden @ 1.. = notes.len() - shown {
            terminal::say(format_args!(
                "note: {hidden} not shown; --log-level info lists all that is left out"
            ));
        }
    }
}

pub(super) fn run(Args { log_level: log, command }: Args) -> Result<Verdict> {
    match command {
        Command::Init { format, output_dir } => {
            let made = pygraft::init(!format.eq_ignore_ascii_case("json"), &output_dir.unwrap_or_default())?;
            log.notes(&made.notes);
            terminal::say(format_args!("wrote {}", made.file.display()));
        }
        Command::Extract { ontology, imports } => {
            let made = pygraft::extract(&ontology, &imports)?;
            let (figures, config) = made.details;
            log.notes(&made.notes);
            terminal::say(format_args!(
                "wrote the metadata of {} classes and {} relations beside {}\nnext: kgsynth pygraft kg {}",
                figures.classes,
                figures.relations,
                made.file.display(),
                config.display()
            ));
        }
        Command::Schema { config } => {
            let config = Config::load(&config)?;
            make_schema(&config, seed(&config), log)?;
        }
        Command::Kg { config } => {
            let config = Config::load(&config)?;
            config.check_kg()?;
            return make_kg(&config, pygraft::existing_folder(&config)?, seed(&config), log);
        }
        Command::Build { config } => {
            let config = Config::load(&config)?;
            config.targets().and_then(|_| config.check_kg())?;
            let seed = seed(&config);
            return make_kg(&config, make_schema(&config, seed, log)?, seed, log);
        }
        Command::Explain { kg, reasoner: _ } => {
            let ontology = Document::load(&Project::ontology(&Folder::around(&kg))?)?;
            return check::explain(&ontology, &[Input::path(kg)]);
        }
    }
    Ok(Verdict::Success)
}

fn seed(config: &Config) -> u64 {
    config.seed().unwrap_or_else(|| {
        let seed = pygraft::random_seed();
        terminal::say(format_args!(
            "the random seed is {seed}; set general.rng_seed to it to repeat this run"
        ));
        seed
    })
}

fn make_schema(config: &Config, seed: u64, log: Log) -> Result<Folder> {
    let made = pygraft::schema(config, seed)?;
    log.notes(&made.notes);
    terminal::say(schema::summary(&made.details, &made.file));
    Ok(Folder::around(&made.file))
}

fn make_kg(config: &Config, folder: Folder, seed: u64, log: Log) -> Result<Verdict> {
    let kg = Kg::plan(config, folder, seed)?;
    log.notes(&kg.notes);
    let bar = terminal::progress_bar(kg.expected_triples()?, "triples");
    let statistics = kg.write(&mut |triples| bar.inc(triples))?;
    drop(bar);
    terminal::say(format_args!(
        "wrote {} triples of {} relations, and the types of {} entities, to {}",
        count::grouped(statistics.num_triples),
        statistics.num_instantiated_relations,
        count::grouped(statistics.num_entities),
        kg.file.display()
    ));
    if config.get("kg.check_kg_consistency") == true {
        return check::check_written(&kg.ontology, &[Input::path(&kg.file)], None);
    }
    Ok(Verdict::Success)
}
