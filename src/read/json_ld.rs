//! Looks through JSON-LD before it is parsed. The parser has no limits: it recurses on nesting and on term
//! definitions, copies an object for each object around it, and copies the active context for each new one.

use std::borrow::Cow;

use json_event_parser::{JsonEvent, LowLevelJsonParser};
use rustc_hash::{FxHashMap, FxHashSet};

use super::fault::{Fault, Position};
use super::rdf12;

const MAX_DEPTH: usize = 256;
/// The keys and values that the parser may hold at once, with its copies.
const MAX_HELD: u64 = 20_000_000;
/// Terms that are defined by way of one another.
const MAX_CHAIN: usize = 64;
/// The term definitions that may be copied, beyond one for each key and value of the file.
const MAX_COPIES: u64 = 10_000_000;

/// Refuses text that is past a limit, or has triples about triples. Syntax errors are left to the parser,
/// which stops at the same place.
pub(super) fn prescan(text: &[u8]) -> Result<Prescan<'_>, Fault> {
    let (mut parser, mut prescan, mut read) = (LowLevelJsonParser::new(), Prescan::default(), 0);
    loop {
        let step = parser.parse_next(&text[read..], true);
        read += step.consumed_bytes;
        let outcome = match step.event {
            Some(Ok(JsonEvent::Eof) | Err(_)) => return Ok(prescan),
            Some(Ok(event)) => prescan.take(event),
            None => Ok(()),
        };
        outcome.map_err(|cause| Position::START.after(&text[..read - 1]).fault(cause))?;
    }
}

#[derive(Default)]
pub(super) struct Prescan<'a> {
    /// Whether a text has a base direction, which the parser drops.
    pub(super) has_directions: bool,
    open: Vec<Object<'a>>,
    /// The indices in `open` of the contexts.
    open_contexts: Vec<usize>,
    /// Of objects and arrays.
    depth: usize,
    deepest: usize,
    events: u64,
    contexts: u64,
    widest_context: u64,
}

#[derive(Default)]
struct Object<'a> {
    first_event: u64,
    /// The latest key.
    key: Cow<'a, str>,
    /// The most that the parser holds for any object inside it.
    held_inside: u64,
    /// In a context: the names in each term's definition, and the longest chain of a context inside it.
    terms: FxHashMap<Cow<'a, str>, Vec<Cow<'a, str>>>,
    chain_inside: usize,
}

impl<'a> Prescan<'a> {
    /// The stack that the parser's recursion needs for this text. Only what it uses is ever in memory.
    ///
    /// It is sized for a program's debug build, in which the deepest text allowed overflows 16 MiB.
    pub(super) fn stack_bytes(&self) -> usize {
        (8 << 20) + self.deepest * (256 << 10)
    }

    fn take(&mut self, event: JsonEvent<'a>) -> Result<(), String> {
        self.events += 1;
        self.deepest = self.deepest.max(self.depth);
        self.watch_for_rdf12(&event)?;
        match event {
            JsonEvent::StartArray | JsonEvent::StartObject if self.depth == MAX_DEPTH => {
                return Err(format!("the JSON nests past the limit of {MAX_DEPTH} levels"));
            }
            JsonEvent::StartArray => self.depth += 1,
            JsonEvent::EndArray => self.depth -= 1,
            JsonEvent::StartObject => {
                if self.open.last().is_some_and(|parent| parent.key == "@context") {
                    self.open_contexts.push(self.open.len());
                }
                self.open.push(Object { first_event: self.events, ..Object::default() });
                self.depth += 1;
            }
            JsonEvent::EndObject => self.close()?,
            JsonEvent::ObjectKey(key) => {
                let is_term = self.open_contexts.last().is_some_and(|&index| index + 1 == self.open.len());
                if let Some(object) = self.open.last_mut() {
                    object.terms.extend(is_term.then(|| (key.clone(), Vec::new())));
                    object.key = key;
                }
            }
            JsonEvent::String(name) => self.define(name),
            _ => {}
        }
        match self.open.last() {
            Some(object) if self.events - object.first_event + object.held_inside > MAX_HELD => Err(format!(
                "this JSON-LD object is past the limit of {MAX_HELD} keys and values, each counted for every \
                 object around it; convert the file to N-Triples"
            )),
            _ => Ok(()),
        }
    }

