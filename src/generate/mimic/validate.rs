//! Checks a model that was read from a file, so that no later stage need distrust it.

use std::collections::HashSet;
use std::hash::Hash;

use super::forms::{gives_iris, is_sound};
use super::rules::{Between, MAX_RULES};
use super::summary::{
    Attribute, Category, ClassSetId, EdgeKind, LinkTypeEnd, MAX_IRI_FORMS, Range, Star, Summary, Tag,
};
use crate::common::iri::{self, rdf};
use crate::examine::stats::PredicateId;

/// The most that any count of triples may be.
const MAX_USES: u64 = 1 << 48;

type Validity = Result<(), String>;

fn require(holds: bool, fault: &str) -> Validity {
    if holds { Ok(()) } else { Err(fault.to_owned()) }
}

/// Names the first item that fails.
fn each<'a, T>(key: &str, items: &'a [T], mut check: impl FnMut(&'a T) -> Validity) -> Validity {
    items
        .iter()
        .enumerate()
        .try_for_each(|(index, item)| check(item).map_err(|fault| format!("{key}[{index}]: {fault}")))
}

fn once<T: Eq + Hash>(seen: &mut HashSet<T>, item: T) -> Validity {
    require(seen.insert(item), "this is here twice")
}

fn rising<T: Ord>(items: impl Iterator<Item = T>) -> Validity {
    require(items.is_sorted_by(|a, b| a < b), "a list is out of order, or holds something twice")
}

fn share(share: f64) -> Validity {
    require(share > 0.0 && share <= MAX_USES as f64, "a share must be above 0")
}

impl Summary {
    /// The error is the place of the first fault, and the fault.
    pub(super) fn validate(&self) -> Validity {
        require(!self.releases.is_empty(), "releases: there are none")?;
        each("releases", &self.releases, |release| {
            require((0.0..=1.0).contains(&release.structuredness), "structuredness must be from 0 to 1")
        })?;
        for (key, iris) in [("classes", &self.classes), ("predicates", &self.predicates)] {
            let mut seen = HashSet::new();
            each(key, iris, |iri| {
                require(iri::is_valid(iri), "this is not an absolute IRI").and(once(&mut seen, iri))
            })?;
        }
        each("predicates", &self.predicates, |iri| require(iri != rdf!("type"), "rdf:type cannot be here"))?;
        each("class_sets", &self.class_sets, |set| {
            require(set.iter().all(|class| class.index() < self.classes.len()), "there is no such class")?;
            rising(set.iter())
        })?;
        let has_triples = !self.predicates.is_empty() || self.class_sets.iter().any(|set| !set.is_empty());
        require(has_triples, "predicates: there are none, and no classes")?;
        let mut seen = HashSet::new();
        each("attributes", &self.attributes, |attribute| {
            self.attribute(attribute).and(once(&mut seen, (attribute.predicate, &attribute.tag)))
        })?;
        each("relations", &self.link_types, |link_type| {
            require(link_type.edges() > 0, "a relation needs a predicate")?;
            link_type.ends.iter().flatten().try_for_each(|&set| self.class_set(set))?;
            link_type.predicates.iter().try_for_each(|list| self.predicate_list(list))
        })?;
        require(!self.stars.is_empty(), "stars: there are none")?;
        each("stars", &self.stars, |star| self.star(star))?;
        self.graphs.iter().try_for_each(|graphs| graphs.validate())?;
        self.validate_structure()?;
        self.rules().map_err(|fault| format!("rules.{fault}"))?;
        require(self.iri_forms.len() <= MAX_IRI_FORMS, "iri_forms: there are too many")?;
        each("iri_forms", &self.iri_forms, |iris| {
            iris.classes.into_iter().try_for_each(|set| self.class_set(set))?;
            require(is_sound(&iris.form) && gives_iris(&iris.form), "this is not the form of an IRI")
        })?;
        self.simplices().map_err(|fault| format!("simplices.{fault}"))
    }

    fn class_set(&self, set: ClassSetId) -> Validity {
        require(set.index() < self.class_sets.len(), "there is no such class set")
    }

    fn predicate_list(&self, list: &[PredicateId]) -> Validity {
        require(
            list.iter().all(|predicate| predicate.index() < self.predicates.len()),
            "there is no such predicate",
        )?;
        rising(list.iter())
    }

