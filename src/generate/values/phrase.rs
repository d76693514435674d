//! Text made of words from tables. Each table reads its own bits of the index, so writing needs no division.

use std::sync::{Arc, LazyLock};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use shards::Rng;

use super::digits::padded;
use super::words;

/// Up to 31 bytes of ASCII, and then their number.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub(super) struct Word([u8; 32]);

impl Word {
    const MOST: usize = 31;

    pub fn new(text: &str) -> Self {
        let mut bytes = [0; 32];
        bytes[..31][..text.len()].copy_from_slice(text.as_bytes());
        bytes[31] = text.len() as u8;
        Self(bytes)
    }

    #[inline(always)]
    pub fn write(&self, out: &mut Vec<u8>) {
        let end = out.len() + usize::from(self.0[31]);
        out.extend_from_slice(&self.0);
        out.truncate(end);
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0[..usize::from(self.0[31])]
    }
}

#[derive(Clone, Debug)]
struct Slot {
    words: Arc<[Word]>,
    shift: u32,
    mask: u64,
}

/// What is added after the last slot.
#[derive(Clone, Debug)]
enum Ending {
    Nothing,
    IsbnCheckDigit,
    Text(Arc<str>),
}

#[derive(Clone, Debug)]
pub(super) struct Phrase {
    slots: Vec<Slot>,
    ending: Ending,
    /// Before which slot, and after which character, a serial number may go.
    serial: Option<(usize, u8)>,
    /// How many texts there are without a serial number.
    natural: u64,
    pub size: u64,
    /// The fewest and the most characters.
    pub lengths: (u64, u64),
    personal: Personal,
    /// Whether an entity always gets the same text.
    is_own: bool,
    /// The bits that choose numbers. Words are skewed; numbers are not.
    even: u64,
}

/// The lowest bits of an index, which spell a person's name or gender.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Personal {
    pub bits: u32,
    /// Where they lie among the entity's own.
    shift: u32,
}

impl Personal {
    #[inline]
    pub fn of(self, entity_key: u64) -> u64 {
        person(entity_key) >> self.shift & ((1 << self.bits) - 1)
    }
}

/// The bits that choose an entity's gender (the lowest) and names.
#[inline]
pub(super) fn person(entity_key: u64) -> u64 {
    skewed(shards::mix(entity_key), 1)
}

/// Makes each bit but the `even` ones 1 with a chance of 3/8, so some words are much commoner than others.
#[inline]
fn skewed(bits: u64, even: u64) -> u64 {
    let other = bits.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits & (other.rotate_left(21) | other.rotate_left(43) | even)
}

impl Phrase {
    /// The phrase for a layout such as `{Given} {Stem}{joint}{ending}`, in which braces name a list of `words`.
    /// `{+-}` marks the place of a serial number and the character before it, which by default are the end
    /// and a space; `{!}` says that there is no such place; `{isbn}` adds a check digit; `{(}` and `{)}`
    /// are braces.
    pub fn of(layout: &'static str) -> Self {
        static KNOWN: LazyLock<Mutex<FxHashMap<&str, Phrase>>> = LazyLock::new(Mutex::default);
        KNOWN.lock().entry(layout).or_insert_with(|| Self::parse(layout)).clone()
    }

