//! Packs codes into bytes from the lowest bit up, as both deflate and zstd do.

/// Bits in the order in which they are written, the lowest first.
#[derive(Clone, Copy, Default)]
pub(super) struct Code {
    pub(super) bits: u32,
    pub(super) len: u32,
}

impl Code {
    /// This code and then `len` more bits.
    #[inline(always)]
    pub(super) fn then(self, bits: u32, len: u32) -> Self {
        Self { bits: self.bits | bits << self.len, len: self.len + len }
    }
}

/// It stores whole words, so `out` needs eight bytes to spare.
pub(super) struct Bits<'a> {
    out: &'a mut [u8],
    /// The whole bytes so far.
    pub(super) at: usize,
    pending: u64,
    pub(super) len: u32,
}

impl<'a> Bits<'a> {
    pub(super) fn new(out: &'a mut [u8]) -> Self {
        Self { out, at: 0, pending: 0, len: 0 }
    }

    /// Up to 56 bits can be held between two flushes.
    #[inline(always)]
    pub(super) fn hold(&mut self, bits: u64, len: u32) {
        self.pending |= bits << self.len;
        self.len += len;
    }

    /// Writes all whole bytes.
    #[inline(always)]
    pub(super) fn flush(&mut self) {
        self.out[self.at..self.at + 8].copy_from_slice(&self.pending.to_le_bytes());
        self.at += self.len as usize / 8;
        self.pending >>= self.len & !7;
        self.len %= 8;
    }

    #[inline(always)]
    pub(super) fn put(&mut self, code: Code) {
        self.hold(code.bits.into(), code.len);
        self.flush();
    }

    /// Ends a stream of zstd, which is read backwards from its last set bit, and returns its length.
    #[inline(always)]
    pub(super) fn end_with_mark(mut self) -> usize {
        self.put(Code { bits: 1, len: 1 });
        self.at + usize::from(self.len > 0)
    }
}
