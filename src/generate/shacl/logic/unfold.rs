//! Replaces a formula by one that implies it and is a step closer to edges.

use super::{Formula, FormulaId, Logic, Polarity, Preference};
use crate::generate::shacl::model::{PathId, Role, Target, TermId};

impl Logic<'_> {
    /// What makes `id` true, or none if it is a connective or the solver acts on it directly.
    pub fn unfold(&mut self, id: FormulaId) -> Option<FormulaId> {
        if let Some(&known) = self.unfolded.get(&id) {
            return Some(known);
        }
        let unfolded = match self[id] {
            Formula::Shape(shape, polarity) => self.shape(shape, polarity),
            Formula::Targeted(shape) => self.formula(Formula::Shape(shape, Polarity::CONFORMS)),
            Formula::Class(class) => {
                let (path, value) = (self.paths.step(Role::TYPE), self.is(class));
                let below: Vec<_> = self
                    .stand_in_classes(class)
                    .into_iter()
                    .map(|it| self.formula(Formula::Class(it)))
                    .collect();
                // Not simplified: a lone subclass that the node is in already would keep the class's own type from being tried.
                let ways = [self.at_least(1, path, value), self.formula(Formula::Or(below))];
                let parts = [self.first(ways), self.formula(Formula::Instance(class))];
                self.and(parts)
            }
            Formula::Instance(class) => self.instance(class),
            Formula::Along(path, value) => {
                let mut parts = self.each_step(path, |logic, step, rest| {
                    let onward = logic.every(rest, value);
                    logic.every(step, onward)
                });
                parts.extend(self.paths.may_stay(path).then_some(value));
                self.and(parts)
            }
            Formula::Reach(count, path, value, steps) => self.unfold_reach(count, path, value, steps),
            Formula::Limit(count, path, exempt) => self.unfold_limit(count, path, exempt),
            Formula::Inside(path) => self.unfold_inside(path),
            _ => return None,
        };
        self.unfolded.insert(id, unfolded);
        Some(unfolded)
    }

    fn each_step(
        &mut self,
        path: PathId,
        mut formula: impl FnMut(&mut Self, PathId, PathId) -> FormulaId,
    ) -> Vec<FormulaId> {
        let steps = self.paths.steps(path);
        let mut formulas = Vec::new();
        for &(role, rest) in steps.iter() {
            let step = self.paths.step(role);
            formulas.push(formula(self, step, rest));
        }
        formulas
    }

    /// The subclasses whose type can stand in for that of `class`, where the graph says that they are below it.
    ///
    /// That is needed only if a shape looks at types, and safe only if none looks at the classes' own triples.
    fn stand_in_classes(&self, class: TermId) -> Vec<TermId> {
        if !self.roles.contains(&Role::TYPE) || self.writes_subclasses() {
            return Vec::new();
        }
        let mut below = self.subclasses.get(&class).cloned().unwrap_or_default();
        below.retain(|&child| {
            !self.with_subclasses(child).contains(&class) && !self.targets.contains_key(&Target::Node(child))
        });
        below
    }

    fn instance(&mut self, class: TermId) -> FormulaId {
        let mut parts = vec![self.targeted(Target::Class(class))];
        for &parent in self.model.superclasses.get(&class).into_iter().flatten() {
            let typed = self.formula(Formula::Class(parent));
            parts.push(self.formula(Formula::Prefer(Preference::Supertypes, typed)));
            parts.push(self.formula(Formula::Instance(parent)));
        }
        self.and(parts)
    }

    /// Finding all the values beyond one neighbour lets that neighbour be shared, so it is tried first.
    fn unfold_reach(&mut self, count: u32, path: PathId, value: FormulaId, steps: u32) -> FormulaId {
        let mut ways = self.each_step(path, |logic, step, rest| match rest {
            PathId::HERE => logic.at_least(count, step, value),
            _ if steps == 0 => FormulaId::FALSE,
            _ => {
                let onward = logic.reach(count, rest, value, steps - 1);
                logic.at_least(1, step, onward)
            }
        });
        ways.extend((count == 1 && self.paths.may_stay(path)).then_some(value));
        let through_one = self.or(ways);
        let spread =
            if count > 1 { self.formula(Formula::AtLeast(count, path, value)) } else { FormulaId::FALSE };
        self.first([through_one, spread])
    }

    fn unfold_limit(&mut self, count: u32, path: PathId, exempt: FormulaId) -> FormulaId {
        let left = count - u32::from(self.paths.may_stay(path));
        let ways = self.each_step(path, |logic, step, rest| match rest {
            PathId::HERE => logic.at_most(left, step, exempt),
            _ => {
                let onward = logic.at_most(left, rest, exempt);
                let parts = [logic.at_most(1, step, FormulaId::FALSE), logic.every(step, onward)];
                logic.and(parts)
            }
        });
        let through_one = if let [only] = ways[..] { only } else { FormulaId::FALSE };
        let parts = [self.formula(Formula::AtMost(count, path, exempt)), self.inside(path)];
        let counted = self.and(parts);
        self.first([through_one, counted])
    }

    fn unfold_inside(&mut self, path: PathId) -> FormulaId {
        let mut parts = Vec::new();
        for &(role, rest) in self.paths.steps(path).iter() {
            parts.push(self.formula(Formula::Sealed(role)));
            if rest != PathId::HERE {
                let onward = [self.formula(Formula::Local), self.inside(rest)];
                let onward = self.and(onward);
                parts.push(self.formula(Formula::Every(role, onward)));
            }
        }
        self.and(parts)
    }
}
