//! What a generator may count on when it proves that its source allows a rule.

use std::cmp::Ordering;

use oxrdf::{Literal, NamedNode};
use shards::{Annotation, Vocabulary};

use super::groups::Groups;
use super::layout::Layout;
use super::model::{Incoming, LinkWish, Name, Place, Size, Values, Wish};
use super::naming::listed_iri;
use super::outline::{Objects, Outline};

use super::Recipe;
use super::value::Form;
use crate::common::iri::xsd;
use crate::generate::values::{Stretch, compare};

impl Recipe {
    /// Reads the rules of properties whose objects can only be IRIs in that sense.
    pub(crate) fn expect_iris(&mut self, takes_iris: impl Fn(&str) -> bool) {
        for rule in self.sections.iter_mut().flat_map(|section| &mut section.rules) {
            match &mut rule.wish {
                _ if !takes_iris(&rule.property.key) => {}
                Wish::Either if rule.skew > 0.0 => rule.wish = Wish::Link(LinkWish::default()),
                Wish::Value(wish) if wish.datatype.is_none() => {
                    wish.datatype = Some(Name::new("iri", rule.property.place));
                }
                _ => {}
            }
        }
    }

    /// Lets an option set the share of the rules that `is_taken` picks by their class and their property.
    pub(crate) fn set_share(&mut self, share: f64, is_taken: impl Fn(&str, &str) -> bool) {
        for section in &mut self.sections {
            let class = &section.types.first().unwrap_or(&section.name).key;
            for rule in section.rules.iter_mut().filter(|rule| is_taken(class, &rule.property.key)) {
                match &rule.wish {
                    _ if share == 0.0 => rule.wish = Wish::Nothing,
                    Wish::Link(link) if link.incoming == Incoming::One => {}
                    _ => rule.share = share,
                }
            }
        }
    }

    /// The classes of which every member must be in a population, since the recipe says more of them than a
    /// weight above 0. Each has the place of its table.
    pub(crate) fn governed(&self) -> impl Iterator<Item = (&str, Place)> {
        let governs = |section: &&super::Section| match section.size {
            _ if !section.rules.is_empty() || section.iri.is_some() => true,
            Some((Size::Weight(weight), _)) => weight == 0.0,
            Some(_) => true,
            None => false,
        };
        self.sections.iter().filter(governs).map(|section| (&*section.name.key, section.name.place))
    }

    /// Forgets the weights that `is_guess` picks by their class.
    pub(crate) fn drop_weights(&mut self, is_guess: impl Fn(&str, f64) -> bool) {
        for section in self.sections.iter_mut().filter(|section| section.types.is_empty()) {
            section.size.take_if(
                |(size, _)| matches!(size, &mut Size::Weight(it) if is_guess(&section.name.key, it)),
            );
        }
    }
}

impl Outline {
    /// Where the pattern for a population's IRIs stands, if it has one.
    pub(crate) fn iri_place(&self, population: usize) -> Option<Place> {
        self.populations[population].iri.as_ref().map(|pattern| pattern.place)
    }

    /// The entities that one member of a population comes with, itself and all that are nested in it.
    pub(super) fn family(&self, root: usize) -> f64 {
        let below = (0..self.populations.len()).filter(|&it| self.lineage(it).any(|above| above == root));
        let each = below.map(|population| {
            let nested = self.lineage(population).take_while(|&it| it != root);
            nested.filter_map(|it| Some(self.populations[it].parent.as_ref()?.1.mean())).product::<f64>()
        });
        each.sum()
    }

    /// Where a rule leaves a property out for a population.
    pub(crate) fn rule_place(&self, population: usize, property: &str) -> Place {
        let sections =
            self.recipe.sections.iter().filter(|it| self.populations[population].keys.contains(&it.name.key));
        let mut rules = sections.flat_map(|section| &section.rules);
        let rule = rules.find(|rule| rule.property.key == property && matches!(rule.wish, Wish::Nothing));
        rule.map(|rule| rule.property.place).unwrap_or_default()
    }

    /// The fewest and the most objects that a subject asks for. Dealt links find their numbers in the layout.
    pub(crate) fn asked_for(&self, binding: usize) -> [u64; 2] {
        self.bindings[binding].counts.bounds()
    }

    pub(crate) fn mean(&self, binding: usize) -> f64 {
        self.bindings[binding].counts.mean()
    }

    /// Whether a rule says only how many objects there are.
    pub(crate) fn only_counts(&self, binding: usize) -> bool {
        matches!(self.bindings[binding].rule.wish, Wish::Either)
    }

    /// The IRIs that a rule lists.
    pub(crate) fn listed_iris(&self, binding: usize) -> Option<Vec<String>> {
        let Objects::Iris(wish) = &self.bindings[binding].objects else { return None };
        let Values::List(items, _) = &wish.values else { return None };
        items.iter().map(|(text, _)| listed_iri(self, text)).collect()
    }

    /// The binding whose one value a binding always repeats, on the same subjects.
    pub(crate) fn original(&self, binding: usize) -> Option<usize> {
        let copy = &self.bindings[binding];
        let Objects::Literals(wish) = &copy.objects else { return None };
        let Values::Equal(path) = &wish.values else { return None };
        let is_single = |binding: usize| self.asked_for(binding) == [1, 1];
        (0..self.bindings.len()).find(|&number| {
            let other = &self.bindings[number];
            matches!(&path[..], [only] if only.key == other.rule.property.key)
                && matches!(&other.objects, Objects::Literals(it) if !matches!(it.values, Values::Equal(_)) && it.after.is_none())
                && other.subjects == copy.subjects
                && is_single(number)
                && is_single(binding)
        })
    }
}

