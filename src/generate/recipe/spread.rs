//! Distributions over whole numbers, as a recipe writes them: `3`, `2..4`, `1..50 normal(10, 3)` or
//! `1..500 power(2)`.

use std::sync::Arc;

use crate::generate::skew::scale;

/// The steps in which a curve is followed. Within one, all numbers are equally likely.
const BINS: i64 = 1024;
/// The standard deviations beyond which a normal distribution is taken to be nothing.
const REACH: f64 = 6.0;
const MAX_EXPONENT: f64 = 16.0;

/// A distribution's text, taken apart.
pub(super) struct Notation<'a> {
    pub(super) ends: [&'a str; 2],
    curve: Option<(&'a str, Vec<&'a str>)>,
}

impl<'a> Notation<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let called = text.trim().strip_suffix(')').and_then(|text| {
            let (front, arguments) = text.split_once('(')?;
            let (ends, name) = front.trim_end().rsplit_once(' ').unwrap_or(("", front));
            Some((ends, (name, arguments.split(',').map(str::trim).collect())))
        });
        let (ends, curve) = called.map_or((text, None), |(ends, curve)| (ends, Some(curve)));
        let (low, high) = ends.split_once("..").unwrap_or((ends, ends));
        Self { ends: [low.trim(), high.trim()], curve }
    }
}

#[derive(Clone, Copy, Debug)]
struct Bin {
    start: i64,
    width: u64,
    /// The chance of all bins before it, as a fraction of 2^64.
    before: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Spread {
    pub(crate) low: i64,
    pub(crate) high: i64,
    pub(crate) mean: f64,
    pub(crate) text: String,
    bins: Arc<[Bin]>,
}

impl Spread {
    pub(crate) fn fixed(number: i64) -> Self {
        Self::of(number.to_string(), &[number, number + 1], |_| 1.0)
    }

    /// A spread of counts, none above `most`.
    pub(super) fn counts(text: &str, most: u64) -> Result<Self, String> {
        let notation = Notation::new(text);
        let end = |end: &str| match end.replace('_', "").parse::<u64>() {
            Ok(number) if number <= most => Ok(number as i64),
            Ok(number) => Err(format!("{number} is past the limit of {most}")),
            Err(_) => Err(format!(
                "{text:?} is no count; write one like 3, \"2..4\", \"1..50 normal(10, 3)\" or \"1..500 power(2)\""
            )),
        };
        Self::new(text, [end(notation.ends[0])?, end(notation.ends[1])?], 1.0, |mean| mean.parse().ok())
    }

    /// `unit` steps make one of the units in which a deviation is given, and `point` reads a mean, in steps.
    pub(super) fn new(
        text: &str,
        [low, high]: [i64; 2],
        unit: f64,
        point: impl Fn(&str) -> Option<f64>,
    ) -> Result<Self, String> {
        if low > high {
            return Err(format!("the range {text:?} ends before it starts"));
        }
        let number = |text: &str| text.parse::<f64>().ok().filter(|number| number.is_finite());
        let edges = |inner: &dyn Fn(f64) -> f64| {
            let mut edges: Vec<i64> = match high - low < BINS {
                true => (low..=high).collect(),
                false => {
                    (0..=BINS).map(|bin| (inner(bin as f64 / BINS as f64) as i64).clamp(low, high)).collect()
                }
            };
            edges.insert(0, low);
            edges.push(high + 1);
            edges.dedup();
            edges
        };
        let written = text.trim().to_owned();
        match Notation::new(text).curve.as_ref().map(|(name, arguments)| (*name, &arguments[..])) {
            None => Ok(Self::of(written, &[low, high + 1], |_| 1.0)),
            Some(("normal", [mean, deviation])) => {
                let mean = point(mean).filter(|mean| (low as f64..=high as f64).contains(mean));
                let mean = mean.ok_or("the mean of a normal distribution must lie in its range")?;
                let deviation = number(deviation).filter(|&deviation| deviation > 0.0);
                let deviation = (unit * deviation.ok_or("a deviation must be a number above 0")?).max(0.05);
                let from = (mean - REACH * deviation).max(low as f64);
                let to = (mean + REACH * deviation + 1.0).min(high as f64);
                let density = |x: f64| libm::exp(-0.5 * libm::pow((x - mean) / deviation, 2.0));
                Ok(Self::of(written, &edges(&|part| from + part * (to - from)), density))
            }
            Some(("power", [exponent])) => {
                let exponent = number(exponent).filter(|exponent| exponent.abs() <= MAX_EXPONENT);
                let exponent =
                    exponent.ok_or(format!("an exponent must be from -{MAX_EXPONENT} to {MAX_EXPONENT}"))?;
                // A power law starts above 0, so a range that does not is counted from one unit before it.
                let origin = if low > 0 && point("1").is_some() { 0.0 } else { low as f64 - unit };
                let (first, last) = (low as f64 - origin, high as f64 - origin);
                let edges = edges(&|part| origin + first * libm::pow(last / first, part));
                Ok(Self::of(written, &edges, |x| libm::pow((x - origin) / first, -exponent)))
            }
            Some(_) => {
                Err(format!("{text:?} has no known curve; write normal(mean, deviation) or power(exponent)"))
            }
        }
    }

