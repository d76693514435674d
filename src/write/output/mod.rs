//! How and where a graph is written.

mod file;
mod lock;
mod reserve;
mod sync;

use std::num::NonZeroUsize;
use std::path::Path;

use serde_json::{Map, Value, json};

use crate::common::error::{Error, Result};

pub(crate) use file::{
    back_up, discard_unfinished, is_stream, refuse_overwrite, replace_file, uninterrupted,
};
pub(crate) use lock::Lock;
pub(crate) use sync::{sync, sync_folder};

/// Far above any machine's cores, and below what the system refuses to start.
const MAX_THREADS: usize = 4096;

/// An RDF syntax that kgsynth writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// N-Triples, `.nt`.
    #[default]
    NTriples,
    /// N-Quads, `.nq`.
    NQuads,
    /// Turtle with prefixes, `.ttl`.
    Turtle,
    /// RDF/XML, `.rdf`.
    RdfXml,
}

impl Syntax {
    /// The syntax that an extension or a common name stands for.
    pub(crate) fn named(name: &str) -> Option<Self> {
        match name.to_ascii_lowercase().replace(['-', '/'], "").as_str() {
            "nt" | "ntriples" => Some(Self::NTriples),
            "nq" | "nquads" => Some(Self::NQuads),
            "ttl" | "turtle" => Some(Self::Turtle),
            "rdf" | "rdfxml" | "xml" | "owl" => Some(Self::RdfXml),
            _ => None,
        }
    }

    fn extension(self) -> &'static str {
        match self {
            Self::NTriples => "nt",
            Self::NQuads => "nq",
            Self::Turtle => "ttl",
            Self::RdfXml => "rdf",
        }
    }
}

/// A compression that kgsynth writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compression {
    /// Plain text.
    #[default]
    None,
    /// Zstandard, `.zst`: the fastest.
    Zstd,
    /// gzip, `.gz`, in one member: what most loaders read.
    Gzip,
}

impl Compression {
    /// The compression that an extension or a common name stands for.
    pub(crate) fn named(name: &str) -> Option<Self> {
        match name.to_ascii_lowercase().as_str() {
            "none" => Some(Self::None),
            "zst" | "zstd" => Some(Self::Zstd),
            "gz" | "gzip" => Some(Self::Gzip),
            _ => None,
        }
    }
}

/// How a [`Graph`](crate::Graph) is written. The default is plain N-Triples, on all cores.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Output {
    syntax: Syntax,
    compression: Compression,
    level: Option<i32>,
    checksum: bool,
    graph: Option<String>,
    threads: Option<usize>,
    part: Option<(u64, u64)>,
}

impl Output {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The syntax and compression that a name such as `kg.nt.zst` calls for.
    ///
    /// A name with no extension means N-Triples. An unknown extension is an error.
    pub fn for_path(path: impl AsRef<Path>) -> Result<Self> {
        let name = FileName::of(path.as_ref());
        let syntax = name.syntax.map_or(Ok(Syntax::default()), |extension| {
            Syntax::named(&extension).ok_or_else(|| {
                let cause = format!(
                    "kgsynth does not write .{extension}; end the name in .nt, .nq, .ttl or .rdf, then .zst or .gz \
                     if wanted, or give --format"
                );
                Error::option(cause).in_file(path.as_ref().display())
            })
        })?;
        Ok(Self::new().syntax(syntax).compression(name.compression))
    }

    /// The RDF syntax.
    pub fn syntax(mut self, syntax: Syntax) -> Self {
        self.syntax = syntax;
        self
    }

    /// The compression.
    pub fn compression(mut self, compression: Compression) -> Self {
        self.compression = compression;
        self
    }

    /// A compression level: 1 to 22 for zstd, 0 to 9 for gzip. Leaving it out is fastest.
    pub fn level(mut self, level: i32) -> Self {
        self.level = Some(level);
        self
    }

    /// Gives zstd frames a checksum even where that slows the writing: for N-Triples and N-Quads with no
    /// level. All other compressed output has one anyway.
    pub fn checksum(mut self, checksum: bool) -> Self {
        self.checksum = checksum;
        self
    }

    /// The graph name of N-Quads. Without one, triples are in the default graph.
    pub fn graph(mut self, iri: impl Into<String>) -> Self {
        self.graph = Some(iri.into());
        self
    }