    fn watch_for_rdf12(&mut self, event: &JsonEvent<'_>) -> Result<(), &'static str> {
        let key = self.open.last().map_or("", |object| &*object.key);
        let found = match event {
            JsonEvent::ObjectKey(key) => match &**key {
                "@annotation" => rdf12::ANNOTATIONS,
                "@reifies" | "@triple" => rdf12::TRIPLE_TERMS,
                _ => return Ok(()),
            },
            // A term may stand for the keyword.
            JsonEvent::String(name) if name == "@annotation" && !self.open_contexts.is_empty() => {
                rdf12::ANNOTATIONS
            }
            JsonEvent::StartObject if key == "@id" && self.open_contexts.is_empty() => rdf12::TRIPLE_TERMS,
            JsonEvent::String(_) if key == "@direction" => {
                self.has_directions = true;
                return Ok(());
            }
            _ => return Ok(()),
        };
        // A key belongs to the innermost object, whose latest key is still the one before it.
        let around = self.open.len() - usize::from(matches!(event, JsonEvent::ObjectKey(_)));
        let is_json_literal = self.open[..around].iter().any(|object| object.key == "@value");
        if is_json_literal { Ok(()) } else { Err(found) }
    }

    /// Records a string as part of a term's definition, if it is one.
    fn define(&mut self, name: Cow<'a, str>) {
        let Some(&context) = self.open_contexts.last() else { return };
        if self
            .open
            .last()
            .is_some_and(|object| !matches!(&*object.key, "@language" | "@direction" | "@nest"))
        {
            let Object { key, terms, .. } = &mut self.open[context];
            terms.entry(key.clone()).or_default().push(name);
        }
    }

    fn close(&mut self) -> Result<(), String> {
        let Some(object) = self.open.pop() else { return Ok(()) };
        self.depth -= 1;
        if let Some(parent) = self.open.last_mut() {
            parent.held_inside =
                parent.held_inside.max(self.events - object.first_event + object.held_inside);
        }
        if self.open_contexts.pop_if(|&mut index| index == self.open.len()).is_none() {
            return Ok(());
        }
        let chain = object.longest_chain() + object.chain_inside;
        if chain > MAX_CHAIN {
            return Err(format!(
                "this context defines terms by one another in a cycle, or past the limit of {MAX_CHAIN} steps"
            ));
        }
        if let Some(&outer) = self.open_contexts.last() {
            self.open[outer].chain_inside = self.open[outer].chain_inside.max(chain);
        }
        self.contexts += 1;
        self.widest_context = self.widest_context.max(object.terms.len() as u64);
        // An inner context may come before the wide one, so the check at the last context decides.
        if self.contexts * self.widest_context > MAX_COPIES + self.events {
            return Err(format!(
                "{} contexts times {} terms in the largest is past the limit of {MAX_COPIES}; merge the contexts",
                self.contexts, self.widest_context
            ));
        }
        Ok(())
    }
}

impl Object<'_> {
    /// The most terms in a row that each need the next, counted up to just past the limit.
    fn longest_chain(&self) -> usize {
        let mut dependent: FxHashSet<&str> = self.terms.keys().map(|term| &**term).collect();
        let mut length = 1;
        while length <= MAX_CHAIN {
            let needs_one = |&term: &&str| {
                let names = self.terms[term].iter().map(|name| &**name).chain([term]);
                names
                    .flat_map(|name| [Some(name), prefix(name)])
                    .flatten()
                    .any(|name| name != term && dependent.contains(name))
            };
            dependent = dependent.iter().copied().filter(needs_one).collect();
            if dependent.is_empty() {
                break;
            }
            length += 1;
        }
        length
    }
}

fn prefix(name: &str) -> Option<&str> {
    name.split_once(':').filter(|(_, rest)| !rest.starts_with("//")).map(|(prefix, _)| prefix)
}
