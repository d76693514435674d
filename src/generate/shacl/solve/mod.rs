//! Finds templates: small graphs that meet a formula, and of which any number of copies still do.
//!
//! The search is a tableau. A template has *nodes*, which each copy has to itself, and *leaves*, each of which
//! stands for a few distinct values: literals, constants, or the roots of other templates. A value is a leaf
//! wherever that is sound, since leaves are what entities share. It is a node where it must be blank, or where
//! a shape counts the edges that arrive at it.

mod brief;
mod clash;
mod count;
mod find_values;
mod finish;
mod leaf;
mod leaf_values;
mod pair;
mod partial;
mod rules;
mod search;
mod template;
mod variants;

pub(super) use brief::{Asked, Brief, Rule, RuleObjects, Ruled};
pub(super) use clash::Clash;
pub(super) use leaf_values::{Choice, LeafValues, LowerBound, Rival};
pub(super) use partial::Tie;
pub(super) use search::{Violation, solve, solve_with};
pub(super) use template::{Edge, Habit, NodeId, Slot, Template};
