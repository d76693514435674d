//! The triples of the graph that updates delete, change or imitate, with their terms as text.
//!
//! Only triples that a request can spell out are here, since whatever is deleted has to be put back.

use std::io;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use shards::Rng;

use crate::common::control::Control;
use crate::common::error::Result;
use crate::common::sorted;
use crate::examine::queries::index::table::Row;
use crate::examine::queries::index::{Index, Predicate};
use crate::examine::queries::node::Node;
use crate::examine::queries::term::{Kind, rdf_type};

use super::MAX_BATCH;

// These sizes were chosen by hand, to give the largest batch in a few dozen MiB.
const SUBJECTS_AT_ONCE: usize = 2048;
const ROUNDS: usize = 24;
/// A subject's predicate that has more objects is left alone.
const MAX_OBJECTS: usize = 64;
const MODELS: usize = 2000;
const TRIED_GROUPS: usize = 400;
/// A value that so many subjects have is unlikely to have a maximum on them.
const COMMON: u64 = 8;

/// The ids of a subject, predicate, object and graph. The default graph is zero.
pub(super) type Ids = [u64; 4];

#[derive(Clone)]
pub(super) struct Quad {
    pub(super) ids: Ids,
    /// As SPARQL spells them. The default graph is empty.
    pub(super) terms: [Rc<str>; 4],
}

/// What a new entity has in place of one object of its model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Imitation {
    Same,
    NewEntity,
    NewText,
}

pub(super) struct Pool {
    /// Sorted by their ids. A subject has all of its triples with a predicate, or none.
    pub(super) descriptions: Vec<Quad>,
    /// Each is all triples with one predicate and object.
    pub(super) groups: Vec<Vec<Quad>>,
    /// Each has places in `descriptions`.
    pub(super) models: Vec<Vec<(usize, Imitation)>>,
}

impl Pool {
    pub(super) fn draw(index: &Index, rng: &mut Rng, control: &Control) -> Result<Self> {
        let (mut seen, mut descriptions) = (FxHashSet::default(), Vec::new());
        for _ in 0..ROUNDS {
            control.check()?;
            let numbers = (0..SUBJECTS_AT_ONCE).map(|_| rng.below(index.size.triples_by_value));
            let rows = sorted(numbers)
                .into_iter()
                .map(|number| index.by_subject.cursor(&(number..number + 1)).row());
            let subjects = rows.collect::<io::Result<Vec<_>>>()?.into_iter().flatten().map(|row| row.pair[0]);
            describe(
                index,
                sorted(subjects.filter(|&id| Kind::of(id) == Kind::Iri && seen.insert(id))),
                &mut descriptions,
            )?;
            if descriptions.len() >= MAX_BATCH {
                break;
            }
        }
        descriptions.sort_unstable_by_key(|quad: &Quad| quad.ids);
        let (groups, models) = (groups(index, &descriptions, rng)?, models(index, &descriptions)?);
        let mut pool = Self { descriptions, groups, models };
        pool.name(index, control)?;
        Ok(pool)
    }

    fn name(&mut self, index: &Index, control: &Control) -> Result<()> {
        let all = self.descriptions.iter().chain(self.groups.iter().flatten());
        let wanted = all.flat_map(|quad| quad.ids).filter(|&id| Kind::of(id) == Kind::Iri).collect();
        let iris =
            index.names.find(wanted, control)?.into_iter().map(|(id, iri)| (id, format!("<{iri}>").into()));
        let iris: FxHashMap<u64, Rc<str>> = iris.collect();
        for Quad { ids, terms } in self.descriptions.iter_mut().chain(self.groups.iter_mut().flatten()) {
            for (term, iri) in terms.iter_mut().zip(ids.map(|id| iris.get(&id))) {
                iri.into_iter().for_each(|iri| *term = Rc::clone(iri));
            }
        }
        Ok(())
    }
}

fn is_usable(predicate: &Predicate) -> bool {
    Kind::of(predicate.id) == Kind::Iri && !predicate.has_merged_triples
}

/// A quad whose IRIs are yet to be looked up, if all of it can be spelt out.
fn quad(predicate: &Predicate, row: Row, literal: Option<Node>, blank: &Rc<str>) -> Option<Quad> {
    let ids = [row.pair[0], predicate.id, row.pair[1], row.graph];
    let mut terms = [(); 4].map(|()| Rc::clone(blank));
    match literal {
        Some(node) => terms[2] = node.literal().filter(|_| node.is_nameable)?.to_string().into(),
        None if Kind::of(ids[2]) == Kind::Iri => {}
        None => return None,
    }
    (Kind::of(ids[0]) == Kind::Iri && matches!(Kind::of(row.graph), Kind::Iri | Kind::Unbound))
        .then_some(Quad { ids, terms })
}

fn describe(index: &Index, subjects: Vec<u64>, all: &mut Vec<Quad>) -> io::Result<()> {
    let (probes, blank) = (Vec::from_iter(subjects.into_iter().map(|id| ([id, 0], ()))), Rc::from(""));
    for predicate in index.predicates.iter().filter(|predicate| is_usable(predicate)) {
        let (mut texts, mut subject, mut start) = (index.texts.reader(), 0, 0);
        index.by_subject.cursor(&predicate.rows).join(&probes, |_, row| {
            if std::mem::replace(&mut subject, row.pair[0]) != subject {
                start = all.len();
            }
            let is_literal = !Kind::of(row.pair[1]).is_resource();
            let literal = is_literal
                .then(|| texts.get(row.text).map(|it| Node::literal_of(row.pair[1], it)))
                .transpose()?;
            let found = quad(predicate, row, literal, &blank).filter(|_| all.len() - start < MAX_OBJECTS);
            let goes_on = found.is_some() && all.len() < 2 * MAX_BATCH;
            if goes_on {
                all.extend(found)
            } else {
                all.truncate(start)
            }
            io::Result::Ok(goes_on)
        })?;
    }
    Ok(())
}

