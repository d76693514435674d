//! Which entities belong together. Both ways, from a member to its group and back, need no table.
//!
//! A population that is nested in the class of the groups has its own run of members for each. Any other is cut
//! into equal slices, one for each group.

use std::ops::Range;
use std::sync::Arc;

use super::outline::Outline;
use super::sizes::Sizes;
use super::split::Split;

/// Where the generator has put a population.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placement {
    /// The number of its first entity. The others follow.
    pub(crate) first: u64,
    pub(crate) size: u64,
    /// It is written in this many passes, each of which takes every `stride`th entity.
    pub(crate) stride: u64,
}

impl Placement {
    /// How many of the population are written before the entity at `index`.
    #[inline]
    pub(super) fn written_before(self, index: u64) -> u64 {
        if self.stride == 1 {
            return index;
        }
        let pass = index % self.stride;
        pass * (self.size / self.stride) + pass.min(self.size % self.stride) + index / self.stride
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Entity {
    pub(crate) population: usize,
    pub(crate) index: u64,
}

#[derive(Debug)]
pub(super) struct Nesting {
    pub(super) placements: Vec<Placement>,
    pub(super) parents: Vec<Option<(usize, Split)>>,
    /// The populations that have members, by their first numbers.
    firsts: Vec<(u64, usize)>,
}

impl Nesting {
    pub(super) fn new(outline: &Outline, sizes: &Sizes, placements: Vec<Placement>, seed: u64) -> Self {
        let parents = outline.populations.iter().zip(0..).map(|(population, number)| {
            let (parent, counts) = population.parent.as_ref()?;
            let key = shards::hash(!seed, number);
            Some((*parent, Split::new(counts, placements[*parent].size, sizes.ideal[*parent], key)))
        });
        let filled = placements.iter().zip(0..).filter(|(placement, _)| placement.size > 0);
        let mut firsts = Vec::from_iter(filled.map(|(placement, number)| (placement.first, number)));
        firsts.sort_unstable();
        Self { parents: parents.collect(), firsts, placements }
    }

    #[inline]
    pub(super) fn number(&self, entity: Entity) -> u64 {
        self.placements[entity.population].first + entity.index
    }

    /// None for a number that is in no population.
    #[inline]
    pub(super) fn entity(&self, number: u64) -> Option<Entity> {
        let (first, population) =
            self.firsts[self.firsts.partition_point(|it| it.0 <= number).checked_sub(1)?];
        (number - first < self.placements[population].size)
            .then_some(Entity { population, index: number - first })
    }

    /// The entities of `population` that are nested in a run of `ancestor`.
    pub(super) fn below(&self, ancestor: usize, run: Range<u64>, population: usize) -> Range<u64> {
        match &self.parents[population] {
            Some((parent, split)) if population != ancestor => {
                split.items(self.below(ancestor, run, *parent))
            }
            _ => run,
        }
    }
}

/// The members of a class, each as the group of what is nested in it. They are numbered from 0.
#[derive(Debug)]
pub(super) struct Groups {
    nesting: Arc<Nesting>,
    /// The populations of the class, each with the number of its first group.
    pub(super) heads: Vec<(usize, u64)>,
    pub(super) len: u64,
    /// For each population, the head that it is nested in.
    pub(super) nested_in: Vec<Option<(usize, u64)>>,
}

impl Groups {
    /// With no class, there is one group of everything.
    pub(super) fn new(outline: &Outline, nesting: &Arc<Nesting>, class: Option<&str>) -> Self {
        let (mut heads, mut len) = (Vec::new(), 0);
        for head in class.map(|class| outline.members(class)).unwrap_or_default() {
            heads.push((head, len));
            len += nesting.placements[head].size;
        }
        let head_of =
            |population| outline.lineage(population).find_map(|it| heads.iter().find(|head| head.0 == it));
        let nested_in =
            (0..outline.populations.len()).map(|population| head_of(population).copied()).collect();
        Self { nesting: Arc::clone(nesting), heads, len: len.max(1), nested_in }
    }

    pub(super) fn group_of(&self, mut entity: Entity) -> u64 {
        let Some((head, first)) = self.nested_in[entity.population] else {
            let size = self.nesting.placements[entity.population].size;
            return (u128::from(entity.index) * u128::from(self.len) / u128::from(size)) as u64;
        };
        while let Some((parent, split)) =
            self.nesting.parents[entity.population].as_ref().filter(|_| entity.population != head)
        {
            entity = Entity { population: *parent, index: split.holder(entity.index) };
        }
        first + entity.index
    }

    /// The entity that a group belongs to, if there is one.
    pub(super) fn head(&self, group: u64) -> Option<Entity> {
        let mut heads = self
            .heads
            .iter()
            .map(|&(population, first)| Entity { population, index: group.wrapping_sub(first) });
        heads.find(|head| head.index < self.nesting.placements[head.population].size)
    }

    #[inline]
    pub(super) fn number(&self, entity: Entity) -> u64 {
        self.nesting.number(entity)
    }

    /// A population's members in a group. No two groups share any.
    pub(super) fn members(&self, group: u64, population: usize) -> Range<u64> {
        let Some((head, first)) = self.nested_in[population] else {
            let size = u128::from(self.nesting.placements[population].size);
            let start = |group: u64| (u128::from(group) * size).div_ceil(self.len.into()) as u64;
            return start(group)..start(group + 1);
        };
        match group.checked_sub(first).filter(|&index| index < self.nesting.placements[head].size) {
            Some(index) => self.nesting.below(head, index..index + 1, population),
            None => 0..0,
        }
    }

    /// The fewest and the most members that some populations together have in a group.
    pub(super) fn bounds(&self, populations: &[usize]) -> [u64; 2] {
        let of = |head: Option<usize>, mut population: usize| {
            let size = self.nesting.placements[population].size;
            match self.nested_in[population] {
                None => [size / self.len, size.div_ceil(self.len)],
                Some((own, _)) if Some(own) != head => [0, 0],
                Some((own, _)) => {
                    let mut bounds = [1u64; 2];
                    while let Some((parent, split)) =
                        self.nesting.parents[population].as_ref().filter(|_| population != own)
                    {
                        bounds = [0, 1].map(|end| bounds[end].saturating_mul(split.bounds()[end]));
                        population = *parent;
                    }
                    [bounds[0], bounds[1].min(size)]
                }
            }
        };
        let filled =
            self.heads.iter().map(|head| head.0).filter(|&head| self.nesting.placements[head].size > 0);
        let mut heads = Vec::from_iter(filled.map(Some));
        heads.extend(heads.is_empty().then_some(None));
        let sums = |end: usize| {
            heads.iter().map(move |&head| populations.iter().map(|&it| of(head, it)[end]).sum::<u64>())
        };
        [sums(0).min().unwrap_or(0), sums(1).max().unwrap_or(0)]
    }
}

/// Makes the groups of each class once.
pub(super) struct GroupCache<'a> {
    pub(super) outline: &'a Outline,
    pub(super) nesting: &'a Arc<Nesting>,
    pub(super) made: rustc_hash::FxHashMap<Option<String>, Arc<Groups>>,
}

impl GroupCache<'_> {
    pub(super) fn of(&mut self, class: Option<&str>) -> Arc<Groups> {
        let make = || Arc::new(Groups::new(self.outline, self.nesting, class));
        Arc::clone(self.made.entry(class.map(str::to_owned)).or_insert_with(make))
    }
}
