//! Makes a zstd frame from known matches, so that zstd neither searches nor sees the text.
//!
//! The result is an ordinary frame. The call is in zstd's experimental API, and this is the only module
//! that uses it.
#![allow(unsafe_code)]

use std::io;
use std::ptr::NonNull;

use zstd_sys::{ZSTD_CCtx, ZSTD_cParameter as Parameter};

use super::matches::{MIN_MATCH, Matches};

/// What decoders accept without being asked to.
pub(super) const WINDOW: usize = 1 << 23;

pub(crate) struct Framer(NonNull<ZSTD_CCtx>);

impl Framer {
    pub(crate) fn new() -> io::Result<Self> {
        // SAFETY: the call has no preconditions.
        let context = NonNull::new(unsafe { zstd_sys::ZSTD_createCCtx() });
        let context = Self(context.ok_or(io::ErrorKind::OutOfMemory)?);
        for (parameter, value) in [
            (Parameter::ZSTD_c_compressionLevel, 1),
            (Parameter::ZSTD_c_windowLog, WINDOW.ilog2() as i32),
            (Parameter::ZSTD_c_minMatch, MIN_MATCH as i32),
            // Nothing is searched, so the tables that zstd clears for each frame can be tiny.
            (Parameter::ZSTD_c_hashLog, 6),
            (Parameter::ZSTD_c_chainLog, 6),
            // ZSTD_c_blockDelimiters: explicit.
            (Parameter::ZSTD_c_experimentalParam11, 1),
            // ZSTD_c_repcodeResolution: on.
            (Parameter::ZSTD_c_experimentalParam19, 1),
        ] {
            // SAFETY: the context is live; zstd checks the parameter and its value.
            let failed = unsafe {
                zstd_sys::ZSTD_isError(zstd_sys::ZSTD_CCtx_setParameter(context.0.as_ptr(), parameter, value))
            };
            if failed != 0 {
                return Err(io::Error::other(format!("zstd refused {parameter:?}")));
            }
        }
        Ok(context)
    }

    /// Replaces `out` with a frame. Returns false if the text needs the ordinary compressor.
    pub(crate) fn compress(&mut self, matches: &mut Matches, out: &mut Vec<u8>) -> bool {
        let text = matches.finish();
        if text.has_oversized_block || text.window > WINDOW {
            return false;
        }
        out.clear();
        out.reserve(text.literals.len() + text.sequences.len() * 12 + 1024);
        // SAFETY: the context is live and ours alone, and each pointer goes with its buffer's true size.
        // zstd trusts the sequences: `Matches` admits only offsets inside the text and the window and only
        // matches of the least length, and it keeps the sums and the block sizes.
        // On success zstd has initialised the first `size` bytes of `out`.
        unsafe {
            let context = self.0.as_ptr();
            zstd_sys::ZSTD_CCtx_reset(context, zstd_sys::ZSTD_ResetDirective::ZSTD_reset_session_only);
            let size = zstd_sys::ZSTD_compressSequencesAndLiterals(
                context,
                out.as_mut_ptr().cast(),
                out.capacity(),
                text.sequences.as_ptr(),
                text.sequences.len(),
                text.literals.as_ptr().cast(),
                text.literals.len(),
                text.literals.capacity(),
                text.len,
            );
            let succeeded = zstd_sys::ZSTD_isError(size) == 0;
            if succeeded {
                out.set_len(size);
            }
            succeeded
        }
    }
}

/// Ends a frame with the XXH64 of its text, which zstd cannot do for a text that it has not seen.
///
/// RFC 8878, section 3.1.1: a bit in the byte after the magic number announces the hash's low four bytes.
pub(super) fn add_checksum(frame: &mut Vec<u8>, hash: u64) {
    frame[4] |= 1 << 2;
    frame.extend_from_slice(&(hash as u32).to_le_bytes());
}

impl Drop for Framer {
    fn drop(&mut self) {
        // SAFETY: the context came from `ZSTD_createCCtx` and is not used again.
        unsafe { zstd_sys::ZSTD_freeCCtx(self.0.as_ptr()) };
    }
}
