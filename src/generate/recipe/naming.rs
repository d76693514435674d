//! Writes a pattern for an entity, and makes sure that no two entities get one IRI.
//!
//! `{n}` counts within the innermost group that the pattern names, that group within the next, and the outermost
//! over the whole graph. Populations with the same pattern count together. So the numbers tell entities apart.

use std::ops::Range;
use std::sync::Arc;

use super::groups::{Entity, GroupCache, Groups};
use super::outline::Outline;
use super::pattern::{Digits, Glyph, Pattern, Token, can_meet};
use crate::common::error::Result;
use crate::common::iri::{is_valid, local_name};
use crate::generate::values::{Stretch, padded};

/// One step of counting: some populations, within some groups.
#[derive(Clone, Debug)]
struct Level {
    class: Option<String>,
    groups: Arc<Groups>,
    siblings: Vec<usize>,
}

#[derive(Clone, Debug)]
enum Piece {
    Text(String),
    /// The number at a level, where 0 is the entity's own.
    Number(usize, Digits),
    /// The IRI of the group at a level.
    Iri(usize),
    Uuid,
    /// How many numbers there are, and how they are written.
    Random(u64, Digits),
}

/// A pattern as one population uses it.
#[derive(Clone, Debug)]
pub(super) struct Stencil {
    pieces: Vec<Piece>,
    levels: Vec<Level>,
    /// The same for the stencils whose entities count together.
    pub(super) family: String,
    pub(super) glyphs: Vec<Glyph>,
    /// Whether no two entities of the family get the same text.
    pub(super) is_identifying: bool,
}

impl Stencil {
    /// Whether its text depends on the entity.
    pub(super) fn is_personal(&self) -> bool {
        self.pieces.iter().any(|piece| !matches!(piece, Piece::Text(_) | Piece::Random(..)))
    }
}

/// A stencil filled in for one group. Neighbours mostly share it.
#[derive(Default)]
pub(super) struct Filled {
    members: Range<u64>,
    /// The number of the first of them.
    first: u64,
    text: Vec<u8>,
    /// Places in the text, with the pieces that differ from entity to entity.
    holes: Vec<(usize, usize)>,
}

/// The IRIs of all entities.
#[derive(Debug)]
pub(super) struct Naming {
    /// By population. Those without one are `{base}E1` and so on.
    pub(super) stencils: Vec<Option<Stencil>>,
    base: String,
    seed: u64,
}

fn family(outline: &Outline, pattern: &Pattern, population: usize) -> String {
    let has_class = pattern.tokens.iter().any(|token| matches!(token, Token::Class));
    format!("{} {}", pattern.text, if has_class { class_name(outline, population) } else { "" })
}

fn class_name(outline: &Outline, population: usize) -> &str {
    outline.populations[population].classes.first().map_or("Thing", |class| local_name(class))
}

impl Naming {
    /// `taken` are the IRIs of the source.
    pub(super) fn new(cache: &mut GroupCache, base: &str, seed: u64, taken: &[&str]) -> Result<Self> {
        let outline = cache.outline;
        let mut naming =
            Self { stencils: vec![None; outline.populations.len()], base: base.to_owned(), seed };
        let patterns = outline.populations.iter().map(|population| population.iri.as_ref()).enumerate();
        let mut named =
            Vec::from_iter(patterns.filter_map(|(population, pattern)| Some((population, pattern?))));
        let families = Vec::from_iter(named.iter().map(|&(it, pattern)| (it, family(outline, pattern, it))));
        named.sort_by_key(|&(population, _)| outline.lineage(population).count());
        for &(population, pattern) in &named {
            let own = family(outline, pattern, population);
            let siblings =
                families.iter().filter(|(_, family)| *family == own).map(|sibling| sibling.0).collect();
            let stencil =
                naming.stencil(cache, &naming.absolute(outline, pattern)?, population, Some(siblings))?;
            let cause = if pattern.tokens.iter().any(|token| matches!(token, Token::Random(..))) {
                "an entity's IRI cannot hold a random number"
            } else if !stencil.is_identifying {
                "entities would share this IRI; it needs {n} or {uuid}, and text between its numbers"
            } else {
                naming.stencils[population] = Some(stencil);
                continue;
            };
            return Err(outline.recipe.error(pattern.place, cause));
        }
        let taken = Vec::from_iter(
            taken.iter().filter(|_| !named.is_empty()).map(|iri| (iri, Vec::from_iter(Glyph::of(iri)))),
        );
        for &(population, pattern) in &named {
            let Some(stencil) = &naming.stencils[population] else { continue };
            let term = taken.iter().find(|(_, glyphs)| can_meet(glyphs, &stencil.glyphs));
            let cause = match (naming.rival(&stencil.glyphs, Some(&stencil.family)), term) {
                (Some(rival), _) => {
                    format!("this IRI could also be that of a {}", class_name(outline, rival))
                }
                (_, Some((iri, _))) => format!("this IRI could be <{iri}>, which the source describes"),
                _ => continue,
            };
            return Err(outline.recipe.error(pattern.place, cause));
        }
        Ok(naming)
    }

