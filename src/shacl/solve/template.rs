//! A finished template.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bundle::{Bundle, Choice};
use super::search::{Clash, Solver};
use super::sketch::{Leaf, Link, VertexId};
use crate::shacl::logic::{Formula, FormulaId, Logic};
use crate::shacl::model::{Kinds, PathId, Role, TermId, Test};
use crate::shacl::supply::{Identity, Request};
use crate::shacl::table::{Number, number, sorted};

number! {
    /// A node of a [`Template`].
    NodeId
}

/// A small graph whose root meets a request, however many copies of it there are.
#[derive(Clone, Debug)]
pub(in crate::shacl) struct Template {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// In the order of drawing.
    pub slots: Vec<Slot>,
    /// It has optional nodes, which the template before it lacks.
    pub is_full: bool,
    /// The optional properties that it could not be given.
    pub unmet: Vec<(Role, Clash)>,
    /// Templates with one signature write the same sort of graph.
    pub(super) signature: Vec<(u32, Role, Option<Leaf>, FormulaId)>,
}

#[derive(Clone, Debug)]
pub(in crate::shacl) struct Node {
    pub identity: Identity,
    /// All that is known to hold of it, sorted.
    pub label: Vec<FormulaId>,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::shacl) struct Edge {
    pub subject: NodeId,
    pub predicate: TermId,
    pub object: NodeId,
    /// The object is that of the next copy. Each node sees the same, and short cycles become long ones.
    pub is_twisted: bool,
}

/// A bundle in its place.
#[derive(Clone, Debug)]
pub(in crate::shacl) struct Slot {
    pub bundle: Bundle,
    /// The nodes that have the values, each along a role.
    pub holders: Vec<(NodeId, Role)>,
    pub optional: bool,
    /// Whether a shape sets a maximum.
    pub is_bounded: bool,
}

impl Template {
    pub fn name(&self) -> Option<TermId> {
        match self.nodes[0].identity {
            Identity::Named(name) => Some(name),
            _ => None,
        }
    }

    pub fn choices(&self) -> impl Iterator<Item = &Choice> {
        self.slots.iter().flat_map(|slot| &slot.bundle.choices)
    }

    /// Every role that some node has.
    pub fn roles(&self) -> impl Iterator<Item = Role> {
        let held = self.slots.iter().flat_map(|slot| &slot.holders).map(|&(_, role)| role);
        held.chain(self.edges.iter().map(|edge| Role::forward(edge.predicate)))
            .flat_map(|role| [role, role.back()])
    }

    /// What it needs of other templates.
    pub fn requests(&self) -> Vec<Request> {
        let each = self.choices().flat_map(|choice| match choice {
            Choice::List(constants) => constants.iter().filter_map(|constant| constant.request()).collect(),
            &Choice::Pool(formula) => vec![Request { name: None, formula }],
            _ => Vec::new(),
        });
        each.collect()
    }

    /// The classes that the node at a place is typed with.
    pub fn types(&self, node: usize) -> Vec<TermId> {
        let slots = self.slots.iter().filter(|slot| slot.holders.contains(&(NodeId::at(node), Role::TYPE)));
        let listed = slots.flat_map(|slot| &slot.bundle.choices).flat_map(|choice| match choice {
            Choice::List(constants) => &constants[..],
            _ => &[],
        });
        let is_type = |edge: &&Edge| (edge.subject.index(), edge.predicate) == (node, TermId::TYPE);
        listed.map(|constant| constant.term).chain(self.edges.iter().find(is_type).and(self.name())).collect()
    }

    /// The places of the nodes that other templates may link to. A constant is linked to by name, but the nodes
    /// that come with it may be the only ones of their kind.
    pub fn shareable(&self) -> std::ops::Range<usize> {
        if self.name().is_some() { 1..self.nodes.len() } else { 0..1 }
    }

    /// A shareable node that surely meets a formula, be it one that the template was not made for.
    pub fn node_meeting(&self, formula: FormulaId, logic: &mut Logic) -> Option<usize> {
        /// How far into the formula to look.
        const DEPTH: u32 = 6;
        self.shareable().find(|&node| self.meets(node, formula, logic, DEPTH))
    }

