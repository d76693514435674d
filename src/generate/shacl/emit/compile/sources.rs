//! Turns each choice of a slot into the set of values that shards draw from.

use std::rc::Rc;
use std::sync::Arc;

use oxrdf::{Literal, Term};
use shards::{Permutation, Vocabulary};

use super::{Compiler, PoolInUse};
use crate::common::iri::local_name;
use crate::generate::shacl::catalogue::{PoolId, TemplateId};
use crate::generate::shacl::emit::links::{Links, Near, Pool, Way};
use crate::generate::shacl::emit::row::Row;
use crate::generate::shacl::emit::unique::Owner;
use crate::generate::shacl::emit::value_set::{Constant, Naming, ValueSet};
use crate::generate::shacl::logic::FormulaId;
use crate::generate::shacl::model::TermId;
use crate::generate::shacl::size::Quota;
use crate::generate::shacl::solve::Choice;
use crate::generate::shacl::supply::{Purpose, REFERENCES, Supply};
use crate::generate::values::{Sampler, Space, words};

/// The most constants in a list of genders.
const GENDERS: usize = 16;

impl Compiler<'_, '_> {
    pub(super) fn source(
        &mut self,
        id: TemplateId,
        place: usize,
        choice: &Choice,
        quota: Quota,
        choices: usize,
    ) -> ValueSet {
        let slot = &self.catalogue[id].slots[place];
        let property = slot.holders[0].1.predicate;
        match choice {
            Choice::List(constants) => self.list(constants.iter().map(|c| c.term).collect(), property),
            Choice::Drawn => unreachable!("a slot that a rule draws has no sources"),
            Choice::Literals(sampler, _) => ValueSet::Literals(sampler.clone()),
            Choice::Languages(samplers) => ValueSet::Languages(samplers.clone()),
            Choice::Ranked(ranked) => {
                let vocabulary = &mut self.supply.vocabulary;
                let list =
                    || ranked.iter().map(|(rank, value)| (*rank, literal(value, vocabulary))).collect();
                ValueSet::Ordered(self.orders.entry(Rc::as_ptr(ranked).cast()).or_insert_with(list).clone())
            }
            &Choice::Key(tests, _) => {
                let grant = self.unique.grant(Owner::CompiledSlot(id, place, tests));
                let scatter = Permutation::new(grant.sampler.size(), self.seed);
                ValueSet::Keys(grant, quota.least, scatter)
            }
            Choice::Iris(FormulaId::TRUE) => {
                let most = quota.least + quota.tiers().count() as u64 + u64::from(slot.values.reserve);
                if let Some(sampler) = self.addresses(property, 2 * most) {
                    return ValueSet::Addresses(sampler);
                }
                let name = local_name(self.supply.logic.name(property))
                    .replace(|c: char| !c.is_ascii_alphanumeric(), "");
                let start = format!("{}{REFERENCES}{name}/", self.supply.vocabulary.base());
                ValueSet::References(start.into(), self.sizes.entities.max(2 * most))
            }
            &Choice::Iris(tests) => ValueSet::Iris(self.unique.grant(Owner::CompiledSlot(id, place, tests))),
            &Choice::Pool(formula) => {
                let pool = self.catalogue.pool(formula);
                if !self.pools.contains_key(&pool) {
                    let built = self.pool(pool);
                    self.pools.insert(pool, built);
                }
                let (pool, members, covered) = self.pools.get_mut(&pool).expect("it was just put there");
                let (copies, len) = (self.sizes.copies(id), pool.row.len as f64);
                let own = members.binary_search(&id).ok();
                let way = if slot.habit.is_tree {
                    let goes_on = |member: usize| {
                        let slots = &self.catalogue[members[member]].slots;
                        slots.iter().any(|it| {
                            it.habit.is_tree && !it.optional && it.holders[0].1 == slot.holders[0].1
                        })
                    };
                    let top = (0..members.len()).min_by_key(|&member| (goes_on(member), Some(member) == own));
                    Way::Up { top: top.unwrap_or(0) }
                } else {
                    // At most half of the copies are spent on it.
                    let covering = if *covered < 1.0 { (copies as f64 / len / 2.0).min(1.0) } else { 0.0 };
                    *covered += covering * (quota.present as f64 / choices as f64) / len.max(copies as f64);
                    Way::Near(Near {
                        neighbourhoods: pool.neighbourhoods(self.sizes.entities),
                        covering: (covering * 256.0) as u64,
                        skew: self.skew.clone(),
                    })
                };
                ValueSet::Entities(Links { pool: pool.clone(), key: self.rng.bits(), copies, own, way })
            }
        }
    }

    /// IRIs for a property that is named for a page, a picture or a mailbox.
    fn addresses(&mut self, property: TermId, size: u64) -> Option<Sampler> {
        const WORDS: &str =
            "homepage website weblog page url mbox email image img depiction logo photo thumbnail";
        let words = words(self.supply.logic.name(property));
        words.last().filter(|last| WORDS.split(' ').any(|word| word == *last))?;
        // An address has no edges, so it must not be the name of an entity.
        let mut namings = self.namings.values().flatten();
        namings.all(|naming| !matches!(naming, Naming::Patterned(..))).then_some(())?;
        self.supply.address_sampler(property, size)
    }

    fn pool(&mut self, id: PoolId) -> PoolInUse {
        let mut live = self.catalogue.pools[id.index()].clone();
        live.retain(|&member| self.sizes.copies(member) > 0);
        let member = |&member: &TemplateId| {
            (
                self.namings[&member][self.catalogue.node_in_pool(id, member)].clone(),
                self.sizes.copies(member),
            )
        };
        let members: Vec<_> = live.iter().map(member).collect();
        let row = Row::new(&members.iter().map(|member| member.1).collect::<Vec<_>>());
        (Arc::new(Pool { row, members, key: self.rng.bits() }), live, 0.0)
    }

    fn list(&mut self, members: Vec<TermId>, property: TermId) -> ValueSet {
        let Supply { logic, vocabulary, .. } = &mut *self.supply;
        let terms = &logic.terms;
        let list = self.lists.entry(members.clone()).or_insert_with(|| {
            let constants = members.iter().map(|&member| match terms.term(member) {
                Term::Literal(value) => literal(value, vocabulary),
                _ => Constant::Iri(vocabulary.term(terms.text(member))),
            });
            constants.collect()
        });
        let (list, name) = (list.clone(), local_name(logic.name(property)).to_lowercase());
        if members.len() > GENDERS || !(name.contains("gender") || name.ends_with("sex")) {
            return ValueSet::List(list);
        }
        // A sampler knows which of the words goes with a person's name.
        let words: Vec<Literal> =
            members.iter().map(|&member| local_name(terms.text(member)).into()).collect();
        let purpose = Purpose { property, class: None };
        let guide = self
            .supply
            .sampler_of(&Space::one_of_terms(&words), purpose, words.len() as u64)
            .and_then(|sampler| {
                let indexes = (0..sampler.size())
                    .map(|i| Some(words.iter().position(|w| *w == sampler.literal(i))? as u64));
                Some((indexes.collect::<Option<_>>()?, sampler))
            });
        match guide {
            Some((indexes, sampler)) => ValueSet::Guided(list, sampler, indexes),
            None => ValueSet::List(list),
        }
    }
}

fn literal(value: &Literal, vocabulary: &mut Vocabulary) -> Constant {
    let tag = match value.language() {
        Some(language) => vocabulary.language(language),
        None => vocabulary.datatype(value.datatype().as_str()),
    };
    Constant::Literal(value.value().into(), tag)
}
