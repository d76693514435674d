//! The literals of the table by subject, in its order, so that a filter reads them in one sweep.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use oxrdf::{Literal, LiteralRef, NamedNode};

use super::scratch::{Scratch, Window, written};
use crate::common::iri::xsd;

/// A literal as it is stored: a label, a space and the text.
#[derive(Clone, Copy)]
pub(in crate::examine::queries) struct Stored<'a> {
    /// Nothing for a string, `@` and a language, `#` and the name of an XSD datatype, or another datatype's IRI.
    label: &'a str,
    pub(in crate::examine::queries) text: &'a str,
}

impl<'a> Stored<'a> {
    pub(in crate::examine::queries) fn encode(literal: LiteralRef<'_>, out: &mut Vec<u8>) {
        let datatype = literal.datatype().as_str();
        let label = match (literal.language(), datatype.strip_prefix(xsd!(""))) {
            (Some(language), _) => ["@", language],
            (_, Some("string")) => ["", ""],
            (_, Some(name)) => ["#", name],
            (_, None) => ["", datatype],
        };
        for piece in [label[0], label[1], " ", literal.value()] {
            out.extend_from_slice(piece.as_bytes());
        }
    }

    pub(in crate::examine::queries) fn decode(bytes: &'a [u8]) -> io::Result<Self> {
        let all = str::from_utf8(bytes).map_err(io::Error::other)?;
        let space = all.bytes().position(|byte| byte == b' ').ok_or(io::ErrorKind::InvalidData)?;
        Ok(Self { label: &all[..space], text: &all[space + 1..] })
    }

    /// The language of a string, which is empty if it has none.
    pub(in crate::examine::queries) fn language(self) -> Option<&'a str> {
        if self.label.is_empty() { Some("") } else { self.label.strip_prefix('@') }
    }

    pub(in crate::examine::queries) fn xsd_name(self) -> Option<&'a str> {
        self.label.strip_prefix('#')
    }

    pub(in crate::examine::queries) fn to_literal(self) -> Literal {
        let datatype = match (self.language(), self.xsd_name()) {
            (Some(""), _) => return Literal::new_simple_literal(self.text),
            (Some(language), _) => {
                return Literal::new_language_tagged_literal_unchecked(self.text, language);
            }
            (_, Some(name)) => [xsd!(""), name].concat(),
            (_, None) => self.label.to_owned(),
        };
        Literal::new_typed_literal(self.text, NamedNode::new_unchecked(datatype))
    }
}

/// Each literal comes after its length in four bytes.
pub(in crate::examine::queries) struct Texts<F = File> {
    file: F,
    len: u64,
}

impl Texts<BufWriter<File>> {
    pub(super) fn create(scratch: &Scratch) -> io::Result<Self> {
        Ok(Self { file: scratch.file()?, len: 0 })
    }

    /// Returns where it is. A resource has no bytes, and takes no room.
    pub(super) fn push(&mut self, bytes: &[u8]) -> io::Result<u64> {
        let offset = self.len;
        if !bytes.is_empty() {
            self.file.write_all(&(bytes.len() as u32).to_le_bytes())?;
            self.file.write_all(bytes)?;
            self.len += 4 + bytes.len() as u64;
        }
        Ok(offset)
    }

    pub(super) fn finish(self) -> io::Result<Texts> {
        Ok(Texts { file: written(self.file)?, len: self.len })
    }
}

impl Texts {
    pub(in crate::examine::queries) fn reader(&self) -> TextReader<'_> {
        TextReader(Window::new(&self.file, self.len))
    }
}

pub(in crate::examine::queries) struct TextReader<'a>(Window<'a>);

impl TextReader<'_> {
    pub(in crate::examine::queries) fn get(&mut self, offset: u64) -> io::Result<Stored<'_>> {
        /// Enough for most literals, so that one read does.
        const GUESS: usize = 256;
        if self.0.held(offset).len() < 4 {
            self.0.load(offset, GUESS)?;
        }
        let head = self.0.held(offset).first_chunk().ok_or(io::ErrorKind::UnexpectedEof)?;
        let end = 4 + u32::from_le_bytes(*head) as usize;
        if self.0.held(offset).len() < end {
            self.0.load(offset, end)?;
        }
        Stored::decode(self.0.held(offset).get(4..end).ok_or(io::ErrorKind::UnexpectedEof)?)
    }
}
