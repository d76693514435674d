//! N-Triples and N-Quads.
//!
//! The text is cut where it varies, not where lines end. A *lead* runs from the end of one object to the
//! end of the next subject, and a *middle* from there to the start of the object. Within a subject the
//! lead repeats, so most triples are one or two copies and a number.

use super::quads::GraphPieces;
use super::sink::{Piece, Pieces, Sink};
use super::text::decimal;
use crate::{Annotation, Batch, Node, Predicate, Vocabulary};

/// The ways in which a node starts, in the order of `Lines::openers`.
const ENTITY: usize = 0;
const IRI: usize = 1;
const BLANK: usize = 2;
const LITERAL: usize = 3;

/// The ways in which an object ends. One for each tag follows these.
const AFTER_IRI: usize = 0;
pub(super) const AFTER_BLANK: usize = 1;
const AFTER_LITERAL: usize = 2;

/// The column of subjects. One for the objects of each predicate follows it.
pub(super) const SUBJECTS: usize = 0;

/// A closer up to this long costs less to spell than to copy.
const SHORT: usize = 2;

/// Where the current subject's last lead stands.
#[derive(Clone, Copy)]
struct Lead {
    ending: usize,
    start: usize,
    end: usize,
}

pub(crate) struct Lines {
    pub(super) openers: [String; 4],
    /// For each way to end an object, the rest of the object.
    pub(super) closers: Vec<Piece>,
    /// What follows the object.
    line_end: String,
    /// For each ending and each way to start a subject, the two with the end of the line between.
    pub(super) leads: Vec<[Piece; 3]>,
    /// For each predicate and each way to start an object, the two together.
    middles: Vec<[Piece; 4]>,
    /// The same with the `>` of a subject's IRI in front.
    closing_middles: Vec<[Piece; 4]>,
    terms: Vec<Piece>,
    pub(super) graphs: GraphPieces,
    pieces: usize,
}

impl Lines {
    pub(super) fn new(vocabulary: &Vocabulary, graph: Option<&str>) -> Self {
        let openers = [format!("<{}E", vocabulary.base()), "<".into(), "_:b".into(), "\"".into()];
        let line_end = graph.map_or(" .\n".into(), |graph| format!(" <{graph}> .\n"));
        // Each is what comes before a datatype or language, that, and what comes after.
        let mut endings = vec![("", "", ">"), ("", "", "")];
        endings.extend(vocabulary.annotations().iter().map(|annotation| match annotation {
            Annotation::None => ("", "", "\""),
            Annotation::Datatype(iri) => ("\"^^<", iri.as_str(), ">"),
            Annotation::Language(language) => ("\"@", language.as_str(), ""),
        }));
        let mut pieces = Pieces::default();
        let closers = endings.iter().map(|(before, iri, after)| pieces.around(before, iri, after)).collect();
        let lead = |&(before, iri, after): &(&str, &str, &str)| {
            std::array::from_fn(|way| pieces.around(before, iri, &[after, &line_end, &openers[way]].concat()))
        };
        let leads = endings.iter().map(lead).collect();
        let [middles, closing_middles] = [" <", "> <"].map(|before| {
            let middle = |iri: &String| {
                std::array::from_fn(|way| pieces.around(before, iri, &format!("> {}", openers[way])))
            };
            vocabulary.predicates().iter().map(middle).collect()
        });
        let terms = vocabulary.terms().iter().map(|iri| pieces.around("", iri, "")).collect();
        let graph_start = format!(" <{}G", vocabulary.base());
        let before = |&(before, iri, after): &(&str, &str, &str)| {
            pieces.around(before, iri, &[after, &graph_start].concat())
        };
        let graphs = GraphPieces {
            before: endings.iter().map(before).collect(),
            after: std::array::from_fn(|way| pieces.plain(format!("> .\n{}", openers[way]))),
        };
        Self {
            openers,
            closers,
            line_end,
            leads,
            middles,
            closing_middles,
            terms,
            graphs,
            pieces: pieces.len(),
        }
    }

    pub(crate) fn pieces(&self) -> usize {
        self.pieces
    }

    pub(crate) fn columns(&self) -> usize {
        SUBJECTS + 1 + self.middles.len()
    }

