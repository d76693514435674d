//! Synthetic ontologies.
//!
//! [`Targets`] say what is wanted. `hierarchy` grows a tree of classes, `traits` gives relations their
//! characteristics, `links` pairs them as inverses and subproperties, and `signatures` gives them domains and
//! ranges. Each step can only make choices that leave every class satisfiable and every relation usable, so
//! no reasoner is needed. The result is [`Axioms`], with the [`Figures`] that they achieve.

mod axioms;
mod figures;
mod hierarchy;
mod links;
mod signatures;
mod statements;
mod targets;
mod traits;

use serde_json::json;
use shards::Rng;

pub(crate) use axioms::{Axioms, Links};
pub(crate) use figures::Figures;
pub(crate) use targets::{Sides, Targets};
pub(crate) use traits::Trait;

use crate::common::error::{Error, Result};
use crate::write::graph::Account;
use crate::{Graph, Note, Options};
use hierarchy::{Class, Hierarchy};
use traits::Relation;

/// The name that [`Axioms`] use for the class of everything.
pub(crate) const THING: &str = "owl:Thing";

/// A synthetic ontology, with classes `C1`, `C2`... and relations `R1`, `R2`...
pub(crate) struct Schema {
    pub axioms: Axioms,
    pub figures: Figures,
    /// The targets that were missed, and why.
    notes: Vec<Note>,
    targets: Targets,
    seed: u64,
}

impl Schema {
    pub fn new(targets: &Targets, seed: u64) -> Result<Self> {
        targets.validate().map_err(|fault| Error::option(fault.cause))?;
        let hierarchy = Hierarchy::grow(targets, &mut Rng::new(seed, 0));
        let disjoint = hierarchy.disjoint_pairs(targets.disjointness, &mut Rng::new(seed, 1));
        let rng = &mut Rng::new(seed, 2);
        let traits = traits::assign(targets, rng);
        let groups = links::groups(targets, &traits, rng);

        let class = |class: Class| format!("C{}", class.0 + 1);
        let relation = |relation: Relation| format!("R{}", relation.0 + 1);
        let mut axioms = Axioms {
            classes: hierarchy.classes().map(class).collect(),
            relations: (0..targets.relations).map(Relation).map(relation).collect(),
            ..Axioms::default()
        };
        for child in hierarchy.classes() {
            axioms.superclasses.add(class(child), hierarchy.parent(child).map_or(THING.to_owned(), class));
        }
        for (a, b) in disjoint {
            axioms.disjoint_classes.add(class(a), class(b));
            axioms.disjoint_classes.add(class(b), class(a));
        }
        for (name, traits) in axioms.relations.iter().zip(&traits) {
            for kind in Trait::ALL.into_iter().filter(|&kind| traits.has(kind)) {
                axioms.traits[kind as usize].insert(name.clone());
            }
        }
        for group in &groups {
            for (a, b) in group.inverses() {
                axioms.inverses.add(relation(a), relation(b));
                axioms.inverses.add(relation(b), relation(a));
            }
            group
                .subproperties()
                .for_each(|(sub, sup)| axioms.superproperties.add(relation(sub), relation(sup)));
        }
        for end in signatures::assign(targets, &hierarchy, &traits, &groups, rng) {
            let table = if end.is_range { &mut axioms.ranges } else { &mut axioms.domains };
            table.add(relation(end.relation), class(end.class));
        }
        let figures = Figures::of(&axioms);
        Ok(Self { notes: figures.misses(targets), figures, axioms, targets: targets.clone(), seed })
    }

    /// The ontology as a graph to write, with its names in the namespace `base`.
    pub fn graph(&self, base: &str, strict: bool) -> Result<Graph> {
        let options = Options::new().seed(self.seed).base(base).strict(strict);
        options.validate()?;
        let object = |value: serde_json::Value| value.as_object().cloned().unwrap_or_default();
        let account = Account {
            generator: "schema",
            inputs: Vec::new(),
            parameters: object(json!(self.targets)),
            entities: 0,
            achieved: object(json!(self.figures)),
            notes: self.notes.clone(),
        };
        Graph::new(statements::plan(&self.axioms, base), &options, account)
    }
}

/// The whole number nearest to a share of a count.
fn share_of(share: f64, count: usize) -> usize {
    (share * count as f64).round() as usize
}
