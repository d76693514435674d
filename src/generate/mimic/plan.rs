//! Takes a model and a size through the steps of planning, and says what the graph will miss.

use std::sync::Arc;

use serde_json::{Map, json};
use shards::{Rng, hash};

use super::base_graph::BaseGraph;
use super::grow::{fit, grow};
use super::layers::LayeredPlan;
use super::layout::Layout;
use super::summary::Summary;
use super::trend::Forecast;
use super::{Method, Model};
use crate::common::control::{Control, Stage};
use crate::common::error::{Error, Result};
use crate::common::iri::show;
use crate::common::note::{Note, NoteKind};
use crate::common::options::{DEFAULT_TRIPLES, MAX_COUNT, Options};
use crate::write::graph::Graph;
use crate::write::graphs::{Census, InGraphs};
use crate::write::report::PlanInfo;

/// The share by which the number of triples may be missed, as the manual promises.
const TOLERANCE: f64 = 0.01;

/// A base graph whose triples are off by more than this share is grown again at another size. Trimming more
/// would distort its stars, and each new attempt costs as much as the first.
const MAX_TRIM: f64 = 0.02;
const MAX_ATTEMPTS: usize = 4;

pub(super) fn plan(model: &Model, options: &Options, method: Method) -> Result<Graph> {
    options.validate()?;
    let (summary, control) = (&model.summary, &options.control);
    let _stage = control.begin(Stage::Planning, None)?;
    let forecast = Forecast::new(&summary.releases);
    let mut planner = Planner { summary, forecast, method, control, rng: Rng::new(options.seed, 0) };
    let triples = options.triples.or(options.entities.is_none().then_some(DEFAULT_TRIPLES));
    let (layout, mut base_graph) = match (options.entities, triples) {
        (Some(entities), Some(triples)) => {
            planner.base_graph(entities, triples as f64 / entities.max(1) as f64)
        }
        (Some(entities), None) => planner.base_graph(entities, summary.density()),
        (None, triples) => planner.base_graph_for_triples(triples.unwrap_or_default()),
    }?;
    if let Some(triples) = triples {
        fit(&mut base_graph, summary, (triples + layout.layers / 2) / layout.layers, &mut planner.rng);
    }
    if base_graph.triples(summary).checked_mul(layout.layers).is_none_or(|triples| triples > 2 * MAX_COUNT) {
        return Err(Error::option(format!(
            "{} entities would have more than {MAX_COUNT} triples",
            layout.entities()
        )));
    }

    let mut notes = [model.notes.clone(), left_out(summary, &base_graph)].concat();
    let hub_growth = if method == Method::Stars { forecast.hub_growth } else { 0.0 };
    let plan =
        LayeredPlan::new(summary, base_graph, layout, hub_growth, &options.base, hash(options.seed, 1));
    if let Some((triples, expected)) = options.triples.map(|triples| (triples, plan.expected_triples()))
        && triples.abs_diff(expected) as f64 > TOLERANCE * triples as f64
    {
        let reason = format!("the nearest that {} entities come is {expected}", layout.entities());
        notes.push(Note::new(NoteKind::SizeNotReached, format!("the size of {triples} triples"), reason));
    }
    let achieved = [
        ("sketch_entities", json!(layout.layer_entities)),
        ("layers", json!(layout.layers)),
        ("hub_growth", json!(hub_growth)),
    ];
    let info = PlanInfo {
        generator: "mimic",
        inputs: model.inputs.clone(),
        parameters: Map::from_iter([("method".to_owned(), json!(method.name()))]),
        entities: layout.entities(),
        achieved: achieved.into_iter().map(|(key, value)| (key.to_owned(), value)).collect(),
        notes,
    };
    let plan = Arc::new(plan);
    let Some(graphs) = summary.graphs.as_ref().filter(|_| options.graphs.is_none()) else {
        return Graph::of_entities(plan, LayeredPlan::census, options, info);
    };
    let census = plan.census();
    let sizes = graphs.scaled(layout.entities() as f64 / layout.release as f64, census.described());
    Graph::with_graphs(plan.clone(), Some(InGraphs::learnt(plan, Box::new(census), sizes)), options, info)
}

struct Planner<'a> {
    summary: &'a Summary,
    forecast: Forecast,
    method: Method,
    control: &'a Control,
    rng: Rng,
}

impl Planner<'_> {
    fn base_graph(&mut self, entities: u64, density: f64) -> Result<(Layout, BaseGraph)> {
        let layout = Layout::new(self.summary, entities, density);
        if entities == 0 {
            return Ok((layout, BaseGraph::default()));
        }
        Ok((layout, grow(self.summary, &self.forecast, self.method, &layout, &mut self.rng, self.control)?))
    }

    /// How many triples an entity has shows only once a base graph is grown.
    fn base_graph_for_triples(&mut self, triples: u64) -> Result<(Layout, BaseGraph)> {
        let mut density = self.summary.density().max(0.5);
        let mut attempts = 0;
        loop {
            let entities = ((triples as f64 / density).round() as u64).max(triples.min(1));
            let (layout, base_graph) = self.base_graph(entities, density)?;
            let in_layer = base_graph.triples(self.summary).max(1) as f64;
            let layers = (triples as f64 / in_layer).round().max(1.0);
            attempts += 1;
            if (layers * in_layer - triples as f64).abs() <= MAX_TRIM * triples as f64
                || attempts == MAX_ATTEMPTS
            {
                return Ok((Layout { layers: layers as u64, spare: 0, ..layout }, base_graph));
            }
            density = in_layer / layout.layer_entities.max(1) as f64;
        }
    }
}

/// The classes and predicates of the newest release that the base graph lacks.
fn left_out(summary: &Summary, base_graph: &BaseGraph) -> Vec<Note> {
    let (mut classes, mut predicates) =
        (vec![false; summary.classes.len()], vec![false; summary.predicates.len()]);
    for star in &summary.stars {
        summary.class_sets[star.classes].iter().for_each(|&class| classes[class] = true);
        let values = star.values.iter().map(|&(attribute, _)| &summary.attributes[attribute].predicate);
        star.loops.iter().chain(values).for_each(|&predicate| predicates[predicate] = true);
    }
    summary
        .link_types
        .iter()
        .flat_map(|link_type| link_type.predicates.iter().flatten())
        .for_each(|&p| predicates[p] = true);

    base_graph
        .classes
        .iter()
        .flat_map(|&set| &summary.class_sets[set])
        .for_each(|&class| classes[class] = false);
    let values = base_graph.values.iter().map(|values| summary.attributes[values.attribute].predicate);
    base_graph
        .edges
        .iter()
        .map(|edge| edge.predicate)
        .chain(values)
        .for_each(|predicate| predicates[predicate] = false);
    let all = summary.classes.iter().zip(classes).chain(summary.predicates.iter().zip(predicates));
    let note = |(iri, _): (&String, bool)| {
        Note::new(NoteKind::LeftOut, show(iri), "it is too rare to be drawn at this size")
    };
    all.filter(|&(_, is_lacking)| is_lacking).map(note).collect()
}
