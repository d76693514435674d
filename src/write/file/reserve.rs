//! Reserves a large file's blocks ahead of its writes.
//!
//! ext4 otherwise books each block as it is written, which doubles the cost of the one stage that is serial.

use std::fs::File;
use std::io::{self, IoSlice, Write};

/// A file of this size counts as large, and this much more is reserved at a time. Chosen by hand: more means
/// fewer calls, and more space held that may not be needed.
const STEP: u64 = 16 << 20;

/// Follows the writes to a new, empty file.
pub(super) struct Reservation {
    written: u64,
    reserved: u64,
}

impl Reservation {
    pub(super) fn new() -> Self {
        Self { written: 0, reserved: STEP }
    }

    pub(super) fn write(&mut self, mut file: &File, slices: &[IoSlice<'_>]) -> io::Result<usize> {
        let len: u64 = slices.iter().map(|slice| slice.len() as u64).sum();
        if self.written + len > self.reserved {
            reserve(file, self.written, len + STEP);
            self.reserved = self.written + len + STEP;
        }
        let count = file.write_vectored(slices)?;
        self.written += count as u64;
        Ok(count)
    }

    /// Gives back the blocks that were not needed.
    pub(super) fn finish(&self, file: &File) -> io::Result<()> {
        if self.reserved > STEP { file.set_len(self.written) } else { Ok(()) }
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
        let mut out = Reservation::new();
        (0..20).for_each(|_| _ = out.write(&file, &[IoSlice::new(&piece)]).unwrap());
        out.finish(&file).unwrap();
        let found = file.metadata().unwrap();
        assert_eq!(found.len(), 20_000_060);
        assert!(found.blocks() * 512 < found.len() + STEP / 4, "{} blocks", found.blocks());
    }
}
