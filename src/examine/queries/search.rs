//! Finds triples of the sample that fit a template, by backtracking from a random start.

use shards::{Permutation, Rng};

use super::regex;
use super::sample::{Edge, NodeId, PredicateId, Sample};
use super::template::{Pattern, QueryTemplate};
use super::term::{self, Kind};

/// Triples tried from one start, and in one search. Chosen by hand: the first keeps one hub from using up the
/// search, and the second bounds the time lost on a template that nothing fits.
const STEPS_PER_START: usize = 2_000;
const STEPS: usize = 1_000_000;
/// Predicates whose joins multiply the rows by more than this are used only where there are no others. Chosen
/// by hand: less gives cheaper queries, over fewer predicates.
const MODEST_GROWTH: f64 = 100.0;

/// The predicates and nodes that stand for a template's digits and letters.
#[derive(Clone, Copy, Default)]
pub(super) struct Match {
    predicates: [Option<PredicateId>; 6],
    nodes: [Option<NodeId>; 26],
}

impl Match {
    pub(super) fn predicates(&self) -> impl Iterator<Item = PredicateId> {
        self.predicates.into_iter().flatten()
    }

    pub(super) fn predicate(&self, slot: usize) -> Option<PredicateId> {
        self.predicates[slot]
    }

    pub(super) fn node(&self, letter: u8) -> Option<NodeId> {
        self.nodes[usize::from(letter - b'a')]
    }

    fn with(mut self, pattern: Pattern, edge: Edge) -> Self {
        self.predicates[pattern.slot] = Some(edge.predicate);
        self.nodes[usize::from(pattern.from - b'a')] = Some(edge.subject);
        self.nodes[usize::from(pattern.to - b'a')] = Some(edge.object);
        self.nodes[usize::from(b'g' - b'a')] = self.node(b'g').or(edge.graph);
        self
    }
}

/// What is fixed before a search.
#[derive(Default)]
pub(super) struct Fixed {
    start: Match,
    /// Whether predicates are fixed. Those that `start` has not are then missing from the graph.
    has_predicates: bool,
    lacks_class: bool,
}

impl Fixed {
    /// Whether a search may choose the predicates.
    pub(super) fn is_open(&self) -> bool {
        !self.has_predicates
    }

    pub(super) fn of(sample: &Sample, predicates: &[u64], class: Option<u64>) -> Self {
        let mut start = Match::default();
        for (slot, &id) in start.predicates.iter_mut().zip(predicates) {
            *slot = sample.find_predicate(id);
        }
        start.nodes[usize::from(b'k' - b'a')] = class.and_then(|id| sample.find_node(id));
        Self { start, has_predicates: true, lacks_class: class.is_some() && start.node(b'k').is_none() }
    }

    fn allow(&self, pattern: Pattern) -> bool {
        (!self.has_predicates || self.start.predicate(pattern.slot).is_some())
            && !(self.lacks_class && pattern.to == b'k')
    }
}

/// Adds the triples that it tries to `steps`.
pub(super) fn find(
    sample: &Sample,
    template: &QueryTemplate,
    fixed: &Fixed,
    rng: &mut Rng,
    steps: &mut usize,
) -> Option<Match> {
    let patterns: Vec<Pattern> = template.patterns().collect();
    if !patterns.iter().all(|&pattern| fixed.allow(pattern)) {
        return None;
    }
    let bounds = if fixed.has_predicates { &[f64::INFINITY][..] } else { &[MODEST_GROWTH, f64::INFINITY] };
    bounds
        .iter()
        .find_map(|&growth| Search::new(sample, template, &patterns, rng).run(fixed.start, growth, steps))
}

/// Matches each pattern on its own. The constants then suit their predicates, though nothing may join.
pub(super) fn find_separately(
    sample: &Sample,
    template: &QueryTemplate,
    fixed: &Fixed,
    rng: &mut Rng,
) -> Match {
    template.patterns().filter(|&pattern| fixed.allow(pattern)).fold(fixed.start, |mut all, pattern| {
        if let Some(found) =
            Search::new(sample, template, &[pattern], rng).run(fixed.start, f64::INFINITY, &mut 0)
        {
            all.nodes.iter_mut().zip(found.nodes).for_each(|(node, new)| *node = node.or(new));
        }
        all
    })
}

struct Search<'a> {
    sample: &'a Sample,
    template: &'a QueryTemplate,
    patterns: &'a [Pattern],
    rng: &'a mut Rng,
    rdf_type: Option<PredicateId>,
    /// A bit for each letter that the query names.
    constants: u32,
    steps_left: usize,
}

