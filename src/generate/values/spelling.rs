//! Numbers the strings that an automaton accepts. It is deterministic, so distinct paths spell distinct strings.

use std::ops::Range;

use shards::Rng;

use super::automaton::State;

/// The most strings of one length that are numbered.
const MOST: u64 = 1 << 56;
/// The most counts, one for each state and length, that are kept.
const MOST_COUNTS: usize = 1 << 22;
const LONGEST: u64 = 100_000;
/// How many lengths are used, when that gives enough strings.
const LENGTHS: usize = 8;

#[derive(Clone, Debug)]
struct Edge {
    /// The UTF-8 of each character, and its length.
    characters: Vec<([u8; 4], u8)>,
    target: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Spelling {
    edges: Vec<Vec<Edge>>,
    /// At `remaining * states + state`, the ways to end from that state with that many characters.
    counts: Vec<u64>,
    /// Each length in use, with the indexes of its strings.
    lengths: Vec<(usize, Range<u64>)>,
    pub size: u64,
}

impl Spelling {
    /// The shortest accepted strings with a length in `band`. The empty string is a last resort.
    pub fn new(states: &[State], accepts: &[bool], band: (u64, u64), at_least: u64) -> Option<Self> {
        let edge = |(characters, target): &(Vec<char>, usize)| {
            let encode = |c: &char| {
                let mut bytes = [0; 4];
                let length = c.encode_utf8(&mut bytes).len() as u8;
                (bytes, length)
            };
            Edge { characters: characters.iter().map(encode).collect(), target: *target }
        };
        let edges = states.iter().map(|state| state.edges.iter().map(edge).collect()).collect();
        let counts = accepts.iter().map(|&accepts| u64::from(accepts)).collect();
        let mut spelling = Self { edges, counts, lengths: Vec::new(), size: 0 };
        for length in 1..=band.1.min(LONGEST) as usize {
            let enough = spelling.lengths.len() >= LENGTHS && spelling.size >= at_least;
            if enough
                || spelling.size > 64 * MOST
                || spelling.counts.len() > MOST_COUNTS
                || !spelling.count_next()
            {
                break;
            }
            if length as u64 >= band.0 {
                spelling.admit(length);
            }
        }
        if band.0 == 0 && spelling.size < at_least.max(1) {
            spelling.admit(0);
        }
        let longest = spelling.lengths.iter().map(|(length, _)| *length).max()?;
        spelling.counts.truncate((longest + 1) * states.len());
        spelling.counts.shrink_to_fit();
        Some(spelling)
    }

    /// Counts the strings of the next length. False if no state has any, nor can have longer ones.
    fn count_next(&mut self) -> bool {
        let (states, filled) = (self.edges.len(), self.counts.len());
        for edges in &self.edges {
            let shorter = &self.counts[filled - states..filled];
            let count = edges.iter().map(|edge| edge.weight(shorter, edges.len())).sum();
            self.counts.push(count);
        }
        self.counts[filled..].iter().any(|&count| count > 0)
    }

    fn admit(&mut self, length: usize) {
        let count = self.counts[length * self.edges.len()];
        if count > 0 {
            self.lengths.push((length, self.size..self.size + count));
            self.size += count;
        }
    }

    /// Every length is as likely as any other, or nearly all strings would be of the longest.
    #[inline]
    pub fn pick(&self, rng: &mut Rng) -> u64 {
        let indexes = &self.lengths[rng.index(self.lengths.len())].1;
        indexes.start + rng.below(indexes.end - indexes.start)
    }

    pub fn write(&self, index: u64, out: &mut Vec<u8>) {
        let (length, indexes) =
            &self.lengths[self.lengths.partition_point(|(_, indexes)| indexes.end <= index)];
        let states = self.edges.len();
        let (mut index, mut state, mut prefix) = (index - indexes.start, 0, 0u64);
        let mut count = indexes.end - indexes.start;
        for remaining in (0..*length).rev() {
            let (edges, shorter) = (&self.edges[state], &self.counts[remaining * states..][..states]);
            if count > MOST >> 16 {
                // An index runs out before a long string does. Turning it by a hash of the text so far
                // keeps the rest varied, and one-to-one.
                index += ((u128::from(shards::mix(prefix)) * u128::from(count)) >> 64) as u64;
                index -= if index >= count { count } else { 0 };
            }
            let mut edge = &edges[0];
            for next in &edges[1..] {
                let weight = edge.weight(shorter, edges.len());
                if index < weight {
                    break;
                }
                (index, edge) = (index - weight, next);
            }
            let choices = edge.characters.len() as u64;
            let (bytes, used) = edge.characters[(index % choices) as usize];
            let end = out.len() + usize::from(used);
            out.extend_from_slice(&bytes);
            out.truncate(end);
            prefix = prefix.wrapping_mul(0x9e37_79b9).wrapping_add(u32::from_le_bytes(bytes).into());
            (index, state, count) = (index / choices, edge.target, shorter[edge.target]);
        }
    }
}

impl Edge {
    /// The strings that start with this edge, capped so that those of all `siblings` stay within `MOST`.
    #[inline]
    fn weight(&self, shorter: &[u64], siblings: usize) -> u64 {
        let cap = MOST >> siblings.next_power_of_two().trailing_zeros();
        shorter[self.target].saturating_mul(self.characters.len() as u64).min(cap)
    }
}
