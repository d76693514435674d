//! Carries `allValuesFrom` along transitive properties and chains, one edge at a time.
//!
//! Each restriction on a composite role unrolls into restrictions on its steps. Together they are the
//! states of the automaton that OWL 2 DL's regularity condition promises.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Logic;
use crate::generate::owl::axioms::{Concept, Role};

#[derive(Clone, Debug, Default)]
pub(super) struct Paths {
    unrolled: FxHashMap<Concept, Arc<[Concept]>>,
    /// The helper classes that stand for "a path of this role ends here, and may go on".
    ends: FxHashMap<Concept, Role>,
}

impl Logic {
    /// What else holds where `restriction`, which says that all `role` values are a `class`, holds.
    pub(crate) fn unroll(&mut self, restriction: Concept, role: Role, class: Concept) -> Arc<[Concept]> {
        if let Some(known) = self.paths.unrolled.get(&restriction) {
            return Arc::clone(known);
        }
        let roles = Arc::clone(&self.roles);
        let same = |other: Role| roles.equivalent(other, role);
        let chains = roles[role].sources.iter().map(|&chain| &roles.chains[chain]);
        let (continuing, starting): (Vec<_>, Vec<_>) =
            chains.partition(|chain| same(chain.result) && same(chain.steps[0]));
        let may_go_on = self.paths.ends.get(&class).is_some_and(|&other| same(other));
        let unrolled: Arc<[Concept]> = if continuing.is_empty() || may_go_on {
            let unroll = |chain: &super::roles::Chain| match same(chain.result) {
                true => self.concepts.all_along(&chain.steps, class),
                false => self.concepts.all(chain.result, class),
            };
            starting.into_iter().map(unroll).collect()
        } else {
            let end = self.helper();
            self.paths.ends.insert(end, role);
            let onward: Vec<_> =
                continuing.iter().map(|chain| self.concepts.all_along(&chain.steps[1..], end)).collect();
            self.rules(end).implies.extend(onward.into_iter().chain([class]));
            [self.concepts.all(role, end)].into()
        };
        self.paths.unrolled.insert(restriction, Arc::clone(&unrolled));
        unrolled
    }
}
