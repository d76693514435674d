//! Tests through the real binary and the public API. They share one executable to save link time.

mod check;
mod compatibility;
mod digests;
mod facts;
mod faults;
mod harness;
mod imports;
mod input;
mod library;
mod mimic;
mod mimic_values;
mod output;
mod owl_constructs;
mod owl_controls;
mod owl_guesses;
mod owl_limits;
mod parts;
mod parts_apart;
mod pygraft;
mod queries;
mod recipe_faults;
mod recipes;
mod schema;
mod sense_values;
mod shacl;
mod stats;
