//! Gives each of an attribute's triples a value, from its position alone.
//!
//! The triples are numbered. Each of the first has a value of its own, so the number of distinct values is
//! exact; the rest repeat one, as unevenly as the source does.

use shards::{Batch, Permutation, Text, Vocabulary, hash, mix};

use super::filler::Filler;
use super::source::{ValueSource, overflow, sampled, sources};
use crate::generate::mimic::sampling::{Apportion, Weighted, unit};
use crate::generate::mimic::summary::{Attribute, is_code_list};

/// The steepest power by which some values are more popular than others. Each step costs a multiplication a
/// value.
const MAX_SKEW: f64 = 6.0;

pub(super) struct Literals {
    key: u64,
    /// Values are ranked from 0 to this.
    distinct: u64,
    order: Permutation,
    bins: Vec<BinValues>,
    /// By how many of the repeats are theirs.
    repeats: Weighted<Repeated>,
}

/// The values of one bin.
struct BinValues {
    first_rank: u64,
    source: ValueSource,
    /// Which of the source's values they are.
    choice: Permutation,
}

/// Values that are repeated, the first of them most often.
#[derive(Clone, Copy)]
struct Repeated {
    first_rank: u64,
    count: u64,
    skew: u32,
}

impl Literals {
    /// For `triples` triples, of which one subject has at most `most`.
    pub(super) fn new(
        attribute: &Attribute,
        triples: u64,
        most: u64,
        key: u64,
        vocabulary: &mut Vocabulary,
    ) -> Self {
        let (seen, uses) = (attribute.distinct(), attribute.uses());
        let growth = triples as f64 / uses as f64;
        let is_closed = attribute.is_kept() || is_code_list(seen, uses);
        let wanted = if is_closed { seen } else { (seen as f64 * growth).round() as u64 };
        let wanted = if attribute.is_unique() { triples } else { wanted.clamp(most, triples) };
        let scale = wanted as f64 / seen as f64;
        let sources = sources(attribute, scale, key, vocabulary);
        let total = sources.iter().map(|(bin, _)| bin.distinct).sum();
        let mut shares = Apportion::new(wanted, total, total / 2);
        let mut all = Self {
            key,
            distinct: 0,
            order: Permutation::new(1, key),
            bins: Vec::new(),
            repeats: Weighted::default(),
        };
        for (bin, source) in sources {
            let share = shares.share(bin.distinct);
            let count = share.min(source.size());
            let common = &bin.common[..bin.common.len().min(count as usize)];
            let mut repeat = |first: u64, count, skew, uses: u64, values: u64| {
                let weight = (uses as f64 * growth - values as f64).max(f64::MIN_POSITIVE);
                all.repeats.add(Repeated { first_rank: all.distinct + first, count, skew }, weight);
            };
            common.iter().zip(0..).for_each(|(&uses, first)| repeat(first, 1, 1, uses, 1));
            let (first, rest) = (common.len() as u64, count - common.len() as u64);
            let uses = bin.uses - common.iter().sum::<u64>();
            let repeated = bin.repeated.saturating_sub(first);
            match (rest, count < share) {
                (0, _) if count > 0 && uses > 0 => repeat(0, count, 1, uses, 0),
                (0, _) => {}
                // A range with too few values has each of them used more, and as evenly as it can.
                (_, true) => repeat(first, rest, 1, uses, rest),
                (_, false) => {
                    let count = ((repeated as f64 * scale).ceil() as u64).clamp(1, rest);
                    repeat(
                        first,
                        count,
                        skew(repeated, uses.saturating_sub(bin.distinct - first), bin.most),
                        uses,
                        rest,
                    )
                }
            }
            all.add(source, count);
        }
        let lack = wanted - all.distinct;
        if lack > 0
            && attribute.is_unique()
            && let Some(source) = overflow(attribute, all.distinct, lack, vocabulary)
        {
            let count = lack.min(source.size());
            all.add(source, count);
        }
        Self { order: Permutation::new(all.distinct, key), ..all }
    }

    fn add(&mut self, source: ValueSource, count: u64) {
        if count > 0 {
            let choice = Permutation::new(source.size(), hash(self.key, self.distinct));
            self.bins.push(BinValues { first_rank: self.distinct, source, choice });
            self.distinct += count;
        }
    }

    /// The most values that one subject can have.
    pub(super) fn distinct(&self) -> u64 {
        self.distinct
    }

    /// The rank of value `index` of the `count` that a subject has, whose first triple has the number `first`.
    #[inline]
    pub(super) fn rank(&self, first: u64, index: u64, count: u64) -> u64 {
        let wrap = |rank: u64| if rank < self.distinct { rank } else { rank - self.distinct };
        if first < self.distinct {
            self.order.apply(wrap(first + index))
        } else if index == 0 {
            self.popular(first)
        } else {
            wrap(self.popular(first) + index * (self.distinct / count))
        }
    }

    #[inline]
    pub(super) fn text(&self, rank: u64, filler: &Filler, batch: &mut Batch) -> Text {
        let bin_values =
            &self.bins[self.bins.partition_point(|bin_values| bin_values.first_rank <= rank) - 1];
        let number = || bin_values.choice.apply(rank - bin_values.first_rank);
        match &bin_values.source {
            &ValueSource::Filler(lengths) => batch.text(|out| filler.write(lengths, self.key, number(), out)),
            ValueSource::Patterns(patterns) => batch.text(|out| patterns.write(number(), out)),
            ValueSource::Kept(values) => {
                batch.text(|out| out.extend_from_slice(values[rank as usize].as_bytes()))
            }
            ValueSource::Sampler(sampler) => sampled(sampler, number(), batch),
        }
    }

    /// The rank of a value that is drawn by its share of the repeats.
    #[inline]
    pub(super) fn popular(&self, triple: u64) -> u64 {
        let bits = hash(self.key, triple);
        let Some(&Repeated { first_rank, count, skew }) = self.repeats.at(unit(bits)) else { return 0 };
        let place = unit(mix(bits));
        let place = (1..skew).fold(place, |power, _| power * place);
        first_rank + ((place * count as f64) as u64).min(count - 1)
    }
}

/// The power of an even draw among `repeated` values that gives the first `most` uses, out of `repeats` repeats.
fn skew(repeated: u64, repeats: u64, most: u64) -> u32 {
    let lead = repeats as f64 / most.saturating_sub(1).max(1) as f64;
    (libm::log(repeated.max(1) as f64) / libm::log(lead.max(1.01))).round().clamp(1.0, MAX_SKEW) as u32
}
