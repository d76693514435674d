//! Property paths, taken apart one step at a time (Antimirov's partial derivatives).

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{TermId, Terms};
use crate::common::sorted;
use shards::Interner;

/// A predicate, followed forwards or backwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::generate::shacl) struct Role {
    pub predicate: TermId,
    pub inverse: bool,
}

impl Role {
    pub const TYPE: Self = Self::forward(TermId::TYPE);

    pub const fn forward(predicate: TermId) -> Self {
        Self { predicate, inverse: false }
    }

    pub fn back(self) -> Self {
        Self { inverse: !self.inverse, ..self }
    }

    pub fn show(self, terms: &Terms) -> String {
        format!("{}{}", if self.inverse { "^" } else { "" }, terms.show(self.predicate))
    }
}

shards::id! {
    /// A path of [`Paths`].
    pub(in crate::generate::shacl) PathId
}

impl PathId {
    /// The path of no steps, which leads from a node to itself.
    pub const HERE: Self = Self(0);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Path {
    Here,
    Step(Role),
    Sequence(PathId, PathId),
    Alternative(Vec<PathId>),
    Repeat(PathId),
}

#[derive(Clone, Debug)]
pub(in crate::generate::shacl) struct Paths {
    table: Interner<PathId, Path>,
    /// For each path, whether it can be empty, and its most steps if no part of it repeats.
    extents: Vec<(bool, u32)>,
    steps: FxHashMap<PathId, Arc<[(Role, PathId)]>>,
}

impl Paths {
    pub fn new() -> Self {
        let mut paths = Self { table: Interner::default(), extents: Vec::new(), steps: FxHashMap::default() };
        paths.number(Path::Here);
        paths
    }

    fn number(&mut self, path: Path) -> PathId {
        let extent = match &path {
            Path::Here => (true, 0),
            Path::Step(_) => (false, 1),
            Path::Sequence(a, b) => {
                (self.may_stay(*a) && self.may_stay(*b), self.length(*a).saturating_add(self.length(*b)))
            }
            Path::Alternative(paths) => (
                paths.iter().any(|&path| self.may_stay(path)),
                paths.iter().map(|&path| self.length(path)).max().unwrap_or(0),
            ),
            Path::Repeat(path) => (true, self.length(*path)),
        };
        let id = self.table.intern(path);
        if id.index() == self.extents.len() {
            self.extents.push(extent);
        }
        id
    }

    pub fn step(&mut self, role: Role) -> PathId {
        self.number(Path::Step(role))
    }

    pub fn sequence(&mut self, first: PathId, rest: PathId) -> PathId {
        match (first, rest) {
            (PathId::HERE, only) | (only, PathId::HERE) => only,
            _ => self.number(Path::Sequence(first, rest)),
        }
    }

    pub fn alternative(&mut self, paths: Vec<PathId>) -> PathId {
        match sorted(paths) {
            paths if paths.len() == 1 => paths[0],
            paths => self.number(Path::Alternative(paths)),
        }
    }

    pub fn repeat(&mut self, path: PathId) -> PathId {
        self.number(Path::Repeat(path))
    }

    /// The role, if the path is one step.
    pub fn role(&self, path: PathId) -> Option<Role> {
        match self.table[path] {
            Path::Step(role) => Some(role),
            _ => None,
        }
    }

    /// Every role that some path follows.
    pub fn roles(&self) -> Vec<Role> {
        (0..self.extents.len()).filter_map(|index| self.role(PathId::from(index))).collect()
    }

    /// Whether the path leads from a node to itself in no steps.
    pub fn may_stay(&self, path: PathId) -> bool {
        self.extents[path.index()].0
    }

    /// The most steps that the path takes without repeating a part.
    pub fn length(&self, path: PathId) -> u32 {
        self.extents[path.index()].1
    }

    /// Each possible first step, with what remains of the path after it.
    pub fn steps(&mut self, path: PathId) -> Arc<[(Role, PathId)]> {
        if let Some(steps) = self.steps.get(&path) {
            return steps.clone();
        }
        let steps = match self.table[path].clone() {
            Path::Here => Vec::new(),
            Path::Step(role) => vec![(role, PathId::HERE)],
            Path::Sequence(first, rest) => {
                let mut steps = self.steps_before(first, rest);
                if self.may_stay(first) {
                    steps.extend(self.steps(rest).iter());
                }
                steps
            }
            Path::Alternative(paths) => paths.iter().flat_map(|&path| self.steps(path).to_vec()).collect(),
            Path::Repeat(part) => self.steps_before(part, path),
        };
        self.steps.entry(path).or_insert(sorted(steps).into()).clone()
    }

    fn steps_before(&mut self, first: PathId, rest: PathId) -> Vec<(Role, PathId)> {
        self.steps(first).iter().map(|&(role, left)| (role, self.sequence(left, rest))).collect()
    }

    /// The path in SPARQL's syntax.
    pub fn show(&self, path: PathId, terms: &Terms) -> String {
        match &self.table[path] {
            Path::Here => "()".to_owned(),
            Path::Step(role) => role.show(terms),
            Path::Sequence(first, rest) if self.table[*rest] == Path::Repeat(*first) => {
                format!("({})+", self.show(*first, terms))
            }
            Path::Sequence(first, rest) => {
                format!("{}/{}", self.show(*first, terms), self.show(*rest, terms))
            }
            Path::Alternative(paths) => {
                let shown: Vec<_> =
                    paths.iter().filter(|&&p| p != PathId::HERE).map(|&p| self.show(p, terms)).collect();
                format!("({}){}", shown.join("|"), if shown.len() < paths.len() { "?" } else { "" })
            }
            Path::Repeat(part) => format!("({})*", self.show(*part, terms)),
        }
    }
}