    fn glyphs(&self, population: usize) -> Vec<Glyph> {
        match &self.stencils[population] {
            Some(stencil) => stencil.glyphs.clone(),
            None => Glyph::of(&self.base).chain(Glyph::of("E")).chain(Glyph::NUMBER).collect(),
        }
    }

    /// A population outside `family` whose IRIs could be among some texts.
    pub(super) fn rival(&self, glyphs: &[Glyph], family: Option<&str>) -> Option<usize> {
        let plain = self.stencils.iter().position(Option::is_none);
        let is_rival =
            |stencil: &Stencil| Some(&*stencil.family) != family && can_meet(glyphs, &stencil.glyphs);
        let named = self.stencils.iter().position(|stencil| stencil.as_ref().is_some_and(is_rival));
        named.or(plain.filter(|&plain| can_meet(glyphs, &self.glyphs(plain))))
    }

    /// A pattern for IRIs with its prefix spelt out, or if it is relative, with the base in front.
    pub(super) fn absolute(&self, outline: &Outline, pattern: &Pattern) -> Result<Pattern> {
        let mut pattern = pattern.clone();
        match pattern.tokens.first_mut() {
            Some(Token::GroupIri(_)) => {}
            Some(Token::Text(start))
                if start.split(['/', '#', '?']).next().is_some_and(|it| it.contains(':')) =>
            {
                let (prefix, rest) = start.split_once(':').unwrap_or_default();
                if let Some((_, namespace)) =
                    outline.recipe.prefixes.iter().find(|(known, _)| known == prefix)
                {
                    *start = format!("{namespace}{rest}");
                }
            }
            _ => pattern.tokens.insert(0, Token::Text(self.base.clone())),
        }
        for number in ["0", "12345678901234567890"] {
            let sample = pattern.tokens.iter().enumerate().map(|(place, token)| match token {
                Token::Text(text) => text,
                Token::GroupIri(_) if place == 0 => "http://a/a",
                Token::Number(..) | Token::Random(..) => number,
                Token::Class | Token::Uuid | Token::GroupIri(_) => "x",
            });
            if let Err(error) = oxrdf::NamedNode::new(String::from_iter(sample)) {
                return Err(outline.recipe.error(pattern.place, format!("this gives no valid IRI: {error}")));
            }
        }
        Ok(pattern)
    }