    fn parse(layout: &str) -> Self {
        let mut pieces = layout.split('{');
        let mut lead = pieces.next().unwrap_or_default().to_owned();
        let (mut lists, mut serial, mut ending) = (Vec::new(), Some((usize::MAX, b' ')), Ending::Nothing);
        for (name, after) in pieces.filter_map(|piece| piece.split_once('}')) {
            match name.as_bytes() {
                b"!" => serial = None,
                b"isbn" => ending = Ending::IsbnCheckDigit,
                b"(" => lead.push('{'),
                b")" => lead.push('}'),
                [b'+', separator] => serial = Some((lists.len(), *separator)),
                _ => {
                    // Fixed text is joined to the words beside it where it fits, which saves a copy.
                    let mut list = words::list(name);
                    let longest = list.words.iter().map(String::len).max().unwrap_or(0);
                    if lead.len() + longest > Word::MOST {
                        lists.extend(fixed(&std::mem::take(&mut lead)));
                    }
                    let (joined, left) = after.split_at(after.len().min(Word::MOST - lead.len() - longest));
                    list.words.iter_mut().for_each(|word| *word = [&lead, &**word, joined].concat());
                    lists.push(list);
                    lead = left.to_owned();
                    continue;
                }
            }
            lead.push_str(after);
        }
        lists.extend(fixed(&lead));

        let bits = |list: &words::List| list.words.len().next_power_of_two().trailing_zeros();
        let lowest = lists.iter().filter_map(|list| list.personal).min().unwrap_or(0);
        let personal_bits: u32 = lists.iter().filter(|list| list.personal.is_some()).map(bits).sum();
        let (mut free, mut even, mut lengths, mut slots) = (personal_bits, 0, (0, 0), Vec::new());
        for list in &lists {
            assert!(lists.len() == 1 || list.words.len().is_power_of_two(), "a list in {layout} leaves gaps");
            let shift = list.personal.map_or(free, |position| position - lowest);
            let mask = (1 << bits(list)) - 1;
            free += if list.personal.is_none() { bits(list) } else { 0 };
            even |= if list.even { mask << shift } else { 0 };
            let sizes = || list.words.iter().map(|word| word.len() as u64);
            lengths = (lengths.0 + sizes().min().unwrap_or(0), lengths.1 + sizes().max().unwrap_or(0));
            slots.push(Slot { words: shared(&list.words), shift, mask });
        }
        let extra = u64::from(matches!(ending, Ending::IsbnCheckDigit));
        let natural = lists.iter().map(|list| list.words.len() as u64).product();
        Self {
            serial: serial.map(|(slot, separator)| (slot.min(slots.len()), separator)),
            slots,
            ending,
            natural,
            size: natural,
            lengths: (lengths.0 + extra, lengths.1 + extra),
            personal: Personal { bits: personal_bits, shift: lowest },
            is_own: false,
            even,
        }
    }

    pub fn followed_by(mut self, text: &str) -> Self {
        let length = text.chars().count() as u64;
        self.lengths = (self.lengths.0 + length, self.lengths.1 + length);
        Self { ending: Ending::Text(text.into()), ..self }
    }

    /// Lets the entity alone decide the text, so that its name and its label agree.
    pub fn own(self, is_own: bool) -> Self {
        Self { is_own, ..self }
    }

    /// The part of an index that spells a person's name, if the text has more to it than that.
    pub fn personal(&self) -> Option<Personal> {
        Some(self.personal).filter(|personal| personal.bits > 0 && self.natural >> personal.bits > 1)
    }

    /// Adds serial numbers, where the layout allows them, until there are `at_least` texts.
    pub fn widened(mut self, at_least: u64) -> Self {
        if self.serial.is_some() && at_least > self.natural {
            let rounds = at_least.div_ceil(self.natural);
            self.size = self.natural.saturating_mul(rounds);
            self.lengths.1 += u64::from(rounds.ilog10()) + 2;
        }
        self
    }

    #[inline]
    pub fn pick(&self, entity_key: u64, rng: &mut Rng) -> u64 {
        let bits = if self.is_own { shards::hash(entity_key, 1) } else { rng.bits() };
        if !self.natural.is_power_of_two() {
            let share = ((bits >> 32) * (bits & 0xffff_ffff | 1 << 30)) >> 32;
            return (share * self.natural) >> 32;
        }
        let name = if self.personal.bits == 0 { 0 } else { self.personal.of(entity_key) };
        name | skewed(bits, self.even) & (self.natural - (1 << self.personal.bits))
    }

