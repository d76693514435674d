//! Follows the base IRI of a Turtle file, to bound its length.
//!
//! The parser copies the base for each relative `@base`, and each can lengthen it. Without a bound, a file of such
//! lines takes time in the square of its size.

use oxiri::Iri;

use super::normalize::BASE;

const MAX_BYTES: usize = 4 << 10;
const TOO_LONG: &str = "the base IRI is past the limit of 4 KiB";

pub(super) struct Base {
    current: Iri<String>,
    /// What has been seen of the IRI of a directive, from its keyword on.
    next: Option<Vec<u8>>,
}

impl Base {
    pub(super) fn new() -> Self {
        Self { current: Iri::parse_unchecked(BASE.to_owned()), next: None }
    }

    /// Takes the text from the start of a word.
    pub(super) fn see_word(&mut self, text: &[u8]) {
        if let Some((word, [b'<' | b'#' | b' ' | b'\t' | b'\n', ..])) = text.split_at_checked(4)
            && word.eq_ignore_ascii_case(b"base")
        {
            self.next = Some(Vec::new());
        }
    }

    /// Takes some of the text of any IRI.
    pub(super) fn see_iri(&mut self, text: &[u8]) {
        if let Some(next) = self.next.as_mut().filter(|next| next.len() <= MAX_BYTES) {
            next.extend(text);
        }
    }

    /// Returns the reason to refuse the IRI that has ended, if there is one.
    pub(super) fn end_iri(&mut self) -> Option<&'static str> {
        let next = self.next.take()?;
        // An escape may stand for a slash, which is what lengthens a base most.
        self.current = self.current.resolve_unchecked(&String::from_utf8_lossy(&next).replace('\\', "_/"));
        (self.current.len().max(next.len()) > MAX_BYTES).then_some(TOO_LONG)
    }
}
