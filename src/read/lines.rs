//! N-Triples and N-Quads, a line at a time. Terms borrow from the line unless they hold an escape.

use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, NamedOrBlankNodeRef, TermRef, TripleRef};

use super::fault::{Fault, Position};
use super::normalize::Iris;
use super::rdf12;
use crate::common::iri;

pub(super) struct Statement<'a> {
    pub(super) triple: TripleRef<'a>,
    pub(super) graph: Option<NamedOrBlankNodeRef<'a>>,
    pub(super) iris: Iris,
}

/// What is wrong with a line, and how many bytes of it were left.
pub(super) struct LineError {
    remaining: usize,
    cause: &'static str,
}

impl LineError {
    pub(super) fn locate(&self, line: &str, number: u64) -> Fault {
        let before = &line.as_bytes()[..line.len() - self.remaining];
        let cause = rdf12::token(&line.as_bytes()[before.len()..]).unwrap_or(self.cause);
        Position { line: number, column: 1 }.after(before).fault(cause)
    }
}

/// Holds the unescaped text of a line's terms. An invalid IRI or language tag is no error here.
#[derive(Default)]
pub(super) struct LineParser {
    places: [Place; 5],
}

/// What is kept for one place in a statement, from line to line.
#[derive(Default)]
struct Place {
    unescaped: String,
    /// The namespaces of recent valid IRIs, the latest first. An IRI that starts with one is found and validated
    /// in one pass over its local name.
    namespaces: [String; 3],
}

impl LineParser {
    /// None if the line has no statement.
    #[inline]
    pub(super) fn parse<'a>(&'a mut self, line: &'a str) -> Result<Option<Statement<'a>>, LineError> {
        let [subject, predicate, object, datatype, graph] = &mut self.places;
        // Joining files with `cat` leaves their byte-order marks at the starts of lines.
        let mut cursor = Cursor { rest: line.strip_prefix('\u{feff}').unwrap_or(line), iris: Iris::Valid };
        if cursor.at_end() {
            return Ok(None);
        }
        let subject = cursor.node(subject, "expected a subject: an IRI in <> or a blank node")?;
        if cursor.peek() != Some(b'<') {
            return Err(cursor.error("expected a predicate: an IRI in <>"));
        }
        let predicate = cursor.iri(predicate)?;
        let object: TermRef<'_> = match cursor.peek() {
            Some(b'"') => cursor.literal(&mut object.unescaped, datatype)?.into(),
            _ => cursor.node(object, "expected an object: an IRI in <>, a blank node or a literal")?.into(),
        };
        let triple = TripleRef { subject, predicate, object };
        let is_quad = cursor.peek() != Some(b'.');
        let otherwise = "expected the dot that ends a statement of N-Triples or N-Quads";
        let graph = is_quad.then(|| cursor.node(graph, otherwise)).transpose()?;
        if cursor.peek() != Some(b'.') {
            return Err(cursor.error("expected the dot that ends a statement of N-Quads"));
        }
        cursor.rest = &cursor.rest[1..];
        if !cursor.at_end() {
            return Err(cursor.error("expected the end of the line after the dot"));
        }
        Ok(Some(Statement { triple, graph, iris: cursor.iris }))
    }
}

struct Cursor<'a> {
    rest: &'a str,
    iris: Iris,
}

impl<'a> Cursor<'a> {
    fn error(&self, cause: &'static str) -> LineError {
        LineError { remaining: self.rest.len(), cause }
    }

