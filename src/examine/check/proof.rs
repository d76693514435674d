//! Finds the stated triples that lead to a clash.
//!
//! The search goes backwards through what holds in the model, breadth first, and marks a premise proved
//! once all the premises of one way to it are. So proofs are short and never circular. Premises are about
//! names, not about their roots: that two names are the same needs a proof like anything else.

use std::cell::Cell;
use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::starting;
use super::model::Model;
use super::premise::Premise;
use super::roles::Role;
use super::rules::{Body, Concept};
use super::terms::{Node, Pair, Triple};
use crate::common::iri::rdf;

/// How widely one attempt at a proof searches.
#[derive(Clone, Copy)]
struct Attempt {
    /// The neighbours, and the names of a node, that are tried for one premise.
    fan_out: usize,
    explains_merges: bool,
}

/// The last is for a tangle of merges that is past the limits.
const ATTEMPTS: [Attempt; 3] = [
    Attempt { fan_out: 4, explains_merges: true },
    Attempt { fan_out: usize::MAX, explains_merges: true },
    Attempt { fan_out: 4, explains_merges: false },
];
const MAX_PREMISES: usize = 1_000_000;
/// The names that one attempt may look through.
const MAX_NAMES: usize = 10_000_000;

/// Where a node hangs in the tree of the merges that lead to its root.
struct Branch {
    parent: Node,
    merge: usize,
    depth: usize,
}

pub(super) struct Prover<'a> {
    model: &'a Model<'a>,
    rules_by_head: Vec<Vec<usize>>,
    rdf_type: Option<Node>,
    branches: FxHashMap<Node, Branch>,
    /// For each root, the other nodes that it stands for.
    aliases: FxHashMap<Node, Vec<Node>>,
    /// For each root, its names that met a condition on values.
    matched: FxHashMap<(Concept, Node), Vec<Node>>,
    names_seen: Cell<usize>,
}

/// One way to a goal: its premises, and how many of them are not proved yet.
struct Way {
    goal: usize,
    premises: Vec<usize>,
    open: usize,
}

struct Goal {
    premise: Premise,
    /// The way that proved it.
    proof: Option<usize>,
    /// The ways that wait for it.
    waiting: Vec<usize>,
}

impl<'a> Prover<'a> {
    pub(super) fn new(model: &'a Model<'a>) -> Self {
        let identity = &model.facts.identity;
        let mut neighbours = FxHashMap::<Node, Vec<(Node, usize)>>::default();
        for (index, merge) in identity.merges.iter().enumerate() {
            let [a, b] = merge.nodes;
            neighbours.entry(a).or_default().push((b, index));
            neighbours.entry(b).or_default().push((a, index));
        }
        let (mut branches, mut aliases) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
        for &root in neighbours.keys().filter(|&&node| identity.root(node) == node) {
            let mut queue = VecDeque::from([(root, None, 0)]);
            while let Some((parent, came_by, depth)) = queue.pop_front() {
                for &(node, merge) in neighbours[&parent].iter().filter(|&&(_, merge)| Some(merge) != came_by)
                {
                    branches.insert(node, Branch { parent, merge, depth: depth + 1 });
                    aliases.entry(root).or_default().push(node);
                    queue.push_back((node, Some(merge), depth + 1));
                }
            }
        }
        let mut matched = FxHashMap::<_, Vec<_>>::default();
        for &(concept, node) in model.matched.keys() {
            matched.entry((concept, identity.root(node))).or_default().push(node);
        }
        let (rules_by_head, rdf_type) = (model.program.rules_by_head(), model.terms.find(rdf!("type")));
        Self { model, rules_by_head, rdf_type, branches, aliases, matched, names_seen: Cell::new(0) }
    }

    /// The triples behind these premises.
    pub(super) fn explain(&self, premises: &[Premise]) -> Vec<Triple> {
        let proofs =
            premises.iter().filter_map(|&goal| ATTEMPTS.iter().find_map(|&how| self.prove(goal, how)));
        let mut seen = FxHashSet::default();
        let stated = |premise| if let Premise::Stated(triple) = premise { Some(triple) } else { None };
        proofs.flatten().filter_map(stated).filter(|&triple| seen.insert(triple)).collect()
    }

