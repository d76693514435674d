//! A query as steps that each turn rows into rows. A row has a cell for each variable.

use super::expression::Expression;

/// The number of a cell.
pub(super) type Slot = usize;

/// What stands at one place of a pattern.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Constant(u64),
    /// A variable that every row has a value for.
    Bound(Slot),
    /// A variable that the step gives a value.
    Free(Slot),
}

impl Place {
    pub(super) fn is_free(self) -> bool {
        matches!(self, Self::Free(_))
    }

    /// The id in a row, or zero if it is free.
    #[inline]
    pub(super) fn id(self, row: &[u64]) -> u64 {
        match self {
            Self::Constant(id) => id,
            Self::Bound(slot) => row[slot],
            Self::Free(_) => 0,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Pattern {
    pub(super) subject: Place,
    pub(super) predicate: Place,
    pub(super) object: Place,
    /// `None` is the default graph.
    pub(super) graph: Option<Place>,
    /// Whether nothing is bound before it, which makes it the place to take a sample.
    pub(super) is_first: bool,
}

/// A path of one predicate with `+`, `*` or `?`, from a known end.
pub(super) struct Closure {
    pub(super) from: Place,
    pub(super) predicate: u64,
    pub(super) to: Slot,
    /// Zero is the default graph.
    pub(super) graph: u64,
    pub(super) is_backward: bool,
    pub(super) has_start: bool,
    pub(super) repeats: bool,
}

/// What becomes of a row, given its matches in an inner group.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Nesting {
    Optional,
    Exists,
    /// Also `MINUS`, which is the same once a bound variable is shared.
    NotExists,
}

pub(super) enum Step {
    Pattern(Pattern),
    Closure(Closure),
    Filter(Expression),
    Bind(Slot, Expression),
    Values(Slot, Vec<u64>),
    /// `mark` holds the number of the outer row.
    Nested {
        nesting: Nesting,
        mark: Slot,
        steps: Vec<Step>,
    },
    Union(Vec<Vec<Step>>),
    /// Only as the first step, since it takes nothing from the rows before it.
    Subquery(Box<Select>),
    /// A row for each triple of a `CONSTRUCT`, in these slots.
    Construct([Slot; 3], Vec<[Place; 3]>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aggregate {
    Count,
    CountDistinct,
    Min,
    Max,
    Sum,
    Avg,
}

/// `GROUP BY`, or without aggregates `DISTINCT`.
#[derive(Default)]
pub(super) struct Grouping {
    pub(super) keys: Vec<Slot>,
    /// The one variable whose different values are counted, and the one whose numbers are aggregated.
    pub(super) distinct: Option<Slot>,
    pub(super) number: Option<Slot>,
    pub(super) aggregates: Vec<(Slot, Aggregate)>,
    pub(super) having: Vec<Step>,
}

/// `ORDER BY` with `LIMIT`. An order without a limit changes no row, and so has no step.
pub(super) struct Top {
    pub(super) key: Slot,
    pub(super) is_descending: bool,
    pub(super) offset: usize,
    pub(super) limit: usize,
}

pub(super) struct Select {
    pub(super) steps: Vec<Step>,
    pub(super) grouping: Option<Grouping>,
    pub(super) top: Option<Top>,
    pub(super) columns: Vec<Slot>,
}

#[derive(Default)]
pub(super) struct Cell {
    /// Empty unless the query names it.
    pub(super) name: String,
    /// If expressions read it: the cell with the place of its text, or with its number if it is computed.
    pub(super) value: Option<Slot>,
    pub(super) is_computed: bool,
    pub(super) is_approximate: bool,
    /// The predicates that it is an object of. `None` is a variable one.
    pub(super) origins: Vec<Option<u64>>,
    /// Whether the result depends on which of its terms are the same, as in a join or a group.
    pub(super) is_compared: bool,
}

pub(super) struct Plan {
    pub(super) select: Select,
    pub(super) cells: Vec<Cell>,
}
