//! The form of a text: its runs of digits and letters and the marks between them, without the text itself.

use serde::{Deserialize, Serialize};

/// The most pieces in a form. A text with more is prose.
pub(super) const MAX_PIECES: usize = 48;
/// The most characters in a text that has a form.
pub(super) const MAX_CHARACTERS: usize = 250;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Piece {
    Scheme(Scheme),
    /// A space or a punctuation mark.
    Mark(char),
    Run {
        of: Characters,
        /// Each is as likely.
        lengths: Vec<u8>,
        /// Whether all values have one text here, as they have a domain name or a prefix.
        constant: bool,
    },
}

/// What a run is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Characters {
    Digits,
    /// Digits with no leading zero.
    Number,
    LowerHex,
    UpperHex,
    /// Digits and Latin letters of both cases.
    Mixed,
    /// Also the letters of a script that has no case.
    Lower(Script),
    Upper(Script),
}

/// The starts of URLs that stay as they are, since a URL with any other would not be taken for one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Scheme {
    Http,
    Https,
    Ftp,
    File,
    Mailto,
    Tel,
    Urn,
}

impl Scheme {
    pub(super) fn starting(text: &str) -> Option<Self> {
        let all = [Self::Http, Self::Https, Self::Ftp, Self::File, Self::Mailto, Self::Tel, Self::Urn];
        all.into_iter().find(|scheme| text.starts_with(scheme.text()))
    }

