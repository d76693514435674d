use std::path::PathBuf;

use super::{Verdict, count, terminal};
use crate::common::error::{Error, Result};
use crate::common::iri;
use crate::examine::queries::{self, Clauses, Folder, Request, Workload};
use crate::write::output::thread_count;
use crate::write::parts::graph_inputs;

const MAX_QUERIES: u64 = 10_000;

const EXAMPLES: &str = "\
Examples:
  kgsynth queries kg.nt.zst -o queries
  kgsynth queries out/kg.manifest.json -o queries --count 500 --limit 10k
  kgsynth queries mimic.nt.gz -o mimic-queries --like real-queries";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The graph: files in any RDF syntax, a manifest or a folder of parts; `-` is stdin
    #[arg(value_name = "GRAPH", required = true)]
    files: Vec<PathBuf>,
    /// The folder for one .rq file per query, queries.txt with one per line, and workload.json
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// How many queries
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = count::parse)]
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
    /// Threads that read [default: the cores available]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

impl Args {
    fn request(&self) -> Result<(Request, Clauses)> {
        if !(1..=MAX_QUERIES).contains(&self.count) {
            return Err(Error::option(format!("--count {} is outside 1 to {MAX_QUERIES}", self.count)));
        }
        if self.limit == Some(0) {
            return Err(Error::option("--limit 0 would leave every query without an answer"));
        }
        let mut clauses = Clauses { graph: self.graph.clone(), limit: self.limit };
        let request = match &self.like {
            None => Request::Fresh(self.count as usize),
            Some(path) => {
                let earlier = Workload::load(&Folder::record(path))?;
                clauses.limit = clauses.limit.or(earlier.clauses.limit);
                Request::Like(earlier)
            }
        };
        match &clauses.graph {
            Some(name) if !iri::is_valid(name) => {
                Err(Error::option(format!("the graph name {name:?} is not an absolute IRI")))
            }
            _ => Ok((request, clauses)),
        }
    }
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let (request, clauses) = args.request()?;
    let threads = thread_count(args.threads)?.get();
    let inputs = graph_inputs(&args.files)?;
    let folder = Folder::open(&args.output)?;
    let inputs: Vec<_> =
        inputs.into_iter().map(|input| input.spooled(&args.output)).collect::<Result<_>>()?;
    let bar = terminal::spinner("triples read, in three passes");
    let (workload, notes) =
        queries::draw(&inputs, &request, args.seed, clauses, threads, &|read| bar.inc(read))?;
    drop(bar);
    if workload.len() == 0 {
        return Err(Error::input(
            args.files[0].display(),
            "this graph has no triples that a query could ask for",
        ));
    }
    terminal::warn_all(&notes);
    folder.write(&workload)?;
    terminal::say(format_args!("wrote {} queries to {}", workload.len(), args.output.display()));
    Ok(Verdict::Success)
}
