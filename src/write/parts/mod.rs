//! A graph as numbered files, which many machines can write and many loaders can read.
//!
//! The danger is that some of the parts, or parts of two graphs, pass for one whole graph. So the [`writer`]
//! records each part's [`checksum`] in a [`journal`] as it goes, and writes the [`manifest`] last.
//! [`verify`](mod@verify) compares files with those records, and [`inputs`] consults them whenever a folder
//! is read as a graph.

mod checksum;
mod files;
mod inputs;
mod journal;
mod manifest;
mod name;
mod verify;
mod writer;

pub(crate) use {
    checksum::Checksum,
    inputs::graph_inputs,
    name::{graph_stem, graphs_with_same_stem},
};
pub use {
    inputs::files,
    manifest::{Entry, Manifest},
    verify::{Fault, Verification, verify},
    writer::{Parts, Written},
};
