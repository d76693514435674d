//! All the values that a node has for a role, found by walking the role's automaton over the edges.

use std::borrow::Cow;
use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::facts::{Facts, starting, starting_near};
use super::premise::Premise;
use super::roles::{Automaton, Hierarchy, Role};
use super::terms::{Node, Pair};

/// A walker may take this many steps, and `STEPS_PER_EDGE` for each edge that it can follow.
const FREE_STEPS: u64 = 20_000_000;
const STEPS_PER_EDGE: u64 = 50;

/// A state of the automaton, at a node.
type Place = (usize, Node);

pub(super) struct Walker<'a> {
    roles: Vec<Role>,
    /// The edges along each of `roles`.
    edges: Vec<Cow<'a, [Pair]>>,
    /// For each state: the index of the role to follow, if any, and the next state.
    moves: Vec<Vec<(Option<usize>, usize)>>,
    steps_left: Cell<u64>,
    /// Where the last values of a simple role ended in its edges.
    near: Cell<usize>,
}

impl<'a> Walker<'a> {
    pub(super) fn new(role: Role, hierarchy: &Hierarchy, facts: &'a Facts<'_>) -> Self {
        let automaton = hierarchy.automaton(role);
        let mut roles: Vec<Role> = automaton.moves.iter().filter_map(|&(_, role, _)| role).collect();
        roles.sort_unstable();
        roles.dedup();
        let mut moves = vec![Vec::new(); automaton.states];
        for (from, role, to) in automaton.moves {
            moves[from].push((role.and_then(|role| roles.binary_search(&role).ok()), to));
        }
        let edges: Vec<_> = roles.iter().map(|&role| facts.merged_edges(role, hierarchy)).collect();
        let steps = FREE_STEPS + STEPS_PER_EDGE * edges.iter().map(|edges| edges.len() as u64).sum::<u64>();
        Self { roles, edges, moves, steps_left: Cell::new(steps), near: Cell::new(0) }
    }

    /// Whether only single edges imply the role.
    pub(super) fn is_simple(&self) -> bool {
        self.moves.len() == 2 && self.roles.len() == 1
    }

    /// Whether it has run out of steps, so that later nodes are left out.
    pub(super) fn is_spent(&self) -> bool {
        self.steps_left.get() == 0
    }

    /// The nodes that may have a value, sorted.
    pub(super) fn subjects(&self) -> Vec<Node> {
        let mut subjects: Vec<Node> = Vec::new();
        for edges in &self.edges {
            subjects.extend(edges.chunk_by(|a, b| a[0] == b[0]).map(|run| run[0][0]));
        }
        subjects.sort();
        subjects.dedup();
        subjects
    }

    /// The nodes that may lie on a cycle, sorted. Peeling off the others spares an acyclic graph, however
    /// deep, every walk.
    pub(super) fn cyclic_subjects(&self) -> Vec<Node> {
        let mut pairs: Vec<Pair> = self.edges.iter().flat_map(|edges| edges.iter().copied()).collect();
        let universe = pairs.iter().flatten().max().map_or(0, |last| last.index() + 1);
        for _ in 0..2 {
            pairs.iter_mut().for_each(|pair| pair.reverse());
            pairs.sort_unstable();
            let mut entering = vec![0_u32; universe];
            pairs.iter().for_each(|pair| entering[pair[1].index()] += 1);
            let sources = pairs.chunk_by(|a, b| a[0] == b[0]).map(|run| run[0][0]);
            let mut peeled: Vec<Node> = sources.filter(|node| entering[node.index()] == 0).collect();
            while let Some(node) = peeled.pop() {
                for &[_, next] in starting(&pairs, node) {
                    entering[next.index()] -= 1;
                    peeled.extend((entering[next.index()] == 0).then_some(next));
                }
            }
            pairs.retain(|pair| entering[pair[0].index()] > 0);
        }
        pairs.chunk_by(|a, b| a[0] == b[0]).map(|run| run[0][0]).collect()
    }

    /// Sorted.
    pub(super) fn values(&self, subject: Node) -> Vec<Node> {
        if self.is_simple() {
            return starting_near(&self.edges[0], subject, &self.near).iter().map(|pair| pair[1]).collect();
        }
        let reached = self.walk(subject, None).into_keys();
        let mut values: Vec<Node> =
            reached.filter(|place| place.0 == Automaton::END).map(|place| place.1).collect();
        values.sort_unstable();
        values
    }

    /// The edges of a short path that gives `subject` this value.
    pub(super) fn path(&self, subject: Node, value: Node) -> Vec<Premise> {
        if self.is_simple() {
            return vec![Premise::Edge(self.roles[0], [subject, value])];
        }
        let mut place = (Automaton::END, value);
        let (reached, mut path) = (self.walk(subject, Some(place)), Vec::new());
        while let Some(&(before, role)) = reached.get(&place) {
            path.extend(role.map(|role| Premise::Edge(self.roles[role], [before.1, place.1])));
            place = before;
        }
        path.reverse();
        path
    }

    /// Breadth first. Gives each place reached, with the place and the role that led there.
    fn walk(&self, subject: Node, goal: Option<Place>) -> FxHashMap<Place, (Place, Option<usize>)> {
        let mut reached = FxHashMap::default();
        let mut queue = std::collections::VecDeque::from([(Automaton::START, subject)]);
        let mut steps = 0;
        while let Some(place @ (state, node)) = queue.pop_front().filter(|&place| Some(place) != goal) {
            for &(role, next) in &self.moves[state] {
                let stay = [[node; 2]];
                let pairs = role.map_or(&stay[..], |role| starting(&self.edges[role], node));
                steps += 1 + pairs.len() as u64;
                for pair in pairs {
                    reached.entry((next, pair[1])).or_insert_with(|| {
                        queue.push_back((next, pair[1]));
                        (place, role)
                    });
                }
            }
        }
        self.steps_left.set(self.steps_left.get().saturating_sub(steps));
        reached
    }
}
