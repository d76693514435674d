//! A model of the ontology that grows one transaction at a time.
//!
//! This is a tableau for OWL 2 DL. A transaction adds a node, a class or an edge, and searches for a way
//! to complete the model. If it finds one, its choices become final; if not, nothing changes. So what it
//! accepts is always consistent, and what it refuses is proven inconsistent only when it says so.
//!
//! A node of [`Origin::Many`] stands for any number of entities. Copying it, with its witnesses, keeps
//! the model a model, because no node that exists only once is allowed to count it.

mod bans;
mod blocking;
mod chains;
mod counting;
mod data;
mod dependencies;
mod expansion;
mod individuals;
mod keys;
mod nodes;
mod refusal;
mod rule_edges;
mod search;

use rustc_hash::{FxHashMap, FxHashSet};
use shards::Rng;

use super::axioms::{Atom, Concept, Form, Role};
use super::logic::Logic;
use dependencies::{Dependencies, DependencySets};
use nodes::Nodes;
use refusal::Cause;
use search::{Agenda, Choice};

pub(crate) use bans::Wanted;
pub(crate) use nodes::{NodeId, Origin};
pub(crate) use refusal::Refusal;
pub(crate) use rule_edges::Rule;

/// The rule applications that one transaction may take before it gives up. Chosen by hand: no class of FIBO,
/// Wine or Pizza needs more, and giving up takes well under a second.
const STEPS: u64 = 200_000;

/// A step either succeeds or clashes, with the choices that it depends on.
type Step<T = ()> = Result<T, Dependencies>;

/// When two of the ontology's individuals may turn out to be one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Merging {
    Never,
    /// Where the axioms say so without any choice, or one of the two has no name.
    IfForced,
    Freely,
}

#[derive(Clone, Debug)]
pub(crate) struct Tableau {
    pub(crate) logic: Logic,
    nodes: Nodes,
    dependencies: DependencySets,
    agenda: Agenda,
    choices: Vec<Choice>,
    /// The reason for the latest clash.
    cause: Cause,
    rng: Rng,
    individuals: FxHashMap<Atom, NodeId>,
    /// The individuals that no new fact may touch.
    set_aside: FxHashSet<Atom>,
    bans: bans::Bans,
    rule_edges: FxHashMap<NodeId, Vec<rule_edges::RuleEdges>>,
    /// The values that rules write, which nothing may narrow.
    pinned: FxHashMap<NodeId, Vec<data::Pinned>>,
    merging: Merging,
    /// While an edge is tried: how many more edges of each role its chains may infer.
    closure: Option<chains::InferenceLimit>,
    /// How many entities a key must be able to tell apart.
    population: u64,
    range_sizes: data::RangeSizes,
    steps: u64,
}

impl Tableau {
    /// A model with nothing in it.
    fn empty(logic: Logic) -> Self {
        Self {
            logic,
            nodes: Nodes::default(),
            dependencies: DependencySets::new(),
            agenda: Agenda::default(),
            choices: Vec::new(),
            cause: Cause::Effort,
            rng: Rng::new(0, 0),
            individuals: FxHashMap::default(),
            set_aside: FxHashSet::default(),
            bans: bans::Bans::default(),
            rule_edges: FxHashMap::default(),
            pinned: FxHashMap::default(),
            merging: Merging::Never,
            closure: None,
            population: 0,
            range_sizes: data::RangeSizes::default(),
            steps: 0,
        }
    }

    /// Readies the model for a graph of at most `population` entities.
    pub(crate) fn prepare(&mut self, rng: Rng, population: u64) {
        (self.rng, self.population) = (rng, population);
    }

    /// The rule applications so far, as a measure of work.
    pub(crate) fn steps(&self) -> u64 {
        self.steps
    }

    /// Counts work that was done on the model's behalf.
    pub(crate) fn count_step(&mut self) {
        self.steps += 1;
    }

    /// Adds a node for generated entities that are in all of `classes`.
    pub(crate) fn add_entity(&mut self, origin: Origin, classes: &[Concept]) -> Result<NodeId, Refusal> {
        let id = self.nodes.next_id();
        self.transaction(STEPS, true, |tableau| tableau.create_entity(origin, classes).map(drop)).map(|()| id)
    }

    /// Whether something can be in `class`. Nothing is kept.
    pub(crate) fn admits(&mut self, class: Concept) -> Result<(), Refusal> {
        self.transaction(STEPS, false, |tableau| tableau.create_entity(Origin::One, &[class]).map(drop))
    }

    pub(crate) fn add_class(&mut self, id: NodeId, class: Concept) -> Result<(), Refusal> {
        self.transaction(STEPS, true, |tableau| tableau.add(id, class, Dependencies::ASSUMED))
    }

    /// Adds an edge to a node that is then also in `class`. Its chains may infer `closure` edges per role.
    pub(crate) fn add_edge(
        &mut self,
        (from, role, to): (NodeId, Role, NodeId),
        class: Concept,
        closure: u32,
    ) -> Result<(), Refusal> {
        self.closure = Some(chains::InferenceLimit::new(closure));
        let outcome = self.transaction(STEPS, true, |tableau| {
            tableau.connect(from, role, to, Dependencies::ASSUMED, false);
            tableau.add(to, class, Dependencies::ASSUMED)
        });
        self.closure = None;
        outcome
    }

    fn create_entity(&mut self, origin: Origin, classes: &[Concept]) -> Step<NodeId> {
        let id = self.create(origin)?;
        classes.iter().try_for_each(|&class| self.add(id, class, Dependencies::NONE))?;
        self.add(id, self.logic.generated, Dependencies::ASSUMED)?;
        Ok(id)
    }

    pub(crate) fn label(&self, id: NodeId) -> &[Concept] {
        &self.nodes[id].label
    }

    /// The concepts that a node must have, whatever was chosen.
    pub(crate) fn certain(&self, id: NodeId) -> impl Iterator<Item = Concept> {
        let node = &self.nodes[id];
        node.label.iter().copied().filter(|&concept| node.fact(concept) == Some(Dependencies::NONE))
    }

    /// Whether the model already puts a node in `class`.
    pub(crate) fn holds(&self, id: NodeId, class: Concept) -> bool {
        let has = |&member: &Concept| self.nodes[id].fact(member).is_some();
        has(&class)
            || match self.logic.concepts.form(class) {
                Form::And(members) => members.iter().all(has),
                Form::Or(members) => members.iter().any(has),
                _ => false,
            }
    }

    /// The named nodes that `id` has a `role` edge to, unless only a chain infers it.
    pub(crate) fn named_neighbours(&self, id: NodeId, role: Role) -> impl Iterator<Item = NodeId> {
        let edges = self.nodes[id]
            .edges
            .iter()
            .filter(move |edge| !edge.derived && self.logic.roles.implies(edge.role, role));
        edges.map(|edge| edge.to).filter(|&to| self.nodes[to].is_alive() && self.nodes[to].parent().is_none())
    }

    /// Whether the model has such an edge, and if so, whether only a chain infers it.
    pub(crate) fn edge_is_derived(&self, from: NodeId, role: Role, to: NodeId) -> Option<bool> {
        let edges = self.nodes[from].edges_to(to).filter(|edge| self.logic.roles.implies(edge.role, role));
        edges.map(|edge| edge.derived).min()
    }
}

/// A maximum cardinality: at most `limit` neighbours along `role` are in `filler`.
#[derive(Clone, Copy)]
struct Maximum {
    limit: u32,
    role: Role,
    filler: Concept,
}
