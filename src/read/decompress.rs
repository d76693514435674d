//! Undoes compression, which it recognises by the magic number, since names mislead.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use flate2::bufread::GzDecoder;

use super::fault::Fault;
use super::frames;

const BUFFER: usize = 128 << 10;

const UNSUPPORTED: [(&[u8], &str); 6] = [
    (b"BZh", "bzip2 is not supported; pipe it through `bzip2 -dc`"),
    (b"\xfd7zXZ", "xz is not supported; pipe it through `xz -dc`"),
    (b"\x04\x22\x4d\x18", "LZ4 is not supported; pipe it through `lz4 -dc`"),
    (b"PK\x03\x04", "this is a ZIP archive; unpack it first"),
    (b"7z\xbc\xaf", "this is a 7-Zip archive; unpack it first"),
    (b"$HDT", "HDT is not supported; convert it to N-Triples with `hdt2rdf`"),
];

/// Undoes gzip or zstd, with any number of members or frames. Other content passes through.
/// If the name says that it `is_compressed`, content too short for a magic number is truncated.
pub(super) fn decompress<'a>(
    stored: impl Read + 'a,
    is_compressed: bool,
    threads: usize,
) -> io::Result<Box<dyn Read + 'a>> {
    // A download may have been compressed once more on its way.
    unwrap_layer(unwrap_layer(stored, is_compressed, threads)?, false, 1)
}

fn unwrap_layer<'a>(
    mut stored: impl Read + 'a,
    is_compressed: bool,
    threads: usize,
) -> io::Result<Box<dyn Read + 'a>> {
    let mut magic = Vec::new();
    stored.by_ref().take(6).read_to_end(&mut magic)?;
    if let Some((_, advice)) = UNSUPPORTED.iter().find(|(start, _)| magic.starts_with(start)) {
        return Err(Fault::new(advice).into());
    }
    let stored = Cursor::new(magic.clone()).chain(stored);
    Ok(match magic[..] {
        [0x1f, 0x8b, ..] => {
            let decoder = Members(Some(GzDecoder::new(BufReader::with_capacity(BUFFER, stored))));
            Box::new(Explained { format: "gzip", decoder })
        }
        // The second is a skippable frame, with which pzstd starts its files.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            Box::new(Explained { format: "zstd", decoder: frames::decoder(stored, threads)? })
        }
        [] | [0x1f] | [0x28] | [0x28, 0xb5] | [0x28, 0xb5, 0x2f] if is_compressed => {
            return Err(Fault::new("the compressed data ends early: the file is truncated").into());
        }
        _ => Box::new(stored),
    })
}

/// The members of a gzip file, joined. Zeros may follow each: tapes and `dd` pad a file to whole blocks.
struct Members<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let length = member.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            let has_more = skip_zeros(member.get_mut())?;
            self.0 = self.0.take().filter(|_| has_more).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// Returns whether anything follows them.
fn skip_zeros(stored: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let block = stored.fill_buf()?;
        match block.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!block.is_empty()),
            zeros => stored.consume(zeros),
        }
    }
}

/// Turns a decoder's terse errors into faults of the input.
struct Explained<R> {
    format: &'static str,
    decoder: R,
}

impl<R: Read> Read for Explained<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let format = self.format;
        self.decoder.read(buffer).map_err(|error| match error.kind() {
            _ if error.raw_os_error().is_some()
                || error.get_ref().is_some_and(|inner| inner.is::<Fault>()) =>
            {
                error
            }
            io::ErrorKind::UnexpectedEof => {
                Fault::new(format!("the {format} data ends early: the file is truncated")).into()
            }
            _ => Fault::new(format!("the {format} data cannot be decompressed: {error}")).into(),
        })
    }
}
