//! The nodes and edges of the model under construction, with a trail by which changes are undone.

use rustc_hash::FxHashMap;

use super::dependencies::Dependencies;
use crate::generate::owl::axioms::{Atom, Concept, Role};

shards::id! {
    pub(crate) NodeId
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// One of the ontology's own individuals.
    Individual(Atom),
    /// Any number of generated entities that are all alike.
    Many,
    /// Exactly one generated entity.
    One,
    /// Something unnamed that a restriction on this parent calls for.
    Witness(NodeId),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) role: Role,
    pub(super) to: NodeId,
    pub(super) depends_on: Dependencies,
    /// Whether a chain inferred it.
    pub(super) derived: bool,
    /// The node's edge before this one to the same neighbour.
    previous: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Status {
    Alive,
    Pruned,
    Merged(NodeId, Dependencies),
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) origin: Origin,
    pub(super) status: Status,
    pub(super) label: Vec<Concept>,
    pub(super) label_hash: u64,
    facts: FxHashMap<Concept, Dependencies>,
    pub(super) edges: Vec<Edge>,
    last_edges: FxHashMap<NodeId, u32>,
    pub(super) children: Vec<NodeId>,
    /// Nodes that share a group are different.
    pub(super) groups: Vec<(NodeId, Dependencies)>,
    pub(super) signature: u64,
    blocker: Option<NodeId>,
    /// The nodes that this one has blocked.
    pub(super) blocked: Vec<NodeId>,
    /// Where it last stood in the queue of nodes to settle. Only a hint, so it is never undone.
    pub(super) queued_at: usize,
}

impl Node {
    #[inline]
    pub(super) fn fact(&self, concept: Concept) -> Option<Dependencies> {
        if concept == Concept::THING { Some(Dependencies::NONE) } else { self.facts.get(&concept).copied() }
    }

    pub(super) fn is_alive(&self) -> bool {
        matches!(self.status, Status::Alive)
    }

    pub(super) fn parent(&self) -> Option<NodeId> {
        if let Origin::Witness(parent) = self.origin { Some(parent) } else { None }
    }

    pub(super) fn edges_to(&self, other: NodeId) -> impl Iterator<Item = &Edge> {
        let edge = |index: u32| &self.edges[index as usize];
        std::iter::successors(self.last_edges.get(&other).copied().map(edge), move |last| {
            last.previous.map(edge)
        })
    }
}

#[derive(Clone, Copy, Debug)]
enum Change {
    Node,
    Fact(NodeId, Concept),
    Edge(NodeId, u32),
    Group(NodeId, u32),
    Status(NodeId),
    Signature(NodeId, u64),
    Representative(u64, Option<NodeId>),
    Blocked { node: NodeId, by: NodeId, before: Option<NodeId> },
}

#[derive(Clone, Debug, Default)]
pub(super) struct Nodes {
    nodes: Vec<Node>,
    /// For each signature, the witness that was expanded for it.
    representatives: FxHashMap<u64, NodeId>,
    trail: Vec<Change>,
}

impl std::ops::Index<NodeId> for Nodes {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

impl Nodes {
    fn edit(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.0 as usize]
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub(super) fn next_id(&self) -> NodeId {
        NodeId(self.nodes.len() as u32)
    }

    pub(super) fn create(&mut self, origin: Origin) -> NodeId {
        let id = self.next_id();
        self.nodes.push(Node {
            origin,
            status: Status::Alive,
            label: Vec::new(),
            label_hash: 1,
            facts: FxHashMap::default(),
            edges: Vec::new(),
            last_edges: FxHashMap::default(),
            children: Vec::new(),
            groups: Vec::new(),
            signature: 0,
            blocker: None,
            blocked: Vec::new(),
            queued_at: 0,
        });
        if let Origin::Witness(parent) = origin {
            self.edit(parent).children.push(id);
        }
        self.trail.push(Change::Node);
        id
    }

    pub(super) fn add_fact(&mut self, id: NodeId, concept: Concept, depends_on: Dependencies) {
        let node = self.edit(id);
        node.label.push(concept);
        node.label_hash ^= concept.hash();
        node.facts.insert(concept, depends_on);
        self.trail.push(Change::Fact(id, concept));
    }

