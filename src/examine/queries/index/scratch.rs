//! Temporary files, and reading them at any place from many threads.
//!
//! They have no names, so nothing is left of them however the process ends. They are not mapped into memory, where
//! their pages would count as the process's own.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::PathBuf;

use crate::common::error::{Error, ErrorKind};

/// The most that is read or written at a time.
pub(super) const BUFFER: usize = 256 << 10;

/// The folder for temporary files.
pub(in crate::examine::queries) struct Scratch(pub(in crate::examine::queries) PathBuf);

impl Scratch {
    pub(super) fn file(&self) -> io::Result<BufWriter<File>> {
        Ok(BufWriter::with_capacity(BUFFER, tempfile::tempfile_in(&self.0)?))
    }

    /// Says of an error of the system that it concerns this folder.
    pub(in crate::examine::queries) fn explain(&self, error: Error) -> Error {
        let cause = std::error::Error::source(&error).and_then(|cause| cause.downcast_ref::<io::Error>());
        match cause.filter(|_| error.kind() == ErrorKind::Io) {
            Some(cause) => {
                let advice = "about 80 bytes are needed for each triple; --temp-dir chooses another folder";
                let said = format!("the temporary files cannot be kept here: {cause}; {advice}");
                Error::io(self.0.display(), io::Error::new(cause.kind(), said))
            }
            None => error,
        }
    }
}

pub(super) fn written(file: BufWriter<File>) -> io::Result<File> {
    file.into_inner().map_err(io::IntoInnerError::into_error)
}

/// The part of a file that was read last. It reads further ahead while it is asked for places in a row.
pub(super) struct Window<'a> {
    file: &'a File,
    /// Nothing from here on is read.
    end: u64,
    start: u64,
    len: usize,
    bytes: Vec<u8>,
}

impl<'a> Window<'a> {
    /// A call to the system costs about as much as copying this many bytes.
    const GAP: u64 = 8 << 10;

    pub(super) fn new(file: &'a File, end: u64) -> Self {
        Self { file, end, start: 0, len: 0, bytes: Vec::new() }
    }

    /// What is in memory from `offset` on.
    #[inline]
    pub(super) fn held(&self, offset: u64) -> &[u8] {
        self.bytes[..self.len].get(offset.wrapping_sub(self.start) as usize..).unwrap_or_default()
    }

    /// Reads at least `len` bytes from `offset`, or all that are left.
    pub(super) fn load(&mut self, offset: u64, len: usize) -> io::Result<()> {
        let is_next = offset >= self.start && offset <= self.start + self.len as u64 + Self::GAP;
        let ahead = if is_next { BUFFER.min(2 * self.len) } else { 0 };
        (self.start, self.len) = (offset, (self.end - offset).min(len.max(ahead) as u64) as usize);
        if self.bytes.len() < self.len {
            self.bytes.resize(self.len, 0);
        }
        read_at(self.file, &mut self.bytes[..self.len], offset)
    }
}

#[cfg(unix)]
fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, offset)
}

#[cfg(windows)]
fn read_at(file: &File, mut bytes: &mut [u8], mut offset: u64) -> io::Result<()> {
    while !bytes.is_empty() {
        match std::os::windows::fs::FileExt::seek_read(file, bytes, offset)? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => (bytes, offset) = (&mut bytes[count..], offset + count as u64),
        }
    }
    Ok(())
}
