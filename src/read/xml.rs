//! Prepares XML for the RDF/XML parser, which has no limits, knows no positions, reads only part of
//! the DTD syntax and takes a truncated file for a whole one.

use std::cell::Cell;
use std::io::{self, BufRead, Cursor, Read};

use super::fault::Position;
use super::rdf12::XmlAttributes;
use super::xml_entities::Entities;

/// A list written out with `rdf:rest` takes two levels for each member.
const MAX_DEPTH: usize = 10_000;

/// The parser compares each attribute of a tag with every other.
const MAX_ATTRIBUTES: usize = 5_000;
const MAX_PIECE_BYTES: u64 = 64 << 20;

/// XML with its entities expanded, and without declaration, DTD, comments and CDATA sections.
///
/// What the parser would misread, such as RDF 1.2, is an error.
/// A read gives no more than one tag and the text before it, so the parser's errors are at that tag.
pub(super) struct PlainXml<'a, R> {
    text: R,
    tag_position: &'a Cell<Option<Position>>,
    position: Position,
    entities: Entities,
    attributes: XmlAttributes,
    depth: usize,
    piece: Vec<u8>,
    ready: Cursor<Vec<u8>>,
}

impl<'a, R: BufRead> PlainXml<'a, R> {
    pub(super) fn new(text: R, tag_position: &'a Cell<Option<Position>>) -> Self {
        Self {
            text,
            tag_position,
            position: Position::START,
            entities: Entities::default(),
            attributes: XmlAttributes::default(),
            depth: 0,
            piece: Vec::new(),
            ready: Cursor::default(),
        }
    }

    /// Extends the piece through the next `end`. False if the input ends first.
    fn read_through(&mut self, end: u8) -> io::Result<bool> {
        let room = MAX_PIECE_BYTES - self.piece.len() as u64;
        let length = self.text.by_ref().take(room).read_until(end, &mut self.piece)?;
        if self.piece.len() as u64 == MAX_PIECE_BYTES {
            let limit = MAX_PIECE_BYTES >> 20;
            return Err(self.position.io_error(format!("this text or tag is past the limit of {limit} MiB")));
        }
        Ok(length > 0 && self.piece.ends_with(&[end]))
    }

    /// Puts the next text and markup in `out`. False at the end of the input.
    fn advance(&mut self, out: &mut Vec<u8>) -> io::Result<bool> {
        self.piece.clear();
        if !self.read_through(b'<')? {
            return match self.depth {
                0 => Ok(false),
                _ => Err(self
                    .position
                    .after(&self.piece)
                    .io_error("the XML ends early: the file is truncated")),
            };
        }
        self.piece.pop();
        self.entities.expand(&self.piece, out).map_err(|cause| self.position.io_error(cause))?;
        self.position = self.position.after(&self.piece);
        self.tag_position.set(Some(self.position));

        self.read_markup()?;
        match &self.piece[1..] {
            [b'?', ..] | [b'!', b'-', ..] => Ok(()),
            [b'!', b'[', ..] => {
                // The parser would keep only the first of a CDATA section and the text next to it.
                escape(
                    self.piece.get("<![CDATA[".len()..self.piece.len() - "]]>".len()).unwrap_or_default(),
                    out,
                );
                Ok(())
            }
            [b'!', ..] => self.entities.declare(&String::from_utf8_lossy(&self.piece)),
            tag => {
                let (start, around) = (out.len(), self.depth);
                match tag {
                    [b'/', ..] => self.depth = self.depth.saturating_sub(1),
                    [.., b'/', b'>'] => {}
                    _ => self.depth += 1,
                }
                match self.depth {
                    ..=MAX_DEPTH => self
                        .entities
                        .expand(&self.piece, out)
                        .and_then(|()| self.attributes.check(&out[start..], around)),
                    _ => Err(format!("the XML nests past the limit of {MAX_DEPTH} levels")),
                }
            }
        }
        .map_err(|cause| self.position.io_error(cause))?;
        self.position = self.position.after(&self.piece);
        Ok(true)
    }

    /// Reads from a `<` to the `>` that closes it.
    fn read_markup(&mut self) -> io::Result<()> {
        self.piece.clear();
        self.piece.push(b'<');
        let mut brackets = Brackets::default();
        while self.read_through(b'>')? {
            let is_closed = match &self.piece[1..] {
                [b'?', ..] => self.piece.ends_with(b"?>"),
                [b'!', b'[', ..] => self.piece.ends_with(b"]]>"),
                _ => brackets.close(&self.piece),
            };
            if brackets.quotations > MAX_ATTRIBUTES && self.piece[1] != b'!' {
                let cause = format!("this tag is past the limit of {MAX_ATTRIBUTES} attributes");
                return Err(self.position.io_error(cause));
            }
            if is_closed {
                return Ok(());
            }
        }
        Err(self.position.io_error("this tag or comment is never closed"))
    }
}

impl<R: BufRead> Read for PlainXml<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.ready.fill_buf()?.is_empty() {
            let mut out = std::mem::take(&mut self.ready).into_inner();
            out.clear();
            while out.is_empty() && self.advance(&mut out)? {}
            self.ready = Cursor::new(out);
        }
        self.ready.read(buffer)
    }
}

fn escape(text: &[u8], out: &mut Vec<u8>) {
    for &byte in text {
        match byte {
            b'&' => out.extend_from_slice(b"&amp;"),
            b'<' => out.extend_from_slice(b"&lt;"),
            _ => out.push(byte),
        }
    }
}

/// Matches angle brackets outside quotes and comments, as a tag or a DTD grows.
#[derive(Default)]
struct Brackets {
    seen: usize,
    open: usize,
    quotations: usize,
    /// What ends the quotation or comment that is open.
    awaited: Option<&'static [u8]>,
}

impl Brackets {
    fn close(&mut self, markup: &[u8]) -> bool {
        while let rest @ [byte, ..] = &markup[self.seen..] {
            self.seen += 1;
            match (self.awaited, byte) {
                (Some(end), _) if *byte == end[0] && rest.starts_with(end) => {
                    self.awaited = None;
                    self.seen += end.len() - 1;
                }
                (Some(_), _) => {}
                (None, b'<') if rest.starts_with(b"<!--") => {
                    self.awaited = Some(b"-->");
                    self.seen += 3;
                }
                (None, b'"' | b'\'') => {
                    self.awaited = Some(if *byte == b'"' { b"\"" } else { b"'" });
                    self.quotations += 1;
                }
                (None, b'<') if self.open == 0 || markup[1] == b'!' => self.open += 1,
                (None, b'>') => self.open = self.open.saturating_sub(1),
                _ => {}
            }
        }
        self.open == 0 && self.awaited.is_none()
    }
}
