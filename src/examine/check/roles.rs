//! Properties in either direction, their hierarchy, and automata for the paths that imply them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::read::Id;

/// Past this many moves, an automaton stops unfolding chains and is no longer exact.
const MAX_MOVES: usize = 400;

/// A property, read forwards or backwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Role {
    pub(super) property: Id,
    pub(super) backwards: bool,
}

impl Role {
    pub(super) fn of(property: Id) -> Self {
        Self { property, backwards: false }
    }

    pub(super) fn inverse(self) -> Self {
        Self { backwards: !self.backwards, ..self }
    }
}

/// Every statement is held together with its mirror image.
#[derive(Default)]
pub(super) struct Hierarchy {
    children: FxHashMap<Role, Vec<Role>>,
    parents: FxHashMap<Role, Vec<Role>>,
    /// The chains that imply a role. Transitivity is the chain of the role twice.
    chains: FxHashMap<Role, Vec<Vec<Role>>>,
}

/// Accepts the paths that imply a role. A move along a role follows any edge of it or of a subrole.
pub(super) struct Automaton {
    pub(super) states: usize,
    /// From, along what if anything, to. Nothing leads to `START` or from `END`.
    pub(super) moves: Vec<(usize, Option<Role>, usize)>,
    /// If not, it accepts only some of the paths.
    pub(super) is_exact: bool,
}

impl Automaton {
    pub(super) const START: usize = 0;
    pub(super) const END: usize = 1;

    fn state(&mut self) -> usize {
        self.states += 1;
        self.states - 1
    }
}

impl Hierarchy {
    pub(super) fn include(&mut self, child: Role, parent: Role) {
        for (child, parent) in [(child, parent), (child.inverse(), parent.inverse())] {
            self.children.entry(parent).or_default().push(child);
            self.parents.entry(child).or_default().push(parent);
        }
    }

    pub(super) fn include_chain(&mut self, chain: Vec<Role>, parent: Role) {
        if let [child] = chain[..] {
            return self.include(child, parent);
        }
        let mirrored = chain.iter().rev().map(|role| role.inverse()).collect();
        self.chains.entry(parent.inverse()).or_default().push(mirrored);
        self.chains.entry(parent).or_default().push(chain);
    }

    /// The role and its subroles, sorted.
    pub(super) fn below(&self, role: Role) -> Vec<Role> {
        reachable(&self.children, role)
    }

    /// The role and its superroles, sorted.
    pub(super) fn above(&self, role: Role) -> Vec<Role> {
        reachable(&self.parents, role)
    }

    pub(super) fn automaton(&self, role: Role) -> Automaton {
        let mut automaton = Automaton { states: 2, moves: Vec::new(), is_exact: true };
        self.unfold(role, [Automaton::START, Automaton::END], &mut Vec::new(), &mut automaton);
        automaton
    }

    /// The construction of Horrocks and Sattler. `open` holds the roles that are being unfolded: to meet
    /// one again means that the chains are not regular, and no finite automaton is exact.
    fn unfold(
        &self,
        role: Role,
        [mut from, mut to]: [usize; 2],
        open: &mut Vec<Role>,
        automaton: &mut Automaton,
    ) {
        let below = self.below(role);
        let mut heads: Vec<Role> =
            below.iter().copied().filter(|head| self.chains.contains_key(head)).collect();
        let is_cut = open.iter().any(|outer| below.contains(outer)) || automaton.moves.len() > MAX_MOVES;
        if heads.is_empty() || is_cut {
            automaton.is_exact &= heads.is_empty();
            return automaton.moves.push((from, Some(role), to));
        }
        let above = self.above(role);
        let is_same = |other: &Role| above.binary_search(other).is_ok() && below.binary_search(other).is_ok();
        let mut own: Vec<&[Role]> = (heads.extract_if(.., |head| is_same(head)))
            .flat_map(|head| self.chains[&head].iter().map(Vec::as_slice))
            .collect();
        let is_transitive = own.iter().any(|chain| chain.len() == 2 && chain.iter().all(is_same));
        if is_transitive {
            // Transitivity covers every chain of subroles.
            let adds_paths = |chain: &[Role]| chain.iter().any(|link| below.binary_search(link).is_err());
            own.retain(|chain| adds_paths(chain));
            heads.retain(|head| self.chains[head].iter().any(|chain| adds_paths(chain)));
        }
        if is_transitive || own.iter().any(|chain| chain.iter().any(is_same)) {
            let inner = [automaton.state(), automaton.state()];
            automaton.moves.extend([(from, None, inner[0]), (inner[1], None, to)]);
            [from, to] = inner;
        }
        automaton.moves.push((from, Some(role), to));
        if is_transitive {
            automaton.moves.push((to, None, from));
        }
        open.push(role);
        for chain in own {
            let (links, mut state, end) = match chain {
                [first, rest @ ..] if is_same(first) => (rest, to, to),
                [rest @ .., last] if is_same(last) => (rest, from, from),
                _ => (chain, from, to),
            };
            for (index, &link) in links.iter().enumerate() {
                let next = if index + 1 == links.len() { end } else { automaton.state() };
                self.unfold(link, [state, next], open, automaton);
                state = next;
            }
        }
        // Unfolding a subrole covers those below it, so the widest go first.
        let mut heads: Vec<(Role, Vec<Role>)> =
            heads.into_iter().map(|head| (head, self.below(head))).collect();
        heads.sort_by_key(|(_, below)| std::cmp::Reverse(below.len()));
        let mut covered = FxHashSet::default();
        for (head, below) in heads {
            if !covered.contains(&head) {
                self.unfold(head, [from, to], open, automaton);
                covered.extend(below);
            }
        }
        open.pop();
    }
}

fn reachable(links: &FxHashMap<Role, Vec<Role>>, start: Role) -> Vec<Role> {
    let (mut found, mut seen) = (vec![start], FxHashSet::from_iter([start]));
    let mut next = 0;
    while let Some(role) = found.get(next) {
        found.extend(links.get(role).into_iter().flatten().filter(|&&linked| seen.insert(linked)));
        next += 1;
    }
    found.sort_unstable();
    found
}
