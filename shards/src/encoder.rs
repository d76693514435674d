//! The parallel half of the writer stage: one batch in, one finished chunk out.

use crate::compress::{Chunk, Compressor, FastPath};
use crate::syntax::Formatter;
use crate::{Batch, Error, Settings};

pub(crate) struct Encoder<'a> {
    formatter: &'a Formatter,
    compressor: Compressor,
    /// Present when the compressor can be handed the formatter's matches.
    fast_path: Option<FastPath<'a>>,
    text: Vec<u8>,
}

impl<'a> Encoder<'a> {
    pub(crate) fn new(formatter: &'a Formatter, settings: &Settings) -> Result<Self, Error> {
        let fast_path = match (formatter, settings.level) {
            (Formatter::Lines(lines), None) => FastPath::new(lines, settings),
            _ => None,
        };
        let compressor = Compressor::new(settings.compression, settings.level)?;
        Ok(Self { formatter, compressor, fast_path, text: Vec::new() })
    }

    /// Encodes a batch, reusing the buffer of `chunk`.
    pub(crate) fn encode(&mut self, batch: &Batch, mut chunk: Chunk) -> Result<Chunk, Error> {
        chunk.reset(batch.len() as u64);
        if batch.is_empty()
            || self.fast_path.as_mut().is_some_and(|fast_path| fast_path.encode(batch, &mut chunk))
        {
            return Ok(chunk);
        }
        self.text.clear();
        self.formatter.format(batch, &mut self.text)?;
        self.compressor.compress(&mut self.text, &mut chunk)?;
        Ok(chunk)
    }

    /// Encodes the text that opens or closes a document.
    pub(crate) fn frame(&mut self, text: &str) -> Result<Chunk, Error> {
        let mut chunk = Chunk::default();
        if !text.is_empty() {
            self.compressor.compress(&mut text.as_bytes().to_vec(), &mut chunk)?;
        }
        Ok(chunk)
    }
}
