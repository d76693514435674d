//! A recipe laid over entities that have their numbers, and the [`Writer`] with which a shard asks it for triples.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use shards::{Batch, Node, Rng, Vocabulary};

use super::groups::{Entity, GroupCache, Nesting, Placement};
use super::link::{Link, Tally, Visit};
use super::literals::{Allowed, ValueMaker};
use super::naming::{Filled, Naming};
use super::outline::{Objects, Outline};
use super::pattern::{Glyph, can_meet};
use super::sizes::Sizes;
use super::split::Split;
use super::value::{Earlier, Form, Value};
use crate::common::error::Result;

/// Up to here, the triples of a rule that can fall short are counted. Of more subjects, a sample is.
const COUNTED: u64 = 1 << 17;
/// A sample is made of runs, since neighbours cost little.
const RUN: u64 = 256;

pub(crate) struct Layout {
    pub(crate) outline: Arc<Outline>,
    pub(super) nesting: Arc<Nesting>,
    pub(super) naming: Naming,
    seed: u64,
    /// These are by binding.
    pub(super) links: Vec<Option<Link>>,
    pub(super) values: Vec<Option<Value>>,
    /// For each population, how many triples each subject asks for.
    splits: Vec<Vec<Option<Split>>>,
}

impl std::fmt::Debug for Layout {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Layout").finish_non_exhaustive()
    }
}

/// A rule keeps its draws when others are added.
fn key(outline: &Outline, binding: usize, seed: u64) -> u64 {
    let names = |binding: usize| {
        [&outline.bindings[binding].section.key, &outline.bindings[binding].rule.property.key]
    };
    let earlier = (0..binding).filter(|&other| names(other) == names(binding)).count() as u64;
    names(binding)
        .into_iter()
        .flat_map(|name| name.bytes())
        .fold(seed ^ earlier, |key, byte| shards::hash(key, byte.into()))
}

impl Layout {
    /// Lays out groups, IRIs and links. `taken` are the IRIs that the source describes.
    pub(crate) fn new(
        outline: &Arc<Outline>,
        (sizes, placements): (&Sizes, Vec<Placement>),
        (base, seed): (&str, u64),
        taken: &[&str],
    ) -> Result<Self> {
        let nesting = Arc::new(Nesting::new(outline, sizes, placements, seed));
        let mut cache = GroupCache { outline, nesting: &nesting, made: FxHashMap::default() };
        let naming = Naming::new(&mut cache, base, seed, taken)?;
        let (mut links, mut splits) = (Vec::new(), Vec::new());
        for (number, binding) in outline.bindings.iter().enumerate() {
            let key = key(outline, number, seed);
            links.push(Link::new(&mut cache, number, key)?);
            let mut own = vec![None; outline.populations.len()];
            for &subject in &binding.subjects {
                let size = nesting.placements[subject].size;
                own[subject] =
                    Some(Split::new(&binding.counts, size, size as f64, shards::hash(key, subject as u64)));
            }
            splits.push(own);
        }
        let steps = |links: &[Option<Link>], link: usize| {
            Vec::from_iter(links[link].iter().flat_map(|it| it.path.concat()))
        };
        for start in 0..links.len() {
            let (mut pending, mut seen) = (steps(&links, start), vec![false; links.len()]);
            while let Some(link) = pending.pop() {
                if !std::mem::replace(&mut seen[link], true) {
                    pending.extend(steps(&links, link));
                }
            }
            if let Some(link) = links[start].as_mut().filter(|_| seen[start]) {
                link.make_circular(
                    outline.bindings[start].rule.count.as_ref().map_or(1.0, |count| count.mean),
                );
            }
        }
        Ok(Self { outline: Arc::clone(outline), nesting, naming, seed, links, values: Vec::new(), splits })
    }

    /// Adds the values. `allowed` has an entry for each binding of literals.
    pub(crate) fn add_values(
        &mut self,
        allowed: Vec<Option<Allowed>>,
        vocabulary: &mut Vocabulary,
    ) -> Result<()> {
        let outline = &*self.outline;
        let maker = ValueMaker {
            cache: GroupCache { outline, nesting: &self.nesting, made: FxHashMap::default() },
            naming: &self.naming,
            links: &self.links,
            vocabulary,
            keys: (0..allowed.len()).map(|binding| key(outline, binding, self.seed)).collect(),
            made: allowed.iter().map(|_| None).collect(),
            allowed,
        };
        self.values = maker.make_all()?;
        Ok(())
    }

