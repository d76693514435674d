//! The streams of random numbers that planning uses.

use shards::Rng;

/// What a stream of random numbers is for. Shards count up from 0, so these count down.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Choices,
    Profiles,
    Links,
}

impl Purpose {
    pub(super) fn rng(self, seed: u64) -> Rng {
        Rng::new(seed, u64::MAX - self as u64)
    }
}

/// A hash of a name, by which a class or a relation keeps its rank when others are added.
pub(crate) fn name_key(seed: u64, name: &str) -> u64 {
    name.bytes().fold(seed, |key, byte| shards::hash(key, byte.into()))
}