    fn attribute(&self, attribute: &Attribute) -> Validity {
        self.predicate_list(&[attribute.predicate])?;
        match &attribute.tag {
            Tag::Datatype(iri) => {
                require(iri::is_valid(iri) && iri != rdf!("langString"), "this is not a datatype")
            }
            Tag::Iri => {
                let are_iris = |range: &Range| matches!(range, Range::Kept(all) if all.iter().all(|iri| iri::is_valid(iri)));
                require(
                    attribute.bins.iter().all(|bin| are_iris(&bin.range)),
                    "the values must be absolute IRIs",
                )
            }
            Tag::Language(tag) => {
                let literal = oxrdf::Literal::new_language_tagged_literal("", tag);
                require(
                    literal.is_ok_and(|literal| literal.language() == Some(tag)),
                    "this is not a lower-case language tag",
                )
            }
        }?;
        require((1..=1000).contains(&attribute.bins.len()), "there must be from 1 to 1,000 bands")?;
        each("bands", &attribute.bins, |bin| {
            let counts = [bin.repeated, bin.distinct, bin.uses, MAX_USES];
            require(bin.distinct > 0 && counts.is_sorted() && bin.most <= bin.uses, "the counts disagree")?;
            let common = bin.common.iter().fold(0, |sum: u64, &uses| sum.saturating_add(uses));
            require(common <= bin.uses && bin.common.len() as u64 <= bin.distinct, "the counts disagree")?;
            match &bin.range {
                Range::Length { least, most } => require(least <= most, "the range is empty"),
                Range::Value { .. } => Ok(()),
                Range::Form(form) => require(is_sound(form), "this is not a form"),
                Range::Kept(values) => {
                    require(attribute.bins.len() == 1, "kept values must be the only band")?;
                    let has_counts = values.len() as u64 == bin.distinct && values.len() == bin.common.len();
                    require(has_counts, "the counts disagree")?;
                    let mut seen = HashSet::new();
                    each("kept", values, |value| once(&mut seen, value))
                }
            }
        })
    }

    fn rules(&self) -> Validity {
        let between = |Between { own, step, other }| {
            require(own.max(other).index() < self.attributes.len(), "there is no such attribute")?;
            step.map_or(require(own != other, "a value is tied to itself"), |step| {
                self.predicate_list(&[step.predicate])
            })
        };
        require(self.rules.equal.len() <= MAX_RULES, "equal: there are too many")?;
        require(self.rules.ordered.len() <= MAX_RULES, "ordered: there are too many")?;
        each("equal", &self.rules.equal, |rule| {
            between(rule.between)
                .and(require((0.0..=1.0).contains(&rule.confidence), "the confidence must be from 0 to 1"))
        })?;
        each("ordered", &self.rules.ordered, |rule| {
            let is_sane =
                rule.gaps.len() > 1 && rule.gaps.is_sorted() && rule.gaps.iter().all(|gap| gap.abs() < 1e16);
            between(rule.between)?;
            require(is_sane, "there must be two gaps or more, in rising order")?;
            require((1e-6..=1e16).contains(&rule.unit), "the unit is out of range")
        })
    }

    fn star(&self, star: &Star) -> Validity {
        require(star.entities > 0, "a star needs an entity")?;
        self.class_set(star.classes)?;
        self.predicate_list(&star.loops)?;
        rising(star.links.iter().map(|link| link.0))
            .and(rising(star.values.iter().map(|values| values.0)))?;
        each("links", &star.links, |&(kind, count)| {
            let LinkTypeEnd { link_type, end } = kind.type_end;
            let link_type = self.link_types.get(link_type.index());
            let is_end = link_type.is_some_and(|link_type| end <= u8::from(!link_type.is_symmetric()));
            require(is_end, "there is no such port").and(require(count > 0, "the count is 0"))
        })?;
        each("values", &star.values, |values| {
            require(values.0.index() < self.attributes.len(), "there is no such attribute")
        })
    }

    fn simplices(&self) -> Validity {
        for (index, (set, category)) in self.simplices.sets.iter().zip(Category::ALL).enumerate() {
            let is_sane = (0.0..=2.0).contains(&set.nodes) && (0.0..=MAX_USES as f64).contains(&set.edges);
            require(is_sane, &format!("sets[{index}]: a density is out of range"))?;
            each(&format!("sets[{index}].classes"), &set.classes, |(corners, weight)| {
                require(corners.len() == category.corners(), "the number of corners is wrong")?;
                corners.iter().try_for_each(|&set| self.class_set(set)).and(share(*weight))
            })?;
            each(
                &format!("sets[{index}].properties"),
                &set.properties,
                |&(EdgeKind(tail, predicate, head), weight)| {
                    self.class_set(tail)
                        .and(self.predicate_list(&[predicate]))
                        .and(self.class_set(head))
                        .and(share(weight))
                },
            )?;
        }
        require(!self.simplices.classes.is_empty(), "classes: there are none")?;
        each("classes", &self.simplices.classes, |&(set, weight)| self.class_set(set).and(share(weight)))?;
        each("values", &self.simplices.values, |&(set, attribute, rate)| {
            require(attribute.index() < self.attributes.len(), "there is no such attribute")?;
            self.class_set(set).and(share(rate))
        })
    }
}