    /// The most triples of a binding that one subject has, and the most that one object has.
    pub(crate) fn most(&self, binding: usize) -> [u64; 2] {
        let own = &self.outline.bindings[binding];
        let is_unique =
            matches!(&own.objects, Objects::Iris(wish) | Objects::Literals(wish) if wish.is_unique);
        let of_value = [own.counts.bounds()[1], if is_unique { 1 } else { u64::MAX }];
        self.links[binding].as_ref().map_or(of_value, |link| link.most)
    }

    /// The texts that a binding's list or pattern can give. None for other forms.
    fn glyphs(&self, binding: usize) -> Option<Vec<Vec<Glyph>>> {
        match &self.values[binding].as_ref()?.form {
            Form::List { texts, .. } => Some(texts.iter().map(|text| Glyph::of(text).collect()).collect()),
            Form::Text { stencils, .. } => {
                Some(stencils.iter().flatten().map(|it| it.glyphs.clone()).collect())
            }
            _ => None,
        }
    }

    /// Whether two bindings of values could write the same text.
    pub(crate) fn can_share_value(&self, bindings: [usize; 2]) -> bool {
        if let [Some(a), Some(b)] = bindings.map(|binding| self.listed(binding)) {
            let known = rustc_hash::FxHashSet::from_iter(a);
            return b.iter().any(|text| known.contains(text));
        }
        let [Some(a), Some(b)] = bindings.map(|binding| self.glyphs(binding)) else { return true };
        a.iter().any(|a| b.iter().any(|b| can_meet(a, b)))
    }

    /// Whether a binding of values could write this text.
    pub(crate) fn can_write(&self, binding: usize, text: &str) -> bool {
        let text = Vec::from_iter(Glyph::of(text));
        self.glyphs(binding).is_none_or(|all| all.iter().any(|glyphs| can_meet(glyphs, &text)))
    }

    /// The values of a binding that takes them from a list. IRIs are whole.
    pub(crate) fn listed(&self, binding: usize) -> Option<&[String]> {
        if let Form::List { texts, .. } = &self.values[binding].as_ref()?.form { Some(texts) } else { None }
    }

    /// Whether any entity has an IRI from a pattern.
    pub(crate) fn has_names(&self) -> bool {
        self.naming.stencils.iter().any(Option::is_some)
    }

    /// The triples before each subject, in the order of writing, if every subject gets all that it asks for.
    pub(crate) fn exact_split(&self, binding: usize, population: usize) -> Option<&Split> {
        let is_exact = self.links[binding].as_ref().is_some_and(|link| link.is_exact)
            || self.values[binding].as_ref().is_some_and(|value| value.is_exact);
        self.splits[binding][population].as_ref().filter(|_| is_exact)
    }

    /// The triples of a binding, for each of its populations. They are estimated where a rule with very many
    /// subjects can fall short.
    pub(crate) fn triples(&self, binding: usize) -> Vec<u64> {
        let (mut writer, mut batch) = (self.writer(), Batch::default());
        let triples = self.outline.bindings[binding].subjects.iter().map(|&population| {
            let size = self.nesting.placements[population].size;
            if let Some(split) = self.exact_split(binding, population) {
                return split.before(size);
            }
            let (mut subjects, mut triples) = (0u128, 0u128);
            for index in sample(size, if size <= COUNTED { size } else { COUNTED / 4 }) {
                batch.clear();
                writer.write(binding, population, index, &mut batch, |_| triples += 1);
                subjects += 1;
            }
            (triples * u128::from(size) / subjects.max(1)) as u64
        });
        let triples = Vec::from_iter(triples);
        match self.links[binding].as_ref().and_then(|link| link.dealt) {
            Some(total) if total != triples.iter().sum::<u64>() => {
                let sizes = self.outline.bindings[binding]
                    .subjects
                    .iter()
                    .map(|&it| self.nesting.placements[it].size);
                let sizes = Vec::from_iter(sizes);
                let most = Vec::from_iter(sizes.iter().map(|&size| if size > 0 { total } else { 0 }));
                crate::generate::apportion::apportion(
                    total,
                    &Vec::from_iter(sizes.iter().map(|&it| it as f64)),
                    &[&most],
                )
            }
            _ => triples,
        }
    }

