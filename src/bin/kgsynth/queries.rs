//! `kgsynth queries`

use std::path::PathBuf;

use kgsynth::queries::{self, QueryOptions, Workload};
use kgsynth::{Control, Input};

use crate::arguments::{inputs, with_threads};
use crate::{Result, Status, count, terminal};

const EXAMPLES: &str = "\
Examples:
  kgsynth queries kg.nt.zst -o queries
  kgsynth queries out/kg.manifest.json -o queries --count 500 --limit 10k
  kgsynth queries mimic.nt.gz -o mimic-queries --like real-queries";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The graph: files in any RDF syntax, a manifest or a folder of parts; `-` is stdin
    #[arg(value_name = "GRAPH", required = true)]
    files: Vec<PathBuf>,
    /// The folder for one .rq file per query, queries.txt with one per line, and workload.json
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// How many queries
    #[arg(long, value_name = "N", default_value_t = QueryOptions::DEFAULT_COUNT, value_parser = count::parse)]
    count: u64,
    /// The same graph and seed give the same queries
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Repeat the workload in this folder: the same templates, predicates and classes, with constants from GRAPH
    #[arg(long, value_name = "DIR", conflicts_with = "count")]
    like: Option<PathBuf>,
    /// End every query with LIMIT N
    #[arg(long, value_name = "N", value_parser = count::parse)]
    limit: Option<u64>,
    /// Query this named graph, with FROM
    #[arg(long, value_name = "IRI")]
    graph: Option<String>,
    /// Add a stream of N SPARQL updates that ends with the graph as it began
    #[arg(long, value_name = "N", value_parser = count::parse)]
    updates: Option<u64>,

    /// Leave out the answers, and only estimate each query's size
    #[arg(long)]
    no_answers: bool,

    /// The folder for temporary files, about 80 bytes for each triple [default: the output folder]
    #[arg(long, value_name = "DIR")]
    temp_dir: Option<PathBuf>,

    /// Threads [default: the cores available]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

pub(crate) fn run(args: Args, control: Control) -> Result<Status> {
    let mut options = QueryOptions::new().count(args.count).seed(args.seed).answers(!args.no_answers);
    options = args.updates.into_iter().fold(options, QueryOptions::updates);
    options = args.temp_dir.into_iter().fold(options, QueryOptions::temp_dir);
    options = args.limit.into_iter().fold(options, QueryOptions::limit);
    options = args.graph.into_iter().fold(options, QueryOptions::graph);
    if let Some(earlier) = args.like {
        options = options.like(Workload::load(&Input::path(earlier))?);
    }
    let control = with_threads(control, args.threads);
    let workload = queries::write(&inputs(&args.files)?, &args.output, &options, &control)?;
    terminal::warn_all(workload.notes());
    let updates = args
        .updates
        .filter(|count| *count > 0)
        .map(|count| format!(" and {count} updates"))
        .unwrap_or_default();
    terminal::say(format_args!(
        "wrote {} queries{updates} to {}",
        workload.queries().len(),
        args.output.display()
    ));
    Ok(Status::Success)
}
