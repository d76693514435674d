//! One graph beside another, with the sizes of their answers to the same queries.

use super::answers::{Answers, Reference};
use super::{Measurements, json, load, page, table};
use crate::common::control::Control;
use crate::common::error::{Error, Result};
use crate::read::Input;
use crate::write::parts::graph_inputs;

/// What `kgsynth stats --against` shows. [`compare`] makes it.
#[derive(Clone, Debug)]
pub struct Comparison {
    graph: Measurements,
    against: Measurements,
    answers: Answers,
}

/// Measures two graphs, draws queries from `against`, and counts their rows in both.
///
/// `against` is read first, and only one graph is in memory at a time.
///
/// ```
/// use kgsynth::{Control, Input, stats};
///
/// let graph = |next: fn(u32) -> u32| {
///     let text: String = (0..30).map(|n| format!("<x:{n}> <x:next> <x:{}> .\n", next(n))).collect();
///     [Input::bytes("g.nt", text)]
/// };
/// let (pairs, ring) = (graph(|n| n ^ 1), graph(|n| (n + 1) % 30));
/// // Chains have 30 rows in both, but `next+` has 60 in one and 900 in the other.
/// assert_eq!(stats::compare(&pairs, &ring, &Control::new())?.answers_within_2x(), Some(0.5));
/// # Ok::<(), kgsynth::Error>(())
/// ```
pub fn compare(graph: &[Input], against: &[Input], control: &Control) -> Result<Comparison> {
    // A mistyped name or a faulty manifest shows before a long read and not after it.
    for part in graph_inputs(graph)? {
        if let Some(Err(error)) = part.file().map(std::fs::metadata) {
            return Err(Error::from(error).in_file(part.name()));
        }
    }
    let (against, reference) = load(against, control, |dataset, measured| {
        Reference::draw(dataset, measured.figures.resources, control)
    })?;
    let (graph, answers) = load(graph, control, |dataset, measured| {
        reference.compare(dataset, measured.figures.resources, control)
    })?;
    Ok(Comparison { graph, against, answers })
}

impl Comparison {
    /// The graph that is judged.
    pub fn graph(&self) -> &Measurements {
        &self.graph
    }

    /// The graph that it is judged against.
    pub fn against(&self) -> &Measurements {
        &self.against
    }

    /// From 0 to 1: the share of queries whose rows per resource are within a factor of 2, as a mean over the
    /// families of queries. It is `None` if the other graph is too small to give any query.
    pub fn answers_within_2x(&self) -> Option<f64> {
        self.answers.within_2x()
    }

    /// The text that `kgsynth stats --against` prints.
    pub fn to_table(&self) -> String {
        table::table(&self.graph, Some(&self.against), Some(&self.answers))
    }

    /// The same as one HTML page with charts, which loads nothing and runs nothing.
    pub fn to_html(&self) -> String {
        page::page(&self.graph, Some(&self.against), Some(&self.answers))
    }

    /// The same as JSON, with every query.
    pub fn to_json(&self) -> String {
        json(&self.graph, Some(&self.against), Some(&self.answers))
    }
}