    pub(super) fn text(self) -> &'static str {
        match self {
            Self::Http => "http://",
            Self::Https => "https://",
            Self::Ftp => "ftp://",
            Self::File => "file://",
            Self::Mailto => "mailto:",
            Self::Tel => "tel:",
            Self::Urn => "urn:",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Script {
    #[default]
    Latin,
    Greek,
    Cyrillic,
    Armenian,
    Hebrew,
    Arabic,
    Devanagari,
    Bengali,
    Tamil,
    Thai,
    Georgian,
    Hangul,
    Hiragana,
    Katakana,
    Han,
}

impl Script {
    /// None for what is not part of a word. The letters of a script that is not listed count as Latin.
    pub(super) fn of(character: char) -> Option<Self> {
        Some(match u32::from(character) {
            // These scripts write vowels with signs that are not letters.
            0x900..=0x963 => Self::Devanagari,
            0x980..=0x9e3 => Self::Bengali,
            0xb80..=0xbd7 => Self::Tamil,
            0xe01..=0xe4e => Self::Thai,
            _ if !character.is_alphabetic() => return None,
            0x370..=0x3ff | 0x1f00..=0x1fff => Self::Greek,
            0x400..=0x52f => Self::Cyrillic,
            0x530..=0x58f => Self::Armenian,
            0x590..=0x5ff => Self::Hebrew,
            0x600..=0x77f => Self::Arabic,
            0x10a0..=0x10ff => Self::Georgian,
            0x1100..=0x11ff | 0xac00..=0xd7af => Self::Hangul,
            0x3040..=0x309f => Self::Hiragana,
            0x30a0..=0x30ff => Self::Katakana,
            0x3400..=0x9fff | 0x20000..=0x3ffff => Self::Han,
            _ => Self::Latin,
        })
    }

    /// The letters that are written: all are assigned, and no normalisation changes them.
    pub(super) fn letters(self, is_upper: bool) -> Alphabet {
        let (first, size) = match (self, is_upper) {
            (Self::Latin, false) => (0x61, 26),
            (Self::Latin, true) => (0x41, 26),
            (Self::Greek, false) => (0x3b1, 17),
            (Self::Greek, true) => (0x391, 17),
            (Self::Cyrillic, false) => (0x430, 32),
            (Self::Cyrillic, true) => (0x410, 32),
            (Self::Armenian, false) => (0x561, 38),
            (Self::Armenian, true) => (0x531, 38),
            (Self::Hebrew, _) => (0x5d0, 27),
            (Self::Arabic, _) => (0x627, 20),
            (Self::Devanagari, _) => (0x915, 20),
            (Self::Bengali, _) => (0x995, 20),
            (Self::Tamil, _) => (0xbae, 12),
            (Self::Thai, _) => (0xe01, 46),
            (Self::Georgian, _) => (0x10d0, 33),
            (Self::Hangul, _) => (0xac00, 11_172),
            (Self::Hiragana, _) => (0x3042, 82),
            (Self::Katakana, _) => (0x30a2, 82),
            (Self::Han, _) => (0x4e00, 20_902),
        };
        Alphabet::Range(first, size)
    }

    pub(super) fn has_spaces(self) -> bool {
        !matches!(self, Self::Thai | Self::Hiragana | Self::Katakana | Self::Han)
    }

    pub(super) fn is_latin(&self) -> bool {
        *self == Self::Latin
    }
}

/// Whether a form may hold this character as it is. Symbols and emoji could be a text's whole meaning.
pub(super) fn is_mark(character: char) -> bool {
    character.is_ascii_punctuation()
        || matches!(character, ' ' | '°' | '\u{2010}'..='\u{2027}' | '\u{3001}' | '\u{3002}' | '\u{ff0c}')
}

/// The characters that one place of a text may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Alphabet {
    Ascii(&'static [u8]),
    /// The first code point, and how many there are.
    Range(u32, u32),
}

impl Alphabet {
    pub(super) fn only(character: char) -> Self {
        Self::Range(character.into(), 1)
    }

    #[inline]
    pub(super) fn size(self) -> u64 {
        match self {
            Self::Ascii(all) => all.len() as u64,
            Self::Range(_, size) => size.into(),
        }
    }

    #[inline]
    pub(super) fn get(self, index: u64) -> char {
        match self {
            Self::Ascii(all) => all[index as usize].into(),
            Self::Range(first, _) => char::from_u32(first + index as u32).unwrap_or_default(),
        }
    }

    #[inline]
    pub(super) fn write(self, index: u64, out: &mut Vec<u8>) {
        match self.get(index) {
            character if character.is_ascii() => out.push(character as u8),
            character => out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }

    pub(super) fn meets(self, other: Self) -> bool {
        match (self, other) {
            (Self::Range(a, of_a), Self::Range(b, of_b)) => a < b + of_b && b < a + of_a,
            (Self::Ascii(all), other) | (other, Self::Ascii(all)) => {
                all.iter().any(|&byte| other.meets(Self::only(byte.into())))
            }
        }
    }
}

impl Characters {
    /// Those at `place` in a run of `length`.
    pub(super) fn alphabet(self, place: usize, length: usize) -> Alphabet {
        match self {
            Self::Number if place == 0 && length > 1 => Alphabet::Range('1'.into(), 9),
            Self::Digits | Self::Number => Alphabet::Range('0'.into(), 10),
            Self::LowerHex => Alphabet::Ascii(b"0123456789abcdef"),
            Self::UpperHex => Alphabet::Ascii(b"0123456789ABCDEF"),
            Self::Mixed => Alphabet::Ascii(b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"),
            // A run that is long enough to be a word can be pronounced. A code needs every letter.
            Self::Lower(Script::Latin) if length > 3 => {
                Alphabet::Ascii(if place.is_multiple_of(2) { b"aeiou" } else { b"bcdfghklmnprstvw" })
            }
            Self::Lower(script) => script.letters(false),
            Self::Upper(script) => script.letters(true),
        }
    }
}

/// Whether a form is one that learning could have given.
pub(super) fn is_sound(form: &[Piece]) -> bool {
    let is_sound = |piece: &Piece| match piece {
        Piece::Scheme(_) => true,
        Piece::Mark(mark) => is_mark(*mark),
        Piece::Run { lengths, .. } => !lengths.is_empty() && !lengths.contains(&0),
    };
    form.len() <= MAX_PIECES
        && form.iter().all(is_sound)
        && form.iter().any(|piece| matches!(piece, Piece::Run { .. }))
}

/// Whether every text of a form is an absolute IRI.
pub(super) fn gives_iris(form: &[Piece]) -> bool {
    // A place that takes the first and the last character of an alphabet takes them all.
    let example = |is_last: bool| {
        let spell = |piece: &Piece| match *piece {
            Piece::Scheme(scheme) => scheme.text().to_owned(),
            Piece::Mark(mark) => mark.to_string(),
            Piece::Run { of, .. } => {
                let alphabet = of.alphabet(0, 1);
                alphabet.get(if is_last { alphabet.size() - 1 } else { 0 }).to_string()
            }
        };
        form.iter().map(spell).collect::<String>()
    };
    !form.iter().any(|piece| matches!(piece, Piece::Mark('%' | '[')))
        && [false, true].into_iter().all(|is_last| crate::common::iri::is_valid(&example(is_last)))
}
