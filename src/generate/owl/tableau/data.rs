//! Decides whether a node can have the literals that its label calls for.

use rustc_hash::FxHashMap;
use shards::Vocabulary;

use super::dependencies::Dependencies;
use super::{Cause, NodeId, Step, Tableau};
use crate::generate::owl::axioms::{DataRange, Form, Property};
use crate::generate::owl::logic::Logic;
use crate::generate::values::{Hint, Sampler};

/// Values that a node has for all of some properties at once.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ValueGroup {
    pub(crate) properties: Vec<Property>,
    /// Each value is in all of these. They are in order.
    pub(crate) ranges: Vec<DataRange>,
    pub(crate) count: u32,
    /// How many values it may have, where a maximum cardinality counts them.
    pub(crate) most: Option<u32>,
}

/// The values that a rule writes for a property.
#[derive(Clone, Debug)]
pub(super) struct Pinned {
    property: Property,
    group: ValueGroup,
}

/// Remembers whether ranges hold enough values: `None` where we cannot tell.
#[derive(Clone, Debug, Default)]
pub(super) struct RangeSizes(FxHashMap<(Vec<DataRange>, u64), Option<bool>>);

impl RangeSizes {
    fn holds(&mut self, logic: &Logic, ranges: &[DataRange], wanted: u64) -> Option<bool> {
        if ranges.is_empty() {
            return Some(true);
        }
        *self.0.entry((ranges.to_vec(), wanted)).or_insert_with(|| {
            let space = logic.space(ranges.iter().copied());
            if let Some(count) = if space.is_empty() { Some(0) } else { space.count() } {
                return Some(count >= wanted);
            }
            let hint = Hint { property: "", class: None };
            let sampler = Sampler::with_size(&space, &hint, wanted, &mut Vocabulary::new(""));
            sampler.is_some_and(|sampler| sampler.size() >= wanted).then_some(true)
        })
    }
}

fn joined(a: &[DataRange], b: &[DataRange]) -> Vec<DataRange> {
    let mut ranges: Vec<_> = a.iter().chain(b).copied().filter(|&range| range != DataRange::ANY).collect();
    ranges.sort_unstable();
    ranges.dedup();
    ranges
}

impl Pinned {
    fn is_in(&self, group: &ValueGroup) -> bool {
        group.properties.contains(&self.property) && group.count >= self.group.count
    }
}

/// A maximum cardinality on a datatype property.
#[derive(Clone, Copy)]
struct Limit {
    count: u32,
    property: Property,
    range: DataRange,
}

impl Tableau {
    /// The literals of a node in the model, apart from those that rules write.
    pub(crate) fn values(&mut self, id: NodeId) -> Vec<ValueGroup> {
        let mut groups = self.value_groups(id).unwrap_or_default();
        groups.retain(|group| !self.pinned.get(&id).into_iter().flatten().any(|it| it.is_in(group)));
        groups
    }

    /// Keeps `count` values of a property for a rule, and returns their ranges. None if another rule has them.
    pub(crate) fn pin_values(
        &mut self,
        id: NodeId,
        property: Property,
        count: u32,
    ) -> Option<Vec<DataRange>> {
        let groups = self.values(id).into_iter();
        let fitting = groups.filter(|group| group.properties.contains(&property) && group.count >= count);
        let group = fitting.min_by_key(|group| group.ranges.len())?;
        let ranges = group.ranges.clone();
        self.pinned.entry(id).or_default().push(Pinned { property, group });
        Some(ranges)
    }

    pub(super) fn value_groups(&mut self, id: NodeId) -> Step<Vec<ValueGroup>> {
        let (mut needs, mut limits, mut keys, mut dependencies) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for &concept in &self.nodes[id].label {
            match *self.logic.concepts.form(concept) {
                Form::DataAtLeast(count, property, range) => needs.push((count, property, range)),
                Form::DataAtMost(count, property, range) => limits.push(Limit { count, property, range }),
                Form::Atom(atom) if let Some(key) = self.logic.atom(atom).key => keys.push(key),
                _ => continue,
            }
            dependencies.push(self.dependencies_of(id, concept));
        }
        let mut groups = Vec::new();
        for (count, property, range) in needs {
            let above =
                limits.iter().filter(|limit| limit.count == 0 && self.is_below(property, limit.property));
            let allowed: Vec<_> =
                self.logic.data_ranges(property).chain(above.map(|limit| !limit.range)).collect();
            let ranges = joined(&allowed, &[range]);
            match self.range_sizes.holds(&self.logic, &ranges, count.into()) {
                Some(true) => {
                    groups.push(ValueGroup { properties: vec![property], ranges, count, most: None })
                }
                known => return self.fail(Cause::NoValue(property), known.is_some(), dependencies),
            }
        }
        for &limit in limits.iter().filter(|limit| limit.count > 0) {
            if let Err(proven) = self.fit(&mut groups, limit) {
                return self.fail(Cause::TooMany(limit.count, limit.property.role()), proven, dependencies);
            }
        }
        for key in keys {
            for group in &groups {
                if self.serves(group, key)
                    && self.range_sizes.holds(&self.logic, &group.ranges, self.population) != Some(true)
                {
                    return self.fail(Cause::Key(key), false, dependencies);
                }
            }
        }
        let is_kept =
            |pinned: &&Pinned| groups.iter().any(|it| pinned.is_in(it) && it.ranges == pinned.group.ranges);
        if let Some(lost) = self.pinned.get(&id).into_iter().flatten().find(|pinned| !is_kept(pinned)) {
            return self.fail(Cause::Pinned(lost.property), false, dependencies);
        }
        match self.disjoint_pair(id, &groups) {
            Some((cause, proven)) => self.fail(cause, proven, dependencies),
            None => Ok(groups),
        }
    }

