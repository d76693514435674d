//! `kgsynth stats`

use std::io::{self, Write};
use std::path::PathBuf;

use kgsynth::{Control, Error, file, parts, stats};

use crate::arguments::{bad_flag, inputs, is_dash, with_threads};
use crate::{Result, Status, terminal};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  kgsynth stats synthetic.nt.zst --against real.ttl.gz --html comparison.html"
)]
pub(crate) struct Args {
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

pub(crate) fn run(args: Args, control: Control) -> Result<Status> {
    let control = with_threads(control, args.threads);
    let graphs = inputs(&Vec::from_iter([args.graph].into_iter().chain(args.against)))?;
    // This also finds a faulty manifest of the second graph before the first is read.
    let files = parts::files(&graphs)?;
    let measure = || {
        let each = graphs.chunks(1).map(|graph| stats::measure(graph, &control));
        each.map(|measured| measured.inspect(|graph| terminal::warn(graph.notes())))
            .collect::<Result<Vec<_>>>()
    };
    let measured = match &args.html {
        None => measure()?,
        Some(path) if is_dash(path) => return Err(bad_flag("--html needs the name of a file")),
        Some(path) => {
            file::refuse_overwrite(path, files)?;
            // The file is opened first, so that a bad path shows before a long run and not after it.
            file::replace(path, &control, |out| {
                let measured = measure()?;
                out.write_all(measured[0].to_html(measured.get(1)).as_bytes())?;
                Ok(measured)
            })?
        }
    };
    let (graph, against) = (&measured[0], measured.get(1));
    let text = if args.json { graph.to_json(against) } else { graph.to_table(against) };
    io::stdout().write_all(text.as_bytes()).map_err(|error| Error::from(error).in_file("stdout"))?;
    Ok(Status::Success)
}
