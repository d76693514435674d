//! Gives each value of a set a number, so that a generator picks a literal by picking a number, and gets
//! distinct literals from distinct numbers.

use std::ops::RangeInclusive;
use std::sync::Arc;

use oxrdf::Literal;
use shards::{Batch, Node, Rng, Tag, Vocabulary};

use super::form::{Form, LiteralType};
use super::kind;
use super::pair::End;
use super::phrase::{Personal, Phrase};
use super::search::Search;
use super::space::Space;
use super::topic::{self, Hint, Topic};
use crate::generate::skew::scale;

/// Some values of a space, numbered from 0. Distinct indexes give distinct values. Cloning is cheap.
#[derive(Clone, Debug)]
pub(crate) struct Sampler {
    /// They share no value. Nearly always there is one.
    branches: Arc<[Branch]>,
    size: u64,
    end: Option<End>,
}

#[derive(Debug)]
struct Branch {
    first: u64,
    form: Form,
    target: LiteralType,
    tag: Tag,
    /// The tag of each literal of a table.
    tags: Vec<Tag>,
}

impl Sampler {
    /// Plausible values of a space, or none if no value is found.
    pub fn new(space: &Space, hint: &Hint, vocabulary: &mut Vocabulary) -> Option<Self> {
        Self::with_size(space, hint, 1, vocabulary)
    }

    /// Gives up plausibility as far as needed to have `at_least` values. It has fewer if no more are found.
    pub fn with_size(space: &Space, hint: &Hint, at_least: u64, vocabulary: &mut Vocabulary) -> Option<Self> {
        let topic = Topic::of(hint);
        let search = |space: &Space| Search::new(space, topic, at_least).run();
        let is_enough = |forms: &Vec<(Form, LiteralType)>| {
            forms.iter().map(|(form, _)| form.size()).fold(0, u64::saturating_add) >= at_least.max(1)
        };
        let meant = space.as_meant().map(|meant| meant.undisputed().unwrap_or(meant));
        let narrower = meant.into_iter().chain(space.undisputed());
        let forms = narrower.map(|space| search(&space)).find(is_enough).unwrap_or_else(|| search(space));
        (!forms.is_empty()).then(|| Self { end: topic.end, ..Self::of(forms, vocabulary) })
    }

    /// Values of one of the [`KINDS`](super::KINDS). None if the space has fewer than `at_least` of them.
    pub fn of_kind(kind: &str, space: &Space, at_least: u64, vocabulary: &mut Vocabulary) -> Option<Self> {
        let topic = kind::topic_of(kind)?;
        let form = kind::of_kind(kind, topic, space.undisputed().as_ref().unwrap_or(space), at_least.max(1))?;
        Some(Self { end: topic.end, ..Self::of(vec![form], vocabulary) })
    }

    /// Sentences, of all the `lengths` in characters that the space allows, from 4 to 100,000.
    pub fn prose(lengths: RangeInclusive<u64>, space: &Space, vocabulary: &mut Vocabulary) -> Option<Self> {
        let form = kind::prose(lengths.into_inner(), space.undisputed().as_ref().unwrap_or(space))?;
        Some(Self::of(vec![form], vocabulary))
    }

    /// English values of `rdfs:label` for the entities of a class.
    pub fn label(class: Option<&str>, vocabulary: &mut Vocabulary) -> Self {
        let phrase = class.and_then(topic::name_of_instances).map(Phrase::of).unwrap_or_else(|| {
            let kind = class.and_then(|class| topic::words(class).pop());
            let kind =
                kind.filter(|word| (3..=16).contains(&word.len()) && word.chars().all(char::is_alphabetic));
            kind.into_iter()
                .fold(Phrase::of(topic::THING), |name, kind| name.followed_by(&format!(" {kind}")))
        });
        Self::of(vec![(Form::Phrase(phrase.own(true)), LiteralType::tagged("en"))], vocabulary)
    }

    fn of(forms: Vec<(Form, LiteralType)>, vocabulary: &mut Vocabulary) -> Self {
        let mut tag = |target: &LiteralType| match target.language.as_str() {
            "" => vocabulary.datatype(&target.datatype),
            language => vocabulary.language(language),
        };
        let (mut branches, mut size) = (Vec::new(), 0u64);
        for (form, target) in forms {
            let Some(end) = size.checked_add(form.size()) else { break };
            let tags = match &form {
                Form::Table(table) => {
                    table.literals.iter().map(|literal| tag(&LiteralType::of(literal))).collect()
                }
                _ => Vec::new(),
            };
            branches.push(Branch { first: size, tag: tag(&target), tags, form, target });
            size = end;
        }
        Self { branches: branches.into(), size, end: None }
    }

    /// The number of values.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The part of an index that spells a person's name, in texts such as e-mail addresses.
    pub(super) fn personal(&self) -> Option<Personal> {
        match &self.branches[..] {
            [Branch { form: Form::Phrase(phrase), .. }] => phrase.personal(),
            _ => None,
        }
    }

    /// An index, with the repetition of real data. Names, gender, starts and ends depend on `entity_key`, so
    /// that they agree: to give an entity several values, step on from the index rather than pick again.
    #[inline]
    pub fn pick(&self, entity_key: u64, rng: &mut Rng) -> u64 {
        let branch = match &self.branches[..] {
            [only] => only,
            // Values of different branches have no order, so both of a pair take the same.
            branches if self.end.is_some() => {
                &branches[scale(shards::hash(entity_key, 5), branches.len() as u64) as usize]
            }
            branches => &branches[rng.index(branches.len())],
        };
        branch.first + branch.form.pick(entity_key, self.end, rng)
    }

    /// The value at an index below [`size`](Self::size), with its text kept in `batch`.
    #[inline]
    pub fn node(&self, index: u64, batch: &mut Batch) -> Node {
        let (branch, index) = self.locate(index);
        let text = batch.text(|out| branch.form.write(index, out));
        Node::Literal(text, branch.tags.get(index as usize).copied().unwrap_or(branch.tag))
    }

    /// The same value as [`node`](Self::node), for planning.
    pub fn literal(&self, index: u64) -> Literal {
        let (branch, index) = self.locate(index);
        branch.form.literal(index, &branch.target)
    }

    #[inline]
    fn locate(&self, index: u64) -> (&Branch, u64) {
        debug_assert!(index < self.size);
        let branch = match &self.branches[..] {
            [only] => only,
            branches => &branches[branches.partition_point(|branch| branch.first <= index) - 1],
        };
        (branch, index - branch.first)
    }
}
