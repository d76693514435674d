//! The templates of a whole graph: those for the targets, and those for all that they link to.

mod breaches;
mod builder;
mod gaps;
mod goals;

use std::ops::{Index, Range};

use rustc_hash::FxHashMap;

pub(super) use breaches::Fault;

use super::logic::FormulaId;
use super::model::TermId;
use super::solve::{Breach, Template};
use super::supply::{Request, Supply};
use super::table::{Number, number};
use crate::error::{Error, Result};
use crate::note::Note;
use builder::Builder;

number! {
    /// A template of a [`Catalogue`].
    TemplateId
}

number! {
    /// The roots that meet one formula, any of which may be linked to.
    PoolId
}

/// What the options ask of a catalogue.
pub(super) struct Brief {
    /// The shapes and classes whose sizes are set.
    pub counted: Vec<TermId>,
    pub optional: bool,
    /// If constraints are to be broken, the seed that picks them.
    pub breaches: Option<u64>,
}

/// Why a request was made.
#[derive(Clone, Debug)]
pub(super) enum Motive {
    /// For a target of the shapes, which has this name in messages.
    Goal(String),
    /// Another template links to it.
    Link,
    Breach(Breach, Fault),
}

/// The templates for one request.
pub(super) struct Family {
    pub request: Request,
    pub motive: Motive,
    members: Range<usize>,
}

impl Family {
    pub fn members(&self) -> impl ExactSizeIterator<Item = TemplateId> + Clone + use<> {
        self.members.clone().map(TemplateId::at)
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
    /// Where a pool has another node of a template than its root: that node.
    inner_nodes: FxHashMap<(PoolId, TemplateId), usize>,
}

impl Catalogue {
    pub fn compile(supply: &mut Supply, brief: &Brief, notes: &mut Vec<Note>) -> Result<Self> {
        let mut builder = loop {
            let mut builder = Builder::new(supply, brief.optional);
            builder.pursue_targets(brief);
            if let Some(seed) = brief.breaches {
                builder.pursue_breaches(seed);
            }
            // A key binds every template that has its predicate, including those that were finished before it.
            if !builder.note_keys() {
                break builder;
            }
            supply.refused.clear();
        };
        let gaps = builder.gaps();
        let is_goal = |draft: &&builder::Draft| matches!(draft.motive, Motive::Goal(_));
        if builder.drafts.iter().filter(is_goal).all(|draft| draft.templates.is_err()) {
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
        Ok(builder.finish())
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = TemplateId> + use<> {
        (0..self.templates.len()).map(TemplateId::at)
    }

    /// The index of a template's family.
    pub fn family(&self, id: TemplateId) -> usize {
        self.templates[id.index()].1
    }

    /// The constraint that a template's root breaks.
    pub fn fault(&self, id: TemplateId) -> Option<&Fault> {
        match &self.families[self.family(id)].motive {
            Motive::Breach(_, fault) => Some(fault),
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
