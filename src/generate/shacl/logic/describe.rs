//! Formulas in SHACL's words, for messages.

use super::{Formula, FormulaId, Logic, Polarity};
use crate::generate::shacl::model::{PathId, ShapeId, TermId, Test};

/// How deep and how wide a description goes.
const DEPTH: usize = 3;
const WIDTH: usize = 8;

impl Logic<'_> {
    /// The constraints that some formulas stand for, joined by "and".
    pub fn describe(&self, formulas: &[FormulaId]) -> String {
        self.list(formulas, " and ", DEPTH)
    }

    fn list(&self, formulas: &[FormulaId], joint: &str, depth: usize) -> String {
        let mut words = Vec::new();
        for word in formulas.iter().map(|&id| self.words(id, depth)).filter(|word| !word.is_empty()) {
            if words.len() == WIDTH {
                words.push("more".to_owned());
                break;
            }
            if !words.contains(&word) {
                words.push(word);
            }
        }
        words.join(joint)
    }

    fn words(&self, id: FormulaId, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return "...".to_owned() };
        let path = |path: &PathId| self.paths.show(*path, &self.terms);
        let not = |passes: bool| if passes { "" } else { "not " };
        match &self[id] {
            _ if id == FormulaId::FALSE => "a constraint that allows no value".to_owned(),
            Formula::And(parts) => self.list(parts, " and ", depth + 1),
            Formula::Or(ways) | Formula::First(ways) => format!("({})", self.list(ways, " or ", depth)),
            &Formula::Shape(shape, polarity) => {
                let (name, inside) = (self.shape_name(shape), self.inside_words(id, depth));
                match (self.model.shape(shape).iri, polarity.conforms) {
                    (_, false) => format!("sh:not {name}"),
                    _ if inside.is_empty() => format!("sh:node {name}"),
                    (None, true) => inside,
                    (Some(_), true) => format!("sh:node {name} ({inside})"),
                }
            }
            &Formula::Targeted(shape) => {
                let conforming = self.find(&Formula::Shape(shape, Polarity::CONFORMS));
                let inside = conforming.map(|id| format!(" ({})", self.inside_words(id, depth)));
                format!("being a target of {}{}", self.shape_name(shape), inside.unwrap_or_default())
            }
            Formula::Class(class) => format!("sh:class {}", self.terms.show(*class)),
            Formula::Test(test, passes) => {
                format!("{}sh:{} {}", not(*passes), test.parameter(), self.argument(test))
            }
            Formula::Language(tag) => format!("the language {tag}"),
            Formula::Every(role, FormulaId::FALSE) => format!("sh:maxCount 0 on {}", role.show(&self.terms)),
            Formula::Every(role, value) => match self.words(*value, depth) {
                words if words.is_empty() => words,
                words => format!("{words} on {}", role.show(&self.terms)),
            },
            Formula::Along(on, value) => format!("{} on {}", self.words(*value, depth), path(on)),
            Formula::AtLeast(count, on, value) | Formula::Reach(count, on, value, _) => {
                match self.named(*value) {
                    Some(term) => format!("the value {} of {}", self.terms.show(term), path(on)),
                    None if *value == FormulaId::TRUE => format!("sh:minCount {count} on {}", path(on)),
                    None => format!("at least {count} of {} with {}", path(on), self.words(*value, depth)),
                }
            }
            Formula::AtMost(count, on, exempt) | Formula::Limit(count, on, exempt) => {
                let name = if *exempt == FormulaId::FALSE { "maxCount" } else { "qualifiedMaxCount" };
                format!("sh:{name} {count} on {}", path(on))
            }
            Formula::Pair(comparison, left, right) => {
                format!("sh:{} {} on {}", comparison.parameter(), path(right), path(left))
            }
            Formula::UniqueLang(_) | Formula::OnePerLanguage => "sh:uniqueLang".to_owned(),
            Formula::Closed(allowed) => format!("sh:closed, which allows only {}", self.some_terms(allowed)),
            _ => String::new(),
        }
    }

    fn shape_name(&self, id: ShapeId) -> String {
        let shape = self.model.shape(id);
        shape.iri.map_or_else(|| shape.name.clone(), |iri| self.terms.show(iri))
    }

    /// The constraints of a shape, if they have come up and say more than that it is impossible.
    fn inside_words(&self, id: FormulaId, depth: usize) -> String {
        let inside = self.unfolded.get(&id).filter(|&&inside| inside != FormulaId::FALSE && depth > 0);
        inside.map(|&inside| self.words(inside, depth)).unwrap_or_default()
    }

    fn argument(&self, test: &Test) -> String {
        match test {
            Test::Kind(kinds) => format!("sh:{}", kinds.name()),
            Test::Datatype(term) | Test::Bound(_, term) => self.terms.show(*term),
            Test::MinLength(length) | Test::MaxLength(length) => length.to_string(),
            Test::Pattern { pattern, .. } => format!("{pattern:?}"),
            Test::Languages(ranges) => format!("({})", ranges.join(" ")),
            Test::In(terms) => self.some_terms(terms),
        }
    }

    fn some_terms(&self, terms: &[TermId]) -> String {
        let shown: Vec<_> = terms.iter().take(WIDTH).map(|&term| self.terms.show(term)).collect();
        format!("({}{})", shown.join(" "), if terms.len() > WIDTH { " ..." } else { "" })
    }
}