/// A few groups of each order of size.
fn groups(index: &Index, descriptions: &[Quad], rng: &mut Rng) -> io::Result<Vec<Vec<Quad>>> {
    let (mut groups, mut seen, mut taken, blank) = (Vec::new(), FxHashSet::default(), [0; 6], Rc::from(""));
    for _ in 0..TRIED_GROUPS.min(4 * descriptions.len()) {
        let [_, id, object, _] = descriptions[rng.index(descriptions.len())].ids;
        let Some(predicate) =
            index.predicate(id).filter(|_| Kind::of(object) == Kind::Iri && seen.insert([id, object]))
        else {
            continue;
        };
        let rows = index.by_object.rows_of(&predicate.rows, object)?;
        let size = (rows.end - rows.start) as usize;
        let Some(taken) = taken.get_mut(size.max(1).ilog10() as usize).filter(|it| **it + size <= MAX_BATCH)
        else {
            continue;
        };
        *taken += size;
        let (mut cursor, mut group) = (index.by_object.cursor(&rows), Vec::new());
        while let Some(found) = cursor.row()?.and_then(|row| quad(predicate, row.reversed(), None, &blank)) {
            group.push(found);
            cursor.advance();
        }
        groups.extend((group.len() == size).then_some(group));
    }
    Ok(groups)
}

/// A new entity gets only those values of its model that one other entity, the model's twin, has too. So they hold
/// no key and no inverse functional value, whatever the ontology.
fn models(index: &Index, descriptions: &[Quad]) -> io::Result<Vec<Vec<(usize, Imitation)>>> {
    let (mut models, mut start) = (Vec::new(), 0);
    // A class with so few members may be one that lists them, such as countries. It gets no new ones.
    let few = COMMON.max(index.size.triples.isqrt() / 8);
    let entities = || descriptions.chunk_by(|a, b| a.ids[0] == b.ids[0]).take(MODELS);
    let sizes = entities().map(|it| rarest_class(index, it[0].ids[0])).collect::<io::Result<Vec<_>>>()?;
    // Where all classes are that small, the largest may do.
    let few = sizes.iter().flatten().max().map_or(few, |&most| most.clamp(COMMON, few));
    for (description, members) in entities().zip(sizes) {
        let places = start..start + description.len();
        start = places.end;
        if members.is_some_and(|members| members < few) {
            continue;
        }
        let (twin, mut model) = (twin(index, description)?, Vec::new());
        for (place, quad) in places.zip(description) {
            let [_, predicate, object, graph] = quad.ids;
            let imitation = match Kind::of(object) {
                // The new entity is in one graph.
                _ if graph != description[0].ids[3] => continue,
                _ if twin.map_or(Ok(false), |twin| has(index, [twin, predicate, object]))? => Imitation::Same,
                // An IRI without a class may be one of a fixed few, such as a status.
                Kind::Iri if predicate != rdf_type() && rarest_class(index, object)? >= Some(few) => {
                    Imitation::NewEntity
                }
                Kind::String | Kind::Tagged => Imitation::NewText,
                _ => continue,
            };
            model.push((place, imitation));
        }
        models.push(model);
    }
    Ok(models)
}

/// The members of the smallest of an entity's classes, if it has any.
fn rarest_class(index: &Index, entity: u64) -> io::Result<Option<u64>> {
    let (Some(types), mut sizes) = (index.predicate(rdf_type()), Vec::new()) else { return Ok(None) };
    index.by_subject.cursor(&types.rows).join(&[([entity, 0], ())], |_, row| {
        let members = index.by_object.rows_of(&types.rows, row.pair[1])?;
        sizes.push(members.end - members.start);
        io::Result::Ok(sizes.len() < MAX_OBJECTS)
    })?;
    Ok(sizes.into_iter().min())
}

fn has(index: &Index, [subject, predicate, object]: [u64; 3]) -> io::Result<bool> {
    let Some(predicate) = index.predicate(predicate) else { return Ok(false) };
    let found = index.by_subject.cursor(&predicate.rows).seek([subject, object])?;
    Ok(found.is_some_and(|row| row.pair == [subject, object]))
}

/// Another entity with all of this one's classes and one of its values: if it can be, the rarest of its common ones.
fn twin(index: &Index, description: &[Quad]) -> io::Result<Option<u64>> {
    let mut values = Vec::new();
    for &Quad { ids: [_, id, object, _], .. } in description {
        let Some(predicate) = index.predicate(id) else { continue };
        let rows = index.by_object.rows_of(&predicate.rows, object)?;
        let count = rows.end - rows.start;
        values.push(((count < COMMON, count.abs_diff(COMMON)), rows));
    }
    values.sort_by_key(|(rank, _)| *rank);
    let classes: Vec<u64> =
        description.iter().filter(|quad| quad.ids[1] == rdf_type()).map(|quad| quad.ids[2]).collect();
    for (_, rows) in values {
        let mut cursor = index.by_object.cursor(&(rows.start..rows.end.min(rows.start + COMMON)));
        while let Some(Row { pair: [_, other], .. }) = cursor.row()? {
            let has_class =
                |has_all, &class| io::Result::Ok(has_all && has(index, [other, rdf_type(), class])?);
            if classes.iter().try_fold(other != description[0].ids[0], has_class)? {
                return Ok(Some(other));
            }
            cursor.advance();
        }
    }
    Ok(None)
}
