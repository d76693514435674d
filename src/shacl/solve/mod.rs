//! Finds templates: small graphs that meet a formula, and of which any number of copies still do.
//!
//! The search is a tableau. A template has *nodes*, which each copy has to itself, and *leaves*, each of which
//! stands for a few distinct values: literals, constants, or the roots of other templates. A value is a leaf
//! wherever that is sound, since leaves are what entities share. It is a node where it must be blank, or where
//! a shape counts the edges that arrive at it.

mod bundle;
mod count;
mod leaf;
mod pair;
mod rules;
mod search;
mod sketch;
mod template;
mod variants;

pub(super) use bundle::{Bundle, Choice};
pub(super) use search::{Breach, Clash, solve};
pub(super) use template::{Slot, Template};
