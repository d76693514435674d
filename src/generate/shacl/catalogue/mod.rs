//! The templates of a whole graph: those for the targets, and those for all that they link to.

mod builder;
mod gaps;
mod goals;
mod habits;
mod implied;
mod violations;

use std::ops::{Index, Range};

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(super) use habits::Correction;
pub(super) use violations::ViolatedConstraint;

use super::logic::FormulaId;
use super::model::TermId;
use super::solve::{Brief, Template, Violation};
use super::supply::{Request, Supply};
use crate::Implied;
use crate::common::error::{Error, Result};
use crate::common::note::Note;
use builder::Builder;

shards::id! {
    /// A template of a [`Catalogue`].
    pub(in crate::generate::shacl) TemplateId
}

shards::id! {
    /// The roots that meet one formula, any of which may be linked to.
    pub(in crate::generate::shacl) PoolId
}

/// What the options ask of a catalogue.
pub(super) struct Requirements {
    /// The shapes and classes whose sizes are set.
    pub counted: Vec<TermId>,
    pub optional: bool,
    pub implied: Implied,
    /// If constraints are to be broken, the seed that picks them.
    pub violations: Option<u64>,
    pub populations: Vec<PopulationGoal>,
    /// The target classes and the shapes that get no entities but those of the populations.
    pub replaced: Vec<TermId>,
    /// Whether that goes for every target that can do without.
    pub omits_others: bool,
}

/// A population of a recipe, as the search is to solve it.
pub(super) struct PopulationGoal {
    pub population: usize,
    pub formula: FormulaId,
    pub brief: Rc<Brief>,
    /// Its name in messages.
    pub subject: String,
}

/// Why a request was made.
#[derive(Clone, Debug)]
pub(super) enum Reason {
    /// For a target of the shapes, which has this name in messages.
    Goal(String),
    /// Another template links to it.
    Link,
    Violation(Violation, ViolatedConstraint),
}

/// The templates for one request.
pub(super) struct Family {
    pub request: Request,
    pub reason: Reason,
    pub population: Option<usize>,
    /// The share of the graph that it deserves as a goal.
    pub weight: f64,
    members: Range<usize>,
}

impl Family {
    pub fn members(&self) -> impl ExactSizeIterator<Item = TemplateId> + Clone + use<> {
        self.members.clone().map(TemplateId::from)
    }
}

pub(super) struct Catalogue {
    /// None is empty. A family comes after the first that links to it.
    pub families: Vec<Family>,
    /// Each template, with the index of its family.
    templates: Vec<(Template, usize)>,
    pub pools: Vec<Vec<TemplateId>>,
    pool_ids: FxHashMap<FormulaId, PoolId>,
    named: FxHashMap<TermId, TemplateId>,
    /// The family of each population.
    populations: FxHashMap<usize, usize>,
    /// Where a pool has another node of a template than its root: that node.
    inner_nodes: FxHashMap<(PoolId, TemplateId), usize>,
}

impl Catalogue {
    pub fn compile(supply: &mut Supply, requirements: &Requirements, notes: &mut Vec<Note>) -> Result<Self> {
        let mut builder = loop {
            supply.refused.clear();
            let mut builder = Builder::new(supply, requirements);
            builder.add_targets(requirements);
            if let Some(seed) = requirements.violations {
                builder.add_violations(seed);
            }
            // A key binds every template that has its predicate, including those that were finished before it.
            if !builder.note_keys() {
                break builder;
            }
        };
        let gaps = builder.gaps();
        let is_goal = |family: &&builder::PendingFamily| matches!(family.reason, Reason::Goal(_));
        if builder.pending.iter().filter(is_goal).all(|family| family.templates.is_err()) {
            let source = &builder.supply.logic.model.source;
            let faults: Vec<_> =
                gaps.iter().filter(|note| note.fails_strict()).map(Note::to_string).collect();
            return Err(if faults.is_empty() {
                Error::input(
                    source,
                    "no active shape in it has a target, or describes a node with properties",
                )
            } else {
                Error::unsatisfiable(format!("no shape can be satisfied:\n  {}", faults.join("\n  ")))
                    .in_file(source)
            });
        }
        notes.extend(gaps);
        let mut catalogue = builder.finish();
        catalogue.imply(requirements.implied, &mut supply.logic, notes);

        Ok(catalogue)
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = TemplateId> + use<> {
        (0..self.templates.len()).map(TemplateId::from)
    }

    /// The index of a template's family.
    pub fn family(&self, id: TemplateId) -> usize {
        self.templates[id.index()].1
    }

    /// The constraint that a template's root breaks.
    pub fn fault(&self, id: TemplateId) -> Option<&ViolatedConstraint> {
        match &self.families[self.family(id)].reason {
            Reason::Violation(_, fault) => Some(fault),
            _ => None,
        }
    }

    /// The pool for a formula that some template draws from.
    pub fn pool(&self, formula: FormulaId) -> PoolId {
        self.pool_ids[&formula]
    }

    /// The place, among the nodes of a pool's member, of the one that is linked to.
    pub fn node_in_pool(&self, pool: PoolId, member: TemplateId) -> usize {
        self.inner_nodes.get(&(pool, member)).copied().unwrap_or(0)
    }

    /// The templates of a population.
    pub fn population(&self, population: usize) -> impl Iterator<Item = TemplateId> + Clone {
        self.populations.get(&population).into_iter().flat_map(|&family| self.families[family].members())
    }

    /// The one template that describes a constant.
    pub fn named(&self, name: TermId) -> Option<TemplateId> {
        self.named.get(&name).copied()
    }
}

impl Index<TemplateId> for Catalogue {
    type Output = Template;

    fn index(&self, id: TemplateId) -> &Template {
        &self.templates[id.index()].0
    }
}
