//! A template: a small graph whose root meets a request, and of which any number of copies still do.
//!
//! Its nodes and edges are the same in every copy. Its slots are filled with values that differ from copy to
//! copy.

use super::brief::{Asked, Ruled};
use super::clash::Clash;
use super::leaf_values::{Choice, LeafValues};
use super::partial::Leaf;
use crate::generate::shacl::logic::{Formula, FormulaId, Logic};
use crate::generate::shacl::model::{Kinds, Role, TermId, Test};
use crate::generate::shacl::supply::{Identity, Request};

shards::id! {
    /// A node of a [`Template`].
    pub(in crate::generate::shacl) NodeId
}

/// A small graph whose root meets a request, however many copies of it there are.
#[derive(Clone, Debug)]
pub(in crate::generate::shacl) struct Template {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// In the order of drawing.
    pub slots: Vec<Slot>,
    /// The holders that several slots have although they are no rivals, so that a value may come up twice.
    pub shared_holders: Vec<(NodeId, Role)>,
    /// It has optional nodes, which the template before it lacks.
    pub is_full: bool,
    /// The optional properties that it could not be given.
    pub unmet: Vec<(Role, Clash)>,
    /// Templates with one signature write the same sort of graph.
    pub(super) signature: Vec<(u32, Role, Option<Leaf>, FormulaId)>,
}

#[derive(Clone, Debug)]
pub(in crate::generate::shacl) struct Node {
    pub identity: Identity,
    /// All that is known to hold of it, sorted.
    pub label: Vec<FormulaId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::generate::shacl) struct Edge {
    pub subject: NodeId,
    pub predicate: TermId,
    pub object: NodeId,
    /// The object is that of the next copy. Each node sees the same, and short cycles become long ones.
    pub joins_next_copy: bool,
}

/// A set of values in its place.
#[derive(Clone, Debug)]
pub(in crate::generate::shacl) struct Slot {
    pub values: LeafValues,
    /// The nodes that have the values, each along a role.
    pub holders: Vec<(NodeId, Role)>,
    pub optional: bool,
    pub ruled: Option<Ruled>,
    pub habit: Habit,
}

/// How a slot is filled, among the ways that are valid. The search leaves it to the catalogue.
#[derive(Clone, Debug, Default)]
pub(in crate::generate::shacl) struct Habit {
    /// Whether more values than the least are usual, and whether the user has ruled them out.
    pub is_plural: bool,
    pub is_single: bool,
    /// The user's factor for the share of copies that have it, if it is optional.
    pub weight: Option<f64>,
    /// Whether its links must make no cycle, although they could.
    pub is_tree: bool,
    /// The place of the optional slot with which it comes and goes, as a longitude does with a latitude.
    pub partner: Option<usize>,
}

impl Slot {
    /// Whether the recipe draws its values.
    pub fn is_drawn(&self) -> bool {
        self.ruled.as_ref().is_some_and(|ruled| ruled.rule.is_drawn())
    }

    pub fn has_literals(&self, logic: &Logic) -> bool {
        self.values.choices.iter().any(|choice| match choice {
            Choice::List(constants) => {
                constants.iter().any(|constant| logic.terms.literal(constant.term).is_some())
            }
            Choice::Pool(_) | Choice::Iris(_) => false,
            Choice::Drawn => {
                self.ruled.as_ref().is_some_and(|ruled| matches!(ruled.asked, Asked::Literals { .. }))
            }
            _ => true,
        })
    }

    /// Whether it stands for links that arrive, which their subjects write.
    pub fn is_incoming(&self) -> bool {
        self.ruled.as_ref().is_some_and(|ruled| ruled.rule.role.inverse)
    }
}

impl Template {
    pub fn name(&self) -> Option<TermId> {
        match self.nodes[0].identity {
            Identity::Named(name) => Some(name),
            _ => None,
        }
    }

    /// Drops some slots, none of which may be tied to another.
    pub fn retain_slots(&mut self, is_kept: impl FnMut(&Slot) -> bool) {
        let leaves = Vec::from_iter(self.slots.iter().map(|slot| slot.values.leaf));
        self.slots.retain(is_kept);
        let kept = Vec::from_iter(self.slots.iter().map(|slot| slot.values.leaf));
        for (_, place) in self.slots.iter_mut().flat_map(|slot| &mut slot.ruled).flat_map(|it| &mut it.ties) {
            *place = kept.iter().position(|&leaf| leaf == leaves[*place]).expect("a tied slot is kept");
        }
    }

    pub fn choices(&self) -> impl Iterator<Item = &Choice> {
        self.slots.iter().flat_map(|slot| &slot.values.choices)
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
        let slots = self.slots.iter().filter(|slot| slot.holders.contains(&(NodeId::from(node), Role::TYPE)));
        let listed = slots.flat_map(|slot| &slot.values.choices).flat_map(|choice| match choice {
            Choice::List(constants) => &constants[..],
            _ => &[],
        });
        let is_type = |edge: &&Edge| (edge.subject.index(), edge.predicate) == (node, TermId::TYPE);
        listed.map(|constant| constant.term).chain(self.edges.iter().find(is_type).and(self.name())).collect()
    }

    /// The classes that the node at a place is known to be in.
    pub fn classes(&self, node: usize, logic: &Logic) -> Vec<TermId> {
        let classes = self.nodes[node].label.iter().filter_map(|&id| match logic[id] {
            Formula::Class(class) | Formula::Instance(class) => Some(class),
            _ => None,
        });
        crate::common::sorted(classes)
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
        let slots = self.slots.iter().filter(|slot| slot.holders.contains(&(NodeId::from(node), Role::TYPE)));
        let mut choices = slots.flat_map(|slot| &slot.values.choices);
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
                !root.label.iter().any(|&id| matches!(logic[id], Formula::Optional { deep: true, .. }))
            }
            Formula::AcceptsLinks(role, known) => {
                let picks = |slot: &Slot| {
                    role.inverse && !slot.is_incoming() && slot.holders.contains(&(NodeId::from(node), role))
                };
                !self.slots.iter().any(picks)
                    && root.label.iter().all(|&id| logic.promises(known, logic.asks_of_incoming(id, role)))
            }
            Formula::Shape(..) | Formula::Targeted(_) => {
                logic.unfold(formula).is_some_and(|unfolded| self.meets(node, unfolded, logic, depth))
            }
            _ => false,
        }
    }
}
