//! Turns a plan into files, so that a file has its name only once it is whole.
//!
//! A [`graph`] is a plan with its notes. [`output`] says how to write it and keeps files safe, [`parts`] cuts it
//! into numbered files with a manifest, and a [`report`] says what was written. The `shards` crate does the work.

pub(crate) mod graph;
pub(crate) mod output;
pub(crate) mod parts;
pub(crate) mod report;