    /// With no `siblings`, the entity has the numbers of its IRI if that names all the pattern's groups.
    pub(super) fn stencil(
        &self,
        cache: &mut GroupCache,
        pattern: &Pattern,
        population: usize,
        siblings: Option<Vec<usize>>,
    ) -> Result<Stencil> {
        let outline = cache.outline;
        let level_of =
            |levels: &[Level], key: &str| levels.iter().position(|it| it.class.as_deref() == Some(key));
        let own =
            self.stencils[population].as_ref().map(|stencil| &stencil.levels).filter(|_| siblings.is_none());
        let own = own.filter(|levels| pattern.groups().all(|group| level_of(levels, &group.key).is_some()));
        let levels =
            own.cloned().unwrap_or_else(|| levels(cache, pattern, siblings.unwrap_or(vec![population])));
        let (mut pieces, mut glyphs) = (Vec::new(), Vec::new());
        for token in &pattern.tokens {
            let level = |key: &str| level_of(&levels, key).unwrap_or(0);
            let piece = match token {
                Token::Text(text) => Piece::Text(text.clone()),
                Token::Class => Piece::Text(class_name(outline, population).to_owned()),
                Token::Number(group, digits) => {
                    Piece::Number(group.as_ref().map_or(0, |group| level(&group.key) + 1), *digits)
                }
                Token::GroupIri(group) => {
                    let head = levels[level(&group.key)].groups.nested_in[population];
                    let Some((head, _)) =
                        head.filter(|head| head.0 != population || self.stencils[population].is_some())
                    else {
                        let cause =
                            format!("a {} is not nested in a {group}", class_name(outline, population));
                        return Err(outline.recipe.error(pattern.place, cause));
                    };
                    glyphs.extend(self.glyphs(head));
                    Piece::Iri(level(&group.key))
                }
                Token::Uuid => Piece::Uuid,
                Token::Random(spread, width) => Piece::Random(
                    (spread.high - spread.low + 1) as u64,
                    Digits { first: spread.low as u64, width: *width },
                ),
            };
            match &piece {
                Piece::Text(text) => glyphs.extend(Glyph::of(text)),
                Piece::Number(..) | Piece::Random(..) => glyphs.extend(Glyph::NUMBER),
                Piece::Uuid => glyphs.extend(Glyph::uuid()),
                Piece::Iri(_) => {}
            }
            pieces.push(piece);
        }
        let has = |test: fn(&Piece) -> bool| pieces.iter().any(test);
        let is_alone = levels[0].groups.bounds(&levels[0].siblings)[1] <= 1;
        let is_identifying = pattern.keeps_numbers_apart()
            && (is_alone || has(|piece| matches!(piece, Piece::Uuid | Piece::Number(0, _))));
        Ok(Stencil { pieces, levels, family: family(outline, pattern, population), glyphs, is_identifying })
    }

    /// Those of `subjects` that count together with `population` in a text.
    pub(super) fn siblings(
        outline: &Outline,
        pattern: &Pattern,
        population: usize,
        subjects: &[usize],
    ) -> Vec<usize> {
        let own = family(outline, pattern, population);
        subjects.iter().copied().filter(|&other| family(outline, pattern, other) == own).collect()
    }

    /// The layout of all texts that a stencil gives a population, with as many digits as its numbers can have.
    pub(super) fn stretches(&self, stencil: &Stencil, population: usize) -> Vec<Stretch> {
        let text = |text: &str| Vec::from_iter(text.bytes().map(Stretch::Byte));
        let number = |count: u64, Digits { first, width }: Digits| {
            let [fewest, most] =
                [first, first.saturating_add(count.max(1) - 1)].map(|it| (it.max(1).ilog10() + 1).max(width));
            Vec::from_iter(
                (0..most).map(|place| if place < fewest { Stretch::Digit } else { Stretch::MaybeDigit }),
            )
        };
        let pieces = stencil.pieces.iter().flat_map(|piece| match *piece {
            Piece::Text(ref own) => text(own),
            Piece::Number(level, digits) => {
                let Level { groups, siblings, .. } = &stencil.levels[level];
                number(groups.bounds(siblings)[1], digits)
            }
            Piece::Random(size, digits) => number(size, digits),
            Piece::Uuid => Glyph::uuid()
                .map(|it| if it == Glyph::Hex { Stretch::Hex } else { Stretch::Byte(b'-') })
                .collect(),
            Piece::Iri(level) => {
                let head = stencil.levels[level].groups.nested_in[population].map(|head| head.0);
                match head.and_then(|head| Some((self.stencils[head].as_ref()?, head))) {
                    Some((own, head)) => self.stretches(own, head),
                    None => [text(&self.base), text("E"), number(u64::MAX, Digits { first: 1, width: 1 })]
                        .concat(),
                }
            }
        });
        pieces.collect()
    }

