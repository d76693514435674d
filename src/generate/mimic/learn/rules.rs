//! Finds values that are equal, or in order, more often than chance would have it.
//!
//! It looks at a sample of the entities that have each attribute, and at a few of their neighbours, so its cost
//! does not grow with hubs, and little with the graph.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use shards::{Rng, hash};
use twox_hash::XxHash3_64;

use super::release::Release;
use crate::examine::stats::Resource;
use crate::generate::mimic::rules::{Between, DAY, Equal, MAX_RULES, Ordered, Rules, Scale, Step};
use crate::generate::mimic::summary::{Attribute, AttributeId};
use crate::read::Dataset;

/// About how many triples of each attribute are looked at.
const SAMPLE: u64 = 1024;
/// The most values of an entity, and the most neighbours by one step, that are looked at.
const MAX_VALUES: usize = 48;
const MAX_NEIGHBOURS: usize = 8;
/// The most pairs of ordered attributes that are followed, and the most values for each.
const MAX_PAIRS: usize = 4096;
const MAX_GAPS: usize = 512;
/// The fewest cases from which a rule is drawn.
const MIN_EQUAL: f64 = 5.0;
const MIN_ORDERED: usize = 16;
/// Gaps are kept at the borders of this many equal shares.
const QUANTILES: usize = 16;

#[derive(Clone, Copy)]
struct Seen {
    attribute: AttributeId,
    /// A hash of the lexical form.
    text: u64,
    magnitude: Option<f64>,
}

struct Sample {
    /// In random order.
    entities: Vec<Resource>,
    /// By entity, for the sample and its neighbours. Each list is sorted by attribute.
    values: FxHashMap<Resource, Vec<Seen>>,
    /// Sorted.
    neighbours: Vec<(Resource, Step, Resource)>,
    /// By attribute: the values of the sample.
    all: Vec<Vec<Seen>>,
}

pub(super) fn learn(dataset: &Dataset, release: &Release, attributes: &[Attribute]) -> Rules {
    let sample = Sample::new(dataset, release, attributes);
    Rules { equal: equal(&sample, attributes), ordered: ordered(&sample, attributes) }
}

impl Sample {
    fn new(dataset: &Dataset, release: &Release, attributes: &[Attribute]) -> Self {
        let uses: Vec<u64> = attributes.iter().map(Attribute::uses).collect();
        let mut has_values = vec![false; release.classes.len()];
        let mut is_drawn = has_values.clone();
        for &(subject, attribute) in &release.values {
            has_values[subject] = true;
            is_drawn[subject] |= hash(0, subject.0.into()) % uses[attribute] < SAMPLE;
        }
        let mut neighbours = Vec::new();
        for edge in release.indexed.topology.edges().filter(|edge| edge.subject != edge.object) {
            for (from, forwards, to) in
                [(edge.subject, true, edge.object), (edge.object, false, edge.subject)]
            {
                if is_drawn[from] && has_values[to] {
                    neighbours.push((
                        from,
                        Step { predicate: release.predicates[edge.predicate], forwards },
                        to,
                    ));
                }
            }
        }
        neighbours.sort_unstable();
        let steps = neighbours.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
        let neighbours: Vec<_> = steps.flat_map(|all| all.iter().take(MAX_NEIGHBOURS).copied()).collect();

        let mut is_needed = is_drawn.clone();
        neighbours.iter().for_each(|&(_, _, to)| is_needed[to] = true);
        let scales: Vec<_> = attributes.iter().map(Scale::of).collect();
        let (mut values, mut all) = (FxHashMap::default(), vec![Vec::new(); attributes.len()]);
        let mut end = 0;
        for own in release.values.chunk_by(|a, b| a.0 == b.0) {
            let (subject, terms) = (own[0].0, &release.indexed.values[end..]);
            end += own.len();
            if !is_needed[subject] {
                continue;
            }
            let see = |(&(_, attribute), &(_, _, term)): (&(_, AttributeId), &(_, _, _))| {
                let text = dataset.literal(term)?.value();
                let magnitude = scales[attribute].and_then(|scale| magnitude(scale, text));
                Some(Seen { attribute, text: XxHash3_64::oneshot(text.as_bytes()), magnitude })
            };
            let mut seen: Vec<Seen> = own.iter().zip(terms).take(MAX_VALUES).filter_map(see).collect();
            seen.sort_by_key(|seen| seen.attribute);
            if is_drawn[subject] {
                seen.iter().for_each(|seen| all[seen.attribute].push(*seen));
            }
            values.insert(subject, seen);
        }
        let mut entities: Vec<_> = release.indexed.resources().filter(|&entity| is_drawn[entity]).collect();
        Rng::new(0, 0).shuffle(&mut entities);
        Self { entities, values, neighbours, all }
    }

