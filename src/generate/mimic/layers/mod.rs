//! Makes a graph of any size from a base graph. In graph theory this is a random lift.
//!
//! Each entity of the base graph stands for one entity in each layer. Each *local network* (a set of links
//! joined by their triangles, or one link that is in none) stands for as many copies. For each of its
//! entities, hubs apart, a network has a permutation that says in which layer each copy has that entity. So
//! degrees, triangles and characteristic sets stay as they are, networks meet in new combinations, and any
//! triple follows from its number.
//!
//! [`statements`] lists one layer's triples, [`networks`] finds the networks and places their hubs, and
//! [`values`] gives the values.

mod census;
mod filler;
mod iris;
mod literals;
mod networks;
mod offsets;
mod overlaps;
mod patterns;
mod source;
mod statements;
mod ties;
mod values;

use iris::Iris;
use networks::HubPlacement;
use overlaps::Overlaps;
use shards::{Batch, Node, Permutation, Plan, SHARD_TRIPLES, Vocabulary, hash};
use statements::{Object, Statement, Statements};
use values::{Hop, Values};

use super::base_graph::BaseGraph;
use super::layout::Layout;
use super::sampling::unit;
use super::summary::Summary;
use crate::examine::stats::{LinkId, Resource};

/// About the most text in a shard. Shards of very long literals have fewer triples.
const SHARD_TEXT: u64 = 2 << 20;

pub(super) struct LayeredPlan {
    vocabulary: Vocabulary,
    key: u64,
    layout: Layout,
    /// The base graph's triples, by subject. The graph is these for each layer, then `spare` for each spare
    /// entity.
    statements: Vec<Statement>,
    spare: Vec<Statement>,
    values: Values,
    overlaps: Overlaps,
    /// None if entities are named by their numbers.
    iris: Option<Iris>,
    skewed: LayerSkew,
    lowest: LayerSkew,
    shared: LayerSkew,
    /// For each entity of the base graph, the one that decides its layer. It is empty if each decides its own.
    leaders: Vec<Resource>,
    /// The entities whose copy in layer 0 is a class, in order.
    named: Vec<(Resource, shards::Term)>,
    shard_triples: u64,
}

/// A draw among the lowest layers, in which layer 0 comes `layers` to the power `growth` times as often as it
/// would in an even one.
#[derive(Clone, Copy)]
struct LayerSkew {
    layers: f64,
    power: f64,
}

impl LayerSkew {
    fn new(layers: f64, growth: f64) -> Self {
        Self { layers, power: 1.0 / (1.0 - growth) }
    }
}

/// The values of the latest overlap in a batch, with its number and layer.
#[derive(Default)]
struct Drawn {
    of: Option<(u32, u64)>,
    values: Vec<Option<Node>>,
}

impl LayeredPlan {
    /// The greatest degree grows as the number of entities to the power `hub_growth`.
    pub(super) fn new(
        summary: &Summary,
        base_graph: BaseGraph,
        layout: Layout,
        hub_growth: f64,
        base: &str,
        key: u64,
    ) -> Self {
        let hub_skew = layout.hub_skew(hub_growth);
        let mut vocabulary = Vocabulary::new(base);
        let leaders = base_graph.leaders.clone();
        let name = |&(entity, class): &(Resource, u32)| {
            (entity, vocabulary.term(&summary.structure.classes[class as usize].iri))
        };
        let named = base_graph.named.iter().map(name).collect();
        let mut classes = base_graph.classes.clone();
        let Statements { mut statements, mut spare, values, text } =
            Statements::new(summary, base_graph, &layout, hub_skew > 0.0, key, &mut vocabulary);
        let overlaps = Overlaps::new(summary, [&mut statements, &mut spare], &values, &mut vocabulary);
        // Spare entities are the copies of one more entity of the base graph.
        classes.extend(spare.first().map(|statement| classes[statement.owner]));
        let iris = Iris::new(&summary.iri_forms, &classes, layout.layers, key);
        let shard_triples = (SHARD_TEXT * statements.len() as u64 / text.max(1)).clamp(1, SHARD_TRIPLES);
        Self {
            vocabulary,
            key,
            layout,
            statements,
            spare,
            values,
            overlaps,
            iris,
            skewed: LayerSkew::new(layout.layers as f64, hub_skew),
            lowest: LayerSkew::new(layout.layers as f64 * layout.fraction(), hub_growth),
            shared: LayerSkew::new(layout.layers as f64, summary.structure.shared_growth),
            leaders,
            named,
            shard_triples,
        }
    }

    fn layered_triples(&self) -> u64 {
        self.statements.len() as u64 * self.layout.layers
    }

    fn triples(&self) -> u64 {
        self.layered_triples() + self.spare.len() as u64 * self.layout.spare
    }

    /// Less those that would repeat a value.
    pub(super) fn expected_triples(&self) -> u64 {
        self.triples()
            - self.overlaps.shortfall(&self.values, &|hop, layer| self.across(hop, layer))
                * self.layout.layers
    }

