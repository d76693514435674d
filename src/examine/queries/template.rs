//! The form of a query, without its constants.
//!
//! A template's `patterns` are the triples that must be found, such as `a0b` for a subject `a`, a predicate 0
//! and an object `b`. The letter says what a node must be:
//!
//! | Letter | Node |
//! |---|---|
//! | `a` to `e` | resources, all different |
//! | `k` | a class; these patterns, and no others, have the predicate `rdf:type` |
//! | `n`, `m`, `t`, `l` | a number, a date, a string, a string with a language |
//! | `v` to `z` | anything |
//!
//! In the text, `$0` is that predicate and `$a` the node that was found. The rest are made from those:
//!
//! | Placeholder | Stands for |
//! |---|---|
//! | `$L`, `$H` | the ends of a range around the number or date |
//! | `$P`, `$W`, `$E` | the start, a word and the end of the string |
//! | `$G`, `$Y` | the string's language, the date's year |
//! | `$V` | `a` and a few more subjects of predicate 0 |
//! | `$g` | the graph of the first triple that was found |
//! | `$K` | the rows of a query for the top few |
//!
//! The patterns only suggest a query. Solving it shows whether it has an answer.

use std::sync::LazyLock;

use regex::{Captures, Regex};
use serde::{Deserialize, Serialize};

use super::sparql::COUNT;
use super::templates::TEMPLATES;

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
    /// The start of the query, and the variables that follow if that is `SELECT`.
    head: &'static str,
    select: &'static str,
    /// Lines of the `WHERE` clause.
    body: &'static [&'static str],
    /// Each on a line.
    modifiers: &'static str,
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
    pub(super) const fn head(self, head: &'static str) -> Self {
        Self { head, select: "", ..self }
    }

    pub(super) const fn select(self, select: &'static str, modifiers: &'static str) -> Self {
        Self { select, modifiers, ..self }
    }

    pub(super) const fn absent(self, slot: usize) -> Self {
        Self { absent: Some(slot), ..self }
    }

    pub(super) const fn share(self, share: f64) -> Self {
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

    /// The text with its placeholders. If it `is_counted`, it returns the number of its rows.
    ///
    /// If the data `has_graphs` and the template names none, each triple pattern gets a graph variable of its own.
    pub(super) fn form(&self, is_counted: bool, has_graphs: bool) -> String {
        static TRIPLE: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"([?$]\w (?:\?[pq]|\(?\$\d\S*) [?$]\w)(?: \.)?").expect("it is valid")
        });
        let mut graphs = 0;
        let mut in_graph = |triple: &Captures<'_>| {
            graphs += 1;
            format!("GRAPH ?g{graphs} {{ {} }}", &triple[1])
        };
        let body = self.body.iter().map(|line| match has_graphs && !self.needs_graphs() {
            true => format!("  {}", TRIPLE.replace_all(line, &mut in_graph)),
            false => format!("  {line}"),
        });
        let mut lines = vec![[self.head, self.select].join(" ").trim_end().to_owned(), "WHERE {".to_owned()];
        lines.extend(body.chain(["}".to_owned()]));
        let modifiers = self.modifiers.lines().filter(|line| !is_counted || !line.starts_with("ORDER BY"));
        lines.extend(modifiers.map(str::to_owned));
        let count = format!("SELECT (COUNT(*) AS ?{COUNT})");
        match (is_counted, self.select) {
            (false, _) => lines.join("\n"),
            (true, "*") => format!("{count}\n{}", lines[1..].join("\n")),
            (true, _) => format!("{count}\nWHERE {{\n  {}\n}}", lines.join("\n  ")),
        }
    }

    fn needs_graphs(&self) -> bool {
        self.body[0].starts_with("GRAPH")
    }

    /// A path that repeats stays within one graph, so among named graphs it has a template of its own.
    pub(super) fn suits(&self, has_graphs: bool) -> bool {
        let is_repeated = |pair: &[u8]| pair[0].is_ascii_digit() && b"+*?".contains(&pair[1]);
        let repeats = self.body.iter().any(|line| line.as_bytes().windows(2).any(is_repeated));
        if self.needs_graphs() { has_graphs } else { !(has_graphs && repeats) }
    }

    /// Whether it has only aggregates, or takes the top few.
    pub(super) fn has_fixed_rows(&self) -> bool {
        self.select.starts_with('(') || self.modifiers.contains("LIMIT")
    }

    /// Whether two instances with the same predicates can differ.
    pub(super) fn has_constants(&self) -> bool {
        (b'A'..=b'Z').chain(b'a'..=b'z').any(|letter| self.mentions(letter))
    }

    /// Whether the body has this placeholder.
    pub(super) fn mentions(&self, letter: u8) -> bool {
        self.body.iter().any(|line| line.as_bytes().windows(2).any(|pair| pair == [b'$', letter]))
    }
}

pub(super) const fn new(
    name: &'static str,
    reach: Reach,
    patterns: &'static str,
    body: &'static [&'static str],
) -> QueryTemplate {
    QueryTemplate {
        name,
        reach,
        patterns,
        head: "SELECT",
        select: "*",
        body,
        modifiers: "",
        absent: None,
        share: 0.0,
    }
}
