//! The flags that `owl`, `shacl` and `mimic` share, and the writing that follows from them.

use std::cell::OnceCell;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Instant;

use indicatif::{HumanBytes, ProgressBar};
use shards::Tally;

use super::{Verdict, count, terminal};
use crate::common::error::{Error, Result};
use crate::common::options::DEFAULT_BASE;
use crate::write::output::{FileName, Lock, is_stream, replace_file};
use crate::write::parts::Parts;
use crate::{Compression, Graph, Input, Options, Output, Syntax};

const SAMPLE_TRIPLES: u64 = 30;

#[derive(clap::Args)]
pub(super) struct Shared {
    /// All triples written, types and literals included: 250000, 1_000_000, 10M, 1.5B
    #[arg(long, value_name = "N", value_parser = count::parse, help_heading = "Size")]
    triples: Option<u64>,
    /// Entities in all; either size is enough
    #[arg(long, value_name = "N", value_parser = count::parse, help_heading = "Size")]
    entities: Option<u64>,
    /// The same input, seed and size give the same bytes
    #[arg(long, value_name = "S", default_value_t = 0, help_heading = "Size")]
    seed: u64,
    /// Fail if anything is not enforced, or if a size is not reached
    #[arg(long, help_heading = "Size")]
    strict: bool,

    /// The file; its extension picks syntax (.nt .nq .ttl .rdf) and compression (.zst .gz); `-` is stdout
    #[arg(short, long, value_name = "PATH", help_heading = "Output")]
    output: Option<PathBuf>,
    /// nt, nq, ttl or rdf, whatever the extension
    #[arg(long, value_parser = syntax, help_heading = "Output")]
    format: Option<Syntax>,
    /// none, zstd or gzip, whatever the extension
    #[arg(long, value_parser = compression, help_heading = "Output")]
    compress: Option<Compression>,
    /// 1 to 22 for zstd, 0 to 9 for gzip; leaving it out is fastest
    #[arg(long, help_heading = "Output")]
    level: Option<i32>,
    /// Give zstd a checksum in .nt and .nq too, which is slower; all other compressed output has one
    #[arg(long, help_heading = "Output")]
    checksum: bool,
    /// The namespace of entities
    #[arg(long, value_name = "IRI", default_value = DEFAULT_BASE, help_heading = "Output")]
    base: String,
    /// The graph name, for N-Quads
    #[arg(long, value_name = "IRI", help_heading = "Output")]
    graph: Option<String>,
    /// Worker threads [default: the cores available]
    #[arg(long, value_name = "N", help_heading = "Output")]
    pub(super) threads: Option<usize>,
    /// Cut the graph into N even parts: N numbered files and a manifest
    #[arg(long, value_name = "N", value_parser = count::parse, help_heading = "Output")]
    parts: Option<u64>,
    /// Make only part K, counted from 1; -o is then that one file, or the folder of all
    #[arg(long, value_name = "K", value_parser = count::parse, requires = "parts", help_heading = "Output")]
    part: Option<u64>,
    /// Remake only the parts that are missing or damaged, and write the manifest
    #[arg(long, requires = "parts", conflicts_with = "part", help_heading = "Output")]
    resume: bool,
    /// Write parameters, achieved figures, counts and all notes as JSON
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    report: Option<PathBuf>,
    /// On the parts, from the start of the command to its end.
    #[arg(skip)]
    lock: OnceCell<Lock>,
}

pub(super) fn syntax(name: &str) -> Result<Syntax, &'static str> {
    Syntax::named(name).ok_or("the formats are nt, nq, ttl and rdf")
}

fn compression(name: &str) -> Result<Compression, &'static str> {
    Compression::named(name).ok_or("the compressions are none, zstd and gzip")
}

enum Destination<'a> {
    Sample,
    Stdout,
    File(&'a Path),
    Parts(Parts),
    /// One part, in its place among the others.
    Part(Parts, u64),
}

impl Shared {
    pub(super) fn options(&self) -> Options {
        let Self { triples, entities, seed, strict, .. } = *self;
        Options { triples, entities, seed, base: self.base.clone(), strict }
    }

    /// Finds faults in the output flags, and another run that writes the same parts, before any input is read.
    pub(super) fn validate(&self) -> Result<()> {
        self.options().validate()?;
        match self.destination(&self.output()?)? {
            Destination::Parts(parts) | Destination::Part(parts, _) if parts.has_folder() => {
                self.open_folder()
            }
            _ => Ok(()),
        }
    }

    /// The files that `emit` writes the graph to, if it can be read back from them.
    pub(super) fn files(&self) -> Result<Option<Vec<PathBuf>>> {
        Ok(match self.destination(&self.output()?)? {
            Destination::File(path) if !is_stream(path) => Some(vec![path.to_owned()]),
            Destination::Parts(parts) => Some(parts.paths().collect()),
            Destination::Part(parts, number) => Some(vec![parts.path(number)]),
            _ => None,
        })
    }

