//! The default method, which keeps each entity's star and each link's triangles.
//!
//! [`selection`](super::selection) gives each entity a star, [`pairing`](super::pairing) joins the stars'
//! stubs at random, and [`rewiring`] swaps them until the links have their triangles.

use rustc_hash::FxHashSet;
use shards::Rng;

use super::pairing::{LooseStubs, Pairing};
use super::rewiring::{self, Triangles};
use super::selection::{Selected, StarSelector};
use super::stub_graph::StubGraph;
use crate::common::control::Control;
use crate::common::error::Result;
use crate::examine::stats::Edge;
use crate::generate::mimic::base_graph::{BaseGraph, Values};
use crate::generate::mimic::layout::Layout;
use crate::generate::mimic::sampling::{Apportion, round};
use crate::generate::mimic::summary::{Star, StubKind, Summary};
use crate::generate::mimic::trend::Forecast;

pub(super) fn grow(
    summary: &Summary,
    forecast: &Forecast,
    layout: &Layout,
    rng: &mut Rng,
    control: &Control,
) -> Result<BaseGraph> {
    let selector = StarSelector::new(summary, layout, forecast.hub_growth);
    let mut base_graph = BaseGraph { partial_hubs: selector.partial_hubs, ..BaseGraph::default() };
    let mut pairing = Pairing::new(summary, forecast.edge_growth);
    // Links that are sides of triangles stay in their region. The others join the regions.
    let (mut sides, mut others) = (LooseStubs::default(), LooseStubs::default());
    let mut sizes = Apportion::new(layout.layer_entities as u64, layout.regions as u64, 0);
    for _ in 0..layout.regions {
        let size = sizes.share(1) as usize;
        for Selected { star, degree_factor } in selector.select(size, rng) {
            let subject = base_graph.add(star.classes);
            base_graph.values.extend(star.values.iter().map(|&(attribute, count)| Values {
                subject,
                attribute,
                count,
            }));
            base_graph.edges.extend(star.loops.iter().map(|&predicate| Edge {
                subject,
                predicate,
                object: subject,
            }));
            // An entity cannot have more neighbours than there are.
            let degree_factor = degree_factor.min(size as f64 / star.degree() as f64);
            for (kind, count) in scaled_links(summary, star, degree_factor, rng) {
                if kind.triangles > 0 { &mut sides } else { &mut others }.add(subject, kind, count);
            }
        }
        pairing.pair(std::mem::take(&mut sides), true, size, rng);
    }
    pairing.pair(others, false, layout.layer_entities, rng);

    let mut graph = StubGraph::new(summary, layout.layer_entities, pairing.into_links());
    let entities = layout.layer_entities as f64;
    let goal =
        Triangles { nodes: forecast.node_triangles * entities, edges: forecast.edge_triangles * entities };
    rewiring::rewire(&mut graph, goal, rng, control)?;
    base_graph.edges.extend(graph.edges(summary));
    base_graph.tidy_values(summary);
    Ok(base_graph)
}

/// The links of a star whose degree is multiplied. It keeps its characteristic set, and gains no second link of
/// a link type in which it has one.
fn scaled_links(summary: &Summary, star: &Star, degree_factor: f64, rng: &mut Rng) -> Vec<(StubKind, usize)> {
    let mut links = Vec::with_capacity(star.links.len());
    let mut predicates = FxHashSet::default();
    for kinds in star.links.chunk_by(|a, b| a.0.type_end == b.0.type_end) {
        let type_end = kinds[0].0.type_end;
        let own = &summary.link_types[type_end.link_type].predicates[usize::from(type_end.end)];
        let mut is_needed = degree_factor < 1.0 && own.iter().filter(|&&p| predicates.insert(p)).count() > 0;
        let degree_factor = if matches!(kinds, [(_, 1)]) { degree_factor.min(1.0) } else { degree_factor };
        for &(kind, count) in kinds {
            let count =
                round(f64::from(count) * degree_factor, rng).max(std::mem::take(&mut is_needed).into());
            links.extend((count > 0).then_some((kind, count)));
        }
    }
    links
}
