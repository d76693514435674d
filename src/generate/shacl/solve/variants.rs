//! Makes successive searches for one request choose differently, so that together they take every branch.

use rustc_hash::{FxHashMap, FxHashSet};

use super::template::Template;
use crate::common::sorted;
use crate::generate::shacl::logic::FormulaId;
use crate::generate::shacl::model::Role;

/// The most searches for one request.
const MAX_SEARCHES: usize = 32;

/// Each choice keeps its own turn. With one turn for all, a choice inside the second branch of another would
/// itself never take its first.
#[derive(Default)]
pub(super) struct Variants {
    /// How many searches have ended.
    pub searches: usize,
    /// For each choice: how many searches have met it, and its number of branches.
    turns: FxHashMap<FormulaId, (usize, usize)>,
    met: FxHashSet<FormulaId>,
    /// The searches in a row that took no new branch.
    idle: usize,
    /// The optional properties that no template has yet. They may have lost to others, so they now go first.
    pub missing: Vec<Role>,
}

impl Variants {
    /// The branch to try first, for a choice that `key` names.
    pub fn turn(&mut self, key: FormulaId, branches: usize) -> usize {
        self.met.insert(key);
        self.turns.entry(key).or_insert((0, branches)).0 % branches.max(1)
    }

    /// Ends a search, given all templates so far, and says whether another may find something new.
    pub fn next(&mut self, templates: &[Template]) -> bool {
        self.searches += 1;
        self.idle += 1;
        for key in self.met.drain() {
            let (turn, branches) = self.turns.get_mut(&key).expect("it was met");
            self.idle *= usize::from(turn >= branches);
            *turn += 1;
        }
        let used: FxHashSet<Role> = templates.iter().flat_map(Template::roles).collect();
        let unmet = templates.iter().flat_map(|template| &template.unmet).map(|(role, _)| *role);
        let missing = sorted(unmet.filter(|role| !used.contains(role)));
        let may_gain_roles = !missing.is_empty() && missing != self.missing;
        self.missing = missing;
        let widest = self.turns.values().map(|&(_, branches)| branches).max().unwrap_or(0);
        let has_new_branch =
            self.turns.values().any(|(turn, branches)| turn < branches) && self.idle < widest;
        self.searches < MAX_SEARCHES && (may_gain_roles || has_new_branch)
    }
}
