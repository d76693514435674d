//! Finds the values of leaves. Leaves that are tied get an order of drawing in which none runs out of values.

use oxrdf::Literal;
use rustc_hash::FxHashSet;

use super::leaf_values::{Choice, LeafValues, LowerBound, Rival};
use super::partial::{Tie, VertexId};
use super::search::Solver;
use crate::common::sorted;
use crate::generate::shacl::logic::{Formula, FormulaId};
use crate::generate::shacl::model::{TermId, Test};
use crate::generate::shacl::supply::{Constant, Offer, OrderedProperty, Source};
use crate::generate::values::Value;

/// The most values of one entity that are put in one order.
const MAX_ORDERED: u32 = 1024;
/// The languages that are used where any will do.
const LANGUAGES: [&str; 24] = [
    "en", "de", "fr", "es", "it", "nl", "pt", "pl", "sv", "da", "fi", "cs", "hu", "ro", "el", "bg", "hr",
    "sk", "sl", "et", "lv", "lt", "ga", "mt",
];
/// Regions tell apart more values than there are languages allowed.
const REGIONS: [&str; 8] = ["us", "gb", "ca", "ch", "be", "at", "au", "in"];

impl Solver<'_, '_> {
    /// The sets of values of a group of tied leaves in the order of drawing, or else the leaves that are in the way.
    ///
    /// Unless `in_full`, they may have fewer values than a graph should.
    pub(super) fn leaf_values(
        &mut self,
        group: &[VertexId],
        in_full: bool,
    ) -> Result<Vec<LeafValues>, Vec<VertexId>> {
        let (ordered, free): (Vec<_>, Vec<_>) = group.iter().partition(|&&leaf| self.is_ordered(leaf));
        let mut all_values = Vec::new();
        if !ordered.is_empty() {
            all_values = [(true, false), (true, true), (false, false), (false, true)]
                .into_iter()
                .find_map(|(is_choosy, flip)| self.ordered_values(&ordered, is_choosy, flip, in_full))
                .ok_or(ordered)?;
        }
        let mut free: Vec<_> = free.into_iter().map(|leaf| (leaf, self.usable_offers(leaf))).collect();
        // Those with the fewest values draw first.
        free.sort_by_key(|(_, offers)| {
            let size = |offer: &Offer| match &offer.source {
                Source::Literals { is_key: true, .. } => 0,
                Source::Constants { constants, .. } => constants.len() as u64,
                Source::Literals { tests, .. } => self.supply.space(*tests).count().unwrap_or(u64::MAX),
                _ => u64::MAX,
            };
            offers.iter().filter(|_| group.len() > 1).map(size).max()
        });
        for (leaf, offers) in free {
            let tied = self.partial[leaf].ties.iter().map(|&(other, _)| other);
            let culprits: Vec<_> = [leaf].into_iter().chain(tied).collect();
            let alone =
                |solver: &mut Self| solver.values(leaf, &offers, &[]).map(|_| culprits).unwrap_or(vec![leaf]);
            all_values.push(self.values(leaf, &offers, &all_values).ok_or_else(|| alone(self))?);
        }
        Ok(all_values)
    }

    /// Leaves that must differ and are in an order anyway are put in an order between them too.
    ///
    /// If `is_choosy`, each takes only its best offers.
    fn ordered_values(
        &mut self,
        leaves: &[VertexId],
        is_choosy: bool,
        flip: bool,
        in_full: bool,
    ) -> Option<Vec<LeafValues>> {
        if self.total(leaves) > MAX_ORDERED {
            self.met_limit = true;
            return None;
        }
        let mut waiting: Vec<_> = leaves.to_vec();
        if flip {
            waiting.reverse();
        }
        let (mut placed, mut properties) = (Vec::new(), Vec::new());
        while !waiting.is_empty() {
            let is_ready = |leaf: &VertexId| {
                let mut ties = self.partial[*leaf].ties.iter();
                ties.all(|(other, tie)| {
                    !matches!(tie, Tie::After { .. })
                        || other == leaf
                        || placed.contains(other)
                        || self.is_drawn(*other)
                })
            };
            let leaf = waiting.remove(waiting.iter().position(is_ready)?);
            let after = sorted(self.partial[leaf].ties.iter().filter_map(|(other, tie)| {
                let earlier = placed.iter().position(|placed| placed == other)?;
                (*tie != Tie::DiffersInLanguage).then_some((earlier, *tie != Tie::After { strictly: false }))
            }));
            let mut offers = self.usable_offers(leaf);
            if offers.iter().any(|offer| matches!(offer.source, Source::Constants { supplied: true, .. })) {
                offers.retain(|offer| matches!(offer.source, Source::Constants { supplied: true, .. }));
            }
            let is_literal = |offer: &&Offer| !matches!(offer.source, Source::Entities(_) | Source::Iris(_));
            let best = offers.iter().filter(is_literal).map(|offer| offer.rank).min();
            offers.retain(|offer| !is_choosy || Some(offer.rank) == best);
            let spaces = offers.iter().filter_map(|offer| match offer.source {
                Source::Literals { tests, is_key: false } => Some(self.narrow(leaf, tests, 1)?.0),
                _ => None,
            });
            let spaces = sorted(spaces);
            let constants = sorted(offers.iter().flat_map(Offer::constants).map(|constant| constant.term));
            let (count, purpose) = (self.partial.count(leaf), self.purpose(leaf));
            properties.push(OrderedProperty { count, purpose, constants, spaces, after });
            placed.push(leaf);
        }
        let ranked = self.supply.order(&properties, in_full)?;
        let all_values =
            properties.into_iter().zip(ranked).enumerate().map(|(index, (property, ranked))| LeafValues {
                leaf: placed[index],
                choices: vec![Choice::Ranked(ranked)],
                least: property.count,
                most: property.count,
                rivals: Vec::new(),
                reserve: 0,
                after: property
                    .after
                    .iter()
                    .map(|&(earlier, strictly)| LowerBound { back: index - earlier, is_strict: strictly })
                    .collect(),
            });
        Some(all_values.collect())
    }

