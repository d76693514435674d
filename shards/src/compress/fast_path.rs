//! Compresses line formats without a search, from the repeats that their formatter knows of.

use std::hash::Hasher;

use twox_hash::XxHash64;

use super::checksum::Checksum;
use super::frame::{self, Framer};
use super::matches::Matches;
use super::{Chunk, Compression, deflate};
use crate::syntax::Lines;
use crate::{Batch, Settings};

pub(crate) struct FastPath<'a> {
    lines: &'a Lines,
    matches: Matches,
    coder: Coder,
}

enum Coder {
    /// A checksum means formatting each batch twice, so zstd has one only on request.
    Zstd(Framer, Option<Checksum<XxHash64>>),
    Gzip(Checksum<crc32fast::Hasher>),
}

impl<'a> FastPath<'a> {
    pub(crate) fn new(lines: &'a Lines, settings: &Settings) -> Option<Self> {
        let (coder, window) = match settings.compression {
            Compression::None => return None,
            Compression::Zstd => {
                (Coder::Zstd(Framer::default(), settings.checksum.then(Checksum::default)), frame::WINDOW)
            }
            Compression::Gzip => (Coder::Gzip(Checksum::default()), deflate::WINDOW),
        };
        Some(Self { lines, matches: Matches::new(lines.pieces(), lines.columns(), window), coder })
    }

    /// Fills an empty chunk, or returns false if the batch needs the ordinary compressor.
    pub(crate) fn encode(&mut self, batch: &Batch, chunk: &mut Chunk) -> bool {
        self.matches.clear();
        self.lines.format(batch, &mut self.matches);
        match &mut self.coder {
            Coder::Zstd(framer, checksum) => {
                let is_done = framer.compress(&self.matches.finish(), &mut chunk.bytes);
                if is_done && let Some(checksum) = checksum {
                    self.lines.format(batch, checksum);
                    frame::add_checksum(&mut chunk.bytes, checksum.take().finish());
                }
                is_done
            }
            Coder::Gzip(checksum) => {
                let text = self.matches.finish();
                deflate::encode(&text, &mut chunk.bytes);
                self.lines.format(batch, checksum);
                (chunk.text_crc, chunk.text_len) = (checksum.take(), text.len as u64);
                true
            }
        }
    }
}
