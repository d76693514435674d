//! Graphs that are consistent with an OWL ontology.
//!
//! [`axioms`] reads the ontology, [`logic`] compiles it, [`plan`] builds a small cell graph that the
//! [`tableau`] proves consistent, and [`lanes`] blows the cell graph up to any size.

mod axioms;
mod habits;
mod inconsistency;
mod lanes;
mod logic;
mod options;
mod plan;
mod tableau;
mod terms;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::common::control::{Control, Stage};
use crate::common::error::{Error, ErrorKind, Result};
use crate::common::lookup;
use crate::examine::check::Checker;
use crate::generate::recipe::{DefaultRecipe, Size};
use crate::read::Document;
use crate::write::report::PlanInfo;
use crate::{Graph, Implied, Input, Note, Options, Recipe};
use axioms::{Axioms, Kind, Selection, Sort};
use habits::Habits;
use logic::Logic;
use plan::{Brief, Planned};
use tableau::{Tableau, Wanted};
use terms::Terms;

pub use options::OwlOptions;

const EXAMPLE_NAME: &str = "built-in example";
const EXAMPLE_NAMESPACE: &str = "https://example.org/schema#";

/// An OWL ontology or RDFS vocabulary, from which consistent graphs can be made.
///
/// ```
/// use kgsynth::{Input, Ontology, Options, OwlOptions};
///
/// let turtle = "<https://example.org/Cat> a <http://www.w3.org/2002/07/owl#Class> .";
/// let ontology = Ontology::load(&[Input::bytes("cats.ttl", turtle)])?;
/// let graph = ontology.plan(&Options::new().triples(20), &OwlOptions::new())?;
/// assert_eq!(graph.triples().count(), 20);
/// # Ok::<(), kgsynth::Error>(())
/// ```
pub struct Ontology {
    /// A model of the ontology with no generated entity in it.
    tableau: Tableau,
    document: Arc<Document>,
    notes: Vec<Note>,
    ignores_individuals: bool,
    /// Whether it only declares a recipe's terms, so that there is nothing to guess from.
    is_bare: bool,
}

impl Ontology {
    /// Reads and merges the inputs. It is an error if they are inconsistent.
    ///
    /// `owl:imports` is resolved from a catalog beside an input or a folder among them, and never fetched.
    pub fn load(inputs: &[Input]) -> Result<Self> {
        Self::load_with(inputs, &Control::new())
    }

    /// As [`load`](Self::load), with progress and cancellation.
    pub fn load_with(inputs: &[Input], control: &Control) -> Result<Self> {
        Self::from_document(Document::load(inputs, control)?, control)
    }

    /// As [`load`](Self::load), but without the facts that the inputs state about individuals.
    pub fn load_ignoring_individuals(inputs: &[Input]) -> Result<Self> {
        Self::load_ignoring_individuals_with(inputs, &Control::new())
    }

    /// As [`load_ignoring_individuals`](Self::load_ignoring_individuals), with progress and cancellation.
    pub fn load_ignoring_individuals_with(inputs: &[Input], control: &Control) -> Result<Self> {
        // The document itself loses the facts, so that a check of the graph ignores them too.
        let mut document = Document::load(inputs, control)?;
        let statements = Axioms::read(&document, Selection::All)?.statements.into_iter();
        let facts: FxHashSet<_> = statements.filter(|it| it.is_fact).map(|it| it.triple).collect();
        document.remove(|triple| facts.contains(&triple));
        Ok(Self { ignores_individuals: true, ..Self::from_document(document, control)? })
    }

    /// The built-in example, about people, firms, places and publications.
    pub fn example() -> Result<Self> {
        Self::load(&[Self::example_input()])
    }

    /// The text of the [`example`](Self::example), for calls that take inputs.
    pub fn example_input() -> Input {
        Input::bytes(EXAMPLE_NAME, include_str!("../../../examples/ontology.ttl"))
    }

    /// The ontology for a recipe that comes with none: its terms, or if those are the [`example`](Self::example)'s,
    /// that.
    pub fn of_recipe(recipe: &Recipe) -> Result<Self> {
        if recipe.is_about(EXAMPLE_NAMESPACE) {
            return Self::example();
        }
        let name = format!("the terms of {}", recipe.name().unwrap_or_default());
        Ok(Self { is_bare: true, ..Self::load(&[Input::bytes(name, recipe.declarations()?)])? })
    }

