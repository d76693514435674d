//! Finds repeats inside literals and IRIs, of which the formatter knows nothing. It looks only where words start.

use std::ops::Range;

/// 4,096 slots of 12 bytes stay in the second-level cache.
const SLOT_BITS: u32 = 12;
/// A shorter repeat saves too little to pay for its time.
pub(super) const WORD: usize = 8;
const ONES: u64 = u64::MAX / 255;

/// Where a phrase last stood.
#[derive(Clone, Copy, Default)]
struct Slot {
    /// From its start to the end of its literal, among the batch's texts.
    start: u32,
    end: u32,
    /// In the whole text.
    position: u32,
}

pub(super) struct TextRepeats {
    slots: Box<[Slot; 1 << SLOT_BITS]>,
}

impl Default for TextRepeats {
    fn default() -> Self {
        Self { slots: Box::new([Slot::default(); 1 << SLOT_BITS]) }
    }
}

impl TextRepeats {
    pub(super) fn clear(&mut self) {
        self.slots.fill(Slot::default());
    }

    /// The first repeat in a range of `texts`, which stands at `position`: the bytes before it, its source and its length.
    #[inline(always)]
    pub(super) fn find(
        &mut self,
        texts: &[u8],
        range: &Range<usize>,
        position: usize,
    ) -> Option<(usize, usize, usize)> {
        let (text, mut at) = (&texts[range.clone()], 0);
        while let Some(word) = first_word(&text[at..]) {
            let slot =
                &mut self.slots[(word.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOT_BITS)) as usize];
            // A batch has under 4 GiB of text, but escapes and copies can make the whole longer.
            let position = u32::try_from(position + at).ok()?;
            let old = std::mem::replace(
                slot,
                Slot { start: (range.start + at) as u32, end: range.end as u32, position },
            );
            let earlier = &texts[old.start as usize..old.end as usize];
            if first_word(earlier) == Some(word) {
                return Some((
                    at,
                    old.position as usize,
                    WORD + common_prefix(&earlier[WORD..], &text[at + WORD..]),
                ));
            }
            // On to the next space or `@`, which are the only common bytes with their low five bits clear.
            let low = (word >> 8) & (31 * ONES);
            at += 1 + ((low.wrapping_sub(ONES) & !low & (128 * ONES)).trailing_zeros() / 8) as usize;
        }
        None
    }
}

/// How many bytes two texts start with alike.
#[inline(always)]
pub(super) fn common_prefix(one: &[u8], other: &[u8]) -> usize {
    let mut same = 0;
    for (a, b) in one.as_chunks::<WORD>().0.iter().zip(other.as_chunks::<WORD>().0) {
        let difference = u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b);
        if difference != 0 {
            return same + difference.trailing_zeros() as usize / 8;
        }
        same += WORD;
    }
    same + one[same..].iter().zip(&other[same..]).take_while(|(a, b)| a == b).count()
}

#[inline(always)]
pub(super) fn first_word(text: &[u8]) -> Option<u64> {
    text.first_chunk::<WORD>().copied().map(u64::from_le_bytes)
}
