//! Decides into how many cells each profile is cut.

use super::profile::Profile;
use crate::generate::owl::tableau::NodeId;

/// How finely profiles are cut into cells.
#[derive(Clone, Copy)]
pub(super) struct Granularity {
    pub(super) cells: u64,
    pub(super) per_profile: u64,
}

/// The cells of each profile.
pub(super) struct Cut {
    /// Whether every cell is one entity.
    pub(super) is_exact: bool,
    pub(super) cells: Vec<u64>,
    /// The nodes of those that rules bear on.
    pub(super) nodes: Vec<Vec<NodeId>>,
}

impl Granularity {
    /// Where no link needs them, one cell will do.
    pub(super) const WHOLE: Self = Self { cells: 0, per_profile: 1 };

    /// A rule can join any two entities, so with rules, no cell is known to be one entity.
    pub(super) fn cut(self, profiles: &[Profile], has_rules: bool) -> Cut {
        let entities: u64 = profiles.iter().map(|profile| profile.size).sum();
        let is_exact = entities <= 2 * self.cells && !has_rules;
        let least = (16 * self.cells / profiles.len().max(1) as u64).max(2).min(self.per_profile);
        let cells = profiles.iter().map(|profile| {
            let fair = (profile.size as f64 / entities as f64 * self.cells as f64).round() as u64;
            if is_exact { profile.size } else { fair.max(least).min(profile.size) }
        });
        Cut { is_exact, cells: cells.collect(), nodes: vec![Vec::new(); profiles.len()] }
    }
}
