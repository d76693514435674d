//! Turns the wishes for values into [`Value`]s, and proves that the source allows every one that can be drawn.

use oxrdf::{Literal, NamedNode};
use rustc_hash::FxHashMap;
use shards::{Permutation, Tag, Vocabulary};

use super::axis::{Axis, Range};
use super::groups::GroupCache;
use super::link::{Link, Path, find_path};
use super::model::{Name, ValueWish, Values};
use super::naming::{Naming, listed_iri};
use super::outline::{Objects, Outline};
use super::pattern::{Glyph, Pattern, Token};
use super::spread::fraction;
use super::value::{Earlier, Form, Value};
use crate::common::error::Result;
use crate::common::iri::{local_name, show, xsd};
use crate::generate::skew::Skew;
use crate::generate::values::{self, Facet, Hint, Sampler, Space};

/// Up to here, the values of a range are tested one by one.
const FEW: i64 = 4096;
/// A bound on how deep a value leans on others, which keeps the stack small.
const MAX_DEPTH: usize = 32;

/// What the source allows the values of a rule to be.
#[derive(Clone)]
pub(crate) struct Allowed {
    pub(crate) space: Space,
    /// Whether no two entities may share one.
    pub(crate) is_key: bool,
    /// What tells most about the property, and about the class of its subjects.
    pub(crate) property: String,
    pub(crate) class: Option<String>,
}

/// A datatype, or a language.
#[derive(Clone, PartialEq)]
enum Mark {
    Typed(String),
    Tagged(String),
}

impl Mark {
    fn literal(&self, text: &str) -> Literal {
        match self {
            Self::Typed(datatype) => Literal::new_typed_literal(text, NamedNode::new_unchecked(datatype)),
            Self::Tagged(language) => Literal::new_language_tagged_literal_unchecked(text, language),
        }
    }

    fn space(&self) -> Space {
        match self {
            Self::Typed(datatype) => Space::exact_datatype(datatype),
            Self::Tagged(language) => Space::language(language),
        }
    }

    fn tag(&self, vocabulary: &mut Vocabulary) -> Tag {
        match self {
            Self::Typed(datatype) => vocabulary.datatype(datatype),
            Self::Tagged(language) => vocabulary.language(language),
        }
    }
}

pub(super) struct ValueMaker<'a> {
    pub(super) cache: GroupCache<'a>,
    pub(super) naming: &'a Naming,
    pub(super) links: &'a [Option<Link>],
    pub(super) vocabulary: &'a mut Vocabulary,
    pub(super) keys: Vec<u64>,
    /// By binding.
    pub(super) allowed: Vec<Option<Allowed>>,
    pub(super) made: Vec<Option<Value>>,
}

fn wish_of(outline: &Outline, binding: usize) -> Option<&ValueWish> {
    match &outline.bindings[binding].objects {
        Objects::Literals(wish) | Objects::Iris(wish) => Some(wish),
        Objects::Entities { .. } => None,
    }
}

