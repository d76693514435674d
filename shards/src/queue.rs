//! Says which shard a worker makes next, and who writes and commits what. It is all that workers share and change.
//!
//! A fixed number of chunks go round. A worker needs an empty one to take a shard, and it comes back only when
//! it is written, so a slow destination stops the workers. Under the lock, nothing is made, copied or written.

use std::collections::VecDeque;
use std::thread;

use parking_lot::{Condvar, Mutex};

use crate::compress::Sealed;
use crate::part::Slice;
use crate::{Error, Part, Plan};

/// More than one, so that one slow shard does not leave the other workers idle.
const CHUNKS_PER_WORKER: usize = 3;
/// With this many chunks on their way, a part makes room for the next. Chosen by hand: with more, a part's
/// hashing holds up its workers, and with fewer, a killed run loses more parts.
const CHUNKS_PER_PART: u64 = 4;
/// Well within any system's limit on open files.
const MAX_OPEN: usize = 64;
/// The most chunks in one write.
const MAX_RUN: usize = 8;

/// One shard to make. A part with no shard has one task all the same, which leads to its file.
pub(crate) struct Task {
    /// The part's index in the run's list.
    pub(crate) part: usize,
    place: u64,
    pub(crate) shard: Option<u64>,
    pub(crate) slice: Slice,
}

pub(crate) struct Queue<'a> {
    plan: &'a dyn Plan,
    parts: &'a [Part],
    workers: usize,
    /// Whether workers far outnumber cores.
    is_crowded: bool,
    state: Mutex<State>,
    /// A chunk or a place for a part has come free.
    room: Condvar,
    /// The mean worker has taken one more task.
    round: Condvar,
    /// There are chunks for [`Self::wait_for_run`].
    run: Condvar,
}

#[derive(Default)]
struct State {
    spare: Vec<Sealed>,
    /// The parts that are begun and not committed, and the index of the first.
    open: VecDeque<Open>,
    first: usize,
    /// Parts from this index on are not to be made.
    end: usize,
    taken: u64,
    is_committing: bool,
    error: Option<Error>,
}

/// A part that is begun. Its tasks are taken, then collected for a write, then written.
struct Open {
    slice: Slice,
    tasks: u64,
    taken: u64,
    collected: u64,
    written: u64,
    /// A place for each task that is taken and not collected.
    made: VecDeque<Option<Sealed>>,
    is_closed: bool,
}

impl<'a> Queue<'a> {
    pub(crate) fn new(plan: &'a dyn Plan, parts: &'a [Part], threads: usize) -> Self {
        let mut workers = 0;
        for part in parts {
            workers += tasks(&part.locate(plan)).min((threads - workers) as u64) as usize;
            if workers == threads {
                break;
            }
        }
        let spare = (0..workers * CHUNKS_PER_WORKER).map(|_| Sealed::default()).collect();
        Self {
            plan,
            parts,
            workers,
            is_crowded: thread::available_parallelism().is_ok_and(|cores| workers > 2 * cores.get()),
            state: Mutex::new(State { spare, end: parts.len(), ..State::default() }),
            room: Condvar::new(),
            round: Condvar::new(),
            run: Condvar::new(),
        }
    }

    pub(crate) fn workers(&self) -> usize {
        self.workers
    }

    /// The most parts that are open at once. Their indices are consecutive.
    pub(crate) fn max_open(&self) -> usize {
        MAX_OPEN.min(2 * self.workers)
    }

    /// Waits for a task and an empty chunk, for a worker that has had `done` tasks. `None` means that it may end.
    pub(crate) fn take(&self, done: u64) -> Option<(Task, Sealed)> {
        let mut state = self.state.lock();
        while state.unopened() > 0 || state.open.iter().any(Open::has_tasks) {
            // The system shares too few cores unevenly. A worker that is ahead leaves its core to those behind,
            // whose chunks the others are waiting for.
            let mean = state.taken / self.workers as u64;
            if self.is_crowded && done > mean + mean / 8 + 1 {
                self.round.wait(&mut state);
            } else if let Some(taken) = self.next_task(&mut state) {
                if !state.spare.is_empty() {
                    self.room.notify_one();
                }
                if state.taken.is_multiple_of(self.workers as u64) {
                    self.round.notify_all();
                }
                return Some(taken);
            } else {
                self.room.wait(&mut state);
            }
        }
        self.wake_workers();
        None
    }

    fn next_task(&self, state: &mut State) -> Option<(Task, Sealed)> {
        state.spare.last()?;
        let index = self.choose_part(state)?;
        let (sealed, open) = (state.spare.pop()?, &mut state.open[index]);
        let (place, slice, shards) = (open.taken, open.slice, open.slice.shards());
        let shard = (!shards.is_empty()).then_some(shards.start + place);
        open.taken += 1;
        open.made.push_back(None);
        state.taken += 1;
        Some((Task { part: state.first + index, place, shard, slice }, sealed))
    }

