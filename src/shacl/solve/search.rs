//! Backtracking over choices, and the variants of a template that different choices give.

use rustc_hash::FxHashSet;

use super::sketch::{Blame, Leaf, Mark, Sketch, VertexId};
use super::template::Template;
use super::variants::Variants;
use crate::shacl::logic::{Formula, FormulaId, Grace, Logic};
use crate::shacl::model::{Role, ShapeId, TermId};
use crate::shacl::supply::{Request, Supply};

/// The effort that a search may spend after its first dead end: for what is required, and for anything else.
const PATIENCE: (u64, u64) = (1_000_000, 20_000);
/// The effort that a search may spend in all.
const EFFORT: u64 = 50_000_000;
/// Optional nodes are not added below this depth.
pub(super) const WISH_DEPTH: u32 = 2;

/// A shape that the root is to fail, and the formula that it meets instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::shacl) struct Breach {
    pub shape: ShapeId,
    pub formula: FormulaId,
}

/// Constraints that could not be met together.
#[derive(Clone, Debug, Default)]
pub(in crate::shacl) struct Clash {
    /// The role, and the number of its values, if the constraints are on values.
    pub values: Option<(Role, u32)>,
    pub formulas: Vec<FormulaId>,
    pub gave_up: bool,
    /// There are values, but some validators would reject them.
    pub is_disputed: bool,
}