    fn values(&mut self, leaf: VertexId, offers: &[Offer], earlier: &[LeafValues]) -> Option<LeafValues> {
        let least = self.partial.count(leaf);
        let rivals = sorted(self.partial[leaf].ties.iter().filter_map(|(other, tie)| {
            let place = earlier.iter().position(|values| values.leaf == *other)?;
            Some(Rival { back: earlier.len() - place, in_language: *tie == Tie::DiffersInLanguage })
        }));
        let mut others: Vec<_> =
            rivals.iter().map(|rival| (&earlier[earlier.len() - rival.back], rival.in_language)).collect();
        // A rival in language is a rival in value too, and takes its share only once.
        others.reverse();
        others.dedup_by_key(|(values, _)| values.leaf);
        let wanted = u64::from(least) + others.iter().map(|(rival, _)| u64::from(rival.least)).sum::<u64>();
        for rank in sorted(offers.iter().map(|offer| offer.rank)) {
            let level: Vec<_> = offers.iter().filter(|offer| offer.rank == rank).collect();
            for candidates in self.choices(leaf, &level, wanted) {
                let (mut choices, mut most, mut reserve) = (Vec::new(), u64::from(u32::MAX), 0);
                for choice in candidates {
                    let taken: u64 =
                        others.iter().map(|&(rival, lingual)| self.overlap(&choice, rival, lingual)).sum();
                    let room = match &choice {
                        Choice::Key(..) if taken > 0 => 0,
                        Choice::Key(..) => least.into(),
                        Choice::Iris(tests) if *tests != FormulaId::TRUE => {
                            if self.supply.has_iris(*tests, wanted) { least.into() } else { 0 }
                        }
                        _ => choice.size().map_or(u64::MAX, |size| size.saturating_sub(taken)),
                    };
                    if room >= least.into() {
                        (most, reserve) = (most.min(room), reserve.max(taken as u32));
                        choices.push(choice);
                    }
                }
                if !choices.is_empty() {
                    let rivals = if reserve == 0 { Vec::new() } else { rivals };
                    return Some(LeafValues {
                        leaf,
                        choices,
                        least,
                        most: most as u32,
                        rivals,
                        reserve,
                        after: Vec::new(),
                    });
                }
            }
        }
        None
    }

    /// The choices that offers of one rank give: first the natural ones, then those for when they are too few.
    fn choices(&mut self, leaf: VertexId, offers: &[&Offer], wanted: u64) -> [Vec<Choice>; 3] {
        let spread =
            self.supply.logic.find(&Formula::OnePerLanguage).is_some_and(|id| self.partial.knows(leaf, id));
        let purpose = self.purpose(leaf);
        let (mut natural, mut plain, mut scraped) = (Vec::new(), Vec::new(), Vec::<Constant>::new());
        for offer in offers {
            match offer.source {
                Source::Constants { ref constants, .. } => {
                    scraped.extend(constants.iter());
                    natural.push(self.list(constants.to_vec(), spread));
                }
                Source::Entities(formula) => natural.push(Choice::Pool(formula)),
                Source::Iris(tests) => natural.push(Choice::Iris(tests)),
                Source::Literals { mut tests, is_key } => {
                    if spread {
                        natural.extend((!is_key).then(|| self.languages(leaf, tests, wanted)));
                        let untagged = self.supply.logic.test(Test::Languages(vec!["*".to_owned()]), false);
                        tests = self.supply.logic.and([tests, untagged]);
                    }
                    let Some((tests, is_disputed)) = self.narrow(leaf, tests, wanted) else { continue };
                    let Some(sampler) = self.supply.sampler(tests, purpose, wanted) else { continue };
                    let choice = match self.keyed_predicates(leaf)[..] {
                        [] if is_key => Choice::Key(tests, purpose.property),
                        [predicate] => Choice::Key(tests, predicate),
                        [] => Choice::Literals(sampler.clone(), tests),
                        _ => continue,
                    };
                    if !is_key && sampler.size() < wanted {
                        let terms = (0..sampler.size())
                            .map(|i| self.supply.logic.terms.number(sampler.literal(i).into()));
                        scraped.extend(terms.map(|term| Constant { term, needs: None }));
                    }
                    if spread || is_disputed { plain.push(choice) } else { natural.push(choice) }
                }
            }
        }
        [natural, plain, vec![self.list(scraped, spread)]]
    }

