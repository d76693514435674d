//! What the search must do about each formula on a node and each new edge: add what follows, or offer the
//! moves that could meet it.

use super::partial::{Dependencies, Fact, Link, Queue, Task, Tie, VertexId};
use super::search::{Attachment, Move, Open, Outcome, Solver};
use crate::generate::shacl::logic::{Formula, FormulaId};
use crate::generate::shacl::model::{Kinds, Role, Target, TermId};
use crate::generate::shacl::supply::Identity;

impl Solver<'_, '_> {
    pub(super) fn apply(&mut self, next: Move, depends_on: Dependencies) {
        match next {
            Move::Assert(facts) => {
                facts.into_iter().for_each(|(vertex, formula)| self.assert(vertex, formula, depends_on))
            }
            Move::Attach { from, role, to, value } => {
                let depth = self.partial[from].depth + 1;
                let to = match to {
                    Attachment::Leaf(leaf) => self.partial.add_vertex(Some(leaf), depth),
                    Attachment::Node => self.partial.add_vertex(None, depth),
                    Attachment::Existing(vertex) => vertex,
                };
                self.assert(to, value, depends_on);
                let edge = Link { from, role, to, depends_on };
                self.partial.add_edge(edge);
                for link in [edge, edge.back()] {
                    let targeted = self.supply.logic.targeted(Target::Holders(link.role));
                    self.assert(link.from, targeted, depends_on);
                }
                if (role.inverse || role == Role::TYPE) && self.partial.is_leaf(to) {
                    let resource = self.supply.logic.kind(Kinds::RESOURCE);
                    self.assert(to, resource, depends_on);
                }
            }
        }
    }

    pub(super) fn assert(&mut self, vertex: VertexId, formula: FormulaId, depends_on: Dependencies) {
        let logic = &self.supply.logic;
        for &formula in logic.conjuncts(&formula) {
            let queue = match logic[formula] {
                Formula::Or(_) | Formula::First(_) if formula != FormulaId::FALSE => Queue::Forks,
                Formula::AtMost(..) | Formula::Pair(..) | Formula::UniqueLang(_) => Queue::Checks,
                Formula::AtLeast(_, _, FormulaId::TRUE) => Queue::Counts,
                Formula::AtLeast(..) => Queue::Qualified,
                _ => Queue::Rules,
            };
            self.partial.add_fact(Fact { vertex, formula, depends_on }, queue);
        }
    }

    /// Whether a formula has been asserted of a vertex.
    pub(super) fn meets(&self, vertex: VertexId, formula: FormulaId) -> bool {
        self.supply.logic.conjuncts(&formula).iter().all(|&part| self.partial.knows(vertex, part))
    }

    pub(super) fn examine(&mut self, task: Task) -> Outcome {
        match task {
            Task::Fact(fact) => self.fact(fact),
            Task::Edge(link) => self.edge(link),
            Task::Leaf(leaf) => self.leaf(leaf),
        }
    }

    fn fact(&mut self, fact: Fact) -> Outcome {
        let Fact { vertex, formula, depends_on } = fact;
        if vertex == VertexId::ROOT {
            self.spare_incoming(fact)?;
        }
        match self.supply.logic[formula] {
            Formula::Or(_) | Formula::First(_) => return self.fork(fact),
            Formula::Test(..) | Formula::Language(_) => return self.identity(vertex).map(drop),
            Formula::Closed(_) => return self.closed(fact),
            Formula::AtLeast(count, path, value) => return self.at_least(fact, count, path, value),
            Formula::AtMost(count, path, exempt) => return self.at_most(fact, count, path, exempt),
            Formula::Pair(comparison, left, right) => return self.pair(fact, comparison, left, right),
            Formula::UniqueLang(path) => self.unique_languages(fact, path),
            Formula::Every(role, value) => {
                self.partial.watch((vertex, Some(role)), Queue::Rules, fact);
                for link in self.partial.neighbours(vertex, role).to_vec() {
                    self.assert(link.to, value, depends_on | link.depends_on);
                }
            }
            Formula::Prefer(preference, preferred) => {
                self.met_preference = true;
                if preference <= self.preference {
                    self.assert(vertex, preferred, depends_on);
                }
            }
            Formula::AcceptsLinks(role, _) if self.is_reclassed(vertex, role) => {
                return Err(Open::new(Vec::new(), depends_on, vec![formula]));
            }
            _ => {
                let logic = &mut self.supply.logic;
                let violation = self
                    .violation
                    .filter(|b| vertex == VertexId::ROOT && logic[formula] == Formula::Targeted(b.shape));
                if let Some(unfolded) =
                    violation.map(|violation| violation.formula).or_else(|| logic.unfold(formula))
                {
                    if unfolded == FormulaId::FALSE {
                        return Err(Open::new(Vec::new(), depends_on, vec![formula]));
                    }
                    self.assert(vertex, unfolded, depends_on);
                }
            }
        }
        Ok(())
    }

