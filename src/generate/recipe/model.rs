//! What a recipe says, as it says it.

use std::sync::Arc;

use super::axis::Range;
use super::pattern::Pattern;
use super::spread::Spread;

/// A line and a column in the recipe. What an option says has none.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place(pub(crate) Option<(u64, u64)>);

/// The name of a class, a section or a property.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) written: String,
    /// Once it is resolved: the IRI, or for a section that is no class, its name.
    pub(crate) key: String,
    pub(crate) place: Place,
}

impl Name {
    pub(super) fn new(written: &str, place: Place) -> Self {
        Self { written: written.to_owned(), key: written.to_owned(), place }
    }
}

impl std::fmt::Display for Name {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.written)
    }
}

/// A `[class.X]` table.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub(crate) name: Name,
    /// The classes of its members, if they are not the one that it is named after.
    pub(crate) types: Vec<Name>,
    /// The sections whose rules it takes, beside those of its superclasses.
    pub(crate) above: Vec<Name>,
    pub(crate) size: Option<(Size, Place)>,
    pub(crate) iri: Option<Pattern>,
    pub(crate) rules: Vec<Rule>,
}

#[derive(Clone, Debug)]
pub(crate) enum Size {
    /// A multiple of the average class's direct members.
    Weight(f64),
    /// These two take in the subclasses.
    Share(f64),
    Count(u64),
    Per(Name, Spread),
}

/// A `[property.p]` table, which corrects the guesses about a property.
#[derive(Clone, Debug)]
pub(crate) struct Habit {
    pub(crate) name: Name,
    pub(crate) weight: Option<f64>,
    pub(crate) is_plural: Option<bool>,
    pub(crate) is_tree: Option<bool>,
    /// The classes of its subjects, and those of its objects.
    pub(crate) ends: [Option<Vec<Name>>; 2],
}

/// What the members of a class have for one property.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) property: Name,
    pub(crate) share: f64,
    pub(crate) count: Option<Spread>,
    pub(crate) skew: f64,
    pub(crate) wish: Wish,
}

#[derive(Clone, Debug)]
pub(crate) enum Wish {
    Nothing,
    /// The rule has no key that tells a link from a value.
    Either,
    Link(LinkWish),
    Value(Box<ValueWish>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct LinkWish {
    pub(crate) to: Vec<Name>,
    pub(crate) incoming: Incoming,
    pub(crate) within: Option<Name>,
    pub(crate) leave: f64,
    /// A path, and the chance that a link follows it.
    pub(crate) follow: Option<(Vec<Name>, f64)>,
    pub(crate) is_tree: bool,
}

/// How many links of a rule lead to one target.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Incoming {
    #[default]
    Any,
    Even,
    AtMostOne,
    One,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ValueWish {
    pub(crate) values: Values,
    pub(crate) is_unique: bool,
    pub(crate) datatype: Option<Name>,
    pub(crate) language: Option<String>,
    /// A path to an earlier value, and how much later this one is.
    pub(crate) after: Option<(Vec<Name>, Range)>,
}

impl ValueWish {
    pub(crate) fn asks_for_iris(&self) -> bool {
        self.datatype.as_ref().is_some_and(|datatype| datatype.written == "iri")
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Values {
    #[default]
    Guessed,
    /// Texts with their weights, and the datatype that TOML gave them.
    List(Arc<[(String, f64)]>, &'static str),
    Range(Range),
    Text(Pattern),
    Kind(String),
    Prose(Spread),
    Equal(Vec<Name>),
}
