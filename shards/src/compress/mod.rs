//! Compresses chunks independently, so that any thread can do it, and joins them into one stream.

mod bits;
mod checksum;
mod deflate;
mod fast_path;
mod frame;
mod huffman;
mod matches;
mod stream;
mod text_repeats;

use std::io;

use flate2::{Compress, FlushCompress};

pub(crate) use fast_path::FastPath;
pub(crate) use stream::{Sealed, Stream};

/// At level 1, zlib-rs has only fixed Huffman codes, which suit digits badly.
const FAST_GZIP_LEVEL: i32 = 2;
const FAST_ZSTD_LEVEL: i32 = 1;

/// How output is compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    /// Plain text.
    None,
    /// One zstd frame for each shard.
    Zstd,
    /// One gzip member for the whole output.
    Gzip,
}

/// The finished bytes of one shard.
#[derive(Default)]
pub(crate) struct Chunk {
    pub(crate) bytes: Vec<u8>,
    pub(crate) triples: u64,
    /// The checksum and length of the text, for gzip's trailer.
    text_crc: crc32fast::Hasher,
    text_len: u64,
}

impl Chunk {
    pub(crate) fn reset(&mut self, triples: u64) {
        self.bytes.clear();
        self.text_crc.reset();
        (self.triples, self.text_len) = (triples, 0);
    }
}

/// The ordinary compressors, for text with no known structure.
pub(crate) enum Compressor {
    None,
    Zstd(zstd::bulk::Compressor<'static>),
    Gzip(flate2::Compression),
}

impl Compressor {
    pub(crate) fn new(compression: Compression, level: Option<i32>) -> io::Result<Self> {
        Ok(match compression {
            Compression::None => Self::None,
            Compression::Zstd => Self::Zstd(zstd_compressor(level)?),
            Compression::Gzip => {
                Self::Gzip(flate2::Compression::new(level.unwrap_or(FAST_GZIP_LEVEL).clamp(0, 9) as u32))
            }
        })
    }

    /// Fills an empty chunk from `text`, which is left unspecified.
    pub(crate) fn compress(&mut self, text: &mut Vec<u8>, chunk: &mut Chunk) -> io::Result<()> {
        match self {
            Self::None => std::mem::swap(text, &mut chunk.bytes),
            Self::Zstd(compressor) => {
                chunk.bytes.reserve(zstd::compress_bound(text.len()));
                compressor.compress_to_buffer(text, &mut chunk.bytes)?;
            }
            Self::Gzip(level) => {
                chunk.text_crc.update(text);
                chunk.text_len = text.len() as u64;
                deflate_text(*level, text, &mut chunk.bytes)?;
            }
        }
        Ok(())
    }
}

fn zstd_compressor(level: Option<i32>) -> io::Result<zstd::bulk::Compressor<'static>> {
    let mut compressor = zstd::bulk::Compressor::new(level.unwrap_or(FAST_ZSTD_LEVEL))?;
    compressor.include_checksum(true)?;
    Ok(compressor)
}

/// Deflate blocks that end on a byte boundary and are not final, so that others can follow.
fn deflate_text(level: flate2::Compression, text: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
    // A fresh state each time: one that is reset keeps its old window, which can sway the matches.
    let mut state = Compress::new(level, false);
    loop {
        out.reserve(text.len() / 8 + 64);
        state.compress_vec(&text[state.total_in() as usize..], out, FlushCompress::None)?;
        if state.total_in() as usize == text.len() {
            break;
        }
    }
    loop {
        out.reserve(1 << 17);
        state.compress_vec(&[], out, FlushCompress::Sync)?;
        if out.len() < out.capacity() {
            return Ok(());
        }
    }
}