    /// Adds one direction of an edge, and returns its index.
    pub(super) fn add_edge(
        &mut self,
        from: NodeId,
        role: Role,
        to: NodeId,
        depends_on: Dependencies,
        derived: bool,
    ) -> usize {
        let node = self.edit(from);
        let index = node.edges.len() as u32;
        let previous = node.last_edges.insert(to, index);
        node.edges.push(Edge { role, to, depends_on, derived, previous });
        self.trail.push(Change::Edge(from, index));
        index as usize
    }

    pub(super) fn join_group(&mut self, id: NodeId, group: NodeId, depends_on: Dependencies) {
        self.trail.push(Change::Group(id, self[id].groups.len() as u32));
        self.edit(id).groups.push((group, depends_on));
    }

    pub(super) fn remove(&mut self, id: NodeId, status: Status) {
        self.edit(id).status = status;
        self.trail.push(Change::Status(id));
    }

    pub(super) fn set_signature(&mut self, id: NodeId, signature: u64) {
        let before = std::mem::replace(&mut self.edit(id).signature, signature);
        self.trail.push(Change::Signature(id, before));
    }

    pub(super) fn set_queued_at(&mut self, id: NodeId, place: usize) {
        self.edit(id).queued_at = place;
    }

    pub(super) fn representative(&self, signature: u64) -> Option<NodeId> {
        self.representatives.get(&signature).copied().filter(|&id| self[id].signature == signature)
    }

    pub(super) fn was_represented(&self, signature: u64) -> bool {
        self.representatives.contains_key(&signature)
    }

    pub(super) fn represent(&mut self, id: NodeId) {
        let signature = self[id].signature;
        self.trail.push(Change::Representative(signature, self.representatives.insert(signature, id)));
    }

    pub(super) fn block(&mut self, node: NodeId, by: NodeId) {
        let before = self.edit(node).blocker.replace(by);
        if before != Some(by) {
            self.edit(by).blocked.push(node);
            self.trail.push(Change::Blocked { node, by, before });
        }
    }

    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn undo_to(&mut self, mark: usize) {
        while self.trail.len() > mark {
            let Some(change) = self.trail.pop() else { return };
            match change {
                Change::Node => {
                    if let Some(parent) = self.nodes.pop().and_then(|node| node.parent()) {
                        self.edit(parent).children.pop();
                    }
                }
                Change::Fact(id, concept) => {
                    let node = self.edit(id);
                    node.label.pop();
                    node.label_hash ^= concept.hash();
                    node.facts.remove(&concept);
                }
                Change::Edge(id, _) => {
                    let node = self.edit(id);
                    match node.edges.pop() {
                        Some(Edge { to, previous: Some(index), .. }) => node.last_edges.insert(to, index),
                        edge => edge.and_then(|edge| node.last_edges.remove(&edge.to)),
                    };
                }
                Change::Group(id, _) => _ = self.edit(id).groups.pop(),
                Change::Status(id) => self.edit(id).status = Status::Alive,
                Change::Signature(id, before) => self.edit(id).signature = before,
                Change::Representative(signature, Some(before)) => {
                    _ = self.representatives.insert(signature, before)
                }
                Change::Representative(signature, None) => _ = self.representatives.remove(&signature),
                Change::Blocked { node, by, before } => {
                    self.edit(node).blocker = before;
                    self.edit(by).blocked.pop();
                }
            }
        }
    }

    /// Makes every change final.
    pub(super) fn commit(&mut self) {
        for change in self.trail.drain(..) {
            let depends_on = match change {
                Change::Fact(id, concept) => self.nodes[id.0 as usize].facts.get_mut(&concept),
                Change::Edge(id, index) => {
                    Some(&mut self.nodes[id.0 as usize].edges[index as usize].depends_on)
                }
                Change::Group(id, index) => Some(&mut self.nodes[id.0 as usize].groups[index as usize].1),
                Change::Status(id) => match &mut self.nodes[id.0 as usize].status {
                    Status::Merged(_, depends_on) => Some(depends_on),
                    Status::Alive | Status::Pruned => None,
                },
                _ => None,
            };
            if let Some(depends_on) = depends_on {
                *depends_on = depends_on.committed();
            }
        }
    }
}