    /// The text of a recipe that says what [`plan`](Self::plan) would guess, with comments.
    ///
    /// ```
    /// use kgsynth::{Input, Ontology};
    ///
    /// let turtle = "<https://example.org/Cat> a <http://www.w3.org/2002/07/owl#Class> .";
    /// assert!(Ontology::load(&[Input::bytes("cats.ttl", turtle)])?.default_recipe().contains("[class.Cat]"));
    /// # Ok::<(), kgsynth::Error>(())
    /// ```
    pub fn default_recipe(&self) -> String {
        if let Some(text) = Recipe::built_in_text("example").filter(|_| self.is_example()) {
            return text.to_owned();
        }
        let logic = &self.tableau.logic;
        let terms = Terms::new(logic, self.document.prefixes(), Implied::none());
        let source = terms.unclassified();
        let mut text = DefaultRecipe::new(&source);
        Habits::guess(&self.document, logic).write(logic, &mut text);
        text.finish()
    }

    fn is_example(&self) -> bool {
        matches!(self.document.digests(), [only] if only.name == EXAMPLE_NAME)
    }

    /// A checker with the same triples, which need not be read again. It shares no logic with the generator.
    ///
    /// ```
    /// use kgsynth::check::CheckOptions;
    /// use kgsynth::{Control, Input, Ontology, Options, Output, OwlOptions};
    ///
    /// let (ontology, mut text) = (Ontology::example()?, Vec::new());
    /// ontology.plan(&Options::new().triples(1000), &OwlOptions::new())?.write(&mut text, &Output::new())?;
    /// let graph = [Input::bytes("kg.nt", text)];
    /// assert!(!ontology.checker().check(&graph, &CheckOptions::new(), &Control::new())?.has_clash());
    /// # Ok::<(), kgsynth::Error>(())
    /// ```
    pub fn checker(&self) -> Checker {
        Checker::new(Arc::clone(&self.document))
    }

    pub(crate) fn from_document(document: Document, control: &Control) -> Result<Self> {
        let files = document.digests().iter().map(|input| input.name.as_str()).collect::<Vec<_>>().join(", ");
        let axioms = Arc::new(Axioms::read(&document, Selection::All)?);
        if axioms.atoms(Sort::Class).next().is_none()
            && axioms.properties[1..].iter().all(|p| p.kind == Kind::Annotation)
        {
            return Err(Error::input(files, "this is no ontology: it has no class and no property"));
        }
        control.check()?;
        let mut notes = axioms.notes.clone();
        let tableau = Logic::new(Arc::clone(&axioms)).and_then(|logic| Tableau::new(logic, &mut notes));
        let explained = |error: Error| match error.kind() {
            ErrorKind::Unsatisfiable => {
                Error::unsatisfiable(format!("{error}{}", inconsistency::explain(&document, &axioms)))
            }
            _ => error,
        };
        let tableau = tableau.map_err(|error| explained(error).in_file(files))?;
        control.check()?;
        Ok(Self { tableau, document: Arc::new(document), notes, ignores_individuals: false, is_bare: false })
    }

    /// Plans a graph with exactly the triples asked for, or if they do not fit, the most that do.
    pub fn plan(&self, options: &Options, owl: &OwlOptions) -> Result<Graph> {
        options.validate()?;
        owl.validate()?;
        self.refuse_name_clash(&options.base)?;
        let owl = self.resolve_weights(owl)?;
        let mut vocabulary = shards::Vocabulary::new(&options.base);
        self.document
            .prefixes()
            .iter()
            .for_each(|(name, namespace)| vocabulary.suggest_prefix(name, namespace));
        let _stage = options.control.begin(Stage::Planning, None)?;
        let tableau = self.without_harmful_rules(&owl)?;
        options.control.check()?;
        let logic = &tableau.logic;
        let guesses = if owl.counts_relations_only {
            Habits::none(logic)
        } else {
            Habits::guess(&self.document, logic)
        };
        let attempt = |recipe: Option<&Recipe>| {
            let terms = Terms::new(&tableau.logic, self.document.prefixes(), owl.implied);
            let recipe = self.overruled(recipe.unwrap_or(&Recipe::default()), &terms, &owl)?;
            let brief = Brief { size: options, options: &owl, recipe, guesses: &guesses, terms };
            plan::plan(&tableau, &brief, &vocabulary)
        };
        // The example's own recipe is a guess, and gives way as guesses do.
        let own = self.is_example().then(|| Recipe::built_in("example")).transpose()?;
        let planned = match own.filter(|own| owl.recipe.as_ref().is_none_or(|given| given.is_same(own))) {
            Some(own) => {
                let is_exact = |it: &Planned| {
                    it.triples == options.triples.unwrap_or(it.triples)
                        && it.entities == options.entities.unwrap_or(it.entities)
                };
                let planned = (!owl.reshapes()).then(|| attempt(Some(&own))).and_then(Result::ok);
                planned.filter(is_exact).map_or_else(|| attempt(None), Ok)?
            }
            None => attempt(owl.recipe.as_deref())?,
        };
        let mut parameters = owl.parameters();
        parameters.insert("recipe".to_owned(), owl.recipe.as_ref().and_then(|recipe| recipe.name()).into());
        let recipe_files = owl.recipe.iter().flat_map(|recipe| &recipe.digests);
        parameters.insert("ignore_individuals".to_owned(), self.ignores_individuals.into());
        let info = PlanInfo {
            generator: "owl",
            inputs: self
                .document
                .digests()
                .iter()
                .filter(|_| !self.is_bare)
                .chain(recipe_files)
                .cloned()
                .collect(),
            parameters,
            entities: planned.entities,
            achieved: planned.achieved,
            notes: self.notes.iter().cloned().chain(planned.notes).collect(),
        };
        Graph::of_entities(Arc::new(planned.lanes), lanes::Lanes::census, options, info)
    }

