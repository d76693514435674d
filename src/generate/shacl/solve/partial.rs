//! The template that the search is building. It only grows, and can be wound back to any earlier mark when a
//! choice fails.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::generate::shacl::logic::FormulaId;
use crate::generate::shacl::model::Role;

shards::id! {
    /// A node or a leaf of a [`PartialTemplate`].
    pub(in crate::generate::shacl) VertexId
}

impl VertexId {
    pub const ROOT: Self = Self(0);
}

/// The choices that something rests on: a bit for each depth of the search, shared beyond 64.
pub(super) type Dependencies = u64;

/// How many distinct values a leaf stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Leaf {
    pub count: u32,
    /// The values may be absent, so they count towards maxima but not minima.
    pub optional: bool,
}

#[derive(Debug, Default)]
pub(super) struct Vertex {
    pub leaf: Option<Leaf>,
    pub depth: u32,
    pub facts: Vec<Fact>,
    pub links: Vec<Link>,
    pub ties: Vec<(VertexId, Tie)>,
    /// The version of the partial template at which a leaf was last found to have values.
    pub checked: u64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Fact {
    pub vertex: VertexId,
    pub formula: FormulaId,
    pub depends_on: Dependencies,
}

/// An edge, as one of its ends sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub from: VertexId,
    pub role: Role,
    pub to: VertexId,
    pub depends_on: Dependencies,
}

/// How the values of one leaf stand to those of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::generate::shacl) enum Tie {
    Differs,
    DiffersInLanguage,
    Before { strictly: bool },
    After { strictly: bool },
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    Fact(Fact),
    Edge(Link),
    Leaf(VertexId),
}

/// Tasks are done in this order: what follows without choice, then checks, then what adds to the graph.
#[derive(Clone, Copy, Debug)]
pub(super) enum Queue {
    Rules,
    Checks,
    Forks,
    Leaves,
    Qualified,
    Counts,
}

const QUEUES: usize = Queue::Counts as usize + 1;

/// The edges of a vertex along one role, or all its edges.
type WatchedEdges = (VertexId, Option<Role>);

#[derive(Debug)]
enum Change {
    Vertex,
    Fact(VertexId),
    Edge,
    Tie(VertexId, VertexId, Tie),
    Watcher(WatchedEdges),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    changes: usize,
    queued: [usize; QUEUES],
    done: [usize; QUEUES],
}

#[derive(Debug, Default)]
pub(super) struct PartialTemplate {
    vertices: Vec<Vertex>,
    /// Each edge once, from the end that asked for it.
    pub edges: Vec<Link>,
    pub nodes: Vec<VertexId>,
    pub version: u64,
    known: FxHashSet<(VertexId, FormulaId)>,
    tied: FxHashMap<(VertexId, VertexId, Tie), Dependencies>,
    neighbours: FxHashMap<(VertexId, Role), Vec<Link>>,
    watchers: FxHashMap<WatchedEdges, Vec<(Queue, Fact)>>,
    queues: [Vec<Task>; QUEUES],
    done: [usize; QUEUES],
    changes: Vec<Change>,
}

impl std::ops::Index<VertexId> for PartialTemplate {
    type Output = Vertex;

    fn index(&self, id: VertexId) -> &Vertex {
        &self.vertices[id.index()]
    }
}

impl Link {
    pub fn back(self) -> Self {
        Self { from: self.to, role: self.role.back(), to: self.from, depends_on: self.depends_on }
    }
}

impl Tie {
    pub fn is_order(self) -> bool {
        matches!(self, Self::Before { .. } | Self::After { .. })
    }

    fn mirrored(self) -> Self {
        match self {
            Self::Before { strictly } => Self::After { strictly },
            Self::After { strictly } => Self::Before { strictly },
            same => same,
        }
    }
}

impl PartialTemplate {
    pub fn ids(&self) -> impl Iterator<Item = VertexId> + use<> {
        (0..self.vertices.len()).map(VertexId::from)
    }

    pub fn is_leaf(&self, id: VertexId) -> bool {
        self[id].leaf.is_some()
    }

    pub fn is_optional(&self, id: VertexId) -> bool {
        self[id].leaf.is_some_and(|leaf| leaf.optional)
    }

    /// How many values a vertex stands for.
    pub fn count(&self, id: VertexId) -> u32 {
        self[id].leaf.map_or(1, |leaf| leaf.count)
    }

    pub fn label(&self, id: VertexId) -> Vec<FormulaId> {
        self[id].facts.iter().map(|fact| fact.formula).collect()
    }

    pub fn knows(&self, id: VertexId, formula: FormulaId) -> bool {
        self.known.contains(&(id, formula))
    }

    pub fn neighbours(&self, id: VertexId, role: Role) -> &[Link] {
        self.neighbours.get(&(id, role)).map_or(&[], Vec::as_slice)
    }

