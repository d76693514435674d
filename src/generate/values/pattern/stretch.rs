//! Tests a pattern on all texts of one layout at once, such as all IRIs that end in a number.

use regex_automata::hybrid::dfa::DFA;
use regex_automata::util::start;

use super::Pattern;

/// One place in a layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stretch {
    Byte(u8),
    Digit,
    /// Any number of them, or none.
    Digits,
    Hex,
}

impl Pattern {
    /// The pattern that matches just the texts of a layout.
    pub fn of_layout(layout: &[Stretch]) -> Result<Self, String> {
        let mut source = Vec::from(b"^");
        for stretch in layout {
            match *stretch {
                Stretch::Byte(byte) if br"\.?*+()[]{}|^$".contains(&byte) => source.extend([b'\\', byte]),
                Stretch::Byte(byte) => source.push(byte),
                Stretch::Digit => source.extend(b"[0-9]"),
                Stretch::Digits => source.extend(b"[0-9]*"),
                Stretch::Hex => source.extend(b"[0-9a-f]"),
            }
        }
        Self::new(&format!("{}$", String::from_utf8_lossy(&source)), "")
    }

    /// Whether all texts of a layout match, or else none. None if they differ, or if that is not known.
    pub fn matches_layout(&self, layout: &[Stretch]) -> Option<bool> {
        // Clearing the cache would renumber the states, so a full cache is a failure.
        let config = DFA::config().minimum_cache_clear_count(Some(0)).minimum_bytes_per_state(None);
        let dfa = DFA::builder().configure(config).build(self.as_str()).ok()?;
        let cache = &mut dfa.create_cache();
        let (mut states, mut some_match) = (vec![dfa.start_state(cache, &start::Config::new()).ok()?], false);
        for stretch in layout {
            let bytes: &[u8] = match stretch {
                Stretch::Byte(byte) => std::slice::from_ref(byte),
                Stretch::Digit | Stretch::Digits => b"0123456789",
                Stretch::Hex => b"0123456789abcdef",
            };
            let repeats = *stretch == Stretch::Digits;
            let mut open = if repeats { states.clone() } else { std::mem::take(&mut states) };
            while let Some(state) = open.pop() {
                for &byte in bytes {
                    let next = dfa.next_state(cache, state, byte).ok()?;
                    some_match |= next.is_match();
                    if !next.is_match() && !states.contains(&next) {
                        states.push(next);
                        open.extend(repeats.then_some(next));
                    }
                }
            }
        }
        let mut some_fail = false;
        for state in states {
            *(if dfa.next_eoi_state(cache, state).ok()?.is_match() { &mut some_match } else { &mut some_fail }) = true;
        }
        (some_match != some_fail).then_some(some_match)
    }
}

#[cfg(test)]
mod tests {
    use super::{Pattern, Stretch};

    #[test]
    fn a_layout_matches_always_never_or_sometimes() {
        let layout = Vec::from_iter("a.b/".bytes().map(Stretch::Byte).chain([Stretch::Digit, Stretch::Digits]));
        for (source, verdict) in
            [("^a", Some(true)), ("/[0-9]+$", Some(true)), ("^b", Some(false)), ("/[0-9]{1,9}$", None), ("7", None)]
        {
            assert_eq!(Pattern::new(source, "").unwrap().matches_layout(&layout), verdict, "{source}");
        }
        let own = Pattern::of_layout(&layout).unwrap();
        assert!(own.is_match("a.b/12") && !own.is_match("axb/12") && !own.is_match("a.b/"));
    }
}