    /// Visits each entity's values, with its own again and with those of its neighbours by each step.
    fn visit(&self, mut visit: impl FnMut(&[Seen], Option<Step>, &[Seen])) {
        let mut others = Vec::new();
        for entity in &self.entities {
            let own = &self.values[entity];
            visit(own, None, own);
            let from = &self.neighbours[self.neighbours.partition_point(|edge| edge.0 < *entity)..];
            let steps = from.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
            for edges in steps.take_while(|edges| edges[0].0 == *entity) {
                others.clear();
                edges.iter().for_each(|edge| others.extend_from_slice(&self.values[&edge.2]));
                visit(own, Some(edges[0].1), &others);
            }
        }
    }

    /// How many cases in the graph `count` cases in the sample stand for.
    fn weight(&self, attributes: &[Attribute], between: Between, count: f64) -> u64 {
        (count * attributes[between.own].uses() as f64 / self.all[between.own].len() as f64) as u64
    }
}

/// With a time of day in UTC.
fn magnitude(scale: Scale, text: &str) -> Option<f64> {
    let (local, rest) = scale.read(text)?;
    let zone = rest.find(['+', '-']).filter(|_| scale == Scale::DateTime).and_then(|at| {
        let (hours, minutes) = rest[at + 1..].split_once(':')?;
        let seconds =
            f64::from(hours.parse::<u8>().ok()?) * 3600.0 + f64::from(minutes.parse::<u8>().ok()?) * 60.0;
        Some(if rest[at..].starts_with('-') { -seconds } else { seconds })
    });
    Some(local - zone.unwrap_or(0.0))
}

fn by_attribute(values: &[Seen]) -> impl Iterator<Item = &[Seen]> {
    values.chunk_by(|a, b| a.attribute == b.attribute)
}

/// Of a rule and its reverse, keeps the one that more values follow: a paper takes its year from its volume.
fn one_way<T>(found: BTreeMap<Between, (u64, T)>) -> Vec<(u64, T)> {
    let weights: BTreeMap<_, _> = found.iter().map(|(&between, found)| (between, found.0)).collect();
    let is_kept = |between: Between, weight: u64| {
        let reversed = between.reversed();
        weights.get(&reversed).is_none_or(|&other| (weight, between) >= (other, reversed))
    };
    found.into_iter().filter(|(between, found)| is_kept(*between, found.0)).map(|(_, found)| found).collect()
}

