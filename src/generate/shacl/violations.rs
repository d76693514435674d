//! The list of entities that break a constraint on purpose.

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::catalogue::{Catalogue, TemplateId, ViolatedConstraint};
use super::emit::CopyPlan;
use super::size::Sizes;
use crate::common::control::Control;
use crate::common::error::{Error, Result};
use crate::write::file::back_up;
use crate::write::parts::{Checksum, graph_stem, graphs_with_same_stem};
use crate::{Note, NoteKind, Output};

/// What a validator will find in a planned graph. Like the graph, the list is made as it is written.
///
/// ```
/// use kgsynth::{Options, Output, ShaclOptions, Shapes};
///
/// let size = Options::new().entities(100);
/// let (_graph, violations) = Shapes::example()?.plan_with_violations(&size, &ShaclOptions::new(), 0.1)?;
/// let mut csv = Vec::new();
/// violations.write_csv(&mut csv)?;
/// assert_eq!(String::from_utf8_lossy(&csv).lines().count(), 1 + 10);
///
/// let in_half = |number| violations.of_part(&Output::new().part(number, 2)).map(|half| half.count());
/// assert_eq!(in_half(1)? + in_half(2)?, 10);
/// # Ok::<(), kgsynth::Error>(())
/// ```
pub struct Violations {
    plan: Arc<CopyPlan>,
    faults: Vec<Listed>,
}

/// A template whose root breaks a constraint.
#[derive(Clone)]
struct Listed {
    template: TemplateId,
    /// The copies of it that are in the list.
    copies: Range<u64>,
    constraint: ViolatedConstraint,
}

impl Violations {
    pub(super) fn new(catalogue: &Catalogue, sizes: &Sizes, plan: Arc<CopyPlan>) -> Self {
        let faults = sizes.live().filter_map(|(template, copies)| {
            Some(Listed { template, copies: 0..copies, constraint: catalogue.fault(template)?.clone() })
        });
        Self { plan, faults: faults.collect() }
    }

    /// The number of focus nodes that do not conform.
    pub fn count(&self) -> u64 {
        self.faults.iter().map(|Listed { copies, .. }| copies.end - copies.start).sum()
    }

    /// Writes a row for each such node, under the header `focus,shape,constraint,path`.
    pub fn write_csv(&self, out: impl Write) -> Result<()> {
        self.write_csv_with(out, &Control::new())
    }

    /// As [`write_csv`](Self::write_csv), with cancellation.
    pub fn write_csv_with(&self, out: impl Write, control: &Control) -> Result<()> {
        let mut out = BufWriter::new(control.stoppable(out));
        writeln!(out, "focus,shape,constraint,path")?;
        for Listed { template, copies, constraint: ViolatedConstraint { shape, component, path } } in
            &self.faults
        {
            let rest = [shape, component, path].map(|text| field(text)).join(",");
            for copy in copies.clone() {
                writeln!(out, "{},{rest}", field(&self.plan.root_iri(*template, copy)))?;
            }
        }
        Ok(out.flush()?)
    }

    /// The nodes whose descriptions start in the part that `output` writes.
    pub fn of_part(&self, output: &Output) -> Result<Self> {
        let borders = output.settings()?.part.borders(&*self.plan);
        let next = borders.map(|(shard, triples)| self.plan.next_root(shard, triples));
        let mut faults = self.faults.clone();
        for Listed { template, copies, .. } in &mut faults {
            let [start, end] = next.map(|next| match next {
                Some((other, _)) if other < *template => 0,
                Some((same, copy)) if same == *template => copy,
                _ => copies.end,
            });
            *copies = start.clamp(copies.start, copies.end)..end.clamp(copies.start, copies.end);
        }
        Ok(Self { plan: Arc::clone(&self.plan), faults })
    }

    /// Where the list goes by default, for a graph's file or manifest: `kg.violations.csv` for `kg.nt.gz`.
    pub fn path_beside(graph: impl AsRef<Path>) -> PathBuf {
        let graph = graph.as_ref();
        graph.with_file_name(format!("{}.violations.csv", graph_stem(graph)))
    }

    /// `kg.nt` and `kg.ttl` have one default list. Before that is replaced for `graph`, this keeps a copy of it
    /// if it may be another graph's, and returns a note that says so.
    pub fn back_up_other_list(&self, graph: impl AsRef<Path>, control: &Control) -> Result<Option<Note>> {
        let graph = graph.as_ref();
        let path = Self::path_beside(graph);
        let Some(other) = path.is_file().then(|| graphs_with_same_stem(graph).pop()).flatten() else {
            return Ok(None);
        };
        let (mut earlier, mut ours) = (Checksum::new(io::sink()), Checksum::new(io::sink()));
        let copied = File::open(&path).and_then(|mut file| io::copy(&mut file, &mut earlier));
        copied.map_err(|error| Error::io(path.display(), error))?;
        self.write_csv_with(&mut ours, control)?;
        if earlier.finish() == ours.finish() {
            return Ok(None);
        }
        let reason = format!(
            "the earlier list may be that of {other}, and is kept as {}",
            back_up(&path, control)?.display()
        );
        Ok(Some(Note::new(NoteKind::Warning, path.display(), reason)))
    }
}

fn field(text: &str) -> Cow<'_, str> {
    if text.contains([',', '"', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\"")).into()
    } else {
        text.into()
    }
}

impl fmt::Debug for Violations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Violations").field("count", &self.count()).finish_non_exhaustive()
    }
}
