//! Randomness that comes from position, so that any thread or machine makes the same triples for the same
//! shard.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng as _, SeedableRng};

/// Scrambles a number. It is a bijection.
#[inline]
pub const fn mix(mut x: u64) -> u64 {
    x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// A keyed hash of a position.
#[inline]
pub const fn hash(key: u64, position: u64) -> u64 {
    mix(key.wrapping_add(0x9e37_79b9_7f4a_7c15).wrapping_mul(0xd134_2543_de82_ef95) ^ mix(position))
}

/// A stream of random numbers that depends on a seed and a position alone.
#[derive(Clone, Debug)]
pub struct Rng(Xoshiro256PlusPlus);

impl Rng {
    /// The stream at `position`, such as a shard's number.
    #[inline]
    pub fn new(seed: u64, position: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(hash(seed, position)))
    }

    /// 64 random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A number in `0..bound`, or 0 if there is none.
    #[inline]
    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.bits()) * u128::from(bound)) >> 64) as u64
    }

    /// An index into a list of `len` items.
    #[inline]
    pub fn index(&mut self, len: usize) -> usize {
        self.below(len as u64) as usize
    }

    /// A number in `[0, 1)`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Puts `items` in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for end in (1..items.len()).rev() {
            items.swap(end, self.index(end + 1));
        }
    }
}

/// A keyed one-to-one map of `0..len` onto itself that needs no table.
#[derive(Clone, Copy, Debug)]
pub struct Permutation {
    len: u64,
    mask: u64,
    shift: u32,
    keys: [u64; 2],
}

const MULTIPLIERS: [u64; 2] = [0x9e37_79b9_7f4a_7c15, 0xbf58_476d_1ce4_e5b9];
const INVERSES: [u64; 2] = [inverse(MULTIPLIERS[0]), inverse(MULTIPLIERS[1])];

/// The inverse of an odd number modulo 2^64, by Newton's method.
const fn inverse(odd: u64) -> u64 {
    let (mut x, mut step) = (odd, 0);
    while step < 5 {
        x = x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x)));
        step += 1;
    }
    x
}

impl Permutation {
    /// The permutation of `0..len` that `key` picks.
    pub fn new(len: u64, key: u64) -> Self {
        let bits = (u64::BITS - len.saturating_sub(1).leading_zeros()).max(1);
        Self {
            len,
            mask: u64::MAX >> (64 - bits),
            shift: bits.div_ceil(2),
            keys: [hash(key, 0), hash(key, 1)],
        }
    }

    /// Where `index`, which must be below `len`, goes.
    #[inline]
    pub fn apply(&self, mut index: u64) -> u64 {
        debug_assert!(index < self.len);
        // Each round permutes the enclosing power of two; walking the cycle brings the result into range.
        loop {
            for (key, multiplier) in self.keys.into_iter().zip(MULTIPLIERS) {
                index = index.wrapping_add(key).wrapping_mul(multiplier) & self.mask;
                index ^= index >> self.shift;
            }
            if index < self.len {
                return index;
            }
        }
    }

    /// The index that goes to `image`, which must be below `len`.
    #[inline]
    pub fn invert(&self, mut image: u64) -> u64 {
        debug_assert!(image < self.len);
        loop {
            for (key, inverse) in self.keys.into_iter().zip(INVERSES).rev() {
                image ^= image >> self.shift;
                image = image.wrapping_mul(inverse).wrapping_sub(key) & self.mask;
            }
            if image < self.len {
                return image;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn permutations_are_one_to_one_and_invert() {
        for len in (1..70).chain([255, 256, 257, 5000]) {
            let permutation = Permutation::new(len, len * 7);
            let mut images: Vec<u64> = (0..len).map(|index| permutation.apply(index)).collect();
            assert!(images.iter().zip(0..).all(|(&image, index)| permutation.invert(image) == index));
            images.sort_unstable();
            assert_eq!(images, (0..len).collect::<Vec<_>>());
        }
        let widest = Permutation::new(u64::MAX, 1);
        assert_eq!(widest.invert(widest.apply(1 << 63)), 1 << 63);
    }
}
