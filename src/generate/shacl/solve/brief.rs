//! The leaves that a recipe's rules give the root of a template.
//!
//! Such a leaf is there before the search starts, and no other value of its role may join it. The search thus
//! proves that the numbers are allowed, and gathers what the shapes ask of the values. Where the recipe draws
//! those itself, [`Asked`] is left for the planner to prove.

use super::leaf_values::{Choice, LeafValues};
use super::partial::{Dependencies, Leaf, Link, Tie, VertexId};
use super::search::{Attachment, Move, Solver};
use crate::common::sorted;
use crate::generate::shacl::logic::{Formula, FormulaId};
use crate::generate::shacl::model::{Bound, Kinds, Role, TermId, Test};
use crate::generate::shacl::supply::{Constant, Offer, Source};
use crate::generate::values::Space;

/// What a recipe says of the members of one population.
#[derive(Clone, Debug, Default)]
pub(in crate::generate::shacl) struct Brief {
    pub rules: Vec<Rule>,
    /// The properties that have no values but those of the rules.
    pub settled: Vec<TermId>,
}

#[derive(Clone, Debug)]
pub(in crate::generate::shacl) struct Rule {
    pub binding: usize,
    /// It is inverse for the links that arrive, which their subjects write.
    pub role: Role,
    /// Other properties that get the same values.
    pub copies: Vec<TermId>,
    /// The fewest and the most values.
    pub least: u32,
    pub most: u32,
    pub mean: f64,
    pub objects: RuleObjects,
}

#[derive(Clone, Debug)]
pub(in crate::generate::shacl) enum RuleObjects {
    /// The rule says how many, and the values are found as for any leaf.
    Guessed,
    /// With the least and the greatest, once they are known and needed.
    Literals(Option<[TermId; 2]>),
    ListedIris(Vec<TermId>),
    PatternedIris,
    /// The members of some populations, each with its classes.
    Members(Vec<(usize, Vec<TermId>)>),
}

/// What the shapes ask of the values that a recipe draws.
#[derive(Clone, Debug)]
pub(in crate::generate::shacl) enum Asked {
    Nothing,
    Literals {
        space: Space,
        is_key: bool,
    },
    /// Their text must pass one of these conjunctions of tests.
    Iris(Vec<FormulaId>),
    /// Each must meet this formula.
    Members(FormulaId),
}

/// A rule in its slot.
#[derive(Clone, Debug)]
pub(in crate::generate::shacl) struct Ruled {
    pub rule: Rule,
    pub asked: Asked,
    /// How its values must stand to those of other slots, by their places.
    pub ties: Vec<(Tie, usize)>,
}

impl Rule {
    pub fn is_drawn(&self) -> bool {
        !matches!(self.objects, RuleObjects::Guessed)
    }
}

impl Solver<'_, '_> {
    /// Gives the root, which is the only vertex so far, a leaf for each rule.
    pub(super) fn attach_rules(&mut self) {
        for rule in self.brief.clone().rules.iter() {
            let value = match &rule.objects {
                RuleObjects::Guessed => FormulaId::TRUE,
                RuleObjects::Literals(_) => self.supply.logic.kind(Kinds::LITERAL),
                RuleObjects::ListedIris(listed) => self.supply.logic.test(Test::In(listed.clone()), true),
                RuleObjects::PatternedIris | RuleObjects::Members(_) => self.supply.logic.kind(Kinds::IRI),
            };
            let (from, leaf) = (VertexId::ROOT, VertexId::from(self.partial.ids().count()));
            let to = Attachment::Leaf(Leaf { count: rule.most, optional: rule.least == 0 });
            self.apply(Move::Attach { from, role: rule.role, to, value }, 0);
            for &copy in &rule.copies {
                self.apply(
                    Move::Attach { from, role: Role::forward(copy), to: Attachment::Existing(leaf), value },
                    0,
                );
            }
        }
    }

    pub(super) fn rule(&self, vertex: VertexId) -> Option<&Rule> {
        self.brief.rules.get(vertex.index().checked_sub(1)?)
    }

    pub(super) fn is_drawn(&self, vertex: VertexId) -> bool {
        self.rule(vertex).is_some_and(Rule::is_drawn)
    }

    pub(super) fn is_settled(&self, vertex: VertexId, role: Role) -> bool {
        vertex == VertexId::ROOT && !role.inverse && self.brief.settled.contains(&role.predicate)
    }

    /// Whether an edge is one that a rule has brought.
    pub(super) fn is_of_rule(&self, link: Link) -> bool {
        let is_own = |rule: &Rule| rule.role == link.role || rule.copies.contains(&link.role.predicate);
        link.from == VertexId::ROOT && self.rule(link.to).is_some_and(is_own)
    }

