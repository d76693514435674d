//! The public way to state [`Targets`], in which each has a default and some defaults follow from other targets.

use super::targets::{Sides, Targets};

/// The figures that a synthetic ontology aims at, and its seed and namespace. Shares are from 0 to 1.
#[derive(Clone, Debug)]
#[must_use]
pub struct SchemaOptions {
    /// Its three depths are not read. Those below stand for them.
    targets: Targets,
    max_depth: Option<usize>,
    average_depth: Option<f64>,
    specificity: Option<f64>,
    pub(super) seed: u64,
    pub(super) base: String,
    pub(super) strict: bool,
}

impl Default for SchemaOptions {
    /// The targets are those of PyGraft's template.
    fn default() -> Self {
        let targets = Targets {
            classes: 50,
            relations: 50,
            max_depth: 0,
            average_depth: 0.0,
            specificity: 0.0,
            sides: Sides::Both,
            disjointness: 0.3,
            children: 2.0,
            profiled: 0.9,
            symmetric: 0.3,
            inverse: 0.3,
            transitive: 0.1,
            asymmetric: 0.0,
            reflexive: 0.3,
            irreflexive: 0.0,
            functional: 0.0,
            inverse_functional: 0.0,
            subproperties: 0.3,
        };
        let base = Self::DEFAULT_BASE.to_owned();
        Self {
            targets,
            max_depth: None,
            average_depth: None,
            specificity: None,
            seed: 0,
            base,
            strict: false,
        }
    }
}

impl SchemaOptions {
    /// The namespace of classes and relations, if no [`base`](Self::base) is given.
    pub const DEFAULT_BASE: &str = "https://example.org/schema/";

    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of classes, from 1 to 1,000,000. The default is 50.
    pub fn classes(mut self, count: u64) -> Self {
        self.targets.classes = usize::try_from(count).unwrap_or(usize::MAX);
        self
    }

    /// The number of relations, from 1 to 1,000,000. The default is 50.
    pub fn relations(mut self, count: u64) -> Self {
        self.targets.relations = usize::try_from(count).unwrap_or(usize::MAX);
        self
    }

    /// The levels of the hierarchy. The default is 4, or the number of classes if that is less.
    pub fn max_depth(mut self, levels: usize) -> Self {
        self.max_depth = Some(levels);
        self
    }

    /// The mean depth of classes, where the top level is 1. The default is half way down.
    pub fn average_depth(mut self, depth: f64) -> Self {
        self.average_depth = Some(depth);
        self
    }

    /// The mean depth of domains and ranges. The default is the average depth.
    pub fn specificity(mut self, depth: f64) -> Self {
        self.specificity = Some(depth);
        self
    }

    /// Whether a relation with a domain or a range has both, as by default.
    pub fn sides(mut self, sides: Sides) -> Self {
        self.targets.sides = sides;
        self
    }

    /// Half the share of classes that are declared disjoint with another, from 0 to 0.5. The default is 0.3.
    pub fn disjointness(mut self, share: f64) -> Self {
        self.targets.disjointness = share;
        self
    }

    /// The mean number of subclasses of a class that has any. The default is 2.
    pub fn children(mut self, mean: f64) -> Self {
        self.targets.children = mean;
        self
    }

    /// The share of domains and ranges that are given. Reflexive relations have none. The default is 0.9.
    pub fn profiled(mut self, share: f64) -> Self {
        self.targets.profiled = share;
        self
    }

    /// The share of symmetric relations. The default is 0.3.
    pub fn symmetric(mut self, share: f64) -> Self {
        self.targets.symmetric = share;
        self
    }

    /// The share of relations that have an inverse. The default is 0.3.
    pub fn inverse(mut self, share: f64) -> Self {
        self.targets.inverse = share;
        self
    }

    /// The share of transitive relations. The default is 0.1.
    pub fn transitive(mut self, share: f64) -> Self {
        self.targets.transitive = share;
        self
    }

    /// The share of asymmetric relations. The default is 0.
    pub fn asymmetric(mut self, share: f64) -> Self {
        self.targets.asymmetric = share;
        self
    }

    /// The share of reflexive relations. The default is 0.3.
    pub fn reflexive(mut self, share: f64) -> Self {
        self.targets.reflexive = share;
        self
    }

    /// The share of irreflexive relations. The default is 0.
    pub fn irreflexive(mut self, share: f64) -> Self {
        self.targets.irreflexive = share;
        self
    }

    /// The share of functional relations. The default is 0.
    pub fn functional(mut self, share: f64) -> Self {
        self.targets.functional = share;
        self
    }

    /// The share of inverse functional relations. The default is 0.
    pub fn inverse_functional(mut self, share: f64) -> Self {
        self.targets.inverse_functional = share;
        self
    }

    /// The share of relations that are a subproperty or have one. The default is 0.3.
    pub fn subproperties(mut self, share: f64) -> Self {
        self.targets.subproperties = share;
        self
    }

    /// The same targets and seed give the same ontology. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// The namespace of classes and relations.
    pub fn base(mut self, iri: impl Into<String>) -> Self {
        self.base = iri.into();
        self
    }

    /// Makes it an error if a target is missed.
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    pub(super) fn targets(&self) -> Targets {
        let max_depth = self.max_depth.unwrap_or(self.targets.classes.min(4));
        let average_depth = self.average_depth.unwrap_or((max_depth as f64 + 1.0) / 2.0);
        let specificity = self.specificity.unwrap_or(average_depth);
        Targets { max_depth, average_depth, specificity, ..self.targets.clone() }
    }
}
