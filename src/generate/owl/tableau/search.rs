//! The order of work within a transaction, and backtracking over its choices.

use super::dependencies::Dependencies;
use super::{Cause, Maximum, NodeId, Refusal, Step, Tableau};
use crate::generate::owl::axioms::{Concept, Form};

/// A queue that keeps what it has handed out, so that it can be wound back.
#[derive(Clone, Debug)]
struct Queue<T> {
    items: Vec<T>,
    next: usize,
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self { items: Vec::new(), next: 0 }
    }
}

impl<T: Copy> Queue<T> {
    fn pop(&mut self) -> Option<T> {
        let item = self.items.get(self.next).copied()?;
        self.next += 1;
        Some(item)
    }

    fn mark(&self) -> (usize, usize) {
        (self.items.len(), self.next)
    }

    fn wind_back(&mut self, (len, next): (usize, usize)) {
        self.items.truncate(len);
        self.next = next;
    }
}

/// Work that involves no choice.
#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    Concept(NodeId, Concept),
    /// A node's edge, by its index.
    Edge(NodeId, usize),
}

/// Work that may involve a choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Check {
    /// A union or a maximum cardinality.
    Concept(NodeId, Concept),
    Literals(NodeId),
}

/// Tasks come first, then checks, then witnesses, and then the checks that do involve a choice. With all
/// else done, a bad choice clashes at once, and undoing it throws little work away.
#[derive(Clone, Debug, Default)]
pub(super) struct Agenda {
    tasks: Queue<Task>,
    checks: Queue<Check>,
    to_visit: Queue<NodeId>,
    postponed: Queue<Check>,
    /// Witnesses that are expanded only once no choice is open.
    undecided: Queue<NodeId>,
    /// The check that is running, if it must leave a choice for later.
    may_wait: Option<Check>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Mark {
    trail: usize,
    checks: (usize, usize),
    to_visit: (usize, usize),
    postponed: (usize, usize),
    undecided: (usize, usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Alternative {
    Add(NodeId, Concept),
    Merge { from: NodeId, into: NodeId },
}

#[derive(Clone, Debug)]
pub(super) struct Choice {
    mark: Mark,
    /// Those not yet tried, the next one last.
    alternatives: Vec<Alternative>,
    /// Why one must be taken, and why those already tried failed.
    depends_on: Dependencies,
}

impl Tableau {
    pub(super) fn schedule(&mut self, task: Task) {
        self.agenda.tasks.items.push(task);
    }

    pub(super) fn check_later(&mut self, check: Check) {
        let checks = &mut self.agenda.checks;
        if checks.items[checks.next..].last() != Some(&check) {
            checks.items.push(check);
        }
    }

    pub(super) fn revisit(&mut self, id: NodeId) {
        let (queue, place) = (&mut self.agenda.to_visit, self.nodes[id].queued_at);
        if place < queue.next || queue.items.get(place) != Some(&id) {
            self.nodes.set_queued_at(id, queue.items.len());
            queue.items.push(id);
        }
    }

    /// Puts a witness off until the open choices are made. False if there are none.
    pub(super) fn wait_for_choices(&mut self, id: NodeId) -> bool {
        let Agenda { postponed, undecided, .. } = &mut self.agenda;
        let has_choices = postponed.next < postponed.items.len();
        undecided.items.extend(has_choices.then_some(id));
        has_choices
    }

    /// Runs `start` and completes the model in at most `steps`. It is kept only on success, and if `keep`.
    pub(super) fn transaction(
        &mut self,
        steps: u64,
        keep: bool,
        start: impl FnOnce(&mut Self) -> Step,
    ) -> Result<(), Refusal> {
        let deadline = self.steps.saturating_add(steps);
        let mut step = start(self);
        let outcome = loop {
            self.steps += 1;
            step = match step {
                _ if self.steps > deadline => break Err(Refusal { proven: false, cause: Cause::Effort }),
                Ok(()) => match self.advance() {
                    Some(step) => step,
                    None => break Ok(()),
                },
                Err(depends_on) => match self.dependencies.split_last(depends_on) {
                    Some((depth, rest)) => self.retry(depth, rest),
                    None => {
                        break Err(Refusal { proven: depends_on == Dependencies::NONE, cause: self.cause });
                    }
                },
            };
        };
        if keep && outcome.is_ok() {
            self.nodes.commit();
        }
        self.wind_back(Mark::default());
        self.choices.clear();
        self.dependencies.clear();
        outcome
    }

    /// Does the next piece of work, if there is any.
    fn advance(&mut self) -> Option<Step> {
        Some(if let Some(task) = self.agenda.tasks.pop() {
            match task {
                Task::Concept(id, _) | Task::Edge(id, _) if !self.nodes[id].is_alive() => Ok(()),
                Task::Concept(id, concept) => self.expand(id, concept),
                Task::Edge(id, index) => self.follow(id, self.nodes[id].edges[index]),
            }
        } else if let Some(check) = self.agenda.checks.pop() {
            self.agenda.may_wait = Some(check);
            self.check(check)
        } else if let Some(id) = self.agenda.to_visit.pop() {
            self.expand_or_block(id)
        } else if let Some(check) = self.agenda.postponed.pop() {
            self.agenda.may_wait = None;
            self.check(check)
        } else {
            let id = self.agenda.undecided.pop()?;
            self.expand_or_block(id)
        })
    }

    fn check(&mut self, check: Check) -> Step {
        match check {
            Check::Concept(id, _) | Check::Literals(id) if !self.nodes[id].is_alive() => Ok(()),
            Check::Concept(id, concept) => match self.logic.concepts.form(concept).clone() {
                Form::Or(members) => self.choose_member(id, concept, &members),
                Form::AtMost(limit, role, filler) => {
                    self.enforce_limit(id, concept, Maximum { limit, role, filler })
                }
                _ => Ok(()),
            },
            Check::Literals(id) => self.value_groups(id).map(drop),
        }
    }

    /// Takes the first of `alternatives`, one of which must hold because of `depends_on`, and then does `again`.
    pub(super) fn choose(
        &mut self,
        mut alternatives: Vec<Alternative>,
        depends_on: Dependencies,
        again: Option<Check>,
    ) -> Step {
        if let Some(check) = self.agenda.may_wait.filter(|_| alternatives.len() > 1) {
            self.agenda.postponed.items.push(check);
            return Ok(());
        }
        self.agenda.checks.items.extend(again);
        alternatives.reverse();
        let Agenda { checks, to_visit, postponed, undecided, .. } = &self.agenda;
        let mark = Mark {
            trail: self.nodes.mark(),
            checks: checks.mark(),
            to_visit: to_visit.mark(),
            postponed: postponed.mark(),
            undecided: undecided.mark(),
        };
        self.choices.push(Choice { mark, alternatives, depends_on });
        self.take_next()
    }

    fn retry(&mut self, depth: usize, depends_on: Dependencies) -> Step {
        self.choices.truncate(depth);
        let choice = &mut self.choices[depth - 1];
        choice.depends_on = self.dependencies.union(choice.depends_on, depends_on);
        let mark = choice.mark;
        self.wind_back(mark);
        self.take_next()
    }

    fn take_next(&mut self) -> Step {
        let depth = self.choices.len();
        let choice = &mut self.choices[depth - 1];
        let (alternative, mut depends_on) = (choice.alternatives.pop(), choice.depends_on);
        // The last alternative is forced, not chosen.
        if choice.alternatives.is_empty() {
            self.choices.pop();
        } else {
            let this = self.dependencies.choice(depth);
            depends_on = self.dependencies.union(depends_on, this);
        }
        match alternative {
            Some(Alternative::Add(id, concept)) => self.add(id, concept, depends_on),
            Some(Alternative::Merge { from, into }) => self.merge(from, into, depends_on),
            None => Err(depends_on),
        }
    }

    /// Choices are made only when no task is waiting, so none has to be restored.
    fn wind_back(&mut self, mark: Mark) {
        self.nodes.undo_to(mark.trail);
        self.agenda.tasks.wind_back((0, 0));
        self.agenda.checks.wind_back(mark.checks);
        self.agenda.to_visit.wind_back(mark.to_visit);
        self.agenda.postponed.wind_back(mark.postponed);
        self.agenda.undecided.wind_back(mark.undecided);
    }
}
