//! Shares out a lane's triples among the subjects of one shard.

use shards::Rng;

use super::Skew;

/// `quota` triples for `subjects` subjects, each of which gets from `floor` to `cap`.
#[derive(Clone, Copy)]
pub(super) struct Quota {
    pub(super) subjects: usize,
    pub(super) triples: u64,
    pub(super) floor: u64,
    pub(super) cap: u64,
}

#[derive(Default)]
pub(super) struct Degrees {
    /// All zero between calls.
    counts: Vec<u32>,
    drawn: Vec<u32>,
}

impl Degrees {
    /// Fills `out` with each subject that gets triples, and how many.
    pub(super) fn share(&mut self, quota: Quota, skew: &Skew, rng: &mut Rng, out: &mut Vec<(u32, u32)>) {
        let Quota { subjects, triples, floor, cap } = quota;
        let room = (cap - floor) as u32;
        let extra = triples - floor * subjects as u64;
        // Past half full it is the gaps that are drawn, so a draw finds room at least half the time.
        let gaps = u64::from(room) * subjects as u64 - extra;
        self.draw(subjects, extra.min(gaps), room, skew, rng);
        out.clear();
        if floor == 0 && extra <= gaps {
            out.extend(
                self.drawn
                    .iter()
                    .map(|&subject| (subject, std::mem::take(&mut self.counts[subject as usize]))),
            );
            return;
        }
        out.extend(self.counts[..subjects].iter_mut().zip(0..).map(|(count, subject)| {
            let count = std::mem::take(count);
            (subject, floor as u32 + if extra <= gaps { count } else { room - count })
        }));
        if floor == 0 {
            out.retain(|&(_, count)| count > 0);
        }
    }

    fn draw(&mut self, subjects: usize, draws: u64, room: u32, skew: &Skew, rng: &mut Rng) {
        if self.counts.len() < subjects {
            self.counts.resize(subjects, 0);
        }
        self.drawn.clear();
        self.drawn.resize(subjects.min(draws as usize) + 1, 0);
        let (key, mut distinct) = (rng.bits(), 0);
        for _ in 0..draws {
            // With room for one there can be no hub, and a skewed draw would only collide.
            let first = if room == 1 {
                rng.below(subjects as u64)
            } else {
                skew.draw(rng.bits(), subjects as u64, key)
            };
            let mut subject = first as usize;
            while self.counts[subject] == room {
                subject = rng.index(subjects);
            }
            // Written without a branch, which would be a toss-up.
            self.drawn[distinct] = subject as u32;
            distinct += usize::from(self.counts[subject] == 0);
            self.counts[subject] += 1;
        }
        self.drawn.truncate(distinct);
    }
}
