//! Made-up text of any length, numbered so that distinct numbers give distinct texts.

use shards::{Rng, Vocabulary, hash};

use crate::generate::values::Sampler;

/// Longer texts are cut to this many characters.
pub(super) const MAX_LENGTH: u32 = 100_000;

/// The phrases that texts are cut from. More would vary the texts more, and fit less well in cache.
const PHRASES: usize = 4096;

const DIGITS: &[u8; 36] = b"aeiolnrstcdmpubfghkvwyjqxz0123456789";
const BASE: u64 = DIGITS.len() as u64;

pub(super) struct Filler {
    /// ASCII words.
    text: Vec<u8>,
    /// Where each phrase starts.
    starts: Vec<u32>,
}

/// The texts within a range of lengths. Each ends in its number, in `width` characters.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lengths {
    least: u32,
    most: u32,
    width: u32,
}

impl Lengths {
    /// With `wanted` texts, if so many fit in `most` characters.
    pub(super) fn new(least: u32, most: u32, wanted: u64) -> Self {
        let width = wanted.saturating_sub(1).checked_ilog(BASE).map_or(1, |digits| digits + 1).min(most);
        Self { least: least.max(width), most, width }
    }

    pub(super) fn size(self) -> u64 {
        BASE.saturating_pow(self.width)
    }
}

impl Filler {
    pub(super) fn new(seed: u64) -> Self {
        let phrases = Sampler::label(None, &mut Vocabulary::new(""));
        let mut rng = Rng::new(seed, 0);
        let (mut text, mut starts) = (Vec::new(), Vec::new());
        for _ in 0..PHRASES {
            starts.push(text.len() as u32);
            let phrase = phrases.literal(rng.below(phrases.size()));
            text.extend(phrase.value().bytes().filter(u8::is_ascii).chain([b' ']));
        }
        Self { text, starts }
    }

    /// Writes text `number`, which is below `lengths.size()`. `key` tells attributes apart.
    #[inline]
    pub(super) fn write(&self, lengths: Lengths, key: u64, mut number: u64, out: &mut Vec<u8>) {
        let bits = hash(key, number);
        let length =
            lengths.least + (((bits >> 32) * u64::from(lengths.most - lengths.least + 1)) >> 32) as u32;
        let mut left = (length - lengths.width) as usize;
        let mut words = &self.text[self.starts[bits as usize % PHRASES] as usize..];
        while left > words.len() {
            out.extend_from_slice(words);
            left -= words.len();
            words = &self.text;
        }
        out.extend_from_slice(&words[..left]);
        for _ in 0..lengths.width {
            out.push(DIGITS[(number % BASE) as usize]);
            number /= BASE;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn texts_are_distinct_and_within_their_lengths() {
        let filler = Filler::new(1);
        let cases = [
            (0, 0, 5, 1),
            (1, 1, 99, 36),
            (1, 3, 37, 1296),
            (30, 40, 1296, 1296),
            (MAX_LENGTH, MAX_LENGTH, 2, 36),
        ];
        for (least, most, wanted, size) in cases {
            let lengths = Lengths::new(least, most, wanted);
            let text = |number| {
                let mut text = Vec::new();
                filler.write(lengths, 7, number, &mut text);
                assert!((least..=most).contains(&(text.len() as u32)));
                text
            };
            assert_eq!((0..lengths.size()).map(text).collect::<HashSet<_>>().len(), size);
        }
    }
}
