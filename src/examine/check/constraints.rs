//! Evaluates the conditions on all of a node's values: counts, loops, overlaps and keys.

use super::identity::Merge;
use super::model::Model;
use super::paths::Walker;
use super::premise::Premise;
use super::rules::{Concept, Condition};
use super::terms::Node;

/// The combinations of key values that are tried for one individual.
const MAX_KEY_COMBINATIONS: usize = 1024;

/// What a condition found.
#[derive(Default)]
pub(super) struct Matches {
    /// The nodes that meet it, in order. Only as many as were asked for have their premises.
    pub(super) nodes: Vec<(Node, Vec<Premise>)>,
    pub(super) merges: Vec<Merge>,
    /// Whether a limit cut the search short.
    pub(super) is_partial: bool,
}

pub(super) fn evaluate(
    model: &Model<'_>,
    members: Option<Concept>,
    condition: &Condition,
    explained: usize,
) -> Matches {
    let roles = condition.roles();
    let walkers: Vec<_> =
        roles.iter().map(|&role| Walker::new(role, &model.ontology.roles, &model.facts)).collect();
    let needs_cycle =
        matches!(condition, Condition::Loop(_)) || matches!(roles[..], [a, b] if a == b.inverse());
    let is_peeled = needs_cycle && !walkers[0].is_simple() && !matches!(condition, Condition::Key(_));
    let mut subjects = if is_peeled { walkers[0].cyclic_subjects() } else { walkers[0].subjects() };
    subjects.retain(|&subject| model.holds(members, subject));
    if let (Condition::Overlap(..), false) = (condition, needs_cycle) {
        let others = walkers[1].subjects();
        subjects.retain(|subject| others.binary_search(subject).is_ok());
    }
    let mut search = Search { model, members, walkers: &walkers, explained, matches: Matches::default() };
    let subjects = subjects.into_iter().take_while(|_| !walkers.iter().any(Walker::is_spent));
    match *condition {
        Condition::Count { filler, count, merges, .. } => {
            subjects.for_each(|subject| search.count(subject, filler, count, merges));
        }
        Condition::Loop(_) => {
            for subject in
                subjects.filter(|&subject| walkers[0].values(subject).binary_search(&subject).is_ok())
            {
                search.found(subject, || walkers[0].path(subject, subject));
            }
        }
        Condition::Overlap(..) => {
            for subject in subjects {
                if let Some(value) = shared(&walkers[0].values(subject), &walkers[1].values(subject)) {
                    search.found(subject, || {
                        walkers.iter().flat_map(|walker| walker.path(subject, value)).collect()
                    });
                }
            }
        }
        Condition::Key(_) => search.key(subjects),
    }
    search.matches.is_partial |= walkers.iter().any(Walker::is_spent);
    search.matches
}

fn shared(left: &[Node], right: &[Node]) -> Option<Node> {
    left.iter().copied().find(|node| right.binary_search(node).is_ok())
}

struct Search<'a> {
    model: &'a Model<'a>,
    members: Option<Concept>,
    walkers: &'a [Walker<'a>],
    explained: usize,
    matches: Matches,
}

impl Search<'_> {
    fn found(&mut self, subject: Node, explain: impl FnOnce() -> Vec<Premise>) {
        let mut premises = Vec::new();
        if self.matches.nodes.len() < self.explained {
            premises.extend(self.members.map(|members| Premise::Member(members, subject)));
            premises.extend(explain());
        }
        self.matches.nodes.push((subject, premises));
    }

    fn count(&mut self, subject: Node, filler: Option<Concept>, count: usize, merges: bool) {
        let (model, walker) = (self.model, &self.walkers[0]);
        let mut values = walker.values(subject);
        values.retain(|&value| model.holds(filler, value));
        if values.len() < count {
            return;
        }
        let having = |value: Node| {
            let inside = filler.map(|filler| Premise::Member(filler, value));
            walker.path(subject, value).into_iter().chain(inside)
        };
        let identity = &model.facts.identity;
        if let Some(distinct) = identity.distinct(&values, count) {
            self.found(subject, || {
                let mut premises: Vec<Premise> = distinct.iter().flat_map(|&value| having(value)).collect();
                for &a in distinct.iter().filter(|&&a| !identity.is_unique(a)) {
                    premises.extend(
                        distinct.iter().filter(|&&b| a != b).flat_map(|&b| identity.why_differ(a, b)),
                    );
                }
                premises
            });
        } else if merges {
            values.retain(|&value| !model.terms.is_literal(value));
            for &value in values.iter().skip(1).take_while(|_| !walker.is_spent()) {
                let member = self.members.map(|members| Premise::Member(members, subject));
                let premises = member.into_iter().chain(having(values[0])).chain(having(value)).collect();
                self.matches.merges.push(Merge { nodes: [values[0], value], premises });
            }
        }
    }

    /// Keys hold for named individuals and named values only.
    fn key(&mut self, subjects: impl Iterator<Item = Node>) {
        let (model, walkers) = (self.model, self.walkers);
        let values = |walker: &Walker<'_>, subject: Node| {
            let mut values = walker.values(subject);
            values.retain(|&value| model.terms.is_iri(value) || model.terms.is_literal(value));
            values
        };
        let mut keys: Vec<(u64, Node)> = Vec::new();
        for subject in subjects.filter(|&subject| model.terms.is_iri(subject)) {
            let mut hashes = vec![0];
            for walker in walkers {
                let values = values(walker, subject);
                let most = MAX_KEY_COMBINATIONS.max(values.len());
                self.matches.is_partial |= hashes.len() * values.len() > most;
                let extend = |&hash: &u64| {
                    values.iter().map(move |value| shards::mix(shards::hash(hash, value.0.into())))
                };
                hashes = hashes.iter().flat_map(extend).take(most).collect();
            }
            keys.extend(hashes.into_iter().map(|hash| (hash, subject)));
        }
        keys.sort_unstable();
        let runs = keys.chunk_by(|a, b| a.0 == b.0);
        let mut twins: Vec<[Node; 2]> =
            runs.flat_map(|run| run[1..].iter().map(|key| [key.1, run[0].1])).collect();
        twins.sort_unstable();
        twins.dedup();
        for nodes @ [subject, twin] in twins.into_iter().filter(|[subject, twin]| subject != twin) {
            let common = walkers.iter().map(|walker| shared(&values(walker, subject), &values(walker, twin)));
            let Some(common) = common.collect::<Option<Vec<Node>>>() else { continue };
            let mut premises = Vec::new();
            for node in nodes {
                premises.extend(self.members.map(|members| Premise::Member(members, node)));
                premises.extend(
                    walkers.iter().zip(&common).flat_map(|(walker, &value)| walker.path(node, value)),
                );
            }
            if !model.facts.identity.differ(subject, twin) {
                self.matches.merges.push(Merge { nodes, premises });
            } else if self.matches.nodes.last().is_none_or(|last| last.0 != subject) {
                self.found(subject, || [premises, model.facts.identity.why_differ(subject, twin)].concat());
            }
        }
    }
}
