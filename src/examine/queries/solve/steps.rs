//! Runs the steps of a plan. Each takes a batch at a time and passes its own on before it takes the next.

use std::cell::{Cell, RefCell};

use oxrdf::Literal;
use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::{Expression, Value};
use super::plan::{Closure, Nesting, Pattern, Place, Plan, Select, Slot, Step};
use super::rows::{Batcher, Flow, Rows, Sink};
use super::{MAX_ROWS, Solver, Stop};
use crate::examine::queries::index::table::{Pair, Row, sort_probes};
use crate::examine::queries::index::{Predicate, TextReader};
use crate::examine::queries::term::{self, Kind, UNBOUND};

/// The computed terms that are remembered, to write out a small answer.
const MAX_COMPUTED: usize = 4096;

/// One run of one plan.
pub(super) struct Run<'a> {
    pub(super) solver: &'a Solver<'a>,
    pub(super) plan: &'a Plan,
    /// The first pattern takes only subjects up to this id. Ids are hashes, so that is a uniform sample.
    pub(super) last_subject: u64,
    /// The rows that patterns may still give.
    pub(super) budget: Cell<u64>,
    pub(super) computed: RefCell<FxHashMap<u64, Literal>>,
}

/// What is known of a `SELECT` beside its rows.
#[derive(Clone, Copy, Default)]
pub(super) struct Selected {
    /// The rows of its `WHERE` clause.
    pub(super) solutions: u64,
    /// Whether its `LIMIT` or `OFFSET` cuts between rows with equal keys.
    pub(super) has_ties: bool,
}

/// Gives expressions the values of a row.
pub(super) struct Values<'a> {
    plan: &'a Plan,
    /// One for each variable that is read, as each has its texts in another part of the file.
    readers: Vec<(Slot, TextReader<'a>)>,
    by_slot: Vec<Value>,
    buffer: String,
}

impl Values<'_> {
    pub(super) fn of(&mut self, row: &[u64]) -> Result<&[Value], Stop> {
        for (slot, reader) in &mut self.readers {
            let (id, cell) = (row[*slot], &self.plan.cells[*slot]);
            self.by_slot[*slot] = match (Kind::of(id), cell.value) {
                (Kind::Unbound, _) => Value::Unbound,
                (kind, _) if kind.is_resource() => Value::Resource(id),
                (Kind::Number, Some(value)) if cell.is_computed => Value::number(f64::from_bits(row[value])),
                (_, Some(value)) if !cell.is_computed => Value::of(reader.get(row[value])?, &mut self.buffer),
                _ => Value::Opaque,
            };
        }
        Ok(&self.by_slot)
    }
}

impl<'a> Run<'a> {
    pub(super) fn width(&self) -> usize {
        self.plan.cells.len()
    }

