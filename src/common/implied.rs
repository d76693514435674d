//! Which consequences of the source are written out, for stores that do not reason.

use std::fmt;
use std::str::FromStr;

use crate::common::error::Error;

/// The consequences that are written beside the triples that they follow from. They count towards the size.
///
/// ```
/// use kgsynth::Implied;
///
/// assert_eq!("types,inverses".parse::<Implied>()?, Implied::none().types().inverses());
/// # Ok::<(), kgsynth::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Implied {
    pub(crate) types: bool,
    pub(crate) inverses: bool,
    pub(crate) superproperties: bool,
}

impl Implied {
    /// No consequence: only the most specific types and properties.
    pub fn none() -> Self {
        Self { types: false, inverses: false, superproperties: false }
    }

    /// Adds the superclasses of an entity's types.
    pub fn types(self) -> Self {
        Self { types: true, ..self }
    }

    /// Adds each edge the other way round, where its property is symmetric or has an inverse.
    pub fn inverses(self) -> Self {
        Self { inverses: true, ..self }
    }

    /// Adds each triple with the properties above its own, and those equivalent to it.
    pub fn superproperties(self) -> Self {
        Self { superproperties: true, ..self }
    }
}

impl FromStr for Implied {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        text.split(',').filter(|_| text != "none").try_fold(Self::none(), |implied, word| match word.trim() {
            "types" => Ok(implied.types()),
            "inverses" => Ok(implied.inverses()),
            "superproperties" => Ok(implied.superproperties()),
            _ => Err(Error::option("write none, or some of types,inverses,superproperties")),
        })
    }
}

impl fmt::Display for Implied {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all =
            [(self.types, "types"), (self.inverses, "inverses"), (self.superproperties, "superproperties")];
        let words: Vec<&str> = all.into_iter().filter_map(|(is_on, word)| is_on.then_some(word)).collect();
        f.write_str(&if words.is_empty() { "none".to_owned() } else { words.join(",") })
    }
}
