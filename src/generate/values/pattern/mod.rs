//! Regular expressions in the dialects of XPath (`sh:pattern`) and XML Schema (`xsd:pattern`).
//!
//! A [`Pattern`] means what its standard says. Many SHACL validators hand the text to Python's or Java's engine
//! instead, which read `\w`, `\s`, `\d` and `.` in other ways. So a pattern also knows which texts match it under
//! all of these readings, and which under any.

mod address;
mod class;
mod stretch;
mod translate;

use std::sync::Arc;

use regex::{Regex, RegexBuilder};

use class::Reading;
pub(super) use class::{NAME_REST, NAME_START};
pub(crate) use stretch::Stretch;
use translate::{Dialect, translate};

/// The most characters in a pattern.
const LONGEST: usize = 10_000;
/// The most bytes in a compiled pattern, in which counted repetitions are written out.
pub(super) const LARGEST: usize = 32 << 20;

/// A compiled pattern. The constructors' errors say why a pattern cannot be used.
#[derive(Clone, Debug)]
pub(crate) struct Pattern(Arc<Compiled>);

#[derive(Debug)]
struct Compiled {
    regex: Regex,
    is_anchored: bool,
    /// Where validators differ from the standard: what all of them match, and what any does.
    disputed: Option<[Pattern; 2]>,
    /// For an address, the narrower pattern that its author had in mind.
    meant: Option<Pattern>,
}

impl Pattern {
    /// As `sh:pattern` with `sh:flags`: it may match anywhere in the text.
    pub fn new(source: &str, flags: &str) -> Result<Self, String> {
        let meant = address::as_meant(source, true).filter(|_| !flags.contains('q'));
        Self::anywhere(source, flags, meant.and_then(|meant| Self::anywhere(&meant, flags, None).ok()))
    }

    fn anywhere(source: &str, flags: &str, meant: Option<Self>) -> Result<Self, String> {
        if let Some(flag) = flags.chars().find(|&flag| !"smixq".contains(flag)) {
            return Err(format!("'{flag}' is not a pattern flag; the flags are s, m, i, x and q"));
        }
        let compile = |reading, disputed, meant| {
            let (translated, is_anchored) = translate(limited(source)?, Dialect::XPath { flags }, reading)
                .map_err(|cause| format!("the pattern {source:?} cannot be used: {cause}"))?;
            Ok(Self(Arc::new(Compiled { regex: regex(source, &translated)?, is_anchored, disputed, meant })))
        };
        let texts = [Reading::Standard, Reading::Narrowest, Reading::Widest]
            .map(|reading| translate(limited(source).ok()?, Dialect::XPath { flags }, reading).ok());
        let bounds = || {
            Some([compile(Reading::Narrowest, None, None).ok()?, compile(Reading::Widest, None, None).ok()?])
        };
        compile(Reading::Standard, texts.iter().any(|text| *text != texts[0]).then(bounds).flatten(), meant)
    }

    /// As `xsd:pattern`: it must match the whole text, and `^` and `$` stand for themselves.
    pub fn whole(source: &str) -> Result<Self, String> {
        Self::anchored(
            source,
            address::as_meant(source, false).and_then(|meant| Self::anchored(&meant, None).ok()),
        )
    }

    fn anchored(source: &str, meant: Option<Self>) -> Result<Self, String> {
        let (body, _) = translate(limited(source)?, Dialect::XmlSchema, Reading::Standard)
            .map_err(|cause| format!("the pattern {source:?} cannot be used: {cause}"))?;
        // On its own first, or the added group could pair up with stray brackets.
        regex(source, &body)?;
        let regex = regex(source, &format!("^(?:{body})$"))?;
        Ok(Self(Arc::new(Compiled { regex, is_anchored: true, disputed: None, meant })))
    }

    pub fn is_match(&self, text: &str) -> bool {
        self.0.regex.is_match(text)
    }

    /// Whether it says anything of where in the text it has to match.
    pub(super) fn is_anchored(&self) -> bool {
        self.0.is_anchored
    }

    /// The pattern to test in its place, so that all common validators find a match, or else none.
    pub(super) fn undisputed(&self, must_match: bool) -> Option<&Self> {
        self.0.disputed.as_ref().map(|[narrowest, widest]| if must_match { narrowest } else { widest })
    }

    pub(super) fn as_meant(&self) -> Option<&Self> {
        self.0.meant.as_ref()
    }

    /// The pattern in the syntax of the `regex` crate.
    pub(super) fn as_str(&self) -> &str {
        self.0.regex.as_str()
    }
}

fn limited(source: &str) -> Result<&str, String> {
    let cause = || format!("the pattern is longer than the limit of {LONGEST} characters");
    Some(source).filter(|source| source.chars().count() <= LONGEST).ok_or_else(cause)
}

fn regex(source: &str, translated: &str) -> Result<Regex, String> {
    RegexBuilder::new(translated).size_limit(LARGEST).nest_limit(100).build().map_err(|error| match error {
        regex::Error::CompiledTooBig(_) => {
            format!("the pattern {source:?} compiles to more than the limit of {} MiB", LARGEST >> 20)
        }
        error => {
            let message = error.to_string();
            format!(
                "the pattern {source:?} cannot be used: {}",
                message.rsplit("error: ").next().unwrap_or_default()
            )
        }
    })
}
