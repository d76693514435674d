//! Which nodes are the same thing, and which are known to differ.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::node_set::NodeSet;
use super::premise::Premise;
use super::terms::{Node, Terms, Triple};
use super::value::{Meaning, meaning};

/// Nodes that are stated to differ pairwise.
pub(super) struct Different {
    pub(super) nodes: Vec<Node>,
    pub(super) source: Source,
}

#[derive(Clone, Copy)]
pub(super) enum Source {
    Axiom(super::axioms::AxiomId),
    Graph(Triple),
}

/// Why two nodes were made one.
pub(super) struct Merge {
    pub(super) nodes: [Node; 2],
    pub(super) premises: Vec<Premise>,
}

pub(super) struct Identity<'a> {
    terms: &'a Terms<'a>,
    unique_names: bool,
    /// A forest. A root stands for its tree, and is an IRI if any node in the tree is.
    parents: Vec<Node>,
    /// The literals whose values are known, and those that have none.
    valued: NodeSet,
    pub(super) ill_typed: NodeSet,
    pub(super) merges: Vec<Merge>,
    pub(super) different: Vec<Different>,
    /// For each root, the indices in `different` that hold it, sorted.
    groups: FxHashMap<Node, Vec<usize>>,
}

impl<'a> Identity<'a> {
    /// At first, only literals with the same value are the same.
    pub(super) fn new(terms: &'a Terms<'a>, unique_names: bool) -> Self {
        let mut parents: Vec<Node> = (0..terms.len() as u32).map(Node).collect();
        let (mut valued, mut ill_typed) = (NodeSet::default(), NodeSet::default());
        let mut hashes = Vec::with_capacity(terms.len() - terms.dataset.nodes());
        for (node, literal) in terms.literals() {
            match meaning(literal) {
                Meaning::Value(value) => {
                    valued.insert(node, terms.len());
                    hashes.push((FxBuildHasher.hash_one(value), node));
                }
                Meaning::IllTyped => drop(ill_typed.insert(node, terms.len())),
                _ => {}
            }
        }
        hashes.sort_unstable();
        for alike in hashes.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
            let mut firsts = FxHashMap::default();
            for &(_, node) in alike {
                if let Some(Meaning::Value(value)) = terms.literal(node).map(meaning) {
                    parents[node.index()] = *firsts.entry(value).or_insert(node);
                }
            }
        }
        let (merges, different, groups) = Default::default();
        Self { terms, unique_names, parents, valued, ill_typed, merges, different, groups }
    }

    /// The node that stands for this one, as of the last [`Self::update_roots`].
    pub(super) fn root(&self, node: Node) -> Node {
        self.parents[node.index()]
    }

    fn find(&mut self, mut node: Node) -> Node {
        while self.root(node) != node {
            self.parents[node.index()] = self.root(self.root(node));
            node = self.root(node);
        }
        node
    }

    /// Only a stated merge joins two unique names. Returns whether anything changed.
    pub(super) fn merge(&mut self, merge: Merge, is_stated: bool) -> bool {
        let mut roots = merge.nodes.map(|node| self.find(node));
        let is_barred = !is_stated && roots.iter().all(|&root| self.is_unique(root));
        if roots[0] == roots[1] || is_barred || roots.iter().any(|&root| self.terms.is_literal(root)) {
            return false;
        }
        roots.sort_by_key(|&root| (!self.terms.is_iri(root), root));
        self.parents[roots[1].index()] = roots[0];
        self.merges.push(merge);
        true
    }

    /// Brings the roots and the groups up to date with the merges.
    pub(super) fn update_roots(&mut self) {
        for node in (0..self.parents.len() as u32).map(Node) {
            self.parents[node.index()] = self.find(node);
        }
        self.groups.clear();
        for (index, different) in self.different.iter().enumerate() {
            for node in &different.nodes {
                self.groups.entry(self.parents[node.index()]).or_default().push(index);
            }
        }
    }

    /// Whether a root differs from every other root of which this is true.
    pub(super) fn is_unique(&self, root: Node) -> bool {
        (self.unique_names && self.terms.is_iri(root)) || self.valued.contains(root)
    }

    pub(super) fn differ(&self, a: Node, b: Node) -> bool {
        a != b && ((self.is_unique(a) && self.is_unique(b)) || self.group_of(a, b).is_some())
    }

    fn group_of(&self, a: Node, b: Node) -> Option<&Different> {
        let (a, b) = (self.groups.get(&a)?, self.groups.get(&b)?);
        let (fewer, more) = if a.len() < b.len() { (a, b) } else { (b, a) };
        fewer.iter().find(|index| more.binary_search(index).is_ok()).map(|&index| &self.different[index])
    }

    /// What shows that two nodes differ, given that their roots do.
    pub(super) fn why_differ(&self, a: Node, b: Node) -> Vec<Premise> {
        let roots = [a, b].map(|node| self.root(node));
        let group =
            self.group_of(roots[0], roots[1]).filter(|_| !roots.iter().all(|&root| self.is_unique(root)));
        let names = group.map_or(&roots[..], |group| &group.nodes);
        let same = |node: Node| {
            names
                .iter()
                .find(|&&name| self.root(name) == self.root(node))
                .map(|&name| Premise::Same(name, node))
        };
        [same(a), same(b), group.and_then(|group| group.source.premise())].into_iter().flatten().collect()
    }

    /// `count` of these distinct roots that differ pairwise, if a greedy search finds them.
    pub(super) fn distinct(&self, roots: &[Node], count: usize) -> Option<Vec<Node>> {
        let unique: Vec<Node> =
            roots.iter().copied().filter(|&root| self.is_unique(root)).take(count).collect();
        if unique.len() == count {
            return Some(unique);
        }
        const STARTS: usize = 16;
        let grouped = roots.iter().filter(|root| self.groups.contains_key(root));
        grouped.take(STARTS).find_map(|&start| {
            let mut chosen = vec![start];
            for &root in roots {
                if chosen.len() < count && chosen.iter().all(|&other| self.differ(root, other)) {
                    chosen.push(root);
                }
            }
            (chosen.len() == count).then_some(chosen)
        })
    }

    /// The pairs that are stated to differ and yet are the same.
    pub(super) fn contradictions(&self) -> Vec<(Source, [Node; 2])> {
        let mut found = Vec::new();
        for Different { nodes, source } in &self.different {
            let mut nodes = nodes.clone();
            nodes.sort_by_key(|&node| self.root(node));
            let same = nodes.windows(2).filter(|pair| self.root(pair[0]) == self.root(pair[1]));
            found.extend(same.map(|pair| (*source, [pair[0], pair[1]])));
        }
        found
    }
}

impl Source {
    pub(super) fn premise(self) -> Option<Premise> {
        match self {
            Self::Axiom(_) => None,
            Self::Graph(triple) => Some(Premise::Stated(triple)),
        }
    }
}
