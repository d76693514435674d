//! From bytes in any marked encoding to UTF-8 with `\n` line ends.

use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::fault::{Fault, Position};

/// The bytes decoded at a time, and so about the work that one thread gets. The syntax is recognised from the
/// first block. Chosen by hand: thousands of lines, in a size that stays in cache.
const BLOCK: usize = 256 << 10;

/// A stream of valid UTF-8, without a byte-order mark or a carriage return.
pub(super) struct Decoded<'a> {
    source: Box<dyn Read + 'a>,
    decoder: Decoder,
    raw: Vec<u8>,
    text: Vec<u8>,
    /// The part of `text` that is yet to be read.
    unread: std::ops::Range<usize>,
    /// Where the next block starts.
    position: Position,
    after_return: bool,
    ended: bool,
}

impl<'a> Decoded<'a> {
    pub(super) fn new(mut source: Box<dyn Read + 'a>) -> io::Result<Self> {
        let mut raw = Vec::new();
        source.by_ref().take(BLOCK as u64).read_to_end(&mut raw)?;
        let mut decoded = Self {
            source,
            decoder: encoding(&raw)?.new_decoder_with_bom_removal(),
            raw,
            text: Vec::new(),
            unread: 0..0,
            position: Position::START,
            after_return: false,
            ended: false,
        };
        decoded.decode_block()?;
        Ok(decoded)
    }

    /// The start of the text, and whether that is all of it. Call it before reading.
    pub(super) fn head(&self) -> (&str, bool) {
        (str::from_utf8(&self.text[self.unread.clone()]).unwrap_or_default(), self.ended)
    }

    /// The line in which the block that `fill_buf` gave ends.
    pub(super) fn last_line_of_block(&self) -> u64 {
        self.position.line
    }

    fn decode_block(&mut self) -> io::Result<()> {
        self.ended = self.raw.len() < BLOCK;
        let room = self.decoder.max_utf8_buffer_length_without_replacement(self.raw.len()).unwrap_or(0);
        if self.text.len() < room {
            self.text.resize(room, 0);
        }
        let (result, _, length) =
            self.decoder.decode_to_utf8_without_replacement(&self.raw, &mut self.text, self.ended);
        self.unread = 0..self.unify_line_ends(length);
        self.position = self.position.after(&self.text[self.unread.clone()]);
        match result {
            DecoderResult::InputEmpty => Ok(()),
            _ if self.decoder.encoding() == UTF_8 => Err(self.position.io_error(
                "this is not UTF-8, and the file declares no other encoding; \
                 save it as UTF-8, for example with `iconv -f windows-1252 -t utf-8`",
            )),
            _ => Err(self.position.io_error(format!("this is not valid {}", self.decoder.encoding().name()))),
        }
    }

    /// Rewrites `\r\n` and `\r` as `\n` in the first `length` bytes, and returns their new length.
    fn unify_line_ends(&mut self, length: usize) -> usize {
        if !self.after_return && memchr::memchr(b'\r', &self.text[..length]).is_none() {
            return length;
        }
        let mut kept = 0;
        for index in 0..length {
            let byte = self.text[index];
            if !(byte == b'\n' && self.after_return) {
                self.text[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += 1;
            }
            self.after_return = byte == b'\r';
        }
        kept
    }
}

impl BufRead for Decoded<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.unread.is_empty() && !self.ended {
            self.raw.clear();
            self.source.by_ref().take(BLOCK as u64).read_to_end(&mut self.raw)?;
            self.decode_block()?;
        }
        Ok(&self.text[self.unread.clone()])
    }

    fn consume(&mut self, length: usize) {
        self.unread.start += length;
    }
}

impl Read for Decoded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}

/// The encoding that the start of a file shows or declares. A legacy encoding is never guessed.
fn encoding(head: &[u8]) -> io::Result<&'static Encoding> {
    if head.get(257..262) == Some(b"ustar") && head[..257].contains(&0) {
        return Err(Fault::new("this is a tar archive; unpack it first").into());
    }
    match head {
        [0xff, 0xfe, 0, 0, ..]
        | [0, 0, 0xfe, 0xff, ..]
        | [1..=0xff, 0, 0, 0, ..]
        | [0, 0, 0, 1..=0xff, ..] => {
            Err(Fault::new("this is UTF-32 or not text at all; save it as UTF-8").into())
        }
        [0xef, 0xbb, 0xbf, ..] => Ok(UTF_8),
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => Ok(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => Ok(UTF_16BE),
        _ => declared_encoding(head).map_or(Ok(UTF_8), |label| {
            // A declaration that reads as ASCII is not in UTF-16, whatever it says.
            Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding::output_encoding).ok_or_else(
                || {
                    Position::START
                        .io_error(format!("the declared encoding {label:?} is unknown; save it as UTF-8"))
                },
            )
        }),
    }
}

fn declared_encoding(head: &[u8]) -> Option<&str> {
    let rest = head.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = str::from_utf8(&rest[..memchr::memchr(b'>', rest)?]).ok()?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}
