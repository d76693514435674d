//! Backtracking over choices, and the variants of a template that different choices give.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::brief::Brief;
use super::clash::Clash;
use super::partial::{Dependencies, Leaf, Mark, PartialTemplate, VertexId};
use super::template::Template;
use super::variants::Variants;
use crate::generate::shacl::logic::{Formula, FormulaId, Preference};
use crate::generate::shacl::model::{Role, ShapeId, TermId};
use crate::generate::shacl::supply::{Request, Supply};

/// The effort that a search may spend after its first dead end.
/// Like all limits of the search, chosen by hand: a million steps take about a second.
const RETRY_EFFORT: u64 = 1_000_000;
/// The same, for what a template can do without.
const OPTIONAL_RETRY_EFFORT: u64 = 20_000;
/// The effort that a search may spend in all.
const EFFORT: u64 = 50_000_000;
/// Optional nodes are not added below this depth.
pub(super) const OPTIONAL_DEPTH: u32 = 2;

/// A shape that the root is to fail, and the formula that it meets instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::generate::shacl) struct Violation {
    pub shape: ShapeId,
    pub formula: FormulaId,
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
    pub depends_on: Dependencies,
    pub clash: Clash,
}

impl Open {
    pub fn new(moves: Vec<Move>, depends_on: Dependencies, formulas: Vec<FormulaId>) -> Self {
        Self { moves, depends_on, clash: Clash { formulas, ..Clash::default() } }
    }
}

pub(super) type Outcome = Result<(), Open>;

struct Frame {
    mark: Mark,
    moves: std::vec::IntoIter<Move>,
    /// What the choice itself rests on, and what the failures of its moves have rested on.
    cause: Dependencies,
    failures: Dependencies,
    clash: Clash,
    has_failed: bool,
}

pub(super) struct Solver<'s, 'a> {
    pub supply: &'s mut Supply<'a>,
    pub partial: PartialTemplate,
    pub name: Option<TermId>,
    pub brief: Rc<Brief>,
    /// The roles along which the root has incoming links, with what is known of them.
    pub incoming: Vec<(Role, FormulaId)>,
    pub violation: Option<Violation>,
    pub preference: Preference,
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
pub(in crate::generate::shacl) fn solve(
    supply: &mut Supply,
    request: Request,
    violation: Option<Violation>,
    optional: bool,
) -> Result<Vec<Template>, Clash> {
    solve_with(supply, request, violation, optional, &Rc::default())
}

/// As [`solve`], for a root that has the rules of a recipe.
pub(in crate::generate::shacl) fn solve_with(
    supply: &mut Supply,
    request: Request,
    violation: Option<Violation>,
    optional: bool,
    brief: &Rc<Brief>,
) -> Result<Vec<Template>, Clash> {
    let mut preferences = vec![Preference::None, Preference::Supertypes, Preference::TargetTypes];
    if violation.is_some() {
        // Without its supertypes the root might not be a target of the shape.
        preferences.remove(0);
    }
    let (mut templates, mut variants) = (Vec::<Template>::new(), Variants::default());
    loop {
        let mut solver =
            Solver::new(supply, request, violation, preferences[preferences.len() - 1], &mut variants);
        solver.brief = brief.clone();
        match solver.require(request) {
            Ok(()) => {
                for template in solver.templates(optional) {
                    if templates.iter().all(|known| known.signature != template.signature) {
                        templates.push(template);
                    }
                }
            }
            Err(_) if solver.variants.searches > 0 => {}
            Err(_) if solver.met_preference && preferences.len() > 1 => {
                preferences.pop();
                variants = Variants::default();
                continue;
            }
            Err(clash) => return Err(Clash { gave_up: clash.gave_up || solver.met_limit, ..clash }),
        }
        if violation.is_some() || request.name.is_some() || !variants.next(&templates) {
            break;
        }
    }
    if templates.is_empty() { Err(Clash::default()) } else { Ok(templates) }
}

impl<'s, 'a> Solver<'s, 'a> {
    fn new(
        supply: &'s mut Supply<'a>,
        request: Request,
        violation: Option<Violation>,
        preference: Preference,
        variants: &'s mut Variants,
    ) -> Self {
        let logic = &supply.logic;
        let incoming = logic.conjuncts(&request.formula).iter().filter_map(|&id| match logic[id] {
            Formula::AcceptsLinks(role, known) => Some((role, known)),
            _ => None,
        });
        let (incoming, partial, name) = (incoming.collect(), PartialTemplate::default(), request.name);
        let first_spare = if violation.is_some() { 0 } else { usize::MAX };
        Self {
            supply,
            partial,
            name,
            brief: Rc::default(),
            incoming,
            violation,
            preference,
            variants,
            met_preference: false,
            met_limit: false,
            met_dispute: false,
            first_spare,
        }
    }

