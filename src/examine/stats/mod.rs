//! The structure of a graph in figures.
//!
//! [`Facts`] sorts a dataset's triples into types, values and edges, and measures its [`Figures`]; `mimic`
//! learns from both. A [`Measurements`] is what `kgsynth stats` shows, as a [`table`], as JSON or as a [`page`].

mod chart;
mod coherence;
mod facts;
mod figures;
mod measurements;
mod number;
mod page;
mod table;
mod topology;

pub(crate) use coherence::Coherence;
pub(crate) use facts::Facts;
pub(crate) use figures::Figures;
pub(crate) use measurements::{Measurements, json};
pub(crate) use number::{ClassId, LinkId, PredicateId, Resource};
pub(crate) use page::page;
pub(crate) use table::table;
pub(crate) use topology::{Edge, Pair, Topology};