    /// The one file that stands for what `emit` writes: the graph, or the manifest of its parts.
    pub(super) fn main_file(&self) -> Result<Option<PathBuf>> {
        Ok(match self.destination(&self.output()?)? {
            Destination::Parts(parts) => Some(parts.manifest_path()),
            _ => self.files()?.and_then(|mut files| files.pop()),
        })
    }

    /// Whether a size or a place for the graph is given.
    pub(super) fn asks_for_graph(&self) -> bool {
        self.triples.or(self.entities).is_some() || self.output.is_some() || self.report.is_some()
    }

    /// Whether `emit` writes the graph or the report to `path`.
    pub(super) fn writes(&self, path: &Path) -> Result<bool> {
        Ok(self.is_graph(path)? || self.report.as_deref().is_some_and(|report| is_same_name(report, path)))
    }

    fn is_graph(&self, path: &Path) -> Result<bool> {
        let manifest = match self.destination(&self.output()?)? {
            Destination::Parts(parts) => Some(parts.manifest_path()),
            _ => None,
        };
        Ok(self.files()?.iter().flatten().chain(&manifest).any(|file| is_same_name(file, path)))
    }

    /// What `emit` wrote. A stream cannot be read back, so the same text is made again, in memory.
    pub(super) fn written(&self, graph: &Graph) -> Result<Vec<Input>> {
        if let Some(files) = self.files()? {
            return Ok(files.into_iter().map(Input::path).collect());
        }
        let (output, mut copy) = (self.output()?.compression(Compression::Zstd).level(1), Vec::new());
        graph.run(&mut copy, &output, &mut |_| ())?;
        Ok(vec![Input::bytes(format!("stdout.{}", output.extension()), copy)])
    }

    /// Makes and locks the folder of the parts, so that other files can be opened in it before they are written.
    pub(super) fn open_folder(&self) -> Result<()> {
        if let Destination::Parts(parts) | Destination::Part(parts, _) = self.destination(&self.output()?)?
            && self.lock.get().is_none()
        {
            self.lock.set(parts.lock(self.part.is_some())?).ok();
        }
        Ok(())
    }

    /// Shows the graph's notes, writes it and its report, and sums up.
    pub(super) fn emit(&self, graph: &Graph) -> Result<Verdict> {
        let output = self.output()?;
        let destination = self.destination(&output)?;
        self.open_folder()?;
        terminal::warn(graph.notes());
        let write = || self.write(graph, &output, &destination);
        let Some(path) = &self.report else { return write().map(|_| Verdict::Success) };
        graph.protect_inputs(path)?;
        if self.is_graph(path)? {
            return Err(Error::option("this is both the graph and the report").in_file(path.display()));
        }
        // The report is opened first, so that a bad path shows before a long run and not after it.
        replace_file(path, |out| {
            let mut report = graph.report(&output, &write()?);
            report.set_parts(self.parts);
            report.write_json(out)
        })?;
        Ok(Verdict::Success)
    }

    fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }

    pub(super) fn output(&self) -> Result<Output> {
        let default = if self.graph.is_some() { Syntax::NQuads } else { Syntax::NTriples };
        let is_folder = if self.part.is_some() { Parts::is_plainly_folder } else { Parts::is_folder };
        let file = self.path().filter(|path| !(self.parts.is_some() && is_folder(path)));
        let name = FileName::of(file.unwrap_or(Path::new("")));
        let mut output = match (file, self.format) {
            (Some(path), None) if name.syntax.is_some() && !is_stream(path) => Output::for_path(path)?,
            (_, format) => {
                let syntax = format.or_else(|| Syntax::named(name.syntax.as_deref()?)).unwrap_or(default);
                Output::new().syntax(syntax).compression(name.compression)
            }
        };
        if let Some(compression) = self.compress {
            output = output.compression(compression);
        }
        output = output.checksum(self.checksum);
        if let Some(level) = self.level {
            output = output.level(level);
        }
        if let Some(graph) = &self.graph {
            output = output.graph(graph);
        }
        if let Some(threads) = self.threads {
            output = output.threads(threads);
        }
        if let (Some(number), Some(parts)) = (self.part, self.parts) {
            output = output.part(number, parts);
        }
        output.settings()?;
        Ok(output)
    }

    fn destination(&self, output: &Output) -> Result<Destination<'_>> {
        match (self.path(), self.parts.filter(|_| self.part.is_none())) {
            (Some(path), Some(count)) if !is_stream(path) => {
                Ok(Destination::Parts(Parts::new(path, count, output)?))
            }
            (_, Some(_)) => Err(Error::option("--parts needs -o to name its files, or --part to pick one")),
            (Some(path), None) => {
                let among = |(number, count)| {
                    Some(Destination::Part(Parts::around(path, number, count, output)?, number))
                };
                let part = self.part.zip(self.parts).filter(|_| !is_stream(path));
                Ok(part.and_then(among).unwrap_or(Destination::File(path)))
            }
            (None, None) if !io::stdout().is_terminal() => Ok(Destination::Stdout),
            (None, None) if self.output.is_none() => Ok(Destination::Sample),
            (None, None) if self.compress.is_some_and(|compression| compression != Compression::None) => {
                Err(Error::option("compressed data is not written to a terminal; use a pipe or -o FILE"))
            }
            (None, None) => Ok(Destination::Stdout),
        }
    }

    fn write(&self, graph: &Graph, output: &Output, destination: &Destination) -> Result<Tally> {
        let started = Instant::now();
        let expected = graph.expected_triples(output)?;
        let shares_terminal = self.path().is_none() && io::stdout().is_terminal();
        let bar =
            if shares_terminal { ProgressBar::hidden() } else { terminal::progress_bar(expected, "triples") };
        let progress = &mut |triples| bar.inc(triples);
        let (tally, place) = match destination {
            Destination::Sample => return self.sample(graph),
            Destination::Stdout => {
                let tally = graph.run(&mut bulk_stdout()?, output, progress);
                (tally.map_err(|error| error.in_file("stdout"))?, "stdout".to_owned())
            }
            Destination::File(path) => {
                graph.protect_inputs(path)?;
                (replace_file(path, |out| graph.run(out, output, progress))?, path.display().to_string())
            }
            Destination::Part(parts, number) => {
                (parts.write_single(graph, *number, progress)?, parts.path(*number).display().to_string())
            }
            Destination::Parts(parts) => return self.write_parts(graph, parts, bar),
        };
        drop(bar);
        sum_up(graph, &tally, &place, started);
        Ok(tally)
    }

    fn write_parts(&self, graph: &Graph, parts: &Parts, bar: ProgressBar) -> Result<Tally> {
        let started = Instant::now();
        let mut made = parts.write(graph, self.resume, &mut |triples| bar.inc(triples))?;
        drop(bar);
        if let [first, rest @ ..] = &parts.strays()[..] {
            terminal::say(format_args!(
                "warning: {first} and {} more files are parts of an earlier graph",
                rest.len()
            ));
        }
        let kept = if self.resume { format!(", {} kept", made.kept.len()) } else { String::new() };
        let written = made.manifest.parts.len() - made.kept.len();
        sum_up(
            graph,
            &made.tally,
            &format!("{written} parts{kept} ({})", parts.manifest_path().display()),
            started,
        );
        if self.report.is_some() {
            // The report counts classes and relations, which the manifest does not hold.
            for &number in &made.kept {
                made.tally.merge(&graph.run(&mut io::sink(), &parts.output(number), &mut |_| ())?);
            }
        }
        Ok(made.tally)
    }

    fn sample(&self, graph: &Graph) -> Result<Tally> {
        let output = Output::new().syntax(self.format.unwrap_or(Syntax::Turtle));
        let all = graph.expected_triples(&output)?;
        let output = output.part(1, (all / SAMPLE_TRIPLES).max(1));
        let tally = graph.run(&mut io::stdout().lock(), &output, &mut |_| ())?;
        terminal::say(format_args!(
            "\nThis is a sample: {} of {} triples. Add -o kg.nt.zst, or pipe the output, for the whole graph.",
            tally.triples(),
            count::grouped(all)
        ));
        Ok(tally)
    }
}

/// Stdout without the line buffer, which would search every block and split its write.
fn bulk_stdout() -> io::Result<impl io::Write> {
    // A pipe holds 64 KiB at first, which is less than one write. This fails harmlessly on anything else.
    #[cfg(target_os = "linux")]
    rustix::pipe::fcntl_setpipe_size(io::stdout(), 1 << 20).ok();
    #[cfg(unix)]
    return std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned().map(std::fs::File::from);
    #[cfg(not(unix))]
    Ok(io::stdout().lock())
}

fn is_same_name(a: &Path, b: &Path) -> bool {
    std::path::absolute(a).ok() == std::path::absolute(b).ok()
}

fn sum_up(graph: &Graph, tally: &Tally, place: &str, started: Instant) {
    let seconds = started.elapsed().as_secs_f64();
    terminal::say(format_args!(
        "wrote {} triples to {place}: {} in {seconds:.2} s, {} triples/s; the graph has {} entities",
        count::grouped(tally.triples()),
        HumanBytes(tally.bytes()),
        count::short(tally.triples() as f64 / seconds.max(1e-6)),
        count::grouped(graph.entities()),
    ));
}
