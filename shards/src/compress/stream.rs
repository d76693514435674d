//! Joins chunks into a file. It is the one step that a file's chunks take in turn, so it copies none of them.

use std::collections::VecDeque;
use std::io::{self, IoSlice, Write};

use crc32fast::Hasher;

use super::{Chunk, Compression, zstd_compressor};

/// Magic, deflate, no flags, no time, no hints, unknown system.
const GZIP_HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255];
const FINAL_DEFLATE_BLOCK: [u8; 2] = [3, 0];
/// Writes end at whole multiples of this, which halves what the page cache charges for them.
const BLOCK: u64 = 128 * 1024;
/// So many small chunks are written even if they fill no block, since their buffers may be large.
const MAX_HELD: usize = 16;
/// CRC-32's polynomial, and the polynomial 1, with the lowest power in the highest bit.
const CRC_POLYNOMIAL: u32 = 0xedb8_8320;
const CRC_ONE: u32 = 1 << 31;

/// A chunk that is ready to be joined to others.
#[derive(Default)]
pub(crate) struct Sealed {
    pub(crate) chunk: Chunk,
    crc: u32,
    /// What appending the chunk's text multiplies the CRC of an earlier text by.
    crc_factor: u32,
}

impl Sealed {
    /// Does the part of combining CRCs that needs no other chunk.
    pub(crate) fn new(chunk: Chunk) -> Self {
        let mut factor = Hasher::new_with_initial(CRC_ONE);
        factor.combine(&Hasher::new_with_initial_len(0, chunk.text_len));
        Self { crc: chunk.text_crc.clone().finalize(), crc_factor: factor.finalize(), chunk }
    }
}

/// One file, from its header to its trailer.
pub(crate) struct Stream {
    compression: Compression,
    triples: u64,
    bytes: u64,
    written: u64,
    /// Buffers that are not wholly written, and how much of the first one is.
    held: VecDeque<Vec<u8>>,
    skip: usize,
    /// Buffers to give in exchange for those.
    spare: Vec<Vec<u8>>,
    text_crc: u32,
    text_len: u64,
}

impl Stream {
    pub(crate) fn open(compression: Compression, header: &Sealed) -> Self {
        let mut stream = Self {
            compression,
            triples: 0,
            bytes: 0,
            written: 0,
            held: VecDeque::new(),
            skip: 0,
            spare: Vec::new(),
            text_crc: 0,
            text_len: 0,
        };
        if compression == Compression::Gzip {
            stream.hold(&GZIP_HEADER);
        }
        stream.count(header);
        stream.hold(&header.chunk.bytes);
        stream
    }

    /// Writes all whole blocks. A chunk with bytes beyond them gives up its buffer, and gets another.
    pub(crate) fn write(&mut self, run: &mut [Sealed], out: &mut dyn Write) -> io::Result<()> {
        for sealed in &*run {
            self.count(sealed);
            self.bytes += sealed.chunk.bytes.len() as u64;
        }
        let end = if self.held.len() < MAX_HELD { self.bytes / BLOCK * BLOCK } else { self.bytes };
        self.write_up_to(end, run, out)?;
        while let Some(buffer) = self.held.pop_front_if(|buffer| buffer.len() <= self.skip) {
            self.skip -= buffer.len();
            self.spare.push(buffer);
        }
        for buffer in run.iter_mut().map(|sealed| &mut sealed.chunk.bytes) {
            if buffer.is_empty() || self.held.is_empty() && buffer.len() <= self.skip {
                self.skip -= buffer.len();
            } else {
                self.held.push_back(std::mem::replace(buffer, self.spare.pop().unwrap_or_default()));
            }
        }
        Ok(())
    }

    /// Ends the file, and returns its triples and bytes.
    pub(crate) fn close(mut self, footer: &Sealed, out: &mut dyn Write) -> io::Result<(u64, u64)> {
        self.count(footer);
        self.hold(&footer.chunk.bytes);
        match self.compression {
            Compression::Gzip => {
                self.hold(&FINAL_DEFLATE_BLOCK);
                self.hold(&self.text_crc.to_le_bytes());
                self.hold(&(self.text_len as u32).to_le_bytes());
            }
            Compression::Zstd if self.bytes == 0 => self.hold(&zstd_compressor(None)?.compress(&[])?),
            Compression::Zstd | Compression::None => {}
        }
        self.write_up_to(self.bytes, &[], out)?;
        out.flush()?;
        Ok((self.triples, self.bytes))
    }

    fn count(&mut self, sealed: &Sealed) {
        self.triples += sealed.chunk.triples;
        if self.compression == Compression::Gzip {
            self.text_crc = crc_product(self.text_crc, sealed.crc_factor) ^ sealed.crc;
            self.text_len += sealed.chunk.text_len;
        }
    }

    fn hold(&mut self, bytes: &[u8]) {
        self.bytes += bytes.len() as u64;
        self.held.push_back(bytes.to_vec());
    }

    /// Writes from the held buffers and then from `run`, until the file has `end` bytes.
    fn write_up_to(&mut self, end: u64, run: &[Sealed], out: &mut dyn Write) -> io::Result<()> {
        let count = end.saturating_sub(self.written) as usize;
        let (mut skip, mut left) = (self.skip, count);
        let buffers = self.held.iter().chain(run.iter().map(|sealed| &sealed.chunk.bytes));
        let slices = buffers.filter_map(|buffer| {
            let rest = &buffer[std::mem::take(&mut skip)..];
            let wanted = &rest[..left.min(rest.len())];
            left -= wanted.len();
            (!wanted.is_empty()).then(|| IoSlice::new(wanted))
        });
        write_all(out, &mut slices.collect::<Vec<_>>())?;
        self.written += count as u64;
        self.skip += count;
        Ok(())
    }
}

fn write_all(out: &mut dyn Write, mut slices: &mut [IoSlice<'_>]) -> io::Result<()> {
    while !slices.is_empty() {
        match out.write_vectored(slices) {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(count) => IoSlice::advance_slices(&mut slices, count),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// The product of two polynomials, modulo that of CRC-32.
fn crc_product(a: u32, mut b: u32) -> u32 {
    let mut product = 0;
    for bit in (0..32).rev() {
        product ^= b * (a >> bit & 1);
        b = (b >> 1) ^ (CRC_POLYNOMIAL * (b & 1));
    }
    product
}
