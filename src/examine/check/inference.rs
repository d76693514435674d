//! Applies the rules to the facts until nothing changes.
//!
//! A round fills the concepts from nothing, and then evaluates what needs whole concepts: conditions on
//! values, and the edges that `hasValue` and `hasSelf` add. If that changes the facts, another follows.

use rustc_hash::{FxHashMap, FxHashSet};

use super::axioms::Ontology;
use super::constraints::evaluate;
use super::facts::{Facts, starting};
use super::model::Model;
use super::node_set::NodeSet;
use super::roles::Role;
use super::rules::{Body, Concept, Program, Sort};
use super::terms::{Node, Pair, Terms};
use crate::common::control::Control;
use crate::common::error::Result;

/// Rounds are bounded so that they handle about this many triples in all, within `ROUNDS`.
const MAX_TRIPLE_ROUNDS: usize = 50_000_000;
const ROUNDS: std::ops::RangeInclusive<usize> = 8..=1000;

impl<'a> Model<'a> {
    pub(super) fn build(
        ontology: &'a Ontology<'a>,
        program: &'a Program,
        terms: &'a Terms<'a>,
        facts: Facts<'a>,
        examples: usize,
        control: &Control,
    ) -> Result<Self> {
        let (concepts, matched, cut_short) = Default::default();
        let mut model = Self {
            ontology,
            program,
            terms,
            facts,
            concepts,
            matched,
            cut_short,
            is_complete: false,
            examples,
        };
        let size = terms.dataset.triples().len() + terms.len() + program.rules.len();
        let mut rounds = (MAX_TRIPLE_ROUNDS / size.max(1)).clamp(*ROUNDS.start(), *ROUNDS.end());
        while !model.is_complete && rounds > 0 {
            control.check()?;
            rounds -= 1;
            model.concepts.clear();
            model.concepts = Saturation::run(&model);
            control.check()?;
            model.is_complete = !model.conclude(rounds > 0);
        }
        Ok(model)
    }

    /// Returns whether there is more to derive. The facts change only if `goes_on`.
    fn conclude(&mut self, goes_on: bool) -> bool {
        let clashes: FxHashSet<Concept> = self.program.clashes.iter().map(|&(.., concept)| concept).collect();
        let (mut merges, mut is_changed) = (Vec::new(), false);
        self.matched.retain(|(concept, _), _| !clashes.contains(concept));
        self.cut_short.clear();
        for rule in &self.program.rules {
            let Body::Values(members, condition) = &rule.body else { continue };
            let is_clash = clashes.contains(&rule.head);
            let matches =
                evaluate(self, *members, condition, if is_clash { self.examples } else { usize::MAX });
            self.cut_short.extend(self.program.origins.get(&rule.head).filter(|_| matches.is_partial));
            merges.extend(matches.merges);
            for (node, premises) in matches.nodes {
                if (is_clash || !self.terms.is_literal(node))
                    && self.concepts[rule.head.0].insert(node, self.terms.len())
                {
                    is_changed |= !is_clash;
                    if !premises.is_empty() {
                        self.matched.insert((rule.head, node), premises);
                    }
                }
            }
        }
        if !goes_on {
            return is_changed || !merges.is_empty() || !self.program.links.is_empty();
        }
        let links = self.program.links.iter().map(|link| {
            let target = link.target.map(|target| self.facts.identity.root(target));
            let members = self.concepts[link.members.0].to_vec().into_iter();
            (link.role, members.map(|member| [member, target.unwrap_or(member)]).collect())
        });
        let mut needs_reindex = self.facts.extend(links.collect());
        for merge in merges {
            needs_reindex |= self.facts.identity.merge(merge, false);
        }
        if needs_reindex {
            self.facts.reindex();
        }
        is_changed || needs_reindex
    }
}

/// Fills the concepts, handling the new members of one concept at a time.
struct Saturation<'a> {
    model: &'a Model<'a>,
    concepts: Vec<NodeSet>,
    new: Vec<Vec<Node>>,
    /// The concepts that have new members.
    pending: Vec<Concept>,
}

