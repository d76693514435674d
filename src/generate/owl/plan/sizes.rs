//! Shares the entities among the profiles, so that the averages that the user asked for (class depth, types
//! per entity) come out.

use super::profile::{Need, Profile};
use crate::OwlOptions;
use crate::generate::apportion::{apportion, sum};
use crate::generate::recipe::Sizes;

/// The steepest tilt, in powers of e for each level of depth or each type. At e^40, one level takes all
/// entities of the largest graph.
const STEEPEST: f64 = 40.0;

/// What the sizing steers: how deep types are, or how many there are.
#[derive(Clone, Copy)]
enum Figure {
    Depth,
    Types,
}

impl Figure {
    /// Its average over profiles of the given sizes.
    fn average(self, profiles: &[Profile], sizes: impl Iterator<Item = u64>) -> Option<f64> {
        let (mut sum, mut count) = (0.0, 0.0);
        for (profile, size) in profiles.iter().zip(sizes).filter(|(profile, _)| !profile.types.is_empty()) {
            let (part, whole) = self.of(profile);
            (sum, count) = (sum + part * size as f64, count + whole * size as f64);
        }
        (count > 0.0).then(|| sum / count)
    }

    fn of(self, profile: &Profile) -> (f64, f64) {
        let types = profile.types.len() as f64;
        match self {
            Self::Depth => (f64::from(profile.depths), types.max(1.0)),
            Self::Types => (types, 1.0),
        }
    }
}

/// The average depth of the types written.
pub(super) fn class_depth(profiles: &[Profile]) -> Option<f64> {
    Figure::Depth.average(profiles, profiles.iter().map(|profile| profile.typed))
}

/// The average number of types of a typed entity.
pub(super) fn types_per_entity(profiles: &[Profile]) -> Option<f64> {
    Figure::Types.average(profiles, profiles.iter().map(|profile| profile.typed))
}

/// Sets the ranges of the profiles. Returns whether that took leaving classes out, which `keeps_classes` forbids.
pub(super) fn assign(
    profiles: &mut [Profile],
    sizes: &Sizes,
    options: &OwlOptions,
    keeps_classes: bool,
) -> bool {
    let free = profiles.iter().zip(&sizes.fixed).filter(|(_, fixed)| fixed.is_none());
    let mut free = Vec::from_iter(free.map(|(profile, _)| profile.clone()));
    let is_thinned = share_out(&mut free, sizes.free, options, keeps_classes);
    let (mut free, mut start) = (free.into_iter().map(|profile| (profile.size, profile.typed)), 0);
    for (profile, fixed) in profiles.iter_mut().zip(&sizes.fixed) {
        let fixed = fixed.map(|size| (size, ((1.0 - options.untyped) * size as f64).round() as u64));
        (profile.size, profile.typed) = fixed.or_else(|| free.next()).unwrap_or_default();
        profile.start = start;
        start += profile.size;
    }
    is_thinned
}

/// The weights are tilted until the averages are those asked for.
fn share_out(profiles: &mut [Profile], entities: u64, options: &OwlOptions, keeps_classes: bool) -> bool {
    let typed = ((1.0 - options.untyped) * entities as f64).round() as u64;
    let mut sizing = Sizing::new(profiles, typed);
    let targets = [options.class_depth, Some(options.types_per_entity).filter(|&types| types > 1.0)];
    sizing.steer(targets);
    let mut is_thinned = false;
    if !keeps_classes && !sizing.meets(targets) {
        // In a small graph, one entity for each class can put an average out of reach.
        let mut free =
            Sizing { floors: [0; 2].map(|_| vec![0; profiles.len()]), ..Sizing::new(profiles, typed) };
        free.steer(targets);
        if free.meets(targets) {
            (sizing, is_thinned) = (free, true);
        }
    }
    let (typed, weights) = (sizing.sizes(), sizing.weights());
    let vital: Vec<u64> =
        typed.iter().zip(&sizing.floors[0]).map(|(&typed, &floor)| typed.max(floor)).collect();
    let sizes = apportion(entities, &weights, &[&typed, &vital, &sizing.capacities]);
    for (number, profile) in profiles.iter_mut().enumerate() {
        profile.size = sizes[number];
        profile.typed = if profile.types.is_empty() { 0 } else { typed[number] };
    }
    is_thinned
}

struct Sizing<'a> {
    profiles: &'a [Profile],
    entities: u64,
    floors: [Vec<u64>; 2],
    capacities: Vec<u64>,
    tilts: [f64; 2],
}

const FIGURES: [Figure; 2] = [Figure::Depth, Figure::Types];

impl<'a> Sizing<'a> {
    fn new(profiles: &'a [Profile], entities: u64) -> Self {
        let floor = |need| profiles.iter().map(|profile| u64::from(profile.need >= need)).collect::<Vec<_>>();
        let (vital, welcome) = (floor(Need::Vital), floor(Need::Welcome));
        // Where every class would take up much of the graph, the power law comes first.
        let welcome = if sum(&welcome) * 4 <= entities { welcome } else { vital.clone() };
        let capacities =
            profiles.iter().map(|profile| if profile.is_single { 1 } else { u64::MAX }).collect();
        Self { profiles, entities, floors: [vital, welcome], capacities, tilts: [0.0; 2] }
    }

    fn weights(&self) -> Vec<f64> {
        let tilt = |profile| {
            let figures = FIGURES.map(|figure| figure.of(profile));
            figures.iter().zip(self.tilts).map(|((part, whole), tilt)| tilt * part / whole).sum::<f64>()
        };
        let highest = self.profiles.iter().map(tilt).fold(f64::MIN, f64::max);
        self.profiles.iter().map(|profile| profile.weight * libm::exp(tilt(profile) - highest)).collect()
    }

    fn sizes(&self) -> Vec<u64> {
        apportion(self.entities, &self.weights(), &[&self.floors[0], &self.floors[1], &self.capacities])
    }

    /// How far a figure is above its target, as a share of the target.
    fn excess(&self, figure: Figure, target: f64) -> f64 {
        figure.average(self.profiles, self.sizes().into_iter()).map_or(0.0, |average| average / target - 1.0)
    }

    fn within(&self, targets: [Option<f64>; 2], tolerance: f64) -> bool {
        FIGURES
            .into_iter()
            .zip(targets)
            .all(|(figure, target)| target.is_none_or(|t| self.excess(figure, t).abs() <= tolerance))
    }

    fn meets(&self, targets: [Option<f64>; 2]) -> bool {
        self.within(targets, TOLERANCE)
    }

    fn steer(&mut self, targets: [Option<f64>; 2]) {
        const CLOSE: f64 = 0.0005;
        for _ in 0..if targets.contains(&None) { 1 } else { 8 } {
            for (figure, target) in targets.into_iter().enumerate() {
                let Some(target) = target else { continue };
                let (mut low, mut high) = (-STEEPEST, STEEPEST);
                for _ in 0..24 {
                    match self.excess(FIGURES[figure], target) {
                        excess if excess.abs() <= CLOSE => break,
                        excess if excess < 0.0 => low = self.tilts[figure],
                        _ => high = self.tilts[figure],
                    }
                    self.tilts[figure] = (low + high) / 2.0;
                }
            }
            if self.within(targets, 4.0 * CLOSE) {
                break;
            }
        }
    }
}

/// How far an achieved figure may be from the one asked for, as a share of it, without a warning.
pub(super) const TOLERANCE: f64 = 0.03;
