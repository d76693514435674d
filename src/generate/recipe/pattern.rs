//! Patterns for IRIs and texts, such as `Student{n}@Department{Department}.edu`, and whether two of them can
//! ever give the same text.

use rustc_hash::FxHashSet;

use super::model::{Name, Place};
use super::spread::Spread;

/// How a number is written: `{n+1:04}` adds 1 and has at least four digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Digits {
    pub(super) first: u64,
    pub(super) width: u32,
}

#[derive(Clone, Debug)]
pub(crate) enum Token {
    Text(String),
    /// The local name of the entity's first class.
    Class,
    /// The entity's number, or that of its group.
    Number(Option<Name>, Digits),
    GroupIri(Name),
    Uuid,
    /// With its width.
    Random(Spread, u32),
}

#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub(crate) tokens: Vec<Token>,
    pub(crate) text: String,
    pub(crate) place: Place,
}

impl Pattern {
    pub(super) fn parse(text: &str, place: Place) -> Result<Self, String> {
        let (mut tokens, mut rest) = (Vec::new(), text);
        while let Some(first) = rest.chars().next() {
            if first == '{' && !rest.starts_with("{{") {
                let (inside, after) =
                    rest[1..].split_once('}').ok_or("a { is not closed; write {{ for a brace")?;
                tokens.push(Token::parse(inside.trim(), place)?);
                rest = after;
                continue;
            }
            match tokens.last_mut() {
                Some(Token::Text(text)) => text.push(first),
                _ => tokens.push(Token::Text(first.into())),
            }
            rest = &rest[first.len_utf8() + usize::from(rest.starts_with("{{") || rest.starts_with("}}"))..];
        }
        Ok(Self { tokens, text: text.to_owned(), place })
    }

    pub(super) fn groups(&self) -> impl Iterator<Item = &Name> {
        self.tokens.iter().filter_map(|token| match token {
            Token::Number(Some(group), _) | Token::GroupIri(group) => Some(group),
            _ => None,
        })
    }

    pub(super) fn groups_mut(&mut self) -> impl Iterator<Item = &mut Name> {
        self.tokens.iter_mut().filter_map(|token| match token {
            Token::Number(Some(group), _) | Token::GroupIri(group) => Some(group),
            _ => None,
        })
    }

    /// Whether different numbers always give different texts. `{a}{b}` writes 1 and 11 as it does 11 and 1.
    pub(super) fn keeps_numbers_apart(&self) -> bool {
        let mut is_open = false;
        self.tokens.iter().all(|token| match token {
            Token::Text(text) => {
                is_open &= text.bytes().all(|byte| byte.is_ascii_digit());
                true
            }
            Token::Class => true,
            // A number that always fills its width ends where the next starts.
            Token::Random(spread, width) if spread.high.to_string().len() as u32 <= *width => true,
            _ => !std::mem::replace(&mut is_open, true),
        })
    }
}

impl Token {
    fn parse(inside: &str, place: Place) -> Result<Self, String> {
        let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        if let Some((low, _)) = inside.split_once("..").filter(|(low, _)| is_digits(low)) {
            return Ok(Self::Random(Spread::counts(inside, 1 << 60)?, low.len().min(20) as u32));
        }
        let cut = |text, mark| match str::rsplit_once(text, mark).filter(|(_, digits)| is_digits(digits)) {
            Some((front, digits)) => digits.parse::<u32>().map(|number| (front, number)),
            None => Ok((text, 0)),
        };
        let too_large = |_| format!("a number in {{{inside}}} is too large");
        let (name, width) = cut(inside, ':').map_err(too_large)?;
        let (name, first) = cut(name, '+').map_err(too_large)?;
        let digits = Digits { first: first.into(), width: width.clamp(1, 20) };
        Ok(match name {
            "" => return Err("{} names nothing; write {n}, {uuid}, {class}, {1..99} or a group".to_owned()),
            "n" => Self::Number(None, digits),
            "uuid" => Self::Uuid,
            "class" => Self::Class,
            _ => match name.strip_suffix(".iri") {
                Some(group) => Self::GroupIri(Name::new(group, place)),
                None => Self::Number(Some(Name::new(name, place)), digits),
            },
        })
    }
}

/// One place in the texts that a pattern can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Glyph {
    Byte(u8),
    Digit,
    /// Any number of further digits.
    MoreDigits,
    Hex,
}

impl Glyph {
    pub(super) const NUMBER: [Self; 2] = [Self::Digit, Self::MoreDigits];

    pub(super) fn of(text: &str) -> impl Iterator<Item = Self> {
        text.bytes().map(Self::Byte)
    }

    pub(super) fn uuid() -> impl Iterator<Item = Self> {
        (0..36).map(|place| if matches!(place, 8 | 13 | 18 | 23) { Self::Byte(b'-') } else { Self::Hex })
    }

    fn meets(self, other: Self) -> bool {
        match (self, other) {
            (Self::Byte(a), Self::Byte(b)) => a == b,
            (Self::Byte(byte), Self::Hex) | (Self::Hex, Self::Byte(byte)) => byte.is_ascii_hexdigit(),
            (Self::Byte(byte), _) | (_, Self::Byte(byte)) => byte.is_ascii_digit(),
            _ => true,
        }
    }
}

/// Whether some text fits both.
pub(super) fn can_meet(a: &[Glyph], b: &[Glyph]) -> bool {
    let same = a.iter().zip(b).take_while(|(a, b)| a == b && matches!(a, Glyph::Byte(_))).count();
    let (mut pending, mut seen) = (vec![(same, same)], FxHashSet::default());
    while let Some((i, j)) = pending.pop() {
        if (i, j) == (a.len(), b.len()) {
            return true;
        }
        let [a_repeats, b_repeats] = [a.get(i), b.get(j)].map(|glyph| glyph == Some(&Glyph::MoreDigits));
        let both = a.get(i).zip(b.get(j)).filter(|(a, b)| a.meets(**b));
        let both = both.map(|_| (i + usize::from(!a_repeats), j + usize::from(!b_repeats)));
        let next = [both, a_repeats.then_some((i + 1, j)), b_repeats.then_some((i, j + 1))];
        pending.extend(next.into_iter().flatten().filter(|&state| seen.insert(state)));
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn texts_meet_only_if_some_numbers_make_them_equal() {
        let glyphs = |text: &str| {
            let each = |byte| if byte == b'#' { Glyph::NUMBER.to_vec() } else { vec![Glyph::Byte(byte)] };
            Vec::from_iter(text.bytes().flat_map(each))
        };
        for (a, b, meet) in
            [("a#", "a1#", true), ("a#b", "a12b", true), ("a#", "ab#", false), ("a#", "a#/#", false)]
        {
            assert_eq!(can_meet(&glyphs(a), &glyphs(b)), meet, "{a} {b}");
        }
    }

    #[test]
    fn numbers_that_run_together_are_found() {
        let is_apart = |text| Pattern::parse(text, Place::default()).unwrap().keeps_numbers_apart();
        assert!(is_apart("{A}-{n}") && is_apart("{00..99}{n}") && is_apart("{{{n}}}"));
        assert!(!is_apart("{A}{n}") && !is_apart("{A}0{n}") && !is_apart("{A.iri}{n}"));
    }
}
