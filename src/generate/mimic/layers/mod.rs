//! Makes a graph of any size from a base graph. In graph theory this is a random lift.
//!
//! Each entity of the base graph stands for one entity in each layer. Each *local network* (a set of links
//! joined by their triangles, or one link that is in none) stands for as many copies. For each of its
//! entities, hubs apart, a network has a permutation that says in which layer each copy has that entity. So
//! degrees, triangles and characteristic sets stay as they are, networks meet in new combinations, and any
//! triple follows from its number.
//!
//! [`statements`] lists one layer's triples, [`networks`] finds the networks and places their hubs, and
//! [`literals`] gives the values.

mod filler;
mod literals;
mod networks;
mod overlaps;
mod source;
mod statements;

use filler::Filler;
use literals::Literals;
use networks::HubPlacement;
use overlaps::Overlaps;
use shards::{Batch, Node, Permutation, Plan, SHARD_TRIPLES, Vocabulary, hash};
use statements::{Object, Statement, Statements};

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
    spare: std::ops::Range<usize>,
    /// By attribute.
    literals: Vec<Option<Literals>>,
    overlaps: Overlaps,
    filler: Filler,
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
        let Statements { mut statements, literals, text } =
            Statements::new(summary, base_graph, &layout, hub_skew > 0.0, key, &mut vocabulary);
        let overlaps = Overlaps::new(summary, &mut statements, &literals, layout.layers, &mut vocabulary);
        let shard_triples = (SHARD_TEXT * statements.len() as u64 / text.max(1)).clamp(1, SHARD_TRIPLES);
        Self {
            vocabulary,
            key,
            layout,
            spare: statements::typical(&statements),
            statements,
            literals,
            overlaps,
            filler: Filler::new(key),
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
        self.triples() - self.overlaps.shortfall(&self.literals, &self.filler)
    }

    #[inline]
    fn entity(&self, resource: Resource, layer: u64) -> Node {
        if layer == 0
            && let Ok(place) = self.named.binary_search_by_key(&resource, |named| named.0)
        {
            return Node::Term(self.named[place].1);
        }
        Node::Entity(layer * self.layout.layer_entities as u64 + u64::from(resource.0))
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

    /// Adds a statement in one layer, with `own` for its owner.
    #[inline]
    fn add(&self, statement: &Statement, own: Node, layer: u64, drawn: &mut Drawn, batch: &mut Batch) {
        let object = match statement.object {
            Object::Class(class) => Node::Term(class),
            Object::Itself => own,
            Object::Entity(other, _) if self.layout.layers == 1 => self.entity(other, 0),
            Object::Entity(other, network) => {
                let copy = self.permutation(network, statement.owner).invert(layer);
                self.entity(other, self.permutation(network, other).apply(copy))
            }
            Object::SameLayer(other) => self.entity(other, layer),
            Object::ToHub(hub, network, placement) => {
                self.entity(hub, self.hub_layer(network, placement, statement.owner, layer))
            }
            Object::FromHub(hub, network, placement) => {
                let hub = self.entity(hub, self.hub_layer(network, placement, statement.owner, layer));
                return batch.push(hub, statement.predicate, own);
            }
            Object::Value { attribute, first, index, count } => {
                let Some(literals) = &self.literals[attribute] else { return };
                let first = u64::from(first) * self.layout.layers + layer * u64::from(count);
                literals.node(literals.rank(first, index.into(), count.into()), &self.filler, batch)
            }
            Object::InOverlap { overlap, index } => {
                if drawn.of != Some((overlap, layer)) {
                    drawn.values = self.overlaps.values(overlap, layer, &self.literals, &self.filler, batch);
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
                Some(position) => (&self.statements[self.spare.clone()], position),
            };
            let (layer, start) =
                (position / statements.len() as u64, (position % statements.len() as u64) as usize);
            let spare = (position < next).then(|| Node::Entity(self.layout.entities() - 1 - layer));
            for statement in statements[start..].iter().take((end - next) as usize) {
                let own = spare.unwrap_or_else(|| self.entity(statement.owner, layer));
                self.add(statement, own, layer, &mut drawn, batch);
                next += 1;
            }
        }
    }
}