impl Clash {
    pub fn explain(&self, logic: &Logic) -> String {
        let constraints = logic.describe(&self.formulas);
        let constraints =
            if constraints.is_empty() { "the other constraints".to_owned() } else { constraints };
        let clash = match self.values {
            Some((role, 1)) => format!("no value of {} meets {constraints}", role.show(&logic.terms)),
            Some((role, n)) => {
                format!("no {n} distinct values of {} meet {constraints}", role.show(&logic.terms))
            }
            None => format!("no node meets {constraints}"),
        };
        let clash =
            if self.is_disputed { format!("{clash} in a way that all validators accept") } else { clash };
        if self.gave_up {
            format!("the search reached its limit; in its last attempt {clash}")
        } else {
            clash
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Move {
    Assert(Vec<(VertexId, FormulaId)>),
    /// Gives `from` a value of `role` that meets `value`.
    Attach {
        from: VertexId,
        role: Role,
        to: Attachment,
        value: FormulaId,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Attachment {
    Leaf(Leaf),
    Node,
    Existing(VertexId),
}

/// A task that is not done: the moves that may help, best first, and what is wrong if none does.
pub(super) struct Open {
    pub moves: Vec<Move>,
    pub blame: Blame,
    pub clash: Clash,
}

impl Open {
    pub fn new(moves: Vec<Move>, blame: Blame, formulas: Vec<FormulaId>) -> Self {
        Self { moves, blame, clash: Clash { formulas, ..Clash::default() } }
    }
}

pub(super) type Outcome = Result<(), Open>;

struct Frame {
    mark: Mark,
    moves: std::vec::IntoIter<Move>,
    /// What the choice itself rests on, and what the failures of its moves have rested on.
    cause: Blame,
    failures: Blame,
    clash: Clash,
    has_failed: bool,
}

pub(super) struct Solver<'s, 'a> {
    pub supply: &'s mut Supply<'a>,
    pub sketch: Sketch,
    pub name: Option<TermId>,
    /// The roles along which the root has guests, with what is known of them.
    pub hosts: Vec<(Role, FormulaId)>,
    pub breach: Option<Breach>,
    pub grace: Grace,
    pub variants: &'s mut Variants,
    pub met_preference: bool,
    /// Whether a move was passed over for a limit, so that a failure proves nothing.
    pub met_limit: bool,
    /// Whether the newest leaf to be checked was denied literals on which validators disagree.
    pub met_dispute: bool,
    /// Vertices from this one on need not be in the graph.
    pub first_spare: usize,
}

/// The templates for a request, or what stands in the way.
///
/// With `optional` properties, some templates have nodes that the others lack.
pub(in crate::shacl) fn solve(
    supply: &mut Supply,
    request: Request,
    breach: Option<Breach>,
    optional: bool,
) -> Result<Vec<Template>, Clash> {
    let mut graces = vec![Grace::None, Grace::Supertypes, Grace::TargetTypes];
    if breach.is_some() {
        // Without its supertypes the root might not be a target of the shape.
        graces.remove(0);
    }
    let (mut templates, mut variants) = (Vec::<Template>::new(), Variants::default());
    loop {
        let mut solver = Solver::new(supply, request, breach, graces[graces.len() - 1], &mut variants);
        match solver.require(request) {
            Ok(()) => {
                for template in solver.templates(optional) {
                    if templates.iter().all(|known| known.signature != template.signature) {
                        templates.push(template);
                    }
                }
            }
            Err(_) if solver.variants.searches > 0 => {}
            Err(_) if solver.met_preference && graces.len() > 1 => {
                graces.pop();
                variants = Variants::default();
                continue;
            }
            Err(clash) => return Err(Clash { gave_up: clash.gave_up || solver.met_limit, ..clash }),
        }
        if breach.is_some() || request.name.is_some() || !variants.next(&templates) {
            break;
        }
    }
    if templates.is_empty() { Err(Clash::default()) } else { Ok(templates) }
}

impl<'s, 'a> Solver<'s, 'a> {
    fn new(
        supply: &'s mut Supply<'a>,
        request: Request,
        breach: Option<Breach>,
        grace: Grace,
        variants: &'s mut Variants,
    ) -> Self {
        let logic = &supply.logic;
        let hosts = logic.conjuncts(&request.formula).iter().filter_map(|&id| match logic[id] {
            Formula::Hosts(role, known) => Some((role, known)),
            _ => None,
        });
        let (hosts, sketch, name) = (hosts.collect(), Sketch::default(), request.name);
        let first_spare = if breach.is_some() { 0 } else { usize::MAX };
        Self {
            supply,
            sketch,
            name,
            hosts,
            breach,
            grace,
            variants,
            met_preference: false,
            met_limit: false,
            met_dispute: false,
            first_spare,
        }
    }

    fn require(&mut self, request: Request) -> Result<(), Clash> {
        let root = self.sketch.add_vertex(None, 0);
        let named = request.name.map_or(FormulaId::TRUE, |name| self.supply.logic.is(name));
        let is_required = self.breach.is_none() && self.variants.searches == 0;
        // Hard shapes come up again in many requests, so each surrender halves the patience for the next.
        let patience = if is_required { PATIENCE.0 >> self.supply.surrenders.min(5) } else { PATIENCE.1 };
        self.attempt(Move::Assert(vec![(root, named), (root, request.formula)]), patience)
            .inspect_err(|clash| self.supply.surrenders += u32::from(is_required && clash.gave_up))?;
        let is_breached = |breach: Breach| self.meets(root, breach.formula);
        if self.breach.is_none_or(is_breached) { Ok(()) } else { Err(Clash::default()) }
    }

    /// Makes a move and all that follows from it, or else leaves the sketch as it was.
    fn attempt(&mut self, first: Move, patience: u64) -> Result<(), Clash> {
        let start = self.sketch.mark();
        let mut frames = Vec::new();
        self.apply(first, 0);
        let mut clash = Clash { gave_up: true, ..Clash::default() };
        let mut deadline = self.supply.effort + EFFORT;
        while self.supply.effort < deadline + patience {
            self.supply.effort += 1;
            let Some((queue, task)) = self.sketch.next_task() else { return Ok(()) };
            let Err(Open { moves, blame, clash: reason }) = self.examine(task) else {
                self.sketch.finish(queue);
                continue;
            };
            let (mark, moves) = (self.sketch.mark(), moves.into_iter());
            frames.push(Frame { mark, moves, cause: blame, failures: 0, clash: reason, has_failed: false });
            if let Err(reason) = self.choose(&mut frames, patience, &mut deadline) {
                clash = reason;
                break;
            }
        }
        self.sketch.wind_back(start);
        Err(clash)
    }

    /// Makes the next move of the newest choice. If it has none, jumps back to the newest that is to blame.
    fn choose(&mut self, frames: &mut Vec<Frame>, patience: u64, deadline: &mut u64) -> Result<(), Clash> {
        let mut failure: Option<(Blame, Clash)> = None;
        while let Some(mut frame) = frames.pop() {
            let own: Blame = 1 << (frames.len() % 64);
            match failure.take() {
                Some((blame, clash)) if blame & own == 0 => {
                    failure = Some((blame, clash));
                    continue;
                }
                Some((_, clash)) if self.supply.effort >= *deadline => {
                    return Err(Clash { gave_up: true, ..clash });
                }
                Some((blame, clash)) => {
                    *deadline = (self.supply.effort + patience).min(*deadline);
                    frame.failures |= if frames.len() < 64 { blame & !own } else { blame };
                    if !std::mem::replace(&mut frame.has_failed, true) {
                        frame.clash = clash;
                    }
                }
                None => {}
            }
            if let Some(next) = frame.moves.next() {
                if frame.has_failed {
                    self.sketch.wind_back(frame.mark);
                }
                self.apply(next, frame.cause | own);
                frames.push(frame);
                return Ok(());
            }
            failure = Some((frame.cause | frame.failures, frame.clash));
        }
        Err(failure.map(|(_, clash)| clash).unwrap_or_default())
    }

    /// The finished template with its optional leaves, and a fuller one if some wishes need more than a leaf.
    fn templates(&mut self, optional: bool) -> Vec<Template> {
        self.go_onward();
        if !optional {
            return self.template(Vec::new()).into_iter().collect();
        }
        self.first_spare = self.first_spare.min(self.sketch.ids().count());
        let unmet = self.grant_wishes(false);
        let (edges, is_content) = (self.sketch.edges.len(), unmet.is_empty() || self.breach.is_some());
        let mut templates: Vec<_> = self.template(unmet).into_iter().collect();
        if !is_content {
            let unmet = self.grant_wishes(true);
            if self.sketch.edges.len() > edges {
                templates.extend(self.template(unmet).map(|template| Template { is_full: true, ..template }));
            }
        }
        templates
    }

    /// Gives the nodes that lie on a path, and of which nothing else is asked, the rest of that path.
    fn go_onward(&mut self) {
        for node in self.sketch.nodes.clone() {
            for fact in self.sketch.label(node) {
                if let Formula::Onward(rest) = self.supply.logic[fact]
                    && self.sketch.neighbours(node, Role::TYPE).is_empty()
                {
                    self.attempt(Move::Assert(vec![(node, rest)]), PATIENCE.1).ok();
                }
            }
        }
    }

    /// Gives nodes their optional properties, and returns those that could not be given.
    fn grant_wishes(&mut self, with_nodes: bool) -> Vec<(Role, Clash)> {
        let (mut unmet, mut seen) = (Vec::new(), FxHashSet::default());
        loop {
            let mut wishes: Vec<_> = self.sketch.nodes.iter().flat_map(|&node| self.wishes(node)).collect();
            wishes.retain(|wish| seen.insert(*wish));
            if wishes.is_empty() {
                return unmet;
            }
            // Wishes may exclude each other, so variants differ in which comes first.
            wishes.sort_by_key(|(_, role, _)| !self.variants.missing.contains(role));
            for (from, role, value) in wishes {
                if !self.sketch.neighbours(from, role).iter().any(|link| self.meets(link.to, value)) {
                    unmet.extend(self.grant(from, role, value, with_nodes).err().map(|clash| (role, clash)));
                }
            }
        }
    }

    fn wishes(&self, node: VertexId) -> Vec<(VertexId, Role, FormulaId)> {
        let logic = &self.supply.logic;
        let is_shallow =
            logic.find(&Formula::Shallow).is_some_and(|shallow| self.sketch.knows(node, shallow));
        let (mut wishes, mut barred) = (Vec::new(), FxHashSet::default());
        for fact in &self.sketch[node].facts {
            if let Formula::Wish { role, value, deep } = logic[fact.formula] {
                wishes.push((node, role, value));
                barred.extend((deep && is_shallow).then_some(role));
            }
        }
        wishes.retain(|(_, role, _)| !barred.contains(role));
        // A value that is more than just a value serves the plain wish as well.
        wishes.sort_by_key(|&(_, _, value)| value == FormulaId::TRUE);
        wishes
    }

    fn grant(&mut self, from: VertexId, role: Role, value: FormulaId, with_nodes: bool) -> Result<(), Clash> {
        let attach = |to| Move::Attach { from, role, to, value };
        let leaf = |optional| attach(Attachment::Leaf(Leaf { count: 1, optional }));
        let (mark, edges) = (self.sketch.mark(), self.sketch.edges.len());
        if let Some(as_node) = self.branch_for_node(from, role, value) {
            if !with_nodes {
                return Err(Clash::default());
            }
            if self.attempt(as_node, PATIENCE.1).is_ok() {
                self.go_onward();
                return Ok(());
            }
        }
        let tried = self.attempt(leaf(true), PATIENCE.1);
        if !with_nodes {
            // What only this property needs should not burden the entities that lack it.
            let is_firm = |edge: &super::sketch::Link| !self.sketch.is_optional(edge.to);
            if tried.is_ok() && self.sketch.edges[edges..].iter().any(is_firm) {
                self.sketch.wind_back(mark);
                return Err(Clash::default());
            }
            return tried;
        }
        let Err(clash) = tried else { return Ok(()) };
        let node = (self.sketch[from].depth < WISH_DEPTH && self.may_grow(from, role))
            .then(|| attach(Attachment::Node));
        let works = [leaf(false)].into_iter().chain(node).any(|next| self.attempt(next, PATIENCE.1).is_ok());
        self.go_onward();
        if works { Ok(()) } else { Err(clash) }
    }
}
