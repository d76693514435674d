//! Where the values of one leaf come from, and how many there are.

use std::rc::Rc;

use super::partial::VertexId;
use crate::generate::shacl::logic::FormulaId;
use crate::generate::shacl::model::TermId;
use crate::generate::shacl::supply::{Constant, Ranked};
use crate::generate::values::Sampler;

/// The values of one leaf. Each copy of the template takes them all from one of the choices.
#[derive(Clone, Debug)]
pub(in crate::generate::shacl) struct LeafValues {
    pub(super) leaf: VertexId,
    pub choices: Vec<Choice>,
    /// The number of values, if there are any, and the most that the choices have room for.
    pub least: u32,
    pub most: u32,
    pub rivals: Vec<Rival>,
    /// How many of a choice's values the rivals may take.
    pub reserve: u32,
    pub after: Vec<LowerBound>,
}

/// A leaf that is drawn earlier, and whose values are avoided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::generate::shacl) struct Rival {
    /// How many places earlier it is.
    pub back: usize,
    /// Whether its languages are avoided too.
    pub in_language: bool,
}

/// A leaf that is drawn earlier, and whose values are not to be greater.
#[derive(Clone, Copy, Debug)]
pub(in crate::generate::shacl) struct LowerBound {
    pub back: usize,
    /// Whether they must be less.
    pub is_strict: bool,
}

#[derive(Clone, Debug)]
pub(in crate::generate::shacl) enum Choice {
    List(Rc<[Constant]>),
    /// The formula is the tests that the literals pass.
    Literals(Sampler, FormulaId),
    /// A value from each of some samplers, which all have different languages.
    Languages(Vec<Sampler>),
    Ranked(Ranked),
    /// Literals that pass the tests, and that no other entity has for the predicate.
    Key(FormulaId, TermId),
    Iris(FormulaId),
    Pool(FormulaId),
    /// A rule of the recipe draws them.
    Drawn,
}

impl Choice {
    /// How many values it has, where that is known before the size of the graph is.
    pub(super) fn size(&self) -> Option<u64> {
        match self {
            Self::List(constants) => Some(constants.len() as u64),
            Self::Literals(sampler, _) => Some(sampler.size()),
            Self::Languages(samplers) => Some(samplers.len() as u64),
            Self::Ranked(_) | Self::Key(..) | Self::Iris(_) | Self::Pool(_) | Self::Drawn => None,
        }
    }
}
