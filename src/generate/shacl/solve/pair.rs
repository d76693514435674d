//! Constraints between values: the four property pairs, and unique languages.

use super::count::Walk;
use super::partial::{Fact, Tie};
use super::search::{Attachment, Move, Open, Outcome, Solver};
use crate::generate::shacl::logic::{Formula, FormulaId};
use crate::generate::shacl::model::{Comparison, Kinds, PathId};

impl Solver<'_, '_> {
    pub(super) fn pair(
        &mut self,
        fact: Fact,
        comparison: Comparison,
        left: PathId,
        right: PathId,
    ) -> Outcome {
        let (left, right) = (self.watch_walk(fact, left), self.watch_walk(fact, right));
        let depends_on = fact.depends_on | left.depends_on | right.depends_on;
        let open = |moves| Err(Open::new(moves, depends_on, vec![fact.formula]));
        if comparison == Comparison::Equals {
            if left.is_uncertain || right.is_uncertain {
                return open(Vec::new());
            }
            return self
                .equalise(&left, &right)
                .or_else(|| self.equalise(&right, &left))
                .map_or(Ok(()), open);
        }
        self.supply.effort += (left.ends.len() * right.ends.len()) as u64;
        let strictly = comparison == Comparison::LessThan;
        let literal = self.supply.logic.kind(Kinds::LITERAL);
        for (&one, &other) in
            left.ends.iter().flat_map(|one| right.ends.iter().map(move |other| (one, other)))
        {
            let are_leaves = self.partial.is_leaf(one) && self.partial.is_leaf(other);
            match comparison {
                Comparison::Disjoint if one != other => self.keep_apart(one, other, depends_on),
                Comparison::Disjoint => return open(Vec::new()),
                _ if !are_leaves || (one == other && (strictly || self.partial.count(one) > 1)) => {
                    return open(Vec::new());
                }
                _ => {
                    self.partial.add_tie(one, other, Tie::Before { strictly }, depends_on);
                    self.bound_by_rules([one, other], strictly, depends_on);
                    [one, other].into_iter().for_each(|leaf| self.assert(leaf, literal, depends_on));
                }
            }
        }
        Ok(())
    }

    /// The ways of making a value of `model` one of `copy` too, if there is one that is not.
    fn equalise(&mut self, model: &Walk, copy: &Walk) -> Option<Vec<Move>> {
        let &missing = model.ends.iter().find(|end| copy.ends.binary_search(end).is_err())?;
        Some(self.extensions(copy, |_, from, role| {
            vec![Move::Attach { from, role, to: Attachment::Existing(missing), value: FormulaId::TRUE }]
        }))
    }

    pub(super) fn unique_languages(&mut self, fact: Fact, path: PathId) {
        let Walk { mut ends, depends_on, .. } = self.watch_walk(fact, path);
        ends.retain(|&end| self.partial.is_leaf(end));
        let spread = self.supply.logic.formula(Formula::OnePerLanguage);
        for (index, &one) in ends.iter().enumerate() {
            self.assert(one, spread, depends_on | fact.depends_on);
            for &other in &ends[..index] {
                self.partial.add_tie(one, other, Tie::DiffersInLanguage, depends_on | fact.depends_on);
            }
        }
    }
}
