//! Chooses the prefixes of Turtle and RDF/XML.

use std::collections::{HashMap, HashSet};

use crate::Vocabulary;

/// Gives each namespace that is used a prefix: the suggested one where it can, else a made-up one.
pub(super) struct Namespaces<'a> {
    suggested: HashMap<&'a str, &'a str>,
    taken: HashSet<String>,
    numbers: HashMap<&'a str, usize>,
    declared: Vec<(String, &'a str)>,
}

impl<'a> Namespaces<'a> {
    pub(super) fn new(vocabulary: &'a Vocabulary) -> Self {
        let (mut suggested, mut taken) = (HashMap::new(), HashSet::new());
        let suggestions =
            vocabulary.prefixes().iter().map(|(name, namespace)| (name.as_str(), namespace.as_str()));
        for (name, namespace) in suggestions.chain([("kg", vocabulary.base())]) {
            let legal =
                is_plain_name(name) && !name.starts_with('_') && !name.to_lowercase().starts_with("xml");
            if legal && !suggested.contains_key(namespace) && taken.insert(name.to_owned()) {
                suggested.insert(namespace, name);
            }
        }
        Self { suggested, taken, numbers: HashMap::new(), declared: Vec::new() }
    }

    pub(super) fn prefix(&mut self, namespace: &'a str) -> &str {
        let next = self.declared.len();
        let number = *self.numbers.entry(namespace).or_insert(next);
        if number == next {
            let mut name = self.suggested.get(namespace).map(|name| name.to_string());
            for attempt in next.. {
                if let Some(name) = name {
                    self.declared.push((name, namespace));
                    break;
                }
                name = Some(format!("ns{attempt}")).filter(|name| self.taken.insert(name.clone()));
            }
        }
        &self.declared[number].0
    }

    /// The prefixes handed out, with their namespaces.
    pub(super) fn declared(&self) -> &[(String, &'a str)] {
        &self.declared
    }
}

/// Whether every Turtle and XML parser takes `name` as a prefix or a local name.
pub(super) fn is_plain_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-')
}