fn equal(sample: &Sample, attributes: &[Attribute]) -> Vec<Equal> {
    let mut matches = FxHashMap::<Between, f64>::default();
    let mut met = Vec::new();
    sample.visit(|own, step, others| {
        for value in own {
            met.clear();
            for other in others.iter().filter(|other| other.text == value.text) {
                if (step.is_some() || other.attribute != value.attribute) && !met.contains(&other.attribute) {
                    met.push(other.attribute);
                    *matches
                        .entry(Between { own: value.attribute, step, other: other.attribute })
                        .or_default() += 1.0;
                }
            }
        }
    });
    // What holds in each of many languages may have few cases in any one, so they count together.
    let family = |Between { own, step, other }| {
        let (own, other): (&Attribute, &Attribute) = (&attributes[own], &attributes[other]);
        (own.predicate, step, other.predicate, own.tag == other.tag)
    };
    let mut families = FxHashMap::<_, f64>::default();
    matches.iter().for_each(|(&between, count)| *families.entry(family(between)).or_default() += count);
    let fewest = |between| {
        let family = family(between);
        if family.3 && families[&family] >= 4.0 * MIN_EQUAL { 2.0 } else { MIN_EQUAL }
    };
    // For each candidate: the other attribute, its chance, the values that could match, and those expected to.
    let mut candidates = FxHashMap::<_, Vec<(AttributeId, f64, f64, f64)>>::default();
    let mut chances = FxHashMap::default();
    for (&Between { own, step, other }, _) in
        matches.iter().filter(|(between, count)| **count >= fewest(**between))
    {
        // Made-up texts of two attributes never meet by chance, so those that did in the source need a rule.
        let by_chance = own == other || !attributes[own].is_text() && !attributes[other].is_text();
        let of_pair =
            || if by_chance { chance(&sample.all[own], &sample.all[other], own == other) } else { 0.0 };
        let chance = *chances.entry((own, other)).or_insert_with(of_pair);
        candidates.entry((own, step)).or_default().push((other, chance, 0.0, 0.0));
    }
    sample.visit(|own, step, others| {
        for values in by_attribute(own) {
            for (other, chance, possible, expected) in
                candidates.get_mut(&(values[0].attribute, step)).into_iter().flatten()
            {
                let count = others.iter().filter(|seen| seen.attribute == *other).count();
                let here = values.len().min(count) as f64;
                *possible += here;
                *expected += here.min(values.len() as f64 * (1.0 - libm::pow(1.0 - *chance, count as f64)));
            }
        }
    });
    let mut found = BTreeMap::new();
    for ((own, step), candidates) in candidates {
        for (other, _, possible, expected) in candidates {
            let between = Between { own, step, other };
            let surplus = matches[&between].min(possible) - expected;
            let deviation = (expected * (1.0 - expected / possible)).max(0.0).sqrt();
            let confidence = (100.0 * surplus / (possible - expected)).round() / 100.0;
            if surplus >= fewest(between).max(4.0 * deviation) && confidence > 0.0 {
                let weight = sample.weight(attributes, between, surplus);
                found.insert(between, (weight, Equal { between, confidence }));
            }
        }
    }
    let mut found = one_way(found);
    found.sort_by_key(|found| Reverse(found.0));
    found.into_iter().take(MAX_RULES).map(|found| found.1).collect()
}

/// The probability that a value drawn from each has one text.
fn chance(own: &[Seen], other: &[Seen], is_one_list: bool) -> f64 {
    let mut counts = FxHashMap::<u64, u64>::default();
    other.iter().for_each(|seen| *counts.entry(seen.text).or_default() += 1);
    let pairs: u64 = own.iter().filter_map(|seen| counts.get(&seen.text)).sum();
    let selves = if is_one_list { own.len() as u64 } else { 0 };
    (pairs - selves) as f64 / (own.len() as u64 * other.len() as u64 - selves).max(1) as f64
}

