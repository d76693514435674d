//! Writes what `--implied` asks for beside each triple of a shard.
//!
//! Planning sees to it that two shards never imply the same triple. Within a shard, repeats are dropped here.

use rustc_hash::FxHashSet;
use shards::{Annotation, Batch, Node, Predicate, Vocabulary};

use crate::generate::values::Value;

/// A statement, with its subject's place in the shard.
pub(super) type Statement = (u32, Predicate, Node);

#[derive(Debug, Default)]
pub(crate) struct Consequences {
    /// For each predicate, the others that its triples are written with, and whether backwards.
    implied: Vec<Vec<(Predicate, bool)>>,
    /// For each predicate, whether it shares a consequence with another, or is one of another.
    is_shared: Vec<bool>,
}

/// A node, by what it stands for and not by where its text lies.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Meaning {
    Node(Node),
    Text(Vec<u8>, Option<shards::Tag>),
    Value(Value),
}

impl Meaning {
    pub(super) fn of(node: Node, batch: &Batch, vocabulary: &Vocabulary) -> Self {
        match node {
            Node::Iri(text) => Self::Text(batch.bytes(text).to_vec(), None),
            Node::Literal(text, tag) => {
                let value = match vocabulary.annotation(tag) {
                    Annotation::Datatype(iri) => {
                        Value::if_respelt(&String::from_utf8_lossy(batch.bytes(text)), iri)
                    }
                    _ => None,
                };
                value.map_or_else(|| Self::Text(batch.bytes(text).to_vec(), Some(tag)), Self::Value)
            }
            _ => Self::Node(node),
        }
    }
}

impl Consequences {
    /// `written` has each predicate that lanes write, with the others that follow from it.
    pub(crate) fn new(written: Vec<(Predicate, Vec<(Predicate, bool)>)>) -> Self {
        let all = |(own, implied): &(Predicate, Vec<(Predicate, bool)>)| {
            Vec::from_iter(implied.iter().map(|it| it.0.index()).chain([own.index()]))
        };
        let len = written.iter().flat_map(all).max().map_or(0, |last| last + 1);
        let mut writers = vec![0; len];
        written.iter().flat_map(all).for_each(|predicate| writers[predicate] += 1);
        let mut consequences = Self { implied: vec![Vec::new(); len], is_shared: vec![false; len] };
        for entry in written {
            consequences.is_shared[entry.0.index()] = all(&entry).into_iter().any(|it| writers[it] > 1);
            consequences.implied[entry.0.index()] = entry.1;
        }
        if consequences.implied.iter().all(Vec::is_empty) { Self::default() } else { consequences }
    }

    /// The triples that one of a predicate comes to.
    pub(crate) fn cost(&self, predicate: Predicate) -> u64 {
        1 + self.implied.get(predicate.index()).map_or(0, Vec::len) as u64
    }

    pub(super) fn is_shared(&self, predicate: Predicate) -> bool {
        self.is_shared.get(predicate.index()) == Some(&true)
    }

    /// Adds the consequences of some statements, and the subjects that inverses need.
    pub(super) fn add(
        &self,
        subjects: &mut Vec<Node>,
        statements: &mut Vec<Statement>,
        batch: &Batch,
        vocabulary: &Vocabulary,
    ) {
        if self.implied.is_empty() {
            return;
        }
        let (mut seen, mut places) = (FxHashSet::default(), rustc_hash::FxHashMap::default());
        for (place, own, object) in std::mem::take(statements) {
            let subject = subjects[place as usize];
            let meaning = self.is_shared(own).then(|| Meaning::of(object, batch, vocabulary));
            let implied = self.implied.get(own.index()).into_iter().flatten();
            for &(predicate, is_backwards) in [(own, false)].iter().chain(implied) {
                if meaning
                    .clone()
                    .is_some_and(|meaning| !seen.insert((place, predicate, is_backwards, meaning)))
                {
                    continue;
                }
                statements.push(if is_backwards {
                    let place = places.entry(object).or_insert_with(|| {
                        subjects.push(object);
                        subjects.len() as u32 - 1
                    });
                    (*place, predicate, subject)
                } else {
                    (place, predicate, object)
                });
            }
        }
    }
}
