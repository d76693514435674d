//! The edges that a recipe's rule writes, as the model sees them.
//!
//! A rule may join any entity of some nodes to any of others, even within one node, so its edges cannot be edges
//! of the model. They are kept beside it, with the most that one entity has. Restrictions travel along them to
//! every node at the other end, and they use up their part of each maximum. Where they meet a minimum, an entity
//! that lacks the edge can be given one to a new copy of a target, so it needs no witness.

use std::sync::Arc;

use super::counting::Membership;
use super::dependencies::Dependencies;
use super::search::Check;
use super::{Cause, NodeId, Origin, Refusal, STEPS, Step, Tableau};
use crate::generate::owl::axioms::{Concept, Form, Role};

/// More steps for each node of a rule. Chosen by hand.
const STEPS_PER_NODE: u64 = STEPS / 10;

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) role: Role,
    /// The nodes of its subjects and those of its objects, each in order.
    pub(crate) ends: [Arc<[NodeId]>; 2],
    /// The most edges that one entity at each end has.
    pub(crate) most: [u64; 2],
    /// Whether it never links a pair both ways, and whether it has no cycle at all.
    pub(crate) is_one_way: bool,
    pub(crate) is_tree: bool,
}

/// A rule as seen from a node at one of its ends.
#[derive(Clone, Debug)]
pub(super) struct RuleEdges {
    rule: usize,
    end: usize,
    role: Role,
    pub(super) to: Arc<[NodeId]>,
    most: u64,
}

fn meet(a: &[NodeId], b: &[NodeId]) -> bool {
    a.iter().any(|id| b.binary_search(id).is_ok())
}

