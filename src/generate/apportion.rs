//! Splits a total into whole shares.

/// The least weight, so that the surplus of others can still reach an item.
const TINY: f64 = 1e-200;

/// Shares that sum to `total` and follow `weights` as far as the bounds allow.
///
/// `tiers` are bounds on each share, in order of priority. A tier is met in full before any share goes past
/// it. The last is the capacity: if the total does not fit in it, the shares sum to less.
pub(crate) fn apportion(total: u64, weights: &[f64], tiers: &[&[u64]]) -> Vec<u64> {
    let mut low = vec![0; weights.len()];
    let Some(capacity) = tiers.last() else { return low };
    for tier in tiers {
        let high: Vec<u64> =
            (0..low.len()).map(|item| tier[item].min(capacity[item]).max(low[item])).collect();
        if sum(&high) > total {
            return between(total, weights, &low, &high);
        }
        low = high;
    }
    low
}

pub(crate) fn sum(shares: &[u64]) -> u64 {
    shares.iter().fold(0, |sum, &share| sum.saturating_add(share))
}

/// Finds by bisection the rate per weight at which the shares reach the total.
fn between(total: u64, weights: &[f64], low: &[u64], high: &[u64]) -> Vec<u64> {
    let shares = |rate: u64| {
        let rate = f64::from_bits(rate);
        let share = move |((weight, &low), &high): ((&f64, &u64), &u64)| {
            ((weight.max(TINY) * rate + 0.5) as u64).clamp(low, high)
        };
        weights.iter().zip(low).zip(high).map(share)
    };
    // Positive floats are in the same order as their bits.
    let (mut under, mut over) = (0, f64::MAX.to_bits());
    while over - under > 1 {
        let middle = under + (over - under) / 2;
        match shares(middle).fold(0, u64::saturating_add).cmp(&total) {
            std::cmp::Ordering::Equal => return shares(middle).collect(),
            std::cmp::Ordering::Less => under = middle,
            std::cmp::Ordering::Greater => over = middle,
        }
    }
    let mut left = total - shares(under).sum::<u64>();
    let top_up = |(share, next): (u64, u64)| {
        let more = left.min(next - share);
        left -= more;
        share + more
    };
    shares(under).zip(shares(over)).map(top_up).collect()
}

/// Weights that fall by a power law in the order of `keys`, and average 1.
pub(crate) fn power_law(keys: &[u64], exponent: f64) -> Vec<f64> {
    let mut order: Vec<usize> = (0..keys.len()).collect();
    order.sort_by_key(|&item| keys[item]);
    let mut weights = vec![0.0; keys.len()];
    for (rank, item) in order.into_iter().enumerate() {
        weights[item] = libm::pow(rank as f64 + 1.0, -exponent);
    }
    let mean = weights.iter().sum::<f64>() / keys.len() as f64;
    weights.into_iter().map(|weight| weight / mean).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn meets_tiers_in_order_and_moves_the_surplus() {
        let (weights, tiers): (_, [&[u64]; 2]) = ([6.0, 3.0, 1.0, 0.0], [&[1, 1, 1, 1], &[30, 100, 100, 5]]);
        assert_eq!(apportion(4, &weights, &tiers), [1, 1, 1, 1]);
        assert_eq!(apportion(21, &weights, &tiers), [12, 6, 2, 1]);
        assert_eq!(apportion(111, &weights, &tiers), [30, 60, 20, 1]);
        assert_eq!(apportion(233, &weights, &tiers), [30, 100, 100, 3]);
        assert_eq!(apportion(999, &weights, &tiers), [30, 100, 100, 5]);
        assert_eq!(sum(&apportion(999_999_999_999_999, &[1.0; 7], &[&[u64::MAX; 7]])), 999_999_999_999_999);
    }
}
