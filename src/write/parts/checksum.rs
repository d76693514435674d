//! Hashes a file while it is written, so that it need not be read again.

use std::io::{self, IoSlice, Write};

use sha2::{Digest as _, Sha256};

/// Passes bytes on and keeps their SHA-256.
pub(crate) struct Checksum<W> {
    out: W,
    hasher: Sha256,
}

impl<W> Checksum<W> {
    pub(crate) fn new(out: W) -> Self {
        Self { out, hasher: Sha256::new() }
    }

    pub(super) fn get_mut(&mut self) -> &mut W {
        &mut self.out
    }

    pub(crate) fn finish(self) -> String {
        self.hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

impl<W: Write> Write for Checksum<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        Ok(written)
    }

    fn write_vectored(&mut self, slices: &[IoSlice<'_>]) -> io::Result<usize> {
        let written = self.out.write_vectored(slices)?;
        let mut left = written;
        for slice in slices {
            let taken = &slice[..left.min(slice.len())];
            self.hasher.update(taken);
            left -= taken.len();
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