    /// The recipe with its names resolved, and without all that the options say otherwise.
    fn overruled(&self, recipe: &Recipe, terms: &Terms, owl: &OwlOptions) -> Result<Recipe> {
        let mut recipe = recipe.resolve(&terms.unclassified())?;
        recipe.omits_others |= self.is_bare;
        if recipe.is_binding() {
            owl.class_weights
                .iter()
                .for_each(|(class, &weight)| recipe.set_size(class, Size::Weight(weight)));
        }
        owl.counts.iter().for_each(|(class, &count)| recipe.set_size(class, Size::Count(count)));
        let axioms = &self.tableau.logic.axioms;
        recipe.drop_rules(|iri| {
            let is_data =
                terms.property(iri).is_none_or(|property| axioms.property(property).kind != Kind::Object);
            let group = if is_data { owl.literal_share } else { owl.relation_uniformity };
            group.is_some() || owl.relation_weights.contains_key(iri)
        });
        owl.degree_skew.into_iter().for_each(|skew| recipe.set_skew(skew));
        Ok(recipe)
    }

    /// The model, with bans that keep rules from firing. What the weights leave out anyway is banned first.
    fn without_harmful_rules(&self, owl: &OwlOptions) -> Result<Cow<'_, Tableau>> {
        let (mut tableau, axioms) = (Cow::Borrowed(&self.tableau), &self.tableau.logic.axioms);
        if !axioms.opaque_rules.is_empty() {
            let property = |property| {
                let declaration = axioms.property(property);
                let is_written = declaration.kind == Kind::Object
                    || (declaration.kind == Kind::Data && owl.literal_share != Some(0.0));
                is_written && owl.relation_weights.get(&declaration.iri) != Some(&0.0)
            };
            let class = |class| owl.class_weights.get(axioms.name(class)) != Some(&0.0);
            tableau.to_mut().stop_rules(&Wanted { property: &property, class: &class })?;
        }
        Ok(tableau)
    }

    fn resolve_weights(&self, owl: &OwlOptions) -> Result<OwlOptions> {
        let axioms = &self.tableau.logic.axioms;
        let classes: Vec<&str> = axioms.atoms(Sort::Class).map(|class| axioms.name(class)).collect();
        let properties: Vec<&str> = axioms.properties.iter().map(|property| property.iri.as_str()).collect();
        if let Some((name, count)) = owl.counts.iter().find(|(_, count)| **count > Options::MAX_COUNT) {
            return Err(Error::option(format!(
                "{count} of {name} is past the limit of {}",
                Options::MAX_COUNT
            )));
        }
        Ok(OwlOptions {
            counts: lookup::resolve(
                &owl.counts,
                "the ontology has no class",
                &classes,
                self.document.prefixes(),
            )?,
            class_weights: lookup::resolve(
                &owl.class_weights,
                "the ontology has no class",
                &classes,
                self.document.prefixes(),
            )?,
            relation_weights: lookup::resolve(
                &owl.relation_weights,
                "the ontology has no property",
                &properties,
                self.document.prefixes(),
            )?,
            ..owl.clone()
        })
    }

    /// An entity that shared its name with one of the ontology's individuals would take on its facts.
    fn refuse_name_clash(&self, base: &str) -> Result<()> {
        let axioms = &self.tableau.logic.axioms;
        let is_entity = |iri: &&str| {
            iri.strip_prefix(base).and_then(|name| name.strip_prefix('E')?.parse::<u64>().ok()).is_some()
        };
        match axioms.atoms(Sort::Individual).map(|individual| axioms.name(individual)).find(is_entity) {
            Some(iri) => Err(Error::option(format!(
                "the ontology's <{iri}> is named like an entity; choose another base"
            ))),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for Ontology {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ontology").field("inputs", &self.document.digests()).finish_non_exhaustive()
    }
}
