//! Prepares templates for writing: gives their nodes entity numbers, and their slots quotas and sets of
//! values.

mod census;
mod sources;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use shards::{Predicate, Rng, hash};

use super::CopyPlan;
use super::copies::{CompiledEdge, CompiledSlot, CompiledTemplate, Holder, SlotRule};
use super::hierarchy;
use super::links::Pool;
use super::population::{Ruling, Seat};
use super::row::Row;
use super::unique::{Owner, UniqueValues};
use super::value_set::{Constant, Naming, Number};
use crate::generate::recipe::Layout;
use crate::generate::shacl::catalogue::{Catalogue, PoolId, TemplateId};
use crate::generate::shacl::model::{Role, TermId};
use crate::generate::shacl::size::{Quota, Sizes};
use crate::generate::shacl::solve::{Choice, LowerBound, Rival};
use crate::generate::shacl::supply::{Identity, Supply};
use crate::generate::skew::Skew;

/// How unevenly the links that leave their neighbourhoods fall, from 0 to 1. Chosen by hand, to give hubs but no
/// giant.
const DEGREE_SKEW: f64 = 0.85;

/// A pool, the templates of its members, and the share of it that has been covered.
type PoolInUse = (Arc<Pool>, Vec<TemplateId>, f64);
type Ordered = Arc<[(u32, Constant)]>;

struct Compiler<'c, 'a> {
    catalogue: &'c Catalogue,
    sizes: &'c Sizes,
    unique: &'c UniqueValues,
    layout: Option<&'c Layout>,
    seats: FxHashMap<TemplateId, Seat>,
    supply: &'c mut Supply<'a>,
    seed: u64,
    rng: Rng,
    skew: Arc<Skew>,
    namings: FxHashMap<TemplateId, Vec<Naming>>,
    pools: FxHashMap<PoolId, PoolInUse>,
    lists: FxHashMap<Vec<TermId>, Arc<[Constant]>>,
    /// By the address of the ranked literals, which templates share.
    orders: FxHashMap<*const (), Ordered>,
}

impl CopyPlan {
    pub fn new(
        catalogue: &Catalogue,
        sizes: &Sizes,
        unique: &UniqueValues,
        layout: Option<Layout>,
        supply: &mut Supply,
        seed: u64,
    ) -> Self {
        let (seats, namings, pools, lists, orders) = Default::default();
        let rng = Rng::new(seed, u64::MAX);
        let skew = Arc::new(Skew::new(DEGREE_SKEW));
        let mut compiler = Compiler {
            catalogue,
            sizes,
            unique,
            layout: layout.as_ref(),
            seats,
            supply,
            seed,
            rng,
            skew,
            namings,
            pools,
            lists,
            orders,
        };
        compiler.name_nodes();
        let (mut named, mut templates, mut triples) = (Vec::new(), Vec::new(), 0u64);
        for (id, _) in sizes.live() {
            let compiled = compiler.compiled(id);
            if catalogue[id].name().is_some() {
                named.push(compiled);
            } else {
                let before = triples;
                triples = triples.saturating_add(compiled.triples);
                templates.push((before, compiled));
            }
        }
        let runs = compiler.runs(named.iter().chain(templates.iter().map(|it| &it.1)));
        named.extend(compiler.hierarchy());
        let patterned = compiler.patterned();
        let mut vocabulary = supply.vocabulary.clone();
        for (name, namespace) in supply.logic.terms.prefixes() {
            vocabulary.suggest_prefix(name, namespace);
        }
        let named_triples = named.iter().map(|compiled| compiled.triples).sum();
        let ruling = layout.map(|layout| Ruling { layout, seed, patterned });
        Self { vocabulary, seed, ruling, named, named_triples, templates, triples, runs }
    }
}