impl Layout {
    /// The fewest triples of a binding that one subject is sure to have, and that one target is.
    pub(crate) fn least(&self, binding: usize) -> [u64; 2] {
        let own = &self.outline.bindings[binding];
        let [low, high] = own.counts.bounds();
        let is_exact = own.subjects.iter().all(|&subject| self.exact_split(binding, subject).is_some());
        let (Objects::Entities { targets, wish, is_one_way: false }, Some(link), false) =
            (&own.objects, &self.links[binding], is_exact)
        else {
            return [if is_exact { low } else { 0 }, 0];
        };
        let groups = Groups::new(&self.outline, &self.nesting, wish.within.as_ref().map(|name| &*name.key));
        let others = Vec::from_iter(targets.iter().copied().filter(|target| !own.subjects.contains(target)));
        let overlaps = others.len() < targets.len();
        let (fewest, subjects) = (groups.bounds(targets)[0], groups.bounds(&own.subjects)[1].max(1));
        let out = match wish.incoming {
            Incoming::Any if wish.is_tree => low.min(groups.bounds(&others)[0]),
            Incoming::Any if wish.follow.as_ref().is_some_and(|follow| follow.1 == 1.0) => {
                u64::from(low > 0 && !overlaps && self.always_arrives(binding))
            }
            Incoming::Any => low.min(fewest.saturating_sub(overlaps.into())),
            Incoming::Even => low.min(fewest).saturating_sub(overlaps.into()),
            _ if overlaps => 0,
            Incoming::AtMostOne if subjects.saturating_mul(high) <= fewest => low,
            Incoming::One if own.rule.skew == 0.0 => (fewest / subjects).min(link.most[0]),
            Incoming::AtMostOne | Incoming::One => 0,
        };
        [out, u64::from(link.dealt.is_some())]
    }

    /// Whether every walk along a link's path ends at one of its targets.
    fn always_arrives(&self, binding: usize) -> bool {
        let targets = |binding: usize| match &self.outline.bindings[binding].objects {
            Objects::Entities { targets, .. } => &targets[..],
            _ => &[],
        };
        let Some(link) = &self.links[binding] else { return false };
        let mut reached = self.outline.bindings[binding].subjects.clone();
        for step in &link.path {
            let is_sure = |&it: &usize| {
                self.links[it].as_ref().is_some_and(|it| !it.is_circular) && self.least(it)[0] > 0
            };
            let serves = |population| {
                step.iter().any(|it| self.outline.bindings[*it].subjects.contains(population) && is_sure(it))
            };
            if !reached.iter().all(serves) {
                return false;
            }
            reached = step.iter().flat_map(|&it| targets(it)).copied().collect();
        }
        reached.iter().all(|population| targets(binding).contains(population))
    }

    /// The least and the greatest value of a range or a list, if all can be compared.
    pub(crate) fn ends(&self, binding: usize, vocabulary: &Vocabulary) -> Option<[Literal; 2]> {
        let value = self.values[binding].as_ref()?;
        let texts = match &value.form {
            Form::Range { axis, ends, .. } => ends.map(|end| axis.text(end)).into(),
            Form::List { texts, .. } => texts.clone(),
            _ => return None,
        };
        let datatype = match vocabulary.annotation(value.tag?) {
            Annotation::Datatype(datatype) => datatype,
            // The digits of a range are not in the order of their text.
            Annotation::None if matches!(value.form, Form::List { .. }) => xsd!("string"),
            _ => return None,
        };
        let mut literals =
            texts.iter().map(|text| Literal::new_typed_literal(text, NamedNode::new_unchecked(datatype)));
        let first = literals.next()?;
        literals.try_fold([first.clone(), first], |[least, greatest], next| {
            Some(match (compare(&next, &least)?, compare(&next, &greatest)?) {
                (Ordering::Less, _) => [next, greatest],
                (_, Ordering::Greater) => [least, next],
                _ => [least, greatest],
            })
        })
    }

    /// Whether one binding's value comes after all that another gives the same subject, on one axis.
    pub(crate) fn is_after(&self, later: usize, earlier: usize, strictly: bool) -> bool {
        let (Some(value), Some(other)) = (&self.values[later], &self.values[earlier]) else { return false };
        let Form::Range { axis, ends, after: Some(after), .. } = &value.form else { return false };
        after.0.steps.is_empty()
            && after.0.sources.contains(&earlier)
            && value.tag == other.tag
            && (!strictly || after.1.spread.low > 0 && ends[1] < axis.end())
    }

    /// All texts that a population's pattern for IRIs can give.
    pub(crate) fn name_stretches(&self, population: usize) -> Option<Vec<Stretch>> {
        self.naming.stencils[population].as_ref().map(|stencil| self.naming.stretches(stencil, population))
    }

    /// The same for a binding's pattern, for each of its populations.
    pub(crate) fn value_stretches(&self, binding: usize) -> Vec<Vec<Stretch>> {
        let Some(Form::Text { stencils, .. }) = self.values[binding].as_ref().map(|value| &value.form) else {
            return Vec::new();
        };
        let each = stencils.iter().enumerate();
        each.filter_map(|(population, stencil)| Some(self.naming.stretches(stencil.as_ref()?, population)))
            .collect()
    }
}
