//! Turns a partial template whose every constraint is met into a finished one.

use super::brief::{Asked, Ruled};
use super::clash::Clash;
use super::leaf_values::Choice;
use super::partial::{Link, VertexId};
use super::search::Solver;
use super::template::{Edge, Habit, Node, NodeId, Slot, Template};
use crate::common::sorted;
use crate::generate::shacl::logic::Formula;
use crate::generate::shacl::model::{PathId, Role, TermId};
use crate::generate::shacl::supply::Identity;
use rustc_hash::{FxHashMap, FxHashSet};

impl Solver<'_, '_> {
    pub(super) fn template(&mut self, unmet: Vec<(Role, Clash)>) -> Option<Template> {
        let numbers: FxHashMap<_, _> =
            self.partial.nodes.iter().enumerate().map(|(i, &v)| (v, NodeId::from(i))).collect();
        let mut nodes = Vec::new();
        for node in self.partial.nodes.clone() {
            nodes.push(Node { identity: self.identity(node).ok()?, label: sorted(self.partial.label(node)) });
        }
        let slots = self.slots(&numbers)?;
        let rigid = self.rigid_predicates();
        let (mut edges, mut placed) = (Vec::new(), FxHashSet::from_iter([VertexId::ROOT]));
        for &link in self.partial.edges.iter().filter(|link| !self.partial.is_leaf(link.to)) {
            let closes_cycle = !placed.insert(link.to);
            let Link { from, role, to, .. } = if link.role.inverse { link.back() } else { link };
            let (subject, predicate, object) = (numbers[&from], role.predicate, numbers[&to]);
            let joins_next_copy = closes_cycle
                && rigid.as_ref().is_some_and(|rigid| !rigid.contains(&predicate))
                && [subject, object].iter().all(|node| nodes[node.index()].identity != Identity::Blank);
            edges.push(Edge { subject, predicate, object, joins_next_copy });
        }
        let mut signature = Vec::new();
        for link in &self.partial.edges {
            let label = self
                .supply
                .logic
                .and(self.partial.label(link.to).into_iter().filter(|_| self.partial.is_leaf(link.to)));
            signature.push((self.partial[link.from].depth, link.role, self.partial[link.to].leaf, label));
        }
        signature.sort_unstable();
        Some(Template { nodes, edges, slots, shared_holders: Vec::new(), is_full: false, unmet, signature })
    }

    /// The predicates whose edges must stay within one copy, or none if all must.
    ///
    /// Twisting keeps what each node sees one step away. It does not keep which walks end at the same node.
    fn rigid_predicates(&self) -> Option<FxHashSet<TermId>> {
        let logic = &self.supply.logic;
        let to_leaves = self.partial.edges.iter().filter(|link| self.partial.is_leaf(link.to));
        let mut rigid: FxHashSet<_> = to_leaves.map(|link| link.role.predicate).collect();
        for fact in self.partial.nodes.iter().flat_map(|&node| &self.partial[node].facts) {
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
        for leaf in self.partial.ids() {
            if !self.partial.is_leaf(leaf) || places.contains_key(&leaf) {
                continue;
            }
            let group = match self.is_drawn(leaf) {
                true => vec![self.drawn_values(leaf)?],
                false => self
                    .leaf_values(&self.tied_group(leaf), true)
                    .ok()?
                    .into_iter()
                    .map(|it| (it, Asked::Nothing))
                    .collect(),
            };
            for (mut values, asked) in group {
                let ruled =
                    self.rule(values.leaf).map(|rule| Ruled { rule: rule.clone(), asked, ties: Vec::new() });
                values.most = if ruled.is_some() { values.least } else { values.most };
                for rival in &values.rivals {
                    // Room was kept for the rival's least, and for no more.
                    let place = slots.len() - rival.back;
                    slots[place].values.most = slots[place].values.least;
                }
                let links = &self.partial[values.leaf].links;
                let holders = links.iter().map(|link| (numbers[&link.to], link.role.back())).collect();
                places.insert(values.leaf, slots.len());
                slots.push(Slot {
                    holders,
                    optional: self.partial.is_optional(values.leaf),
                    ruled,
                    habit: Habit::default(),
                    values,
                });
            }
        }
        for slot in slots.iter_mut().filter(|slot| slot.is_drawn()) {
            let ties = self.partial[slot.values.leaf].ties.iter().map(|(other, tie)| (*tie, places[other]));
            slot.ruled.as_mut()?.ties = ties.collect();
        }
        for node in self.partial.nodes.clone() {
            for formula in self.partial.label(node) {
                let Formula::AtMost(count, path, exempt) = self.supply.logic[formula] else { continue };
                let mut counted = self.walk(node, path, false).ends;
                counted.retain(|&end| !self.meets(end, exempt));
                let mut spare = count - self.total(&counted);
                for place in counted.iter().filter_map(|end| places.get(end)) {
                    let values = &mut slots[*place].values;
                    values.most = values.most.min(values.least + spare);
                    spare -= values.most - values.least;
                }
            }
        }
        // An entity with no triple would be missing from the graph.
        if self.partial[VertexId::ROOT].links.iter().all(|link| self.partial.is_optional(link.to)) {
            let is_pool =
                |slot: &&mut Slot| slot.values.choices.iter().any(|choice| matches!(choice, Choice::Pool(_)));
            if let Some(slot) =
                slots.iter_mut().filter(|slot| slot.ruled.is_none()).min_by_key(|slot| is_pool(slot))
            {
                slot.optional = false;
            }
        }
        Some(slots)
    }
}
