//! Looks at a graph from any source: [`check`] finds clashes with an ontology, [`stats`] measures it, and
//! [`queries`] draws a SPARQL workload from it. `bench` runs that workload against a store.

#[cfg(feature = "bench")]
pub(crate) mod bench;
pub(crate) mod check;
mod html;
pub(crate) mod queries;
pub(crate) mod stats;
