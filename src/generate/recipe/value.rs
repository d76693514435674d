//! The values of a rule. Each has a number, and distinct numbers give distinct values.

use shards::{Permutation, Rng, Tag};

use super::axis::{Axis, Range};
use super::groups::{Entity, Nesting};
use super::link::Path;
use super::naming::{Filled, Naming, Stencil};

use super::spread::Spread;
use crate::generate::distinct::Distinct;
use crate::generate::values::{Sampler, Stretch};

/// Up to here, the texts of a pattern are tested one by one.
const FEW_TEXTS: u64 = 1 << 18;
/// Draws that may repeat a value before the next unused one is taken.
const TRIES: usize = 16;
const DAY: i128 = 86_400;

/// An axis, with the least and the greatest value on it.
type Span = (Axis, [i64; 2]);

/// Where the value lies that another depends on.
#[derive(Clone, Debug)]
pub(super) struct Earlier {
    pub(super) steps: Path,
    /// The bindings that give the value at the end.
    pub(super) sources: Vec<usize>,
    /// Whether every subject has one.
    pub(super) is_sure: bool,
}

#[derive(Debug)]
pub(super) enum Form {
    /// With the chance of all before each, as a fraction of 2^64.
    List {
        texts: Vec<String>,
        before: Vec<u64>,
    },
    /// The steps of an axis, from the first of its `ends`. They come from its `own` range if there is no
    /// earlier value.
    Range {
        axis: Axis,
        ends: [i64; 2],
        own: Option<Range>,
        after: Option<Box<(Earlier, Range)>>,
    },
    /// With a stencil for each population, and the `size` of all its random numbers together.
    Text {
        stencils: Vec<Option<Stencil>>,
        random: Vec<Spread>,
        size: u64,
        is_identifying: bool,
    },
    Sampler(Sampler),
    Equal(Earlier),
}

#[derive(Debug)]
pub(super) struct Value {
    pub(super) form: Form,
    /// None for IRIs, and where the form has its own.
    pub(super) tag: Option<Tag>,
    /// For unique values: their order, the subjects before each population, and the values kept for each subject.
    pub(super) order: Option<(Permutation, Vec<u64>, u64)>,
    pub(super) key: u64,
    /// Whether every subject gets all the values that it asks for.
    pub(super) is_exact: bool,
}

impl Value {
    /// Appends the numbers of an entity's values. The first ones are the same whatever the count.
    #[inline]
    pub(super) fn draw(
        &self,
        (entity, number): (Entity, u64),
        entity_key: u64,
        count: u64,
        out: &mut Vec<u64>,
    ) {
        if let Some((order, offsets, each)) = &self.order {
            let first = (offsets[entity.population] + entity.index) * each;
            return out.extend((first..first + count).map(|turn| order.apply(turn)));
        }
        let size = self.form.size();
        if size == 1 || count == 0 {
            return out.extend((count > 0).then_some(0));
        }
        let rng = &mut Rng::new(self.key, number);
        let first = self.form.pick(entity_key, rng);
        out.push(first);
        if count > 1 {
            let (mut distinct, mut spare) = (Distinct::default(), first);
            distinct.insert(first);
            for _ in 1..count.min(size) {
                // Only the first value agrees with the entity's name.
                let drawn =
                    (0..TRIES).map(|_| self.form.pick(rng.bits(), rng)).find(|&it| distinct.insert(it));
                out.push(drawn.unwrap_or_else(|| {
                    while !distinct.insert(spare) {
                        spare = (spare + 1) % size;
                    }
                    spare
                }));
            }
        }
    }
}

/// A gap of so many steps of `by`, in the measure of `axis`. For times it is given in days.
fn gap(axis: Axis, by: &Range, steps: i64) -> i128 {
    let length = i128::from(steps) * by.axis.step();
    if axis.is_time() { length * DAY / Axis::Number(0).step() } else { length }
}

impl Form {
    pub(super) fn size(&self) -> u64 {
        match self {
            Self::List { texts, .. } => texts.len() as u64,
            Self::Range { ends, .. } => (ends[1] - ends[0] + 1) as u64,
            Self::Text { size, .. } => *size,
            Self::Sampler(sampler) => sampler.size(),
            Self::Equal(_) => 1,
        }
    }

