//! Answers the solver's question "where can values that meet this formula come from?".
//!
//! Each answer is an [`Offer`]: a list of constants, a sampler of literals, made-up IRIs, or the entities of
//! other templates. Answers are kept, since the same question comes up in many shapes.

mod case;
mod list;
mod offer;
mod order;
mod portable;
mod range;
mod screen;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use oxrdf::{Literal, NamedNode};
use rustc_hash::{FxHashMap, FxHashSet};
use shards::{Rng, Vocabulary};

pub(super) use offer::{Constant, Offer, Source};
pub(super) use order::{OrderedProperty, Ranked};
pub(super) use screen::{Identity, REFERENCES};

use super::logic::{FormulaId, Logic};
use super::model::{Role, TermId};
use crate::common::iri::{rdf, xsd};
use crate::generate::values::{Hint, Pattern, Sampler, Space};

/// What the search for one sampler counts as, in steps of `Supply::effort`. A rough estimate.
const SAMPLER_EFFORT: u64 = 500;

/// A node that some template needs: one that meets a formula, and perhaps has a given IRI.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Request {
    pub name: Option<TermId>,
    pub formula: FormulaId,
}

/// What literals are for, from which plausible ones are guessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Purpose {
    pub property: TermId,
    pub class: Option<TermId>,
}

/// The formulas, and all that has been found out about meeting them.
pub(super) struct Supply<'a> {
    pub logic: Logic<'a>,
    pub vocabulary: Vocabulary,
    /// Requests that no template can serve.
    pub refused: FxHashSet<Request>,
    /// Predicates that must never have one literal twice, because a shape looks back from the literal.
    pub keyed: BTreeSet<TermId>,
    /// Whether to follow the ranges in the input.
    pub guesses: bool,

    /// The terms that are used only where a shape requires them, since they are deprecated or unwanted.
    pub resting: BTreeSet<TermId>,
    /// The IRIs that a recipe makes, which no others may be.
    pub reserved: Vec<Pattern>,
    /// The work done so far, in steps of about the cost of one fact. It stands in for a clock, and is repeatable.
    pub effort: u64,
    /// How many searches for what is required have run out of effort.
    pub searches_given_up: u32,
    /// The user's values for a predicate.
    lists: &'a BTreeMap<TermId, Vec<String>>,
    /// The predicates and the lines of their lists that some shape has allowed.
    allowed: FxHashSet<(TermId, usize)>,
    /// The target classes, by local name in lower case.
    classes_by_name: FxHashMap<String, TermId>,
    certain_atoms_cache: FxHashMap<FormulaId, Rc<[FormulaId]>>,
    offers: FxHashMap<(FormulaId, Vec<Role>), Rc<offer::Offers>>,
    samplers: FxHashMap<(FormulaId, Purpose, u64), Option<Sampler>>,
    iris: FxHashMap<(FormulaId, u64), bool>,
    orders: FxHashMap<(Vec<OrderedProperty>, u64), Option<Vec<Ranked>>>,
}

impl<'a> Supply<'a> {
    pub fn new(logic: Logic<'a>, base: &str, lists: &'a BTreeMap<TermId, Vec<String>>) -> Self {
        let classes = logic.targets.keys().filter_map(|target| match *target {
            super::model::Target::Class(class) => {
                Some((crate::common::iri::local_name(logic.name(class)).to_lowercase(), class))
            }
            _ => None,
        });
        Self {
            classes_by_name: classes.collect(),
            logic,
            vocabulary: Vocabulary::new(base),
            refused: FxHashSet::default(),
            keyed: BTreeSet::new(),
            guesses: true,
            reserved: Vec::new(),
            resting: BTreeSet::new(),
            effort: 0,
            searches_given_up: 0,
            lists,
            allowed: FxHashSet::default(),
            certain_atoms_cache: FxHashMap::default(),
            offers: FxHashMap::default(),
            samplers: FxHashMap::default(),
            iris: FxHashMap::default(),
            orders: FxHashMap::default(),
        }
    }

    /// Lets more terms rest.
    pub fn rest(&mut self, terms: impl IntoIterator<Item = TermId>) {
        self.resting.extend(terms);
        self.offers.clear();
    }

    /// Literals that pass some tests: `size` or more if so many are found.
    pub fn sampler(&mut self, tests: FormulaId, purpose: Purpose, size: u64) -> Option<Sampler> {
        if let Some(known) = self.samplers.get(&(tests, purpose, size)) {
            return known.clone();
        }
        let space = self.space(tests);
        let sampler =
            self.sampler_of(&space, purpose, size).or_else(|| self.plain_literals(&space, purpose, size));
        self.samplers.insert((tests, purpose, size), sampler.clone());
        sampler
    }

    /// Samplers do not write `rdf:PlainLiteral`, as OWL forbids that, but published shapes ask for it.
    fn plain_literals(&mut self, space: &Space, purpose: Purpose, size: u64) -> Option<Sampler> {
        const TEXTS: u64 = 1024;
        let datatype = NamedNode::new_unchecked(rdf!("PlainLiteral"));
        self.logic.terms.find(&datatype.clone().into())?;
        let texts = self.sampler_of(&Space::exact_datatype(xsd!("string")), purpose, size)?;
        let mut rng = Rng::new(0, 0);
        let literals = (0..TEXTS).map(|key| {
            Literal::new_typed_literal(
                format!("{}@en", texts.literal(texts.pick(key, &mut rng)).value()),
                datatype.clone(),
            )
        });
        self.sampler_of(&space.and(&Space::one_of_terms(&literals.collect::<Vec<_>>())), purpose, size)
    }

    pub fn sampler_of(&mut self, space: &Space, purpose: Purpose, size: u64) -> Option<Sampler> {
        self.effort += SAMPLER_EFFORT;
        let logic = &self.logic;
        let hint =
            Hint { property: logic.name(purpose.property), class: purpose.class.map(|c| logic.name(c)) };
        Sampler::with_size(space, &hint, size, &mut self.vocabulary)
    }
}