    /// Everything that is known of a leaf rests on this.
    pub fn depends_on(&self, id: VertexId) -> Dependencies {
        let Vertex { facts, links, ties, .. } = &self[id];
        let ties = ties.iter().map(|&(other, tie)| self.tied[&(id, other, tie)]);
        facts
            .iter()
            .map(|f| f.depends_on)
            .chain(links.iter().map(|l| l.depends_on))
            .chain(ties)
            .fold(0, |a, b| a | b)
    }

    fn change(&mut self, change: Change) {
        self.changes.push(change);
        self.version += 1;
    }

    pub fn add_vertex(&mut self, leaf: Option<Leaf>, depth: u32) -> VertexId {
        let id = VertexId::from(self.vertices.len());
        self.vertices.push(Vertex { leaf, depth, ..Vertex::default() });
        self.nodes.extend(leaf.is_none().then_some(id));
        self.change(Change::Vertex);
        id
    }

    /// A fact about a node waits in `queue`. Facts about a leaf are judged together.
    pub fn add_fact(&mut self, fact: Fact, queue: Queue) {
        if self.known.insert((fact.vertex, fact.formula)) {
            self.vertices[fact.vertex.index()].facts.push(fact);
            self.change(Change::Fact(fact.vertex));
            if !self.recheck(fact.vertex) {
                self.queues[queue as usize].push(Task::Fact(fact));
            }
        }
    }

    pub fn add_edge(&mut self, edge: Link) {
        self.edges.push(edge);
        self.change(Change::Edge);
        for link in [edge, edge.back()] {
            self.vertices[link.from.index()].links.push(link);
            self.neighbours.entry((link.from, link.role)).or_default().push(link);
            if !self.recheck(link.from) {
                self.queues[Queue::Checks as usize].push(Task::Edge(link));
            }
            for watched in [(link.from, Some(link.role)), (link.from, None)] {
                for &(queue, fact) in self.watchers.get(&watched).into_iter().flatten() {
                    self.queues[queue as usize].push(Task::Fact(fact));
                }
            }
        }
    }

    pub fn add_tie(&mut self, one: VertexId, other: VertexId, tie: Tie, depends_on: Dependencies) {
        for (from, to, tie) in [(one, other, tie), (other, one, tie.mirrored())] {
            if let std::collections::hash_map::Entry::Vacant(entry) = self.tied.entry((from, to, tie)) {
                entry.insert(depends_on);
                self.vertices[from.index()].ties.push((to, tie));
                self.change(Change::Tie(from, to, tie));
                self.recheck(from);
            }
        }
    }

    /// Has a fact looked at again whenever there is a new edge among those watched.
    pub fn watch(&mut self, watched: WatchedEdges, queue: Queue, fact: Fact) {
        let watchers = self.watchers.entry(watched).or_default();
        if !watchers.iter().any(|(_, other)| (other.vertex, other.formula) == (fact.vertex, fact.formula)) {
            watchers.push((queue, fact));
            self.changes.push(Change::Watcher(watched));
        }
    }

    fn recheck(&mut self, id: VertexId) -> bool {
        self.is_leaf(id).then(|| self.queues[Queue::Leaves as usize].push(Task::Leaf(id))).is_some()
    }

    pub fn set_checked(&mut self, id: VertexId) {
        self.vertices[id.index()].checked = self.version;
    }

    /// The most urgent task, with the number to give to [`finish`](Self::finish). Until then it stays in place.
    pub fn next_task(&self) -> Option<(usize, Task)> {
        (0..QUEUES).find_map(|queue| Some((queue, *self.queues[queue].get(self.done[queue])?)))
    }

    pub fn finish(&mut self, queue: usize) {
        self.done[queue] += 1;
    }

    pub fn mark(&self) -> Mark {
        Mark { changes: self.changes.len(), queued: self.queues.each_ref().map(Vec::len), done: self.done }
    }

    pub fn wind_back(&mut self, mark: Mark) {
        self.queues.iter_mut().zip(mark.queued).for_each(|(queue, len)| queue.truncate(len));
        self.done = mark.done;
        self.version += 1;
        for change in self.changes.split_off(mark.changes).into_iter().rev() {
            self.undo(change).expect("what is undone was done");
        }
    }

    fn undo(&mut self, change: Change) -> Option<()> {
        match change {
            Change::Vertex => {
                if self.vertices.pop()?.leaf.is_none() {
                    self.nodes.pop()?;
                }
            }
            Change::Fact(id) => {
                let fact = self.vertices[id.index()].facts.pop()?;
                self.known.remove(&(id, fact.formula));
            }
            Change::Edge => {
                let edge = self.edges.pop()?;
                for link in [edge.back(), edge] {
                    self.vertices[link.from.index()].links.pop()?;
                    self.neighbours.get_mut(&(link.from, link.role))?.pop()?;
                }
            }
            Change::Tie(from, to, tie) => {
                self.vertices[from.index()].ties.pop()?;
                self.tied.remove(&(from, to, tie))?;
            }
            Change::Watcher(watched) => drop(self.watchers.get_mut(&watched)?.pop()?),
        }
        Some(())
    }
}
