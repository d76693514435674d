use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Verdict, count, terminal};
use crate::common::error::Result;
use crate::read::Input;
use crate::write::output::thread_count;
use crate::write::parts::{self, Manifest};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  kgsynth verify out/kg.manifest.json")]
pub(super) struct Args {
    /// The manifest that --parts wrote; with `-`, stdin, and the parts are in the current folder
    manifest: PathBuf,
    /// Files read at once [default: the cores available]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let threads = thread_count(args.threads)?;
    let input = if args.manifest == Path::new("-") { Input::stdin() } else { Input::path(&args.manifest) };
    let Manifest { parts, triples, .. } = Manifest::load(&input)?;
    let folder = args.manifest.parent().unwrap_or(Path::new(""));
    let bar = terminal::progress_bar(parts.len() as u64, "parts");
    let faults = parts::faults(&parts, folder, threads, &|| bar.inc(1));
    let line = |(file, fault): (_, Option<String>)| Some(format!("{file}: {}\n", fault?));
    let faults: Vec<String> = parts.iter().map(|part| &part.file).zip(faults).filter_map(line).collect();
    drop(bar);
    if faults.is_empty() {
        terminal::say(format_args!(
            "all {} parts are sound: {} triples",
            parts.len(),
            count::grouped(triples)
        ));
        return Ok(Verdict::Success);
    }
    // A closed pipe must not turn the verdict into success.
    io::stdout().write_all(faults.concat().as_bytes()).ok();
    terminal::say(format_args!(
        "{} of {} parts are missing or damaged; --resume remakes them",
        faults.len(),
        parts.len()
    ));
    Ok(Verdict::Wanting)
}
