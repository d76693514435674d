//! The options of `owl` alone, and their ranges.

use std::collections::BTreeMap;

use std::sync::Arc;

use serde_json::{Map, Value, json};

use crate::common::error::{Error, Result};
use crate::{Implied, Recipe};

const DEFAULT_SKEW: f64 = 0.5;
const MAX_TYPES: f64 = 32.0;
const MAX_WEIGHT: f64 = 1e12;

/// How a graph is made from an [`Ontology`](crate::Ontology).
#[derive(Clone, Debug)]
#[must_use]
pub struct OwlOptions {
    pub(super) untyped: f64,
    pub(super) class_depth: Option<f64>,
    pub(super) types_per_entity: f64,
    pub(super) relation_uniformity: Option<f64>,
    pub(super) degree_skew: Option<f64>,
    pub(super) counts: BTreeMap<String, u64>,
    pub(super) recipe: Option<Arc<Recipe>>,
    pub(super) implied: Implied,
    pub(super) literal_share: Option<f64>,
    pub(super) class_weights: BTreeMap<String, f64>,
    pub(super) relation_weights: BTreeMap<String, f64>,
    pub(super) counts_relations_only: bool,
    pub(super) shard_triples: u64,
}

impl Default for OwlOptions {
    fn default() -> Self {
        Self {
            untyped: 0.0,
            class_depth: None,
            types_per_entity: 1.0,
            relation_uniformity: None,
            degree_skew: None,
            counts: BTreeMap::new(),
            recipe: None,
            implied: Implied::none(),
            literal_share: None,
            class_weights: BTreeMap::new(),
            relation_weights: BTreeMap::new(),
            counts_relations_only: false,
            shard_triples: shards::SHARD_TRIPLES,
        }
    }
}

impl OwlOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The share of entities that get no `rdf:type`, from 0 (the default) to 1.
    pub fn untyped(mut self, share: f64) -> Self {
        self.untyped = share;
        self
    }

    /// The average depth of the types written, where a top class has depth 1. By default it is left free.
    pub fn class_depth(mut self, depth: f64) -> Self {
        self.class_depth = Some(depth);
        self
    }

    /// The average number of types of a typed entity, from 1 (the default) to 32.
    pub fn types_per_entity(mut self, types: f64) -> Self {
        self.types_per_entity = types;
        self
    }

    /// How evenly relations share the triples: 0 is a power law, and 1 is equal shares.
    ///
    /// The default is 0.5, with relations between small classes kept sparse.
    pub fn relation_uniformity(mut self, uniformity: f64) -> Self {
        self.relation_uniformity = Some(uniformity);
        self
    }

    /// How unevenly entities share the edges: 0 is uniform, and 1 gives heavy hubs. The default is 0.5.
    pub fn degree_skew(mut self, skew: f64) -> Self {
        self.degree_skew = Some(skew);
        self
    }

    pub(super) fn skew(&self) -> f64 {
        self.degree_skew.unwrap_or(DEFAULT_SKEW)
    }

    /// What is usual in the graph. The other options win over it.
    pub fn recipe(mut self, recipe: Recipe) -> Self {
        self.recipe = Some(Arc::new(recipe));
        self
    }

    /// The consequences that are written too. The default is none.
    pub fn implied(mut self, implied: Implied) -> Self {
        self.implied = implied;
        self
    }

    /// Gives a class exactly `count` entities, those of its subclasses included.
    ///
    /// The name is an IRI, a prefixed name, or a local name that only one class has.
    pub fn count(mut self, name: impl Into<String>, count: u64) -> Self {
        self.counts.insert(name.into(), count);
        self
    }

    /// Whether an option changes how the classes or the relations share the graph.
    pub(super) fn reshapes(&self) -> bool {
        self.untyped > 0.0
            || self.types_per_entity > 1.0
            || self.class_depth.or(self.relation_uniformity).is_some()
            || !(self.class_weights.is_empty() && self.relation_weights.is_empty())
    }

    /// The share of triples whose object is a literal, from 0 to 1.
    ///
    /// The default is up to 0.3, with one value for each entity and property.
    pub fn literal_share(mut self, share: f64) -> Self {
        self.literal_share = Some(share);
        self
    }

    /// Gives a class `weight` times the average share of entities. 0 leaves it out.
    ///
    /// The name is an IRI, a prefixed name, or a local name that only one class has.
    pub fn class_weight(mut self, name: impl Into<String>, weight: f64) -> Self {
        self.class_weights.insert(name.into(), weight);
        self
    }

    /// Gives a property `weight` times the average share of triples. 0 leaves it out.
    ///
    /// The name is an IRI, a prefixed name, or a local name that only one property has.
    pub fn relation_weight(mut self, name: impl Into<String>, weight: f64) -> Self {
        self.relation_weights.insert(name.into(), weight);
        self
    }

    /// Makes the size in triples count edges only. Types come on top, and there are no literals.
    pub(crate) fn count_relations_only(mut self) -> Self {
        (self.counts_relations_only, self.literal_share) = (true, Some(0.0));
        self
    }

    pub(super) fn validate(&self) -> Result<()> {
        let shares = [
            ("the untyped share", Some(self.untyped), 0.0, 1.0),
            ("the class depth", self.class_depth, 1.0, 1e6),
            ("types per entity", Some(self.types_per_entity), 1.0, MAX_TYPES),
            ("the relation uniformity", self.relation_uniformity, 0.0, 1.0),
            ("the degree skew", self.degree_skew, 0.0, 1.0),
            ("the literal share", self.literal_share, 0.0, 1.0),
        ];
        let weights = self.class_weights.values().chain(self.relation_weights.values());
        for (name, value, low, high) in
            shares.into_iter().chain(weights.map(|&w| ("a weight", Some(w), 0.0, MAX_WEIGHT)))
        {
            if let Some(value) = value.filter(|value| !(low..=high).contains(value)) {
                return Err(Error::option(format!("{name} must be from {low} to {high}, not {value}")));
            }
        }
        Ok(())
    }

    pub(super) fn parameters(&self) -> Map<String, Value> {
        let parameters = [
            ("untyped", json!(self.untyped)),
            ("class_depth", json!(self.class_depth)),
            ("types_per_entity", json!(self.types_per_entity)),
            ("relation_uniformity", json!(self.relation_uniformity)),
            ("degree_skew_is_given", json!(self.degree_skew.is_some())),
            ("degree_skew", json!(self.skew())),
            ("counts", json!(self.counts)),
            ("implied", json!(self.implied.to_string())),
            ("literal_share", json!(self.literal_share)),
            ("class_weights", json!(self.class_weights)),
            ("relation_weights", json!(self.relation_weights)),
        ];
        parameters.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
    }
}