    /// Worker threads. They change the speed and never the bytes.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Writes only part `number`, counted from 1, of `parts` even parts.
    pub fn part(mut self, number: u64, parts: u64) -> Self {
        self.part = Some((number, parts));
        self
    }

    pub(crate) fn part_number(&self) -> Option<u64> {
        self.part.map(|(number, _)| number)
    }

    /// The extensions of a file written this way, such as `nt.zst`.
    pub(crate) fn extension(&self) -> String {
        let compression = match self.compression {
            Compression::None => "",
            Compression::Zstd => ".zst",
            Compression::Gzip => ".gz",
        };
        format!("{}{compression}", self.syntax.extension())
    }

    /// Everything here that the bytes depend on, for reports and manifests.
    pub(crate) fn parameters(&self) -> Map<String, Value> {
        Map::from_iter([
            ("format".to_owned(), json!(self.syntax.extension())),
            ("compress".to_owned(), json!(format!("{:?}", self.compression).to_lowercase())),
            ("level".to_owned(), json!(self.level)),
            ("checksum".to_owned(), json!(self.checksum)),
            ("graph".to_owned(), json!(self.graph)),
            ("parts".to_owned(), json!(self.part.map(|(_, parts)| parts))),
        ])
    }

    pub(crate) fn settings(&self) -> Result<shards::Settings> {
        let (compression, levels) = match self.compression {
            Compression::None => (shards::Compression::None, None),
            Compression::Zstd => (shards::Compression::Zstd, Some(1..=22)),
            Compression::Gzip => (shards::Compression::Gzip, Some(0..=9)),
        };
        match (self.level, levels) {
            (Some(_), None) => return Err(Error::option("a level needs zstd or gzip compression")),
            (Some(level), Some(levels)) if !levels.contains(&level) => {
                let (low, high) = levels.into_inner();
                return Err(Error::option(format!(
                    "level {level} is outside this compression's {low} to {high}"
                )));
            }
            _ => {}
        }
        if self.checksum && self.compression == Compression::None {
            return Err(Error::option("a checksum needs zstd or gzip compression"));
        }
        if let Some(graph) = &self.graph {
            if self.syntax != Syntax::NQuads {
                return Err(Error::option("a graph name needs N-Quads: use a .nq file or --format nq"));
            }
            oxrdf::NamedNode::new(graph).map_err(|error| {
                Error::option(format!("the graph name {graph:?} is not an absolute IRI: {error}"))
            })?;
        }
        let part = self.part.map_or(Ok(shards::Part::WHOLE), |(number, parts)| {
            shards::Part::new(number, parts).ok_or_else(|| {
                Error::option(format!("there is no part {number} of {parts}; parts count from 1"))
            })
        })?;
        let syntax = match self.syntax {
            Syntax::NTriples => shards::Syntax::NTriples,
            Syntax::NQuads => shards::Syntax::NQuads,
            Syntax::Turtle => shards::Syntax::Turtle,
            Syntax::RdfXml => shards::Syntax::RdfXml,
        };
        let threads = thread_count(self.threads)?;
        Ok(shards::Settings {
            syntax,
            compression,
            level: self.level,
            checksum: self.checksum,
            graph: self.graph.clone(),
            threads,
            part,
        })
    }
}

/// The threads asked for, or else the cores available.
pub(crate) fn thread_count(asked: Option<usize>) -> Result<NonZeroUsize> {
    let Some(threads) = asked else {
        return Ok(std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN));
    };
    (NonZeroUsize::new(threads).filter(|threads| threads.get() <= MAX_THREADS))
        .ok_or_else(|| Error::option(format!("{threads} threads is outside 1 to {MAX_THREADS}")))
}

/// A file name, taken apart: `kg.nt.zst` is `kg`, `nt` and zstd.
pub(crate) struct FileName {
    pub(crate) stem: String,
    pub(crate) syntax: Option<String>,
    pub(crate) compression: Compression,
}

impl FileName {
    pub(crate) fn of(path: &Path) -> Self {
        let text = |part: &std::ffi::OsStr| part.to_string_lossy().into_owned();
        let compression = path.extension().and_then(|extension| Compression::named(&text(extension)));
        let rest = if compression.is_some() { path.with_extension("") } else { path.to_owned() };
        Self {
            stem: rest.file_stem().map(text).unwrap_or_default(),
            syntax: rest.extension().map(text),
            compression: compression.unwrap_or_default(),
        }
    }
}