fn ordered(sample: &Sample, attributes: &[Attribute]) -> Vec<Ordered> {
    let scales: Vec<_> = attributes.iter().map(Scale::of).collect();
    let is_time = |attribute: AttributeId| scales[attribute].map(Scale::is_time);
    // The cases in the sample, and the gaps of the first of them.
    let mut pairs = FxHashMap::<Between, (f64, Vec<f64>)>::default();
    let mut firsts = Vec::new();
    sample.visit(|own, step, others| {
        firsts.clear();
        for other in others.iter().filter(|other| other.magnitude.is_some()) {
            if firsts.iter().all(|first: &Seen| first.attribute != other.attribute) {
                firsts.push(*other);
            }
        }
        for value in by_attribute(own).map(|values| values[0]).filter(|value| value.magnitude.is_some()) {
            for other in firsts.iter().filter(|other| is_time(other.attribute) == is_time(value.attribute)) {
                let between = Between { own: value.attribute, step, other: other.attribute };
                let is_new = step.is_some() || between.own > between.other;
                if is_new && (pairs.len() < MAX_PAIRS || pairs.contains_key(&between)) {
                    let (cases, gaps) = pairs.entry(between).or_default();
                    *cases += 1.0;
                    let gap = value.magnitude.zip(other.magnitude).map(|(own, other)| own - other);
                    gaps.extend(gap.filter(|_| gaps.len() < MAX_GAPS));
                }
            }
        }
    });
    let magnitudes = |all: &Vec<Seen>| sorted(all.iter().filter_map(|seen| seen.magnitude).collect());
    let magnitudes: Vec<Vec<f64>> = sample.all.iter().map(magnitudes).collect();
    let mut found = BTreeMap::new();
    for (between, (cases, gaps)) in pairs.into_iter().filter(|(_, pair)| pair.1.len() >= MIN_ORDERED) {
        let (own, other) = (&magnitudes[between.own], &magnitudes[between.other]);
        if own.is_empty() || other.is_empty() {
            continue;
        }
        let mut rng = Rng::new(0, 0);
        let by_chance = (0..MAX_GAPS).map(|_| own[rng.index(own.len())] - other[rng.index(other.len())]);
        let (gaps, by_chance) = (sorted(gaps), sorted(by_chance.collect()));
        let Some(spread) = dependence(&gaps, &by_chance) else { continue };
        let units: &[f64] = match is_time(between.own) {
            Some(true) => &[DAY, 3600.0, 300.0, 60.0, 1.0],
            _ => &[1.0, 0.1, 0.01, 0.001, 0.0001, 0.00001, 0.000001],
        };
        let divides = |unit: &f64| {
            gaps.iter().all(|gap| (gap - unit * (gap / unit).round()).abs() <= 1e-6 * gap.abs().min(*unit))
        };
        // Gaps that the finest unit would round away give no rule.
        let finest =
            Some(units[units.len() - 1]).filter(|unit| gaps[gaps.len() - 1] - gaps[0] > 1000.0 * unit);
        let Some(unit) = units.iter().copied().find(divides).or(finest) else { continue };
        let mut rule = Ordered {
            between,
            gaps: (0..=QUANTILES).map(|n| gaps[n * (gaps.len() - 1) / QUANTILES]).collect(),
            unit,
        };
        // An attribute that many classes share takes its values from one that is more particular.
        if between.step.is_none() && attributes[between.own].uses() < attributes[between.other].uses() {
            rule.between = between.reversed();
            rule.gaps = rule.gaps.iter().rev().map(|gap| 0.0 - gap).collect();
        }
        found.insert(between, (sample.weight(attributes, between, cases), (spread, rule)));
    }
    let mut found: Vec<_> = one_way(found).into_iter().map(|found| found.1).collect();
    let rank = |rule: &Ordered| (rule.between.step.is_some(), !rule.is_certain());
    found.sort_by(|a, b| rank(&a.1).cmp(&rank(&b.1)).then(a.0.total_cmp(&b.0)));
    found.into_iter().take(MAX_RULES).map(|found| found.1).collect()
}

fn sorted(mut numbers: Vec<f64>) -> Vec<f64> {
    numbers.sort_unstable_by(f64::total_cmp);
    numbers
}

/// The spread of the gaps over that of gaps by chance, if the two differ in spread or in sign. Both are sorted.
fn dependence(gaps: &[f64], by_chance: &[f64]) -> Option<f64> {
    let spread = |all: &[f64]| all[all.len() * 3 / 4] - all[all.len() / 4];
    let signs = |all: &[f64]| {
        [all.partition_point(|&gap| gap < 0.0), all.len() - all.partition_point(|&gap| gap <= 0.0)]
            .map(|count| count as f64 / all.len() as f64)
    };
    let cases = gaps.len() as f64;
    let differs = |(share, chance): (f64, f64)| {
        (share - chance).abs() > (2.0 / cases.sqrt()).max(0.15) || share == 0.0 && chance * cases >= 4.0
    };
    let ratio = spread(gaps) / spread(by_chance).max(f64::MIN_POSITIVE);
    let is_close = spread(gaps) < 0.3 * spread(by_chance);
    (is_close || signs(gaps).into_iter().zip(signs(by_chance)).any(differs)).then_some(ratio)
}
