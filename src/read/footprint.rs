//! Reckons the memory that a graph takes, so that one that will not fit is refused before memory runs out.
//!
//! What is yet to be allocated is compared with what the system has [`free`] at that moment. So buffers, threads
//! and other processes need no reckoning.

use parking_lot::Mutex;

use super::dictionary::NewTerms;
use super::free_memory::{Free, free};
use super::input::Input;
use crate::common::error::{Error, Result};

/// The bytes of a triple in a [`Dataset`](super::Dataset).
const TRIPLE: u64 = 12;
/// Those of a triple while the sizes of named graphs are counted.
const QUAD: u64 = 24;
/// Those of a term in the dictionary, besides its text, and those that sorting the terms adds.
const TERM: u64 = 20;
const TERM_IN_SORT: u64 = 12;
/// Each triple is held twice while they are sorted, and has a share in some terms.
const LEAST_FOR_A_TRIPLE: u64 = 2 * TRIPLE + 8;
/// Four times the address space that glibc reserves for a thread's heap, which is far more than its buffers.
const ROOM_FOR_A_THREAD: u64 = 256 << 20;
/// Less than this is allocated without asking the system.
const SMALL: u64 = 4 << 20;

/// What has been read so far, by all threads.
#[derive(Default)]
pub(super) struct Footprint(Mutex<Counts>);

#[derive(Default)]
struct Counts {
    statements: u64,
    terms: u64,
    text: u64,
    has_graphs: bool,
    /// The bytes that were held when the system was last asked.
    asked_at: u64,
}

impl Footprint {
    /// Fails if what has been read could not be sorted.
    pub(super) fn add(&self, statements: usize, new: NewTerms, has_graphs: bool) -> Result<(), String> {
        let mut counts = self.0.lock();
        counts.statements += statements as u64;
        counts.terms += new.count as u64;
        counts.text += new.bytes as u64;
        counts.has_graphs |= has_graphs;
        let Counts { statements, terms, text, has_graphs, asked_at } = *counts;
        let held = statements * TRIPLE + terms * TERM + text;
        let step = SMALL + asked_at / 64;
        if held < asked_at + step {
            return Ok(());
        }
        counts.asked_at = held;
        let sorting =
            (statements * if has_graphs { QUAD } else { TRIPLE }).max(terms * TERM_IN_SORT) + terms * 8;
        refusal(free(), held, sorting + 4 * step, &format!("the first {statements} statements need"))
            .map_or(Ok(()), Err)
    }
}

/// As many of the `wanted` threads as leave most of the room to the graph.
pub(super) fn affordable_threads(wanted: usize) -> usize {
    free().map_or(wanted, |free| (free.bytes / ROOM_FOR_A_THREAD).min(wanted as u64).max(1) as usize)
}

/// Fails if manifests show that the graph cannot fit, whatever its terms.
pub(super) fn check_recorded(inputs: &[Input]) -> Result<()> {
    let triples = inputs.iter().filter_map(Input::recorded_triples).fold(0, u64::saturating_add);
    let who = format!("the {triples} triples of these parts need");
    check(0, triples.saturating_mul(LEAST_FOR_A_TRIPLE), &who)
}

/// Fails unless `more` bytes can be had beside those that a graph has `held`.
pub(super) fn check(held: u64, more: u64, who: &str) -> Result<()> {
    let refusal = (more > SMALL).then(|| refusal(free(), held, more, who)).flatten();
    refusal.map_or(Ok(()), |cause| Err(Error::limit(cause)))
}

fn refusal(free: Option<Free>, held: u64, more: u64, who: &str) -> Option<String> {
    let Free { bytes, limit } = free.filter(|free| free.bytes < more)?;
    let (need, room) = (held.saturating_add(more).div_ceil(1 << 20), (held + bytes) >> 20);
    Some(format!(
        "the graph does not fit in memory: {who} at least {need} MiB, and {limit} leaves {room} MiB; \
         allow more memory, or give fewer parts or a smaller graph"
    ))
}

/// Has a buffer `reserve` room for `more` items if it lacks that. It grows by an eighth, since what doubling
/// leaves unused would count against a limit on address space.
#[inline]
pub(super) fn make_room(length: usize, capacity: usize, more: usize, reserve: impl FnOnce(usize)) {
    if capacity - length < more {
        reserve(more + length / 8 + 256);
    }
}
