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
use crate::common::error::{Error, Result};
use crate::write::output::back_up;
use crate::write::parts::{Checksum, graph_stem, namesakes};
use crate::{Note, NoteKind, Output};

/// What a validator will find in a planned graph. Like the graph, the list is made as it is written.
pub struct Violations {
    plan: Arc<CopyPlan>,
    /// Each template whose root breaks a constraint, with the copies of it that are listed.
    faults: Vec<(TemplateId, Range<u64>, ViolatedConstraint)>,
}

impl Violations {
    pub(super) fn new(catalogue: &Catalogue, sizes: &Sizes, plan: Arc<CopyPlan>) -> Self {
        let faults =
            sizes.live().filter_map(|(id, copies)| Some((id, 0..copies, catalogue.fault(id)?.clone())));
        Self { plan, faults: faults.collect() }
    }

    /// The number of focus nodes that do not conform.
    pub fn count(&self) -> u64 {
        self.faults.iter().map(|(_, copies, _)| copies.end - copies.start).sum()
    }

    /// Writes a row for each such node, under the header `focus,shape,constraint,path`.
    pub fn write_csv(&self, out: impl Write) -> Result<()> {
        let mut out = BufWriter::new(out);
        writeln!(out, "focus,shape,constraint,path")?;
        for (template, copies, ViolatedConstraint { shape, component, path }) in &self.faults {
            let rest = [shape, component, path].map(|text| field(text)).join(",");
            for copy in copies.clone() {
                writeln!(out, "{},{rest}", field(&self.plan.root_iri(*template, copy)))?;
            }
        }
        Ok(out.flush()?)
    }

    /// Keeps the nodes whose descriptions start in the part that `output` writes.
    pub(crate) fn of_part(mut self, output: &Output) -> Result<Self> {
        let borders = output.settings()?.part.borders(&*self.plan);
        let next = borders.map(|(shard, triples)| self.plan.next_root(shard, triples));
        for (template, copies, _) in &mut self.faults {
            let [start, end] = next.map(|next| match next {
                Some((other, _)) if other < *template => 0,
                Some((same, copy)) if same == *template => copy,
                _ => copies.end,
            });
            *copies = start..end;
        }
        Ok(self)
    }

    /// Where the list goes by default, for a graph's file or manifest.
    pub(crate) fn path_beside(graph: &Path) -> PathBuf {
        graph.with_file_name(format!("{}.violations.csv", graph_stem(graph)))
    }

    /// `kg.nt` and `kg.ttl` have one default list. Keeps a copy of it, if it may be the other graph's.
    pub(crate) fn spare_other_list(&self, graph: &Path) -> Result<Option<Note>> {
        let path = Self::path_beside(graph);
        let Some(other) = path.is_file().then(|| namesakes(graph).pop()).flatten() else {
            return Ok(None);
        };
        let (mut earlier, mut ours) = (Checksum::new(io::sink()), Checksum::new(io::sink()));
        let copied = File::open(&path).and_then(|mut file| io::copy(&mut file, &mut earlier));
        copied.map_err(|error| Error::io(path.display(), error))?;
        self.write_csv(&mut ours)?;
        if earlier.finish() == ours.finish() {
            return Ok(None);
        }
        let reason =
            format!("the earlier list may be that of {other}, and is kept as {}", back_up(&path)?.display());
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