    /// For each of a node's types, whether it is on the list that a formula gives. None if either is not known.
    fn types_listed(&self, node: usize, formula: FormulaId, logic: &Logic) -> Option<Vec<bool>> {
        let slots = self.slots.iter().filter(|slot| slot.holders.contains(&(NodeId::at(node), Role::TYPE)));
        let mut choices = slots.flat_map(|slot| &slot.bundle.choices);
        choices
            .all(|choice| matches!(choice, Choice::List(constants) if constants.len() == 1))
            .then_some(())?;
        let passes = |class: TermId| {
            logic.conjuncts(&formula).iter().try_fold(true, |all, &part| match &logic[part] {
                Formula::Test(Test::In(listed), wanted) => Some(all && listed.contains(&class) == *wanted),
                Formula::Test(Test::Kind(kinds), _) => Some(all && kinds.has(Kinds::IRI)),
                _ => None,
            })
        };
        self.types(node).into_iter().map(passes).collect()
    }

    fn meets(&self, node: usize, formula: FormulaId, logic: &mut Logic, depth: u32) -> bool {
        let root = &self.nodes[node];
        if root.label.binary_search(&formula).is_ok() {
            return true;
        }
        let Some(depth) = depth.checked_sub(1) else { return false };
        match logic[formula].clone() {
            Formula::And(parts) => parts.into_iter().all(|part| self.meets(node, part, logic, depth)),
            Formula::Onward(_) => true,
            Formula::Every(Role::TYPE, value) => {
                self.types_listed(node, value, logic).is_some_and(|listed| !listed.contains(&false))
            }
            Formula::AtLeast(1, path, value) if logic.paths.role(path) == Some(Role::TYPE) => {
                self.types_listed(node, value, logic).is_some_and(|listed| listed.contains(&true))
            }
            Formula::Or(ways) | Formula::First(ways) => {
                ways.into_iter().any(|way| self.meets(node, way, logic, depth))
            }
            Formula::Prefer(_, preferred) => self.meets(node, preferred, logic, depth),
            Formula::Test(Test::Kind(kinds), _) => {
                kinds.has(if root.identity == Identity::Blank { Kinds::BLANK } else { Kinds::IRI })
            }
            Formula::Shallow => {
                !root.label.iter().any(|&id| matches!(logic[id], Formula::Wish { deep: true, .. }))
            }
            Formula::Hosts(role, known) => {
                let picks = |slot: &Slot| role.inverse && slot.holders.contains(&(NodeId::at(node), role));
                !self.slots.iter().any(picks)
                    && root.label.iter().all(|&id| logic.promises(known, logic.asks_of_guests(id, role)))
            }
            Formula::Shape(..) | Formula::Targeted(_) => {
                logic.unfold(formula).is_some_and(|unfolded| self.meets(node, unfolded, logic, depth))
            }
            _ => false,
        }
    }
}

impl Solver<'_, '_> {
    pub(super) fn template(&mut self, unmet: Vec<(Role, Clash)>) -> Option<Template> {
        let numbers: FxHashMap<_, _> =
            self.sketch.nodes.iter().enumerate().map(|(i, &v)| (v, NodeId::at(i))).collect();
        let mut nodes = Vec::new();
        for node in self.sketch.nodes.clone() {
            nodes.push(Node { identity: self.identity(node).ok()?, label: sorted(self.sketch.label(node)) });
        }
        let slots = self.slots(&numbers)?;
        let rigid = self.rigid_predicates();
        let (mut edges, mut placed) = (Vec::new(), FxHashSet::from_iter([VertexId::ROOT]));
        for &link in self.sketch.edges.iter().filter(|link| !self.sketch.is_leaf(link.to)) {
            let closes_cycle = !placed.insert(link.to);
            let Link { from, role, to, .. } = if link.role.inverse { link.back() } else { link };
            let (subject, predicate, object) = (numbers[&from], role.predicate, numbers[&to]);
            let is_twisted = closes_cycle
                && rigid.as_ref().is_some_and(|rigid| !rigid.contains(&predicate))
                && [subject, object].iter().all(|node| nodes[node.index()].identity != Identity::Blank);
            edges.push(Edge { subject, predicate, object, is_twisted });
        }
        let mut signature = Vec::new();
        for link in &self.sketch.edges {
            let label = self
                .supply
                .logic
                .and(self.sketch.label(link.to).into_iter().filter(|_| self.sketch.is_leaf(link.to)));
            signature.push((self.sketch[link.from].depth, link.role, self.sketch[link.to].leaf, label));
        }
        signature.sort_unstable();
        Some(Template { nodes, edges, slots, is_full: false, unmet, signature })
    }

