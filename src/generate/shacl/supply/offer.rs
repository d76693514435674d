//! The sources from which a leaf may take its values.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::case::Case;
use super::range::Suggestion;
use super::{Request, Supply};

use crate::common::sorted;
use crate::generate::shacl::logic::{Formula, FormulaId};
use crate::generate::shacl::model::{Kinds, Role, TermId};

/// All that is on offer for one leaf.
pub(in crate::generate::shacl) struct Offers {
    pub list: Vec<Offer>,
    /// The branches that no offer takes, as when a value must be blank.
    pub branches_for_nodes: Vec<FormulaId>,
}

/// A source whose every value meets what is asked of a leaf.
#[derive(Clone, Debug)]
pub(in crate::generate::shacl) struct Offer {
    pub source: Source,
    /// Of the offers that work, those of the lowest rank are used.
    pub rank: u32,
    /// What must then hold of the nodes that a role leads back to.
    pub demands: Vec<(Role, FormulaId)>,
}

#[derive(Clone, Debug)]
pub(in crate::generate::shacl) enum Source {
    Constants {
        constants: Rc<[Constant]>,
        supplied: bool,
    },
    /// Literals that pass these tests.
    Literals {
        tests: FormulaId,
        is_key: bool,
    },
    /// IRIs without edges whose text passes these tests.
    Iris(FormulaId),
    /// The roots of any templates that meet this formula.
    Entities(FormulaId),
}

/// A listed value, and what the graph has to say about it.
#[derive(Clone, Copy, Debug)]
pub(in crate::generate::shacl) struct Constant {
    pub term: TermId,
    pub needs: Option<FormulaId>,
}

impl Offer {
    pub fn constants(&self) -> &[Constant] {
        match &self.source {
            Source::Constants { constants, .. } => constants,
            _ => &[],
        }
    }
}

impl Constant {
    pub fn request(self) -> Option<Request> {
        self.needs.map(|formula| Request { name: Some(self.term), formula })
    }
}

/// The ranks within one case.
const SUPPLIED: u32 = 0;
const NATURAL: u32 = 1;
const MAKESHIFT: u32 = 2;
const DETOUR: u32 = 4;

