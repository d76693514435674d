//! Shapes as formulas without negation.
//!
//! Negation is pushed down to tests on single terms. Every formula then occurs positively, so it may be
//! replaced by a stronger one: where SHACL has no exact opposite for a constraint, a sufficient condition
//! stands in. Formulas for shapes and paths are unfolded on demand, which is what lets them be recursive.

mod describe;
mod formula;
mod pattern;
mod stand_in;
mod translate;
mod unfold;

use std::collections::BTreeMap;

use oxrdf::Term;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use formula::{Formula, FormulaId, Polarity, Preference};

use super::model::{Model, Paths, Role, ShapeId, Target, TermId, Terms, Test};
use crate::common::sorted;
use shards::Interner;

use crate::common::note::Note;
use crate::generate::values::Pattern;

/// The formulas of one model, and what is known about the model as a whole.
pub(super) struct Logic<'a> {
    pub model: &'a Model,
    pub terms: Terms,
    pub paths: Paths,
    formulas: Interner<FormulaId, Formula>,
    unfolded: FxHashMap<FormulaId, FormulaId>,
    /// The shapes that declare each target.
    pub targets: BTreeMap<Target, Vec<ShapeId>>,
    subclasses: FxHashMap<TermId, Vec<TermId>>,
    /// The roles that some path follows, sorted.
    roles: Vec<Role>,
    /// For the patterns that no automaton can match, by source and flags.
    stand_ins: FxHashMap<(String, String), stand_in::StandIns>,
    /// Compiled patterns by source and flags. One that is absent cannot be used.
    patterns: FxHashMap<(String, String), Pattern>,
    /// The language tags that shapes name, and English.
    languages: Vec<String>,
}

impl<'a> Logic<'a> {
    pub fn new(model: &'a Model, notes: &mut Vec<Note>) -> Self {
        let mut logic = Self {
            model,
            terms: model.terms.clone(),
            paths: model.paths.clone(),
            formulas: Interner::default(),
            unfolded: FxHashMap::default(),
            targets: BTreeMap::new(),
            subclasses: FxHashMap::default(),
            roles: Vec::new(),
            stand_ins: FxHashMap::default(),
            patterns: FxHashMap::default(),
            languages: vec!["en".to_owned()],
        };
        logic.formula(Formula::And(Vec::new()));
        logic.formula(Formula::Or(Vec::new()));
        for (&class, parents) in &model.superclasses {
            parents.iter().for_each(|&parent| logic.subclasses.entry(parent).or_default().push(class));
        }
        for (id, shape) in model.shapes() {
            shape.targets.iter().for_each(|&target| logic.targets.entry(target).or_default().push(id));
            for test in shape.tests() {
                match test {
                    Test::Languages(tags) => {
                        logic.languages.extend(tags.iter().filter(|t| *t != "*").cloned())
                    }
                    Test::Pattern { pattern, flags } => logic.compile(pattern, flags, &shape.name, notes),
                    _ => {}
                }
            }
        }
        let holders = logic.targets.keys().filter_map(|target| match target {
            Target::Holders(role) => Some(*role),
            _ => None,
        });
        logic.roles = sorted(model.paths.roles().into_iter().chain(holders));
        logic.languages = sorted(logic.languages);
        logic
    }

    /// Whether a shape can look along `role`. If none can, a node need not care who links to it that way.
    pub fn is_watched(&self, role: Role) -> bool {
        !role.inverse || self.roles.binary_search(&role).is_ok()
    }

    /// Whether the graph may say that one thing is a subclass of another.
    pub fn writes_subclasses(&self) -> bool {
        self.mentions(TermId::SUBCLASS_OF)
    }

    /// Whether a path or a target follows a predicate, in either direction.
    pub fn mentions(&self, predicate: TermId) -> bool {
        [false, true]
            .into_iter()
            .any(|inverse| self.roles.binary_search(&Role { predicate, inverse }).is_ok())
    }

    /// What tells most about a term: its IRI, or its label if the IRI is a code.
    pub fn name(&self, term: TermId) -> &str {
        self.model.ontology.labels.name(self.terms.text(term))
    }

    /// A class and all those below it.
    pub fn with_subclasses(&self, class: TermId) -> Vec<TermId> {
        let (mut found, mut open) = (FxHashSet::default(), vec![class]);
        while let Some(class) = open.pop() {
            if found.insert(class) {
                open.extend(self.subclasses.get(&class).into_iter().flatten());
            }
        }
        sorted(found)
    }

    /// What a node must meet once `target` selects it.
    pub fn targeted(&mut self, target: Target) -> FormulaId {
        let shapes = self.targets.get(&target).cloned().unwrap_or_default();
        let parts: Vec<_> = shapes.into_iter().map(|shape| self.formula(Formula::Targeted(shape))).collect();
        self.and(parts)
    }

    /// What a node that meets `id` needs of any number of further values of `role`, in order to go on meeting it.
    pub fn asks_of_incoming(&self, id: FormulaId, role: Role) -> FormulaId {
        match &self[id] {
            Formula::Every(on, value) if *on == role => *value,
            Formula::AtMost(_, path, exempt) if self.paths.role(*path) == Some(role) => *exempt,
            Formula::Sealed(on) => Self::truth(*on != role),
            Formula::Closed(allowed) => Self::truth(role.inverse || allowed.contains(&role.predicate)),
            _ => FormulaId::TRUE,
        }
    }

    /// Whether all of `asked` is among the conjuncts of `known`.
    pub fn promises(&self, known: FormulaId, asked: FormulaId) -> bool {
        self.conjuncts(&asked).iter().all(|part| self.conjuncts(&known).contains(part))
    }

    fn is_blank(&self, term: TermId) -> bool {
        matches!(self.terms.term(term), Term::BlankNode(_))
    }
}
