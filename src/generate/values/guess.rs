//! Strings from a random walk over a pattern's syntax tree. They serve where its automaton is too large, and
//! must be tested, since the walk ignores anchors, word boundaries and every other facet.

use regex_syntax::hir::{Class, Hir, HirKind};
use shards::Rng;

use super::automaton::is_writable;
use super::pattern::Pattern;

/// The nodes that are visited for one string, and for all.
const STEPS: (usize, usize) = (200_000, 4_000_000);

/// A finite number of strings that are likely to match.
pub(super) fn guesses(pattern: &Pattern) -> impl Iterator<Item = String> + use<> {
    let tree = regex_syntax::parse(pattern.as_str()).ok();
    let (mut rng, mut left) = (Rng::new(0, 0), STEPS.1);
    let attempts = std::iter::from_fn(move || {
        let steps = Some(left.min(STEPS.0)).filter(|&steps| steps > 0)?;
        let mut walk = Walk { text: String::new(), steps, spread: 2 << rng.below(5), rng: &mut rng };
        let is_whole = walk.visit(tree.as_ref()?).is_some();
        left = left.saturating_sub(steps - walk.steps + walk.text.len());
        Some(is_whole.then_some(walk.text))
    });
    attempts.flatten().filter(|text| text.chars().all(is_writable))
}

struct Walk<'a> {
    text: String,
    steps: usize,
    /// The most optional repetitions.
    spread: u32,
    rng: &'a mut Rng,
}

impl Walk<'_> {
    fn visit(&mut self, node: &Hir) -> Option<()> {
        self.steps = self.steps.checked_sub(1)?;
        match node.kind() {
            HirKind::Empty | HirKind::Look(_) => {}
            HirKind::Literal(literal) => {
                self.steps = self.steps.saturating_sub(literal.0.len());
                self.text.push_str(str::from_utf8(&literal.0).ok()?);
            }
            HirKind::Class(class) => {
                let c = self.character(class)?;
                self.text.push(c);
            }
            HirKind::Repetition(repetition) => {
                let optional = (repetition.max.unwrap_or(u32::MAX) - repetition.min).min(self.spread);
                let count = u64::from(repetition.min) + self.rng.below(u64::from(optional) + 1);
                (0..count).try_for_each(|_| self.visit(&repetition.sub))?;
            }
            HirKind::Capture(group) => self.visit(&group.sub)?,
            HirKind::Concat(parts) => parts.iter().try_for_each(|part| self.visit(part))?,
            HirKind::Alternation(choices) => {
                let choice = &choices[self.rng.index(choices.len())];
                self.visit(choice)?;
            }
        }
        Some(())
    }

    /// A letter or a digit of ASCII, if a few tries find one in the class.
    fn character(&mut self, class: &Class) -> Option<char> {
        let converted;
        let ranges = match class {
            Class::Unicode(class) => class.ranges(),
            Class::Bytes(class) => {
                converted = class.to_unicode_class()?;
                converted.ranges()
            }
        };
        let holds =
            |&c: &char| ranges.get(ranges.partition_point(|r| r.end() < c)).is_some_and(|r| r.start() <= c);
        let tries = (0..8).map(|_| char::from(b'0' + self.rng.below(75) as u8));
        tries.filter(char::is_ascii_alphanumeric).find(holds).or_else(|| {
            let range = ranges.get(self.rng.index(ranges.len().clamp(1, 4)))?;
            let start = range.start().max(' ').min(range.end());
            (start..=range.end()).nth(self.rng.index((start..=range.end()).size_hint().0.min(32)))
        })
    }
}
