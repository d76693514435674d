//! The serial half of the writer stage.

use std::io::{self, Write};

use super::{Chunk, Compression, zstd_compressor};

/// Magic, deflate, no flags, no time, no hints, unknown system.
const GZIP_HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255];
const FINAL_DEFLATE_BLOCK: [u8; 2] = [3, 0];
/// Writes are whole multiples of this, which halves what the page cache charges for them.
const BLOCK: usize = 128 * 1024;

/// Joins chunks into a complete file.
pub(crate) struct Stream<'a> {
    compression: Compression,
    out: &'a mut dyn Write,
    bytes: u64,
    /// The start of the next block.
    pending: Vec<u8>,
    text_crc: crc32fast::Hasher,
    text_len: u64,
}

impl<'a> Stream<'a> {
    pub(crate) fn open(compression: Compression, out: &'a mut dyn Write) -> io::Result<Self> {
        let mut stream = Self {
            compression,
            out,
            bytes: 0,
            pending: Vec::new(),
            text_crc: crc32fast::Hasher::new(),
            text_len: 0,
        };
        if compression == Compression::Gzip {
            stream.put(&GZIP_HEADER)?;
        }
        Ok(stream)
    }

    pub(crate) fn write(&mut self, chunk: &Chunk) -> io::Result<()> {
        if self.compression == Compression::Gzip {
            self.text_crc.combine(&chunk.text_crc);
            self.text_len += chunk.text_len;
        }
        self.put(&chunk.bytes)
    }

    /// Ends the file and returns its size.
    pub(crate) fn close(mut self) -> io::Result<u64> {
        match self.compression {
            Compression::Gzip => {
                self.put(&FINAL_DEFLATE_BLOCK)?;
                self.put(&self.text_crc.clone().finalize().to_le_bytes())?;
                self.put(&(self.text_len as u32).to_le_bytes())?;
            }
            Compression::Zstd if self.bytes == 0 => self.put(&zstd_compressor(None)?.compress(&[])?)?,
            Compression::Zstd | Compression::None => {}
        }
        self.out.write_all(&self.pending)?;
        self.out.flush()?;
        Ok(self.bytes)
    }

    fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.bytes += bytes.len() as u64;
        let Some((filling, rest)) = bytes.split_at_checked(BLOCK - self.pending.len()) else {
            self.pending.extend_from_slice(bytes);
            return Ok(());
        };
        self.pending.extend_from_slice(filling);
        self.out.write_all(&self.pending)?;
        let (blocks, rest) = rest.split_at(rest.len() / BLOCK * BLOCK);
        self.pending.clear();
        self.pending.extend_from_slice(rest);
        self.out.write_all(blocks)
    }
}
