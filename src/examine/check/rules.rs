//! What axioms are translated into: rules that fill concepts, and constraints on the values of roles.

use rustc_hash::FxHashMap;

use super::axioms::AxiomId;
use super::kinds::{ClashKind, Gap};
use super::roles::Role;
use super::terms::Node;
use crate::read::Id;

/// A set of nodes: those known to be in a class, those that must be, or those at which an axiom breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Concept(pub(super) usize);

impl Concept {
    /// Every individual.
    pub(super) const THING: Self = Self(0);
}

/// The nodes that a concept takes. It ignores any other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Individual,
    Literal,
    Any,
}

/// Puts the nodes that meet `body` in `head`.
pub(super) struct Rule {
    pub(super) body: Body,
    pub(super) head: Concept,
}

/// A concept that is `None` stands for any node.
pub(super) enum Body {
    /// The node is stated to have this type.
    Typed(Id),
    Among(Vec<Node>),
    All(Vec<Concept>),
    /// An edge of the role, or of a subrole, leads to the node from a member.
    Reached(Option<Concept>, Role),
    /// The node is a member, and known to be inside this data range (true) or outside it.
    InRange(Concept, Id, bool),
    /// The node is a member, and known to differ from each of these.
    NoneOf(Concept, Vec<Node>),
    /// The node is a member, and its values meet a condition.
    Values(Option<Concept>, Condition),
}

/// A condition on all of a node's values, those that chains and transitivity give included.
pub(super) enum Condition {
    /// So many values in the filler are known to be distinct. If `merges`, that is forbidden, so two
    /// values that would make it so are the same.
    Count { role: Role, filler: Option<Concept>, count: usize, merges: bool },
    /// The node is its own value.
    Loop(Role),
    /// The roles share a value.
    Overlap(Role, Role),
    /// A distinct named member shares a value for each role. One that may be the same, is.
    Key(Vec<Role>),
}

impl Condition {
    pub(super) fn roles(&self) -> Vec<Role> {
        match self {
            Self::Count { role, .. } | Self::Loop(role) => vec![*role],
            Self::Overlap(left, right) => vec![*left, *right],
            Self::Key(roles) => roles.clone(),
        }
    }
}

impl Body {
    pub(super) fn concepts(&self) -> Vec<Concept> {
        match self {
            Self::Typed(_) | Self::Among(_) => Vec::new(),
            Self::All(concepts) => concepts.clone(),
            Self::InRange(concept, ..) | Self::NoneOf(concept, _) => vec![*concept],
            Self::Values(concept, Condition::Count { filler, .. }) => {
                concept.iter().chain(filler).copied().collect()
            }
            Self::Reached(concept, _) | Self::Values(concept, _) => concept.iter().copied().collect(),
        }
    }
}

/// Gives every member an edge: to `target`, or else to itself.
pub(super) struct Link {
    pub(super) members: Concept,
    pub(super) role: Role,
    pub(super) target: Option<Node>,
}

#[derive(Default)]
pub(super) struct Program {
    /// By concept.
    pub(super) sorts: Vec<Sort>,
    pub(super) rules: Vec<Rule>,
    pub(super) links: Vec<Link>,
    /// The concepts whose members are clashes, sorted.
    pub(super) clashes: Vec<(AxiomId, ClashKind, Concept)>,
    /// The axiom that each rule on values first served.
    pub(super) origins: FxHashMap<Concept, AxiomId>,
    pub(super) gaps: Vec<(AxiomId, Gap)>,
}

impl Program {
    /// The indices of the rules that fill each concept.
    pub(super) fn rules_by_head(&self) -> Vec<Vec<usize>> {
        let mut by_head = vec![Vec::new(); self.sorts.len()];
        for (index, rule) in self.rules.iter().enumerate() {
            by_head[rule.head.0].push(index);
        }
        by_head
    }

    /// Drops the rules that cannot lead to a clash. In most ontologies that is most of them.
    pub(super) fn prune(&mut self) {
        let by_head = self.rules_by_head();
        let mut needed = vec![false; self.sorts.len()];
        let clashes = self.clashes.iter().map(|&(.., concept)| concept);
        let mut pending: Vec<Concept> = clashes.chain(self.links.iter().map(|link| link.members)).collect();
        while let Some(concept) = pending.pop() {
            if !std::mem::replace(&mut needed[concept.0], true) {
                pending.extend(by_head[concept.0].iter().flat_map(|&rule| self.rules[rule].body.concepts()));
            }
        }
        self.rules.retain(|rule| needed[rule.head.0]);
    }
}
