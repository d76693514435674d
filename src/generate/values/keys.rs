//! Values that no two entities share.

use shards::{Batch, Node, Permutation, Vocabulary};

use super::phrase::Personal;
use super::sampler::Sampler;
use super::space::Space;
use super::topic::Hint;

/// Numbered values of a key. Distinct numbers give distinct values, whichever entities they go to.
#[derive(Debug)]
pub(crate) struct Keys {
    sampler: Sampler,
    /// The part of the sampler's index that the entity decides. The number decides the rest.
    personal: Personal,
    /// Keeps two keys of an entity from having the same value.
    salt: u64,
}

impl Keys {
    /// `count` values, or fewer if no more are found. Where there is room, an e-mail address or a login
    /// agrees with its owner's name.
    pub fn new(space: &Space, hint: &Hint, count: u64, vocabulary: &mut Vocabulary) -> Option<Self> {
        let salt = hint.property.bytes().fold(0, |salt, byte| shards::hash(salt, byte.into()));
        let sampler = Sampler::with_size(space, hint, count, vocabulary)?;
        let named = sampler.personal().and_then(|personal| {
            let size = count.checked_mul(1 << personal.bits)?;
            let sampler = Sampler::with_size(space, hint, size, vocabulary)?;
            (sampler.personal().is_some() && sampler.size() >= size).then_some((sampler, personal))
        });
        let (sampler, personal) = named.unwrap_or((sampler, Personal::default()));
        Some(Self { sampler, personal, salt })
    }

    pub fn size(&self) -> u64 {
        self.sampler.size() >> self.personal.bits
    }

    /// An order in which to hand out the numbers.
    pub fn order(&self, seed: u64) -> Permutation {
        Permutation::new(self.size(), shards::hash(seed, self.salt))
    }

    /// The value with a number below [`size`](Self::size), with its text kept in `batch`.
    #[inline]
    pub fn node(&self, number: u64, entity_key: u64, batch: &mut Batch) -> Node {
        self.sampler.node(number << self.personal.bits | self.personal.of(entity_key), batch)
    }
}