    /// Skips white space.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        self.rest = self.rest.trim_ascii_start();
        self.rest.bytes().next()
    }

    fn at_end(&mut self) -> bool {
        matches!(self.peek(), None | Some(b'#'))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    #[inline(always)]
    fn node(
        &mut self,
        place: &'a mut Place,
        otherwise: &'static str,
    ) -> Result<NamedOrBlankNodeRef<'a>, LineError> {
        if self.peek() == Some(b'<') {
            return Ok(self.iri(place)?.into());
        }
        let Some(rest) = self.rest.strip_prefix("_:") else { return Err(self.error(otherwise)) };
        let in_label =
            |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.' | b':' | 0x80..);
        let label = rest[..rest.bytes().take_while(in_label).count()].trim_end_matches('.');
        if label.is_empty() {
            return Err(self.error("this blank node has no label"));
        }
        self.rest = &rest[label.len()..];
        Ok(BlankNodeRef::new_unchecked(label).into())
    }

    #[inline(always)]
    fn iri(&mut self, place: &'a mut Place) -> Result<NamedNodeRef<'a>, LineError> {
        let text = &self.rest.as_bytes()[1..];
        for namespace in place.namespaces.iter().take_while(|namespace| !namespace.is_empty()) {
            if let Some(local) = text.strip_prefix(namespace.as_bytes()) {
                let end = namespace.len() + iri::plain_length(local);
                if text.get(end) == Some(&b'>') {
                    return Ok(NamedNodeRef::new_unchecked(&self.take(end + 2)[1..=end]));
                }
            }
        }
        self.unfamiliar_iri(place)
    }

    fn unfamiliar_iri(&mut self, place: &'a mut Place) -> Result<NamedNodeRef<'a>, LineError> {
        if self.rest.starts_with("<<") {
            return Err(self.error(rdf12::TRIPLE_TERMS));
        }
        let text = self.delimited(b'>', &mut place.unescaped, "this IRI has no closing >")?;
        if iri::is_plain_http(text.as_bytes()) {
            // A plain IRI has a slash after its host, so its namespace is plain too.
            let end = memchr::memrchr2(b'/', b'#', text.as_bytes()).map_or(0, |last| last + 1);
            place.namespaces.rotate_right(1);
            text[..end].clone_into(&mut place.namespaces[0]);
        } else {
            self.iris = Iris::Unchecked;
        }
        Ok(NamedNodeRef::new_unchecked(text))
    }

    fn literal(
        &mut self,
        value: &'a mut String,
        datatype: &'a mut Place,
    ) -> Result<LiteralRef<'a>, LineError> {
        let value = self.delimited(b'"', value, "this string has no closing quote on its line")?;
        match self.peek() {
            Some(b'@') => {
                self.take(1);
                match self
                    .rest
                    .bytes()
                    .take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'-')
                    .count()
                {
                    0 => Err(self.error("expected a language tag")),
                    length if ["--ltr", "--rtl"].iter().any(|end| self.rest[..length].ends_with(end)) => {
                        Err(self.error(rdf12::DIRECTIONS))
                    }
                    length => Ok(LiteralRef::new_language_tagged_literal_unchecked(value, self.take(length))),
                }
            }
            Some(b'^') if self.rest.starts_with("^^") => {
                self.take(2);
                match self.peek() {
                    Some(b'<') => Ok(LiteralRef::new_typed_literal(value, self.iri(datatype)?)),
                    _ => Err(self.error("expected a datatype: an IRI in <>")),
                }
            }
            _ => Ok(LiteralRef::new_simple_literal(value)),
        }
    }

    /// The unescaped text between the opening character, at the cursor, and `close`.
    fn delimited(
        &mut self,
        close: u8,
        buffer: &'a mut String,
        unclosed: &'static str,
    ) -> Result<&'a str, LineError> {
        let unclosed = self.error(unclosed);
        self.take(1);
        buffer.clear();
        while let Some(length) = memchr::memchr2(close, b'\\', self.rest.as_bytes()) {
            let plain = self.take(length);
            if self.rest.starts_with('\\') {
                buffer.push_str(plain);
                buffer.push(self.escape()?);
                continue;
            }
            self.take(1);
            if buffer.is_empty() {
                return Ok(plain);
            }
            buffer.push_str(plain);
            return Ok(buffer);
        }
        Err(unclosed)
    }

    fn escape(&mut self) -> Result<char, LineError> {
        let hex = |start: usize, end: usize| {
            let digits = self.rest.get(start..end).filter(|digits| !digits.starts_with('+'))?;
            u32::from_str_radix(digits, 16).ok()
        };
        let (character, length) = match self.rest.as_bytes().get(1) {
            Some(b't') => (Some('\t'), 2),
            Some(b'b') => (Some('\u{8}'), 2),
            Some(b'n') => (Some('\n'), 2),
            Some(b'r') => (Some('\r'), 2),
            Some(b'f') => (Some('\u{c}'), 2),
            Some(&byte @ (b'"' | b'\'' | b'\\')) => (Some(char::from(byte)), 2),
            Some(b'U') => (hex(2, 10).and_then(char::from_u32), 10),
            Some(b'u') => match (hex(2, 6), self.rest.get(6..8), hex(8, 12)) {
                // Writers in Java and JavaScript escape each half of a surrogate pair.
                (Some(high @ 0xd800..0xdc00), Some("\\u"), Some(low @ 0xdc00..0xe000)) => {
                    (char::from_u32(0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00)), 12)
                }
                (code, ..) => (code.and_then(char::from_u32), 6),
            },
            _ => (None, 0),
        };
        let character = character.ok_or_else(|| self.error("this escape sequence is not valid"))?;
        self.take(length);
        Ok(character)
    }
}
