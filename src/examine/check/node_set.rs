//! A set of nodes that takes the lesser of a few bytes for each member and a bit for each node.

use rustc_hash::FxHashSet;

use super::terms::Node;

#[derive(Clone, Default)]
pub(super) struct NodeSet {
    sparse: FxHashSet<Node>,
    /// Empty until the set is large, and then in place of `sparse`.
    dense: Vec<u64>,
}

impl NodeSet {
    #[inline]
    pub(super) fn contains(&self, node: Node) -> bool {
        match self.dense.get(node.index() / 64) {
            Some(word) => word >> (node.index() % 64) & 1 == 1,
            None => self.sparse.contains(&node),
        }
    }

    /// Whether the node is new. All nodes are below `universe`.
    #[inline]
    pub(super) fn insert(&mut self, node: Node, universe: usize) -> bool {
        if let Some(word) = self.dense.get_mut(node.index() / 64) {
            let bit = 1 << (node.index() % 64);
            return std::mem::replace(word, *word | bit) & bit == 0;
        }
        self.insert_sparse(node, universe)
    }

    fn insert_sparse(&mut self, node: Node, universe: usize) -> bool {
        let is_new = self.sparse.insert(node);
        if self.sparse.len() > universe / 128 {
            self.dense = vec![0; universe.div_ceil(64)];
            for member in std::mem::take(&mut self.sparse) {
                self.insert(member, universe);
            }
        }
        is_new
    }

    /// The members in order.
    pub(super) fn to_vec(&self) -> Vec<Node> {
        let mut members: Vec<Node> = self.sparse.iter().copied().collect();
        members.sort_unstable();
        for (index, &word) in (0..).zip(&self.dense) {
            let mut rest = word;
            while rest != 0 {
                members.push(Node(index * 64 + rest.trailing_zeros()));
                rest &= rest - 1;
            }
        }
        members
    }
}