    #[inline]
    fn pick(&self, entity_key: u64, rng: &mut Rng) -> u64 {
        match self {
            Self::List { before, .. } => {
                let bits = rng.bits();
                before.partition_point(|&before| before <= bits) as u64 - 1
            }
            Self::Range { axis, ends, own: Some(own), .. } => {
                let (steps, fine) = (own.spread.quantile(rng.bits()), own.axis.ratio(*axis));
                let within = if fine > 1 && axis.is_time() { rng.below(fine as u64) } else { 0 };
                ((steps.saturating_mul(fine).min(ends[1]) - ends[0]) as u64) + within
            }
            Self::Text { random, .. } => random.iter().rev().fold(0, |number, spread| {
                number * (spread.high - spread.low + 1) as u64
                    + (spread.quantile(rng.bits()) - spread.low) as u64
            }),
            Self::Sampler(sampler) => sampler.pick(entity_key, rng),
            Self::Range { .. } | Self::Equal(_) => 0,
        }
    }

    /// The first step of `axis` that is a gap of `steps` after `earlier`, and `part` of the way to the next gap.
    #[inline]
    pub(super) fn later(axis: Axis, earlier: i128, by: &Range, (steps, part): (i64, f64)) -> i64 {
        let within = if axis == Axis::Seconds && steps < by.spread.high {
            (gap(axis, by, 1) as f64 * part) as i128
        } else {
            0
        };
        let length = (gap(axis, by, steps) + within).max(i128::from(steps > 0));
        let end = earlier + length + axis.step() - 1;
        end.div_euclid(axis.step()).min(axis.end().into()) as i64
    }

    /// The least and the greatest value of a range. `after` has the gap, the axes and ends of the earlier values,
    /// and whether the value also comes after others of its own.
    pub(super) fn ends(axis: Axis, own: Option<&Range>, after: Option<(&Range, &[Span], bool)>) -> [i64; 2] {
        let own = own.map(|own| {
            let fine = own.axis.ratio(axis);
            let [low, high] = [own.spread.low, own.spread.high]
                .map(|end| end.saturating_mul(fine).clamp(-axis.end(), axis.end()));
            [low, high + if axis.is_time() { fine - 1 } else { 0 }]
        });
        let later = after.into_iter().flat_map(|(by, spans, _)| {
            spans.iter().map(move |(earlier, ends)| {
                let gaps = [by.spread.low, by.spread.high];
                [0, 1].map(|end| {
                    Self::later(axis, i128::from(ends[end]) * earlier.step(), by, (gaps[end], 0.0))
                })
            })
        });
        let [low, high] = later
            .chain(own)
            .fold([i64::MAX, i64::MIN], |all, ends| [all[0].min(ends[0]), all[1].max(ends[1])]);
        [low, if after.is_some_and(|after| after.2) { axis.end() } else { high }]
    }

    /// Why some text of a pattern may not be allowed. `test` refuses one text, and `allows` says whether all
    /// of a layout are sure to be allowed.
    pub(super) fn text_fault(
        &self,
        naming: &Naming,
        nesting: &Nesting,
        test: impl Fn(&str) -> Option<String>,
        allows: impl Fn(&[Stretch]) -> bool,
    ) -> Option<String> {
        let Self::Text { stencils, size, .. } = self else { return None };
        let mut text = Vec::new();
        for (population, stencil) in
            stencils.iter().enumerate().filter_map(|(it, stencil)| Some((it, stencil.as_ref()?)))
        {
            let is_proven = allows(&naming.stretches(stencil, population));
            let entities = nesting.placements[population].size;
            let varying = if stencil.is_personal() { entities } else { entities.min(1) };
            let is_few = varying.saturating_mul(*size) <= FEW_TEXTS;
            let sample = |all: u64| {
                (0..all).step_by(if is_few && !is_proven { 1 } else { all.saturating_sub(1).max(1) as usize })
            };
            let mut filled = Filled::default();
            for (index, random) in
                sample(varying).flat_map(|index| sample(*size).map(move |random| (index, random)))
            {
                let entity = Entity { population, index };
                text.clear();
                naming.write(stencil, &mut filled, (entity, nesting.number(entity)), random, &mut text);
                if let Some(fault) = test(&String::from_utf8_lossy(&text)) {
                    return Some(fault);
                }
            }
            if !is_proven && !is_few {
                let cause = "the source restricts these values, and there are too many texts to test each";
                return Some(format!("{cause}; without text, values that suit it are made"));
            }
        }
        None
    }
}
