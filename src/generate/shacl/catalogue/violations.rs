//! Templates whose roots break exactly one constraint. Nothing links to them, so nothing else breaks.

use std::collections::BTreeMap;

use shards::Rng;

use super::Reason;
use super::builder::Builder;
use crate::common::iri::sh;
use crate::generate::shacl::logic::{Formula, FormulaId};
use crate::generate::shacl::model::{Constraint, Kinds, PathId, Role, ShapeId, Target};
use crate::generate::shacl::solve::Violation;
use crate::generate::shacl::supply::Request;

/// The most constraints that one graph breaks, and the most that are tried.
const BROKEN: usize = 256;
const TRIED: usize = 2048;
/// The effort after which no more are tried, once some are broken.
const EFFORT: u64 = 3_000_000;

/// A constraint, as the list of violations gives it.
#[derive(Clone, Debug)]
pub(in crate::generate::shacl) struct ViolatedConstraint {
    pub shape: String,
    pub component: String,
    pub path: String,
}

/// A constraint of `source`, which is the targeted shape `top` or one of its properties.
#[derive(Clone, Copy)]
struct Candidate {
    target: Target,
    top: ShapeId,
    source: ShapeId,
    constraint: usize,
}

impl Builder<'_, '_> {
    pub(super) fn add_violations(&mut self, seed: u64) {
        // Some readers of a validation report count only the results of severity sh:Violation.
        for severe in [true, false] {
            let (mut broken, deadline) = (0, self.supply.effort + EFFORT);
            for candidate in self.candidates(seed, severe).into_iter().take(TRIED) {
                if broken == BROKEN || (broken > 0 && self.supply.effort > deadline) {
                    break;
                }
                broken += usize::from(self.add_violation(candidate));
            }
            self.solve_pending();
            if broken > 0 {
                break;
            }
        }
    }

    /// The constraints in a random order, in which the constraint components take turns.
    fn candidates(&self, seed: u64, severe: bool) -> Vec<Candidate> {
        let logic = &self.supply.logic;
        let mut components = BTreeMap::<&str, Vec<Candidate>>::new();
        let is_broken = |target: &Target| match target {
            Target::Class(term) | Target::Holders(Role { predicate: term, .. }) => {
                !self.supply.resting.contains(term)
            }
            Target::Node(_) => false,
        };
        for (&target, tops) in logic.targets.iter().filter(|(target, _)| is_broken(target)) {
            for &top in tops {
                let shape = logic.model.shape(top);
                // The focus nodes of a property within a property are values, not the root.
                let properties = shape.constraints.iter().filter_map(|constraint| match constraint {
                    Constraint::Property(property) if shape.path == PathId::HERE => Some(*property),
                    _ => None,
                });
                for source in properties.chain([top]).filter(|&id| logic.model.shape(id).severe == severe) {
                    for (constraint, stated) in logic.model.shape(source).constraints.iter().enumerate() {
                        if !matches!(stated, Constraint::Property(_)) {
                            let candidate = Candidate { target, top, source, constraint };
                            components.entry(stated.parameter()).or_default().push(candidate);
                        }
                    }
                }
            }
        }
        let (mut rng, mut turns) = (Rng::new(seed, 0), Vec::new());
        for mut candidates in components.into_values() {
            rng.shuffle(&mut candidates);
            turns.extend(
                candidates.into_iter().enumerate().map(|(turn, candidate)| (turn, rng.bits(), candidate)),
            );
        }
        turns.sort_by_key(|&(turn, lot, _)| (turn, lot));
        turns.into_iter().map(|(.., candidate)| candidate).collect()
    }

    fn add_violation(&mut self, Candidate { target, top, source, constraint }: Candidate) -> bool {
        let logic = &mut self.supply.logic;
        let violation = Violation { shape: top, formula: logic.violation(top, source, constraint) };
        let selected = match target {
            Target::Class(class) => logic.formula(Formula::Class(class)),
            Target::Holders(role) => logic.has(role),
            Target::Node(_) => FormulaId::FALSE,
        };
        // A list cannot name a blank node.
        let named = logic.kind(Kinds::IRI);
        let (top, source) = (logic.model.shape(top), logic.model.shape(source));
        let (initial, rest) = source.constraints[constraint].parameter().split_at(1);
        let fault = ViolatedConstraint {
            shape: top.name.clone(),
            component: format!("{}{}{rest}ConstraintComponent", sh!(""), initial.to_uppercase()),
            path: match logic.paths.role(source.path) {
                _ if source.path == PathId::HERE => String::new(),
                Some(role) if !role.inverse => logic.terms.text(role.predicate).to_owned(),
                _ => logic.paths.show(source.path, &logic.terms),
            },
        };
        let request = Request { name: None, formula: logic.and([selected, named]) };
        let index = self.add(request, Reason::Violation(violation, fault));
        self.pending[index].templates.is_ok()
    }
}