impl<'a> Search<'a> {
    fn new(
        sample: &'a Sample,
        template: &'a QueryTemplate,
        patterns: &'a [Pattern],
        rng: &'a mut Rng,
    ) -> Self {
        let constants = (0..26).filter(|index| template.mentions(b'a' + index)).map(|index| 1 << index).sum();
        let rdf_type = sample.find_predicate(term::rdf_type());
        Self { sample, template, patterns, rng, rdf_type, constants, steps_left: 0 }
    }

    fn run(mut self, start: Match, growth: f64, steps: &mut usize) -> Option<Match> {
        let first = self.patterns[0];
        let edges = self.candidates(first, &start);
        let order = Permutation::new(edges.len() as u64, self.rng.bits());
        let last_step = *steps + STEPS;
        for edge in (0..edges.len() as u64).map(|index| edges[order.apply(index) as usize]) {
            *steps += 1;
            if self.fits(first, edge, &start) {
                self.steps_left = STEPS_PER_START;
                let found = self.extend(1, start.with(first, edge), growth);
                *steps += STEPS_PER_START - self.steps_left;
                if found.is_some() || *steps > last_step {
                    return found;
                }
            }
        }
        None
    }

    /// `growth` is the factor by which the remaining patterns may still multiply the rows.
    fn extend(&mut self, depth: usize, found: Match, growth: f64) -> Option<Match> {
        let Some(&pattern) = self.patterns.get(depth) else {
            let absent = self.template.absent.and_then(|slot| found.node(b'a').zip(found.predicate(slot)));
            let is_absent = absent.is_none_or(|(node, predicate)| self.sample.lacks(node, predicate));
            return is_absent.then_some(found);
        };
        let edges = self.candidates(pattern, &found);
        let (before, after) = edges.split_at(self.rng.index(edges.len()));
        for &edge in after.iter().chain(before) {
            self.steps_left = self.steps_left.checked_sub(1)?;
            let is_new = found.node(pattern.to).is_none() && found.predicate(pattern.slot).is_none();
            let growth = if is_new { growth / self.sample.fan_out(edge.predicate) } else { growth };
            if growth >= 1.0
                && self.fits(pattern, edge, &found)
                && let Some(found) = self.extend(depth + 1, found.with(pattern, edge), growth)
            {
                return Some(found);
            }
        }
        None
    }

    fn candidates(&self, pattern: Pattern, found: &Match) -> &'a [Edge] {
        let predicate = found.predicate(pattern.slot).or(self.rdf_type.filter(|_| pattern.to == b'k'));
        self.sample.candidates(found.node(pattern.from), predicate, found.node(pattern.to))
    }

    fn fits(&self, pattern: Pattern, edge: Edge, found: &Match) -> bool {
        // Two arms of a star with one predicate would only pair each value with itself and the others.
        let repeats_an_arm = || {
            let mut arms = self.patterns.iter().filter(|arm| arm.from == pattern.from);
            found.node(pattern.to).is_none()
                && arms.any(|arm| found.predicate(arm.slot) == Some(edge.predicate))
        };
        let is_predicate_fit = match found.predicate(pattern.slot) {
            Some(predicate) => predicate == edge.predicate,
            None => (pattern.to == b'k') == (Some(edge.predicate) == self.rdf_type) && !repeats_an_arm(),
        };
        is_predicate_fit
            && (edge.subject != edge.object || pattern.to > b'e')
            && self.may_stand_for(pattern.from, edge.subject, found)
            && self.may_stand_for(pattern.to, edge.object, found)
    }

    fn may_stand_for(&self, letter: u8, candidate: NodeId, found: &Match) -> bool {
        if let Some(node) = found.node(letter) {
            return node == candidate;
        }
        let node = self.sample.node(candidate);
        let is_constant = self.constants & (1 << (letter - b'a')) != 0;
        let is_of_kind = match letter {
            b'a'..=b'e' => {
                node.kind().is_resource() && (b'a'..=b'e').all(|other| found.node(other) != Some(candidate))
            }
            b'k' => node.kind() == Kind::Iri,
            b'n' => node.kind() == Kind::Number && node.key.is_some(),
            b'm' => node.kind() == Kind::Date && node.key.is_some(),
            b'l' => node.kind() == Kind::Tagged,
            b't' => node.text().is_some_and(|text| is_constant || regex::prefix(text).is_some()),
            _ => true,
        };
        is_of_kind && (!is_constant || node.is_nameable)
    }
}