    /// The predicates whose edges must stay within one copy, or none if all must.
    ///
    /// Twisting keeps what each node sees one step away. It does not keep which walks end at the same node.
    fn rigid_predicates(&self) -> Option<FxHashSet<TermId>> {
        let logic = &self.supply.logic;
        let to_leaves = self.sketch.edges.iter().filter(|link| self.sketch.is_leaf(link.to));
        let mut rigid: FxHashSet<_> = to_leaves.map(|link| link.role.predicate).collect();
        for fact in self.sketch.nodes.iter().flat_map(|&node| &self.sketch[node].facts) {
            match logic[fact.formula] {
                Formula::AtLeast(_, path, _) | Formula::AtMost(_, path, _) | Formula::UniqueLang(path) => {
                    logic.paths.role(path)?;
                }
                Formula::Pair(_, left, right) => {
                    for path in [left, right].into_iter().filter(|&path| path != PathId::HERE) {
                        rigid.insert(logic.paths.role(path)?.predicate);
                    }
                }
                _ => {}
            }
        }
        Some(rigid)
    }

    fn slots(&mut self, numbers: &FxHashMap<VertexId, NodeId>) -> Option<Vec<Slot>> {
        let (mut slots, mut places) = (Vec::<Slot>::new(), FxHashMap::default());
        for leaf in self.sketch.ids() {
            if !self.sketch.is_leaf(leaf) || places.contains_key(&leaf) {
                continue;
            }
            for bundle in self.settle(&self.tied_group(leaf), true).ok()? {
                for (back, _) in &bundle.rivals {
                    // Room was kept for the rival's least, and for no more.
                    let place = slots.len() - back;
                    slots[place].bundle.most = slots[place].bundle.least;
                }
                let links = &self.sketch[bundle.leaf].links;
                let holders = links.iter().map(|link| (numbers[&link.to], link.role.back())).collect();
                places.insert(bundle.leaf, slots.len());
                slots.push(Slot {
                    holders,
                    optional: self.sketch.is_optional(bundle.leaf),
                    is_bounded: false,
                    bundle,
                });
            }
        }
        for node in self.sketch.nodes.clone() {
            for formula in self.sketch.label(node) {
                let Formula::AtMost(count, path, exempt) = self.supply.logic[formula] else { continue };
                let mut counted = self.walk(node, path, false).ends;
                counted.retain(|&end| !self.meets(end, exempt));
                let mut spare = count - self.total(&counted);
                for place in counted.iter().filter_map(|end| places.get(end)) {
                    let Slot { bundle, is_bounded, .. } = &mut slots[*place];
                    bundle.most = bundle.most.min(bundle.least + spare);
                    spare -= bundle.most - bundle.least;
                    *is_bounded = true;
                }
            }
        }
        // An entity with no triple would be missing from the graph.
        if self.sketch[VertexId::ROOT].links.iter().all(|link| self.sketch.is_optional(link.to)) {
            let is_pool =
                |slot: &&mut Slot| slot.bundle.choices.iter().any(|choice| matches!(choice, Choice::Pool(_)));
            if let Some(slot) = slots.iter_mut().min_by_key(|slot| is_pool(slot)) {
                slot.optional = false;
            }
        }
        Some(slots)
    }
}