impl Tableau {
    /// The nodes that [`add_rules`](Self::add_rules) will give to its `nodes`, in order.
    pub(crate) fn next_nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (self.nodes.next_id().0..).map(NodeId)
    }

    /// Adds nodes for many entities each, in the classes given, with the rules among them and the individuals.
    ///
    /// It is one transaction, since a node on its own would get witnesses for what the rules give it.
    pub(crate) fn add_rules(
        &mut self,
        nodes: &[Vec<Concept>],
        rules: &[Rule],
        keep: bool,
    ) -> Result<(), Refusal> {
        for (number, rule) in rules.iter().enumerate() {
            for (end, role) in [rule.role, rule.role.inverse()].into_iter().enumerate() {
                let edges = RuleEdges {
                    rule: number,
                    end,
                    role,
                    to: rule.ends[1 - end].clone(),
                    most: rule.most[end],
                };
                rule.ends[end]
                    .iter()
                    .for_each(|&id| self.rule_edges.entry(id).or_default().push(edges.clone()));
            }
        }
        let outcome = self.transaction(STEPS + STEPS_PER_NODE * nodes.len() as u64, keep, |tableau| {
            nodes.iter().try_for_each(|classes| tableau.create_entity(Origin::Many, classes).map(drop))?;
            (0..rules.len()).try_for_each(|number| tableau.start_rule(rules, number))
        });
        if outcome.is_err() || !keep {
            self.rule_edges.clear();
        }
        outcome
    }

    fn start_rule(&mut self, rules: &[Rule], number: usize) -> Step {
        let (rule, roles) = (&rules[number], Arc::clone(&self.logic.roles));
        if !self.keeps_chains_safe(rules, number) {
            return self.clash(Cause::Chain(rule.role), &[Dependencies::ASSUMED]);
        }
        for (end, role) in [rule.role, rule.role.inverse()].into_iter().enumerate() {
            for &id in rule.ends[end].iter() {
                if let Some(ban) = self.edge_ban(role.property(), [id; 2]) {
                    return self.clash(Cause::Rule(ban), &[Dependencies::ASSUMED]);
                }
                let clashes = |excluded: &&Role| {
                    let is_own_mirror = |it: &RuleEdges| {
                        it.rule == number && it.end != end && (rule.is_one_way || rule.is_tree)
                    };
                    roles[**excluded].universal
                        || self
                            .rule_edges(id, **excluded)
                            .any(|it| !is_own_mirror(it) && meet(&it.to, &rule.ends[1 - end]))
                };
                if let Some(&excluded) = roles[role].excluded.iter().find(clashes) {
                    return self.clash(Cause::DisjointRoles(role, excluded), &[Dependencies::ASSUMED]);
                }
                self.add_domain(id, role, Dependencies::ASSUMED)?;
                // An individual has met its restrictions already, and must meet them again.
                for concept in self.nodes[id].label.clone() {
                    match *self.logic.concepts.form(concept) {
                        Form::AtMost(0, above, filler) => {
                            self.restrict_rule_edges(id, above, !filler, Dependencies::ASSUMED)?
                        }
                        Form::AtMost(..) => self.check_later(Check::Concept(id, concept)),
                        _ => {}
                    }
                }
            }
        }
        Ok(())
    }

    /// A rule's edges are not spelt out along chains. So where inferred edges can clash, the only chain may be
    /// transitivity, the only clash a cycle, and the rules must have none.
    fn keeps_chains_safe(&self, rules: &[Rule], number: usize) -> bool {
        let (logic, roles, own) = (&self.logic, &self.logic.roles, rules[number].role);
        let is_safe = |&(chain, _): &(usize, usize)| {
            let (steps, role) = (&roles.chains[chain].steps, roles.chains[chain].result);
            let is_mirror = |excluded: &Role| roles.implies(role, excluded.inverse());
            let oriented = rules.iter().flat_map(|rule| {
                let ways = [rule.role, rule.role.inverse()].into_iter().enumerate();
                ways.filter(|&(_, way)| roles.implies(way, role)).map(move |(end, _)| (rule, end))
            });
            // Rules that nothing leads on from are taken away, until none is left or a cycle is.
            let mut left = Vec::from_iter(oriented.enumerate());
            while let Some(last) = left.iter().position(|&(own, (rule, end))| {
                let leads_to = |&(other, (next, start)): &(usize, (&Rule, usize))| {
                    (other != own || !rule.is_tree) && meet(&rule.ends[1 - end], &next.ends[start])
                };
                !left.iter().any(leads_to)
            }) {
                left.swap_remove(last);
            }
            *steps == [role; 2]
                && !roles[role].irregular
                && roles[role].excluded.iter().all(is_mirror)
                && left.is_empty()
        };
        !logic.watched[own.index()]
            || !logic.feeds_count[own.index()]
                && roles[own].uses.iter().chain(&roles[own.inverse()].uses).all(is_safe)
    }

    pub(crate) fn has_rule(&self, id: NodeId, role: Role) -> bool {
        self.rule_edges(id, role).next().is_some()
    }

    /// The rules that give a node `role` edges.
    pub(super) fn rule_edges(&self, id: NodeId, role: Role) -> impl Iterator<Item = &RuleEdges> {
        self.all_rule_edges(id).iter().filter(move |edges| self.logic.roles.implies(edges.role, role))
    }

    pub(super) fn all_rule_edges(&self, id: NodeId) -> &[RuleEdges] {
        self.rule_edges.get(&id).map_or(&[], Vec::as_slice)
    }

    /// Puts all that rules give a node along `role` into `class`.
    pub(super) fn restrict_rule_edges(
        &mut self,
        id: NodeId,
        role: Role,
        class: Concept,
        depends_on: Dependencies,
    ) -> Step {
        let targets = Vec::from_iter(self.rule_edges(id, role).map(|edges| Arc::clone(&edges.to)));
        let depends_on = if targets.is_empty() {
            depends_on
        } else {
            self.depends_on_all(&[depends_on, Dependencies::ASSUMED])
        };
        targets.iter().flat_map(|to| to.iter()).try_for_each(|&to| self.add(to, class, depends_on))
    }

    /// How much of a maximum the rules may use, and why their targets count.
    pub(super) fn used_by_rules(&self, id: NodeId, role: Role, filler: Concept) -> (u64, Vec<Dependencies>) {
        let (mut used, mut dependencies) = (0u64, Vec::new());
        for edges in self.rule_edges(id, role) {
            let mut memberships = edges.to.iter().map(|&to| self.membership(to, filler));
            if let Some(counted) = memberships.find(|&membership| membership != Membership::Out) {
                used = used.saturating_add(edges.most);
                dependencies.push(Dependencies::ASSUMED);
                dependencies.extend(if let Membership::In(member) = counted { Some(member) } else { None });
            }
        }
        (used, dependencies)
    }

    /// Whether a rule meets a minimum. If a maximum leaves no room for witnesses, the rule's targets must.
    pub(super) fn is_met_by_rule(
        &mut self,
        id: NodeId,
        count: u32,
        role: Role,
        filler: Concept,
        depends_on: Dependencies,
    ) -> Step<bool> {
        let can_copy = |to: &NodeId| count == 1 || self.nodes[*to].origin == Origin::Many;
        let serving = self
            .rule_edges(id, role)
            .filter(|edges| edges.most >= count.into() && edges.to.iter().all(can_copy));
        let holds = |edges: &RuleEdges| edges.to.iter().all(|&to| self.holds(to, filler));
        let Some(edges) = serving.max_by_key(|edges| holds(edges)) else { return Ok(false) };
        let has_no_room = self.limits(id).any(|limit| {
            self.logic.roles.implies(role, limit.role)
                && limit.filler == Concept::THING
                && self.used_by_rules(id, limit.role, limit.filler).0.saturating_add(count.into())
                    > limit.limit.into()
        });
        if !holds(edges) && !has_no_room {
            return Ok(false);
        }
        let (targets, depends_on) =
            (Arc::clone(&edges.to), self.depends_on_all(&[depends_on, Dependencies::ASSUMED]));
        targets.iter().try_for_each(|&to| self.add(to, filler, depends_on)).map(|()| true)
    }

    /// Why an edge of the model cannot stand beside the rules, if it cannot.
    pub(super) fn clash_with_rules(&self, id: NodeId, role: Role, to: NodeId) -> Option<Cause> {
        let (roles, watched) = (&self.logic.roles, &self.logic.watched);
        let is_chained = |edges: &RuleEdges| {
            let shares_chain = |role: Role| {
                roles[edges.role]
                    .supers
                    .iter()
                    .any(|&above| roles.implies(role, above) && !roles[above].sources.is_empty())
            };
            watched[edges.role.index()] && (shares_chain(role) || shares_chain(role.inverse()))
        };
        if self.nodes[to].parent().is_none() && self.all_rule_edges(id).iter().any(is_chained) {
            return Some(Cause::Chain(role));
        }
        let joins = |excluded: &&Role| {
            self.rule_edges(id, **excluded).any(|edges| edges.to.binary_search(&to).is_ok())
        };
        roles[role].excluded.iter().find(joins).map(|&excluded| Cause::DisjointRoles(role, excluded))
    }
}
