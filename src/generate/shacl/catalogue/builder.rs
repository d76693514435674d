//! Finds a template for each request, and then for all that those templates link to.
//!
//! A template takes for granted that what it links to can be made. When that turns out false, the request is
//! refused, and the templates that made it are solved again without it. Refusals only accumulate, so this
//! ends.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Catalogue, Family, PoolId, PopulationGoal, Reason, Requirements, TemplateId};
use crate::common::sorted;
use crate::generate::shacl::logic::{Formula, FormulaId, Logic};
use crate::generate::shacl::model::TermId;
use crate::generate::shacl::solve::{Asked, Choice, Clash, Template, solve_with};
use crate::generate::shacl::supply::{Request, Supply};

/// The most kinds of entity that exist only to be linked to.
const MAX_LINKED: usize = 20_000;

/// A family in the making.
pub(super) struct PendingFamily {
    pub request: Request,
    pub reason: Reason,
    pub templates: Result<Vec<Template>, Clash>,
    /// For a constant: its formula as a target, and the requests that have been added to that.
    base: FormulaId,
    accepted: Vec<Request>,
}

/// A node that can be linked to.
pub(super) struct Member {
    family: usize,
    template: usize,
    node: usize,
}

enum Job {
    Solve(usize),
    Provide(Request),
}

pub(super) struct Builder<'s, 'a> {
    pub supply: &'s mut Supply<'a>,
    pub pending: Vec<PendingFamily>,
    optional: bool,
    /// By their formulas.
    populations: FxHashMap<FormulaId, &'s PopulationGoal>,
    jobs: VecDeque<Job>,
    names: FxHashMap<TermId, usize>,
    /// The families that have made each request.
    users: FxHashMap<Request, Vec<usize>>,
    /// The families whose roots may meet each class or shape. All are listed under `TRUE`.
    index: FxHashMap<FormulaId, Vec<usize>>,
    /// Requests that are left to templates that were made for others.
    borrowed: Vec<Request>,
    linked: usize,
}

impl<'s, 'a> Builder<'s, 'a> {
    pub fn new(supply: &'s mut Supply<'a>, requirements: &'s Requirements) -> Self {
        Self {
            supply,
            pending: Vec::new(),
            optional: requirements.optional,
            populations: requirements.populations.iter().map(|goal| (goal.formula, goal)).collect(),
            jobs: VecDeque::new(),
            names: FxHashMap::default(),
            users: FxHashMap::default(),
            index: FxHashMap::default(),
            borrowed: Vec::new(),
            linked: 0,
        }
    }

    /// Starts a family and solves it. What it links to waits for [`solve_pending`](Self::solve_pending).
    pub fn add(&mut self, request: Request, reason: Reason) -> usize {
        let index = self.pending.len();
        self.names.extend(request.name.map(|name| (name, index)));
        let (templates, base) = (Ok(Vec::new()), request.formula);
        self.pending.push(PendingFamily { request, reason, templates, base, accepted: Vec::new() });
        self.solve(index);
        index
    }

    pub fn solve_pending(&mut self) {
        while !self.jobs.is_empty() {
            while let Some(job) = self.jobs.pop_front() {
                match job {
                    Job::Solve(index) => self.solve(index),
                    Job::Provide(request) if self.supply.refused.contains(&request) => {}
                    Job::Provide(request @ Request { name: Some(name), .. }) => {
                        _ = self.describe(name, request)
                    }
                    Job::Provide(request) => self.provide(request),
                }
            }
            // A lender may have been solved again since.
            for request in std::mem::take(&mut self.borrowed) {
                self.provide(request);
            }
        }
    }

    fn attempt(&mut self, index: usize, request: Request) -> Result<Vec<Template>, Clash> {
        let (violation, optional) = match self.pending[index].reason {
            Reason::Violation(violation, _) => (Some(violation), self.optional),
            // The graph says no more about a listed value than it must.
            Reason::Link => (None, self.optional && request.name.is_none()),
            Reason::Goal(_) => (None, self.optional),
        };
        let brief = self.populations.get(&request.formula).map(|goal| goal.brief.clone()).unwrap_or_default();
        let mut templates = solve_with(self.supply, request, violation, optional, &brief)?;
        if request.name.is_some() {
            templates.drain(..templates.len() - 1);
        }
        Ok(templates)
    }

    fn solve(&mut self, index: usize) {
        let request = self.pending[index].request;
        match self.attempt(index, request) {
            Ok(templates) => self.install(index, templates),
            Err(_) if !self.pending[index].accepted.is_empty() => {
                let family = &mut self.pending[index];
                family.request.formula = family.base;
                self.jobs.extend(family.accepted.drain(..).map(Job::Provide));
                self.solve(index);
            }
            Err(clash) => {
                self.pending[index].templates = Err(clash);
                if !matches!(self.pending[index].reason, Reason::Violation(..)) {
                    self.refuse(request);
                }
            }
        }
    }

    fn install(&mut self, index: usize, templates: Vec<Template>) {
        let mut seen = FxHashSet::default();
        for request in templates.iter().flat_map(Template::requests).filter(|&request| seen.insert(request)) {
            let users = self.users.entry(request).or_default();
            if users.is_empty() {
                self.jobs.push_back(Job::Provide(request));
            }
            users.push(index);
        }
        let family = &mut self.pending[index];
        if !matches!(family.reason, Reason::Violation(..)) {
            let nodes = templates.iter().flat_map(|template| &template.nodes[template.shareable()]);
            let facts = nodes.flat_map(|node| &node.label).copied();
            for key in sorted(facts.filter(|&id| is_key(&self.supply.logic, id)).chain([FormulaId::TRUE])) {
                self.index.entry(key).or_default().push(index);
            }
        }
        family.templates = Ok(templates);
    }

