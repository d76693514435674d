//! Cuts the text of a query into tokens, and hands them out.

use crate::common::error::{Error, Result};

pub(super) struct Tokens<'a> {
    rest: &'a str,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { rest: text.trim_start() }
    }

    /// The next token, which is empty at the end.
    pub(super) fn peek(&self) -> &'a str {
        let word = |from: usize| {
            let is_inside = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'-';
            from + self.rest.bytes().skip(from).take_while(is_inside).count()
        };
        let iri = |from: usize| self.rest[from..].find('>').map_or(self.rest.len(), |end| from + end + 1);
        let len = match self.rest.as_bytes() {
            [] => 0,
            [b'<' | b'>' | b'!', b'=', ..] | [b'&', b'&', ..] | [b'|', b'|', ..] => 2,
            [b'<', b' ', ..] => 1,
            [b'<', ..] => iri(0),
            [b'"', inside @ ..] => {
                let mut is_escaped = false;
                let is_inside = |&&byte: &&u8| {
                    let was_escaped = std::mem::replace(&mut is_escaped, false);
                    is_escaped = !was_escaped && byte == b'\\';
                    was_escaped || byte != b'"'
                };
                let end = (2 + inside.iter().take_while(is_inside).count()).min(self.rest.len());
                match self.rest.as_bytes().get(end..) {
                    Some([b'@', ..]) => word(end + 1),
                    Some([b'^', b'^', ..]) => iri(end),
                    _ => end,
                }
            }
            [first, ..] if *first == b'?' || first.is_ascii_alphanumeric() => word(1),
            _ => self.rest.ceil_char_boundary(1),
        };
        &self.rest[..len]
    }

    pub(super) fn next(&mut self) -> &'a str {
        let token = self.peek();
        self.rest = self.rest[token.len()..].trim_start();
        token
    }

    /// Takes the next token if it is this one.
    pub(super) fn take(&mut self, token: &str) -> bool {
        self.peek() == token && self.next() == token
    }

    pub(super) fn expect(&mut self, token: &str) -> Result<()> {
        if self.take(token) { Ok(()) } else { Err(self.fault(&format!("expected {token:?}"))) }
    }

    /// Queries are our own, so one that cannot be planned is our fault.
    pub(super) fn fault(&self, cause: &str) -> Error {
        let near = &self.rest[..self.rest.floor_char_boundary(60)];
        Error::internal(format!("a query cannot be solved: {cause} before {near:?}"))
    }

    /// Passes over the tokens up to `token`, and returns them to be read later.
    pub(super) fn skip_to(&mut self, token: &str) -> Self {
        let start = self.rest;
        while !["", token].contains(&self.peek()) {
            self.next();
        }
        Self { rest: &start[..start.len() - self.rest.len()] }
    }
}
