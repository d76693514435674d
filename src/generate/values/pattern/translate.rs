//! Rewrites a pattern in the syntax of the `regex` crate.
//!
//! Sets of characters are worked out here and written as plain ranges, since that is where the dialects differ.
//! What the standards refuse and common engines accept, such as a brace that counts nothing, is read as they do.

use std::fmt::Write;

use regex_syntax::hir::ClassUnicode;

use super::class::{self, Reading};

/// How deep sets may be subtracted from each other.
const MAX_SUBTRACTIONS: usize = 100;

#[derive(Clone, Copy)]
pub(super) enum Dialect<'a> {
    XPath { flags: &'a str },
    XmlSchema,
}

/// The rewritten pattern, and whether it has an anchor.
pub(super) fn translate(source: &str, dialect: Dialect, reading: Reading) -> Result<(String, bool), String> {
    let (mut flags, mut rest) = (String::new(), source);
    if let Dialect::XPath { flags: given } = dialect {
        flags.push_str(given);
        let inline =
            source.strip_prefix("(?").and_then(|rest| rest.split_once(')')).filter(|_| !given.contains('q'));
        if let Some((inline, after)) = inline.filter(|(inline, _)| inline.chars().all(|c| "smix".contains(c)))
        {
            flags.push_str(inline);
            rest = after;
        }
    }
    let kept: String = "smi".chars().filter(|&flag| flags.contains(flag)).collect();
    let out = if kept.is_empty() { String::new() } else { format!("(?{kept})") };
    if flags.contains('q') {
        return Ok((out + &regex::escape(source), false));
    }
    let has_anchors = matches!(dialect, Dialect::XPath { .. });
    let mut translator = Translator { rest, out, flags: &flags, has_anchors, is_anchored: false };
    while let Some(c) = translator.take() {
        translator.next(c, reading)?;
    }
    Ok((translator.out, translator.is_anchored))
}

struct Translator<'a> {
    rest: &'a str,
    out: String,
    flags: &'a str,
    has_anchors: bool,
    is_anchored: bool,
}

/// What follows a backslash.
enum Escape {
    Character(char),
    Set(ClassUnicode),
    /// Such as `\b` or `\1`, which is left to the `regex` crate to read or to refuse.
    Other(char),
}