    fn refuse(&mut self, request: Request) {
        self.supply.refused.insert(request);
        let users = sorted(self.users.remove(&request).unwrap_or_default());
        self.jobs.extend(users.into_iter().map(Job::Solve));
    }

    /// Sees to it that some template's root meets a request.
    fn provide(&mut self, request: Request) {
        if !self.members(request.formula, 1).is_empty() {
            self.borrowed.push(request);
        } else if self.linked < MAX_LINKED {
            self.linked += 1;
            self.add(request, Reason::Link);
        } else {
            self.refuse(request);
        }
    }

    /// A constant has one description, which must meet all that is asked of it anywhere. Returns its family.
    pub fn describe(&mut self, name: TermId, request: Request) -> Option<usize> {
        let known = self.names.get(&name).copied();
        let index =
            known.unwrap_or_else(|| self.add(Request { formula: FormulaId::TRUE, ..request }, Reason::Link));
        let before = self.pending[index].request;
        let after = Request { formula: self.supply.logic.and([before.formula, request.formula]), ..before };
        if self.pending[index].templates.is_err() {
            self.refuse(request);
            return None;
        }
        if after != before {
            let templates = self.attempt(index, after).map_err(|_| self.refuse(request)).ok()?;
            self.pending[index].request = after;
            self.install(index, templates);
        }
        self.pending[index].accepted.push(request);
        Some(index)
    }

    /// Makes a goal of a constant that was only linked to, with all that is asked of it so far.
    pub fn promote(&mut self, index: usize, reason: Reason) {
        let family = &mut self.pending[index];
        if matches!(family.reason, Reason::Link) {
            (family.reason, family.base) = (reason, family.request.formula);
            self.solve(index);
        }
    }

    /// About `most` of the nodes that meet a formula and can be linked to, one for each template.
    pub fn members(&mut self, formula: FormulaId, most: usize) -> Vec<Member> {
        let logic = &mut self.supply.logic;
        let keys = logic.conjuncts(&formula).iter().copied().filter(|&id| is_key(logic, id));
        let lists =
            keys.chain([FormulaId::TRUE]).map(|key| self.index.get(&key).map_or(&[][..], Vec::as_slice));
        let mut members = Vec::new();
        for index in sorted(lists.min_by_key(|list| list.len()).unwrap_or_default().iter().copied()) {
            let family = &self.pending[index];
            for (place, template) in family.templates.iter().flatten().enumerate() {
                let is_made_for_it = family.request == Request { name: None, formula };
                let node = if is_made_for_it { Some(0) } else { template.node_meeting(formula, logic) };
                members.extend(node.map(|node| Member { family: index, template: place, node }));
            }
            if members.len() >= most {
                break;
            }
        }
        members
    }

    pub fn templates(&self) -> impl Iterator<Item = &Template> {
        self.pending.iter().flat_map(|family| family.templates.iter().flatten())
    }

    /// Records the predicates whose values have turned out to be keys, and says whether any is new.
    pub fn note_keys(&mut self) -> bool {
        let keys = self.templates().flat_map(Template::choices).filter_map(|choice| match choice {
            Choice::Key(_, predicate) => Some(*predicate),
            _ => None,
        });
        let slots = self.templates().flat_map(|template| &template.slots);
        let ruled = slots.filter_map(|slot| slot.ruled.as_ref());
        let drawn = ruled.filter(|it| matches!(it.asked, Asked::Literals { is_key: true, .. }));
        let (keys, known) =
            (sorted(keys.chain(drawn.map(|it| it.rule.role.predicate))), self.supply.keyed.len());
        self.supply.keyed.extend(keys);
        self.supply.keyed.len() > known
    }

    pub fn finish(mut self) -> Catalogue {
        let (mut starts, mut count) = (Vec::new(), 0);
        for family in &self.pending {
            starts.push(count);
            count += family.templates.as_ref().map_or(0, Vec::len);
        }
        let requests = self.templates().flat_map(Template::requests);
        let formulas =
            sorted(requests.filter(|request| request.name.is_none()).map(|request| request.formula));
        let mut inner_nodes = FxHashMap::default();
        let pools = formulas.iter().enumerate().map(|(pool, &formula)| {
            let members =
                self.members(formula, usize::MAX).into_iter().map(|Member { family, template, node }| {
                    let id = TemplateId::from(starts[family] + template);
                    inner_nodes.extend((node > 0).then_some(((PoolId::from(pool), id), node)));
                    id
                });
            members.collect()
        });
        let mut catalogue = Catalogue {
            pools: pools.collect(),
            pool_ids: formulas
                .iter()
                .enumerate()
                .map(|(index, &formula)| (formula, PoolId::from(index)))
                .collect(),
            families: Vec::new(),
            templates: Vec::new(),
            named: FxHashMap::default(),
            populations: FxHashMap::default(),
            inner_nodes,
        };
        for (PendingFamily { request, reason, templates, .. }, start) in self.pending.into_iter().zip(starts)
        {
            let Ok(templates) = templates else { continue };
            let family = catalogue.families.len();
            catalogue.named.extend(request.name.map(|name| (name, TemplateId::from(start))));
            let population = self.populations.get(&request.formula).map(|goal| goal.population);
            catalogue.populations.extend(population.map(|population| (population, family)));
            catalogue.families.push(Family {
                request,
                reason,
                population,
                weight: 1.0,
                members: start..start + templates.len(),
            });
            catalogue.templates.extend(templates.into_iter().map(|template| (template, family)));
        }
        catalogue
    }
}

/// Whether templates are looked up by this formula.
fn is_key(logic: &Logic, id: FormulaId) -> bool {
    matches!(logic[id], Formula::Class(_) | Formula::Shape(..))
}