    fn fail<T>(&mut self, cause: Cause, proven: bool, mut dependencies: Vec<Dependencies>) -> Step<T> {
        dependencies.extend((!proven).then_some(Dependencies::ASSUMED));
        self.clash(cause, &dependencies)
    }

    fn is_below(&self, property: Property, above: Property) -> bool {
        self.logic.roles.implies(property.role(), above.role())
    }

    fn serves(&self, group: &ValueGroup, above: Property) -> bool {
        group.properties.iter().any(|&property| self.is_below(property, above))
    }

    /// Lets groups share values until `limit` is met. The error says whether it surely cannot be.
    fn fit(&mut self, groups: &mut Vec<ValueGroup>, limit: Limit) -> Result<(), bool> {
        let (mut counted, mut others): (Vec<ValueGroup>, _) = (Vec::new(), Vec::new());
        let mut surely = true;
        for group in groups.drain(..) {
            let overlaps = self.serves(&group, limit.property)
                && self.range_sizes.holds(&self.logic, &joined(&group.ranges, &[limit.range]), 1)
                    != Some(false);
            if !overlaps {
                others.push(group);
                continue;
            }
            surely &= group.most.is_none()
                && self.range_sizes.holds(&self.logic, &joined(&group.ranges, &[!limit.range]), 1)
                    == Some(false);
            let mut placed = false;
            for earlier in &mut counted {
                let (ranges, count) =
                    (joined(&earlier.ranges, &group.ranges), earlier.count.max(group.count));
                let range_sizes = self.range_sizes.holds(&self.logic, &ranges, count.into());
                surely &= range_sizes.is_some();
                // A group that an earlier maximum counts must not grow.
                let most = earlier.most.into_iter().chain(group.most).min();
                if range_sizes == Some(true) && most.is_none_or(|most| count <= most) {
                    earlier.properties.extend(&group.properties);
                    (earlier.ranges, earlier.count, earlier.most, placed) = (ranges, count, most, true);
                    break;
                }
            }
            if !placed {
                counted.push(group);
            }
        }
        let total: u64 = counted.iter().map(|group| u64::from(group.count)).sum();
        let Some(mut spare) = u64::from(limit.count).checked_sub(total) else {
            let is_single =
                |group: &ValueGroup| self.logic.space(group.ranges.iter().copied()).count() == Some(1);
            return Err(surely && (limit.count == 1 || counted.len() == 1 || counted.iter().all(is_single)));
        };
        for group in &mut counted {
            let most = group.count + std::mem::take(&mut spare) as u32;
            group.most = Some(group.most.map_or(most, |earlier| earlier.min(most)));
        }
        *groups = others;
        groups.extend(counted);
        Ok(())
    }

    /// Finds values of disjoint properties that might coincide, and says whether they must.
    fn disjoint_pair(&mut self, id: NodeId, groups: &[ValueGroup]) -> Option<(Cause, bool)> {
        let is_generated = self.nodes[id].fact(self.logic.generated).is_some();
        for (index, group) in groups.iter().enumerate() {
            for property in &group.properties {
                for excluded in self.logic.roles[property.role()].excluded.clone() {
                    let cause = Cause::DisjointRoles(property.role(), excluded);
                    for (other_index, other) in groups.iter().enumerate() {
                        if !self.serves(other, excluded.property()) {
                            continue;
                        }
                        let size =
                            |group: &ValueGroup| self.logic.space(group.ranges.iter().copied()).count();
                        let sizes = [size(group), size(other)];
                        let apart =
                            self.range_sizes.holds(&self.logic, &joined(&group.ranges, &other.ranges), 1)
                                == Some(false);
                        // Written values are drawn one property at a time, so only unwritten ones can dodge.
                        let can_dodge = !is_generated && index != other_index && sizes.contains(&None);
                        if !apart && !can_dodge {
                            return Some((cause, sizes == [Some(1); 2]));
                        }
                    }
                }
            }
        }
        None
    }
}