    /// Writes a stencil for an entity. `random` holds the pattern's random numbers, as digits of one number.
    #[inline]
    pub(super) fn write(
        &self,
        stencil: &Stencil,
        filled: &mut Filled,
        (entity, number): (Entity, u64),
        mut random: u64,
        out: &mut Vec<u8>,
    ) {
        if !filled.members.contains(&entity.index) {
            self.fill(stencil, filled, entity);
        }
        let mut written = 0;
        for &(place, piece) in &filled.holes {
            out.extend_from_slice(&filled.text[written..place]);
            written = place;
            match stencil.pieces[piece] {
                Piece::Number(_, Digits { first, width }) => {
                    padded(first + filled.first + (entity.index - filled.members.start), width, out);
                }
                Piece::Random(size, Digits { first, width }) => {
                    padded(first + random % size, width, out);
                    random /= size;
                }
                _ => uuid(self.seed, number, out),
            }
        }
        out.extend_from_slice(&filled.text[written..]);
    }

    fn fill(&self, stencil: &Stencil, filled: &mut Filled, entity: Entity) {
        // For each level, the number of its entity, and the head of that one's group.
        let (mut found, mut next) = (Vec::with_capacity(stencil.levels.len()), Some(entity));
        for Level { groups, siblings, .. } in &stencil.levels {
            let Some(entity) = next else { break };
            let group = groups.group_of(entity);
            let earlier = siblings.iter().take_while(|&&sibling| sibling != entity.population);
            let first: u64 =
                earlier.map(|&sibling| groups.members(group, sibling)).map(|it| it.end - it.start).sum();
            let members = groups.members(group, entity.population);
            next = groups.head(group);
            found.push((first + entity.index - members.start, next));
            if found.len() == 1 {
                (filled.members, filled.first) = (members, first);
            }
        }
        filled.text.clear();
        filled.holes.clear();
        for (place, piece) in stencil.pieces.iter().enumerate() {
            match *piece {
                Piece::Text(ref text) => filled.text.extend_from_slice(text.as_bytes()),
                Piece::Number(level @ 1.., Digits { first, width }) => {
                    padded(first + found.get(level).map_or(0, |found| found.0), width, &mut filled.text);
                }
                Piece::Iri(level) => {
                    let Some(head) = found.get(level).and_then(|found| found.1) else { continue };
                    let number = stencil.levels[level].groups.number(head);
                    match &self.stencils[head.population] {
                        Some(own) => {
                            self.write(own, &mut Filled::default(), (head, number), 0, &mut filled.text)
                        }
                        None => {
                            filled.text.extend_from_slice(format!("{}E{}", self.base, number + 1).as_bytes())
                        }
                    }
                }
                _ => filled.holes.push((filled.text.len(), place)),
            }
        }
    }
}

/// The levels of the groups that a pattern names, the innermost first.
fn levels(cache: &mut GroupCache, pattern: &Pattern, mut siblings: Vec<usize>) -> Vec<Level> {
    let outline = cache.outline;
    let mut named =
        Vec::from_iter(pattern.groups().map(|name| (Some(name.key.clone()), cache.of(Some(&name.key)))));
    named.sort_by_key(|(class, groups)| {
        let depth = groups.heads.iter().map(|head| outline.lineage(head.0).count()).max();
        std::cmp::Reverse((depth, groups.len, class.clone()))
    });
    named.dedup_by(|a, b| a.0 == b.0);
    named.push((None, cache.of(None)));
    let level = |(class, groups): (Option<String>, Arc<Groups>)| {
        let heads = groups.heads.iter().map(|head| head.0).collect();
        Level { class, groups, siblings: std::mem::replace(&mut siblings, heads) }
    };
    named.into_iter().map(level).collect()
}

/// A version 4 UUID that holds all 64 bits of a scrambled entity number, so no two are the same.
fn uuid(seed: u64, number: u64, out: &mut Vec<u8>) {
    let (own, filler) = (shards::mix(number ^ shards::mix(seed)), shards::hash(seed, number));
    let middle = u128::from(filler) & !0x0000_f000_c000_0000 | 0x0000_4000_8000_0000;
    let bits = u128::from(own >> 32) << 96 | middle << 32 | u128::from(own as u32);
    for digit in 0..32 {
        out.extend(matches!(digit, 8 | 12 | 16 | 20).then_some(b'-'));
        out.push(b"0123456789abcdef"[(bits >> (124 - 4 * digit)) as usize & 15]);
    }
}

/// Whether a listed value is fit to be written as an IRI, and if so, in full.
pub(super) fn listed_iri(outline: &Outline, text: &str) -> Option<String> {
    outline.recipe.expand(text).or_else(|| is_valid(text).then(|| text.to_owned()))
}
