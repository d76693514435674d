//! Graphs that conform to SHACL shapes.
//!
//! [`model`] reads the shapes and [`logic`] turns them into formulas. [`solve`] finds, for one formula, small
//! template graphs that stay valid however often they are copied, with values from the [`supply`].
//! [`catalogue`] gathers the templates of all targets and of all that those link to, [`size`] decides how many
//! copies each gets, and [`emit`] writes the copies shard by shard. The [`planner`] takes these steps, and a
//! [`recipe`] can steer each of them.

mod catalogue;
mod emit;
mod logic;
mod model;
mod options;
mod planner;
mod recipe;
mod size;
mod solve;
mod supply;
mod violations;

use std::collections::BTreeMap;
use std::fmt;

use serde_json::json;

use crate::common::control::{Control, Stage};
use crate::common::error::{Error, Result};
use crate::common::lookup;
use crate::read::{self, Digest, Document};
use crate::write::report::PlanInfo;
use crate::{Graph, Implied, Input, Options};
use model::{Model, TermId};
use planner::{Planned, Planner};
use recipe::Wishes;

pub(crate) use model::has_shapes;
pub use options::ShaclOptions;
pub use violations::Violations;

/// SHACL shapes, from which conforming graphs can be made.
///
/// ```
/// use kgsynth::{Options, Output, ShaclOptions, Shapes};
///
/// let graph = Shapes::example()?.plan(&Options::new().entities(100), &ShaclOptions::new().optional(1.0))?;
/// assert_eq!(graph.write(std::io::sink(), &Output::new())?.entities(), 100);
/// # Ok::<(), kgsynth::Error>(())
/// ```
pub struct Shapes {
    model: Model,
    inputs: Vec<Digest>,
}

impl Shapes {
    /// Reads and merges the inputs. It is an error if they hold no shape.
    ///
    /// `owl:imports` is resolved from a catalog beside an input or a folder among them, and never fetched.
    pub fn load(inputs: &[Input]) -> Result<Self> {
        Self::load_with(inputs, &Control::new())
    }

    /// As [`load`](Self::load), with progress and cancellation.
    pub fn load_with(inputs: &[Input], control: &Control) -> Result<Self> {
        Self::from_document(&Document::load(inputs, control)?)
    }

    pub(crate) fn from_document(document: &Document) -> Result<Self> {
        Ok(Self { model: Model::read(document)?, inputs: document.digests().to_vec() })
    }

    /// The built-in example, about books, their authors and their publishers.
    pub fn example() -> Result<Self> {
        Self::load(&[Input::bytes("built-in example", include_str!("../../../examples/shapes.ttl"))])
    }

    /// The text of a [`Recipe`](crate::Recipe) that says what is guessed about these shapes. Unedited, it changes nothing.
    pub fn default_recipe(&self) -> String {
        recipe::default_recipe(&self.model)
    }

    /// Plans a graph that conforms. Shapes that cannot be satisfied are left out, and named in its notes.
    pub fn plan(&self, options: &Options, shacl: &ShaclOptions) -> Result<Graph> {
        Ok(self.plan_with_violations(options, shacl, 0.0)?.0)
    }

    /// Plans a graph in which a share of the entities, from 0 to 1, each break one constraint, and lists them.
    pub fn plan_with_violations(
        &self,
        options: &Options,
        shacl: &ShaclOptions,
        rate: f64,
    ) -> Result<(Graph, Violations)> {
        options.validate()?;
        shacl.validate(rate)?;
        let mut inputs = self.inputs.clone();
        let counts = self.counts(shacl)?;
        let lists = self.lists(shacl, &mut inputs)?;
        let _stage = options.control.begin(Stage::Planning, None)?;
        inputs.extend(shacl.recipe.digests.iter().cloned());
        let (mut unruled, listed) = (counts.clone(), Vec::from_iter(lists.keys().copied()));
        let wishes =
            Wishes::new(&shacl.recipe, &self.model, &mut unruled, &listed, shacl.optional.is_some())?;
        let (model, optional, implied) =
            (&self.model, shacl.optional, shacl.implied.unwrap_or(Implied::none().types()));
        let planner = Planner {
            model,
            options,
            optional,
            implied,
            counts: &unruled,
            lists: &lists,
            wishes: &wishes,
            rate,
        };
        let Planned { plan, violations, entities, optional, mut notes } = planner.run()?;
        let (rows, shortfalls) = plan.layout().map_or((json!([]), Vec::new()), |layout| layout.achieved());
        notes.extend(shortfalls);

        let terms = &self.model.terms;
        let counts: BTreeMap<_, _> = counts.iter().map(|(&term, count)| (terms.text(term), count)).collect();
        let parameters = [
            ("counts", json!(counts)),
            ("implied", json!(implied.to_string())),
            ("optional", json!(shacl.optional)),
            ("recipe", json!(shacl.recipe.name())),
            ("values", json!(lists.keys().map(|&term| terms.text(term)).collect::<Vec<_>>())),
            ("violations", json!(rate)),
        ];
        let achieved =
            [("optional", json!(optional)), ("recipe", rows), ("violations", json!(violations.count()))];
        let info = PlanInfo {
            generator: "shacl",
            inputs,
            parameters: parameters.into_iter().map(|(key, value)| (key.to_owned(), value)).collect(),
            entities,
            achieved: achieved.into_iter().map(|(key, value)| (key.to_owned(), value)).collect(),
            notes,
        };
        Ok((Graph::of_entities(plan, emit::CopyPlan::census, options, info)?, violations))
    }

    fn counts(&self, shacl: &ShaclOptions) -> Result<BTreeMap<TermId, u64>> {
        let shapes = self.model.shapes.iter();
        let classes = shapes.clone().flat_map(|shape| shape.classes());
        let candidates = shapes.filter_map(|shape| shape.iri).chain(classes);
        self.resolve(&shacl.counts, "there is no shape or target class", candidates)
    }

    /// Reads the user's lists of values, and adds their files to the inputs.
    fn lists(&self, shacl: &ShaclOptions, inputs: &mut Vec<Digest>) -> Result<BTreeMap<TermId, Vec<String>>> {
        let properties = self.model.paths.roles().into_iter().map(|role| role.predicate);
        let mut lists = BTreeMap::new();
        for (property, input) in self.resolve(&shacl.values, "the shapes have no property", properties)? {
            let (text, digest) = read::text(&input)?;
            let lines: Vec<_> =
                text.lines().map(str::trim).filter(|line| !line.is_empty()).map(str::to_owned).collect();
            if lines.is_empty() {
                return Err(Error::input(input.name(), "this list of values is empty"));
            }
            lists.insert(property, lines);
            inputs.push(digest);
        }
        Ok(lists)
    }

    fn resolve<T: Clone>(
        &self,
        named: &BTreeMap<String, T>,
        lack: &str,
        candidates: impl Iterator<Item = TermId>,
    ) -> Result<BTreeMap<TermId, T>> {
        let terms = &self.model.terms;
        let candidates: BTreeMap<_, _> = candidates.map(|term| (terms.text(term), term)).collect();
        let iris: Vec<_> = candidates.keys().copied().collect();
        let found = lookup::resolve(named, lack, &iris, terms.prefixes())?;
        Ok(found.into_iter().map(|(iri, item)| (candidates[iri.as_str()], item)).collect())
    }
}

impl fmt::Debug for Shapes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shapes").field("inputs", &self.inputs).finish_non_exhaustive()
    }
}