impl Compiler<'_, '_> {
    fn name_nodes(&mut self) {
        let (mut entities, mut blanks) = (0, 0);
        for population in 0..self.sizes.populations.len() {
            let live =
                Vec::from_iter(self.catalogue.population(population).filter(|&id| self.sizes.copies(id) > 0));
            let row = Arc::new(Row::new(&Vec::from_iter(live.iter().map(|&id| self.sizes.copies(id)))));
            let seat = |member| Seat { population, first: entities, row: row.clone(), member };
            self.seats.extend(live.into_iter().enumerate().map(|(member, id)| (id, seat(member))));
            entities += row.len;
        }
        for (id, copies) in self.sizes.live() {
            let take = |next: &mut u64| std::mem::replace(next, *next + copies);
            let seat = self.seats.get(&id);
            let is_named = self
                .layout
                .zip(seat)
                .is_some_and(|(it, seat)| it.outline.iri_place(seat.population).is_some());
            let namings =
                self.catalogue[id].nodes.iter().enumerate().map(|(place, node)| match node.identity {
                    identity
                        if let Some(seat) = seat
                            && place == 0
                            && (is_named || identity == Identity::Entity) =>
                    {
                        Naming::Seated(seat.clone())
                    }
                    Identity::Entity => Naming::Entity(take(&mut entities)),
                    Identity::Blank => Naming::Blank(take(&mut blanks)),
                    Identity::Patterned(_) => {
                        let number =
                            seat.filter(|_| place == 0).cloned().map_or(Number::From(0), Number::Seated);
                        Naming::Patterned(self.unique.grant(Owner::Node(id, place)), number)
                    }
                    Identity::Named(name) => {
                        Naming::Named(self.supply.vocabulary.term(self.supply.logic.terms.text(name)))
                    }
                });
            self.namings.insert(id, namings.collect());
        }
        // These come last, so that they leave no gaps among the numbers that are written.
        for (id, copies) in self.sizes.live() {
            for naming in self.namings.get_mut(&id).into_iter().flatten() {
                if let Naming::Patterned(_, Number::From(first)) = naming {
                    (*first, entities) = (entities, entities + copies);
                }
            }
        }
    }

    /// See [`Ruling::patterned`].
    fn patterned(&self) -> Vec<(u64, Arc<Row>, Vec<Naming>)> {
        let each = (0..self.sizes.populations.len()).filter_map(|population| {
            let live = Vec::from_iter(
                self.catalogue.population(population).filter(|id| self.seats.contains_key(id)),
            );
            let roots = Vec::from_iter(live.iter().map(|id| self.namings[id][0].clone()));
            let seat = &self.seats[live.first()?];
            roots
                .iter()
                .any(|root| matches!(root, Naming::Patterned(..)))
                .then(|| (seat.first, seat.row.clone(), roots))
        });
        each.collect()
    }

    fn hierarchy(&mut self) -> Option<CompiledTemplate> {
        let pairs =
            hierarchy::needed(self.sizes.live().map(|(id, _)| &self.catalogue[id]), &self.supply.logic);
        let predicate = pairs.first().map(|_| self.predicate(TermId::SUBCLASS_OF))?;
        let Supply { logic, vocabulary, .. } = &mut *self.supply;
        Some(CompiledTemplate {
            template: TemplateId::from(0),
            copies: 1,
            seat: None,
            triples: pairs.len() as u64,
            nodes: pairs
                .iter()
                .flatten()
                .map(|&class| Naming::Named(vocabulary.term(logic.terms.text(class))))
                .collect(),
            edges: (0..pairs.len())
                .map(|pair| CompiledEdge { subject: 2 * pair, predicate, object: 2 * pair + 1, step: 0 })
                .collect(),
            slots: Vec::new(),
        })
    }

    fn predicate(&mut self, predicate: TermId) -> Predicate {
        self.supply.vocabulary.predicate(self.supply.logic.terms.text(predicate))
    }

