//! Sentences of any exact length.
//!
//! An index stands for a length and an opening, and a hash of it chooses the rest. Two texts of one length open
//! with different words, so distinct indexes give distinct texts.

use std::sync::LazyLock;

use shards::Rng;

use super::phrase::{Phrase, Word};
use super::words;

/// The fewest and the most characters that prose can have.
const LENGTHS: (u64, u64) = (4, 100_000);
/// The fewest and the most characters that [`Grammar::finish`] adds, unless it adds none.
const FINISH: (usize, usize) = (4, 30);

/// From the shortest to the longest. A text has the longest for which it surely has room.
const OPENINGS: [&str; 4] = [
    "{Thing}",
    "{Quality} {thing}",
    "{Determiner} {thing} {acts} {determiner} {thing}",
    "{Determiner} {quality} {thing} {acts} {determiner} {thing}",
];

/// What may follow a clause.
const SEQUELS: [&str; 8] = [
    ". The {thing} of the {thing} {acts} {determiner} {quality} {thing}",
    ". {Opener}, the {thing} {acts} {determiner} {thing}",
    ". It {acts} the {quality} {thing} and the {thing}",
    ". {Determiner} {thing} is {quality} and {quality}",
    ". {Determiner} {quality} {thing} {acts} the {thing}",
    ". There was no {thing} {preposition} the {thing}",
    ", {conjunction} the {thing} {acts} {determiner} {thing}",
    PLACE,
];
const PLACE: &str = " {preposition} the {thing}";

struct Grammar {
    openings: [Phrase; 4],
    sequels: [Phrase; 8],
    place: Phrase,
    nouns: ByLength,
    adjectives: ByLength,
    prepositions: ByLength,
    adverbs: ByLength,
}

static GRAMMAR: LazyLock<Grammar> = LazyLock::new(|| Grammar {
    openings: OPENINGS.map(Phrase::of),
    sequels: SEQUELS.map(Phrase::of),
    place: Phrase::of(PLACE),
    nouns: ByLength::of("thing"),
    adjectives: ByLength::of("quality"),
    prepositions: ByLength::of("preposition"),
    adverbs: ByLength::of("adverb"),
});

/// The words of a list, each after a space, by their number of letters.
struct ByLength(Vec<Vec<Word>>);

impl ByLength {
    fn of(list: &str) -> Self {
        let words = words::list(list).words;
        let of_length = |length| {
            words
                .iter()
                .filter(|word| word.len() == length)
                .map(|word| Word::new(&format!(" {word}")))
                .collect()
        };
        Self((0..=10).map(of_length).collect())
    }

    #[inline]
    fn write(&self, letters: usize, bits: u64, out: &mut Vec<u8>) {
        let words = &self.0[letters];
        words[among(0, words.len() - 1, bits)].write(out);
    }
}

/// A number from `least` to `most`, chosen by the lowest byte of `bits`.
#[inline]
fn among(least: usize, most: usize, bits: u64) -> usize {
    least + ((usize::from(bits as u8) * (most - least + 1)) >> 8)
}

impl Grammar {
    /// Continues a clause with exactly `room` characters.
    #[inline]
    fn finish(&self, room: usize, bits: u64, out: &mut Vec<u8>) {
        if room <= 11 {
            return if room > 0 {
                self.adverbs.write(room - 1, bits, out)
            };
        }
        // Prepositions have 2 to 7 letters, and nouns and adjectives 3 to 9.
        let mut letters = room - "  the ".len();
        let adjective =
            (letters > 13).then(|| among(letters.saturating_sub(15).clamp(3, 9), 9.min(letters - 6), bits));
        letters -= adjective.map_or(0, |adjective| adjective + 1);
        let preposition = among(letters.saturating_sub(9).max(2), 7.min(letters - 3), bits >> 8 & bits >> 16);
        self.prepositions.write(preposition, bits >> 24, out);
        out.extend_from_slice(b" the");
        if let Some(adjective) = adjective {
            self.adjectives.write(adjective, bits >> 32, out);
        }
        self.nouns.write(letters - preposition, bits >> 40, out);
    }
}

