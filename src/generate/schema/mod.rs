//! Makes ontologies of a given size and shape, for benchmarks that vary the schema and not only the data.
//!
//! [`Targets`] say what is wanted. [`hierarchy`] grows a tree of classes, [`combinations`] gives relations
//! their characteristics, [`pairs`] makes some inverses and subproperties of others, and [`signatures`] gives
//! them domains and ranges. Each step can only make choices that leave every class satisfiable and every
//! relation usable, so no reasoner is needed. The result is [`Axioms`], with the [`Figures`] that they
//! achieve.

mod axioms;
mod characteristic;
mod combinations;
mod figures;
mod hierarchy;
mod options;
mod pairs;
mod signatures;
mod statements;
mod targets;

use std::fmt;

use serde_json::json;
use shards::Rng;

pub(crate) use axioms::{Axioms, NameMap};
pub(crate) use characteristic::Characteristic;
pub use figures::Figures;
pub use options::SchemaOptions;
pub use targets::Sides;
pub(crate) use targets::Targets;

use crate::common::control::{Control, Stage};
use crate::common::error::{Error, Result};
use crate::write::report::PlanInfo;
use crate::{Graph, Options};
use combinations::RelationId;
use hierarchy::{ClassId, Hierarchy};

/// The name that [`Axioms`] use for the class of everything.
pub(crate) const THING: &str = "owl:Thing";

/// A synthetic ontology, with classes `C1`, `C2`... and relations `R1`, `R2`...
///
/// ```
/// use kgsynth::schema::{Schema, SchemaOptions};
/// use kgsynth::{Control, Input, Ontology, Options, Output, OwlOptions};
///
/// let schema = Schema::new(&SchemaOptions::new().classes(20).relations(10).symmetric(0.2), &Control::new())?;
/// assert_eq!((schema.figures().classes, schema.figures().symmetric), (20, 0.2));
///
/// let mut text = Vec::new();
/// schema.graph().write(&mut text, &Output::new())?;
/// let ontology = Ontology::load(&[Input::bytes("schema.nt", text)])?;
/// assert_eq!(ontology.plan(&Options::new().triples(500), &OwlOptions::new())?.triples().count(), 500);
/// # Ok::<(), kgsynth::Error>(())
/// ```
pub struct Schema {
    pub(crate) axioms: Axioms,
    figures: Figures,
    graph: Graph,
}

impl Schema {
    /// Makes an ontology in which every class can have members and every relation can have triples.
    ///
    /// Targets that are out of range or plainly at odds are an error. Others that are missed are in the notes of
    /// the [`graph`](Self::graph).
    pub fn new(options: &SchemaOptions, control: &Control) -> Result<Self> {
        let targets = options.targets();
        let as_flag = |target: &str| target.replace('_', "-");
        targets
            .validate()
            .map_err(|fault| Error::option(format!("--{}: {}", as_flag(fault.target), fault.cause)))?;
        let shared = Options::new().seed(options.seed).base(&options.base).strict(options.strict);
        Self::from_targets(&targets, &shared.control(control))
    }

    /// `targets` must be valid. Of `options`, the sizes are not used.
    pub(crate) fn from_targets(targets: &Targets, options: &Options) -> Result<Self> {
        options.validate()?;
        let _stage = options.control.begin(Stage::Planning, None)?;
        let axioms = Self::axioms(targets, options.seed);
        options.control.check()?;
        let figures = Figures::of(&axioms);
        let object = |value: serde_json::Value| value.as_object().cloned().unwrap_or_default();
        let info = PlanInfo {
            generator: "schema",
            inputs: Vec::new(),
            parameters: object(json!(targets)),
            entities: 0,
            achieved: object(json!(figures)),
            notes: figures.misses(targets),
        };
        let graph = Graph::new(statements::plan(&axioms, &options.base), options, info)?;
        Ok(Self { axioms, figures, graph })
    }

    /// What it achieves of each target.
    pub fn figures(&self) -> &Figures {
        &self.figures
    }

    /// Its triples, to write like those of any other graph.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    fn axioms(targets: &Targets, seed: u64) -> Axioms {
        let hierarchy = Hierarchy::grow(targets, &mut Rng::new(seed, 0));
        let disjoint = hierarchy.disjoint_pairs(targets.disjointness, &mut Rng::new(seed, 1));
        let rng = &mut Rng::new(seed, 2);
        let characteristics = combinations::assign(targets, rng);
        let families = pairs::families(targets, &characteristics, rng);

        let class = |class: ClassId| format!("C{}", class.0 + 1);
        let relation = |relation: RelationId| format!("R{}", relation.0 + 1);
        let mut axioms = Axioms {
            classes: hierarchy.classes().map(class).collect(),
            relations: (0..targets.relations).map(RelationId::from).map(relation).collect(),
            ..Axioms::default()
        };
        for child in hierarchy.classes() {
            axioms.superclasses.add(class(child), hierarchy.parent(child).map_or(THING.to_owned(), class));
        }
        for (a, b) in disjoint {
            axioms.disjoint_classes.add(class(a), class(b));
            axioms.disjoint_classes.add(class(b), class(a));
        }
        for (name, characteristics) in axioms.relations.iter().zip(&characteristics) {
            for kind in Characteristic::ALL.into_iter().filter(|&kind| characteristics.has(kind)) {
                axioms.characteristics[kind as usize].insert(name.clone());
            }
        }
        for family in &families {
            for (a, b) in family.inverses() {
                axioms.inverses.add(relation(a), relation(b));
                axioms.inverses.add(relation(b), relation(a));
            }
            family
                .subproperties()
                .for_each(|(sub, sup)| axioms.superproperties.add(relation(sub), relation(sup)));
        }
        for end in signatures::assign(targets, &hierarchy, &characteristics, &families, rng) {
            let table = if end.is_range { &mut axioms.ranges } else { &mut axioms.domains };
            table.add(relation(end.relation), class(end.class));
        }
        axioms
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schema").field("figures", &self.figures).finish_non_exhaustive()
    }
}

/// The whole number nearest to a share of a count.
fn share_of(share: f64, count: usize) -> usize {
    (share * count as f64).round() as usize
}
