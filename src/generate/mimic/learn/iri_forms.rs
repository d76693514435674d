//! Finds the forms of the IRIs of each class set's entities.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::forms::{forms, unescape};
use super::release::Release;
use crate::generate::mimic::forms::gives_iris;
use crate::generate::mimic::summary::{ClassSetId, IriForm, MAX_IRI_FORMS};
use crate::read::Dataset;

/// The commonest first.
pub(super) fn learn(dataset: &Dataset, release: &Release) -> Vec<IriForm> {
    let mut members = BTreeMap::<Option<ClassSetId>, Vec<(&str, u64)>>::new();
    for (&term, &classes) in release.indexed.terms.iter().zip(&release.classes) {
        members.entry(Some(classes)).or_default().extend(dataset.iri(term).map(|iri| (iri, 1)));
    }
    let (mut found, mut others) = (Vec::new(), Vec::new());
    let mut add = |classes, iris: &[(&str, u64)]| {
        let before = found.len();
        for (mut form, places) in forms(iris) {
            unescape(&mut form);
            found.extend(gives_iris(&form).then_some(IriForm {
                classes,
                form,
                entities: places.len() as u64,
            }));
        }
        found.len() > before
    };
    for (classes, iris) in members {
        if !add(classes, &iris) {
            others.extend(iris);
        }
    }
    add(None, &others);
    found.sort_by_key(|form| Reverse(form.entities));
    found.truncate(MAX_IRI_FORMS);
    found
}
