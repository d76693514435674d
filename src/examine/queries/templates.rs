//! The forms that queries take. To add one, add a row to [`TEMPLATES`].
//!
//! A template's `patterns` are the triples that must be found, such as `a0b` for a subject `a`, a predicate 0
//! and an object `b`. The letter says what a node must be:
//!
//! | Letter | Node |
//! |---|---|
//! | `a` to `e` | resources, all different |
//! | `k` | a class; these patterns, and no others, have the predicate `rdf:type` |
//! | `n`, `m`, `t` | a number, a date, a string |
//! | `v` to `z` | anything |
//!
//! In `select` and `body`, `$0` is that predicate and `$a` the node that was found. `$L` and `$H` are the
//! ends of a range around the number or date, and `$P` and `$W` the start and a word of the string.

use serde::{Deserialize, Serialize};

/// How much of the graph a query touches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Reach {
    /// It starts from one entity or value.
    Selective,
    /// A class, an object or a filter narrows it.
    Medium,
    /// It reads all triples of its predicates.
    Broad,
}

pub(super) struct QueryTemplate {
    pub(super) name: &'static str,
    pub(super) reach: Reach,
    patterns: &'static str,
    pub(super) select: &'static str,
    /// Lines of the `WHERE` clause.
    pub(super) body: &'static [&'static str],
    pub(super) modifiers: &'static str,
    /// A predicate that the node `a` must not have.
    pub(super) absent: Option<usize>,
    /// The share of the predicate's values that lie from `$L` to `$H`.
    pub(super) share: f64,
}

/// A triple pattern: the letters of its subject and object, and the digit of its predicate.
#[derive(Clone, Copy)]
pub(super) struct Pattern {
    pub(super) from: u8,
    pub(super) slot: usize,
    pub(super) to: u8,
}

impl QueryTemplate {
    const fn new(
        name: &'static str,
        reach: Reach,
        patterns: &'static str,
        body: &'static [&'static str],
    ) -> Self {
        Self { name, reach, patterns, select: "*", body, modifiers: "", absent: None, share: 0.0 }
    }

    const fn select(self, select: &'static str, modifiers: &'static str) -> Self {
        Self { select, modifiers, ..self }
    }

    const fn absent(self, slot: usize) -> Self {
        Self { absent: Some(slot), ..self }
    }

    const fn share(self, share: f64) -> Self {
        Self { share, ..self }
    }

    pub(super) fn named(name: &str) -> Option<&'static Self> {
        TEMPLATES.iter().find(|template| template.name == name)
    }

    pub(super) fn patterns(&self) -> impl Iterator<Item = Pattern> {
        let pattern = |text: &[u8]| Pattern { from: text[0], slot: usize::from(text[1] - b'0'), to: text[2] };
        self.patterns.as_bytes().chunks(4).map(pattern)
    }

    /// The number of predicates.
    pub(super) fn slots(&self) -> usize {
        self.patterns().map(|pattern| pattern.slot + 1).max().unwrap_or(0)
    }

    /// Whether the text has this placeholder.
    pub(super) fn mentions(&self, letter: u8) -> bool {
        self.body.iter().any(|line| line.as_bytes().windows(2).any(|pair| pair == [b'$', letter]))
    }
}

use Reach::{Broad, Medium, Selective};

