//! Spells out the edges that transitivity and chains infer.
//!
//! Restrictions travel along chains without this. It is needed where an inferred edge can itself clash,
//! and to keep closures small.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::dependencies::Dependencies;
use super::nodes::Edge;
use super::{Cause, NodeId, Step, Tableau};
use crate::generate::owl::axioms::Role;

#[derive(Clone, Debug)]
pub(super) struct InferenceLimit {
    limit: u32,
    used: FxHashMap<Role, u32>,
}

impl InferenceLimit {
    pub(super) fn new(limit: u32) -> Self {
        Self { limit, used: FxHashMap::default() }
    }

    fn take(&mut self, role: Role) -> bool {
        let used = self.used.entry(role).or_default();
        *used += 1;
        *used <= self.limit
    }
}

impl Tableau {
    pub(super) fn follow_chains(&mut self, id: NodeId, edge: Edge) -> Step {
        let roles = Arc::clone(&self.logic.roles);
        for &(chain, place) in &roles[edge.role].uses {
            let chain = &roles.chains[chain];
            let watched = self.logic.watched[chain.result.index()];
            let is_named = |id: NodeId| self.nodes[id].parent().is_none();
            if !(watched || self.closure.is_some() && is_named(id) && is_named(edge.to)) {
                continue;
            }
            let starts = self.walk(id, chain.steps[..place].iter().rev().map(|step| step.inverse()), watched);
            if starts.is_empty() {
                continue;
            }
            for (end, end_depends_on) in self.walk(edge.to, chain.steps[place + 1..].iter().copied(), watched)
            {
                for &(start, start_depends_on) in &starts {
                    self.steps += 1;
                    let depends_on =
                        self.depends_on_all(&[start_depends_on, edge.depends_on, end_depends_on]);
                    if self.connect(start, chain.result, end, depends_on, true)
                        && self.closure.as_mut().is_some_and(|allowance| !allowance.take(chain.result))
                    {
                        return self.clash(Cause::Closure(chain.result), &[Dependencies::ASSUMED]);
                    }
                }
            }
        }
        Ok(())
    }

    /// The nodes at the end of `path`.
    fn walk(
        &mut self,
        from: NodeId,
        path: impl Iterator<Item = Role>,
        witnesses: bool,
    ) -> Vec<(NodeId, Dependencies)> {
        let mut reached = vec![(from, Dependencies::NONE)];
        for role in path {
            let mut next = Vec::new();
            for (id, depends_on) in reached {
                for (neighbour, edge) in self.neighbours(id, role) {
                    if witnesses || self.nodes[neighbour].parent().is_none() {
                        next.push((neighbour, self.dependencies.union(depends_on, edge)));
                    }
                }
            }
            next.sort_by_key(|neighbour| neighbour.0);
            next.dedup_by_key(|neighbour| neighbour.0);
            reached = next;
        }
        reached
    }
}
