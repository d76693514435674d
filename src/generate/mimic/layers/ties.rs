//! Applies a model's rules to the base graph: decides which values are made from which.
//!
//! A value has at most one source, and no value is its own, so the ties form trees. Equal values of one entity
//! are tied first, each to one *head*. Only heads are then tied across edges, or by a gap, so that a value
//! cannot spread along many links to the whole graph.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use shards::{Predicate, Rng};

use super::offsets::{Offset, fits};
use super::statements::{Object, Statement};
use super::values::{Hop, Slot, Tie};
use crate::common::iri::xsd;
use crate::examine::stats::Resource;
use crate::generate::mimic::rules::{Between, Equal, Ordered, Scale};
use crate::generate::mimic::summary::{self, Attribute, AttributeId, Summary};

/// The longest chain of ties. Writing a value costs a step for each.
const MAX_DEPTH: u8 = 32;
/// The least confidence for which two attributes that never repeat take their values from one stock.
const MIN_SHARED: f64 = 0.1;

pub(super) struct Ties {
    /// By slot.
    pub(super) ties: Vec<Option<Tie>>,
    pub(super) hops: Vec<Hop>,
    pub(super) offsets: Vec<Offset>,
    /// By attribute: the one whose values it draws. Two that never repeat and are often equal draw from one
    /// stock, since a copy from another stock could meet a value of their own.
    pub(super) stocks: Vec<AttributeId>,
}

/// `slots` is sorted by owner and attribute.
pub(super) fn tie(
    summary: &Summary,
    slots: &[Slot],
    statements: &[Statement],
    predicates: &[Predicate],
    layers: u64,
    key: u64,
) -> Ties {
    let rules = &summary.rules;
    let mut graph = Graph {
        slots,
        statements,
        predicates,
        layers,
        holders: FxHashMap::default(),
        edges: FxHashMap::default(),
    };
    graph.index(
        rules.equal.iter().map(|rule| rule.between).chain(rules.ordered.iter().map(|rule| rule.between)),
    );
    let mut tier = Tier {
        attributes: &summary.attributes,
        claims: summary.attributes.iter().map(Claim::of).collect(),
        graph: &graph,
        trees: (0..slots.len() as u32).collect(),
        all: Ties {
            ties: vec![None; slots.len()],
            hops: Vec::new(),
            offsets: Vec::new(),
            stocks: Vec::new(),
        },
        rng: Rng::new(key, 0),
    };
    rules.equal.iter().filter(|rule| rule.between.step.is_none()).for_each(|rule| tier.equal(rule));
    tier.choose_heads();
    rules.equal.iter().filter(|rule| rule.between.step.is_some()).for_each(|rule| tier.equal(rule));
    rules.ordered.iter().for_each(|rule| tier.order(rule));
    tier.share_stocks(&rules.equal);
    tier.cut_unsound();
    tier.all
}

/// How strong an attribute's claim is to draw a value that others copy.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    is_kept: bool,
    /// A text can be a copy of any value.
    is_typed: bool,
    is_integer: bool,
    is_unique: bool,
}

impl Claim {
    fn of(attribute: &Attribute) -> Self {
        Self {
            is_kept: attribute.is_kept(),
            is_typed: !attribute.is_text(),
            is_integer: Scale::of(attribute) == Some(Scale::Integer),
            is_unique: attribute.is_unique(),
        }
    }
}

/// Whether every value of `from` may be one of `to`.
fn can_copy(from: &Attribute, to: &Attribute) -> bool {
    let all_fit = |datatype: &str| {
        from.bins.iter().all(|bin| {
            matches!(&bin.range, summary::Range::Value { least, most } if fits(least, datatype) && fits(most, datatype))
        })
    };
    match (&from.bins[0].range, &to.bins[0].range) {
        (summary::Range::Kept(from), summary::Range::Kept(to)) => {
            let own: FxHashSet<_> = to.iter().collect();
            from.iter().all(|value| own.contains(value))
        }
        (_, summary::Range::Kept(_)) => false,
        _ if to.is_text() || from.tag == to.tag => true,
        _ => {
            let is_unbounded =
                matches!(to.datatype(), Some(xsd!("integer") | xsd!("decimal") | xsd!("long")));
            Scale::of(from) == Some(Scale::Integer)
                && matches!(Scale::of(to), Some(Scale::Integer | Scale::Fraction | Scale::Year))
                && (is_unbounded || !from.is_unique())
                && to.datatype().is_some_and(all_fit)
        }
    }
}