    pub(super) fn values(&self, is_read: impl Fn(Slot) -> bool) -> Values<'a> {
        let readers = (0..self.width()).filter(|&slot| is_read(slot));
        let readers = readers.map(|slot| (slot, self.solver.index.texts.reader())).collect();
        Values {
            plan: self.plan,
            readers,
            by_slot: vec![Value::Unbound; self.width()],
            buffer: String::new(),
        }
    }

    /// Puts a computed value into a row.
    pub(super) fn assign(&self, row: &mut [u64], slot: Slot, value: Value) -> Flow {
        if let (Some(place), Value::Number { value, .. }) = (self.plan.cells[slot].value, &value) {
            row[place] = value.to_bits();
        }
        let mut computed = self.computed.borrow_mut();
        let is_remembered = computed.len() < MAX_COMPUTED;
        if let Value::Number { value, .. } = value {
            // Beyond that, a store's integers and decimals may overflow.
            if value.abs() >= 1e15 {
                return Err(Stop::Disputed);
            }
            let is_read = is_remembered || !self.plan.cells[slot].is_approximate;
            row[slot] = term::number_id(if is_read { value } else { 0.0 });
            if !is_remembered || computed.contains_key(&row[slot]) {
                return Ok(());
            }
        }
        let literal = value.into_literal()?;
        row[slot] = term::id(literal.as_ref().into(), &mut String::new());
        if is_remembered {
            computed.insert(row[slot], literal);
        }
        Ok(())
    }

    pub(super) fn select(&self, select: &Select, sink: &mut Sink<'_>) -> Result<Selected, Stop> {
        let mut solutions = 0;
        let mut solve = |sink: &mut Sink<'_>| {
            self.steps(&select.steps, &Rows::unit(self.width()), &mut |rows| {
                solutions += rows.len() as u64;
                sink(rows)
            })
        };
        let mut group = |sink: &mut Sink<'_>| match &select.grouping {
            Some(grouping) => {
                self.group(grouping, &mut solve, &mut |rows| self.steps(&grouping.having, rows, sink))
            }
            None => solve(sink),
        };
        let has_ties = match &select.top {
            Some(top) => self.top(top, &mut group, sink)?,
            None => group(sink).map(|()| false)?,
        };
        Ok(Selected { solutions, has_ties })
    }

    fn steps(&self, steps: &[Step], input: &Rows, sink: &mut Sink<'_>) -> Flow {
        self.solver.control.check()?;
        let Some((step, rest)) = steps.split_first() else { return sink(input) };
        let mut next = |rows: &Rows| self.steps(rest, rows, sink);
        let out = &mut Batcher::new(self.width(), &mut next);
        match step {
            Step::Pattern(pattern) => self.pattern(pattern, input, out)?,
            Step::Closure(closure) => input.iter().try_for_each(|row| self.closure(closure, row, out))?,
            Step::Filter(condition) => self.evaluate(condition, input, |row, value| match value {
                Value::Truth(true) => out.push(row).map(drop),
                Value::Truth(false) => Ok(()),
                _ => Err(Stop::Disputed),
            })?,
            Step::Bind(slot, expression) => {
                self.evaluate(expression, input, |row, value| {
                    self.assign(out.push(row)?, *slot, value.clone())
                })?;
            }
            Step::Values(slot, ids) => {
                for (row, &id) in input.iter().flat_map(|row| ids.iter().map(move |id| (row, id))) {
                    out.push(row)?[*slot] = id;
                }
            }
            Step::Nested { nesting, mark, steps } => self.nested(*nesting, *mark, steps, input, out)?,
            Step::Union(branches) => {
                branches
                    .iter()
                    .try_for_each(|branch| self.steps(branch, input, &mut |rows| out.extend(rows)))?;
            }
            Step::Subquery(select) => {
                if self.select(select, &mut |rows| out.extend(rows))?.has_ties {
                    return Err(Stop::Disputed);
                }
            }
            Step::Construct(slots, triples) => {
                for row in input.iter() {
                    let made = triples.iter().map(|triple| triple.map(|place| place.id(row)));
                    for ids in made.filter(|ids| Kind::of(ids[0]).is_resource() && ids[2] != UNBOUND) {
                        let row = out.push(row)?;
                        slots.iter().zip(ids).for_each(|(&slot, id)| row[slot] = id);
                    }
                }
            }
        }
        out.flush()
    }

    fn evaluate(
        &self,
        expression: &Expression,
        input: &Rows,
        mut each: impl FnMut(&[u64], &Value) -> Flow,
    ) -> Flow {
        let (mut values, mut made) = (self.values(|slot| expression.reads(slot)), Value::Unbound);
        input.iter().try_for_each(|row| each(row, expression.evaluate(values.of(row)?, &mut made)?))
    }

    /// Stores differ on whether the default graph holds the named ones, and on whether it has a name itself.
    fn check_graph(&self, is_named: bool) -> Flow {
        if is_named == self.solver.index.size.has_graphs { Ok(()) } else { Err(Stop::Disputed) }
    }

    #[inline]
    fn spend(&self, predicate: &Predicate) -> Flow {
        if predicate.has_merged_triples {
            return Err(Stop::Disputed);
        }
        self.budget.set(self.budget.get().checked_sub(1).ok_or(Stop::TooLarge)?);
        Ok(())
    }

    /// Sorts the rows by the known end, and merges them with the table that has that order.
    fn pattern(&self, pattern: &Pattern, input: &Rows, out: &mut Batcher<'_, '_>) -> Flow {
        let (index, &Pattern { subject, object, is_first, .. }) = (self.solver.index, pattern);
        let predicates = match pattern.predicate {
            Place::Constant(id) => index.predicate(id).map(std::slice::from_ref).unwrap_or_default(),
            _ => &index.predicates,
        };
        let graph = pattern.graph.unwrap_or(Place::Constant(0));
        self.check_graph(pattern.graph.is_some())?;
        let is_backward = subject.is_free() && !object.is_free();
        let (table, [first, second]) = match is_backward {
            true => (&index.by_object, [object, subject]),
            false => (&index.by_subject, [subject, object]),
        };
        let text = if let Place::Free(slot) = object { self.plan.cells[slot].value } else { None };
        let last_subject = if is_first && subject.is_free() { self.last_subject } else { u64::MAX };
        let mut probes: Vec<(Pair, u32)> =
            input.iter().zip(0..).map(|(row, number)| ([first.id(row), second.id(row)], number)).collect();
        sort_probes(&mut probes);
        for predicate in predicates {
            let mut each = |probes: &[(Pair, u32)], found: Row| -> Result<bool, Stop> {
                if found.pair[usize::from(is_backward)] > last_subject {
                    return Ok(false);
                }
                for &(_, number) in probes {
                    let row = input.row(number as usize);
                    if !graph.is_free() && graph.id(row) != found.graph {
                        continue;
                    }
                    self.spend(predicate)?;
                    let row = out.push(row)?;
                    let ids = [
                        (first, found.pair[0]),
                        (second, found.pair[1]),
                        (pattern.predicate, predicate.id),
                        (graph, found.graph),
                    ];
                    for (place, id) in ids {
                        if let Place::Free(slot) = place {
                            row[slot] = id;
                        }
                    }
                    if let Some(slot) = text {
                        row[slot] = found.text;
                    }
                }
                Ok(true)
            };
            let mut cursor = table.cursor(&predicate.rows);
            if first.is_free() {
                while cursor.row()?.map_or(Ok(false), |found| each(&probes, found))? {
                    cursor.advance();
                }
            } else {
                cursor.join(&probes, each)?;
            }
        }
        Ok(())
    }

    /// Searches breadth first. What has been reached stays in memory, so it is bounded like an answer.
    fn closure(&self, closure: &Closure, row: &[u64], out: &mut Batcher<'_, '_>) -> Flow {
        let (index, start) = (self.solver.index, closure.from.id(row));
        let table = if closure.is_backward { &index.by_object } else { &index.by_subject };
        self.check_graph(closure.graph != 0)?;
        let (mut reached, mut frontier) = (FxHashSet::default(), vec![([start, 0], ())]);
        if closure.has_start {
            reached.insert(start);
            out.push(row)?[closure.to] = start;
        }
        while let Some(predicate) = index.predicate(closure.predicate).filter(|_| !frontier.is_empty()) {
            let mut next = Vec::new();
            table.cursor(&predicate.rows).join(&frontier, |_, Row { pair: [_, end], graph, .. }| {
                self.spend(predicate)?;
                if graph == closure.graph && reached.insert(end) {
                    out.push(row)?[closure.to] = end;
                    next.extend(closure.repeats.then_some(([end, 0], ())));
                }
                if reached.len() as u64 > MAX_ROWS { Err(Stop::TooLarge) } else { Ok(true) }
            })?;
            sort_probes(&mut next);
            frontier = next;
        }
        Ok(())
    }

    fn nested(
        &self,
        nesting: Nesting,
        mark: Slot,
        steps: &[Step],
        input: &Rows,
        out: &mut Batcher<'_, '_>,
    ) -> Flow {
        let (mut marked, mut has_match) = (input.clone(), vec![false; input.len()]);
        marked.iter_mut().zip(0..).for_each(|(row, number)| row[mark] = number);
        self.steps(steps, &marked, &mut |rows| {
            rows.iter().for_each(|row| has_match[row[mark] as usize] = true);
            if nesting == Nesting::Optional { out.extend(rows) } else { Ok(()) }
        })?;
        let kept =
            input.iter().zip(has_match).filter(|(_, has_match)| *has_match == (nesting == Nesting::Exists));
        kept.into_iter().try_for_each(|(row, _)| out.push(row).map(drop))
    }
}