    /// Makes one for each shard.
    pub(crate) fn writer(&self) -> Writer<'_> {
        Writer {
            layout: self,
            visits: self.links.iter().map(|_| Visit::default()).collect(),
            texts: self.links.iter().map(|_| Default::default()).collect(),
            names: self.naming.stencils.iter().map(|_| Default::default()).collect(),
            numbers: Vec::new(),
            tally: Tally::default(),
        }
    }
}

/// About `most` of the numbers below `size`, in runs that are spread evenly.
pub(super) fn sample(size: u64, most: u64) -> impl Iterator<Item = u64> {
    let (runs, length) = if size <= most { (1, size) } else { (most / RUN, RUN) };
    (0..runs).flat_map(move |run| size / runs * run..size / runs * run + length)
}

/// Gives the triples of any subject. It remembers the groups that it was last in, so neighbours cost little.
pub(crate) struct Writer<'a> {
    layout: &'a Layout,
    visits: Vec<Visit>,
    /// By binding, with the population that it was filled in for.
    texts: Vec<(usize, Filled)>,
    /// By population, with the last entity that was named and its node.
    names: Vec<(Filled, Option<(u64, Node)>)>,
    numbers: Vec<u64>,
    pub(super) tally: Tally,
}

impl Writer<'_> {
    /// Hands over the objects that a binding gives the entity at `index` in a population.
    #[inline]
    pub(crate) fn write(
        &mut self,
        binding: usize,
        population: usize,
        index: u64,
        batch: &mut Batch,
        mut add: impl FnMut(Node),
    ) {
        let (entity, mut numbers) = (Entity { population, index }, std::mem::take(&mut self.numbers));
        numbers.clear();
        if self.layout.links[binding].is_some() {
            self.link(binding, entity, false, &mut numbers);
            numbers.iter().for_each(|&number| add(Node::Entity(number)));
        } else if let Some((binding, entity)) =
            self.values(binding, entity, self.count(binding, entity), &mut numbers)
        {
            numbers.iter().for_each(|&number| add(self.value_node(binding, entity, number, batch)));
        }
        self.numbers = numbers;
    }

    /// An entity as its pattern names it. Any other node stays as it is. One writer serves one batch.
    #[inline]
    pub(crate) fn named(&mut self, node: Node, batch: &mut Batch) -> Node {
        let Layout { nesting, naming, .. } = self.layout;
        let Node::Entity(number) = node else { return node };
        let Some(entity) = nesting.entity(number) else { return node };
        let Some(stencil) = &naming.stencils[entity.population] else { return node };
        let (filled, last) = &mut self.names[entity.population];
        if let Some((_, node)) = last.filter(|last| last.0 == number) {
            return node;
        }
        let node = Node::Iri(batch.text(|out| naming.write(stencil, filled, (entity, number), 0, out)));
        *last = Some((number, node));
        node
    }

    #[inline]
    fn count(&self, binding: usize, entity: Entity) -> u64 {
        let layout = self.layout;
        let holder = match &layout.links[binding] {
            Some(link) if link.takes_turns() => entity.index,
            _ => layout.nesting.placements[entity.population].written_before(entity.index),
        };
        layout.splits[binding][entity.population].as_ref().map_or(0, |split| split.count(holder))
    }

    fn link(&mut self, binding: usize, subject: Entity, is_step: bool, out: &mut Vec<u64>) {
        let Layout { links, splits, nesting, .. } = self.layout;
        let Some(link) = links[binding].as_ref().filter(|_| splits[binding][subject.population].is_some())
        else {
            return;
        };
        let subject = (subject, self.count(binding, subject));
        let tally = if link.path.is_empty() || is_step && link.is_circular {
            link.draw(subject, (&mut self.visits[binding], &splits[binding], nesting), None, out)
        } else {
            let (mut visit, mut objects) = (std::mem::take(&mut self.visits[binding]), Vec::new());
            let mut walk = |rng: &mut Rng| {
                link.path.iter().try_fold(nesting.number(subject.0), |number, step| {
                    let entity = nesting.entity(number)?;
                    objects.clear();
                    step.iter().for_each(|&binding| self.link(binding, entity, true, &mut objects));
                    objects.get(rng.index(objects.len())).copied()
                })
            };
            let tally = link.draw(subject, (&mut visit, &splits[binding], nesting), Some(&mut walk), out);
            self.visits[binding] = visit;
            tally
        };
        if !is_step {
            self.tally =
                Tally { left: self.tally.left + tally.left, followed: self.tally.followed + tally.followed };
        }
    }

    /// The entities at the end of a path, each with the binding that gives it the value there.
    fn holders(&mut self, earlier: &Earlier, entity: Entity) -> Vec<(usize, Entity)> {
        let Layout { nesting, splits, .. } = self.layout;
        let mut reached = vec![entity];
        for step in &earlier.steps {
            let mut next = Vec::new();
            reached
                .iter()
                .for_each(|&it| step.iter().for_each(|&link| self.link(link, it, false, &mut next)));
            reached = next.into_iter().filter_map(|number| nesting.entity(number)).collect();
        }
        let source =
            |entity: Entity| earlier.sources.iter().find(|&&it| splits[it][entity.population].is_some());
        reached.into_iter().filter_map(|entity| Some((*source(entity)?, entity))).collect()
    }

    /// Appends the numbers of `count` values, and returns whose they are, which for a copy is another's.
    #[inline]
    fn values(
        &mut self,
        binding: usize,
        entity: Entity,
        count: u64,
        out: &mut Vec<u64>,
    ) -> Option<(usize, Entity)> {
        let layout = self.layout;
        let value = layout.values[binding].as_ref().filter(|_| count > 0)?;
        let number = layout.nesting.number(entity);
        match &value.form {
            Form::Equal(earlier) => {
                let (source, holder) = *self.holders(earlier, entity).first()?;
                return self.values(source, holder, 1, out);
            }
            Form::Range { axis, ends, own, after: Some(after) } => match self.latest(&after.0, entity) {
                Some(earlier) => {
                    let rng = &mut Rng::new(!value.key, number);
                    let gap = (after.1.spread.quantile(rng.bits()), rng.unit());
                    out.push((Form::later(*axis, earlier, &after.1, gap) - ends[0]) as u64);
                    return Some((binding, entity));
                }
                None => _ = own.as_ref()?,
            },
            _ => {}
        }
        let placement = layout.nesting.placements[entity.population];
        let entity_key = match value.form {
            Form::Sampler(_) => {
                shards::hash(layout.seed, placement.first + placement.written_before(entity.index))
            }
            _ => 0,
        };
        value.draw((entity, number), entity_key, count, out);
        Some((binding, entity))
    }

    /// The greatest value at the end of a path. An entity that has none counts with the one that it would have.
    fn latest(&mut self, earlier: &Earlier, entity: Entity) -> Option<i128> {
        let (mut latest, mut numbers) = (None, Vec::new());
        for (source, holder) in self.holders(earlier, entity) {
            self.values(source, holder, self.count(source, holder).max(1), &mut numbers);
            if let Some(Value { form: Form::Range { axis, ends, .. }, .. }) = &self.layout.values[source] {
                let values =
                    numbers.drain(..).map(|number| i128::from(ends[0] + number as i64) * axis.step());
                latest = latest.max(values.max());
            }
        }
        latest
    }

    #[inline]
    fn value_node(&mut self, binding: usize, entity: Entity, number: u64, batch: &mut Batch) -> Node {
        let layout = self.layout;
        let value = layout.values[binding].as_ref().expect("only values have numbers");
        let text = match &value.form {
            Form::Sampler(sampler) => return sampler.node(number, batch),
            Form::List { texts, .. } => {
                batch.text(|out| out.extend_from_slice(texts[number as usize].as_bytes()))
            }
            Form::Range { axis, ends, .. } => batch.text(|out| axis.write(ends[0] + number as i64, out)),
            Form::Text { stencils, .. } => {
                let stencil = stencils[entity.population].as_ref().expect("each subject has a stencil");
                let (population, filled) = &mut self.texts[binding];
                if std::mem::replace(population, entity.population) != entity.population {
                    *filled = Filled::default();
                }
                let entity = (entity, layout.nesting.number(entity));
                batch.text(|out| layout.naming.write(stencil, filled, entity, number, out))
            }
            Form::Equal(_) => unreachable!("a copy is written as its original"),
        };
        value.tag.map_or(Node::Iri(text), |tag| Node::Literal(text, tag))
    }
}
