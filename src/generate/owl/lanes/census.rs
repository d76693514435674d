//! Reads from the lanes which classes each profile has, and whether all its entities are subjects.

use shards::Predicate;

use super::{Lanes, Naming, Target};
use crate::write::graphs::{Run, Runs};

impl Lanes {
    pub(crate) fn census(&self) -> Runs {
        let mut borders = vec![0];
        for (_, naming) in &self.namings {
            if let Naming::Entities { start, size, .. } = *naming {
                borders.extend([start, start + size]);
            }
        }
        borders.sort_unstable();
        borders.dedup();
        let mut runs =
            Vec::from_iter(borders.windows(2).map(|ends| Run { len: ends[1] - ends[0], ..Run::default() }));
        for lane in self.tracks.iter().flat_map(|track| &track.blocks).flat_map(|block| &block.lanes) {
            let class = match lane.target {
                Target::Rule { .. } => continue,
                Target::Term(class) if lane.predicate == Predicate::TYPE && lane.budget > 0 => Some(class.0),
                _ => None,
            };
            let reaches_all = lane.floor > 0 || lane.cap == 1 && lane.budget == lane.subjects.len();
            // A whole profile has the same range of positions and of numbers.
            for range in lane.subjects.ranges().filter(|_| reaches_all || class.is_some()) {
                let first = borders.partition_point(|&border| border < range.start);
                let last = borders.partition_point(|&border| border <= range.end) - 1;
                for run in runs.get_mut(first..last).into_iter().flatten() {
                    run.is_described |= reaches_all;
                    run.classes.extend(class);
                }
            }
        }
        Runs::new(&runs, &[], self.drawing.recipe.grouping())
    }
}