impl Translator<'_> {
    fn take(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn skip(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn next(&mut self, c: char, reading: Reading) -> Result<(), String> {
        match c {
            '\\' => match self.escape(reading)? {
                Escape::Character(c) => self.out.push_str(&regex::escape(c.encode_utf8(&mut [0; 4]))),
                Escape::Set(set) => self.write_set(&set),
                Escape::Other(letter) => {
                    self.is_anchored |= matches!(letter, 'A' | 'z' | 'Z');
                    self.out.extend(['\\', if letter == 'Z' { 'z' } else { letter }]);
                }
            },
            '[' => {
                let set = self.bracketed(reading, 0)?;
                self.write_set(&set);
            }
            '.' if !self.flags.contains('s') => self.out.push_str(class::dot(reading)),
            '^' | '$' if self.has_anchors => {
                self.is_anchored = true;
                self.out.push(c);
            }
            '{' => self.brace(),
            '^' | '$' | '}' | ']' => self.out.extend(['\\', c]),
            ' ' | '\t' | '\n' | '\r' if self.flags.contains('x') => {}
            _ => self.out.push(c),
        }
        Ok(())
    }

    fn brace(&mut self) {
        let inside = self.rest.split_once('}').map_or("", |(inside, _)| inside);
        let counts: String =
            inside.chars().filter(|c| !(self.flags.contains('x') && c.is_ascii_whitespace())).collect();
        let (least, most) = counts.split_once(',').unwrap_or((&counts, ""));
        if least.len() + most.len() == 0
            || !least.bytes().chain(most.bytes()).all(|byte| byte.is_ascii_digit())
        {
            return self.out.push_str(r"\{");
        }
        self.rest = &self.rest[inside.len() + 1..];
        self.out.extend(["{", if least.is_empty() { "0" } else { "" }, &counts, "}"]);
    }

    fn escape(&mut self, reading: Reading) -> Result<Escape, String> {
        let letter = self.take().ok_or("it ends in a backslash")?;
        Ok(match letter {
            'p' | 'P' => {
                let name = self.argument(1).ok_or(r"\p lacks a name")?;
                let mut set =
                    class::of_name(name).ok_or_else(|| format!("{name} is no Unicode category or block"))?;
                if letter == 'P' {
                    set.negate();
                }
                Escape::Set(set)
            }
            'x' | 'u' | 'U' => {
                let digits = self.argument(if letter == 'x' {
                    2
                } else if letter == 'u' {
                    4
                } else {
                    8
                });
                let code = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
                Escape::Character(
                    code.and_then(char::from_u32).ok_or(format!(r"\{letter} names no character"))?,
                )
            }
            'n' => Escape::Character('\n'),
            'r' => Escape::Character('\r'),
            't' => Escape::Character('\t'),
            'f' => Escape::Character('\x0c'),
            'v' => Escape::Character('\x0b'),
            _ if !letter.is_ascii_alphanumeric() => Escape::Character(letter),
            _ => class::of_letter(letter, reading).map_or(Escape::Other(letter), Escape::Set),
        })
    }

    /// The text in braces, or without them, the next `len` bytes.
    fn argument(&mut self, len: usize) -> Option<&str> {
        let (argument, rest) = match self.rest.strip_prefix('{') {
            Some(rest) => rest.split_once('}')?,
            None => self.rest.split_at_checked(len)?,
        };
        self.rest = rest;
        Some(argument)
    }

    /// Reads a set up to its closing bracket. A negation applies before a subtraction.
    fn bracketed(&mut self, reading: Reading, depth: usize) -> Result<ClassUnicode, String> {
        let is_negated = self.skip("^");
        let inside = if is_negated { reading.opposite() } else { reading };
        let (mut set, mut subtracted, mut is_first) = (ClassUnicode::empty(), ClassUnicode::empty(), true);
        while std::mem::take(&mut is_first) || !self.skip("]") {
            if !set.ranges().is_empty() && self.rest.contains("]]") && self.skip("-[") {
                if depth == MAX_SUBTRACTIONS {
                    return Err(format!("its sets nest past the limit of {MAX_SUBTRACTIONS}"));
                }
                subtracted.union(&self.bracketed(reading.opposite(), depth + 1)?);
            } else {
                set.union(&self.member(inside)?);
            }
        }
        if is_negated {
            set.negate();
        }
        set.difference(&subtracted);
        Ok(set)
    }

    /// One character, range or escape of a set. People write `[\w-.]`, where the hyphen is itself.
    fn member(&mut self, reading: Reading) -> Result<ClassUnicode, String> {
        let first = match self.character(reading)? {
            Ok(first) => first,
            Err(set) => return Ok(set),
        };
        let (before, mut last) = (self.rest, first);
        let is_subtraction = self.rest.starts_with("-[") && self.rest.contains("]]");
        if !self.rest.starts_with("-]") && !is_subtraction && self.skip("-") {
            match self.character(reading)? {
                Ok(end) if end < first => return Err(format!("the range {first}-{end} runs backwards")),
                Ok(end) => last = end,
                Err(_) => self.rest = before,
            }
        }
        let mut set = class::range(first, last);
        if self.flags.contains('i') {
            set.case_fold_simple();
        }
        Ok(set)
    }

    fn character(&mut self, reading: Reading) -> Result<Result<char, ClassUnicode>, String> {
        match self.take().ok_or("a [ is never closed")? {
            '\\' => match self.escape(reading)? {
                Escape::Character(c) => Ok(Ok(c)),
                Escape::Set(set) => Ok(Err(set)),
                Escape::Other(letter) => Err(format!(r"\{letter} means nothing in a set")),
            },
            c => Ok(Ok(c)),
        }
    }

    /// The flag `i` does not widen a category such as `\p{Lu}`, so sets are written to ignore it.
    fn write_set(&mut self, set: &ClassUnicode) {
        self.out.push_str(if self.flags.contains('i') { "(?-i:[" } else { "(?:[" });
        if set.ranges().is_empty() {
            self.out.push_str(r"^\s\S");
        }
        for range in set.iter() {
            write!(self.out, r"\x{{{:X}}}-\x{{{:X}}}", u32::from(range.start()), u32::from(range.end())).ok();
        }
        self.out.push_str("])");
    }
}
