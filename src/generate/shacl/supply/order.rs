//! Values for properties that `sh:lessThan` and `sh:lessThanOrEquals` put in an order.
//!
//! Candidates for all of them are sorted once and numbered, so that generation compares numbers. Each list is
//! then cut where the properties that must be greater would run out, so that no draw leads to a dead end.

use std::cmp::Ordering;
use std::rc::Rc;

use oxrdf::{Literal, NamedNode};
use shards::Rng;

use super::{Purpose, Supply};
use crate::common::iri::xsd;
use crate::generate::shacl::logic::FormulaId;
use crate::generate::shacl::model::{TermId, Test};
use crate::generate::values::{Sampler, Value};

/// How many values are drawn for one property: for the graph, and only to see whether an order can be met.
const DRAWN: u64 = 2048;
const FEW: u64 = 32;
/// How many more are taken from each end of its range.
const ENDS: u64 = 8;

/// A property in an order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::generate::shacl) struct OrderedProperty {
    pub count: u32,
    pub purpose: Purpose,
    pub constants: Vec<TermId>,
    /// Other literals will do if they pass one of these conjunctions of tests.
    pub spaces: Vec<FormulaId>,
    /// The earlier properties that its values must not be less than, and whether they must be greater.
    pub after: Vec<(usize, bool)>,
}

/// Literals in ascending order, each with its rank among those of all properties.
pub(in crate::generate::shacl) type Ranked = Rc<[(u32, Literal)]>;

type Candidates = Vec<(Value, Literal)>;

impl Supply<'_> {
    /// Values for each property. Unless `in_full`, they are only enough to show that there are some.
    pub fn order(&mut self, properties: &[OrderedProperty], in_full: bool) -> Option<Vec<Ranked>> {
        let few = self.order_of(properties, FEW)?;
        in_full.then(|| self.order_of(properties, DRAWN)).flatten().or(Some(few))
    }

    fn order_of(&mut self, properties: &[OrderedProperty], drawn: u64) -> Option<Vec<Ranked>> {
        let key = (properties.to_vec(), drawn);
        if let Some(known) = self.orders.get(&key) {
            return known.clone();
        }
        let datatypes = self.datatypes(properties);
        let tries = [false, true].into_iter().flat_map(|pooled| datatypes.iter().map(move |&d| (d, pooled)));
        let is_spelt = properties.iter().flat_map(|c| &c.spaces).any(|&tests| self.is_about_text(tests));
        let portable = tries.clone().filter(|_| is_spelt).map(|each| (each, true));
        let ranked =
            portable.chain(tries.map(|each| (each, false))).find_map(|((datatype, pooled), portably)| {
                let narrow =
                    |c: &OrderedProperty| if portably { self.spelt_portably(c, datatype) } else { c.clone() };
                let properties = &properties.iter().map(narrow).collect::<Vec<_>>();
                // Pooling costs the square of the properties.
                let drawn = if pooled { drawn.min(4 * FEW) } else { drawn };
                let mut candidates: Vec<_> =
                    properties.iter().map(|c| self.candidates(c, datatype, drawn)).collect();
                if pooled {
                    self.pool(properties, &mut candidates);
                }
                let is_typed =
                    |(_, literal): &&(Value, Literal)| literal.datatype() == self.logic.terms.text(datatype);
                let pivot = candidates.iter().flatten().find(is_typed)?.0.clone();
                cut(properties, rank(candidates, &pivot))
            });
        self.orders.insert(key, ranked.clone());
        ranked
    }

    /// Keeps to the spellings on which validators agree, of `datatype` if the property can have it.
    fn spelt_portably(&mut self, property: &OrderedProperty, datatype: TermId) -> OrderedProperty {
        let (typed, size) = (self.logic.test(Test::Datatype(datatype), true), property.count.into());
        let spaces = property.spaces.iter().filter_map(|&tests| {
            if !self.is_about_text(tests) {
                return Some(tests);
            }
            let narrowed = self.logic.and([tests, typed]);
            let can_have_it = self.sampler(narrowed, property.purpose, size).is_some();
            self.portable(if can_have_it { narrowed } else { tests }, property.purpose, size)
        });
        OrderedProperty { spaces: spaces.collect(), ..property.clone() }
    }

    /// The datatypes worth trying. Text comes last, as a property with no datatype is text for want of better.
    fn datatypes(&mut self, properties: &[OrderedProperty]) -> Vec<TermId> {
        let mut names: Vec<NamedNode> = Vec::new();
        for property in properties {
            let listed = property.constants.iter().filter_map(|&term| self.logic.terms.literal(term));
            names.extend(listed.map(|literal| literal.datatype().into_owned()));
            let samplers =
                property.spaces.iter().filter_map(|&tests| self.sampler(tests, property.purpose, 1));
            names.extend(samplers.map(|sampler| sampler.literal(0).datatype().into_owned()));
        }
        names.extend([xsd!("integer"), xsd!("decimal"), xsd!("string")].map(NamedNode::new_unchecked));
        names.sort_by_key(|name| *name == xsd!("string"));
        let mut datatypes = Vec::new();
        for datatype in names.into_iter().map(|name| self.logic.terms.number(name.into())) {
            if !datatypes.contains(&datatype) {
                datatypes.push(datatype);
            }
        }
        datatypes
    }

    fn candidates(&mut self, property: &OrderedProperty, datatype: TermId, drawn: u64) -> Candidates {
        let terms = &self.logic.terms;
        let mut literals: Vec<_> =
            property.constants.iter().filter_map(|&t| terms.literal(t).cloned()).collect();
        let (typed, size) = (self.logic.test(Test::Datatype(datatype), true), property.count.into());
        for &tests in &property.spaces {
            let narrowed = self.logic.and([tests, typed]);
            let sampler = self.sampler(narrowed, property.purpose, size);
            literals.extend(
                sampler
                    .or_else(|| self.sampler(tests, property.purpose, size))
                    .iter()
                    .flat_map(|s| draw(s, drawn, size)),
            );
        }
        self.effort += 4 * literals.len() as u64;
        literals.into_iter().map(|literal| (Value::of(&literal), literal)).collect()
    }

    /// Where plausible values do not fit together, each property also tries those of the others, and beyond.
    fn pool(&mut self, properties: &[OrderedProperty], candidates: &mut [Candidates]) {
        let mut all: Vec<Literal> = candidates.iter().flatten().map(|(_, literal)| literal.clone()).collect();
        let landmarks: Vec<Literal> = candidates.iter().filter_map(ends).flatten().collect();
        let room = properties.iter().map(|property| u64::from(property.count)).sum();
        for (property, own) in properties.iter().zip(candidates) {
            for &tests in &property.spaces {
                for landmark in landmarks.iter().take(ENDS as usize) {
                    let limit = self.logic.terms.number(landmark.clone().into());
                    for bound in [
                        crate::generate::shacl::model::Bound::MinExclusive,
                        crate::generate::shacl::model::Bound::MaxExclusive,
                    ] {
                        let beyond = self.logic.test(Test::Bound(bound, limit), true);
                        let beyond = self.logic.and([tests, beyond]);
                        let found = self.sampler(beyond, property.purpose, room);
                        all.extend(found.iter().flat_map(|sampler| extremes(sampler, room)));
                    }
                }
                let space = self.space(tests);
                self.effort += 4 * all.len() as u64;
                own.extend(all.iter().filter(|l| space.contains(l)).map(|l| (Value::of(l), l.clone())));
            }
        }
    }
}