    fn compiled(&mut self, id: TemplateId) -> CompiledTemplate {
        let (template, copies) = (&self.catalogue[id], self.sizes.copies(id));
        let mut edges = Vec::new();
        for edge in &template.edges {
            let step = if edge.joins_next_copy { self.stride(copies) } else { 0 };
            let predicate = self.predicate(edge.predicate);
            edges.push(CompiledEdge {
                subject: edge.subject.index(),
                predicate,
                object: edge.object.index(),
                step,
            });
        }
        edges.sort_by_key(|edge| edge.subject);
        let mut is_tied = vec![false; template.slots.len()];
        for (place, slot) in template.slots.iter().enumerate() {
            let rivals = slot.values.rivals.iter().map(|rival| rival.back);
            for back in rivals.chain(slot.values.after.iter().map(|bound| bound.back)) {
                (is_tied[place], is_tied[place - back]) = (true, true);
            }
        }
        // Each node's triples stand together with its types first, but tied slots keep their order.
        let mut order: Vec<usize> = (0..template.slots.len()).collect();
        order.sort_by_key(|&place| {
            let (node, role) = template.slots[place].holders[0];
            if is_tied[place] {
                (0, 2)
            } else {
                (node.index(), u8::from(role != Role::TYPE) + 2 * u8::from(role.inverse))
            }
        });
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(new, &old)| places[old] = new);
        let mut slots: Vec<_> =
            order.iter().map(|&place| self.slot(id, place, &places, is_tied[place])).collect();
        for (slot, &place) in template.slots.iter().zip(&places) {
            let leader = &slots[slot.habit.partner.map_or(place, |partner| places[partner])];
            (slots[place].offset, slots[place].stride) = (leader.offset, leader.stride);
        }
        let triples = self.sizes.triples_of(self.catalogue, id);
        CompiledTemplate {
            template: id,
            copies,
            triples,
            nodes: self.namings[&id].clone(),
            seat: self.seats.get(&id).cloned(),
            edges,
            slots,
        }
    }

    /// A step that visits all of `0..len` before it repeats, and leaves no long runs of neighbours.
    fn stride(&mut self, len: u64) -> u64 {
        let is_coprime = |&stride: &u64| {
            let (mut a, mut b) = (len, stride);
            while b > 0 {
                (a, b) = (b, a % b);
            }
            a == 1
        };
        let start = len / 8 + self.rng.below(len - len / 4);
        (start..len).chain(0..start).find(is_coprime).unwrap_or(0)
    }

    fn slot(&mut self, id: TemplateId, place: usize, places: &[usize], is_tied: bool) -> CompiledSlot {
        let (catalogue, sizes) = (self.catalogue, self.sizes);
        let (slot, copies) = (&catalogue[id].slots[place], sizes.copies(id));
        let quota = sizes.quota(catalogue, id, place).filter(|_| !slot.is_drawn());
        let rule =
            slot.ruled.as_ref().filter(|_| !slot.is_incoming()).and_then(|ruled| match slot.is_drawn() {
                true => Some(SlotRule::Values(ruled.rule.binding)),
                false => self
                    .layout?
                    .exact_split(ruled.rule.binding, self.seats[&id].population)
                    .cloned()
                    .map(SlotRule::Counts),
            });
        let is_usable = |choice: &&Choice| sizes.capacity(catalogue, id, slot, choice).is_some();
        let choices: Vec<_> = slot.values.choices.iter().filter(is_usable).collect();
        let sources = quota.iter().flat_map(|quota| choices.iter().map(move |choice| (quota, choice)));
        let sources =
            sources.map(|(&quota, choice)| self.source(id, place, choice, quota, choices.len())).collect();
        // The slots have been put in another order.
        let moved = |back: usize| places[place] - places[place - back];
        let holders = slot.holders.iter().map(|&(node, role)| Holder {
            node: node.index(),
            predicate: self.predicate(role.predicate),
            is_object: role.inverse,
            is_shared: catalogue[id].shared_holders.contains(&(node, role)),
        });
        CompiledSlot {
            rule,
            holders: holders.collect(),
            sources,
            // The root of a tree has the last rank, which is the one that gets no link.
            offset: if slot.habit.is_tree { copies - 1 } else { self.rng.below(copies) },
            stride: self.stride(copies),
            present: quota.map_or(0, |quota| quota.present),
            least: slot.values.least.into(),
            tiers: quota.into_iter().flat_map(Quota::tiers).collect(),
            key: hash(hash(self.seed, id.index() as u64), slot.holders[0].0.index() as u64),
            rivals: slot
                .values
                .rivals
                .iter()
                .map(|&rival| Rival { back: moved(rival.back), ..rival })
                .collect(),
            after: slot
                .values
                .after
                .iter()
                .map(|&bound| LowerBound { back: moved(bound.back), ..bound })
                .collect(),
            is_tied,
        }
    }
}