/// Families take turns, so that a short workload has some of each.
#[rustfmt::skip]
pub(super) static TEMPLATES: &[QueryTemplate] = &[
    QueryTemplate::new("star-entity", Selective, "a0v a1w a2x", &["$a $0 ?v .", "$a $1 ?w .", "$a $2 ?x ."]),
    QueryTemplate::new("chain-forward", Selective, "a0b b1v", &["$a $0 ?b .", "?b $1 ?v ."]),
    QueryTemplate::new("snowflake-entity", Selective, "a0b a1c b2v c3w",
        &["$a $0 ?b .", "$a $1 ?c .", "?b $2 ?v .", "?c $3 ?w ."]),
    QueryTemplate::new("triangle-entity", Selective, "a0b b1c a2c", &["$a $0 ?b .", "?b $1 ?c .", "$a $2 ?c ."]),
    QueryTemplate::new("optional-object", Medium, "a0b a1v", &["?a $0 $b .", "OPTIONAL { ?a $1 ?v }"]),
    QueryTemplate::new("union-entity", Selective, "a0b b1v", &["{ ?a $0 $b }", "UNION", "{ $b $1 ?v }"]),
    QueryTemplate::new("minus-class", Medium, "a0k b0k b1v", &["?a $0 $k .", "MINUS { ?a $1 ?v }"]).absent(1),
    QueryTemplate::new("number-narrow", Medium, "a0n a1v",
        &["?a $0 ?n .", "?a $1 ?v .", "FILTER (?n >= $L && ?n <= $H)"]).share(0.02),
    QueryTemplate::new("date-narrow", Medium, "a0m a1v",
        &["?a $0 ?m .", "?a $1 ?v .", "FILTER (?m >= $L && ?m <= $H)"]).share(0.02),
    QueryTemplate::new("regex-prefix", Medium, "a0t", &["?a $0 ?t .", "FILTER REGEX(STR(?t), \"^$P\")"]),
    QueryTemplate::new("group-count", Broad, "a0b", &["?a $0 ?b ."])
        .select("?b (COUNT(?a) AS ?count)", "GROUP BY ?b ORDER BY DESC(?count)"),
    QueryTemplate::new("path-forward", Selective, "a0b b0c", &["$a $0+ ?c ."]),

    QueryTemplate::new("star-class", Medium, "a0k a1v a2w", &["?a $0 $k .", "?a $1 ?v .", "?a $2 ?w ."]),
    QueryTemplate::new("chain-backward", Medium, "a0b b1c c2d", &["?a $0 ?b .", "?b $1 ?c .", "?c $2 $d ."]),
    QueryTemplate::new("snowflake-all", Broad, "a0b a1v b2w b3x",
        &["?a $0 ?b .", "?a $1 ?v .", "?b $2 ?w .", "?b $3 ?x ."]),
    QueryTemplate::new("triangle-all", Broad, "a0b b1c a2c", &["?a $0 ?b .", "?b $1 ?c .", "?a $2 ?c ."]),
    QueryTemplate::new("optional-class", Medium, "a0k a1v a2w",
        &["?a $0 $k .", "OPTIONAL { ?a $1 ?v }", "OPTIONAL { ?a $2 ?w }"]),
    QueryTemplate::new("union-all", Broad, "a0v a1w", &["{ ?a $0 ?v }", "UNION", "{ ?a $1 ?v }"]),
    QueryTemplate::new("minus-all", Broad, "a0v b0w b1x", &["?a $0 ?v .", "MINUS { ?a $1 ?x }"]).absent(1),
    QueryTemplate::new("number-wide", Broad, "a0n", &["?a $0 ?n .", "FILTER (?n >= $L && ?n <= $H)"]).share(0.5),
    QueryTemplate::new("date-wide", Broad, "a0m", &["?a $0 ?m .", "FILTER (?m >= $L && ?m <= $H)"])
        .share(0.5).select("*", "ORDER BY ?m"),
    QueryTemplate::new("regex-word", Medium, "a0t a1v",
        &["?a $0 ?t .", "?a $1 ?v .", "FILTER REGEX(STR(?t), \"$W\", \"i\")"]),
    QueryTemplate::new("group-number", Broad, "a0n a1b", &["?a $0 ?n .", "?a $1 ?b ."])
        .select("?b (MIN(?n) AS ?least) (AVG(?n) AS ?mean) (MAX(?n) AS ?most)", "GROUP BY ?b"),
    QueryTemplate::new("path-backward", Medium, "a0b b0c", &["?a $0+ $c ."]),

    QueryTemplate::new("star-literal", Selective, "a0t a1v", &["?a $0 $t .", "?a $1 ?v ."]),
    QueryTemplate::new("star-object", Medium, "a0b a1v a2w a3x",
        &["?a $0 $b .", "?a $1 ?v .", "?a $2 ?w .", "?a $3 ?x ."]),
    QueryTemplate::new("star-all", Broad, "a0v a1w", &["?a $0 ?v .", "?a $1 ?w ."]),
    QueryTemplate::new("chain-long", Selective, "a0b b1c c2d d3v",
        &["$a $0 ?b .", "?b $1 ?c .", "?c $2 ?d .", "?d $3 ?v ."]),
    QueryTemplate::new("chain-all", Broad, "a0b b1v", &["?a $0 ?b .", "?b $1 ?v ."]),
    QueryTemplate::new("snowflake-class", Medium, "a0k a1b a2c b3v c4w",
        &["?a $0 $k .", "?a $1 ?b .", "?a $2 ?c .", "?b $3 ?v .", "?c $4 ?w ."]),
    QueryTemplate::new("triangle-cycle", Broad, "a0b b1c c2a", &["?a $0 ?b .", "?b $1 ?c .", "?c $2 ?a ."]),
    QueryTemplate::new("group-class", Broad, "a0k a1v", &["?a $0 ?k .", "?a $1 ?v ."])
        .select("?k (COUNT(DISTINCT ?v) AS ?values)", "GROUP BY ?k"),
];
