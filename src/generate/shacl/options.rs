//! The options of `shacl` alone, and their ranges.

use std::collections::BTreeMap;

use crate::common::error::{Error, Result};
use crate::common::options::MAX_COUNT;
use crate::{Implied, Input, Recipe};

/// How a graph is made from [`Shapes`](crate::Shapes).
///
/// A name is an IRI, a prefixed name, or a local name that only one candidate has.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ShaclOptions {
    pub(super) counts: BTreeMap<String, u64>,
    pub(super) optional: Option<f64>,
    pub(super) values: BTreeMap<String, Input>,
    pub(super) recipe: Recipe,
    pub(super) implied: Option<Implied>,
}

impl ShaclOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of focus nodes of a shape, or of instances of a target class.
    ///
    /// If no other size is given, the rest of the graph grows in proportion.
    pub fn count(mut self, name: impl Into<String>, count: u64) -> Self {
        self.counts.insert(name.into(), count);
        self
    }

    /// The probability that an entity has an optional property, from 0 to 1.
    ///
    /// The default is 0.5, or whatever it takes to meet a size in both triples and entities.
    pub fn optional(mut self, probability: f64) -> Self {
        self.optional = Some(probability);
        self
    }

    /// Takes the values of a property from a text with one on each line, where the shapes allow them.
    pub fn values(mut self, property: impl Into<String>, list: Input) -> Self {
        self.values.insert(property.into(), list);
        self
    }

    /// Says what is usual in the graph. The other options win over it.
    pub fn recipe(mut self, recipe: Recipe) -> Self {
        self.recipe = recipe;
        self
    }

    /// The consequences that are written too, where the graph still conforms. The default is the types.
    pub fn implied(mut self, implied: Implied) -> Self {
        self.implied = Some(implied);
        self
    }

    pub(super) fn validate(&self, violations: f64) -> Result<()> {
        let shares = [
            ("the probability of optional properties", self.optional),
            ("the rate of violations", Some(violations)),
        ];
        for (name, share) in shares {
            if let Some(share) = share.filter(|share| !(0.0..=1.0).contains(share)) {
                return Err(Error::option(format!("{name} must be from 0 to 1, not {share}")));
            }
        }
        match self.counts.iter().find(|(_, count)| **count > MAX_COUNT) {
            Some((name, count)) => {
                Err(Error::option(format!("{count} of {name} is past the limit of {MAX_COUNT}")))
            }
            None => Ok(()),
        }
    }
}
