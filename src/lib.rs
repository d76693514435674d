//! Generates synthetic RDF knowledge graphs: from an OWL ontology, from SHACL shapes, or like real graphs.
//!
//! Load a source ([`Ontology`], [`Shapes`] or [`Model`]) from some [`Input`]s, and plan a [`Graph`] with
//! [`Options`]. The graph holds no triples. Write it as an [`Output`] says, which gives a [`Report`], or
//! iterate over it. Its [`Note`]s say what is left out or not enforced, and why.
//!
//! ```
//! use kgsynth::{Compression, Input, Ontology, Options, Output, OwlOptions};
//!
//! let turtle = "
//!     @prefix owl: <http://www.w3.org/2002/07/owl#> .
//!     <https://example.org/Person> a owl:Class .
//!     <https://example.org/parentOf> a owl:AsymmetricProperty .";
//! let ontology = Ontology::load(&[Input::bytes("family.ttl", turtle)])?;
//! let graph = ontology.plan(&Options::new().triples(1000).seed(7), &OwlOptions::new())?;
//!
//! let mut bytes = Vec::new();
//! let report = graph.write(&mut bytes, &Output::new().compression(Compression::Zstd))?;
//! assert_eq!(report.triples(), 1000);
//! assert_eq!(graph.triples().count(), 1000);
//! # Ok::<(), kgsynth::Error>(())
//! ```

mod cli;
mod common;
mod examine;
mod generate;
mod read;
mod write;

#[doc(hidden)]
pub use cli::run_command;
pub use common::error::{Error, ErrorKind};
pub use common::note::{Note, NoteKind};
pub use common::options::Options;
pub use generate::mimic::{Method, MimicOptions, Model};
pub use generate::owl::{Ontology, OwlOptions};
pub use generate::shacl::{ShaclOptions, Shapes, Violations};
/// The crate whose triples `Graph::triples` yields.
pub use oxrdf;
pub use read::Input;
pub use write::graph::Graph;
pub use write::output::{Compression, Output, Syntax};
pub use write::report::Report;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
