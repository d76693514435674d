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
    /// Show this graph beside it, measure errors against it, and compare the sizes of their answers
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
    let files = parts::files(&graphs)?;
    // Gives the text to print, and writes the page if there is one.
    let measure = |page: Option<&mut dyn Write>| -> Result<String> {
        let (graph, against) = graphs.split_at(1);
        if against.is_empty() {
            let measured = stats::measure(graph, &control)?;
            terminal::warn(measured.notes());
            page.map_or(Ok(()), |out| out.write_all(measured.to_html(None).as_bytes()))?;
            return Ok(if args.json { measured.to_json(None) } else { measured.to_table(None) });
        }
        let compared = stats::compare(graph, against, &control)?;
        terminal::warn(compared.graph().notes());
        terminal::warn(compared.against().notes());
        page.map_or(Ok(()), |out| out.write_all(compared.to_html().as_bytes()))?;
        Ok(if args.json { compared.to_json() } else { compared.to_table() })
    };
    let text = match &args.html {
        None => measure(None)?,
        Some(path) if is_dash(path) => return Err(bad_flag("--html needs the name of a file")),
        Some(path) => {
            file::refuse_overwrite(path, files)?;
            // The file is opened first, so that a bad path shows before a long run and not after it.
            file::replace(path, &control, |out| measure(Some(out)))?
        }
    };
    io::stdout().write_all(text.as_bytes()).map_err(|error| Error::from(error).in_file("stdout"))?;
    Ok(Status::Success)
}
