//! The terms of a recipe that is used without an ontology.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::Recipe;
use super::model::{Name, Wish};
use super::resolve::Role;
use crate::common::error::Result;
use crate::common::iri::{owl, rdf, rdfs};
use crate::common::lookup;

/// The namespace of names without a prefix, if the recipe gives none.
const NAMESPACE: &str = "https://example.org/terms#";

impl Recipe {
    /// N-Triples that declare the recipe's classes and properties, and say which classes `is` puts below others.
    pub(crate) fn declarations(&self) -> Result<String> {
        let mut recipe = self.clone();
        recipe.prefixes.push((String::new(), NAMESPACE.to_owned()));
        let iri = |name: &Name| {
            let cause = format!("{name} is no IRI, and no name with one of the recipe's prefixes");
            recipe.expand(&name.written).ok_or_else(|| self.error(name.place, cause))
        };
        let mut text = String::new();
        let mut state = |subject: &str, predicate: &str, object: &str| {
            let _ = writeln!(text, "<{subject}> <{predicate}> <{object}> .");
        };
        let aliases: FxHashSet<&str> = self.aliases().collect();
        let mut known = Vec::new();
        for section in &self.sections {
            known.extend(
                section.types.iter().chain(&section.above).chain([&section.name]).map(|it| &*it.written),
            );
            for above in section.above.iter().filter(|above| !aliases.contains(&*above.written)) {
                if section.types.is_empty() {
                    state(&iri(&section.name)?, rdfs!("subClassOf"), &iri(above)?);
                }
            }
            for rule in &section.rules {
                let kind = match &rule.wish {
                    Wish::Nothing => rdf!("Property"),
                    Wish::Link(_) => owl!("ObjectProperty"),
                    Wish::Value(value) if value.asks_for_iris() => owl!("ObjectProperty"),
                    Wish::Value(_) | Wish::Either => owl!("DatatypeProperty"),
                };
                state(&iri(&rule.property)?, rdf!("type"), kind);
            }
        }
        self.clone().visit_names(|name, role| {
            let is_alias = role != Role::Class && aliases.contains(&*name.written);
            if matches!(role, Role::Property | Role::Datatype) || is_alias {
                return Ok(());
            }
            // Any name makes a class here, so only its likeness to another can show a slip.
            let likely = lookup::likely(&name.written, known.iter().copied());
            if let Some(likely) = likely.filter(|_| !known.contains(&&*name.written)) {
                let cause = format!("the recipe has no class {name}; write {likely}, or add [class.{name}]");
                return Err(self.error(name.place, cause));
            }
            state(&iri(name)?, rdf!("type"), owl!("Class"));
            Ok(())
        })?;
        Ok(text)
    }

    /// Whether all that it names without a prefix is in this namespace.
    pub(crate) fn is_about(&self, namespace: &str) -> bool {
        self.prefixes.iter().any(|(prefix, own)| prefix.is_empty() && own == namespace)
    }
}
