//! Finds the most plausible way to write values of a space.
//!
//! It tries datatypes in order of preference. For each it tries a scale or a phrase that lies wholly in
//! the space, then strings spelt by the patterns, and where neither is sure, candidates tested one by one.

use oxrdf::Literal;
use shards::{Permutation, Rng};

use super::axis::Axis;
use super::datatype::{Datatype, Families, Family};
use super::form::{Form, LiteralType, Table};
use super::guess::guesses;
use super::probe::{Boundaries, Probe};
use super::scale::AxisSearch;
use super::space::{Rule, Space};
use super::syntax::allows_rare_spellings;
use super::topic::{self, Topic};
use super::value::Point;
use crate::common::iri::{owl, xsd};

/// With fewer values than this, the search goes on in the hope of more. Chosen by hand: fewer look like an
/// enumeration.
pub(super) const FEW: u64 = 16;
/// How many values are tested and kept: by default, and at most.
const TESTED: (u64, u64) = (1024, 1 << 18);

/// Tried last, when nothing that the space names will do.
const FALLBACKS: [&str; 9] = [
    xsd!("string"),
    xsd!("integer"),
    xsd!("decimal"),
    xsd!("double"),
    xsd!("dateTime"),
    xsd!("boolean"),
    xsd!("anyURI"),
    xsd!("float"),
    xsd!("date"),
];

pub(super) struct Search<'a> {
    space: &'a Space,
    pub marks: Boundaries<'a>,
    pub topic: Topic,
    pub at_least: u64,
}

impl<'a> Search<'a> {
    pub fn new(space: &'a Space, topic: Topic, at_least: u64) -> Self {
        Self { space, marks: Boundaries::of(space), topic, at_least: at_least.max(1) }
    }

    /// Forms that share no value.
    pub fn run(&self) -> Vec<(Form, LiteralType)> {
        let mut found: Vec<(Form, LiteralType)> = Vec::new();
        let mut targets = self.targets().into_iter();
        while let Some(target) = targets.next() {
            let Some(form) = self.form(&target) else { continue };
            if form.size() >= self.at_least {
                let is_named = |other: &LiteralType| self.marks.languages.contains(&other.language.as_str());
                let others = targets.filter(|other| is_named(&target) && is_named(other));
                let others: Vec<_> = others.filter_map(|other| Some((self.form(&other)?, other))).collect();
                return [(form, target)].into_iter().chain(others).collect();
            }
            match found.iter_mut().find(|(_, other)| may_overlap(&target, other)) {
                Some(rival) if rival.0.size() < form.size() => *rival = (form, target),
                Some(_) => {}
                None => found.push((form, target)),
            }
        }
        let listed = self.marks.listed.iter().map(|(literal, _)| literal);
        let is_new = |literal: &&Literal| {
            !found.iter().any(|(_, other)| may_overlap(&LiteralType::of(literal), other))
        };
        let table = self.table(listed.filter(is_new).cloned(), usize::MAX);
        found.extend(table.map(|table| (table, LiteralType::typed(xsd!("string")))));
        found
    }

    pub fn targets(&self) -> Vec<LiteralType> {
        if self.space.is_listed() {
            return Vec::new();
        }
        let mut named = Vec::new();
        for (rule, _) in self.space.rules().into_iter().filter(|(_, positive)| *positive) {
            named.extend(match rule {
                Rule::Language { tag, .. } => {
                    Literal::new_language_tagged_literal("", tag).ok().map(|l| LiteralType::of(&l))
                }
                Rule::Typed(iri) | Rule::Families(Some(iri))
                    if Datatype::of(iri).syntax == Family::Tagged =>
                {
                    None
                }
                Rule::Families(Some(iri)) if iri == owl!("real") || iri == owl!("rational") => {
                    Some(LiteralType::typed(xsd!("decimal")))
                }
                Rule::Typed(iri) | Rule::Families(Some(iri)) => Some(LiteralType::typed(iri)),
                _ => None,
            });
        }
        // The narrowest datatype is the one that was meant: an xsd:decimal that is an xsd:int is written as the latter.
        let some = self.space.0.some;
        named.sort_by_key(|target| {
            (!Datatype::of(&target.datatype).families.within(some), target.datatype != self.topic.datatype)
        });
        let bounds = self.marks.bounds.iter().filter_map(|bound| bound.stated_as.as_deref());
        // A name that may not be a plain string is still better as text than as a number.
        let is_wording = self.topic.datatype == xsd!("string") && self.topic.text != topic::ANYTHING.text;
        let guessed = [LiteralType::typed(self.topic.datatype)]
            .into_iter()
            .chain(bounds.map(LiteralType::typed))
            .chain(is_wording.then(|| LiteralType::tagged("en")))
            .chain(FALLBACKS.map(LiteralType::typed));
        let languages = ["en", "de", "fr", "es", "it", "nl", "pt", "pl"].map(LiteralType::tagged);
        let mut targets = Vec::new();
        for target in named.into_iter().chain(guessed).chain(languages) {
            if !(Datatype::of(&target.datatype).families & some).is_empty() && !targets.contains(&target) {
                targets.push(target);
            }
        }
        targets
    }

