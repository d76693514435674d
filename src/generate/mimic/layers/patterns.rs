//! Numbers made-up texts of a form, so that distinct numbers give distinct texts.
//!
//! A *pattern* is a form with one length for each run, and so one alphabet for each place. No two patterns of a
//! [`Registry`] have a text in common.

use rustc_hash::FxHashMap;
use shards::{Permutation, Rng, hash, mix};

use crate::generate::mimic::forms::{Alphabet, Piece};
use crate::generate::mimic::sampling::choose;

/// The draws of lengths for one form. More would vary the lengths more.
const DRAWS: u64 = 48;

/// The patterns that are taken, by length.
#[derive(Default)]
pub(super) struct Registry(FxHashMap<usize, Vec<Vec<Alphabet>>>);

impl Registry {
    fn claim(&mut self, places: &[Alphabet]) -> bool {
        let taken = self.0.entry(places.len()).or_default();
        let is_free = !taken.iter().any(|other| other.iter().zip(places).all(|(a, &b)| a.meets(b)));
        taken.extend(is_free.then(|| places.to_vec()));
        is_free
    }
}

struct Pattern {
    /// The number of its first text among those of the form.
    first: u64,
    /// The places that vary, each after the fixed text before it, and the text after the last.
    places: Vec<(Vec<u8>, Alphabet)>,
    ending: Vec<u8>,
    /// The places from this one on spell the text's number. Those before it are random.
    coded: usize,
    code: Permutation,
}

pub(super) struct Patterns {
    patterns: Vec<Pattern>,
    size: u64,
    key: u64,
}

/// What the texts of a form are drawn with.
#[derive(Clone, Copy)]
pub(super) struct Keys {
    /// Forms that share it have the same made-up namespace or domain, where they have one of the same form.
    pub(super) shared: u64,
    pub(super) own: u64,
}

impl Patterns {
    /// With `wanted` texts, if the form has so many. If it `may_grow`, it is lengthened until it has.
    pub(super) fn new(
        form: &[Piece],
        wanted: u64,
        may_grow: bool,
        keys: Keys,
        registry: &mut Registry,
    ) -> Self {
        let mut rng = Rng::new(keys.own, 0);
        // Each pattern, with its draws and its number of texts.
        let mut drawn: Vec<(Vec<Alphabet>, u64, u64)> = Vec::new();
        for _ in 0..DRAWS.min(wanted) {
            let places = places(form, 0, keys, &mut rng);
            if let Some(known) = drawn.iter_mut().find(|known| known.0 == places) {
                known.1 += 1;
            } else if registry.claim(&places) {
                drawn.push((places, 1, 0));
            }
        }
        // The smallest go first, so that the others make up what those lack.
        drawn.sort_by_key(|(places, draws, _)| capacity(places) / draws);
        let (mut lack, mut draws) = (wanted, drawn.iter().map(|pattern| pattern.1).sum::<u64>());
        for (places, own, count) in &mut drawn {
            let share = (u128::from(lack) * u128::from(*own)).div_ceil(draws.into()) as u64;
            *count = share.min(capacity(places));
            (lack, draws) = (lack - *count, draws - *own);
        }
        let mut extra = 0;
        while lack > 0 && (may_grow || drawn.is_empty()) {
            extra += 1;
            let places = places(form, extra, keys, &mut rng);
            if registry.claim(&places) {
                let count = lack.min(capacity(&places));
                lack -= count;
                drawn.push((places, 0, count));
            }
        }
        let mut all = Self { patterns: Vec::new(), size: 0, key: keys.own };
        for (places, _, count) in drawn.into_iter().filter(|pattern| pattern.2 > 0) {
            let (mut ending, all_places, mut places) = (Vec::new(), places, Vec::new());
            for alphabet in all_places {
                match alphabet.size() {
                    1 => alphabet.write(0, &mut ending),
                    _ => places.push((std::mem::take(&mut ending), alphabet)),
                }
            }
            let (mut coded, mut codes) = (places.len(), 1u64);
            while codes < count {
                coded -= 1;
                codes = codes.saturating_mul(places[coded].1.size());
            }
            let code = Permutation::new(codes, hash(keys.own, all.size));
            all.patterns.push(Pattern { first: all.size, places, ending, coded, code });
            all.size += count;
        }
        all
    }

    pub(super) fn size(&self) -> u64 {
        self.size
    }

    /// Writes text `number`, which is below the size.
    #[inline]
    pub(super) fn write(&self, number: u64, out: &mut Vec<u8>) {
        let pattern = &self.patterns[self.patterns.partition_point(|pattern| pattern.first <= number) - 1];
        let mut bits = hash(self.key, number);
        for places in pattern.places[..pattern.coded].chunks(4) {
            bits = mix(bits);
            for (shift, (before, alphabet)) in [0, 16, 32, 48].into_iter().zip(places) {
                write_fixed(before, out);
                alphabet.write((((bits >> shift) & 0xffff) * alphabet.size()) >> 16, out);
            }
        }
        let mut code = pattern.code.apply(number - pattern.first);
        for (before, alphabet) in &pattern.places[pattern.coded..] {
            write_fixed(before, out);
            alphabet.write(code % alphabet.size(), out);
            code /= alphabet.size();
        }
        write_fixed(&pattern.ending, out);
    }
}

/// Most are empty or one mark, for which a call to copy them would cost the most.
#[inline(always)]
fn write_fixed(text: &[u8], out: &mut Vec<u8>) {
    match text {
        [] => {}
        &[mark] => out.push(mark),
        _ => out.extend_from_slice(text),
    }
}

fn capacity(places: &[Alphabet]) -> u64 {
    places.iter().fold(1, |product: u64, alphabet| product.saturating_mul(alphabet.size()))
}

/// Draws a pattern whose last run that varies is longer by `extra`.
fn places(form: &[Piece], extra: usize, keys: Keys, rng: &mut Rng) -> Vec<Alphabet> {
    let last = |wanted: bool| {
        form.iter().rposition(|piece| matches!(piece, Piece::Run { constant, .. } if *constant == wanted))
    };
    let (varying, last_constant) = (last(false).or(last(true)), last(true));
    let mut places = Vec::new();
    for (index, piece) in form.iter().enumerate() {
        match piece {
            Piece::Scheme(scheme) => places.extend(scheme.text().chars().map(Alphabet::only)),
            Piece::Mark(mark) => places.push(Alphabet::only(*mark)),
            Piece::Run { of, lengths, constant } => {
                let is_varying = Some(index) == varying;
                let length =
                    usize::from(choose(lengths, rng).unwrap_or(1)) + if is_varying { extra } else { 0 };
                // The last constant is what most often tells one form from another.
                let key =
                    hash(if Some(index) == last_constant { keys.own } else { keys.shared }, index as u64);
                places.extend((0..length).map(|place| {
                    let alphabet = of.alphabet(place, length);
                    match *constant && !is_varying {
                        true => Alphabet::only(alphabet.get(hash(key, place as u64) % alphabet.size())),
                        false => alphabet,
                    }
                }));
            }
        }
    }
    places
}