/// Lengths that have the same opening. Their indexes run through all lengths for one variant of it, then the next.
#[derive(Clone, Copy, Debug)]
struct Tier {
    first: u64,
    shortest: u64,
    lengths: u64,
    /// None if there is room for only one word.
    opening: Option<usize>,
    variants: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Prose {
    tiers: Vec<Tier>,
    pub size: u64,
    /// The fewest and the most characters.
    pub lengths: (u64, u64),
}

impl Prose {
    /// None if no prose has such a length.
    pub fn new((least, most): (u64, u64)) -> Option<Self> {
        let lengths = (least.max(LENGTHS.0), most.min(LENGTHS.1));
        let grammar = &*GRAMMAR;
        let words = (LENGTHS.0..=10)
            .map(|length| (length, length, None, grammar.nouns.0[length as usize - 1].len() as u64));
        let needs = |opening: &Phrase| opening.lengths.1 + FINISH.0 as u64 + 1;
        let openings = grammar.openings.iter().enumerate().map(|(at, opening)| {
            let longest = grammar.openings.get(at + 1).map_or(u64::MAX, |next| needs(next) - 1);
            (needs(opening), longest, Some(at), opening.size)
        });
        // Between the longest word and the shortest opening lie a short noun and an adverb.
        let short = (11, needs(&grammar.openings[0]) - 1, None, grammar.nouns.0[5].len() as u64);
        let (mut tiers, mut size) = (Vec::new(), 0);
        for (shortest, longest, opening, variants) in words.chain([short]).chain(openings) {
            let (shortest, longest) = (shortest.max(lengths.0), longest.min(lengths.1));
            if shortest <= longest {
                tiers.push(Tier {
                    first: size,
                    shortest,
                    lengths: longest - shortest + 1,
                    opening,
                    variants,
                });
                size += (longest - shortest + 1) * variants;
            }
        }
        (size > 0).then_some(Self { tiers, size, lengths })
    }

    /// Every length is as likely as any other.
    #[inline]
    pub fn pick(&self, rng: &mut Rng) -> u64 {
        let length = self.lengths.0 + rng.below(self.lengths.1 - self.lengths.0 + 1);
        let tier = &self.tiers[self.tiers.partition_point(|tier| tier.shortest <= length) - 1];
        let variant = match tier.opening {
            Some(opening) => GRAMMAR.openings[opening].common(rng.bits()),
            None => rng.below(tier.variants),
        };
        tier.first + variant * tier.lengths + (length - tier.shortest)
    }

    pub fn write(&self, index: u64, out: &mut Vec<u8>) {
        let grammar = &*GRAMMAR;
        let tier = &self.tiers[self.tiers.partition_point(|tier| tier.first <= index) - 1];
        let (variant, extra) = ((index - tier.first) / tier.lengths, (index - tier.first) % tier.lengths);
        let (start, length) = (out.len(), (tier.shortest + extra) as usize);
        let stop = start + length - 1;
        match tier.opening {
            Some(opening) => grammar.openings[opening].write(variant, out),
            None => {
                let noun = &grammar.nouns.0[if length > 10 { 5 } else { length - 1 }][variant as usize];
                out.extend_from_slice(&noun.bytes()[1..]);
                out[start].make_ascii_uppercase();
            }
        }
        let mut bits = shards::hash(length as u64, variant);
        while stop - out.len() > FINISH.1 {
            let (before, sequel) = (out.len(), &grammar.sequels[(bits >> 61) as usize]);
            sequel.write(sequel.common(bits), out);
            if out.len() != stop && out.len() + FINISH.0 > stop {
                out.truncate(before);
                grammar.place.write(grammar.place.common(bits), out);
            }
            bits = shards::hash(bits, 1);
        }
        grammar.finish(stop - out.len(), bits, out);
        out.push(b'.');
    }

    /// False only if no index gives this text.
    pub fn may_write(&self, text: &str) -> bool {
        text.ends_with('.') && (self.lengths.0..=self.lengths.1).contains(&(text.len() as u64))
    }
}