fn draw(sampler: &Sampler, drawn: u64, count: u64) -> Vec<Literal> {
    let mut rng = Rng::new(0, 0);
    let mut indexes: Vec<u64> = (0..drawn).map(|_| sampler.pick(rng.bits(), &mut rng)).collect();
    indexes = crate::common::sorted(indexes);
    indexes.into_iter().map(|index| sampler.literal(index)).chain(extremes(sampler, count)).collect()
}

fn extremes(sampler: &Sampler, count: u64) -> impl Iterator<Item = Literal> {
    let size = sampler.size();
    (0..size.min(count + ENDS))
        .flat_map(move |index| [index, size - 1 - index])
        .map(|index| sampler.literal(index))
}

/// The least and the greatest.
fn ends(candidates: &Candidates) -> Option<[Literal; 2]> {
    let end = |side| candidates.iter().reduce(|a, b| if b.0.compare(&a.0) == Some(side) { b } else { a });
    Some([end(Ordering::Less)?.1.clone(), end(Ordering::Greater)?.1.clone()])
}

/// Ranks the candidates that can be compared with `pivot` and with each other. The order of dates is partial,
/// so this inserts one by one rather than sorts.
fn rank(candidates: Vec<Candidates>, pivot: &Value) -> Vec<Vec<(u32, Literal)>> {
    let mut ranked = vec![Vec::new(); candidates.len()];
    let mut ladder: Vec<(Value, Vec<(usize, Literal)>)> = Vec::new();
    for (property, own) in candidates.into_iter().enumerate() {
        for (value, literal) in
            own.into_iter().filter(|(v, l)| l.language().is_none() && v.compare(pivot).is_some())
        {
            let place = ladder.partition_point(|(rung, _)| rung.compare(&value) == Some(Ordering::Less));
            match ladder.get(place).map(|(rung, _)| rung.compare(&value)) {
                Some(Some(Ordering::Equal))
                    if ladder[place].1.last().is_some_and(|last| last.0 == property) => {}
                Some(Some(Ordering::Equal)) => ladder[place].1.push((property, literal)),
                Some(Some(Ordering::Greater)) | None => {
                    ladder.insert(place, (value, vec![(property, literal)]))
                }
                Some(_) => {}
            }
        }
    }
    for (rank, (_, holders)) in (0..).zip(ladder) {
        holders.into_iter().for_each(|(property, literal)| ranked[property].push((rank, literal)));
    }
    ranked
}

fn cut(properties: &[OrderedProperty], mut lists: Vec<Vec<(u32, Literal)>>) -> Option<Vec<Ranked>> {
    for (index, property) in properties.iter().enumerate().rev() {
        let latest_start = lists[index][lists[index].len().checked_sub(property.count as usize)?].0;
        for &(earlier, strictly) in &property.after {
            lists[earlier].retain(|(rank, _)| rank + u32::from(strictly) <= latest_start);
        }
    }
    Some(lists.into_iter().map(Ranked::from).collect())
}