    /// Early parts come first, so that few are unfinished at any time. But the last ones advance together, or
    /// many workers would end up waiting for the hashing of one.
    fn choose_part(&self, state: &mut State) -> Option<usize> {
        let is_tail = state.unopened() < self.workers / 8;
        let wants_more = |open: &Open| open.has_tasks() && open.on_the_way() < CHUNKS_PER_PART;
        if !is_tail && let Some(index) = state.open.iter().position(wants_more) {
            return Some(index);
        }
        if state.unopened() > 0 && state.open.len() < self.max_open() {
            let part = self.parts[state.first + state.open.len()];
            state.open.push_back(Open::new(part.locate(self.plan)));
            return Some(state.open.len() - 1);
        }
        let unfinished = state.open.iter().enumerate().filter(|(_, open)| open.has_tasks());
        unfinished.min_by_key(|(_, open)| open.on_the_way()).map(|(index, _)| index)
    }

    /// Puts a task's chunk in its place.
    pub(crate) fn deliver(&self, task: &Task, sealed: Sealed) {
        let mut state = self.state.lock();
        let Some(open) = state.part(task.part) else { return self.give_back(&mut state, [sealed]) };
        open.made[(task.place - open.collected) as usize] = Some(sealed);
        if self.is_worth_waking(open) {
            self.run.notify_one();
        }
    }

    /// Takes back the chunks in `run` as written, and fills it with the part's next ones, if they are made and no
    /// other thread is writing that part. It then says whether they are the last, and must be called again.
    pub(crate) fn next_run(&self, part: usize, run: &mut Vec<Sealed>) -> Option<bool> {
        let mut state = self.state.lock();
        self.mark_written(&mut state, part, run);
        state.part(part)?.collect(run)
    }

    /// Like [`Self::next_run`], for a thread that does nothing else. `None` means that the part has failed.
    pub(crate) fn wait_for_run(&self, part: usize, run: &mut Vec<Sealed>) -> Option<bool> {
        let mut state = self.state.lock();
        self.mark_written(&mut state, part, run);
        while part < state.end {
            match state.part(part) {
                Some(open) if self.is_worth_waking(open) => return open.collect(run),
                _ => self.run.wait(&mut state),
            }
        }
        None
    }

    /// A sleep and a write cost the same for one chunk as for several.
    fn is_worth_waking(&self, open: &Open) -> bool {
        open.ready() as u64 >= (open.tasks - open.collected).min(self.workers.min(MAX_RUN) as u64)
    }

    fn mark_written(&self, state: &mut State, part: usize, run: &mut Vec<Sealed>) {
        if !run.is_empty() {
            state.part(part).into_iter().for_each(|open| open.written = open.collected);
            self.give_back(state, run.drain(..));
        }
    }

    fn give_back(&self, state: &mut State, chunks: impl IntoIterator<Item = Sealed>) {
        state.spare.extend(chunks);
        self.room.notify_one();
    }

    /// Records that a part is whole. Returns a part that the caller is to commit, if it is the turn of one.
    pub(crate) fn closed(&self, part: usize) -> Option<usize> {
        let mut state = self.state.lock();
        state.part(part)?.is_closed = true;
        if state.is_committing { None } else { state.next_to_commit() }
    }

    /// Records that the caller has committed its part, and returns its next.
    pub(crate) fn committed(&self) -> Option<usize> {
        let mut state = self.state.lock();
        state.open.pop_front()?;
        state.first += 1;
        self.room.notify_one();
        state.next_to_commit()
    }

    /// Gives up a part and all after it. Those before go on, so a fault leaves what it would with one worker.
    pub(crate) fn fail(&self, part: usize, error: Error) {
        let state = &mut *self.state.lock();
        if part < state.end {
            (state.end, state.error) = (part, Some(error));
            let kept = part.saturating_sub(state.first).min(state.open.len());
            state.spare.extend(state.open.drain(kept..).flat_map(|open| open.made).flatten());
        }
        self.wake_workers();
        self.run.notify_one();
    }

    fn wake_workers(&self) {
        self.room.notify_all();
        self.round.notify_all();
    }

    /// The fault of the earliest part that has one.
    pub(crate) fn outcome(&self) -> Result<(), Error> {
        self.state.lock().error.take().map_or(Ok(()), Err)
    }
}

impl State {
    fn unopened(&self) -> usize {
        self.end.saturating_sub(self.first + self.open.len())
    }

    fn part(&mut self, part: usize) -> Option<&mut Open> {
        self.open.get_mut(part.checked_sub(self.first)?)
    }

    fn next_to_commit(&mut self) -> Option<usize> {
        self.is_committing = self.open.front().is_some_and(|open| open.is_closed);
        self.is_committing.then_some(self.first)
    }
}

impl Open {
    fn new(slice: Slice) -> Self {
        let (tasks, made) = (tasks(&slice), VecDeque::new());
        Self { slice, tasks, taken: 0, collected: 0, written: 0, made, is_closed: false }
    }

    fn has_tasks(&self) -> bool {
        self.taken < self.tasks
    }

    fn on_the_way(&self) -> u64 {
        self.taken - self.written
    }

    fn ready(&self) -> usize {
        self.made.iter().take(MAX_RUN).take_while(|place| place.is_some()).count()
    }

    fn collect(&mut self, run: &mut Vec<Sealed>) -> Option<bool> {
        let ready = self.ready();
        if ready == 0 || self.written < self.collected {
            return None;
        }
        run.extend(self.made.drain(..ready).flatten());
        self.collected += ready as u64;
        Some(self.collected == self.tasks)
    }
}

fn tasks(slice: &Slice) -> u64 {
    let shards = slice.shards();
    shards.end.saturating_sub(shards.start).max(1)
}
