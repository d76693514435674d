//! The requests that change the graph and change it back, with the triples that each adds and removes.

use std::rc::Rc;

use oxrdf::{Literal, NamedNode, Term};
use shards::Rng;

use super::pool::{Imitation, Pool, Quad};
use crate::examine::queries::index::Index;
use crate::examine::queries::term::{self, Kind};

/// Subjects are listed in the request, and no store should be judged by how it parses more.
const MAX_EDITED: usize = 10_000;

pub(super) struct Request {
    pub(super) kind: &'static str,
    pub(super) text: String,
    pub(super) inserted: Vec<Quad>,
    pub(super) deleted: Vec<Quad>,
    pub(super) keeps_consistency: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Episode {
    Entities,
    Move,
    Links,
    Triples,
    EntitiesWithTexts,
    Edit,
}

/// Where a store has the graph.
pub(super) enum Place {
    DefaultGraph,
    /// In one named graph, as SPARQL spells it.
    Graph(String),
    OwnGraphs,
}

impl Place {
    pub(super) fn around(&self, pattern: &str) -> String {
        match self {
            Self::DefaultGraph => pattern.to_owned(),
            Self::Graph(name) => format!("GRAPH {name} {{ {pattern} }}"),
            Self::OwnGraphs => format!("GRAPH ?g {{ {pattern} }}"),
        }
    }
}

pub(super) struct Author<'a> {
    pub(super) index: &'a Index,
    pub(super) pool: &'a Pool,
    pub(super) place: &'a Place,
    /// What all new terms of the workload have in them, and no term of the graph does.
    pub(super) tag: String,
    pub(super) rng: Rng,
}

impl Quad {
    /// The same with another term at one place.
    fn with(&self, place: usize, term: impl Into<Term>) -> Self {
        let (mut quad, term) = (self.clone(), term.into());
        (quad.ids[place], quad.terms[place]) =
            (term::id(term.as_ref(), &mut String::new()), term.to_string().into());
        quad
    }

    /// The same with something after the text of its object, which is a string.
    fn extended(&self, ending: &str) -> Option<Self> {
        let literal: Literal = self.terms[2].parse().ok()?;
        let text = [literal.value(), ending].concat();
        Some(match literal.language() {
            Some(language) => self.with(2, Literal::new_language_tagged_literal_unchecked(text, language)),
            None => self.with(2, Literal::from(text)),
        })
    }
}

