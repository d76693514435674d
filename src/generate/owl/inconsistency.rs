//! Finds a few statements of an inconsistent ontology that clash on their own, so that the error can name them.

use std::sync::Arc;

use super::axioms::{Axioms, Selection, Statement};
use super::logic::Logic;
use super::tableau::Tableau;
use crate::common::error::ErrorKind;
use crate::read::Document;

/// Every trial reads the ontology again. This many triples in all take about half a minute.
const MAX_TRIPLES_READ: usize = 60_000_000;
const MAX_SHOWN: usize = 25;

/// The lines to add to the error. They are empty if the search finds no small set of statements.
pub(super) fn explain(document: &Document, axioms: &Axioms) -> String {
    let mut search = Search { document, trials_left: MAX_TRIPLES_READ / document.triples().len().max(1) };
    let clashing = search.needed(&[], &axioms.statements);
    if clashing.len() > MAX_SHOWN || !search.clash(&clashing) {
        return String::new();
    }
    let lines = clashing.iter().map(|statement| statement.triple.map(|id| document.show(id)).join(" "));
    let advice = match clashing.iter().any(|statement| statement.is_fact) {
        true => "\n--ignore-individuals uses the ontology without its facts about individuals",
        false => "",
    };
    format!(". These statements clash:\n  {}{advice}", lines.collect::<Vec<_>>().join("\n  "))
}

struct Search<'a> {
    document: &'a Document,
    trials_left: usize,
}

impl Search<'_> {
    /// Those of `candidates` that make `kept` clash, by halving (Junker's QuickXplain).
    fn needed(&mut self, kept: &[Statement], candidates: &[Statement]) -> Vec<Statement> {
        if candidates.len() <= 1 || self.trials_left == 0 {
            return candidates.to_vec();
        }
        let (first, second) = candidates.split_at(candidates.len() / 2);
        let mut unless_enough = |kept: Vec<Statement>, candidates| match self.clash(&kept) {
            true => Vec::new(),
            false => self.needed(&kept, candidates),
        };
        let of_second = unless_enough([kept, first].concat(), second);
        let of_first = unless_enough([kept, &of_second].concat(), first);
        [of_first, of_second].concat()
    }

    fn clash(&mut self, statements: &[Statement]) -> bool {
        self.trials_left = self.trials_left.saturating_sub(1);
        let selection = Selection::Only(statements.iter().map(|statement| statement.triple).collect());
        match Axioms::read(self.document, selection).and_then(|axioms| Logic::new(Arc::new(axioms))) {
            Ok(logic) => Tableau::proves_inconsistent(logic),
            Err(error) => error.kind() == ErrorKind::Unsatisfiable,
        }
    }
}
