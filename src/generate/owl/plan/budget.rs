//! Splits the triples between edges and literals, then among relations, then among lanes.

use super::draft::LaneDraft;
use super::relation::{RelationId, Relations};
use crate::generate::apportion::{apportion, sum};

/// Chosen by hand, so that edges stay the larger part of a graph.
const DEFAULT_LITERAL_SHARE: f64 = 0.3;
/// Unless its share is set, a relation gets at most this many triples for each entity at its larger end.
/// Chosen by hand: it keeps a relation between two small classes from joining nearly every pair.
const NATURAL_DEGREE: u64 = 24;

/// Bounds on a share, in order of priority: one triple, so that it is used; no isolated entity; what
/// restrictions call for; a natural density; and the capacity.
type Tiers = [u64; 5];
const NATURAL: usize = 3;
const CAPACITY: usize = 4;

/// What there is to split.
#[derive(Clone, Copy)]
pub(super) struct Totals {
    /// All triples, of which the literal share is a share.
    pub(super) total: u64,
    /// Those that are not types.
    pub(super) statements: u64,
    pub(super) literal_share: Option<f64>,
    /// Whether to fall short rather than go past a natural density, or past the literal share.
    pub(super) stays_sparse: bool,
}

impl Totals {
    fn wanted_literals(self) -> u64 {
        let share = self.literal_share.unwrap_or(DEFAULT_LITERAL_SHARE);
        ((share * self.total as f64).round() as u64).min(self.statements)
    }

    /// Whether literals have taken up triples that were asked of edges.
    pub(super) fn has_excess_literals(self, literals: u64) -> bool {
        self.literal_share.is_some() && literals > self.wanted_literals()
    }
}

fn split(total: u64, weights: &[f64], tiers: &[Tiers]) -> Vec<u64> {
    let columns: [Vec<u64>; 5] = std::array::from_fn(|tier| tiers.iter().map(|tiers| tiers[tier]).collect());
    apportion(total, weights, &columns.each_ref().map(Vec::as_slice))
}

fn add(all: impl Iterator<Item = Tiers>) -> Tiers {
    all.fold([0; 5], |sum, tiers| std::array::from_fn(|tier| sum[tier].saturating_add(tiers[tier])))
}

/// Makes each tier at least the one before and at most the capacity.
fn ordered(mut tiers: Tiers) -> Tiers {
    for tier in 0..CAPACITY {
        tiers[tier] = tiers[tier].max(tiers[tier.saturating_sub(1)]).min(tiers[CAPACITY]);
    }
    tiers
}

fn of_draft(draft: &LaneDraft) -> Tiers {
    ordered([0, draft.cover, draft.required, draft.natural, draft.capacity])
}

pub(super) fn capacity(drafts: &[LaneDraft]) -> u64 {
    drafts.iter().fold(0, |sum, draft| sum.saturating_add(draft.capacity))
}

pub(super) struct Budget<'a> {
    relations: &'a Relations,
    tiers: Vec<Tiers>,
    /// For each relation, how many entities can be at each end.
    ends: &'a [[u64; 2]],
}

impl<'a> Budget<'a> {
    pub(super) fn new(relations: &'a Relations, drafts: &[Vec<LaneDraft>], ends: &'a [[u64; 2]]) -> Self {
        let mut budget = Self {
            relations,
            tiers: drafts.iter().map(|drafts| add(drafts.iter().map(of_draft))).collect(),
            ends,
        };
        relations.iter().for_each(|(id, _)| budget.finish(id));
        budget
    }

    /// Counts on a relation getting as many links as it needs.
    pub(super) fn open(&mut self, id: RelationId) {
        let [subjects, objects] = self.ends[id.0];
        let tiers = &mut self.tiers[id.0];
        tiers[CAPACITY] = tiers[CAPACITY].max(subjects.saturating_mul(objects));
        tiers[NATURAL] = tiers[CAPACITY];
        self.finish(id);
    }

    fn finish(&mut self, id: RelationId) {
        let (relation, tiers, [subjects, objects]) =
            (&self.relations[id], &mut self.tiers[id.0], self.ends[id.0]);
        tiers[0] = 1;
        if relation.is_pinned {
            tiers[NATURAL] = tiers[CAPACITY];
        } else if !relation.is_data {
            let sparse = subjects
                .max(objects)
                .saturating_mul(NATURAL_DEGREE)
                .min(subjects.saturating_mul(objects).div_ceil(3));
            tiers[NATURAL] = tiers[NATURAL].min(sparse);
        }
        *tiers = ordered(*tiers);
    }

    /// Each relation's triples.
    pub(super) fn by_relation(&self, totals: Totals) -> Vec<u64> {
        let groups = [false, true].map(|is_data| {
            let members: Vec<_> =
                self.relations.iter().filter(|(_, relation)| relation.is_data == is_data).collect();
            let mut tiers: Vec<Tiers> = members.iter().map(|(id, _)| self.tiers[id.0]).collect();
            if totals.stays_sparse && !(is_data && totals.literal_share.is_some()) {
                tiers.iter_mut().for_each(|tiers| tiers[CAPACITY] = tiers[NATURAL]);
            }
            (members, tiers)
        });
        let totals = by_group(totals, groups.each_ref().map(|(_, tiers)| add(tiers.iter().copied())));
        let mut shares = vec![0; self.tiers.len()];
        for ((members, tiers), total) in groups.iter().zip(totals) {
            let weights: Vec<f64> = members.iter().map(|(_, relation)| relation.weight).collect();
            members
                .iter()
                .zip(split(total, &weights, tiers))
                .for_each(|((id, _), share)| shares[id.0] = share);
        }
        shares
    }
}

/// The triples of edges and of literals.
fn by_group(totals: Totals, [edges, literals]: [Tiers; 2]) -> Vec<u64> {
    let wanted = totals.wanted_literals();
    let rest = totals.statements - wanted;
    if totals.literal_share.is_none() {
        return split(totals.statements, &[rest as f64, wanted as f64], &[edges, literals]);
    }
    let (capacities, asked) = ([edges[CAPACITY], literals[CAPACITY]], [rest, wanted]);
    let spill = if totals.stays_sparse { [capacities[0], capacities[1].min(wanted)] } else { capacities };
    apportion(totals.statements, &[1.0; 2], &[&asked, &spill])
}

/// Each lane's triples.
pub(super) fn by_lane(triples: u64, drafts: &[LaneDraft]) -> Vec<u64> {
    let weights: Vec<f64> = drafts.iter().map(|draft| draft.weight).collect();
    let shares = split(triples, &weights, &drafts.iter().map(of_draft).collect::<Vec<_>>());
    debug_assert_eq!(sum(&shares), triples);
    shares
}
