//! Tests on single terms, applied to constants and turned into sets of literals and of IRIs.

use oxrdf::Literal;

use super::{Purpose, Supply};
use crate::common::error::{Error, Result};
use crate::common::iri::xsd;
use crate::generate::shacl::logic::{Formula, FormulaId};
use crate::generate::shacl::model::{Bound, Kinds, TermId, Test};
use crate::generate::values::{Facet, Hint, Pattern, Sampler, Space, Stretch};

/// What follows the base in the IRIs that are values but not entities.
pub(in crate::generate::shacl) const REFERENCES: &str = "ref/";

/// How a node of a template is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::generate::shacl) enum Identity {
    Entity,
    Blank,
    /// An IRI that passes these tests on its text.
    Patterned(FormulaId),
    Named(TermId),
}

impl Supply<'_> {
    /// The literals that pass a conjunction of tests.
    pub fn space(&self, tests: FormulaId) -> Space {
        self.logic.conjuncts(&tests).iter().fold(Space::any(), |space, &id| match &self.logic[id] {
            Formula::Test(test, true) => space.and(&self.passing(test)),
            Formula::Test(test, false) => space.and(&self.passing(test).not()),
            Formula::Language(tag) => space.and(&Space::language(tag)),
            _ => space.and(&Space::any().not()),
        })
    }

    fn passing(&self, test: &Test) -> Space {
        let (terms, any) = (&self.logic.terms, Space::any());
        let facet = match test {
            Test::Kind(kinds) if kinds.has(Kinds::LITERAL) => return any,
            Test::Kind(_) => None,
            Test::Datatype(datatype) => return Space::exact_datatype(terms.text(*datatype)),
            Test::Bound(bound, limit) => terms.literal(*limit).cloned().map(match bound {
                Bound::MinInclusive => Facet::MinInclusive,
                Bound::MinExclusive => Facet::MinExclusive,
                Bound::MaxInclusive => Facet::MaxInclusive,
                Bound::MaxExclusive => Facet::MaxExclusive,
            }),
            Test::MinLength(length) => Some(Facet::MinLength((*length).into())),
            Test::MaxLength(length) => Some(Facet::MaxLength((*length).into())),
            Test::Pattern { pattern, flags } => {
                self.logic.pattern(pattern, flags).cloned().map(Facet::Pattern)
            }
            Test::Languages(ranges) => {
                let each = ranges.iter().map(|range| any.facet(Facet::LanguageRange(range.clone())));
                return each.reduce(|all, one| all.or(&one)).unwrap_or_else(|| any.not());
            }
            Test::In(listed) => {
                let literals: Vec<Literal> =
                    listed.iter().filter_map(|&term| terms.literal(term).cloned()).collect();
                return Space::one_of_terms(&literals);
            }
        };
        facet.map_or_else(|| any.not(), |facet| any.facet(facet))
    }

    /// Those of the constants that pass a conjunction of tests: for all common validators, if any do.
    pub(super) fn screen(&self, tests: FormulaId, mut constants: Vec<TermId>) -> Vec<TermId> {
        let space = self.space(tests);
        constants.retain(|&term| self.admits(tests, &space, term));
        let Some(undisputed) = space.undisputed() else { return constants };
        let safe: Vec<_> =
            constants.iter().copied().filter(|&term| self.admits(tests, &undisputed, term)).collect();
        if safe.is_empty() { constants } else { safe }
    }

    /// `space` is that of `tests`.
    pub(super) fn admits(&self, tests: FormulaId, space: &Space, term: TermId) -> bool {
        match self.logic.terms.literal(term) {
            Some(literal) => crate::generate::values::is_well_formed(literal) && space.contains(literal),
            None => {
                let text = self.logic.terms.text(term);
                self.logic.conjuncts(&tests).iter().all(|&test| self.iri_passes(test, text, Some(term)))
            }
        }
    }

    /// Whether an IRI that is no constant passes a conjunction of tests.
    pub fn text_passes(&self, tests: FormulaId, iri: &str) -> bool {
        self.logic.conjuncts(&tests).iter().all(|&test| self.iri_passes(test, iri, None))
    }

    /// Whether all IRIs of a layout are sure to pass a conjunction of tests on their text.
    pub fn layout_passes(&self, tests: FormulaId, layout: &[Stretch]) -> bool {
        let (shortest, longest) = Stretch::lengths(layout);
        self.logic.conjuncts(&tests).iter().all(|&id| match &self.logic[id] {
            Formula::Test(Test::MinLength(length), true) => shortest >= u64::from(*length),
            Formula::Test(Test::MaxLength(length), true) => longest <= u64::from(*length),
            Formula::Test(Test::Pattern { pattern, flags }, wanted) => {
                self.logic.pattern(pattern, flags).and_then(|it| it.matches_layout(layout)) == Some(*wanted)
            }
            _ => false,
        })
    }

    fn iri_passes(&self, id: FormulaId, text: &str, constant: Option<TermId>) -> bool {
        let Formula::Test(test, wanted) = &self.logic[id] else { return false };
        *wanted
            == match test {
                Test::Kind(kinds) => kinds.has(Kinds::IRI),
                Test::Datatype(_) | Test::Bound(..) | Test::Languages(_) => false,
                Test::MinLength(length) => text.chars().count() >= *length as usize,
                Test::MaxLength(length) => text.chars().count() <= *length as usize,
                Test::Pattern { pattern, flags } => {
                    self.logic.pattern(pattern, flags).is_some_and(|p| p.is_match(text))
                }
                Test::In(listed) => constant.is_some_and(|constant| listed.binary_search(&constant).is_ok()),
            }
    }

    /// The kinds of made-up term that may pass some tests, and those of the tests that are about the text.
    pub(super) fn kinds(&mut self, tests: FormulaId) -> (Kinds, FormulaId) {
        let (mut kinds, mut textual) = (Kinds::ALL, Vec::new());
        for &id in self.logic.conjuncts(&tests) {
            kinds = kinds.and(match &self.logic[id] {
                Formula::Test(Test::Kind(allowed), _) => *allowed,
                Formula::Test(Test::MinLength(_) | Test::MaxLength(_) | Test::Pattern { .. }, passes) => {
                    textual.push(id);
                    if *passes { Kinds::BLANK.others() } else { Kinds::ALL }
                }
                Formula::Test(_, false) => Kinds::ALL,
                Formula::Test(Test::In(_), true) => Kinds::ALL.others(),
                _ => Kinds::LITERAL,
            });
        }
        (kinds, self.logic.and(textual))
    }

    /// How to write a node so that it passes some tests. It is blank only if it has to be.
    pub fn identity(&mut self, tests: FormulaId, name: Option<TermId>) -> Option<Identity> {
        if let Some(name) = name {
            return self.screen(tests, vec![name]).pop().map(Identity::Named);
        }
        let (kinds, textual) = self.kinds(tests);
        match kinds.has(Kinds::IRI) {
            true if textual == FormulaId::TRUE => Some(Identity::Entity),
            true if self.has_iris(textual, 1) => Some(Identity::Patterned(textual)),
            _ => kinds.has(Kinds::BLANK).then_some(Identity::Blank),
        }
    }

    /// Whether `count` new IRIs can be found that pass some tests on their text.
    pub fn has_iris(&mut self, tests: FormulaId, count: u64) -> bool {
        if let Some(&known) = self.iris.get(&(tests, count)) {
            return known;
        }
        let found =
            self.iri_sampler(&self.iri_space(tests), count).is_some_and(|sampler| sampler.size() >= count);
        self.iris.insert((tests, count), found);
        found
    }

    /// An entity that shared its name with a constant of the shapes would be taken for it.
    pub fn refuse_name_clash(&self) -> Result<()> {
        let ours = self.own_iris();
        let listed =
            self.lists.values().flatten().map(|line| line.trim_start_matches('<').trim_end_matches('>'));
        match self.logic.terms.iris().chain(listed).find(|iri| ours.is_match(iri)) {
            Some(iri) => Err(Error::option(format!("<{iri}> is named like an entity; choose another base"))),
            None => Ok(()),
        }
    }

    /// The IRIs that kgsynth makes up when nothing constrains them.
    pub fn own_iris(&self) -> Pattern {
        fixed(&format!("^{}(E[1-9][0-9]*$|{REFERENCES})", regex::escape(self.vocabulary.base())))
    }

    /// The texts that pass some tests, other than the IRIs of entities and constants.
    pub fn iri_space(&self, tests: FormulaId) -> Space {
        let ours = self.reserved.iter().cloned().chain([self.own_iris()]);
        let space = Space::exact_datatype(xsd!("anyURI")).and(&self.space(tests));
        let space =
            ours.fold(space, |space, ours| space.and(&Space::any().facet(Facet::Pattern(ours)).not()));
        let datatype = oxrdf::NamedNodeRef::new_unchecked(xsd!("anyURI"));
        let constants = self.logic.terms.iris().map(|iri| Literal::new_typed_literal(iri, datatype));
        let taken: Vec<Literal> = constants.filter(|constant| space.contains(constant)).collect();
        if taken.is_empty() { space } else { space.and(&Space::one_of_terms(&taken).not()) }
    }

    /// At least `size` IRIs that suit the name of a property, and are no constants.
    pub fn address_sampler(&mut self, property: TermId, size: u64) -> Option<Sampler> {
        let style = Facet::Pattern(fixed("^(https://|mailto:)[A-Za-z0-9._/@-]+$"));
        let space = self.iri_space(FormulaId::TRUE).facet(style);
        self.sampler_of(&space, Purpose { property, class: None }, size)
            .filter(|sampler| sampler.size() >= size)
    }

    /// Absolute IRIs of a space: the tidiest of which there are `size`, or else the most.
    pub fn iri_sampler(&mut self, space: &Space, size: u64) -> Option<Sampler> {
        let styles = [
            &format!("^{}id/[1-9][0-9]*$", regex::escape(self.vocabulary.base())),
            r"^(https?://[a-z0-9.-]+/|urn:)[A-Za-z0-9._/:-]*[/:#][1-9][0-9]*$",
            r"^(https?://[a-z0-9.-]+\.[a-z]+/|urn:|mailto:|tel:)[A-Za-z0-9._/:@+-]*(#[A-Za-z0-9._-]*)?$",
            r"^[a-z][a-z0-9+.-]*:(//[A-Za-z0-9.-]+(:[0-9]+)?(/[A-Za-z0-9._~/:@+=&?-]*)?|/?[A-Za-z0-9._~:@+=&?-][A-Za-z0-9._~/:@+=&?-]*)(#[A-Za-z0-9._~/-]*)?$",
        ];
        let mut largest: Option<Sampler> = None;
        for style in styles {
            let space = space.facet(Facet::Pattern(fixed(style)));
            self.effort += super::SAMPLER_EFFORT;
            let found =
                Sampler::with_size(&space, &Hint { property: "", class: None }, size, &mut self.vocabulary);
            largest = found.into_iter().chain(largest).max_by_key(Sampler::size);
            if largest.as_ref().is_some_and(|sampler| sampler.size() >= size) {
                break;
            }
        }
        largest
    }
}

fn fixed(pattern: &str) -> Pattern {
    Pattern::new(pattern, "").expect("the pattern is ours")
}
