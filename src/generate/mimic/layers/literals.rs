//! Gives each of an attribute's triples a value, from its position alone.
//!
//! The triples are numbered. Each of the first has a value of its own, so the number of distinct values is
//! exact; the rest repeat one, as unevenly as the source does.

use shards::{Batch, Node, Permutation, Vocabulary, hash, mix};

use super::filler::Filler;
use super::source::{ValueSource, sources};
use crate::generate::mimic::sampling::{Apportion, Weighted, unit};
use crate::generate::mimic::summary::{Attribute, Bin, is_code_list};

/// The steepest power by which some values are more popular than others. Each step costs a multiplication a
/// value.
const MAX_SKEW: f64 = 6.0;

pub(super) struct Literals {
    key: u64,
    /// Values are ranked from 0 to this.
    distinct: u64,
    order: Permutation,
    bins: Vec<BinValues>,
    /// The bins, by how many of the repeats are theirs.
    repeats: Weighted<usize>,
}

/// The values of one bin.
struct BinValues {
    first_rank: u64,
    source: ValueSource,
    /// Which of the source's values they are.
    choice: Permutation,
    /// How many, from the first on, are repeated.
    repeated: u64,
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
        let (seen, uses) = (attribute.distinct(), attribute.bins.iter().map(|bin| bin.uses).sum::<u64>());
        let growth = triples as f64 / uses as f64;
        let wanted = if is_code_list(seen, uses) { seen } else { (seen as f64 * growth).round() as u64 };
        let wanted = wanted.clamp(most, triples);
        let scale = wanted as f64 / seen as f64;

        let sources = sources(attribute, scale, vocabulary);
        let total = sources.iter().map(|(bin, _)| bin.distinct).sum();
        let mut shares = Apportion::new(wanted, total, total / 2);
        let (mut distinct, mut bins, mut repeats) = (0, Vec::new(), Weighted::default());
        for (bin, source) in sources {
            let share = shares.share(bin.distinct);
            let count = share.min(source.size());
            if count == 0 {
                continue;
            }
            // A range with too few values has each of them used more, and as evenly as it can.
            let (repeated, skew) = match count < share {
                true => (count, 1),
                false => (((bin.repeated as f64 * scale).ceil() as u64).clamp(1, count), skew(&bin)),
            };
            repeats.add(bins.len(), (bin.uses as f64 * growth - count as f64).max(f64::MIN_POSITIVE));
            let choice = Permutation::new(source.size(), hash(key, distinct));
            bins.push(BinValues { first_rank: distinct, source, choice, repeated, skew });
            distinct += count;
        }
        Self { key, distinct, order: Permutation::new(distinct, key), bins, repeats }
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
    pub(super) fn node(&self, rank: u64, filler: &Filler, batch: &mut Batch) -> Node {
        let bin_values =
            &self.bins[self.bins.partition_point(|bin_values| bin_values.first_rank <= rank) - 1];
        let number = bin_values.choice.apply(rank - bin_values.first_rank);
        match &bin_values.source {
            &ValueSource::Filler(lengths, tag) => {
                Node::Literal(batch.text(|out| filler.write(lengths, self.key, number, out)), tag)
            }
            ValueSource::Sampler(sampler) => sampler.node(number, batch),
        }
    }

    #[inline]
    fn popular(&self, triple: u64) -> u64 {
        let bits = hash(self.key, triple);
        let bin_values = &self.bins[self.repeats.at(unit(bits)).copied().unwrap_or(0)];
        let place = unit(mix(bits));
        let place = (1..bin_values.skew).fold(place, |power, _| power * place);
        bin_values.first_rank + ((place * bin_values.repeated as f64) as u64).min(bin_values.repeated - 1)
    }
}

/// The power of an even draw that gives the bin's most used value its share of the repeats.
fn skew(bin: &Bin) -> u32 {
    let lead = (bin.uses - bin.distinct) as f64 / bin.most.saturating_sub(1).max(1) as f64;
    (libm::log(bin.repeated.max(1) as f64) / libm::log(lead.max(1.01))).round().clamp(1.0, MAX_SKEW) as u32
}
