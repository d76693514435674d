//! The user's lists of values.

use oxrdf::{Literal, NamedNode, Term};

use super::Supply;
use crate::common::iri::{self, rdf};
use crate::common::note::{Note, NoteKind};
use crate::common::sorted;
use crate::generate::shacl::logic::{Formula, FormulaId, Logic};
use crate::generate::shacl::model::{TermId, Test};

impl Supply<'_> {
    /// Reads each line of a predicate's list as the first sort of term that passes the tests.
    pub(super) fn supplied(&mut self, predicate: TermId, tests: FormulaId) -> Vec<TermId> {
        let Some(lines) = self.lists.get(&predicate) else { return Vec::new() };
        let (space, mut terms) = (self.space(tests), Vec::new());
        for (index, line) in lines.iter().enumerate() {
            for reading in readings(&self.logic, line, tests) {
                if !matches!(&reading, Term::Literal(literal) if !space.contains(literal)) {
                    let term = self.logic.terms.number(reading);
                    if self.admits(tests, &space, term) {
                        terms.push(term);
                        self.allowed.insert((predicate, index));
                        break;
                    }
                }
            }
        }
        sorted(terms)
    }

    /// A note for each list with lines that no shape allows.
    pub fn unused_values(&self) -> Vec<Note> {
        let notes = self.lists.iter().filter_map(|(&predicate, lines)| {
            let mut unused = (0..lines.len()).filter(|&index| !self.allowed.contains(&(predicate, index)));
            let (first, count) = (&lines[unused.next()?], unused.count() + 1);
            let reason =
                format!("no shape has a use for {count} of its {} values, such as {first:?}", lines.len());
            Some(Note::new(
                NoteKind::Warning,
                format!("the list for {}", self.logic.terms.show(predicate)),
                reason,
            ))
        });
        notes.collect()
    }
}

fn readings(logic: &Logic, line: &str, tests: FormulaId) -> Vec<Term> {
    let typed = |datatype: &str| Literal::new_typed_literal(line, NamedNode::new_unchecked(datatype));
    let tagged = |tag: &str| Literal::new_language_tagged_literal(line, tag).ok();
    let like =
        |model: &Literal| model.language().map_or_else(|| Some(typed(model.datatype().as_str())), tagged);
    let iri = |text: &str| iri::is_valid(text).then(|| NamedNode::new_unchecked(text).into());
    if let Some(iri) = line.strip_prefix('<').and_then(|rest| iri(rest.strip_suffix('>')?)) {
        return vec![iri];
    }
    let mut literals = Vec::new();
    for &id in logic.conjuncts(&tests) {
        match &logic[id] {
            Formula::Test(Test::Datatype(datatype), true)
                if logic.terms.text(*datatype) != rdf!("langString") =>
            {
                literals.push(typed(logic.terms.text(*datatype)));
            }
            Formula::Test(Test::Languages(ranges), true) => {
                literals.extend(ranges.iter().filter_map(|r| tagged(r)))
            }
            Formula::Test(Test::Bound(_, limit), true) => {
                literals.extend(logic.terms.literal(*limit).and_then(like))
            }
            Formula::Test(Test::In(listed), true) => {
                let listed = listed.iter().filter_map(|&term| logic.terms.literal(term));
                literals.extend(listed.filter(|literal| literal.value() == line).cloned());
            }
            _ => {}
        }
    }
    literals.extend(
        [Some(line.into()), Some(typed(crate::common::iri::xsd!("decimal"))), tagged("en")]
            .into_iter()
            .flatten(),
    );
    literals.into_iter().map(Term::from).chain(iri(line)).collect()
}