    /// An index from random bits, for a phrase that names no person and whose size is a power of two.
    #[inline]
    pub fn common(&self, bits: u64) -> u64 {
        skewed(bits, self.even) & (self.natural - 1)
    }

    #[inline]
    pub fn write(&self, index: u64, out: &mut Vec<u8>) {
        let start = out.len();
        match self.serial {
            Some((slot, separator)) if index >= self.natural => {
                fill(&self.slots[..slot], index % self.natural, out);
                out.push(separator);
                padded(index / self.natural + 1, 1, out);
                fill(&self.slots[slot..], index % self.natural, out);
            }
            _ => fill(&self.slots, index, out),
        }
        match &self.ending {
            Ending::Nothing => {}
            Ending::Text(text) => out.extend_from_slice(text.as_bytes()),
            Ending::IsbnCheckDigit => {
                let digits = out[start..].iter().rev().filter(|byte| byte.is_ascii_digit());
                let sum: u32 =
                    digits.zip([3, 1].iter().cycle()).map(|(digit, k)| u32::from(digit - b'0') * k).sum();
                out.push(b'0' + ((10 - sum % 10) % 10) as u8);
            }
        }
    }

    /// The states in which an automaton may be after a text, from state 0. None if that is not known.
    pub fn end_states(&self, next: impl Fn(usize, char) -> Option<usize>) -> Option<Vec<usize>> {
        let digits: Vec<_> = (0..10).map(|digit| Word::new(&digit.to_string())).collect();
        let last = match self.ending {
            Ending::Nothing => None,
            Ending::IsbnCheckDigit => Some(&digits[..]),
            Ending::Text(_) => return None,
        };
        let mut states = (self.size == self.natural).then(|| vec![0])?;
        for words in self.slots.iter().map(|slot| &slot.words[..]).chain(last) {
            let after =
                |state, word: &Word| word.bytes().iter().try_fold(state, |at, &byte| next(at, byte.into()));
            let ends = states.iter().flat_map(|&state| words.iter().map(move |word| (state, word)));
            states = ends.map(|(state, word)| after(state, word)).collect::<Option<_>>()?;
            states.sort_unstable();
            states.dedup();
        }
        Some(states)
    }

    /// False only if no index gives this text.
    pub fn may_write(&self, text: &str) -> bool {
        let widened = self.serial.filter(|_| self.size > self.natural);
        let slots = &self.slots[..widened.map_or(self.slots.len(), |(slot, _)| slot)];
        let mut rests = vec![text.as_bytes()];
        for slot in slots {
            rests = rests
                .iter()
                .flat_map(|rest| slot.words.iter().filter_map(|w| rest.strip_prefix(w.bytes())))
                .collect();
        }
        rests
            .iter()
            .any(|rest| rest.is_empty() || widened.is_some() || !matches!(self.ending, Ending::Nothing))
    }
}

/// Fixed text, as lists of one word each.
fn fixed(text: &str) -> Vec<words::List> {
    let list = |piece| words::List {
        words: vec![String::from_utf8_lossy(piece).into()],
        personal: None,
        even: true,
    };
    text.as_bytes().chunks(Word::MOST).map(list).collect()
}

/// One table for all slots with the same words, so that prose stays in the processor's cache.
fn shared(words: &[String]) -> Arc<[Word]> {
    type Tables = FxHashMap<Vec<String>, Arc<[Word]>>;
    static KNOWN: LazyLock<Mutex<Tables>> = LazyLock::new(Mutex::default);
    let table = || words.iter().map(|word| Word::new(word)).collect();
    KNOWN.lock().entry(words.to_vec()).or_insert_with(table).clone()
}

#[inline(always)]
fn fill(slots: &[Slot], index: u64, out: &mut Vec<u8>) {
    for slot in slots {
        slot.words[(index >> slot.shift & slot.mask) as usize].write(out);
    }
}
