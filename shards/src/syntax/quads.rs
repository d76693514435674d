//! N-Quads in which each subject has a numbered graph.
//!
//! The name of a line's graph lies in the *lead* of the next line (see [`Lines`]). So it rides in a copy that is
//! made anyway, and costs something only where it changes.

use super::lines::{AFTER_BLANK, Lines, SUBJECTS, way_to_open};
use super::sink::{Piece, Sink};
use super::text::decimal;
use crate::{Batch, DEFAULT_GRAPH};

/// What stands on both sides of a graph's number.
pub(super) struct GraphPieces {
    /// For each way to end an object, that and the start of the graph's name.
    pub(super) before: Vec<Piece>,
    /// For each way to start a subject, the end of the line and that.
    pub(super) after: [Piece; 3],
}

/// How a line ends.
#[derive(Clone, Copy)]
struct End {
    ending: usize,
    graph: u64,
}

/// The last lead, and where its parts stand.
#[derive(Clone, Copy)]
struct Lead {
    of: End,
    opener: usize,
    start: usize,
    /// From the end of the object to the end of the graph's number, and from there to the subject's name.
    graph_len: usize,
    gap_len: usize,
    end: usize,
}

impl Lines {
    pub(super) fn format_quads(&self, batch: &Batch, sink: &mut impl Sink) {
        let mut open: Option<End> = None;
        // No line starts with an opener of this number, so nothing is copied from it.
        let of = End { ending: 0, graph: DEFAULT_GRAPH };
        let mut last = Lead { of, opener: usize::MAX, start: 0, graph_len: 0, gap_len: 0, end: 0 };
        for (graph, subject, statements) in batch.groups_in_graphs() {
            let opener = way_to_open(subject);
            let (middles, mut has_subject) = (self.middles_after(opener), false);
            for &(predicate, object) in statements {
                sink.pause();
                if let Some(end) = open {
                    let start = sink.position();
                    if !self.quad_lead(end, opener, has_subject, &mut last, sink) {
                        self.body(subject, SUBJECTS, batch, sink);
                    }
                    (last.of, last.opener, last.start, last.end) = (end, opener, start, sink.position());
                    has_subject = true;
                } else {
                    sink.fresh().extend_from_slice(self.openers[opener].as_bytes());
                    self.body(subject, SUBJECTS, batch, sink);
                }
                open = Some(End { ending: self.statement(middles, predicate, object, batch, sink), graph });
            }
        }
        match open {
            Some(End { ending, graph: DEFAULT_GRAPH }) => sink.piece(&self.closers[ending]),
            Some(End { ending, graph }) => {
                sink.piece(&self.graphs.before[ending]);
                decimal(graph + 1, sink.fresh());
                sink.fresh().push(b'>');
            }
            None => return,
        }
        sink.fresh().extend_from_slice(b" .\n");
    }

    /// Writes a lead, and returns whether that took in the subject's name, which it can if `last` has it.
    #[inline(always)]
    fn quad_lead(
        &self,
        end: End,
        opener: usize,
        has_subject: bool,
        last: &mut Lead,
        sink: &mut impl Sink,
    ) -> bool {
        let closer = self.closers[end.ending].bytes.len();
        let graph_start = last.start + self.closers[last.of.ending].bytes.len();
        let graph_end = graph_start + last.graph_len;
        let until = if has_subject { last.end } else { graph_end + last.gap_len };
        let is_like = opener == last.opener;
        if is_like && end.graph == last.of.graph {
            if end.ending == last.of.ending && sink.repeat(last.start, until - last.start) {
                return has_subject;
            }
            self.close(end.ending, sink);
            if sink.repeat(graph_start, until - graph_start) {
                return has_subject;
            }
            self.spell_lead(End { ending: AFTER_BLANK, ..end }, opener, last, sink);
            return false;
        }
        if !is_like || end.graph == DEFAULT_GRAPH || last.of.graph == DEFAULT_GRAPH {
            self.spell_lead(end, opener, last, sink);
            return false;
        }
        // Graphs that follow each other mostly differ in their last two digits alone.
        let (number, start) = (end.graph + 1, sink.position());
        if end.ending == last.of.ending
            && number >= 100
            && number / 100 == (last.of.graph + 1) / 100
            && sink.repeat(last.start, graph_end - 2 - last.start)
        {
            sink.fresh().extend_from_slice(&[b'0' + (number / 10 % 10) as u8, b'0' + (number % 10) as u8]);
        } else {
            sink.piece(&self.graphs.before[end.ending]);
            decimal(number, sink.fresh());
            last.graph_len = sink.position() - start - closer;
        }
        if sink.repeat(graph_end, until - graph_end) {
            return has_subject;
        }
        sink.piece(&self.graphs.after[opener]);
        false
    }

    /// Writes a lead up to the subject's name, with no help from the last.
    fn spell_lead(&self, End { ending, graph }: End, opener: usize, last: &mut Lead, sink: &mut impl Sink) {
        let graph_start = sink.position() + self.closers[ending].bytes.len();
        if graph == DEFAULT_GRAPH {
            sink.piece(&self.leads[ending][opener]);
            last.graph_len = 0;
        } else {
            sink.piece(&self.graphs.before[ending]);
            decimal(graph + 1, sink.fresh());
            last.graph_len = sink.position() - graph_start;
            sink.piece(&self.graphs.after[opener]);
        }
        last.gap_len = sink.position() - graph_start - last.graph_len;
    }
}