    #[inline]
    fn entity(&self, resource: Resource, layer: u64, batch: &mut Batch) -> Node {
        if layer == 0
            && let Ok(place) = self.named.binary_search_by_key(&resource, |named| named.0)
        {
            return Node::Term(self.named[place].1);
        }
        let number = layer * self.layout.layer_entities as u64 + u64::from(resource.0);
        self.iris
            .as_ref()
            .map_or(Node::Entity(number), |iris| iris.node(resource.index(), layer, number, batch))
    }

    fn spare_entity(&self, index: u64, batch: &mut Batch) -> Node {
        let number = self.layout.entities() - 1 - index;
        self.iris
            .as_ref()
            .map_or(Node::Entity(number), |iris| iris.node(self.layout.layer_entities, index, number, batch))
    }

    /// Which layer each copy of a network has a corner in.
    #[inline]
    fn permutation(&self, network: LinkId, corner: Resource) -> Permutation {
        let corner = self.leaders.get(corner.index()).copied().unwrap_or(corner);
        Permutation::new(self.layout.layers, self.key ^ (u64::from(network.0) << 32 | u64::from(corner.0)))
    }

    /// The layer of the hubs in the copy of a network that has `corner` in `layer`.
    #[inline]
    fn hub_layer(&self, network: LinkId, placement: HubPlacement, corner: Resource, layer: u64) -> u64 {
        let copy = self.permutation(network, corner).invert(layer);
        let LayerSkew { layers, power } = match placement {
            HubPlacement::Even => return copy,
            HubPlacement::Skewed => self.skewed,
            HubPlacement::Lowest => self.lowest,
            HubPlacement::Shared => self.shared,
        };
        let place = libm::pow(unit(hash(self.key ^ u64::from(network.0), copy)), power);
        ((place * layers) as u64).min(self.layout.layers - 1)
    }

    /// The layer in which an edge ends, if it starts in `layer`.
    #[inline]
    fn across(&self, Hop { from, object }: Hop, layer: u64) -> u64 {
        match object {
            Object::Entity(other, network) if self.layout.layers > 1 => {
                self.permutation(network, other).apply(self.permutation(network, from).invert(layer))
            }
            Object::ToHub(_, network, placement) | Object::FromHub(_, network, placement) => {
                self.hub_layer(network, placement, from, layer)
            }
            _ => layer,
        }
    }

    /// Adds a statement in one layer, with `own` for its owner.
    #[inline]
    fn add(&self, statement: &Statement, own: Node, layer: u64, drawn: &mut Drawn, batch: &mut Batch) {
        let across = |hop, layer| self.across(hop, layer);
        let hop = Hop { from: statement.owner, object: statement.object };
        let object = match statement.object {
            Object::Class(class) => Node::Term(class),
            Object::Itself => own,
            Object::Entity(other, _) | Object::SameLayer(other) | Object::ToHub(other, ..) => {
                self.entity(other, across(hop, layer), batch)
            }
            Object::FromHub(hub, ..) => {
                let hub = self.entity(hub, across(hop, layer), batch);
                return batch.push(hub, statement.predicate, own);
            }
            Object::Value(slot) => {
                self.values.node(self.values.attribute(slot), self.values.text(slot, layer, &across, batch))
            }
            Object::InOverlap { overlap, index } => {
                if drawn.of != Some((overlap, layer)) {
                    drawn.values = self.overlaps.values(overlap, layer, &self.values, &across, batch);
                    drawn.of = Some((overlap, layer));
                }
                let Some(value) = drawn.values[index as usize] else { return };
                value
            }
        };
        batch.push(own, statement.predicate, object);
    }
}

impl Plan for LayeredPlan {
    fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    fn shards(&self) -> u64 {
        self.triples().div_ceil(self.shard_triples)
    }

    fn triples_before(&self, shard: u64) -> u64 {
        (shard * self.shard_triples).min(self.triples())
    }

    fn run(&self, shard: u64, batch: &mut Batch) {
        let (mut next, end) = (self.triples_before(shard), self.triples_before(shard + 1));
        let mut drawn = Drawn::default();
        while next < end {
            let (statements, position) = match next.checked_sub(self.layered_triples()) {
                None => (&self.statements[..], next),
                Some(position) => (&self.spare[..], position),
            };
            let (layer, start) =
                (position / statements.len() as u64, (position % statements.len() as u64) as usize);
            let is_spare = position < next;
            let statements = &statements[start..statements.len().min(start + (end - next) as usize)];
            for statements in statements.chunk_by(|a, b| a.owner == b.owner) {
                let own = match is_spare {
                    true => self.spare_entity(layer, batch),
                    false => self.entity(statements[0].owner, layer, batch),
                };
                statements.iter().for_each(|statement| self.add(statement, own, layer, &mut drawn, batch));
            }
            next += statements.len() as u64;
        }
    }
}
