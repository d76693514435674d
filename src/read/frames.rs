//! Decompresses the frames of a zstd file on several threads, and gives their content in order.
//!
//! From the first frame that is too large to hold, or is faulty, one streaming decoder takes over. So memory is
//! bounded, and every error is that decoder's.

use std::collections::VecDeque;
use std::io::{self, Cursor, Read};
use std::thread::{self, JoinHandle};

use crossbeam_channel::{Receiver, Sender};
use zstd::zstd_safe::{DCtx, find_frame_compressed_size};

/// Of a frame that is decompressed whole, as stored and as content. Both are well above our own frames.
const MAX_STORED_BYTES: usize = 8 << 20;
const MAX_CONTENT_BYTES: usize = 32 << 20;
/// More would outrun the one thread that cuts the content into lines.
const MAX_THREADS: usize = 4;
/// The bytes taken from the file at a time.
const BLOCK: u64 = 256 << 10;

/// The largest window that `zstd --long` makes. The decoder takes only what a file asks for.
const MAX_WINDOW_LOG: u32 = if usize::BITS == 64 { 31 } else { 30 };

/// The content of all frames, for a reader that has `threads` to itself.
pub(super) fn decoder<'a>(stored: impl Read + 'a, threads: usize) -> io::Result<Box<dyn Read + 'a>> {
    // Parsing is nine tenths of the work, so with few threads the reader keeps the others busy by itself.
    if threads < MAX_THREADS {
        return streaming(stored);
    }
    let (jobs, queue) = crossbeam_channel::unbounded();
    let spawn = |_| {
        let queue = queue.clone();
        thread::Builder::new().spawn(move || work(&queue))
    };
    let workers = Workers((0..(threads / 2).min(MAX_THREADS)).map(spawn).collect::<io::Result<_>>()?);
    let (ahead, pending, content) = Default::default();
    let source = Box::new(stored);
    Ok(Box::new(Frames {
        source,
        ahead,
        is_cutting: true,
        is_streaming: false,
        pending,
        content,
        jobs,
        workers,
    }))
}

fn streaming<'a>(stored: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
    let mut decoder = zstd::Decoder::new(stored)?;
    decoder.window_log_max(MAX_WINDOW_LOG)?;
    Ok(Box::new(decoder))
}

struct Frame {
    stored: Vec<u8>,
    content: Vec<u8>,
    is_decompressed: bool,
}

type Job = (Frame, Sender<Frame>);

fn work(queue: &Receiver<Job>) {
    let mut context = DCtx::try_create();
    for (mut frame, reply) in queue {
        let Frame { stored, content, .. } = &mut frame;
        content.clear();
        // A frame need not state its size. Starting small spares address space.
        frame.is_decompressed = [MAX_CONTENT_BYTES / 4, MAX_CONTENT_BYTES].into_iter().any(|room| {
            content.try_reserve_exact(room).is_ok()
                && context.as_mut().is_some_and(|context| context.decompress(content, stored).is_ok())
        });
        reply.send(frame).ok();
    }
}

struct Workers(Vec<JoinHandle<()>>);

impl Drop for Workers {
    fn drop(&mut self) {
        self.0.drain(..).for_each(|worker| drop(worker.join()));
    }
}

struct Frames<'a> {
    /// The stored bytes, or their content once it `is_streaming`.
    source: Box<dyn Read + 'a>,
    /// Stored bytes that follow the `pending` frames.
    ahead: Vec<u8>,
    is_cutting: bool,
    is_streaming: bool,
    pending: VecDeque<Receiver<Frame>>,
    content: Cursor<Vec<u8>>,
    /// Dropped before `workers`, which ends them.
    jobs: Sender<Job>,
    workers: Workers,
}

impl Frames<'_> {
    /// The next frame as stored, if it is whole and small enough.
    fn cut(&mut self) -> io::Result<Option<Vec<u8>>> {
        while self.is_cutting {
            if let Ok(length) = find_frame_compressed_size(&self.ahead) {
                return Ok(Some(self.ahead.drain(..length).as_slice().to_vec()));
            }
            self.is_cutting = self.ahead.len() < MAX_STORED_BYTES
                && self.source.by_ref().take(BLOCK).read_to_end(&mut self.ahead)? > 0;
        }
        Ok(None)
    }

    /// Moves on to the next frame's content, or to streaming. Returns false at the end.
    fn advance(&mut self) -> io::Result<bool> {
        let lost = || io::Error::other("a decompressing thread panicked");
        let mut content = std::mem::take(&mut self.content).into_inner();
        while self.pending.len() <= self.workers.0.len()
            && let Some(stored) = self.cut()?
        {
            let (reply, result) = crossbeam_channel::bounded(1);
            let frame = Frame { stored, content: std::mem::take(&mut content), is_decompressed: false };
            self.jobs.send((frame, reply)).map_err(|_| lost())?;
            self.pending.push_back(result);
        }
        let mut rest = Vec::new();
        while let Some(result) = self.pending.pop_front() {
            let frame = result.recv().map_err(|_| lost())?;
            if frame.is_decompressed && rest.is_empty() {
                self.content = Cursor::new(frame.content);
                return Ok(true);
            }
            rest.extend(frame.stored);
        }
        rest.append(&mut self.ahead);
        if !rest.is_empty() {
            let source = std::mem::replace(&mut self.source, Box::new(io::empty()));
            self.source = streaming(Cursor::new(rest).chain(source))?;
            self.is_streaming = true;
        }
        Ok(self.is_streaming)
    }
}

impl Read for Frames<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.is_streaming {
            let length = self.content.read(buffer)?;
            if length > 0 || buffer.is_empty() || !self.advance()? {
                return Ok(length);
            }
        }
        self.source.read(buffer)
    }
}
