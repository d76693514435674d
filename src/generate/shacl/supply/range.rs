//! What a value should be where its shapes are silent. These are guesses, so others stand ready behind them.

use super::{Purpose, Supply};
use crate::common::iri::local_name;
use crate::generate::shacl::logic::{Formula, FormulaId};
use crate::generate::shacl::model::{Kinds, Range, Target, TermId, Test};

/// The most ranges of one property that are used.
const RANGES: usize = 8;

#[derive(Default)]
pub(super) struct Suggestion {
    /// Each is being an instance of some class.
    pub classes: Vec<FormulaId>,
    /// Each is the tests with a datatype added.
    pub literals: Vec<FormulaId>,
    pub prefers_iri: bool,
}

impl Supply<'_> {
    /// For values of `property` of which no more is asked than to pass some tests.
    pub(super) fn suggestion(&mut self, property: TermId, tests: FormulaId) -> Suggestion {
        let (kinds, textual) = self.kinds(tests);
        let may_be_entity = kinds.has(Kinds::IRI) && textual == FormulaId::TRUE;
        let ontology = &self.logic.model.ontology;
        let ranges = if self.guesses { ontology.ranges(self.logic.terms.text(property)) } else { &[] };

        let is_typed = self.logic.conjuncts(&tests).iter().any(|&test| {
            matches!(self.logic[test], Formula::Test(Test::Datatype(_) | Test::Languages(_), true))
        });
        let (mut classes, mut literals, mut prefers_iri) = (Vec::new(), Vec::new(), false);
        for range in ranges {
            match range {
                Range::Datatype(datatype) if kinds.has(Kinds::LITERAL) && !is_typed => {
                    let datatype = self.logic.terms.iri(datatype);
                    let typed = self.logic.test(Test::Datatype(datatype), true);
                    let typed = self.logic.and([tests, typed]);
                    literals.extend(self.sampler(typed, Purpose { property, class: None }, 1).map(|_| typed));
                }
                Range::Datatype(_) | Range::Literal => {}
                Range::Class(class) if may_be_entity => classes.push(self.logic.terms.iri(class)),
                Range::Class(_) | Range::Resource => prefers_iri = kinds.has(Kinds::IRI),
            }
        }
        classes.retain(|class| !self.resting.contains(class));
        prefers_iri = (prefers_iri || !classes.is_empty()) && literals.is_empty();
        // An instance of a class without a shape has nothing to show but its type.
        let has_shape = |class: &TermId| {
            let mut below = self.logic.with_subclasses(*class).into_iter();
            below.any(|class| self.logic.targets.contains_key(&Target::Class(class)))
        };
        if classes.iter().any(has_shape) || !literals.is_empty() {
            classes.retain(has_shape);
        }
        let is_iri = prefers_iri || !kinds.has(Kinds::LITERAL);
        if classes.is_empty() && may_be_entity && (is_iri || (self.guesses && ranges.is_empty())) {
            classes.extend(self.namesake(property, is_iri));
            prefers_iri |= !classes.is_empty();
        }
        let classes: Vec<_> =
            classes.into_iter().take(RANGES).map(|class| self.logic.formula(Formula::Class(class))).collect();
        literals.truncate(if classes.is_empty() { RANGES } else { 0 });
        Suggestion { classes, literals, prefers_iri }
    }

    /// The target class that a property is named after: `distribution` leads to a `Distribution`. If its values
    /// are IRIs anyway, the only class whose name ends so will do, as a `CatalogRecord` does for `record`.
    fn namesake(&self, property: TermId, is_iri: bool) -> Option<TermId> {
        let name = local_name(self.logic.name(property)).to_lowercase();
        let class = self.classes_by_name.get(&name).copied().or_else(|| {
            is_iri.then_some(())?;
            let mut longer =
                self.classes_by_name.iter().filter(|(class, _)| name.len() > 4 && class.ends_with(&name));
            longer.next().filter(|_| longer.next().is_none()).map(|(_, &class)| class)
        });
        class.filter(|class| !self.resting.contains(class))
    }
}
