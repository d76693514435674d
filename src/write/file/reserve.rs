//! Reserves a large file's blocks ahead of its writes.
//!
//! ext4 otherwise books each block as it is written, which doubles the cost of the one stage that is serial.

use std::fs::File;
use std::io::{self, Write};

/// A file of this size counts as large, and this much more is reserved at a time. Chosen by hand: more means
/// fewer calls, and more space held that may not be needed.
const STEP: u64 = 16 << 20;

/// Writes a new, empty file.
pub(super) struct Reserving<'a> {
    file: &'a File,
    written: u64,
    reserved: u64,
}

impl<'a> Reserving<'a> {
    pub(super) fn new(file: &'a File) -> Self {
        Self { file, written: 0, reserved: STEP }
    }

    /// Gives back the blocks that were not needed.
    pub(super) fn finish(self) -> io::Result<()> {
        if self.reserved > STEP { self.file.set_len(self.written) } else { Ok(()) }
    }
}

impl Write for Reserving<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let end = self.written + bytes.len() as u64;
        if end > self.reserved {
            reserve(self.file, self.written, bytes.len() as u64 + STEP);
            self.reserved = end + STEP;
        }
        let count = self.file.write(bytes)?;
        self.written += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Other file systems are left alone: some would stop compressing the file. A full disk is for the write to
/// report.
#[cfg(target_os = "linux")]
fn reserve(file: &File, start: u64, len: u64) {
    use rustix::fs::{FallocateFlags, FsWord, fallocate, fstatfs};
    const EXT4: FsWord = 0xef53;
    if fstatfs(file).is_ok_and(|system| system.f_type == EXT4) {
        fallocate(file, FallocateFlags::KEEP_SIZE, start, len).ok();
    }
}

#[cfg(not(target_os = "linux"))]
fn reserve(_: &File, _: u64, _: u64) {}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::MetadataExt;

    use super::*;

    #[test]
    fn a_large_file_keeps_no_more_blocks_than_it_fills() {
        let (file, piece) = (tempfile::tempfile().unwrap(), vec![7; 1_000_003]);
        let mut out = Reserving::new(&file);
        (0..20).for_each(|_| out.write_all(&piece).unwrap());
        out.finish().unwrap();
        let found = file.metadata().unwrap();
        assert_eq!(found.len(), 20_000_060);
        assert!(found.blocks() * 512 < found.len() + STEP / 4, "{} blocks", found.blocks());
    }
}
