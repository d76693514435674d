//! Chooses the prefixes of Turtle and RDF/XML.

use std::collections::{HashMap, HashSet};

use super::prefixes;
use crate::Vocabulary;

/// Gives each namespace that is used a prefix: the suggested one where it can, else the usual one or a word from it.
pub(super) struct Namespaces<'a> {
    suggested: HashMap<&'a str, &'a str>,
    taken: HashSet<String>,
    /// For each name, how many namespaces have wanted it.
    wanted: HashMap<String, usize>,
    numbers: HashMap<&'a str, usize>,
    declared: Vec<(String, &'a str)>,
}

impl<'a> Namespaces<'a> {
    /// Turtle `allows_empty` as a prefix. It is used only for a namespace that has no other.
    pub(super) fn new(vocabulary: &'a Vocabulary, allows_empty: bool) -> Self {
        let (mut suggested, mut taken) = (HashMap::new(), HashSet::new());
        let suggestions =
            || vocabulary.prefixes().iter().map(|(name, namespace)| (name.as_str(), namespace.as_str()));
        let named = suggestions().filter(|(name, _)| is_prefix(name));
        let empty = suggestions().filter(|(name, _)| allows_empty && name.is_empty());
        for (name, namespace) in named.chain(empty).chain([("kg", vocabulary.base())]) {
            if !suggested.contains_key(namespace) && taken.insert(name.to_owned()) {
                suggested.insert(namespace, name);
            }
        }
        Self { suggested, taken, wanted: HashMap::new(), numbers: HashMap::new(), declared: Vec::new() }
    }

    pub(super) fn is_suggested(&self, namespace: &str) -> bool {
        self.suggested.contains_key(namespace)
    }

    pub(super) fn prefix(&mut self, namespace: &'a str) -> &str {
        let next = self.declared.len();
        let number = *self.numbers.entry(namespace).or_insert(next);
        if number == next {
            let name = match self.suggested.get(namespace) {
                Some(&name) => name.to_owned(),
                None => self.free(prefixes::guess(namespace)),
            };
            self.declared.push((name, namespace));
        }
        &self.declared[number].0
    }

    /// Takes `name`, or else the first of `name2`, `name3` and so on that is free.
    fn free(&mut self, name: String) -> String {
        let wanted = self.wanted.entry(name.clone()).or_default();
        loop {
            *wanted += 1;
            let attempt = if *wanted == 1 { name.clone() } else { format!("{name}{wanted}") };
            if self.taken.insert(attempt.clone()) {
                return attempt;
            }
        }
    }

    /// The prefixes handed out, with their namespaces.
    pub(super) fn declared(&self) -> &[(String, &'a str)] {
        &self.declared
    }
}

/// Whether every Turtle and XML parser takes `name` as a prefix. XML reserves those that start with `xml`, and
/// some Turtle parsers take the others for keywords.
pub(super) fn is_prefix(name: &str) -> bool {
    let lower = name.to_ascii_lowercase();
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-')
        && !lower.starts_with("xml")
        && !matches!(&*lower, "true" | "false")
}
