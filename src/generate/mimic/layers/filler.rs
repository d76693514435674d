//! Made-up text of any length, numbered so that distinct numbers give distinct texts.

use shards::{Rng, Vocabulary, hash};

use crate::generate::mimic::forms::{Alphabet, Script};
use crate::generate::values::Sampler;

/// Longer texts are cut to this many characters.
pub(super) const MAX_LENGTH: u32 = 100_000;

/// The phrases that texts are cut from. More would vary the texts more, and fit less well in cache.
const PHRASES: usize = 4096;

const DIGITS: &[u8; 36] = b"aeiolnrstcdmpubfghkvwyjqxz0123456789";

pub(super) struct Filler {
    /// ASCII words.
    text: Vec<u8>,
    /// Where each phrase starts.
    starts: Vec<u32>,
}

/// How all the prose of one attribute is written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Style {
    pub(super) script: Script,
    /// A last character that none of the attribute's forms has, so that no text of theirs is made again.
    pub(super) stop: Option<u8>,
}

/// The texts within a range of lengths. Each ends in its number, in `width` digits, and then its stop.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lengths {
    least: u32,
    most: u32,
    width: u32,
    digits: Alphabet,
    style: Style,
}

impl Lengths {
    /// With `wanted` texts, if so many fit in `most` characters.
    pub(super) fn new(least: u32, most: u32, wanted: u64, style: Style) -> Self {
        let style = Style { stop: style.stop.filter(|_| most > 0), ..style };
        let [least, most] = [least, most].map(|length| length.saturating_sub(style.stop.is_some().into()));
        let digits =
            if style.script.is_latin() { Alphabet::Ascii(DIGITS) } else { style.script.letters(false) };
        let width =
            wanted.saturating_sub(1).checked_ilog(digits.size()).map_or(1, |digits| digits + 1).min(most);
        Self { least: least.max(width), most, width, digits, style }
    }

    pub(super) fn size(self) -> u64 {
        self.digits.size().saturating_pow(self.width)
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
        let Lengths { digits, style: Style { script, stop }, .. } = lengths;
        while left > 0 {
            let part = &words[..left.min(words.len())];
            if script.is_latin() {
                out.extend_from_slice(part);
            } else {
                for (&byte, place) in part.iter().zip(0..) {
                    match byte {
                        b' ' if script.has_spaces() => out.push(byte),
                        _ => digits.write(((hash(bits, place) >> 32) * digits.size()) >> 32, out),
                    }
                }
            }
            (left, words) = (left - part.len(), &self.text);
        }
        for _ in 0..lengths.width {
            digits.write(number % digits.size(), out);
            number /= digits.size();
        }
        out.extend(stop);
    }
}
