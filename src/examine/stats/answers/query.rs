//! The forms of query, in words and in SPARQL. They name classes and predicates, but no entity and no value.

use oxrdf::LiteralRef;
use oxrdf::vocab::xsd;

use crate::common::iri::{self, local_name};
use crate::generate::values::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Family {
    Star,
    Chain,
    Triangle,
    Square,
    Value,
    Order,
    Path,
}

impl Family {
    pub(super) const ALL: [Self; 7] =
        [Self::Star, Self::Chain, Self::Triangle, Self::Square, Self::Value, Self::Order, Self::Path];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Star => "star",
            Self::Chain => "chain",
            Self::Triangle => "triangle",
            Self::Square => "square",
            Self::Value => "value",
            Self::Order => "order",
            Self::Path => "path",
        }
    }
}

/// A predicate, followed in one direction.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Step {
    pub(super) is_backward: bool,
    pub(super) predicate: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Query {
    Star {
        class: String,
        predicates: [String; 3],
    },
    Chain([Step; 3]),
    Triangle([Step; 3]),
    /// Opposite corners differ.
    Square([Step; 4]),
    /// Two values of one resource, or of the two ends of `across`, that pass a test.
    Values {
        left: String,
        test: Test,
        across: Option<Step>,
        right: String,
    },
    /// The pairs that one or more edges of a predicate join.
    Path(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Test {
    SameText,
    NumberNotAbove,
    /// Dates are compared as text, because stores differ on time zones and on `xsd:date`.
    DateNotAfter,
}

/// What a test compares of a literal.
#[derive(PartialEq, PartialOrd)]
pub(super) enum Key<'a> {
    /// Never NaN, so any two keys have an order.
    Number(f64),
    Text(&'a str),
}

const DATES: [oxrdf::NamedNodeRef<'_>; 3] = [xsd::DATE, xsd::DATE_TIME, xsd::G_YEAR];

impl Test {
    /// `None` for a literal that cannot pass.
    pub(super) fn key(self, literal: LiteralRef<'_>) -> Option<Key<'_>> {
        match self {
            Self::SameText => Some(Key::Text(literal.value())),
            Self::DateNotAfter => DATES.contains(&literal.datatype()).then(|| Key::Text(literal.value())),
            Self::NumberNotAbove => {
                let name = literal.datatype().as_str().strip_prefix(iri::xsd!(""))?.to_ascii_lowercase();
                let ends = ["double", "float", "decimal", "integer", "long", "int", "short", "byte"];
                let number: f64 = literal.value().parse().ok()?;
                let is_number = ends.iter().any(|end| name.ends_with(end)) && !number.is_nan();
                (is_number && Value::of(literal).is_well_formed()).then_some(Key::Number(number))
            }
        }
    }

    fn filter(self) -> String {
        match self {
            Self::SameText => "isLiteral(?x) && isLiteral(?y) && STR(?x) = STR(?y)".to_owned(),
            Self::NumberNotAbove => "isNumeric(?x) && isNumeric(?y) && ?x <= ?y".to_owned(),
            Self::DateNotAfter => {
                let dates = DATES.map(|datatype| datatype.to_string()).join(", ");
                format!("DATATYPE(?x) IN ({dates}) && DATATYPE(?y) IN ({dates}) && STR(?x) <= STR(?y)")
            }
        }
    }
}

impl Step {
    pub(super) fn reversed(&self) -> Self {
        Self { is_backward: !self.is_backward, predicate: self.predicate.clone() }
    }

    fn pattern(&self, from: char, to: char) -> String {
        let (subject, object) = if self.is_backward { (to, from) } else { (from, to) };
        format!("?{subject} <{}> ?{object} .", self.predicate)
    }
}

impl Query {
    /// Local names, with `/`, `^` and `+` as in a property path.
    pub(super) fn description(&self) -> String {
        let path = |steps: &[Step]| {
            let word =
                |step: &Step| [if step.is_backward { "^" } else { "" }, local_name(&step.predicate)].concat();
            steps.iter().map(word).collect::<Vec<_>>().join("/")
        };
        match self {
            Self::Star { class, predicates } => {
                format!(
                    "{} with {}",
                    local_name(class),
                    predicates.each_ref().map(|iri| local_name(iri)).join(", ")
                )
            }
            Self::Chain(steps) | Self::Triangle(steps) => path(steps),
            Self::Square(steps) => path(steps),
            Self::Values { left, test, across, right } => {
                let sign = if *test == Test::SameText { "=" } else { "<=" };
                let slash = if across.is_some() { "/" } else { "" };
                format!("{} {sign} {}{slash}{}", local_name(left), path(across.as_slice()), local_name(right))
            }
            Self::Path(predicate) => format!("{}+", local_name(predicate)),
        }
    }

    /// On one line. Reading lets no IRI through that could end its `<...>` or hold an escape.
    pub(super) fn sparql(&self) -> String {
        let walk = |steps: &[Step], variables: &str| {
            let ends = variables.chars().zip(variables.chars().skip(1));
            steps
                .iter()
                .zip(ends)
                .map(|(step, (from, to))| step.pattern(from, to))
                .collect::<Vec<_>>()
                .join(" ")
        };
        let body = match self {
            Self::Star { class, predicates: [p, q, r] } => {
                format!("?a a <{class}> ; <{p}> ?x ; <{q}> ?y ; <{r}> ?z .")
            }
            Self::Chain(steps) => walk(steps, "abcd"),
            Self::Triangle(steps) => walk(steps, "abca"),
            Self::Square(steps) => {
                format!("{} FILTER(!sameTerm(?a, ?c) && !sameTerm(?b, ?d))", walk(steps, "abcda"))
            }
            Self::Values { left, test, across, right } => {
                let other = across.as_ref().map_or("?a".to_owned(), |step| step.pattern('a', 'b') + " ?b");
                format!("?a <{left}> ?x . {other} <{right}> ?y . FILTER({})", test.filter())
            }
            Self::Path(predicate) => format!("?a <{predicate}>+ ?b ."),
        };
        format!("SELECT * WHERE {{ {body} }}")
    }
}
