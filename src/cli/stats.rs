use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Verdict, terminal};
use crate::common::error::{Error, Result};
use crate::examine::stats::{self, Measurements};
use crate::read::{self, Dataset, Input};
use crate::write::output::{refuse_overwrite, replace_file, thread_count};
use crate::write::parts::graph_inputs;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  kgsynth stats synthetic.nt.zst --against real.ttl.gz --html comparison.html"
)]
pub(super) struct Args {
    /// A file, a folder of parts, a manifest, or `-` for stdin
    graph: PathBuf,
    /// Show this graph beside it, and measure errors against it
    #[arg(long, value_name = "GRAPH")]
    against: Option<PathBuf>,
    /// Print JSON in place of the table
    #[arg(long)]
    json: bool,
    /// Also write one self-contained page with charts
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Threads for reading [default: the cores available]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let threads = thread_count(args.threads)?.get();
    let paths: Vec<PathBuf> = [args.graph].into_iter().chain(args.against).collect();
    let names = read::inputs(&paths)?;
    let parts: Vec<Vec<Input>> = paths.chunks(1).map(graph_inputs).collect::<Result<_>>()?;
    let measure = || {
        names
            .iter()
            .zip(&parts)
            .map(|(name, parts)| measurements(name, parts, threads))
            .collect::<Result<Vec<_>>>()
    };
    let graphs = match &args.html {
        None => measure()?,
        Some(path) if path == Path::new("-") => return Err(Error::option("--html needs the name of a file")),
        Some(path) => {
            refuse_overwrite(path, names.iter().chain(parts.iter().flatten()).filter_map(Input::file))?;
            // The file is opened first, so that a bad path shows before a long run and not after it.
            replace_file(path, |out| {
                let graphs = measure()?;
                out.write_all(stats::page(&graphs[0], graphs.get(1)).as_bytes())?;
                Ok(graphs)
            })?
        }
    };
    let (graph, against) = (&graphs[0], graphs.get(1));
    let text =
        if args.json { format!("{:#}\n", stats::json(graph, against)) } else { stats::table(graph, against) };
    io::stdout().write_all(text.as_bytes()).map_err(|error| Error::io("stdout", error))?;
    Ok(Verdict::Success)
}

fn measurements(graph: &Input, parts: &[Input], threads: usize) -> Result<Measurements> {
    let bar = terminal::spinner("triples read");
    let dataset = Dataset::load(parts, threads, &|triples| bar.inc(triples))?;
    let measurements = Measurements::new(graph.name().to_owned(), &dataset);
    drop(bar);
    terminal::warn(&measurements.notes);
    Ok(measurements)
}