    /// Keeps a guessed value on its side of all that a rule can draw.
    pub(super) fn bound_by_rules(
        &mut self,
        [one, other]: [VertexId; 2],
        strictly: bool,
        depends_on: Dependencies,
    ) {
        let bounds = match strictly {
            true => [Bound::MaxExclusive, Bound::MinExclusive],
            false => [Bound::MaxInclusive, Bound::MinInclusive],
        };
        for (end, guessed, ruled) in [(0, one, other), (1, other, one)] {
            if let Some(&Rule { objects: RuleObjects::Literals(Some(ends)), .. }) = self.rule(ruled)
                && !self.is_drawn(guessed)
            {
                let beyond = self.supply.logic.test(Test::Bound(bounds[end], ends[end]), true);
                self.assert(guessed, beyond, depends_on);
            }
        }
    }

    /// The values of a leaf that the recipe draws. None if the shapes allow no such values.
    pub(super) fn drawn_values(&mut self, leaf: VertexId) -> Option<(LeafValues, Asked)> {
        let rule = self.rule(leaf)?.clone();
        let (choice, asked) = match &rule.objects {
            RuleObjects::Guessed => return None,
            RuleObjects::Members(populations) => {
                (Choice::Drawn, self.asked_of_members(leaf, &rule, populations)?)
            }
            RuleObjects::Literals(_) => (Choice::Drawn, self.asked_of_literals(leaf, &rule)?),
            RuleObjects::PatternedIris => {
                let tests = self.usable_offers(leaf).into_iter().filter_map(|offer| match offer.source {
                    Source::Iris(tests) => Some(tests),
                    _ => None,
                });
                (Choice::Drawn, Asked::Iris(Some(sorted(tests)).filter(|tests| !tests.is_empty())?))
            }
            RuleObjects::ListedIris(listed) => {
                let mut constants: Vec<Constant> =
                    self.usable_offers(leaf).iter().flat_map(Offer::constants).copied().collect();
                constants.sort_by_key(|constant| constant.term);
                constants.dedup_by_key(|constant| constant.term);
                (constants.len() == listed.len()).then(|| (Choice::List(constants.into()), Asked::Nothing))?
            }
        };
        let (least, most, (rivals, after)) = (rule.most, rule.most, Default::default());
        Some((LeafValues { leaf, choices: vec![choice], least, most, rivals, reserve: 0, after }, asked))
    }

    fn asked_of_literals(&mut self, leaf: VertexId, rule: &Rule) -> Option<Asked> {
        let mut offers = self.usable_offers(leaf);
        offers.retain(|offer| matches!(offer.source, Source::Literals { .. } | Source::Constants { .. }));
        let best = offers.iter().map(|offer| offer.rank).min()?;
        offers.retain(|offer| !self.supply.guesses || offer.rank == best);
        let (mut space, mut is_key) = (Space::any().not(), false);
        for offer in offers {
            let listed = offer.constants().iter().filter_map(|it| self.supply.logic.terms.literal(it.term));
            let mut own = Space::one_of_terms(&listed.cloned().collect::<Vec<_>>());
            if let Source::Literals { tests, is_key: needs_key } = offer.source {
                (own, is_key) = (self.supply.space(tests), is_key || needs_key);
            }
            space = space.or(&own);
        }
        let spread = self.supply.logic.find(&Formula::OnePerLanguage);
        if rule.most > 1 && spread.is_some_and(|spread| self.partial.knows(leaf, spread)) {
            let untagged = self.supply.logic.test(Test::Languages(vec!["*".to_owned()]), false);
            space = space.and(&self.supply.space(untagged));
        }
        (!space.is_empty()).then_some(Asked::Literals { space, is_key })
    }

    fn asked_of_members(
        &mut self,
        leaf: VertexId,
        rule: &Rule,
        populations: &[(usize, Vec<TermId>)],
    ) -> Option<Asked> {
        let logic = &mut self.supply.logic;
        // The far end has a leaf for the rule's own links, but knows of no others.
        let is_unseen = |link: &Link| !rule.role.inverse && !logic.is_watched(link.role);
        self.partial[leaf].links[1..].iter().all(is_unseen).then_some(())?;
        let mut label = self.partial.label(leaf);
        label.retain(|&id| {
            !matches!(
                logic[id],
                Formula::Prefer(..) | Formula::Onward(_) | Formula::Shallow | Formula::OnePerLanguage
            )
        });
        let label = logic.and(label);
        populations
            .iter()
            .all(|(_, classes)| self.supply.may_be_member(label, classes))
            .then_some(Asked::Members(label))
    }
}
