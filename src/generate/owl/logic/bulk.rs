//! Refuses ontologies whose model would outgrow their text by far.

use super::Logic;
use crate::common::error::{Error, Result};
use crate::generate::owl::axioms::Sort;

/// The most facts that all classes together hand to their members. A hierarchy has its depth for each class.
const MAX_INHERITED: usize = 10_000_000;
/// Each of these is a choice for every node of the model, and their cost grows with the square.
const MAX_GLOBAL_RULES: usize = 500;

impl Logic {
    pub(super) fn refuse_bulk(&self) -> Result<()> {
        if self.global.len() > MAX_GLOBAL_RULES {
            return Err(Error::limit(format!(
                "{} axioms bear on every individual, as a class defined by `only`, `max` or `not` alone does; \
                 the limit is {MAX_GLOBAL_RULES}",
                self.global.len()
            )));
        }
        let (mut visitor, mut inherited) = (vec![None; self.atoms.len()], 0);
        for class in self.axioms.atoms(Sort::Class) {
            inherited += self.global.len();
            let mut pending = vec![class];
            while let Some(above) = pending.pop() {
                if visitor[above.index()].replace(class) != Some(class) {
                    let implied = &self.atom(above).implies;
                    inherited += implied.len();
                    pending.extend(implied.iter().filter_map(|&concept| self.concepts.as_atom(concept)));
                }
            }
            if inherited > MAX_INHERITED {
                return Err(Error::limit(format!(
                    "the class hierarchy is past the limit of {MAX_INHERITED} inherited superclasses and restrictions"
                )));
            }
        }
        Ok(())
    }
}
