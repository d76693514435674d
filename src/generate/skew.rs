//! Picks among many things so that a few are picked often, as the hubs of a real graph are linked to.

/// The exponent of the power law at a skew of 1. At an exponent of 1 a single hub would take everything.
const STEEPEST: f64 = 0.85;
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// Draws indexes so that the `k`th most popular has a share in proportion to `k` to the power `-exponent`.
///
/// A rank is a uniform number raised to a power. Two small tables stand in for `pow`: one for the number's
/// binary exponent and one for its mantissa.
#[derive(Clone, Debug)]
pub(crate) struct Skew {
    is_flat: bool,
    scales: [f64; 64],
    /// Each step's value and slope.
    mantissas: [(f64, f64); 64],
}

impl Skew {
    /// From 0, where all are equally likely, to 1.
    pub(crate) fn new(skew: f64) -> Self {
        let power = 1.0 / (1.0 - STEEPEST * skew);
        let mantissa = |step: usize| libm::pow(1.0 + step as f64 / 64.0, power);
        Self {
            is_flat: skew == 0.0,
            scales: std::array::from_fn(|zeros| libm::exp2(-(zeros as f64 + 1.0) * power)),
            mantissas: std::array::from_fn(|step| {
                (mantissa(step), (mantissa(step + 1) - mantissa(step)) / (1u64 << 58) as f64)
            }),
        }
    }

    /// An index below `len`. `key` decides which indexes are the popular ones.
    #[inline(always)]
    pub(crate) fn draw(&self, bits: u64, len: u64, key: u64) -> u64 {
        if self.is_flat {
            return scale(bits, len);
        }
        // Multiples of the golden ratio scatter ranks evenly, so hubs lie all over the pool.
        scale(self.rank(bits, len).wrapping_mul(GOLDEN).wrapping_add(key), len)
    }

    /// The weight of the item at a rank, counted from 0.
    pub(crate) fn weight(skew: f64, rank: usize) -> f64 {
        libm::pow(rank as f64 + 1.0, -STEEPEST * skew)
    }

    /// The share of all draws that goes to the most popular `share` of the items.
    pub(crate) fn share_before(skew: f64, share: f64) -> f64 {
        libm::pow(share, 1.0 - STEEPEST * skew)
    }

    /// An index below `len`, where the first are the popular ones.
    #[inline(always)]
    pub(crate) fn rank(&self, bits: u64, len: u64) -> u64 {
        let zeros = (bits | 1).leading_zeros();
        let mantissa = bits << zeros << 1;
        let (value, slope) = self.mantissas[(mantissa >> 58) as usize];
        let share =
            (value + slope * (mantissa & ((1 << 58) - 1)) as i64 as f64) * self.scales[zeros as usize];
        ((share * len as i64 as f64) as i64 as u64).min(len - 1)
    }
}

/// Maps all 64-bit numbers evenly onto `0..len`.
#[inline(always)]
pub(crate) fn scale(bits: u64, len: u64) -> u64 {
    ((u128::from(bits) * u128::from(len)) >> 64) as u64
}