    /// The tests to draw literals by, and whether validators disagree on those. Only what must be is disputed.
    fn narrow(&mut self, leaf: VertexId, tests: FormulaId, wanted: u64) -> Option<(FormulaId, bool)> {
        match self.supply.portable(tests, self.purpose(leaf), wanted) {
            Some(narrowed) => Some((narrowed, false)),
            None if leaf.index() < self.first_spare => Some((tests, true)),
            None => {
                self.met_dispute = true;
                None
            }
        }
    }

    fn list(&self, mut constants: Vec<Constant>, spread: bool) -> Choice {
        let (mut values, mut languages) = (FxHashSet::default(), FxHashSet::default());
        constants.retain(|constant| {
            let language = self.language(constant.term).filter(|_| spread);
            values.insert(self.value(constant.term))
                && language.is_none_or(|language| languages.insert(language))
        });
        Choice::List(constants.into())
    }

    /// Stores merge the spellings of one value, such as `1.5` and `1.50`, so those count as one term.
    fn value(&self, term: TermId) -> Result<Value, TermId> {
        self.supply.logic.terms.literal(term).map(Value::of).ok_or(term)
    }

    fn language(&self, term: TermId) -> Option<&str> {
        self.supply.logic.terms.literal(term).and_then(Literal::language)
    }

    fn languages(&mut self, leaf: VertexId, tests: FormulaId, wanted: u64) -> Choice {
        let logic = &self.supply.logic;
        let mut tags: Vec<String> = Vec::new();
        for &id in logic.conjuncts(&tests) {
            match &logic[id] {
                Formula::Test(Test::Languages(ranges), true) => {
                    tags.extend(ranges.iter().filter(|r| *r != "*").cloned())
                }
                Formula::Language(tag) => tags.push(tag.clone()),
                _ => {}
            }
        }
        let (tags, named) = (sorted(tags), tests);
        let regional = tags.iter().flat_map(|tag| REGIONS.map(|region| format!("{tag}-{region}")));
        let all: Vec<String> =
            tags.iter().cloned().chain(LANGUAGES.map(str::to_owned)).chain(regional).collect();
        let enough = if tags.is_empty() { wanted.max(4) } else { wanted } as usize;
        let (mut samplers, mut seen) = (Vec::new(), FxHashSet::default());
        for (index, tag) in all.into_iter().enumerate().filter(|(_, tag)| seen.insert(tag.clone())) {
            if index < tags.len() || samplers.len() < enough {
                let tagged = self.supply.logic.formula(Formula::Language(tag));
                let tests = self.supply.logic.and([named, tagged]);
                samplers.extend(self.supply.sampler(tests, self.purpose(leaf), 1));
            }
        }
        Choice::Languages(samplers)
    }

    /// The most values of `choice` that one copy's values of `rival` can rule out.
    fn overlap(&self, choice: &Choice, rival: &LeafValues, lingual: bool) -> u64 {
        let terms = &self.supply.logic.terms;
        let each = rival.choices.iter().map(|other| match (choice, other) {
            (Choice::Pool(_), Choice::Pool(_)) | (Choice::Iris(_), Choice::Iris(_)) => usize::MAX,
            (Choice::Pool(_) | Choice::Iris(_), _) | (_, Choice::Pool(_) | Choice::Iris(_)) => 0,
            (Choice::Key(_, one), Choice::Key(_, other)) if one == other => 0,
            (Choice::List(constants), Choice::List(others)) => {
                let taken: FxHashSet<_> = others.iter().map(|other| self.value(other.term)).collect();
                let spoken: FxHashSet<_> =
                    others.iter().filter_map(|other| self.language(other.term)).filter(|_| lingual).collect();
                let is_lost = |term| {
                    taken.contains(&self.value(term))
                        || self.language(term).is_some_and(|l| spoken.contains(l))
                };
                constants.iter().filter(|constant| is_lost(constant.term)).count()
            }
            (Choice::List(constants), Choice::Literals(_, tests))
            | (Choice::Literals(_, tests), Choice::List(constants)) => {
                let space = self.supply.space(*tests);
                constants
                    .iter()
                    .filter_map(|c| terms.literal(c.term))
                    .filter(|literal| space.contains(literal) || space.may_respell(literal))
                    .count()
            }
            _ => usize::MAX,
        });
        (each.max().unwrap_or(0) as u64).min(rival.least.into())
    }
}