/// Finds the slots that a rule is about.
struct Graph<'a> {
    slots: &'a [Slot],
    statements: &'a [Statement],
    predicates: &'a [Predicate],
    layers: u64,
    holders: FxHashMap<AttributeId, Vec<Range<u32>>>,
    /// By predicate and direction: where each edge starts, and its statement. Sorted.
    edges: FxHashMap<(Predicate, bool), Vec<(Resource, u32)>>,
}

/// A slot that another could be tied to, and the way there.
type Candidate = (u32, Option<Hop>);

impl Graph<'_> {
    fn index(&mut self, rules: impl Iterator<Item = Between>) {
        for Between { own, step, .. } in rules {
            self.holders.entry(own).or_default();
            if let Some(step) = step {
                self.edges.entry((self.predicates[step.predicate], step.forwards)).or_default();
            }
        }
        let mut end = 0;
        for own in self.slots.chunk_by(|a, b| (a.owner, a.attribute) == (b.owner, b.attribute)) {
            end += own.len() as u32;
            self.holders.entry(own[0].attribute).and_modify(|all| all.push(end - own.len() as u32..end));
        }
        for (statement, index) in self.statements.iter().zip(0..) {
            let Some(other) = statement.object.entity() else { continue };
            let forwards = !matches!(statement.object, Object::FromHub(..));
            for (from, forwards) in [(statement.owner, forwards), (other, !forwards)] {
                self.edges.entry((statement.predicate, forwards)).and_modify(|all| all.push((from, index)));
            }
        }
        self.edges.values_mut().for_each(|all| all.sort_unstable());
    }

    fn slots_of(&self, owner: Resource, attribute: AttributeId) -> Range<u32> {
        let start = self.slots.partition_point(|slot| (slot.owner, slot.attribute) < (owner, attribute));
        let own =
            self.slots[start..].iter().take_while(|slot| (slot.owner, slot.attribute) == (owner, attribute));
        start as u32..(start + own.count()) as u32
    }

    /// Visits the own slots of each entity that has any to choose from, with those.
    fn visit(&self, between: Between, mut visit: impl FnMut(Range<u32>, &[Candidate])) {
        let edges = between.step.map(|step| &self.edges[&(self.predicates[step.predicate], step.forwards)]);
        let mut candidates = Vec::new();
        for own in &self.holders[&between.own] {
            let owner = self.slots[own.start as usize].owner;
            candidates.clear();
            match edges {
                None => candidates.extend(self.slots_of(owner, between.other).map(|slot| (slot, None))),
                Some(edges) => {
                    let from = &edges[edges.partition_point(|edge| edge.0 < owner)..];
                    for &(_, index) in from.iter().take_while(|edge| edge.0 == owner) {
                        let Some((other, hop)) = self.hop(owner, &self.statements[index as usize]) else {
                            continue;
                        };
                        candidates.extend(self.slots_of(other, between.other).map(|slot| (slot, Some(hop))));
                    }
                }
            }
            if !candidates.is_empty() {
                visit(own.clone(), &candidates);
            }
        }
    }

    fn hop(&self, from: Resource, statement: &Statement) -> Option<(Resource, Hop)> {
        let other = statement.object.entity()?;
        let object = if self.layers == 1 { Object::SameLayer(other) } else { statement.object };
        let hop = Hop { from: statement.owner, object };
        if from == statement.owner { Some((other, hop)) } else { Some((statement.owner, hop.reversed()?)) }
    }
}

struct Tier<'a> {
    attributes: &'a [Attribute],
    claims: Vec<Claim>,
    graph: &'a Graph<'a>,
    /// A union-find structure of the slots that are tied together.
    trees: Vec<u32>,
    all: Ties,
    rng: Rng,
}

