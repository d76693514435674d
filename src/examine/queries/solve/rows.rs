//! Rows on their way from one step to the next, in batches of a bounded size.

use super::Stop;

/// A larger batch joins in fewer sweeps over a table. A query holds one or two for each of its steps. The size is
/// the same on every machine, since the order of rows decides the last digits of a sum.
const BATCH_CELLS: usize = if cfg!(test) { 24 } else { 3 << 20 };
const BATCH_ROWS: usize = 1 << 20;

pub(super) type Flow = Result<(), Stop>;

/// What takes the rows that some steps give.
pub(super) type Sink<'a> = dyn FnMut(&Rows) -> Flow + 'a;

#[derive(Clone)]
pub(super) struct Rows {
    width: usize,
    cells: Vec<u64>,
}

impl Rows {
    /// The one row that binds nothing, from which a query starts.
    pub(super) fn unit(width: usize) -> Self {
        Self { width, cells: vec![0; width] }
    }

    pub(super) fn len(&self) -> usize {
        self.cells.len() / self.width
    }

    #[inline]
    pub(super) fn row(&self, index: usize) -> &[u64] {
        &self.cells[index * self.width..][..self.width]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &[u64]> {
        self.cells.chunks_exact(self.width)
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut [u64]> {
        self.cells.chunks_exact_mut(self.width)
    }
}

/// Gathers rows, and passes on each full batch.
pub(super) struct Batcher<'a, 'b> {
    rows: Rows,
    capacity: usize,
    sink: &'a mut Sink<'b>,
}

impl<'a, 'b> Batcher<'a, 'b> {
    pub(super) fn new(width: usize, sink: &'a mut Sink<'b>) -> Self {
        Self { rows: Rows { width, cells: Vec::new() }, capacity: BATCH_CELLS.min(BATCH_ROWS * width), sink }
    }

    /// Adds a copy of a row, and returns it to be filled in.
    #[inline]
    pub(super) fn push(&mut self, row: &[u64]) -> Result<&mut [u64], Stop> {
        if self.rows.cells.len() + row.len() > self.capacity {
            self.flush()?;
        }
        let start = self.rows.cells.len();
        self.rows.cells.extend_from_slice(row);
        Ok(&mut self.rows.cells[start..])
    }

    pub(super) fn extend(&mut self, rows: &Rows) -> Flow {
        rows.iter().try_for_each(|row| self.push(row).map(drop))
    }

    pub(super) fn flush(&mut self) -> Flow {
        if !self.rows.cells.is_empty() {
            (self.sink)(&self.rows)?;
            self.rows.cells.clear();
        }
        Ok(())
    }
}