    /// The premises that a proof of `target` passes through, in reading order.
    fn prove(&self, target: Premise, attempt: Attempt) -> Option<Vec<Premise>> {
        self.names_seen.set(0);
        let new_goal = |premise| Goal { premise, proof: None, waiting: Vec::new() };
        let (mut goals, mut ways) = (vec![new_goal(target)], Vec::<Way>::new());
        let mut indices = FxHashMap::from_iter([(target, 0)]);
        let mut queue = VecDeque::from([0]);
        while goals[0].proof.is_none() {
            let goal = queue.pop_front()?;
            if goals.len().max(ways.len()) > MAX_PREMISES || self.names_seen.get() > MAX_NAMES {
                return None;
            }
            let mut ready = VecDeque::new();
            for premises in self.ways(goals[goal].premise, attempt) {
                let mut way = Way { goal, premises: Vec::new(), open: 0 };
                for premise in premises {
                    let index = *indices.entry(premise).or_insert_with(|| {
                        queue.push_back(goals.len());
                        goals.push(new_goal(premise));
                        goals.len() - 1
                    });
                    way.premises.push(index);
                    if goals[index].proof.is_none() {
                        way.open += 1;
                        goals[index].waiting.push(ways.len());
                    }
                }
                ready.extend((way.open == 0).then_some(ways.len()));
                ways.push(way);
            }
            while let Some(way) = ready.pop_front() {
                let goal = &mut goals[ways[way].goal];
                goal.proof.get_or_insert(way);
                for waiting in std::mem::take(&mut goal.waiting) {
                    ways[waiting].open -= 1;
                    ready.extend((ways[waiting].open == 0).then_some(waiting));
                }
            }
        }
        let (mut used, mut stack) = (Vec::new(), vec![0]);
        while let Some(goal) = stack.pop() {
            if let Some(way) = goals[goal].proof.take() {
                used.push(goals[goal].premise);
                stack.extend(ways[way].premises.iter().rev());
            }
        }
        Some(used)
    }

    fn ways(&self, goal: Premise, Attempt { fan_out, explains_merges }: Attempt) -> Vec<Vec<Premise>> {
        match goal {
            Premise::Stated(_) | Premise::Member(Concept::THING, _) => vec![Vec::new()],
            Premise::Same(a, b) if explains_merges => vec![self.step_together(a, b)],
            Premise::Same(..) => vec![Vec::new()],
            Premise::Member(concept, node) => self.ways_to_member(concept, node, fan_out),
            Premise::Edge(role, pair) => self.ways_to_edge(role, pair, fan_out),
        }
    }

    /// Merges form a forest, so there is one path between two names. Literals of one value need none.
    fn step_together(&self, a: Node, b: Node) -> Vec<Premise> {
        let ends = [(a, b), (b, a)].into_iter().filter(|_| a != b);
        let ends = ends.filter_map(|(node, other)| Some((self.branches.get(&node)?, other)));
        let Some((branch, other)) = ends.max_by_key(|(branch, _)| branch.depth) else { return Vec::new() };
        let merge = &self.model.facts.identity.merges[branch.merge];
        [&merge.premises[..], &[Premise::Same(branch.parent, other)]].concat()
    }

    /// The node, and then the others that are the same.
    fn names(&self, node: Node) -> impl Iterator<Item = Node> {
        let root = self.model.facts.identity.root(node);
        let all = [root].into_iter().chain(self.aliases.get(&root).into_iter().flatten().copied());
        let names = [node].into_iter().chain(all.filter(move |&name| name != node));
        names.inspect(|_| self.names_seen.update(|seen| seen + 1))
    }