impl ValueMaker<'_> {
    pub(super) fn make_all(mut self) -> Result<Vec<Option<Value>>> {
        let outline = self.cache.outline;
        // A value that another copies must suit both.
        for _ in 0..MAX_DEPTH {
            for binding in 0..outline.bindings.len() {
                let Some(Values::Equal(path)) = wish_of(outline, binding).map(|wish| &wish.values) else {
                    continue;
                };
                let own = self.allowed[binding].as_ref().map(|allowed| allowed.space.clone());
                for source in self.earlier(binding, path)?.sources {
                    if let Some((allowed, own)) = self.allowed[source].as_mut().zip(own.as_ref())
                        && !allowed.space.and(&own.not()).is_empty()
                    {
                        allowed.space = allowed.space.and(own);
                    }
                }
            }
        }
        (0..outline.bindings.len()).try_for_each(|binding| self.make(binding, 0))?;
        Ok(self.made)
    }

    /// Where a path that ends in a value leads.
    fn earlier(&self, binding: usize, path: &[Name]) -> Result<Earlier> {
        let outline = self.cache.outline;
        let (last, links) = path.split_last().ok_or_else(|| outline.error(binding, "its path is empty"))?;
        let (steps, reached): (Path, _) = find_path(outline, binding, links)?;
        let sources = Vec::from_iter((0..outline.bindings.len()).filter(|&number| {
            let other = &outline.bindings[number];
            let is_there = other.subjects.iter().any(|subject| reached.contains(subject));
            other.rule.property.key == last.key && is_there && matches!(other.objects, Objects::Literals(_))
        }));
        if sources.is_empty() {
            return Err(
                outline.error(binding, format!("it depends on {last}, which needs a rule of its own there"))
            );
        }
        let is_sure = |&step: &usize| {
            self.links[step].as_ref().is_some_and(|link| link.is_exact)
                && outline.bindings[step].counts.bounds()[0] > 0
        };
        let serve = |bindings: &[usize], subjects: &[usize]| {
            subjects
                .iter()
                .all(|it| bindings.iter().any(|&binding| outline.bindings[binding].subjects.contains(it)))
        };
        let is_whole = |step: usize| {
            find_path(outline, binding, &links[..step]).is_ok_and(|it| serve(&steps[step], &it.1))
        };
        let is_sure = steps.iter().flatten().all(is_sure)
            && (0..steps.len()).all(is_whole)
            && serve(&sources, &reached);
        Ok(Earlier { steps, sources, is_sure })
    }

    fn make(&mut self, binding: usize, depth: usize) -> Result<()> {
        let outline = self.cache.outline;
        let Some(wish) = wish_of(outline, binding).filter(|_| self.made[binding].is_none()) else {
            return Ok(());
        };
        if depth > MAX_DEPTH {
            return Err(outline.error(binding, "its value depends on itself"));
        }
        let path = match &wish.values {
            Values::Equal(path) => Some(path),
            _ => wish.after.as_ref().map(|after| &after.0),
        };
        let mut earlier = path.map(|path| self.earlier(binding, path)).transpose()?;
        if let Some(Earlier { steps, sources, is_sure }) = &mut earlier {
            // Up a tree, a value may lean on its own rule, since the way ends at a root.
            let is_tree =
                |step: &usize| self.links[*step].as_ref().is_some_and(|it| it.is_tree() && it.most[0] == 1);
            let climbs =
                wish.after.is_some() && matches!(&steps[..], [only] if only.len() == 1 && is_tree(&only[0]));
            for &source in sources.iter().filter(|&&source| source != binding || !climbs) {
                self.make(source, depth + 1)?;
                *is_sure &= self.made[source].as_ref().is_some_and(|value| value.is_exact);
            }
        }
        let value = self.value(binding, wish, earlier)?;
        self.made[binding] = Some(value);
        Ok(())
    }

    fn value(&mut self, binding: usize, wish: &ValueWish, earlier: Option<Earlier>) -> Result<Value> {
        let (outline, nesting) = (self.cache.outline, self.cache.nesting);
        let error = |cause: String| outline.error(binding, cause);
        let rule = &outline.bindings[binding];
        let allowed = self.allowed[binding].clone();
        let is_unique = wish.is_unique || allowed.as_ref().is_some_and(|allowed| allowed.is_key);
        let (mut offsets, mut subjects) = (vec![0; outline.populations.len()], 0);
        for &subject in &rule.subjects {
            offsets[subject] = subjects;
            subjects += nesting.placements[subject].size;
        }
        let [least, most] =
            rule.rule.count.as_ref().map_or([1, 1], |count| [count.low as u64, count.high as u64]);
        let needed = if is_unique { subjects.saturating_mul(most) } else { most };
        if is_unique && earlier.is_some() {
            return Err(error("it is a key, and values that depend on others could repeat".to_owned()));
        }
        let is_exact =
            earlier.as_ref().is_none_or(|it| it.is_sure || matches!(wish.values, Values::Range(_)));
        let (form, mark) = match (&wish.values, allowed, earlier) {
            (Values::Text(pattern), allowed, _) => {
                self.text(binding, pattern, allowed.as_ref(), is_unique)?
            }
            (Values::List(items, datatype), allowed, _) => {
                self.list(binding, items, datatype, allowed.as_ref())?
            }
            (Values::Equal(_), _, Some(earlier)) => (Form::Equal(earlier), None),
            (Values::Range(_), Some(allowed), earlier) | (_, Some(allowed), earlier @ Some(_)) => {
                self.range(binding, &allowed, earlier, needed > 1)?
            }
            (_, Some(allowed), None) => {
                (Form::Sampler(self.sampler(wish, &allowed, needed).map_err(error)?), None)
            }
            (_, None, _) => return Err(error("its objects are no literals".to_owned())),
        };
        let is_own = matches!(&form, Form::Text { is_identifying: true, .. });
        let (size, needed) = (form.size(), if is_own { most } else { needed });
        if is_unique && size < needed || size < least {
            let needed = if is_unique { needed } else { least };
            return Err(error(format!("it needs {needed} different values, and there are {size}")));
        }
        let key = self.keys[binding];
        Ok(Value {
            order: (is_unique && !is_own).then(|| (Permutation::new(size, key), offsets, most)),
            tag: mark.map(|mark| mark.tag(self.vocabulary)),
            is_exact: is_exact && size >= most,
            form,
            key,
        })
    }

    /// The datatypes to try: the one asked for, or else the source's and then the `natural` one.
    fn marks(&mut self, binding: usize, allowed: &Allowed, natural: &[&str]) -> Vec<Mark> {
        if let Some(mark) = wish_of(self.cache.outline, binding).and_then(asked_mark) {
            return vec![mark];
        }
        let is_open = [Literal::from("a"), Literal::from(1)].iter().all(|it| allowed.space.contains(it));
        let hint = Hint { property: &allowed.property, class: allowed.class.as_deref() };
        let usual = Sampler::new(&allowed.space, &hint, &mut Vocabulary::new("")).filter(|_| !is_open);
        let usual = usual.map(|sampler| sampler.literal(0)).map(|literal| match literal.language() {
            Some(language)
                if !allowed.space.contains(&Mark::Tagged("en".to_owned()).literal(literal.value())) =>
            {
                Mark::Tagged(language.to_owned())
            }
            Some(_) => Mark::Tagged("en".to_owned()),
            None => Mark::Typed(literal.datatype().as_str().to_owned()),
        });
        usual.into_iter().chain(natural.iter().map(|&datatype| Mark::Typed(datatype.to_owned()))).collect()
    }

    fn sampler(&mut self, wish: &ValueWish, allowed: &Allowed, needed: u64) -> Result<Sampler, String> {
        let space =
            asked_mark(wish).map_or_else(|| allowed.space.clone(), |mark| allowed.space.and(&mark.space()));
        let hint = Hint { property: &allowed.property, class: allowed.class.as_deref() };
        match &wish.values {
            Values::Kind(kind) => Sampler::of_kind(kind, &space, needed, self.vocabulary).ok_or_else(|| match needed {
                1 => format!("the source allows no value of the kind {kind}"),
                _ => format!("it needs {needed} different values of the kind {kind}, and fewer are allowed or known"),
            }),
            Values::Prose(lengths) => Sampler::prose(lengths.low as u64..=lengths.high as u64, &space, self.vocabulary)
                .ok_or_else(|| format!("no prose of {} characters can be written here", lengths.text)),
            _ => Sampler::with_size(&space, &hint, needed, self.vocabulary)
                .ok_or_else(|| "the source allows no such value".to_owned()),
        }
    }

    fn list(
        &mut self,
        binding: usize,
        items: &[(String, f64)],
        datatype: &str,
        allowed: Option<&Allowed>,
    ) -> Result<(Form, Option<Mark>)> {
        let outline = self.cache.outline;
        let mut texts = Vec::from_iter(items.iter().map(|item| item.0.clone()));
        let mut mark = None;
        if let Some(allowed) = allowed {
            let marks = self.marks(binding, allowed, &[datatype, xsd!("string")]);
            let misfit = |mark: &Mark| {
                texts.iter().map(|text| mark.literal(text)).find(|it| !fits(it, &allowed.space))
            };
            mark = marks.iter().find(|mark| misfit(mark).is_none()).cloned();
            if let Some(misfit) = misfit(&marks[0]).filter(|_| mark.is_none()) {
                return Err(outline.error(binding, refusal(&misfit)));
            }
        } else {
            for text in &mut texts {
                *text = listed_iri(outline, text)
                    .ok_or_else(|| outline.error(binding, format!("{text:?} is no IRI")))?;
                if self.naming.rival(&Vec::from_iter(Glyph::of(text)), None).is_some() {
                    return Err(
                        outline.error(binding, format!("<{text}> could be an entity; link to those with to"))
                    );
                }
            }
        }
        // Stores merge two spellings of one value, so those count as one.
        let (mut kept, mut places) = (Vec::<(String, f64)>::new(), FxHashMap::default());
        let skew = outline.bindings[binding].rule.skew;
        for (rank, (text, (_, weight))) in texts.into_iter().zip(items).enumerate() {
            let literal = mark.as_ref().map_or_else(|| Literal::from(&*text), |mark| mark.literal(&text));
            let place = *places.entry(values::Value::of(&literal)).or_insert(kept.len());
            kept.extend((place == kept.len()).then_some((text, 0.0)));
            kept[place].1 += weight * Skew::weight(skew, rank);
        }
        let (all, mut sum) = (kept.iter().map(|item| item.1).sum::<f64>(), 0.0);
        let before = kept.iter().map(|item| {
            let before = fraction(sum / all);
            sum += item.1;
            before
        });
        Ok((
            Form::List { before: before.collect(), texts: kept.into_iter().map(|item| item.0).collect() },
            mark,
        ))
    }

    fn text(
        &mut self,
        binding: usize,
        pattern: &Pattern,
        allowed: Option<&Allowed>,
        is_unique: bool,
    ) -> Result<(Form, Option<Mark>)> {
        let outline = self.cache.outline;
        let rule = &outline.bindings[binding];
        let pattern =
            &if allowed.is_some() { pattern.clone() } else { self.naming.absolute(outline, pattern)? };
        let mut stencils = vec![None; outline.populations.len()];
        for &subject in &rule.subjects {
            let siblings = Naming::siblings(outline, pattern, subject, &rule.subjects);
            let siblings = Some(siblings).filter(|_| is_unique || self.naming.stencils[subject].is_none());
            stencils[subject] = Some(self.naming.stencil(&mut self.cache, pattern, subject, siblings)?);
        }
        let random = Vec::from_iter(pattern.tokens.iter().filter_map(|token| match token {
            Token::Random(spread, _) => Some(spread.clone()),
            _ => None,
        }));
        let size = random.iter().try_fold(1u64, |size, it| size.checked_mul((it.high - it.low + 1) as u64));
        let size =
            size.ok_or_else(|| outline.error(binding, "its random numbers have over 19 digits in all"))?;
        let all = Vec::from_iter(stencils.iter().flatten());
        let are_apart = all.iter().all(|a| {
            all.iter().all(|b| a.family == b.family || !super::pattern::can_meet(&a.glyphs, &b.glyphs))
        });
        if (is_unique || rule.counts.bounds()[1] > 1) && !(pattern.keeps_numbers_apart() && are_apart) {
            return Err(outline.error(binding, "its numbers need text between them, or values could repeat"));
        }
        if allowed.is_none() && all.iter().any(|stencil| self.naming.rival(&stencil.glyphs, None).is_some()) {
            return Err(outline.error(binding, "its IRIs could be those of entities; link to those with to"));
        }
        let is_identifying = is_unique && all.iter().all(|stencil| stencil.is_identifying);
        let form = Form::Text { stencils, random, size, is_identifying };
        let Some(allowed) = allowed else { return Ok((form, None)) };

        let marks = self.marks(binding, allowed, &[xsd!("string")]);
        let fault =
            |mark: &Mark| {
                form.text_fault(self.naming, self.cache.nesting, |text| {
            let literal = mark.literal(text);
            (!fits(&literal, &allowed.space)).then(|| refusal(&literal))
        }, |layout| {
            let is_text = matches!(mark, Mark::Tagged(_))
                || matches!(mark, Mark::Typed(iri) if values::Value::if_respelt("", iri).is_none());
            is_text && allowed.space.has_layout(layout, &mark.literal(""))
        })
            };
        match marks.iter().find(|mark| fault(mark).is_none()).cloned() {
            Some(mark) => Ok((form, Some(mark))),
            None => Err(outline.error(binding, fault(&marks[0]).unwrap_or_default())),
        }
    }

    /// A range, or what comes after an earlier value. `must_differ` if two values are to be told apart.
    fn range(
        &mut self,
        binding: usize,
        allowed: &Allowed,
        earlier: Option<Earlier>,
        must_differ: bool,
    ) -> Result<(Form, Option<Mark>)> {
        let outline = self.cache.outline;
        let error = |cause: &str| outline.error(binding, cause);
        let wish = wish_of(outline, binding).ok_or_else(|| error("it is no value"))?;
        let own = if let Values::Range(range) = &wish.values { Some(range.clone()) } else { None };
        let by: Option<&Range> = wish.after.as_ref().map(|after| &after.1);
        let mut spans = Vec::new();
        for &source in earlier.iter().flat_map(|it| &it.sources).filter(|&&source| source != binding) {
            match self.made[source].as_ref().map(|value| &value.form) {
                Some(Form::Range { axis, ends, .. }) => spans.push((*axis, *ends)),
                _ => return Err(error("the value that it comes after needs a range")),
            }
        }
        let axes =
            Vec::from_iter(spans.iter().map(|span| span.0).chain(own.as_ref().map(|range| range.axis)));
        let is_time =
            axes.first().ok_or_else(|| error("it needs a range for the roots of its tree"))?.is_time();
        if axes.iter().any(|axis| axis.is_time() != is_time) {
            return Err(error("a date cannot come after a number, nor a number after a date"));
        }
        let finest =
            axes.into_iter().chain(by.map(|by| by.axis).filter(|_| !is_time)).min_by_key(|axis| axis.step());
        let finest = finest.unwrap_or(Axis::Days);
        let natural = match finest {
            Axis::Number(0) => xsd!("integer"),
            Axis::Number(_) => xsd!("decimal"),
            Axis::Days => xsd!("date"),
            Axis::Seconds => xsd!("dateTime"),
        };
        let climbs = earlier.as_ref().is_some_and(|it| it.sources.contains(&binding));
        let mut first_fault = None;
        for mark in self.marks(binding, allowed, &[natural]) {
            let axis = match &mark {
                Mark::Typed(iri) if is_time && local_name(iri).starts_with("dateTime") => Axis::Seconds,
                Mark::Typed(iri)
                    if is_time
                        && iri == xsd!("date")
                        && own.as_ref().is_none_or(|it| it.axis == Axis::Days) =>
                {
                    Axis::Days
                }
                _ => finest,
            };
            let ends = Form::ends(axis, own.as_ref(), by.map(|by| (by, &spans[..], climbs)));
            let literal = |steps| mark.literal(&axis.text(steps));
            let tested: Vec<i64> =
                if ends[1] - ends[0] < FEW { (ends[0]..=ends[1]).collect() } else { ends.into() };
            let mut all = mark
                .space()
                .facet(Facet::MinInclusive(literal(ends[0])))
                .facet(Facet::MaxInclusive(literal(ends[1])));
            if let (Axis::Number(places), true) = (axis, mark == Mark::Typed(xsd!("decimal").to_owned())) {
                all = all.facet(Facet::FractionDigits(places.into()));
            }
            let is_text = !matches!(&mark, Mark::Typed(iri) if values::Value::if_respelt("", iri).is_some());
            let all = if is_text { mark.space() } else { all };
            let digits = [(xsd!("float"), 1 << 22), (xsd!("double"), 1 << 51)].into_iter();
            let is_coarse = digits
                .into_iter()
                .any(|(iri, most)| mark == Mark::Typed(iri.to_owned()) && ends[1].max(-ends[0]) > most);
            let fault = match tested.into_iter().map(literal).find(|literal| !fits(literal, &allowed.space)) {
                Some(misfit) => refusal(&misfit),
                None if ends[1] - ends[0] >= FEW && !all.and(&allowed.space.not()).is_empty() => {
                    "the source is not known to allow every value between the ends of its range".to_owned()
                }
                None if is_coarse && must_differ => {
                    "its datatype has too few digits to tell the values apart".to_owned()
                }
                None => {
                    let after = earlier.zip(by.cloned()).map(Box::new);
                    return Ok((Form::Range { axis, ends, own, after }, Some(mark)));
                }
            };
            first_fault.get_or_insert(fault);
        }
        Err(error(&first_fault.unwrap_or_default()))
    }
}

fn asked_mark(wish: &ValueWish) -> Option<Mark> {
    let typed = wish.datatype.as_ref().map(|datatype| Mark::Typed(datatype.key.clone()));
    typed.or(wish.language.clone().map(Mark::Tagged))
}

fn fits(literal: &Literal, space: &Space) -> bool {
    let lacks_language = literal.datatype() == oxrdf::vocab::rdf::LANG_STRING && literal.language().is_none();
    !lacks_language && values::is_well_formed(literal) && space.contains(literal)
}

fn refusal(literal: &Literal) -> String {
    match values::is_well_formed(literal) {
        true => format!("the source does not allow the value {:?}", literal.value()),
        false => format!("{:?} is no {}", literal.value(), show(literal.datatype().as_str())),
    }
}
