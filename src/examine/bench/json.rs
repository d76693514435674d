//! Reads JSON from a stream, a value at a time.
//!
//! A client must read faster than a store writes. `json-event-parser` manages a million rows a second, and
//! `serde_json` is as slow on a stream.

use std::io::{self, Read};

use super::client::Failure;

const MAX_STRING_BYTES: usize = 16 << 20;
const BUFFER: usize = 64 << 10;

pub(super) struct Json<R> {
    source: R,
    buffer: Vec<u8>,
    /// What is yet to be read lies between these.
    at: usize,
    end: usize,
    /// Whether a value has ended, so that another needs a comma first.
    needs_comma: bool,
    unescaped: String,
}

pub(super) fn malformed(cause: &str) -> Failure {
    Failure::BadReply(format!("the reply is cut short or malformed: {cause}"))
}

/// It quotes nothing, since that may be part of a secret.
#[cold]
fn unexpected() -> Failure {
    malformed("it is not the JSON of SPARQL results")
}

impl<R: Read> Json<R> {
    pub(super) fn new(source: R) -> Self {
        Self { source, buffer: vec![0; BUFFER], at: 0, end: 0, needs_comma: false, unescaped: String::new() }
    }

    /// Reads more, after what is yet to be read. Returns false at the end.
    #[cold]
    fn fill(&mut self) -> io::Result<bool> {
        if self.at > 0 {
            self.buffer.copy_within(self.at..self.end, 0);
            (self.at, self.end) = (0, self.end - self.at);
        }
        if self.end > MAX_STRING_BYTES {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        self.buffer.resize(self.buffer.len().max(self.end + BUFFER / 2), 0);
        let count = loop {
            match self.source.read(&mut self.buffer[self.end..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                count => break count?,
            }
        };
        self.end += count;
        Ok(count > 0)
    }

    /// The next byte that is not white space, or `None` at the end.
    #[inline]
    pub(super) fn peek(&mut self) -> Result<Option<u8>, Failure> {
        while self.at < self.end || self.fill()? {
            match self.buffer[self.at] {
                b' ' | b'\n' | b'\r' | b'\t' => self.at += 1,
                byte => return Ok(Some(byte)),
            }
        }
        Ok(None)
    }

    /// Takes a bracket that opens, a comma or a colon.
    #[inline]
    pub(super) fn expect(&mut self, byte: u8) -> Result<(), Failure> {
        if self.peek()? != Some(byte) {
            return Err(unexpected());
        }
        (self.at, self.needs_comma) = (self.at + 1, false);
        Ok(())
    }

    /// Whether another member follows. If not, it takes the bracket `close`.
    #[inline]
    pub(super) fn has_more(&mut self, close: u8) -> Result<bool, Failure> {
        if self.peek()? == Some(close) {
            (self.at, self.needs_comma) = (self.at + 1, true);
            return Ok(false);
        }
        if self.needs_comma {
            self.expect(b',')?;
        }
        Ok(true)
    }

    /// What `name` makes of the object's next key, or `None` at its end.
    #[inline]
    pub(super) fn key<T>(&mut self, name: impl FnOnce(&[u8]) -> T) -> Result<Option<T>, Failure> {
        if !self.has_more(b'}')? {
            return Ok(None);
        }
        let value = name(self.bytes()?);
        self.expect(b':').map(|()| Some(value))
    }

    #[inline]
    pub(super) fn string(&mut self) -> Result<&str, Failure> {
        str::from_utf8(self.bytes()?).map_err(|_| unexpected())
    }

    /// A string that is not checked to be UTF-8, for comparing with a known one.
    #[inline]
    pub(super) fn bytes(&mut self) -> Result<&[u8], Failure> {
        if self.peek()? != Some(b'"') {
            return Err(unexpected());
        }
        let (mut len, mut has_escapes) = (1, false);
        loop {
            let rest = self.buffer[..self.end].get(self.at + len..).unwrap_or_default();
            match memchr::memchr2(b'"', b'\\', rest).map(|found| (found, rest[found])) {
                Some((found, b'"')) => break len += found + 1,
                Some((found, _)) => (len, has_escapes) = (len + found + 2, true),
                None => {
                    len += rest.len();
                    self.fill()?.then_some(()).ok_or_else(unexpected)?;
                }
            }
        }
        let quoted = &self.buffer[self.at..self.at + len];
        (self.at, self.needs_comma) = (self.at + len, true);
        if !has_escapes {
            return Ok(&quoted[1..len - 1]);
        }
        self.unescaped = serde_json::from_slice(quoted).map_err(|_| unexpected())?;
        Ok(self.unescaped.as_bytes())
    }

    /// The start of a number or a word such as `true`, which is all taken.
    pub(super) fn word(&mut self) -> Result<String, Failure> {
        let mut word = String::new();
        while let Some(byte) =
            self.peek()?.filter(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte))
        {
            word.extend((word.len() < 8).then_some(char::from(byte)));
            self.at += 1;
        }
        self.needs_comma = true;
        if word.is_empty() { Err(unexpected()) } else { Ok(word) }
    }

    /// Passes over one value, of which it checks little more than that it ends.
    pub(super) fn skip(&mut self) -> Result<(), Failure> {
        let mut depth = 0_u64;
        loop {
            match self.peek()? {
                Some(b'"') => drop(self.bytes()?),
                Some(b'{' | b'[') => (self.at, depth) = (self.at + 1, depth + 1),
                Some(b'}' | b']') if depth > 0 => (self.at, depth) = (self.at + 1, depth - 1),
                Some(b',' | b':') if depth > 0 => self.at += 1,
                _ => drop(self.word()?),
            }
            if depth == 0 {
                self.needs_comma = true;
                return Ok(());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives a byte at a time, so that every token lies across the end of the buffer.
    struct Drip<'a>(&'a [u8]);

    impl Read for Drip<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }

    fn texts(source: impl Read) -> Result<Vec<String>, Failure> {
        let (mut json, mut texts) = (Json::new(source), Vec::new());
        json.expect(b'{')?;
        while let Some(is_text) = json.key(|key| key == b"text")? {
            if is_text { texts.push(json.string()?.to_owned()) } else { json.skip()? }
        }
        Ok(texts)
    }

    #[test]
    fn strings_are_read_across_buffers_and_no_cut_goes_unseen() {
        let text =
            r#"{ "a": [1e-3, {"]": null}, []], "t\u0065xt" : "\\\"é\ud83d\ude00\\", "b":true, "text":"" }"#;
        for found in [texts(text.as_bytes()), texts(Drip(text.as_bytes()))] {
            assert_eq!(found.unwrap(), ["\\\"é😀\\", ""]);
        }
        (0..text.len()).for_each(|end| assert!(texts(&text.as_bytes()[..end]).is_err(), "{end}"));
        assert!(texts(r#"{"text": "a" "text": "b"}"#.as_bytes()).is_err());
    }
}