    fn form(&self, target: &LiteralType) -> Option<Form> {
        let syntax = Datatype::of(&target.datatype).syntax;
        if self.holds(target, Probe::family(syntax, "")) == Some(false)
            && !self.marks.listed.iter().any(|(literal, _)| LiteralType::of(literal) == *target)
        {
            return None;
        }
        let is_zoned = self.marks.bounds.iter().find_map(|bound| match bound.value.point {
            Point::Moment(moment) => Some(moment.zoned),
            _ => None,
        });
        let axes = Axis::all(syntax, &self.topic, is_zoned.unwrap_or(syntax != Family::Time));
        if axes.is_empty() { self.text(target, syntax) } else { self.ordered(target, syntax, &axes) }
    }

    /// The first form with enough values, or else the largest.
    pub fn best(&self, forms: impl Iterator<Item = Form>) -> Option<Form> {
        let mut best: Option<Form> = None;
        for form in forms {
            if form.size() >= self.at_least.max(FEW) {
                return Some(form);
            }
            best = best.filter(|best| best.size() >= form.size()).or(Some(form));
        }
        best
    }

    fn ordered(&self, target: &LiteralType, syntax: Family, axes: &[Axis]) -> Option<Form> {
        let scale = |axis, at_least, hopeful| {
            let search =
                AxisSearch { space: self.space, marks: &self.marks, axis, datatype: &target.datatype };
            search.scale(&self.topic, at_least, hopeful).map(Form::Scale)
        };
        let sure = axes.iter().filter_map(|&axis| scale(axis, self.at_least, false));
        let is_about_spelling = |(rule, _): &(&Rule, bool)| {
            matches!(rule, Rule::Pattern(_) | Rule::Length(..) | Rule::Digits { .. })
        };
        let unsure = if self.space.rules().iter().any(is_about_spelling) { axes } else { &[] };
        let sizes = [self.at_least, self.at_least.saturating_mul(FEW).max(1 << 20)];
        let hopeful =
            sizes.into_iter().flat_map(|size| unsure.iter().filter_map(move |&axis| scale(axis, size, true)));
        let spelt = unsure.first().into_iter().flat_map(|_| self.spellings(target, syntax, true));
        let rare =
            allows_rare_spellings(syntax).then_some(target).into_iter().filter_map(|t| self.guessed(t));
        self.best(sure.chain(hopeful.chain(spelt).filter_map(|form| self.tested(&form, target))).chain(rare))
    }

    /// The answer to a probe, if it is the same for every family of the target's datatype.
    pub fn holds(&self, target: &LiteralType, probe: Probe) -> Option<bool> {
        let probe = Probe { datatype: &target.datatype, language: &target.language, ..probe };
        let families = Datatype::of(&target.datatype).families;
        let families = if families == Families::ALL { Family::Other.into() } else { families };
        let mut answers = families.iter().map(|family| self.space.holds(&Probe { family, ..probe }));
        let first = answers.next()?;
        if answers.all(|answer| answer == first) { first } else { None }
    }

    /// Those of a form's values that prove to be in the space.
    pub fn tested(&self, form: &Form, target: &LiteralType) -> Option<Form> {
        let (wanted, size, mut rng) = (self.wanted(), form.size(), Rng::new(0, 0));
        let order = Permutation::new(size, 0);
        let picked = (0..wanted.min(size)).map(|key| form.pick(key, None, &mut rng));
        let indexes = picked.chain((0..size.min(4 * wanted)).map(|index| order.apply(index)));
        self.sifted(indexes.map(|index| form.literal(index, target)), size <= TESTED.0)
    }

    fn wanted(&self) -> u64 {
        self.at_least.clamp(TESTED.0, TESTED.1)
    }

    /// The members among candidates. Unless these `are_few`, it stops when nearly all fail.
    fn sifted(&self, candidates: impl Iterator<Item = Literal>, are_few: bool) -> Option<Form> {
        let mut members = 0;
        let literals = candidates.enumerate().map_while(|(tried, literal)| {
            let is_member = self.space.contains(&literal);
            members += usize::from(is_member);
            (are_few || tried < 256 * (members + 1)).then_some(is_member.then_some(literal))
        });
        Table::new(literals.flatten(), self.wanted() as usize, self.topic.text == topic::GENDER)
            .map(Form::Table)
    }

    /// The last resort, for patterns that are too much for an automaton or call for a rare spelling.
    pub fn guessed(&self, target: &LiteralType) -> Option<Form> {
        self.marks.patterns.iter().filter(|(_, positive)| *positive).find_map(|(pattern, _)| {
            let texts = guesses(pattern).take(4 * self.wanted() as usize);
            self.sifted(texts.map(|text| target.literal(&text)), false)
        })
    }

    pub fn table(&self, literals: impl Iterator<Item = Literal>, most: usize) -> Option<Form> {
        let members = literals.filter(|literal| self.space.contains(literal));
        Table::new(members, most, self.topic.text == topic::GENDER).map(Form::Table)
    }
}

fn may_overlap(one: &LiteralType, other: &LiteralType) -> bool {
    let shared = Datatype::of(&one.datatype).families & Datatype::of(&other.datatype).families;
    let differ = one.language != other.language || (shared.has(Family::Other) && one != other);
    !shared.is_empty() && !differ
}
