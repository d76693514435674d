//! Plans graphs. A plan holds no triples: it says how to make any run of them from its position alone.
//!
//! [`owl`], [`shacl`] and [`mimic`] are the three generators, and none imports another. They share [`values`],
//! which makes literals, and [`skew`]. [`schema`] makes ontologies, and [`pygraft`] is a layer over it and `owl`.

pub(crate) mod apportion;
mod default_recipe;
pub(crate) mod distinct;
pub(crate) mod mimic;
pub(crate) mod names;
pub(crate) mod owl;
pub(crate) mod pygraft;
pub(crate) mod recipe;
pub(crate) mod schema;
pub(crate) mod shacl;
pub(crate) mod skew;
pub(crate) mod values;
