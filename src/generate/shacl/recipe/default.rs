//! The recipe that says what is guessed about some shapes.

use std::collections::BTreeMap;

use super::source::Names;
use crate::generate::recipe::DefaultRecipe;
use crate::generate::shacl::model::{Constraint, Guesses, Model, TermId};

/// What the shapes of one property leave open.
#[derive(Default)]
struct Open {
    may_be_absent: bool,
    may_repeat: bool,
}

pub(in crate::generate::shacl) fn default_recipe(model: &Model) -> String {
    let (names, guesses) = (Names::new(model), Guesses::new(model));
    let mut recipe = DefaultRecipe::new(&names);
    let label = |term: TermId| {
        let iri = model.terms.text(term);
        Some(model.ontology.labels.name(iri)).filter(|&name| name != iri).unwrap_or_default()
    };

    let classes = names.targets.iter().filter(|&&class| model.terms.literal(class).is_none());
    for (iri, class) in BTreeMap::from_iter(classes.map(|&class| (model.terms.text(class), class))) {
        recipe.class(iri, label(class));
        let reason = match guesses.sharing(class) < 1.0 {
            _ if guesses.is_deprecated(class) => "it is deprecated",
            true => "halved, since others link to it",
            false => "",
        };
        recipe.set("weight", guesses.weight(class), reason);
    }

    let mut properties = BTreeMap::<_, Open>::new();
    for shape in &model.shapes {
        let Some(role) =
            model.paths.role(shape.path).filter(|it| !it.inverse && it.predicate != TermId::TYPE)
        else {
            continue;
        };
        let has = |test: fn(&Constraint) -> bool| shape.constraints.iter().any(test);
        let open = properties.entry((model.terms.text(role.predicate), role.predicate)).or_default();
        open.may_be_absent |= !has(|it| matches!(it, Constraint::MinCount(1..) | Constraint::HasValue(_)));
        open.may_repeat |= !has(|it| matches!(it, Constraint::MaxCount(..=1)));
    }
    for ((iri, property), Open { may_be_absent, may_repeat }) in properties {
        if may_be_absent || may_repeat || guesses.is_tree(property) {
            recipe.property(iri, label(property));
        }
        match guesses.is_deprecated(property) {
            true if may_be_absent => recipe.set("weight", 0, "it is deprecated"),
            false if may_be_absent => recipe.set("weight", 1, "half of those that may have it do"),
            _ => {}
        }
        if may_repeat {
            recipe.set("plural", guesses.is_plural(property), "");
        }
        if guesses.is_tree(property) {
            recipe.set("tree", true, "");
        }
    }
    recipe.finish()
}
