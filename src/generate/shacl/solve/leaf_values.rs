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
    /// Earlier sets of values, by how many places earlier, whose values (or, if true, languages) are avoided.
    pub rivals: Vec<(usize, bool)>,
    /// How many of a choice's values the rivals may take.
    pub reserve: u32,
    /// Earlier sets of values that the values must not be less than, and whether they must be greater.
    pub after: Vec<(usize, bool)>,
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
}

impl Choice {
    /// How many values it has, where that is known before the size of the graph is.
    pub(super) fn size(&self) -> Option<u64> {
        match self {
            Self::List(constants) => Some(constants.len() as u64),
            Self::Literals(sampler, _) => Some(sampler.size()),
            Self::Languages(samplers) => Some(samplers.len() as u64),
            Self::Ranked(_) | Self::Key(..) | Self::Iris(_) | Self::Pool(_) => None,
        }
    }
}
