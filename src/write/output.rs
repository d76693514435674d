//! The choices about one write: syntax, compression, threads and part.

use std::path::Path;

use serde_json::{Map, Value, json};

use crate::common::control::Control;
use crate::common::error::{Error, Result};
use crate::common::options::{Graphs, Options};

const WITH_GRAPHS: &str = "N-Quads or TriG: use a .nq or .trig file, or --format nq or trig";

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
    /// TriG with prefixes, `.trig`.
    TriG,
}

impl Syntax {
    /// Whether it can hold named graphs.
    pub fn has_graphs(self) -> bool {
        matches!(self, Self::NQuads | Self::TriG)
    }

    /// The syntax that an extension or a common name stands for, such as `ttl` or `Turtle`.
    pub fn from_name(name: &str) -> Option<Self> {
        match name.to_ascii_lowercase().replace(['-', '/'], "").as_str() {
            "nt" | "ntriples" => Some(Self::NTriples),
            "nq" | "nquads" => Some(Self::NQuads),
            "ttl" | "turtle" => Some(Self::Turtle),
            "trig" => Some(Self::TriG),
            "rdf" | "rdfxml" | "xml" | "owl" => Some(Self::RdfXml),
            _ => None,
        }
    }

    /// The syntax that a name such as `kg.ttl.gz` shows, if it shows one that kgsynth writes.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        Self::from_name(&FileName::of(path.as_ref()).syntax?)
    }

    fn extension(self) -> &'static str {
        match self {
            Self::NTriples => "nt",
            Self::NQuads => "nq",
            Self::Turtle => "ttl",
            Self::TriG => "trig",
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
    pub fn from_name(name: &str) -> Option<Self> {
        match name.to_ascii_lowercase().as_str() {
            "none" => Some(Self::None),
            "zst" | "zstd" => Some(Self::Zstd),
            "gz" | "gzip" => Some(Self::Gzip),
            _ => None,
        }
    }

    /// The compression that a name such as `kg.ttl.gz` shows.
    pub fn of_path(path: impl AsRef<Path>) -> Self {
        FileName::of(path.as_ref()).compression
    }
}

/// How a [`Graph`](crate::Graph) is written. The default is plain N-Triples, on all cores.
///
/// ```
/// use kgsynth::{Compression, Output, Syntax};
///
/// let by_name = Output::for_path("kg.nq.zst")?.graph("https://example.org/g");
/// let by_hand = Output::new().syntax(Syntax::NQuads).compression(Compression::Zstd);
/// assert_eq!(by_name.extension(), by_hand.extension());
/// assert!(by_hand.level(99).validate().is_err());
/// # Ok::<(), kgsynth::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Output {
    syntax: Syntax,
    compression: Compression,
    level: Option<i32>,
    checksum: bool,
    graph: Option<String>,
    threads: Option<usize>,
    /// The number of the part, and how many there are.
    part: Option<(u64, u64)>,
    pub(crate) control: Control,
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
            Syntax::from_name(&extension).ok_or_else(|| {
                let cause = format!(
                    "kgsynth does not write .{extension}; end the name in .nt, .nq, .ttl, .trig or .rdf, then .zst or .gz \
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

    /// One graph name for all triples, in N-Quads or TriG. [`Options::graphs`](crate::Options::graphs) gives many.
    pub fn graph(mut self, iri: impl Into<String>) -> Self {
        self.graph = Some(iri.into());
        self
    }

    /// Worker threads, in place of those of the [`control`](Self::control). They change the speed and never
    /// the bytes.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Writes only part `number`, counted from 1, of `parts` even parts.
    pub fn part(mut self, number: u64, parts: u64) -> Self {
        self.part = Some((number, parts));
        self
    }

    /// Watches and cancels the writing.
    pub fn control(mut self, control: &Control) -> Self {
        self.control = control.clone();
        self
    }

    /// Finds the faults that writing would, for a program that wants them before it reads a source.
    pub fn validate(&self) -> Result<()> {
        self.settings().map(drop)
    }

    /// Finds the faults that writing would, if it is of a graph that is planned with these options.
    pub fn validate_for(&self, options: &Options) -> Result<()> {
        match options.graphs {
            None | Some(Graphs::Count(0)) => self.validate(),
            Some(_) if self.graph.is_some() => {
                Err(Error::option("one graph name cannot go with many graphs"))
            }
            Some(_) if !self.syntax.has_graphs() => {
                Err(Error::option(format!("named graphs need {WITH_GRAPHS}")))
            }
            Some(_) => self.validate(),
        }
    }

    /// Whether a plan's own graphs can be written.
    pub(crate) fn takes_graphs(&self) -> bool {
        self.syntax.has_graphs() && self.graph.is_none()
    }

    pub(crate) fn has_graph_name(&self) -> bool {
        self.graph.is_some()
    }

    /// The same, for all parts together.
    pub(crate) fn whole(self) -> Self {
        Self { part: None, ..self }
    }

    pub(crate) fn part_number(&self) -> Option<u64> {
        self.part.map(|(number, _)| number)
    }

    /// The extensions of a file written this way, such as `nt.zst`.
    pub fn extension(&self) -> String {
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
            if !self.syntax.has_graphs() {
                return Err(Error::option(format!("a graph name needs {WITH_GRAPHS}")));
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
            Syntax::TriG => shards::Syntax::TriG,
            Syntax::RdfXml => shards::Syntax::RdfXml,
        };
        let threads = self.threads.into_iter().fold(self.control.clone(), Control::threads).thread_count()?;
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

/// A file name, taken apart: `kg.nt.zst` is `kg`, `nt` and zstd.
pub(crate) struct FileName {
    pub(crate) stem: String,
    pub(crate) syntax: Option<String>,
    pub(crate) compression: Compression,
}

impl FileName {
    pub(crate) fn of(path: &Path) -> Self {
        let text = |part: &std::ffi::OsStr| part.to_string_lossy().into_owned();
        let compression = path.extension().and_then(|extension| Compression::from_name(&text(extension)));
        let rest = if compression.is_some() { path.with_extension("") } else { path.to_owned() };
        Self {
            stem: rest.file_stem().map(text).unwrap_or_default(),
            syntax: rest.extension().map(text),
            compression: compression.unwrap_or_default(),
        }
    }
}