impl Saturation<'_> {
    fn run(model: &Model<'_>) -> Vec<NodeSet> {
        let Model { program, facts, terms, .. } = model;
        let count = program.sorts.len();
        let mut state = Saturation {
            model,
            concepts: vec![NodeSet::default(); count],
            new: vec![Vec::new(); count],
            pending: Vec::new(),
        };
        let mut edges: FxHashMap<Role, Vec<&[Pair]>> = FxHashMap::default();
        let mut enumerations: FxHashMap<usize, Enumeration> = FxHashMap::default();
        let mut triggers = vec![Vec::new(); count];
        for (index, rule) in program.rules.iter().enumerate() {
            match &rule.body {
                Body::Reached(_, role) => {
                    edges.entry(*role).or_insert_with(|| facts.edges_below(*role, &model.ontology.roles));
                }
                Body::NoneOf(_, nodes) => drop(enumerations.insert(index, Enumeration::new(nodes, facts))),
                _ => {}
            }
            rule.body.concepts().into_iter().for_each(|concept| triggers[concept.0].push(index));
        }
        let drain = |state: &mut Saturation<'_>| {
            while let Some(concept) = state.pending.pop() {
                let new = std::mem::take(&mut state.new[concept.0]);
                for &index in &triggers[concept.0] {
                    let rule = &program.rules[index];
                    match &rule.body {
                        Body::Reached(_, role) => {
                            edges[role].iter().for_each(|e| state.follow(concept, &new, e, rule.head))
                        }
                        Body::All(all) => state.add_if(&new, rule.head, |sets, node| {
                            all.iter().all(|c| sets[c.0].contains(node))
                        }),
                        &Body::InRange(_, range, inside) => {
                            state.add_if(&new, rule.head, |_, node| model.is_in_range(node, range, inside));
                        }
                        Body::NoneOf(..) => {
                            let enumeration = &enumerations[&index];
                            state.add_if(&new, rule.head, |_, node| enumeration.excludes(node, facts));
                        }
                        Body::Typed(_) | Body::Among(_) | Body::Values(..) => {}
                    }
                }
            }
        };

        // Draining after each source of members keeps few of them waiting at once.
        state.add_roots(facts.individuals.to_vec(), Concept::THING);
        for &(concept, node) in
            model.matched.keys().filter(|(concept, _)| program.sorts[concept.0] != Sort::Any)
        {
            state.add_roots([node], concept);
        }
        for rule in &program.rules {
            match &rule.body {
                Body::Typed(class) => {
                    state.add_roots(
                        facts.members.get(&terms.node(*class)).into_iter().flatten().copied(),
                        rule.head,
                    );
                }
                Body::Among(nodes) => {
                    state.add_roots(nodes.iter().copied(), rule.head);
                    state.add_roots(nodes.iter().copied(), Concept::THING);
                }
                Body::Reached(None, role) => {
                    edges[role]
                        .iter()
                        .flat_map(|edges| *edges)
                        .for_each(|pair| state.add(pair[1], rule.head));
                }
                _ => {}
            }
            drain(&mut state);
        }
        drain(&mut state);
        state.concepts
    }

    #[inline]
    fn add(&mut self, root: Node, concept: Concept) {
        let Model { program, terms, .. } = self.model;
        let fits = match program.sorts[concept.0] {
            Sort::Any => true,
            sort => terms.is_literal(root) == (sort == Sort::Literal),
        };
        if fits && self.concepts[concept.0].insert(root, terms.len()) {
            if self.new[concept.0].is_empty() {
                self.pending.push(concept);
            }
            self.new[concept.0].push(root);
        }
    }

    fn add_roots(&mut self, nodes: impl IntoIterator<Item = Node>, concept: Concept) {
        nodes.into_iter().for_each(|node| self.add(self.model.facts.identity.root(node), concept));
    }

    fn add_if(&mut self, roots: &[Node], concept: Concept, test: impl Fn(&[NodeSet], Node) -> bool) {
        for &root in roots {
            if test(&self.concepts, root) {
                self.add(root, concept);
            }
        }
    }

    /// Adds the ends of the edges that start at the `new` members of `from`.
    fn follow(&mut self, from: Concept, new: &[Node], edges: &[Pair], to: Concept) {
        /// About what a binary search costs, in steps of a scan.
        const SEARCH: usize = 32;
        if new.len() * SEARCH < edges.len() {
            new.iter().flat_map(|&node| starting(edges, node)).for_each(|pair| self.add(pair[1], to));
            return;
        }
        for &[start, end] in edges {
            if self.concepts[from.0].contains(start) {
                self.add(end, to);
            }
        }
    }
}

struct Enumeration {
    roots: Vec<Node>,
    all_unique: bool,
}

impl Enumeration {
    fn new(nodes: &[Node], facts: &Facts<'_>) -> Self {
        let mut roots: Vec<Node> = nodes.iter().map(|&node| facts.identity.root(node)).collect();
        roots.sort_unstable();
        Self { all_unique: roots.iter().all(|&root| facts.identity.is_unique(root)), roots }
    }

    fn excludes(&self, root: Node, facts: &Facts<'_>) -> bool {
        if self.all_unique && facts.identity.is_unique(root) {
            return self.roots.binary_search(&root).is_err();
        }
        self.roots.iter().all(|&member| facts.identity.differ(root, member))
    }
}