    fn require(&mut self, request: Request) -> Result<(), Clash> {
        let root = self.partial.add_vertex(None, 0);
        self.attach_rules();
        let named = request.name.map_or(FormulaId::TRUE, |name| self.supply.logic.is(name));
        let is_required = self.violation.is_none() && self.variants.searches == 0;
        // Hard shapes come up again in many requests, so each search that gives up halves the effort for the next.
        let retry_effort = if is_required {
            RETRY_EFFORT >> self.supply.searches_given_up.min(5)
        } else {
            OPTIONAL_RETRY_EFFORT
        };
        self.attempt(Move::Assert(vec![(root, named), (root, request.formula)]), retry_effort)
            .inspect_err(|clash| self.supply.searches_given_up += u32::from(is_required && clash.gave_up))?;
        let is_violated = |violation: Violation| self.meets(root, violation.formula);
        if self.violation.is_none_or(is_violated) { Ok(()) } else { Err(Clash::default()) }
    }

    /// Makes a move and all that follows from it, or else leaves the partial template as it was.
    fn attempt(&mut self, first: Move, retry_effort: u64) -> Result<(), Clash> {
        let start = self.partial.mark();
        let mut frames = Vec::new();
        self.apply(first, 0);
        let mut clash = Clash { gave_up: true, ..Clash::default() };
        let mut deadline = self.supply.effort + EFFORT;
        while self.supply.effort < deadline + retry_effort {
            self.supply.effort += 1;
            let Some((queue, task)) = self.partial.next_task() else { return Ok(()) };
            let Err(Open { moves, depends_on, clash: reason }) = self.examine(task) else {
                self.partial.finish(queue);
                continue;
            };
            let (mark, moves) = (self.partial.mark(), moves.into_iter());
            frames.push(Frame {
                mark,
                moves,
                cause: depends_on,
                failures: 0,
                clash: reason,
                has_failed: false,
            });
            if let Err(reason) = self.choose(&mut frames, retry_effort, &mut deadline) {
                clash = reason;
                break;
            }
        }
        self.partial.wind_back(start);
        Err(clash)
    }

    /// Makes the next move of the newest choice. If it has none, jumps back to the newest that the failure depends on.
    fn choose(
        &mut self,
        frames: &mut Vec<Frame>,
        retry_effort: u64,
        deadline: &mut u64,
    ) -> Result<(), Clash> {
        let mut failure: Option<(Dependencies, Clash)> = None;
        while let Some(mut frame) = frames.pop() {
            let own: Dependencies = 1 << (frames.len() % 64);
            match failure.take() {
                Some((depends_on, clash)) if depends_on & own == 0 => {
                    failure = Some((depends_on, clash));
                    continue;
                }
                Some((_, clash)) if self.supply.effort >= *deadline => {
                    return Err(Clash { gave_up: true, ..clash });
                }
                Some((depends_on, clash)) => {
                    *deadline = (self.supply.effort + retry_effort).min(*deadline);
                    frame.failures |= if frames.len() < 64 { depends_on & !own } else { depends_on };
                    if !std::mem::replace(&mut frame.has_failed, true) {
                        frame.clash = clash;
                    }
                }
                None => {}
            }
            if let Some(next) = frame.moves.next() {
                if frame.has_failed {
                    self.partial.wind_back(frame.mark);
                }
                self.apply(next, frame.cause | own);
                frames.push(frame);
                return Ok(());
            }
            failure = Some((frame.cause | frame.failures, frame.clash));
        }
        Err(failure.map(|(_, clash)| clash).unwrap_or_default())
    }

    /// The finished template with its optional leaves, and a fuller one if some optional values need more than a leaf.
    fn templates(&mut self, optional: bool) -> Vec<Template> {
        self.go_onward();
        if !optional {
            return self.template(Vec::new()).into_iter().collect();
        }
        self.first_spare = self.first_spare.min(self.partial.ids().count());
        let unmet = self.add_optionals(false);
        let (edges, is_content) = (self.partial.edges.len(), unmet.is_empty() || self.violation.is_some());
        let mut templates: Vec<_> = self.template(unmet).into_iter().collect();
        if !is_content {
            let unmet = self.add_optionals(true);
            if self.partial.edges.len() > edges {
                templates.extend(self.template(unmet).map(|template| Template { is_full: true, ..template }));
            }
        }
        templates
    }

