//! Forecasts the figures of the next release, so that a graph continues the trend and does not only copy the
//! newest.

use crate::examine::stats::Figures;

/// A release counts this much of the one after it. Less follows a change of trend sooner, and noise too.
const RECENCY: f64 = 0.5;

/// A forecast moves a figure by at most this share of its newest value, so that one odd release does little
/// harm.
const MAX_STEP: f64 = 0.1;

/// With no evidence, a hub's degree grows as the square root of the size, as under preferential attachment.
const PRIOR_HUB_GROWTH: f64 = 0.5;

/// Releases of half and of full size weigh about as much as the prior does.
const PRIOR_WEIGHT: f64 = 0.1;

/// At 1 a hub would be linked to a fixed share of all entities, and the draw of its layer would divide by zero.
pub(super) const MAX_HUB_GROWTH: f64 = 0.9;

/// The figures expected of the next release. None depends on its size.
#[derive(Clone, Copy, Debug)]
pub(super) struct Forecast {
    /// Edges for each entity, over those of the newest release.
    pub(super) edge_growth: f64,
    /// For each entity.
    pub(super) node_triangles: f64,
    /// For each entity.
    pub(super) edge_triangles: f64,
    pub(super) structuredness: f64,
    /// How far that is from the newest release's.
    pub(super) structuredness_step: f64,
    /// The greatest degree grows as the number of entities to this power.
    pub(super) hub_growth: f64,
}

impl Forecast {
    /// `releases` is oldest first, and is not empty.
    pub(super) fn new(releases: &[Figures]) -> Self {
        let follow = |figure: &dyn Fn(&Figures) -> f64| {
            let series: Vec<f64> = releases.iter().map(figure).collect();
            (series[series.len() - 1], next(&series))
        };
        let per_entity = |count: fn(&Figures) -> u64| {
            follow(&|release| count(release) as f64 / release.resources.max(1) as f64)
        };
        let (edges, next_edges) = per_entity(|release| release.edges);
        let (structuredness, next_structuredness) = follow(&|release| release.structuredness);
        Self {
            edge_growth: if edges > 0.0 { next_edges / edges } else { 1.0 },
            node_triangles: per_entity(|release| release.node_triangles).1,
            edge_triangles: per_entity(|release| release.edge_triangles).1,
            structuredness: next_structuredness.min(1.0),
            structuredness_step: (next_structuredness - structuredness).abs(),
            hub_growth: hub_growth(releases),
        }
    }
}

/// Weights from the newest back.
fn weights() -> impl Iterator<Item = f64> {
    std::iter::successors(Some(1.0), |weight| Some(weight * RECENCY))
}

/// The last value plus the weighted mean step, damped as far as the steps disagree in direction.
fn next(series: &[f64]) -> f64 {
    let last = series[series.len() - 1];
    let (mut signed, mut absolute, mut total) = (0.0, 0.0, 0.0);
    for (pair, weight) in series.windows(2).rev().zip(weights()) {
        signed += weight * (pair[1] - pair[0]);
        absolute += weight * (pair[1] - pair[0]).abs();
        total += weight;
    }
    if absolute == 0.0 {
        return last;
    }
    let agreement = signed / absolute;
    // The weights of an endless series sum to this, so a short one is trusted less.
    let full = 1.0 / (1.0 - RECENCY);
    last + (signed / full.max(total) * agreement * agreement).clamp(-MAX_STEP * last, MAX_STEP * last)
}

/// The slope of the greatest degree against the size, on log scales, drawn towards the prior.
fn hub_growth(releases: &[Figures]) -> f64 {
    let point = |release: &Figures| {
        let degree = release.max_in.max(release.max_out).max(1);
        (libm::log(release.resources.max(1) as f64), libm::log(degree as f64))
    };
    let points: Vec<_> = releases.iter().rev().map(point).zip(weights()).collect();
    let sum = |term: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|&((x, y), weight)| weight * term(x, y)).sum::<f64>()
    };
    let total = sum(&|_, _| 1.0);
    let (mean_x, mean_y) = (sum(&|x, _| x) / total, sum(&|_, y| y) / total);
    let covariance = sum(&|x, y| (x - mean_x) * (y - mean_y));
    let variance = sum(&|x, _| (x - mean_x) * (x - mean_x));
    ((covariance + PRIOR_WEIGHT * PRIOR_HUB_GROWTH) / (variance + PRIOR_WEIGHT)).clamp(0.0, MAX_HUB_GROWTH)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steady_series_goes_on_and_a_wavering_one_stays() {
        assert_eq!(next(&[7.0]), 7.0);
        assert!((next(&[100.0, 102.0, 104.0, 106.0, 108.0, 110.0]) - 112.0).abs() < 0.1);
        assert!((next(&[100.0, 104.0, 100.0, 104.0, 100.0, 104.0]) - 104.0).abs() < 0.2);
        assert_eq!(next(&[1.0, 100.0]), 110.0);
    }

    #[test]
    fn recent_steps_count_for_more() {
        assert!(next(&[100.0, 90.0, 100.0]) > 100.0);
        assert!(next(&[100.0, 110.0, 100.0]) < 100.0);
    }

    #[test]
    fn hub_growth_follows_the_releases() {
        let growth = |degrees: [u64; 3]| {
            let release = |(resources, max_in)| Figures { resources, max_in, ..Figures::default() };
            hub_growth(&[100, 1000, 10_000].into_iter().zip(degrees).map(release).collect::<Vec<_>>())
        };
        assert!(growth([40, 40, 40]) < 0.02);
        assert!((growth([10, 50, 250]) - 0.7).abs() < 0.01);
        assert_eq!(hub_growth(&[Figures::default()]), PRIOR_HUB_GROWTH);
    }
}
