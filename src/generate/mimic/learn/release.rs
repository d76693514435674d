//! Numbers the classes, predicates and attributes of each release alike, so that their statistics can be
//! combined.

use super::bins::describe;
use crate::examine::stats::{ClassId, IndexedGraph, PredicateId, Resource};
use crate::generate::mimic::summary::{Attribute, AttributeId, ClassSetId, Summary, Tag};
use crate::read::{Dataset, TermId};
use shards::Interner;

/// The classes, predicates and attributes of all releases so far.
#[derive(Default)]
pub(super) struct Names {
    classes: Interner<ClassId, String>,
    predicates: Interner<PredicateId, String>,
    class_sets: Interner<ClassSetId, Vec<ClassId>>,
    attribute_numbers: Interner<AttributeId, (PredicateId, Tag)>,
    pub(super) attributes: Vec<Attribute>,
    /// The IRIs of the properties whose values are kept.
    pub(super) kept: Vec<String>,
}

pub(super) struct Release<'a> {
    pub(super) indexed: &'a IndexedGraph,
    /// By the release's own number.
    pub(super) predicates: Vec<PredicateId>,
    /// By resource.
    pub(super) classes: Vec<ClassSetId>,
    /// One for each of the values of `indexed`, and so sorted by subject.
    pub(super) values: Vec<(Resource, AttributeId)>,
}

impl<'a> Release<'a> {
    pub(super) fn new(dataset: &Dataset, indexed: &'a IndexedGraph, names: &mut Names) -> Self {
        let iris = indexed.predicates.iter().filter_map(|&term| dataset.iri(term));
        let predicates: Vec<_> = iris.map(|iri| names.predicates.intern_ref(&iri.to_owned())).collect();
        let values = names.attributes(dataset, indexed, &predicates);
        Self { indexed, predicates, classes: names.class_sets(dataset, indexed), values }
    }
}

impl Names {
    fn class_sets(&mut self, dataset: &Dataset, indexed: &IndexedGraph) -> Vec<ClassSetId> {
        let named = |&term: &TermId| dataset.iri(term).map(|iri| self.classes.intern_ref(&iri.to_owned()));
        let classes: Vec<Option<ClassId>> = indexed.classes.iter().map(named).collect();
        let mut sets = Interner::<ClassSetId, Vec<ClassId>>::default();
        let mut types = indexed.types.chunk_by(|a, b| a.0 == b.0).peekable();
        let mut own = Vec::new();
        let set_of = |resource| {
            own.clear();
            let types = types.next_if(|types| types[0].0 == resource).unwrap_or_default();
            own.extend(types.iter().filter_map(|&(_, class)| classes[class]));
            own.sort_unstable();
            sets.intern_ref(&own)
        };
        let met: Vec<ClassSetId> = indexed.resources().map(set_of).collect();
        let (sets, places) = sets.into_sorted();
        let shared: Vec<ClassSetId> = sets.iter().map(|set| self.class_sets.intern_ref(set)).collect();
        met.into_iter().map(|set| shared[places[set]]).collect()
    }

    fn attributes(
        &mut self,
        dataset: &Dataset,
        indexed: &IndexedGraph,
        predicates: &[PredicateId],
    ) -> Vec<(Resource, AttributeId)> {
        let mut kinds = Interner::<AttributeId, _>::default();
        let kind_of = |&(subject, predicate, term): &(Resource, PredicateId, TermId)| {
            // A language, a datatype, or neither for an IRI.
            let tag =
                dataset.literal(term).map(|literal| literal.language().ok_or(literal.datatype().as_str()));
            (subject, kinds.intern_ref(&(predicates[predicate], tag)))
        };
        let mut values: Vec<_> = indexed.values.iter().map(kind_of).collect();
        let (kinds, places) = kinds.into_sorted();

        let described = self.attributes.len();
        let (mut shared, mut new) = (Vec::new(), Vec::new());
        for (predicate, tag) in kinds {
            let tag = match tag {
                Some(Ok(language)) => Tag::Language(language.to_owned()),
                Some(Err(iri)) => Tag::Datatype(iri.to_owned()),
                None => Tag::Iri,
            };
            let number = self.attribute_numbers.intern_ref(&(predicate, tag.clone()));
            if number.index() >= described {
                new.push((predicate, tag));
            }
            shared.push(number);
        }
        let mut terms = vec![Vec::new(); new.len()];
        for ((_, attribute), &(_, _, term)) in values.iter_mut().zip(&indexed.values) {
            *attribute = shared[places[*attribute]];
            if let Some(new) = attribute.index().checked_sub(described) {
                terms[new].push(term);
            }
        }
        for ((predicate, tag), terms) in new.into_iter().zip(terms) {
            let is_kept = self.kept.contains(&self.predicates[predicate]);
            self.attributes.push(describe(dataset, predicate, tag, terms, is_kept));
        }
        values
    }

    pub(super) fn into_summary(self, rest: Summary) -> Summary {
        Summary {
            classes: self.classes.into_items(),
            predicates: self.predicates.into_items(),
            class_sets: self.class_sets.into_items(),
            attributes: self.attributes,
            ..rest
        }
    }
}