    pub(crate) fn format(&self, batch: &Batch, sink: &mut impl Sink) {
        if batch.has_graphs() {
            return self.format_quads(batch, sink);
        }
        let mut ending: Option<usize> = None;
        // For each predicate, the last lead that followed it within a subject, and the number of that subject.
        let mut followers = vec![(usize::MAX, Lead { ending: 0, start: 0, end: 0 }); self.middles.len()];
        let (mut earlier, mut before) = (None, Predicate::TYPE);
        for (number, (subject, statements)) in batch.groups().enumerate() {
            let middles = self.middles_after(way_to_open(subject));
            let (mut last, digit) =
                (None, earlier.replace(subject).and_then(|earlier| new_ending(earlier, subject, batch)));
            for &(predicate, object) in statements {
                sink.pause();
                let (start, (owner, follower)) = (sink.position(), followers[before.index()]);
                // Where a subject is described as the one before it was, the same distance serves line after line.
                if let Some(digit) = digit
                    && sink.is_in_step(follower.start)
                    && (owner.wrapping_add(1), Some(follower.ending)) == (number, ending)
                    && sink.repeat(follower.start, follower.end - follower.start - 1)
                {
                    sink.fresh().push(digit);
                } else if !self.lead(ending, last, subject, sink) {
                    self.body(subject, SUBJECTS, batch, sink);
                }
                let lead = ending.map(|ending| Lead { ending, start, end: sink.position() });
                if let (Some(lead), Some(_)) = (lead, std::mem::replace(&mut last, lead)) {
                    followers[before.index()] = (number, lead);
                }
                (ending, before) = (Some(self.statement(middles, predicate, object, batch, sink)), predicate);
            }
        }
        if let Some(ending) = ending {
            sink.piece(&self.closers[ending]);
            sink.fresh().extend_from_slice(self.line_end.as_bytes());
        }
    }

    #[inline(always)]
    pub(super) fn middles_after(&self, opener: usize) -> &[[Piece; 4]] {
        if opener == BLANK { &self.middles } else { &self.closing_middles }
    }

    /// Writes a middle and an object, and returns the object's ending.
    #[inline(always)]
    pub(super) fn statement(
        &self,
        middles: &[[Piece; 4]],
        predicate: Predicate,
        object: Node,
        batch: &Batch,
        sink: &mut impl Sink,
    ) -> usize {
        let middles = &middles[predicate.0 as usize];
        if let Node::Entity(entity) = object {
            sink.numbered(&middles[ENTITY], entity + 1);
            AFTER_IRI
        } else {
            sink.piece(&middles[way_to_open(object)]);
            self.body(object, SUBJECTS + 1 + predicate.index(), batch, sink)
        }
    }

    #[inline(always)]
    pub(super) fn close(&self, ending: usize, sink: &mut impl Sink) {
        match &self.closers[ending] {
            closer if closer.bytes.len() > SHORT => sink.piece(closer),
            closer => closer.bytes.iter().for_each(|&byte| sink.byte(byte)),
        }
    }

    /// Writes a lead, and returns whether that took in the subject's name.
    #[inline(always)]
    fn lead(&self, ending: Option<usize>, last: Option<Lead>, subject: Node, sink: &mut impl Sink) -> bool {
        let opener = way_to_open(subject);
        match (ending, last, subject) {
            (Some(ending), Some(last), _) => {
                if ending == last.ending && sink.repeat(last.start, last.end - last.start) {
                    return true;
                }
                if let Node::Entity(entity) = subject
                    && self.closers[ending].bytes.len() > SHORT
                {
                    sink.numbered(&self.leads[ending][ENTITY], entity + 1);
                    return true;
                }
                self.close(ending, sink);
                let from = last.start + self.closers[last.ending].bytes.len();
                if sink.repeat(from, last.end - from) {
                    return true;
                }
                sink.piece(&self.leads[AFTER_BLANK][opener]);
            }
            (Some(ending), None, Node::Entity(entity)) => {
                sink.numbered(&self.leads[ending][ENTITY], entity + 1);
                return true;
            }
            (Some(ending), None, _) => sink.piece(&self.leads[ending][opener]),
            (None, ..) => sink.fresh().extend_from_slice(self.openers[opener].as_bytes()),
        }
        false
    }

    /// Writes what lies between a node's opener and its ending, and returns the ending.
    #[inline(always)]
    pub(super) fn body(&self, node: Node, column: usize, batch: &Batch, sink: &mut impl Sink) -> usize {
        match node {
            Node::Entity(entity) => decimal(entity + 1, sink.fresh()),
            Node::Term(term) => sink.piece(&self.terms[term.0 as usize]),
            Node::Iri(text) => sink.iri(column, text, batch),
            Node::Blank(number) => {
                decimal(number, sink.fresh());
                return AFTER_BLANK;
            }
            Node::Literal(text, tag) => {
                sink.string(column, text, batch);
                return AFTER_LITERAL + tag.0 as usize;
            }
        }
        AFTER_IRI
    }
}

/// The last byte of a subject's name, if it differs from an earlier one's in that alone.
#[inline(always)]
fn new_ending(earlier: Node, subject: Node, batch: &Batch) -> Option<u8> {
    match (earlier, subject) {
        (Node::Entity(earlier), Node::Entity(own)) => {
            ((earlier + 1) / 10 == (own + 1) / 10).then(|| b'0' + ((own + 1) % 10) as u8)
        }
        (Node::Iri(earlier), Node::Iri(own)) => {
            let ((_, earlier), (last, own)) =
                batch.bytes(earlier).split_last().zip(batch.bytes(own).split_last())?;
            (earlier == own).then_some(*last)
        }
        _ => None,
    }
}

#[inline(always)]
pub(super) fn way_to_open(node: Node) -> usize {
    match node {
        Node::Entity(_) => ENTITY,
        Node::Term(_) | Node::Iri(_) => IRI,
        Node::Blank(_) => BLANK,
        Node::Literal(..) => LITERAL,
    }
}
