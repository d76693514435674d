//! Looks at a graph from any source: [`check`] finds clashes with an ontology, [`stats`] measures it, and
//! [`queries`] draws a SPARQL workload from it.

pub(crate) mod check;
pub(crate) mod queries;
pub(crate) mod stats;