    fn ways_to_member(&self, concept: Concept, node: Node, fan_out: usize) -> Vec<Vec<Premise>> {
        let Model { terms, facts, program, ontology, matched, .. } = self.model;
        let root = facts.identity.root(node);
        let holds = |concept: Concept| self.model.holds(Some(concept), root);
        let mut ways = Vec::new();
        for &name in self.matched.get(&(concept, root)).into_iter().flatten() {
            ways.push([&matched[&(concept, name)][..], &[Premise::Same(name, node)]].concat());
        }
        for &rule in &self.rules_by_head[concept.0] {
            match &program.rules[rule].body {
                Body::Typed(class) => {
                    let triples =
                        self.names(node).filter_map(|name| Some([name, self.rdf_type?, terms.node(*class)]));
                    for triple in triples.filter(|&triple| terms.is_stated(triple)).take(fan_out) {
                        if triple[0] == node {
                            return vec![vec![Premise::Stated(triple)]];
                        }
                        ways.push(vec![Premise::Stated(triple), Premise::Same(triple[0], node)]);
                    }
                }
                Body::Among(names) => {
                    let names = names.iter().filter(|&&name| facts.identity.root(name) == root);
                    ways.extend(names.map(|&name| vec![Premise::Same(name, node)]));
                }
                Body::All(all) if all.iter().all(|&concept| holds(concept)) => {
                    ways.push(all.iter().map(|&concept| Premise::Member(concept, node)).collect());
                }
                &Body::InRange(from, range, inside)
                    if holds(from) && self.model.is_in_range(root, range, inside) =>
                {
                    ways.push(vec![Premise::Member(from, node)]);
                }
                Body::NoneOf(from, others)
                    if holds(*from)
                        && others
                            .iter()
                            .all(|&other| facts.identity.differ(root, facts.identity.root(other))) =>
                {
                    let reasons = others.iter().flat_map(|&other| facts.identity.why_differ(node, other));
                    ways.push([Premise::Member(*from, node)].into_iter().chain(reasons).collect());
                }
                &Body::Reached(from, role) => {
                    let entering = facts.edges_below(role.inverse(), &ontology.roles);
                    let sources = entering.iter().flat_map(|edges| starting(edges, root)).map(|pair| pair[1]);
                    for source in sources.filter(|&source| self.model.holds(from, source)).take(fan_out) {
                        let stated =
                            self.statements(role, [source, node]).into_iter().map(|(_, pair)| pair[0]);
                        let linked =
                            self.names(source).take(if program.links.is_empty() { 0 } else { fan_out });
                        for name in stated.take(fan_out).chain(linked) {
                            let member = from.map(|from| Premise::Member(from, name));
                            ways.push(
                                member.into_iter().chain([Premise::Edge(role, [name, node])]).collect(),
                            );
                        }
                    }
                }
                _ => {}
            }
        }
        ways
    }

    /// The roles below `role` that have an edge between these nodes.
    fn roles_between(&self, role: Role, pair: Pair) -> Vec<Role> {
        let Model { facts, ontology, .. } = self.model;
        let roots = pair.map(|node| facts.identity.root(node));
        let mut roles = ontology.roles.below(role);
        roles.retain(|&role| facts.edges(role).binary_search(&roots).is_ok());
        roles
    }

    /// The triples that state an edge, each with its names for the two ends. The closest come first.
    fn statements(&self, role: Role, pair: Pair) -> Vec<(Triple, Pair)> {
        let Model { terms, facts, .. } = self.model;
        let mut found = Vec::new();
        for role in self.roles_between(role, pair) {
            let turn = |[a, b]: Pair| if role.backwards { [b, a] } else { [a, b] };
            let ([subject, object], predicate) = (turn(pair), terms.node(role.property));
            let root = facts.identity.root(object);
            for name in self.names(subject) {
                let mut add = |value| found.push(([name, predicate, value], turn([name, value])));
                if terms.is_literal(root) || self.aliases.contains_key(&root) {
                    terms
                        .objects(name, predicate)
                        .filter(|&value| facts.identity.root(value) == root)
                        .for_each(add);
                } else if terms.is_stated([name, predicate, object]) {
                    add(object);
                }
            }
        }
        found.sort_by_key(|(_, ends)| u8::from(ends[0] != pair[0]) + u8::from(ends[1] != pair[1]));
        found
    }

    fn ways_to_edge(&self, role: Role, pair @ [from, to]: Pair, fan_out: usize) -> Vec<Vec<Premise>> {
        let Model { facts, program, .. } = self.model;
        let mut ways = Vec::new();
        for (triple, ends) in self.statements(role, pair).into_iter().take(fan_out) {
            if ends == pair {
                return vec![vec![Premise::Stated(triple)]];
            }
            ways.push(vec![
                Premise::Stated(triple),
                Premise::Same(ends[0], from),
                Premise::Same(ends[1], to),
            ]);
        }
        let (roles, root) = (self.roles_between(role, pair), |node| facts.identity.root(node));
        for link in &program.links {
            for (role, [member, end]) in [(link.role, [from, to]), (link.role.inverse(), [to, from])] {
                let target = link.target.unwrap_or(member);
                if roles.contains(&role)
                    && root(target) == root(end)
                    && self.model.holds(Some(link.members), root(member))
                {
                    ways.push(vec![Premise::Member(link.members, member), Premise::Same(target, end)]);
                }
            }
        }
        ways
    }
}
