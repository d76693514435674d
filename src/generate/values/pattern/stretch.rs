//! Tests a pattern on all texts of one layout at once, such as all IRIs that end in a number.

use oxrdf::Literal;
use regex_automata::hybrid::dfa::DFA;
use regex_automata::util::start;

use super::Pattern;
use crate::generate::values::Space;
use crate::generate::values::probe::{Boundaries, Probe};

/// One place in a layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stretch {
    Byte(u8),
    Digit,
    /// A digit, or nothing.
    MaybeDigit,
    Hex,
}

impl Stretch {
    /// The fewest and the most characters in the texts of a layout.
    pub fn lengths(layout: &[Self]) -> (u64, u64) {
        let count = |test: fn(&&Self) -> bool| layout.iter().filter(test).count() as u64;
        let longest = count(|stretch| !matches!(stretch, Self::Byte(0x80..0xc0)));
        (longest - count(|stretch| matches!(stretch, Self::MaybeDigit)), longest)
    }
}

impl Space {
    /// Whether all texts of a layout are sure to be members, with the datatype and the language of `like`.
    pub fn has_layout(&self, layout: &[Stretch], like: &Literal) -> bool {
        let (marks, datatype) = (Boundaries::of(self), like.datatype().as_str());
        let Ok(own) = Pattern::of_layout(layout) else { return false };
        let verdicts = marks.patterns.iter().filter_map(|&(it, _)| Some((it, it.matches_layout(layout)?)));
        let (matches, language) = (Vec::from_iter(verdicts), like.language().unwrap_or_default());
        let families = like.language().map_or_else(|| Self::exact_datatype(datatype), Self::language).0.some;
        !marks.listed.iter().any(|(literal, _)| own.is_match(literal.value()))
            && families.iter().all(|family| {
                let probe = Probe {
                    lengths: Stretch::lengths(layout),
                    matches: &matches,
                    language,
                    ..Probe::family(family, datatype)
                };
                self.holds(&probe) == Some(true)
            })
    }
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
                Stretch::MaybeDigit => source.extend(b"[0-9]?"),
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
                Stretch::Digit | Stretch::MaybeDigit => b"0123456789",
                Stretch::Hex => b"0123456789abcdef",
            };
            let before =
                if *stretch == Stretch::MaybeDigit { states.clone() } else { std::mem::take(&mut states) };
            for (state, &byte) in
                before.into_iter().flat_map(|state| bytes.iter().map(move |byte| (state, byte)))
            {
                let next = dfa.next_state(cache, state, byte).ok()?;
                some_match |= next.is_match();
                if !next.is_match() && !states.contains(&next) {
                    states.push(next);
                }
            }
        }
        let mut some_fail = false;
        for state in states {
            *(if dfa.next_eoi_state(cache, state).ok()?.is_match() {
                &mut some_match
            } else {
                &mut some_fail
            }) = true;
        }
        (some_match != some_fail).then_some(some_match)
    }
}

#[cfg(test)]
mod tests {
    use super::{Pattern, Stretch};

    #[test]
    fn a_layout_matches_always_never_or_sometimes() {
        let layout =
            Vec::from_iter("a.b/".bytes().map(Stretch::Byte).chain([Stretch::Digit, Stretch::MaybeDigit]));
        for (source, verdict) in [
            ("^a", Some(true)),
            ("/[0-9]+$", Some(true)),
            ("^b", Some(false)),
            ("/[0-9]$", None),
            ("7", None),
        ] {
            assert_eq!(Pattern::new(source, "").unwrap().matches_layout(&layout), verdict, "{source}");
        }
        let own = Pattern::of_layout(&layout).unwrap();
        assert!(own.is_match("a.b/12") && !own.is_match("axb/12") && !own.is_match("a.b/"));
    }
}
