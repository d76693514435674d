//! Finds the tokens that RDF 1.2 added to Turtle and TriG, in the text on its way to the parser.
//!
//! It knows only enough of the grammar to pass over IRIs, strings, comments and names. On the way it shows
//! the directives to a [`Base`].

use std::io::{self, Read};

use super::fault::Position;
use super::rdf12::{self, DIRECTIONS};
use super::turtle_base::Base;

/// The bytes taken from the source at a time.
const BLOCK: u64 = 64 << 10;
/// The text that must follow a byte before it is judged: more than a keyword or any language tag in use.
const LOOKAHEAD: usize = 256;

/// Passes text on as far as the first such token, and then fails. So an earlier syntax error comes first.
pub(super) struct Rdf11Turtle<R> {
    source: R,
    text: Vec<u8>,
    /// Of the start of `text`.
    position: Position,
    /// How much of `text` has been passed on, and how much may be.
    given: usize,
    cleared: usize,
    within: Within,
    base: Base,
    has_ended: bool,
    /// Why the text at `cleared` is refused.
    refusal: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Nothing,
    /// A prefixed name, a blank node's label, a keyword or a number.
    Name,
    Iri,
    Comment,
    String {
        quote: u8,
        is_long: bool,
    },
    /// Nothing, just after a string, where `@` starts a language tag.
    StringEnd,
}

impl<R: Read> Rdf11Turtle<R> {
    pub(super) fn new(source: R) -> Self {
        let (text, position, within) = (Vec::new(), Position::START, Within::Nothing);
        Self {
            source,
            text,
            position,
            given: 0,
            cleared: 0,
            within,
            base: Base::new(),
            has_ended: false,
            refusal: None,
        }
    }

    fn refill(&mut self) -> io::Result<()> {
        self.position = self.position.after(&self.text[..self.cleared]);
        self.text.drain(..self.cleared);
        (self.given, self.cleared) = (0, 0);
        self.has_ended = self.source.by_ref().take(BLOCK).read_to_end(&mut self.text)? == 0;
        let end = if self.has_ended { self.text.len() } else { self.text.len().saturating_sub(LOOKAHEAD) };
        while self.cleared < end && self.refusal.is_none() {
            let length = self.step(end);
            self.cleared = self.text.len().min(self.cleared + length);
        }
        Ok(())
    }

    /// Looks at the text from `cleared` on, and returns how much more of it is clear. Searches stop at `end`.
    #[inline]
    fn step(&mut self, end: usize) -> usize {
        let (rest, searched) = (&self.text[self.cleared..], &self.text[self.cleared..end]);
        let until = |found: Option<usize>| found.unwrap_or(searched.len());
        let (length, within) = match (self.within, rest[0]) {
            (Within::Iri, b'>') => {
                self.refusal = self.base.end_iri();
                (usize::from(self.refusal.is_none()), Within::Nothing)
            }
            (Within::Iri, _) => {
                let length = until(memchr::memchr(b'>', searched));
                self.base.see_iri(&searched[..length]);
                (length, Within::Iri)
            }
            (Within::Comment, b'\n') => (1, Within::Nothing),
            (Within::Comment, _) => (until(memchr::memchr(b'\n', searched)), Within::Comment),
            (Within::String { quote, is_long }, byte) => match byte {
                b'\\' => (2, self.within),
                _ if byte != quote => (until(memchr::memchr2(quote, b'\\', searched)), self.within),
                _ if !is_long => (1, Within::StringEnd),
                _ if rest.starts_with(&[quote; 3]) => (3, Within::StringEnd),
                _ => (1, self.within),
            },
            (_, quote @ (b'"' | b'\'')) => {
                let is_long = rest.starts_with(&[quote; 3]);
                (if is_long { 3 } else { 1 }, Within::String { quote, is_long })
            }
            (_, b'#') => (1, Within::Comment),
            (_, b'\\') => (2, Within::Name),
            (Within::StringEnd, b'@') => {
                let tag = rest[1..].iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'-');
                let tag = &rest[..=tag.count()];
                let direction = tag.windows(2).position(|pair| pair == b"--");
                self.refusal = direction.map(|_| DIRECTIONS);
                (direction.map_or(tag.len(), |hyphens| hyphens + 2), Within::Nothing)
            }
            (Within::Name, byte) if is_in_name(byte) || byte == b'.' => {
                (until(searched.iter().position(|&byte| !is_in_name(byte))).max(1), Within::Name)
            }
            (_, byte @ (b'<' | b'{' | b'~' | b'@' | b'v' | b'V')) => {
                self.refusal = rdf12::token(rest);
                let within = match byte {
                    b'<' => Within::Iri,
                    b'v' | b'V' => Within::Name,
                    _ => Within::Nothing,
                };
                (usize::from(self.refusal.is_none()), within)
            }
            (_, b'b' | b'B') => {
                self.base.see_word(rest);
                (1, Within::Name)
            }
            (Within::StringEnd, b' ' | b'\t' | b'\n') => (1, Within::StringEnd),
            (_, byte) => (1, if is_in_name(byte) { Within::Name } else { Within::Nothing }),
        };
        self.within = within;
        length
    }
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b':' | b'%' | 0x80..)
}

impl<R: Read> Read for Rdf11Turtle<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.given == self.cleared {
            if let Some(cause) = self.refusal {
                return Err(self.position.after(&self.text[..self.cleared]).io_error(cause));
            }
            if self.has_ended {
                return Ok(0);
            }
            self.refill()?;
        }
        let length = (&self.text[self.given..self.cleared]).read(buffer)?;
        self.given += length;
        Ok(length)
    }
}