impl Supply<'_> {
    /// The offers for a leaf that meets `label`, and from which the roles `backs` lead to the nodes that hold it.
    pub fn offers(&mut self, label: FormulaId, backs: &[Role]) -> Rc<Offers> {
        let key = (label, backs.to_vec());
        if let Some(known) = self.offers.get(&key) {
            return known.clone();
        }
        let (cases, are_all) = self.cases(label);
        let each: Vec<_> = cases.iter().map(|case| self.offers_in(label, case, backs)).collect();
        // Detours count only within one branch of the disjunctions, or a branch that needs one would never be taken.
        let mut fewest_detours = FxHashMap::<&[FormulaId], u32>::default();
        for (case, _) in cases.iter().zip(&each).filter(|(_, offers)| !offers.is_empty()) {
            let fewest = fewest_detours.entry(&case.branches).or_insert(case.detours);
            *fewest = case.detours.min(*fewest);
        }
        let (mut offers, mut branches_for_nodes) = (Vec::new(), Vec::new());
        for (case, own) in cases.iter().zip(each) {
            if let Some(fewest) = fewest_detours.get(&case.branches[..]) {
                offers.extend(
                    own.into_iter()
                        .map(|offer| Offer { rank: offer.rank + (case.detours - fewest) * DETOUR, ..offer }),
                );
            } else if !fewest_detours.is_empty() {
                let tests = self.tests(&case.atoms);
                let may_be_node = self.kinds(tests).0.has(Kinds::RESOURCE);
                branches_for_nodes.extend(may_be_node.then(|| self.logic.and(case.branches.iter().copied())));
            }
        }
        if !are_all {
            // The solver is better at many choices, so they are left to the template that serves the request.
            offers.retain(|offer| !matches!(offer.source, Source::Entities(_)));
            let atoms = self.certain_atoms(label);
            let wanted = cases.is_empty() || cases.iter().any(|case| self.wants_edges(&case.atoms));
            offers.extend(self.entities(label, &atoms, backs, NATURAL).filter(|_| wanted));
        }
        let offers = Offers { list: offers, branches_for_nodes: sorted(branches_for_nodes) };
        self.offers.entry(key).or_insert(offers.into()).clone()
    }

    fn offers_in(&mut self, label: FormulaId, case: &Case, backs: &[Role]) -> Vec<Offer> {
        let atoms = &case.atoms[..];
        let formula = self.logic.and(case.chosen.iter().copied().chain([label]));
        let tests = self.tests(atoms);

        let mut offers = Vec::new();
        if backs[0].inverse && self.lists.contains_key(&backs[0].predicate) {
            let terms = self.supplied(backs[0].predicate, tests);
            offers.extend(self.constants(terms, formula, atoms, backs, SUPPLIED));
        }
        if let Some(listed) = self.listed(atoms) {
            let terms = self.screen(tests, listed);
            let current: Vec<_> = terms.iter().copied().filter(|term| !self.resting.contains(term)).collect();
            let rank = if current.is_empty() || current == terms {
                NATURAL
            } else {
                offers.extend(self.constants(current, formula, atoms, backs, NATURAL));
                MAKESHIFT
            };
            offers.extend(self.constants(terms, formula, atoms, backs, rank));
            return offers;
        }
        let (kinds, textual) = self.kinds(tests);
        let onward = atoms.iter().filter_map(|&id| match self.logic[id] {
            Formula::Onward(rest) => Some(rest),
            _ => None,
        });
        let onward: Vec<_> = onward.collect();
        let mut wanted = self.wants_edges(atoms).then_some(formula);
        if wanted.is_none() && !onward.is_empty() {
            wanted = Some(self.logic.and(onward.iter().copied().chain([formula])));
        }
        let Suggestion { classes, literals, prefers_iri } = match wanted {
            None if backs[0].inverse => self.suggestion(backs[0].predicate, tests),
            _ => Suggestion::default(),
        };
        let mut entities: Vec<_> =
            classes.into_iter().map(|class| self.logic.and([formula, class])).collect();
        entities.extend(wanted.filter(|_| kinds.has(Kinds::IRI)));
        offers.extend(entities.iter().filter_map(|&formula| self.entities(formula, atoms, backs, NATURAL)));

        let Some(without_edges) = self.without_edges(atoms, backs) else { return offers };
        let rank = if entities.is_empty() && literals.is_empty() { NATURAL } else { MAKESHIFT };
        let may_be_iri = kinds.has(Kinds::IRI) && !without_edges.is_key;
        // A path is not meant to end early at a literal.
        let prefers_iri = (prefers_iri && may_be_iri) || !onward.is_empty();
        let plain = kinds.has(Kinds::LITERAL).then_some((tests, rank + u32::from(prefers_iri)));
        for (tests, rank) in literals.into_iter().map(|tests| (tests, NATURAL)).chain(plain) {
            let source = Source::Literals { tests, is_key: without_edges.is_key };
            offers.push(Offer { source, rank, demands: without_edges.demands.clone() });
        }
        if may_be_iri {
            let rank = rank + u32::from(kinds.has(Kinds::LITERAL) && !prefers_iri);
            offers.push(Offer { source: Source::Iris(textual), rank, demands: without_edges.demands });
        }
        offers
    }

    fn entities(
        &mut self,
        formula: FormulaId,
        atoms: &[FormulaId],
        backs: &[Role],
        rank: u32,
    ) -> Option<Offer> {
        let (acceptance, demands) = self.acceptance(atoms, backs)?;
        let shareable = self.logic.kind(Kinds::IRI);
        Some(Offer {
            source: Source::Entities(self.logic.and([formula, acceptance, shareable])),
            rank,
            demands,
        })
    }

    /// What a node of another template has to put up with if it is to be linked to, and what it asks in return.
    fn acceptance(
        &mut self,
        atoms: &[FormulaId],
        backs: &[Role],
    ) -> Option<(FormulaId, Vec<(Role, FormulaId)>)> {
        if atoms.iter().any(|&id| self.logic[id] == Formula::Local) {
            return None;
        }
        let (mut parts, mut demands) = (Vec::new(), Vec::new());
        for &back in backs {
            if self.logic.is_watched(back) {
                let asked: Vec<_> = atoms.iter().map(|&id| self.logic.asks_of_incoming(id, back)).collect();
                let asked = Some(self.logic.and(asked)).filter(|&asked| asked != FormulaId::FALSE)?;
                parts.push(self.logic.formula(Formula::AcceptsLinks(back, asked)));
                demands.push((back, asked));
            }
        }
        Some((self.logic.and(parts), demands))
    }

    fn constants(
        &mut self,
        terms: Vec<TermId>,
        formula: FormulaId,
        atoms: &[FormulaId],
        backs: &[Role],
        rank: u32,
    ) -> Option<Offer> {
        let without_edges = self.without_edges(atoms, backs).filter(|without_edges| !without_edges.is_key);
        let acceptance = self.acceptance(atoms, backs);
        let is_trivial = |&id: &FormulaId| {
            use Formula::{OnePerLanguage, Onward, Optional, Prefer, Shallow, Test};
            matches!(
                self.logic[id],
                Test(..) | Onward(_) | Optional { .. } | Prefer(..) | Shallow | OnePerLanguage
            )
        };
        let is_trivial = atoms.iter().all(is_trivial);
        let needs = acceptance.as_ref().map(|&(acceptance, _)| {
            (!is_trivial || acceptance != FormulaId::TRUE).then(|| self.logic.and([formula, acceptance]))
        });
        let (mut constants, mut demands) = (Vec::new(), Vec::new());
        for term in terms {
            let (needs, asked) =
                match (self.logic.terms.literal(term), &without_edges, needs.zip(acceptance.as_ref())) {
                    (Some(_), Some(without_edges), _) => (None, &without_edges.demands),
                    (None, _, Some((needs, (_, asked)))) => (needs, asked),
                    _ => continue,
                };
            constants.push(Constant { term, needs });
            demands.extend(asked);
        }
        let source = Source::Constants { constants: constants[..].into(), supplied: rank == SUPPLIED };
        (!constants.is_empty()).then(|| Offer { source, rank, demands: sorted(demands) })
    }
}
