//! Cuts N-Triples and N-Quads into chunks of whole lines, which any thread can parse.

use std::io::{BufRead, Read};

use super::decode::Decoded;
use super::fault::{Fault, Position};
use super::lines::{LineParser, Statement};
use super::normalize::Normalizer;
use super::visitor::Visitor;
use crate::common::control::Meter;
use crate::common::error::Error;

const MAX_LINE_BYTES: usize = 64 << 20;

pub(super) struct Chunk {
    text: Vec<u8>,
    pub(super) first_line: u64,
}

impl Chunk {
    /// The rest of the decoder's block, and of the line that it ends in. `line` is moved past them.
    pub(super) fn next(text: &mut Decoded<'_>, line: &mut u64) -> Result<Option<Self>, Fault> {
        let block = text.fill_buf()?;
        if block.is_empty() {
            return Ok(None);
        }
        let mut chunk = Self { text: Vec::with_capacity(block.len() + 1024), first_line: *line };
        chunk.text.extend_from_slice(block);
        text.consume(chunk.text.len());
        *line = text.last_line_of_block();
        if text.take(MAX_LINE_BYTES as u64).read_until(b'\n', &mut chunk.text)? == MAX_LINE_BYTES {
            let cause = format!("this line is past the limit of {} MiB", MAX_LINE_BYTES >> 20);
            return Err(Position { line: *line, column: 1 }.fault(cause));
        }
        *line += 1;
        Ok(Some(chunk))
    }

    pub(super) fn parse<V: Visitor>(
        &self,
        normalizer: &mut Normalizer<'_, V>,
        meter: &Meter<'_>,
    ) -> Result<(), Fault> {
        let text = simdutf8::basic::from_utf8(&self.text).map_err(Error::internal)?;
        let mut parser = LineParser::default();
        let (mut start, mut statements) = (0, 0);
        let ends = memchr::memchr_iter(b'\n', &self.text).chain([text.len()]);
        for (end, number) in ends.zip(self.first_line..) {
            let line = &text[start..end];
            start = end + 1;
            if let Some(Statement { triple, graph, iris }) =
                parser.parse(line).map_err(|error| error.locate(line, number))?
            {
                normalizer.accept(triple, graph, iris)?;
                statements += 1;
            }
        }
        Ok(meter.add(statements)?)
    }
}
