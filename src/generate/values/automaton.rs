//! One deterministic automaton that follows several patterns at once, over a small alphabet.

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{Class, Dot, Hir, HirKind, Look, Repetition};
use rustc_hash::FxHashMap;

use super::pattern::LARGEST;

/// States past this number are left out, and with them the strings that pass through them.
const MOST_STATES: usize = 20_000;
/// Likewise for states times characters, which binds when a pattern names many characters.
const MOST_TRANSITIONS: usize = 128 * MOST_STATES;

/// What an automaton does about a pattern.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    /// It records whether the pattern is found in the string.
    Watched,
    /// It accepts only strings that match as a whole.
    Required,
}

pub(super) struct State {
    /// The characters that lead to each next state.
    pub edges: Vec<(Vec<char>, usize)>,
    /// Whether each watched pattern is found in a string that ends here; none if a required one fails.
    pub found: Option<Vec<bool>>,
}

struct Follower {
    dfa: DFA,
    cache: Cache,
    role: Use,
}

impl Follower {
    fn new(hir: Hir, role: Use) -> Option<Self> {
        let sub = Box::new(Hir::dot(Dot::AnyChar));
        let anything = Hir::repetition(Repetition { min: 0, max: None, greedy: true, sub });
        let padding = if role == Use::Watched { anything } else { Hir::empty() };
        let hir = Hir::concat(vec![padding.clone(), hir, padding, Hir::look(Look::End)]);
        let config = thompson::Config::new().which_captures(thompson::WhichCaptures::None);
        let nfa =
            thompson::Compiler::new().configure(config.nfa_size_limit(Some(LARGEST))).build_from_hir(&hir);
        // Clearing the cache would renumber the states, so a full cache is a failure.
        let config = DFA::config().cache_capacity(2 * LARGEST).minimum_cache_clear_count(Some(0));
        let config = config.match_kind(MatchKind::All).unicode_word_boundary(true);
        let dfa = DFA::builder().configure(config).build_from_nfa(nfa.ok()?).ok()?;
        Some(Self { cache: dfa.create_cache(), dfa, role })
    }

    fn start(&mut self) -> Option<LazyStateID> {
        self.dfa.start_state(&mut self.cache, &start::Config::new().anchored(Anchored::Yes)).ok()
    }

    fn next(&mut self, state: LazyStateID, c: char) -> Option<LazyStateID> {
        let step =
            |state, byte| self.dfa.next_state(&mut self.cache, state, byte).ok().filter(|s| !s.is_quit());
        let next = c.encode_utf8(&mut [0; 4]).bytes().try_fold(state, step)?;
        (self.role == Use::Watched || !next.is_dead()).then_some(next)
    }

    fn is_match(&mut self, state: LazyStateID) -> Option<bool> {
        Some(self.dfa.next_eoi_state(&mut self.cache, state).ok()?.is_match())
    }
}

/// The states, the first being the start. If `plain`, an edge that has letters or digits has nothing else.
pub(super) fn build(patterns: &[(&str, Use)], plain: bool) -> Option<Vec<State>> {
    let mut alphabet: Vec<char> = (' '..='~').chain((!plain).then_some('é')).collect();
    let mut followers = Vec::new();
    for &(pattern, role) in patterns {
        let hir = regex_syntax::parse(pattern).ok()?;
        needed_characters(&hir, &mut alphabet);
        followers.push(Follower::new(hir, role)?);
    }
    alphabet.retain(|&c| is_writable(c));
    alphabet.sort_unstable();
    alphabet.dedup();
    let most_states = MOST_STATES.min(MOST_TRANSITIONS / alphabet.len());

    let start: Vec<_> = followers.iter_mut().map(Follower::start).collect::<Option<_>>()?;
    let mut numbers = FxHashMap::from_iter([(start.clone(), 0)]);
    let (mut queue, mut states, mut next) = (vec![start], Vec::new(), Vec::new());
    while let Some(current) = queue.get(states.len()).cloned() {
        let mut edges: Vec<(Vec<char>, usize)> = Vec::new();
        for &c in &alphabet {
            next.clear();
            next.extend(followers.iter_mut().zip(&current).map_while(|(follower, &at)| follower.next(at, c)));
            if next.len() < current.len() {
                continue;
            }
            let target = match numbers.get(&next) {
                Some(&known) => known,
                None if queue.len() >= most_states => continue,
                None => {
                    numbers.insert(next.clone(), queue.len());
                    queue.push(next.clone());
                    queue.len() - 1
                }
            };
            match edges.iter_mut().find(|edge| edge.1 == target) {
                Some(edge) => edge.0.push(c),
                None => edges.push((vec![c], target)),
            }
        }
        for (characters, _) in
            edges.iter_mut().filter(|edge| plain && edge.0.iter().any(char::is_ascii_alphanumeric))
        {
            characters.retain(char::is_ascii_alphanumeric);
        }
        states.push(State { edges, found: found(&mut followers, &current) });
    }
    Some(states)
}

/// Whether XML allows a character, and so every RDF syntax.
pub(super) fn is_writable(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

fn found(followers: &mut [Follower], states: &[LazyStateID]) -> Option<Vec<bool>> {
    let mut found = Vec::new();
    for (follower, &state) in followers.iter_mut().zip(states) {
        match (follower.role, follower.is_match(state)?) {
            (Use::Watched, is_match) => found.push(is_match),
            (Use::Required, true) => {}
            (Use::Required, false) => return None,
        }
    }
    Some(found)
}

/// Adds the pattern's own characters, and some of each class that has nothing printable in ASCII.
fn needed_characters(hir: &Hir, alphabet: &mut Vec<char>) {
    match hir.kind() {
        HirKind::Literal(literal) => alphabet.extend(String::from_utf8_lossy(&literal.0).chars()),
        HirKind::Class(Class::Unicode(class)) => {
            if !class.iter().any(|range| range.start() <= '~' && range.end() >= ' ') {
                let all = || class.iter().flat_map(|range| range.start()..=range.end());
                alphabet.extend(all().take(4096).filter(|c| c.is_alphanumeric()).take(32));
                alphabet.extend(all().filter(|&c| !c.is_control() || c.is_ascii_whitespace()).take(4));
            }
        }
        kind => kind.subs().iter().for_each(|sub| needed_characters(sub, alphabet)),
    }
}
