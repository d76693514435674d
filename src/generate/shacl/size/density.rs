//! How many copies of a template have a slot, and how many values they have for it.
//!
//! These are quotas and not chances, so the number of triples is known before any is made.

use rustc_hash::FxHashSet;

use super::Sizes;
use super::costs::unusable;
use crate::generate::shacl::catalogue::{Catalogue, TemplateId};
use crate::generate::shacl::solve::{Choice, Slot};

/// Even odds, for want of anything in the shapes that says more.
const USUAL_OPTIONAL: f64 = 0.5;
/// The share of entities with some number of values that have one more, where more are natural. Chosen by
/// hand; it gives two values on average.
const USUAL_MORE: f64 = 0.5;
/// The most values in a slot beyond those that are required.
const MAX_EXTRA: u64 = 1000;

#[derive(Clone, Copy, Debug)]
pub(in crate::generate::shacl) struct Density {
    pub optional: f64,
    /// As [`USUAL_MORE`], where more values are natural and where they are merely allowed.
    more: [f64; 2],
}

impl Density {
    pub fn usual(optional: Option<f64>) -> Self {
        Self::at(1.0, optional)
    }

    /// From 0 to 1 the usual density is reached, by 2 every optional property, and by 3 every value that fits.
    fn at(level: f64, optional: Option<f64>) -> Self {
        let [usual, full, crowded] = [0.0, 1.0, 2.0].map(|start| (level - start).clamp(0.0, 1.0));
        Self {
            optional: optional.unwrap_or(USUAL_OPTIONAL * usual + (1.0 - USUAL_OPTIONAL) * full),
            more: [USUAL_MORE * usual + (1.0 - USUAL_MORE) * crowded, crowded],
        }
    }
}

/// The numbers of values that the copies of a template have in one slot.
#[derive(Clone, Copy, Debug)]
pub(in crate::generate::shacl) struct Quota {
    pub least: u64,
    /// How many copies have values.
    pub present: u64,
    extra: u64,
    more: f64,
    /// What is added before rounding down, so that small quotas are right on average.
    dither: f64,
}

impl Quota {
    /// How many copies have more than `least` values, how many have more than one more, and so on.
    pub fn tiers(self) -> impl Iterator<Item = u64> {
        let shares = std::iter::successors(Some(self.present as f64 * self.more), move |share| {
            Some(share * self.more)
        });
        let tiers = shares.map(move |share| ((share + self.dither) as u64).min(self.present));
        tiers.take(self.extra as usize).take_while(|&copies| copies > 0)
    }

    fn values(self) -> u64 {
        self.tiers().fold(self.present.saturating_mul(self.least), u64::saturating_add)
    }
}

impl Sizes {
    /// The most values that a slot can take from one of its choices, if that is enough.
    pub fn capacity(
        &self,
        catalogue: &Catalogue,
        id: TemplateId,
        slot: &Slot,
        choice: &Choice,
    ) -> Option<u64> {
        let most = u64::from(slot.values.most);
        let &Choice::Pool(formula) = choice else { return Some(most) };
        let pool = catalogue.pool(formula);
        let usable = self.pools[pool.index()].saturating_sub(unusable(catalogue, id, &slot.values, pool));
        Some(usable.min(most)).filter(|&usable| usable >= slot.values.least.into())
    }

    /// None if the slot has no pool to draw from.
    pub fn quota(&self, catalogue: &Catalogue, id: TemplateId, place: usize) -> Option<Quota> {
        let slot = &catalogue[id].slots[place];
        let choices = &slot.values.choices;
        let most = choices.iter().filter_map(|choice| self.capacity(catalogue, id, slot, choice)).min()?;
        let (copies, least) = (self.copies(id), u64::from(slot.values.least));
        if slot.ruled.is_some() {
            return Some(Quota { least, present: copies, extra: 0, more: 0.0, dither: 0.0 });
        }
        let place = slot.habit.partner.unwrap_or(place);
        let dither = (shards::hash(id.index() as u64, place as u64) >> 11) as f64 / (1u64 << 53) as f64;
        let Density { optional, more } = self.density;
        let optional = optional * slot.habit.weight.unwrap_or(1.0);
        let present = match slot.optional {
            true => ((copies as f64 * optional + dither) as u64)
                .clamp(self.firsts[id.index()][place].into(), copies),
            false => copies,
        };
        // The first copy is the root of its tree.
        let present = present.min(copies.saturating_sub((slot.habit.is_tree && slot.optional).into()));
        Some(Quota {
            least,
            present,
            extra: if slot.habit.is_tree || slot.habit.is_single { 0 } else { (most - least).min(MAX_EXTRA) },
            more: more[usize::from(!slot.habit.is_plural)],
            dither,
        })
    }

    /// The triples in all copies of a template.
    pub fn triples_of(&self, catalogue: &Catalogue, id: TemplateId) -> u64 {
        let slots = catalogue[id].slots.iter().enumerate().filter_map(|(place, slot)| {
            let values = match &slot.ruled {
                _ if slot.is_incoming() => 0,
                Some(ruled) => (self.copies(id) as f64 * self.rates[ruled.rule.binding]).round() as u64,
                None => self.quota(catalogue, id, place)?.values(),
            };
            Some(values.saturating_mul(slot.holders.len() as u64))
        });
        slots.fold(self.copies(id).saturating_mul(catalogue[id].edges.len() as u64), u64::saturating_add)
    }

    pub(super) fn count_triples(&self, catalogue: &Catalogue) -> u64 {
        let planned = self.live().map(|(id, _)| self.triples_of(catalogue, id)).fold(0, u64::saturating_add);
        planned - (planned as f64 * (1.0 - self.written)) as u64
    }

    /// Every optional property of a family gets used, however few the copies.
    pub(super) fn mark_firsts(&mut self, catalogue: &Catalogue) {
        let (mut seen, mut firsts) = (FxHashSet::default(), vec![Vec::new(); self.copies.len()]);
        for (id, _) in self.live() {
            let is_first = |slot: &Slot| {
                catalogue.fault(id).is_none() && seen.insert((catalogue.family(id), slot.holders[0]))
            };
            firsts[id.index()] = catalogue[id].slots.iter().map(is_first).collect();
        }
        self.firsts = firsts;
    }

    /// Finds the density at which the triples come nearest to `wanted`.
    pub(super) fn tune(&mut self, catalogue: &Catalogue, optional: Option<f64>, wanted: u64) {
        let (mut low, mut high) = if self.triples > wanted { (0.0, 1.0) } else { (1.0, 3.0) };
        let mut best = (self.triples, self.density);
        for round in 0..40 {
            // The ends are tried last, as the highest is slow to count.
            let level = match round {
                38 => low,
                39 => high,
                _ => f64::midpoint(low, high),
            };
            self.density = Density::at(level, optional);
            let triples = self.count_triples(catalogue);
            if triples.abs_diff(wanted) < best.0.abs_diff(wanted) {
                best = (triples, self.density);
            }
            if best.0.abs_diff(wanted) <= wanted / 2000 {
                break;
            }
            *(if triples < wanted { &mut low } else { &mut high }) = level;
        }
        (self.triples, self.density) = best;
    }
}