    /// Gives the nodes that lie on a path, and of which nothing else is asked, the rest of that path.
    fn go_onward(&mut self) {
        for node in self.partial.nodes.clone() {
            for fact in self.partial.label(node) {
                if let Formula::Onward(rest) = self.supply.logic[fact]
                    && self.partial.neighbours(node, Role::TYPE).is_empty()
                {
                    self.attempt(Move::Assert(vec![(node, rest)]), OPTIONAL_RETRY_EFFORT).ok();
                }
            }
        }
    }

    /// Gives nodes their optional properties, and returns those that could not be given.
    fn add_optionals(&mut self, with_nodes: bool) -> Vec<(Role, Clash)> {
        let (mut unmet, mut seen) = (Vec::new(), FxHashSet::default());
        loop {
            let mut optionals: Vec<_> =
                self.partial.nodes.iter().flat_map(|&node| self.optionals(node)).collect();
            optionals.retain(|optional_value| seen.insert(*optional_value));
            if optionals.is_empty() {
                return unmet;
            }
            // Optional values may exclude each other, so variants differ in which comes first.
            optionals.sort_by_key(|(_, role, _)| !self.variants.missing.contains(role));
            for (from, role, value) in optionals {
                let is_met =
                    self.partial.neighbours(from, role).iter().any(|link| self.meets(link.to, value));
                if !is_met && !self.is_settled(from, role) && !self.rests(from, role, value) {
                    unmet.extend(self.grant(from, role, value, with_nodes).err().map(|clash| (role, clash)));
                }
            }
        }
    }

    /// Whether an optional value would bring a deprecated property or class into the graph.
    fn rests(&mut self, from: VertexId, role: Role, value: FormulaId) -> bool {
        if self.supply.resting.is_empty() {
            return false;
        }
        let asked = self.supply.logic.and(self.asked_of_value(from, role, value));
        let atoms = self.supply.certain_atoms(asked);
        let Supply { logic, resting, .. } = &*self.supply;
        resting.contains(&role.predicate)
            || atoms
                .iter()
                .any(|&atom| matches!(logic[atom], Formula::Class(class) if resting.contains(&class)))
    }

    fn optionals(&self, node: VertexId) -> Vec<(VertexId, Role, FormulaId)> {
        let logic = &self.supply.logic;
        let is_shallow =
            logic.find(&Formula::Shallow).is_some_and(|shallow| self.partial.knows(node, shallow));
        let (mut optionals, mut barred) = (Vec::new(), FxHashSet::default());
        for fact in &self.partial[node].facts {
            if let Formula::Optional { role, value, deep } = logic[fact.formula] {
                optionals.push((node, role, value));
                barred.extend((deep && is_shallow).then_some(role));
            }
        }
        optionals.retain(|(_, role, _)| !barred.contains(role));
        // A value that is more than just a value serves the plain optional value as well.
        optionals.sort_by_key(|&(_, _, value)| value == FormulaId::TRUE);
        optionals
    }

    fn grant(&mut self, from: VertexId, role: Role, value: FormulaId, with_nodes: bool) -> Result<(), Clash> {
        let attach = |to| Move::Attach { from, role, to, value };
        let leaf = |optional| attach(Attachment::Leaf(Leaf { count: 1, optional }));
        let (mark, edges) = (self.partial.mark(), self.partial.edges.len());
        if let Some(as_node) = self.branch_for_node(from, role, value) {
            if !with_nodes {
                return Err(Clash::default());
            }
            if self.attempt(as_node, OPTIONAL_RETRY_EFFORT).is_ok() {
                self.go_onward();
                return Ok(());
            }
        }
        let tried = self.attempt(leaf(true), OPTIONAL_RETRY_EFFORT);
        if !with_nodes {
            // What only this property needs should not burden the entities that lack it.
            let is_firm = |edge: &super::partial::Link| !self.partial.is_optional(edge.to);
            if tried.is_ok() && self.partial.edges[edges..].iter().any(is_firm) {
                self.partial.wind_back(mark);
                return Err(Clash::default());
            }
            return tried;
        }
        let Err(clash) = tried else { return Ok(()) };
        let node = (self.partial[from].depth < OPTIONAL_DEPTH && self.may_grow(from, role))
            .then(|| attach(Attachment::Node));
        let works = [leaf(false)]
            .into_iter()
            .chain(node)
            .any(|next| self.attempt(next, OPTIONAL_RETRY_EFFORT).is_ok());
        self.go_onward();
        if works { Ok(()) } else { Err(clash) }
    }
}
