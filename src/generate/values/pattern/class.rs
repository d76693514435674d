//! The sets of characters that escapes such as `\w` and `\p{IsGreek}` stand for.

use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};
use unicode_blocks::{UnicodeBlock, find_unicode_block};

/// The characters that may start an XML name, and the others that may follow.
pub(in crate::generate::values) const NAME_START: &str = concat!(
    r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C\u200D\u2070-\u218F",
    r"\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\U00010000-\U000EFFFF"
);
pub(in crate::generate::values) const NAME_REST: &str = r"\-.0-9\xB7\u0300-\u036F\u203F\u2040";

/// Blocks that Unicode has renamed since XML Schema 1.0.
const OLD_BLOCK_NAMES: [(&str, &str); 3] = [
    ("Greek", "GreekandCoptic"),
    ("CombiningMarksforSymbols", "CombiningDiacriticalMarksforSymbols"),
    ("PrivateUse", "PrivateUseArea"),
];

/// Whose meaning an escape has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    Standard,
    /// The characters that it has in the standard, in Python and in Java.
    Narrowest,
    /// Those that it has in any of them.
    Widest,
}

impl Reading {
    /// The reading for what is then negated or subtracted.
    pub(super) fn opposite(self) -> Self {
        match self {
            Self::Standard => Self::Standard,
            Self::Narrowest => Self::Widest,
            Self::Widest => Self::Narrowest,
        }
    }

    fn pick(self, [standard, narrowest, widest]: [&str; 3]) -> &str {
        match self {
            Self::Standard => standard,
            Self::Narrowest => narrowest,
            Self::Widest => widest,
        }
    }
}

/// What `.` matches, in the syntax of the `regex` crate.
pub(super) fn dot(reading: Reading) -> &'static str {
    reading.pick([r"[^\n\r]", r"[^\n\r\x85\u2028\u2029]", r"[^\n]"])
}

/// The set for a backslash and one letter, if that stands for a set.
pub(super) fn of_letter(letter: char, reading: Reading) -> Option<ClassUnicode> {
    let is_negated = letter.is_ascii_uppercase();
    let reading = if is_negated { reading.opposite() } else { reading };
    let mut set = match letter.to_ascii_lowercase() {
        'd' => parsed(reading.pick([r"\p{Nd}", "[0-9]", r"\p{Nd}"])),
        's' => parsed(reading.pick([r"[ \t\n\r]", r"[ \t\n\r]", r"[\s\x1C-\x1F]"])),
        'w' => parsed(reading.pick([r"[^\p{P}\p{Z}\p{C}]", "[0-9A-Za-z]", r"[_[^\p{P}\p{Z}\p{C}]]"])),
        'i' => parsed(&format!("[{NAME_START}]")),
        'c' => parsed(&format!("[{NAME_START}{NAME_REST}]")),
        _ => None,
    }?;
    if is_negated {
        set.negate();
    }
    Some(set)
}

/// The set for the inside of `\p{...}`: a block, a category, or as other engines allow, a script.
pub(super) fn of_name(name: &str) -> Option<ClassUnicode> {
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "-_ =".contains(c));
    name.strip_prefix("Is").and_then(block).or_else(|| parsed(&format!(r"\p{{{name}}}")).filter(|_| is_plain))
}

fn block(name: &str) -> Option<ClassUnicode> {
    static BLOCKS: LazyLock<Vec<UnicodeBlock>> = LazyLock::new(|| {
        // Every block starts at a multiple of 16.
        let starts = (0..=u32::from(char::MAX)).step_by(16).filter_map(char::from_u32);
        let mut blocks: Vec<_> = starts.filter_map(find_unicode_block).collect();
        blocks.dedup();
        blocks
    });
    let name = OLD_BLOCK_NAMES.iter().find(|(old, _)| *old == name).map_or(name, |(_, new)| new);
    let letters = |name: &str| name.replace([' ', '-', '_'], "").to_ascii_lowercase();
    let block = BLOCKS.iter().find(|block| letters(block.name()) == letters(name))?;
    Some(range(char::from_u32(block.start())?, char::from_u32(block.end())?))
}

pub(super) fn range(first: char, last: char) -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new(first, last)])
}

/// Reads a set, or one character, in the syntax of the `regex` crate.
pub(super) fn parsed(text: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(text).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(set)) => Some(set),
        HirKind::Literal(literal) => str::from_utf8(&literal.0).ok()?.chars().next().map(|c| range(c, c)),
        _ => None,
    }
}
