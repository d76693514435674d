//! Why a search failed, in words for a note.

use crate::generate::shacl::logic::{FormulaId, Logic};
use crate::generate::shacl::model::Role;

/// Constraints that could not be met together.
#[derive(Clone, Debug, Default)]
pub(in crate::generate::shacl) struct Clash {
    /// The role, and the number of its values, if the constraints are on values.
    pub values: Option<(Role, u32)>,
    pub formulas: Vec<FormulaId>,
    pub gave_up: bool,
    /// There are values, but some validators would reject them.
    pub is_disputed: bool,
}

impl Clash {
    pub fn explain(&self, logic: &Logic) -> String {
        let constraints = logic.describe(&self.formulas);
        let constraints =
            if constraints.is_empty() { "the other constraints".to_owned() } else { constraints };
        let clash = match self.values {
            Some((role, 1)) => format!("no value of {} meets {constraints}", role.show(&logic.terms)),
            Some((role, n)) => {
                format!("no {n} distinct values of {} meet {constraints}", role.show(&logic.terms))
            }
            None => format!("no node meets {constraints}"),
        };
        let clash =
            if self.is_disputed { format!("{clash} in a way that all validators accept") } else { clash };
        if self.gave_up {
            format!("the search reached its limit; in its last attempt {clash}")
        } else {
            clash
        }
    }
}