    /// A root that other templates link to may ask no more of them than they have promised.
    fn spare_incoming(&self, fact: Fact) -> Outcome {
        let logic = &self.supply.logic;
        let is_spared = |&(role, known): &(Role, FormulaId)| {
            logic.promises(known, logic.asks_of_incoming(fact.formula, role))
        };
        if self.incoming.iter().all(is_spared) {
            Ok(())
        } else {
            Err(Open::new(Vec::new(), fact.depends_on, vec![fact.formula]))
        }
    }

    /// Giving a constant a superclass could change the classes of any entity that has it as a type.
    fn is_reclassed(&self, vertex: VertexId, role: Role) -> bool {
        vertex == VertexId::ROOT && self.name.is_some() && role == Role::forward(TermId::SUBCLASS_OF)
    }

    fn fork(&mut self, fact: Fact) -> Outcome {
        let (mut branches, rotates) = match &self.supply.logic[fact.formula] {
            Formula::Or(branches) => (branches.clone(), true),
            Formula::First(branches) => (branches.clone(), false),
            _ => return Ok(()),
        };
        if branches.iter().any(|&branch| self.meets(fact.vertex, branch)) {
            return Ok(());
        }
        if rotates && !branches.is_empty() {
            let first = self.variants.turn(fact.formula, branches.len());
            branches.rotate_left(first);
        }
        let moves = branches.into_iter().map(|branch| Move::Assert(vec![(fact.vertex, branch)]));
        Err(Open::new(moves.collect(), fact.depends_on, vec![fact.formula]))
    }

    pub(super) fn identity(&mut self, node: VertexId) -> Result<Identity, Open> {
        let tests = self.supply.tests(&self.partial.label(node));
        self.supply.identity(tests, self.name.filter(|_| node == VertexId::ROOT)).ok_or_else(|| {
            let logic = &self.supply.logic;
            let facts =
                self.partial[node].facts.iter().filter(|f| logic.conjuncts(&tests).contains(&f.formula));
            Open::new(Vec::new(), facts.fold(0, |depends_on, fact| depends_on | fact.depends_on), vec![tests])
        })
    }

    fn closed(&mut self, fact: Fact) -> Outcome {
        self.partial.watch((fact.vertex, None), Queue::Rules, fact);
        let logic = &self.supply.logic;
        let is_barred = |link: &&Link| logic.asks_of_incoming(fact.formula, link.role) == FormulaId::FALSE;
        let Some(&link) = self.partial[fact.vertex].links.iter().find(is_barred) else { return Ok(()) };
        let needed = self.supply.logic.has(link.role);
        Err(Open::new(Vec::new(), fact.depends_on | link.depends_on, vec![fact.formula, needed]))
    }

    /// `link` leads from a node.
    fn edge(&mut self, link: Link) -> Outcome {
        let refuse = || Err(Open::new(Vec::new(), link.depends_on, Vec::new()));
        if self.is_reclassed(link.from, link.role)
            || (self.is_settled(link.from, link.role) && !self.is_of_rule(link))
        {
            return refuse();
        }
        if !self.partial.is_leaf(link.to) {
            if link.role == Role::TYPE {
                let Some(class) = self.name.filter(|_| link.to == VertexId::ROOT) else { return refuse() };
                let typed = self.supply.logic.formula(Formula::Class(class));
                self.assert(link.from, typed, link.depends_on);
            }
            return Ok(());
        }
        if link.role == Role::TYPE.back() {
            // An entity's types are written by its own template.
            return refuse();
        }
        for other in self.partial.neighbours(link.from, link.role).to_vec() {
            // No two rules draw one link, and no guess draws a link that a rule might.
            let is_apart = [link, other].into_iter().any(|it| self.is_of_rule(it) && self.is_drawn(it.to));
            if other.to != link.to && !is_apart {
                self.keep_apart(link.to, other.to, link.depends_on | other.depends_on);
            }
        }
        Ok(())
    }

    /// Nodes differ from each other and from every leaf, so only two leaves need a tie.
    pub(super) fn keep_apart(&mut self, one: VertexId, other: VertexId, depends_on: Dependencies) {
        if self.partial.is_leaf(one) && self.partial.is_leaf(other) {
            let names = self.pinned(one).zip(self.pinned(other));
            if names.is_none_or(|(one, other)| one == other) {
                self.partial.add_tie(one, other, Tie::Differs, depends_on);
            }
        }
    }

    /// The constant that a vertex has to be.
    pub(super) fn pinned(&self, vertex: VertexId) -> Option<TermId> {
        self.partial[vertex].facts.iter().find_map(|fact| self.supply.logic.named(fact.formula))
    }
}
