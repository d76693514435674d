//! Patterns as formulas.

use super::stand_in::{StandIns, has_backreference};
use super::{Formula, FormulaId, Logic};

use crate::common::note::{Note, NoteKind};
use crate::generate::shacl::model::Test;
use crate::generate::values::Pattern;

impl Logic<'_> {
    /// Compiles a pattern of `shape`. One that uses what no automaton can do gets a note, and stand-ins.
    /// One that cannot be read gets a note, and no value that it would judge is written.
    pub(super) fn compile(&mut self, pattern: &str, flags: &str, shape: &str, notes: &mut Vec<Note>) {
        for (part, _) in parts(pattern, flags) {
            let key = (part, flags.to_owned());
            if self.patterns.contains_key(&key) || self.stand_ins.contains_key(&key) {
                continue;
            }
            match Pattern::new(&key.0, flags) {
                Ok(compiled) => drop(self.patterns.insert(key, compiled)),
                Err(cause) if cause.contains("not supported") => {
                    let stand_ins = StandIns::new(&key.0, flags);
                    for source in [&stand_ins.narrow, &stand_ins.wide] {
                        let compiled = Pattern::new(source, flags).ok();
                        self.patterns.extend(compiled.map(|it| ((source.clone(), flags.to_owned()), it)));
                    }
                    let reason = format!("{cause}; values match {:?} instead, if any can", stand_ins.narrow);
                    notes.push(Note::new(NoteKind::Warning, shape, reason));
                    self.stand_ins.insert(key, stand_ins);
                }
                Err(cause) => notes.push(Note::new(
                    NoteKind::Warning,
                    shape,
                    format!("{cause}, so no value that it would judge is written"),
                )),
            }
        }
    }

    pub fn pattern(&self, pattern: &str, flags: &str) -> Option<&Pattern> {
        self.patterns.get(&(pattern.to_owned(), flags.to_owned()))
    }

    /// Matching a pattern of our own.
    pub fn matching(&mut self, pattern: &str) -> FormulaId {
        let compile = || Pattern::new(pattern, "").expect("the pattern is ours");
        self.patterns.entry((pattern.to_owned(), String::new())).or_insert_with(compile);
        self.match_or_miss(pattern, "", true)
    }

    pub(super) fn match_or_miss(&mut self, pattern: &str, flags: &str, passes: bool) -> FormulaId {
        let each = parts(pattern, flags).into_iter().map(|(part, matches)| {
            let (key, must_match) = ((part, flags.to_owned()), matches == passes);
            let pattern = match self.stand_ins.get(&key) {
                Some(stand_ins) if must_match => stand_ins.narrow.clone(),
                Some(stand_ins) => stand_ins.wide.clone(),
                None => key.0,
            };
            match self.pattern(&pattern, flags) {
                Some(_) => self.formula(Formula::Test(Test::Pattern { pattern, flags: key.1 }, must_match)),
                None => FormulaId::FALSE,
            }
        });
        let each: Vec<_> = each.collect();
        if passes { self.and(each) } else { self.first(each) }
    }
}

/// The patterns that a text must match (true) or miss in order to match this one.
///
/// XPath has no look-ahead, but published shapes have `^(?!a)(?=b)c`, which is `^b` and `^c` but not `^a`.
fn parts(pattern: &str, flags: &str) -> Vec<(String, bool)> {
    let split = || {
        let (mut rest, mut parts) =
            (pattern.strip_prefix('^').filter(|_| !flags.contains(['m', 'x', 'q']))?, Vec::new());
        while rest.starts_with("(?=") || rest.starts_with("(?!") {
            let end = 3 + top_level(&rest[3..], ')')?;
            parts.push((format!("^(?:{})", &rest[3..end]), rest.starts_with("(?=")));
            rest = &rest[end + 1..];
        }
        parts.push((format!("^{rest}"), true));
        (top_level(rest, '|').is_none() && !rest.starts_with(['?', '*', '+', '{'])).then_some(parts)
    };
    // Splitting would renumber the groups.
    split().filter(|_| !has_backreference(pattern)).unwrap_or_else(|| vec![(pattern.to_owned(), true)])
}

/// Where a character first stands outside all groups and classes.
fn top_level(pattern: &str, wanted: char) -> Option<usize> {
    let (mut characters, mut groups, mut in_class) = (pattern.char_indices(), 0, false);
    while let Some((index, character)) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            '[' | ']' => in_class = character == '[',
            _ if in_class => {}
            _ if character == wanted && groups == 0 => return Some(index),
            '(' => groups += 1,
            ')' => groups -= 1,
            _ => {}
        }
    }
    None
}