    fn of(text: String, edges: &[i64], density: impl Fn(f64) -> f64) -> Self {
        let middle = |pair: &[i64]| (pair[0] as f64 + pair[1] as f64 - 1.0) / 2.0;
        let weights =
            Vec::from_iter(edges.windows(2).map(|pair| density(middle(pair)) * (pair[1] - pair[0]) as f64));
        let (all, mut before, mut mean) = (weights.iter().sum::<f64>(), 0.0, 0.0);
        let bins = edges.windows(2).zip(weights).map(|(pair, weight)| {
            let bin =
                Bin { start: pair[0], width: (pair[1] - pair[0]) as u64, before: fraction(before / all) };
            (before, mean) = (before + weight, mean + middle(pair) * weight / all);
            bin
        });
        let bins = bins.collect();
        Self { low: edges[0], high: edges[edges.len() - 1] - 1, mean, text, bins }
    }

    /// The number below which lies the fraction `bits` of 2^64 of all draws.
    #[inline]
    pub(crate) fn quantile(&self, bits: u64) -> i64 {
        if let [only] = self.bins[..] {
            return only.start + scale(bits, only.width) as i64;
        }
        let next = self.bins.partition_point(|bin| bin.before <= bits);
        let (bin, end) = (self.bins[next - 1], self.bins.get(next).map_or(u64::MAX, |next| next.before));
        let within = (bits - bin.before) as f64 / (end - bin.before) as f64;
        bin.start + ((within * bin.width as f64) as u64).min(bin.width - 1) as i64
    }
}

/// A share from 0 to 1 as a fraction of 2^64, to compare with random bits.
pub(crate) fn fraction(share: f64) -> u64 {
    (share * u64::MAX as f64) as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shares(text: &str) -> impl Fn(i64) -> f64 + use<> {
        let spread = Spread::counts(text, u64::from(u32::MAX)).unwrap();
        let draws = Vec::from_iter((0..100_000).map(|draw| spread.quantile(shards::mix(draw))));
        assert!(draws.iter().all(|draw| (spread.low..=spread.high).contains(draw)));
        move |number| draws.iter().filter(|&&draw| draw <= number).count() as f64 / 1e5
    }

    #[test]
    fn draws_follow_their_curves() {
        let near = |got: f64, wanted: f64| assert!((got - wanted).abs() < 0.01, "{got} for {wanted}");
        near(shares("2..5")(3), 0.5);
        near(shares("0..1000000 normal(5000, 100)")(5100), 0.8413);
        // The sum of 1/k^2 is 1.645.
        near(shares("1..100000 power(2)")(1), 0.608);
        near(shares("0..500 power(2)")(1), 0.761);
    }

    #[test]
    fn bad_notation_is_refused() {
        for text in [
            "",
            "4..2",
            "1..",
            "-1..3",
            "1..5 zipf(2)",
            "1..5 normal(9, 1)",
            "normal(2, 1)",
            "1..5 power(NaN)",
        ] {
            assert!(Spread::counts(text, 100).is_err(), "{text}");
        }
    }
}