impl Tier<'_> {
    fn tree(&mut self, mut slot: u32) -> u32 {
        while self.trees[slot as usize] != slot {
            self.trees[slot as usize] = self.trees[self.trees[slot as usize] as usize];
            slot = self.trees[slot as usize];
        }
        slot
    }

    /// False if the two are in one tree already.
    fn join(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.tree(a), self.tree(b));
        self.trees[a as usize] = b;
        a != b
    }

    fn attribute(&self, slot: u32) -> AttributeId {
        self.graph.slots[slot as usize].attribute
    }

    /// The head of a slot, if that has no source yet.
    fn free_head(&self, slot: u32) -> Option<u32> {
        match self.all.ties[slot as usize] {
            None => Some(slot),
            Some(Tie { source, hop: None, offset: None }) => {
                self.all.ties[source as usize].is_none().then_some(source)
            }
            Some(_) => None,
        }
    }

    fn add(&mut self, head: u32, source: u32, hop: Option<Hop>, offset: Option<u16>) -> bool {
        let is_new = self.join(head, source);
        if is_new {
            self.all.hops.extend(hop);
            let hop = hop.map(|_| self.all.hops.len() as u32 - 1);
            self.all.ties[head as usize] = Some(Tie { source, hop, offset });
        }
        is_new
    }

    /// Ties as many as the rule's confidence asks for, counting those that earlier rules have made equal.
    fn equal(&mut self, rule: &Equal) {
        let (mut possible, mut equal, mut open) = (0, 0, Vec::new());
        let mut trees = FxHashSet::default();
        self.graph.visit(rule.between, |own, candidates| {
            trees.clear();
            trees.extend(candidates.iter().map(|candidate| self.tree(candidate.0)));
            let first = if rule.between.step.is_some() { self.rng.index(candidates.len()) } else { 0 };
            for (slot, &candidate) in own.zip(candidates[first..].iter().chain(&candidates[..first])) {
                possible += 1;
                if trees.contains(&self.tree(slot)) {
                    equal += 1;
                } else {
                    open.push((slot, candidate));
                }
            }
        });
        self.rng.shuffle(&mut open);
        let wanted = (rule.confidence * f64::from(possible)).round() as u32;
        for (slot, (other, hop)) in open {
            if equal >= wanted {
                break;
            }
            match hop {
                Some(hop) => self.copy(slot, other, hop),
                None => _ = self.join(slot, other),
            }
            equal += u32::from(self.tree(slot) == self.tree(other));
        }
    }

    fn choose_heads(&mut self) {
        // Of two with equal claims, a name is more particular than a label.
        let uses: Vec<u64> = self.attributes.iter().map(Attribute::uses).collect();
        let mut heads: Vec<u32> = (0..self.trees.len() as u32).collect();
        for slot in 0..heads.len() as u32 {
            let tree = self.tree(slot) as usize;
            let claim = |slot| (self.claims[self.attribute(slot)], Reverse(uses[self.attribute(slot)]));
            if claim(slot) > claim(heads[tree]) {
                heads[tree] = slot;
            }
        }
        for slot in 0..heads.len() as u32 {
            let source = heads[self.tree(slot) as usize];
            self.all.ties[slot as usize] =
                (source != slot).then_some(Tie { source, hop: None, offset: None });
        }
    }

    /// Makes one of two slots at the ends of an edge a copy of the other.
    fn copy(&mut self, slot: u32, other: u32, hop: Hop) {
        let claim = |head| self.claims[self.attribute(head)];
        match (self.free_head(slot), self.free_head(other).zip(hop.reversed())) {
            (own, Some((head, back))) if own.is_none_or(|own| claim(own) > claim(head)) => {
                self.add(head, slot, Some(back), None)
            }
            (Some(head), _) => self.add(head, other, Some(hop), None),
            (None, _) => false,
        };
    }

    fn order(&mut self, rule: &Ordered) {
        let mut offsets = FxHashMap::default();
        self.graph.visit(rule.between, |own, candidates| {
            for slot in own {
                let (other, hop) = candidates[self.rng.index(candidates.len())];
                let back = hop.map_or(Some(None), |hop| hop.reversed().map(Some));
                let mut ways = [Some((slot, other, hop, false)), back.map(|back| (other, slot, back, true))];
                // A sum may repeat, so a value that never does is the source where it can be.
                if self.claims[rule.between.own].is_unique && !self.claims[rule.between.other].is_unique {
                    ways.reverse();
                }
                for (slot, source, hop, is_reversed) in ways.into_iter().flatten() {
                    let Some(head) = self.free_head(slot) else { continue };
                    let (from, to) = (self.attribute(source), self.attribute(head));
                    let offset = *offsets
                        .entry((from, to, is_reversed))
                        .or_insert_with(|| self.offset(rule, is_reversed, from, to));
                    if offset.is_some() && self.add(head, source, hop, offset) {
                        break;
                    }
                }
            }
        });
    }

    fn offset(
        &mut self,
        rule: &Ordered,
        is_reversed: bool,
        from: AttributeId,
        to: AttributeId,
    ) -> Option<u16> {
        // An end must follow its start, though it may then repeat. An identifier must not repeat.
        let Claim { is_unique, is_integer, .. } = self.claims[to];
        if is_unique && (!rule.is_certain() || is_integer && rule.between.step.is_some()) {
            return None;
        }
        let number = self.all.offsets.len().try_into().ok()?;
        self.all.offsets.push(Offset::new(rule, is_reversed, &self.attributes[from], &self.attributes[to])?);
        Some(number)
    }

    fn share_stocks(&mut self, rules: &[Equal]) {
        let mut stocks: Vec<AttributeId> = (0..self.attributes.len()).map(AttributeId::from).collect();
        for rule in rules.iter().filter(|rule| rule.confidence >= MIN_SHARED) {
            let mut pair = [stocks[rule.between.own], stocks[rule.between.other]];
            pair.sort_by_key(|&stock| (self.claims[stock], self.attributes[stock].uses()));
            let [lesser, greater] = pair;
            let mut members = self.attributes.iter().zip(&stocks).filter(|(_, stock)| **stock == lesser);
            if pair.iter().all(|&stock| self.claims[stock].is_unique)
                && members.all(|(member, _)| can_copy(&self.attributes[greater], member))
            {
                stocks.iter_mut().filter(|stock| **stock == lesser).for_each(|stock| *stock = greater);
            }
        }
        self.all.stocks = stocks;
    }

    /// Unties the values that would be ill-formed, would repeat where none may, or end too long a chain.
    fn cut_unsound(&mut self) {
        /// Where a value's text was first written.
        #[derive(Clone, Copy)]
        struct Root {
            slot: u32,
            stock: AttributeId,
            depth: u8,
            /// Whether each copy of the root reaches only one copy of the value.
            is_one_to_one: bool,
        }
        let mut roots: Vec<Option<Root>> = vec![None; self.trees.len()];
        let (mut copies, mut allowed, mut chain) = (FxHashSet::default(), FxHashMap::default(), Vec::new());
        for slot in 0..roots.len() as u32 {
            let sources =
                std::iter::successors(Some(slot), |&slot| Some(self.all.ties[slot as usize]?.source));
            chain.extend(sources.take_while(|&slot| roots[slot as usize].is_none()));
            while let Some(slot) = chain.pop() {
                let attribute = self.attribute(slot);
                let own = Root { slot, stock: self.all.stocks[attribute], depth: 0, is_one_to_one: true };
                let tied = self.all.ties[slot as usize].and_then(|tie| {
                    let root = roots[tie.source as usize].filter(|root| root.depth < MAX_DEPTH)?;
                    let depth = root.depth + 1;
                    if tie.offset.is_some() {
                        return Some(Root { depth, stock: attribute, ..own });
                    }
                    let is_one_to_one = root.is_one_to_one
                        && tie.hop.is_none_or(|hop| self.all.hops[hop as usize].reversed().is_some());
                    let can_copy = || can_copy(&self.attributes[root.stock], &self.attributes[attribute]);
                    let is_sound = *allowed.entry((root.stock, attribute)).or_insert_with(can_copy)
                        && (!self.claims[attribute].is_unique
                            || self.all.stocks[root.stock] == own.stock
                                && is_one_to_one
                                && self.attribute(root.slot) != attribute
                                && copies.insert((root.slot, attribute)));
                    is_sound.then_some(Root { depth, is_one_to_one, ..root })
                });
                if tied.is_none() {
                    self.all.ties[slot as usize] = None;
                }
                roots[slot as usize] = tied.or(Some(own));
            }
        }
    }
}