impl Author<'_> {
    /// About `size` triples change. New entities stand in for what the graph has nothing for.
    pub(super) fn write(&mut self, episode: Episode, number: usize, size: usize) -> Vec<Request> {
        let requests = match episode {
            Episode::Move => self.group(size).map(|group| self.moving(group)),
            Episode::Links => self.group(size).map(|group| self.deleting_links(group)),
            Episode::Triples => self.deleting_triples(size),
            Episode::Edit => self.editing(size.min(MAX_EDITED)),
            Episode::EntitiesWithTexts => Some(self.inserting(number, size, true)),
            Episode::Entities => None,
        };
        requests.unwrap_or_else(|| self.inserting(number, size, false)).into()
    }

    /// An episode of three requests, for a stream of an odd number.
    pub(super) fn write_longer(&mut self, number: usize) -> Vec<Request> {
        let [first, last] = self.inserting(number, 20, false);
        let halves = first.inserted.chunks(10).map(|half| self.data(first.kind, half.to_vec(), true));
        halves.chain([last]).collect()
    }

    fn iri(&self, name: &str) -> NamedNode {
        NamedNode::new_unchecked(format!("https://example.org/update/{}/{name}", self.tag))
    }

    /// `INSERT DATA` or `DELETE DATA`.
    fn data(&self, kind: &'static str, quads: Vec<Quad>, is_insert: bool) -> Request {
        let mut text = format!("{} DATA {{\n", if is_insert { "INSERT" } else { "DELETE" });
        for run in quads.chunk_by(|a, b| a.ids[3] == b.ids[3]) {
            let graph = if let Place::Graph(name) = self.place { name } else { &*run[0].terms[3] };
            let indent = if graph.is_empty() { "  " } else { "    " };
            text.extend(["  GRAPH ", graph, " {\n"].into_iter().filter(|_| !graph.is_empty()));
            for Quad { terms: [subject, predicate, object, _], .. } in run {
                text.extend([indent, subject, " ", predicate, " ", object, " .\n"]);
            }
            text.extend(Some("  }\n").filter(|_| !graph.is_empty()));
        }
        let (inserted, deleted) = if is_insert { (quads, Vec::new()) } else { (Vec::new(), quads) };
        Request { kind, text: text + "}\n", inserted, deleted, keeps_consistency: true }
    }

    fn delete_where(&self, kind: &'static str, pattern: &str, deleted: Vec<Quad>) -> Request {
        let text = format!("DELETE WHERE {{ {} }}\n", self.place.around(pattern));
        Request { kind, text, inserted: Vec::new(), deleted, keeps_consistency: true }
    }

    /// `DELETE ... INSERT ... WHERE`, in which the pattern `old` is matched between two other pieces.
    fn replace(
        &self,
        kind: &'static str,
        [old, new]: [&str; 2],
        [before, after]: [&str; 2],
        quads: [&[Quad]; 2],
    ) -> Request {
        let (old, new) = (self.place.around(old), self.place.around(new));
        let text = format!("DELETE {{ {old} }}\nINSERT {{ {new} }}\nWHERE {{\n{before}  {old}\n{after}}}\n");
        Request {
            kind,
            text,
            deleted: quads[0].to_vec(),
            inserted: quads[1].to_vec(),
            keeps_consistency: true,
        }
    }

    /// Each new entity also gets the name of its batch, by which `DELETE WHERE` finds it.
    fn inserting(&mut self, number: usize, size: usize, has_texts: bool) -> [Request; 2] {
        let (Pool { descriptions, models, .. }, mut quads) = (self.pool, Vec::new());
        let blank = Quad { ids: [0; 4], terms: [(); 4].map(|()| Rc::from("")) };
        let batch = blank.with(1, self.iri("batch")).with(2, Literal::from(format!("{}-{number}", self.tag)));
        let batch = if let Place::OwnGraphs = self.place { batch.with(3, self.iri("graph")) } else { batch };
        for entity in 1.. {
            if quads.len() >= size {
                break;
            }
            let mut own = batch.with(0, self.iri(&format!("E{number}-{entity}")));
            let (model, start) =
                (models.get(self.rng.index(models.len())).into_iter().flatten(), quads.len());
            for ((place, imitation), value) in model.zip(1..) {
                let old = &descriptions[*place];
                let mut new = match imitation {
                    Imitation::Same => old.clone(),
                    Imitation::NewEntity => old.with(2, self.iri(&format!("E{number}-{entity}-{value}"))),
                    Imitation::NewText => match old.extended(&format!(" {}-{number}-{entity}", self.tag)) {
                        Some(new) if has_texts => new,
                        _ => continue,
                    },
                };
                (new.ids[0], new.terms[0]) = (own.ids[0], Rc::clone(&own.terms[0]));
                (own.ids[3], own.terms[3]) = (new.ids[3], Rc::clone(&new.terms[3]));
                quads.push(new);
            }
            // The last entity is cut short, which must leave it what its deletion goes by.
            quads.insert(if has_texts { start } else { quads.len() }, own);
        }
        quads.truncate(size);
        if !has_texts {
            return [
                self.data("insert-entities", quads.clone(), true),
                self.data("delete-entities", quads, false),
            ];
        }
        let pattern = format!("?e {} {} . ?e ?p ?v", batch.terms[1], batch.terms[2]);
        let insert = Request { keeps_consistency: false, ..self.data("insert-texts", quads.clone(), true) };
        [insert, self.delete_where("delete-batch", &pattern, quads)]
    }

    fn deleting_triples(&mut self, size: usize) -> Option<[Request; 2]> {
        let all = &self.pool.descriptions;
        let size = Some(size.min(all.len())).filter(|size| *size > 0)?;
        let quads = &all[self.rng.index(all.len() - size + 1)..][..size];
        Some([
            self.data("delete-triples", quads.to_vec(), false),
            self.data("restore-triples", quads.to_vec(), true),
        ])
    }

    /// One of the groups whose size is of the nearest order.
    fn group(&mut self, size: usize) -> Option<Vec<Quad>> {
        let distance = |group: &Vec<Quad>| group.len().ilog(3).abs_diff(size.ilog(3));
        let least = self.pool.groups.iter().map(distance).min()?;
        let near: Vec<_> = self.pool.groups.iter().filter(|group| distance(group) == least).collect();
        Some(near[self.rng.index(near.len())].clone())
    }

    fn deleting_links(&self, group: Vec<Quad>) -> [Request; 2] {
        let pattern = format!("?a {} {}", group[0].terms[1], group[0].terms[2]);
        [
            self.delete_where("delete-links", &pattern, group.clone()),
            self.data("restore-triples", group, true),
        ]
    }

    /// The links get a predicate of which no ontology says anything.
    fn moving(&self, group: Vec<Quad>) -> [Request; 2] {
        let moved: Vec<Quad> = group.iter().map(|quad| quad.with(1, self.iri("former"))).collect();
        let [old, new] = [&group[0], &moved[0]].map(|quad| format!("?a {} {}", quad.terms[1], quad.terms[2]));
        [
            self.replace("move-links", [&old, &new], ["", ""], [&group, &moved]),
            self.replace("move-back", [&new, &old], ["", ""], [&moved, &group]),
        ]
    }

    fn editing(&mut self, size: usize) -> Option<[Request; 2]> {
        let is_text = |quad: &&Quad| {
            self.index.predicate(quad.ids[1]).is_some_and(|it| !it.has_objects(|kind| kind != Kind::String))
        };
        let (before, after) = self.pool.descriptions.split_at(self.rng.index(self.pool.descriptions.len()));
        let first = after.iter().chain(before).find(is_text)?;
        let all: Vec<&Quad> =
            self.pool.descriptions.iter().filter(|quad| quad.ids[1] == first.ids[1]).collect();
        let subjects: Vec<&[&Quad]> = all.chunk_by(|a, b| a.ids[0] == b.ids[0]).collect();
        let (mut old, mut values) = (Vec::new(), "  VALUES ?a {\n".to_owned());
        for subject in subjects.iter().cycle().skip(self.rng.index(subjects.len())).take(subjects.len()) {
            if old.len() < size {
                old.extend(subject.iter().copied().cloned());
                values.extend(["    ", &subject[0].terms[0], "\n"]);
            }
        }
        let (ending, values) = (format!(" {}", self.tag), values + "  }\n");
        let new: Vec<Quad> = old.iter().map(|quad: &Quad| quad.extended(&ending)).collect::<Option<_>>()?;
        let [from, to] = ["?old", "?new"].map(|value| format!("?a {} {value}", first.terms[1]));
        let edit = format!("  BIND (CONCAT(?old, \"{ending}\") AS ?new)\n");
        let undo =
            format!("  FILTER STRENDS(?old, \"{ending}\")\n  BIND (STRBEFORE(?old, \"{ending}\") AS ?new)\n");
        Some([
            Request {
                keeps_consistency: false,
                ..self.replace("edit-texts", [&from, &to], [&values, &edit], [&old, &new])
            },
            self.replace("revert-texts", [&from, &to], [&values, &undo], [&new, &old]),
        ])
    }
}
