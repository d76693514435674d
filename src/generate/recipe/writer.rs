//! Gives a shard the triples and the IRIs of any subject.

use shards::{Batch, Node, Rng};

use super::groups::{Entity, Placement};
use super::layout::Layout;
use super::link::{Dice, Tally, Visit};
use super::naming::Filled;
use super::value::{Earlier, Form, Value};

/// It remembers the groups that it was last in, so neighbours cost little.
pub(crate) struct Writer<'a> {
    layout: &'a Layout,
    visits: Vec<Visit>,
    /// By binding, and by step of its path: the entity that the step was last taken from, and its objects.
    steps: Vec<Vec<(Option<u64>, Vec<u64>)>>,
    /// By binding, with the population that it was filled in for.
    texts: Vec<(usize, Filled)>,
    /// By population, with the last entity that was named and its node.
    names: Vec<(Filled, Option<(u64, Node)>)>,
    /// The population of the last entity that was named.
    last_named: usize,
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
        let Placement { first, size, .. } = nesting.placements[self.last_named];
        let near = Entity { population: self.last_named, index: number.wrapping_sub(first) };
        let Some(entity) = Some(near).filter(|it| it.index < size).or_else(|| nesting.entity(number)) else {
            return node;
        };
        self.last_named = entity.population;
        let Some(stencil) = &naming.stencils[entity.population] else { return node };
        let (filled, last) = &mut self.names[entity.population];
        if let Some((_, node)) = last.filter(|last| last.0 == number) {
            return node;
        }
        let text = batch.text(|out| naming.write(stencil, filled, (entity, number), 0, out));
        let node = batch.name_entity(text, || number);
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
            let (mut visit, mut steps) =
                (std::mem::take(&mut self.visits[binding]), std::mem::take(&mut self.steps[binding]));
            steps.resize(link.path.len(), Default::default());
            let mut walk = |rng: &mut Dice| {
                let mut path = link.path.iter().zip(&mut steps);
                path.try_fold(nesting.number(subject.0), |number, (step, (last, objects))| {
                    if last.replace(number) != Some(number) {
                        let entity = nesting.entity(number)?;
                        objects.clear();
                        step.iter().for_each(|&binding| self.link(binding, entity, true, objects));
                    }
                    objects.get(rng.below(objects.len() as u64) as usize).copied()
                })
            };
            let tally = link.draw(subject, (&mut visit, &splits[binding], nesting), Some(&mut walk), out);
            (self.visits[binding], self.steps[binding]) = (visit, steps);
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

impl Layout {
    /// Makes one for each shard.
    pub(crate) fn writer(&self) -> Writer<'_> {
        Writer {
            layout: self,
            visits: self.links.iter().map(|_| Visit::default()).collect(),
            steps: vec![Vec::new(); self.links.len()],
            texts: self.links.iter().map(|_| Default::default()).collect(),
            names: self.naming.stencils.iter().map(|_| Default::default()).collect(),
            last_named: 0,
            numbers: Vec::new(),
            tally: Tally::default(),
        }
    }
}
