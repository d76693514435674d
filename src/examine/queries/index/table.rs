//! Rows of ids in a file, sorted within each predicate's range, and the cursor that searches and joins them.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::Range;

use super::scratch::{Scratch, Window, written};

/// The fewest rows between two fences, and so about what one search reads.
const MIN_BLOCK: u64 = 128;
/// Blocks grow with the graph, so that the fences take at most 64 MiB.
const MAX_FENCES: u64 = 4 << 20;

/// The two ids by which a row is sorted.
pub(in crate::examine::queries) type Pair = [u64; 2];

#[derive(Clone, Copy)]
pub(in crate::examine::queries) struct Row {
    pub(in crate::examine::queries) pair: Pair,
    /// Where the object's text is, if it is a literal and the table is the one by subject.
    pub(in crate::examine::queries) text: u64,
    /// Zero in a graph without names.
    pub(in crate::examine::queries) graph: u64,
}

impl Row {
    /// The same triple as the other table has it, without a text.
    pub(in crate::examine::queries) fn reversed(self) -> Self {
        Self { pair: [self.pair[1], self.pair[0]], text: 0, ..self }
    }
}

pub(in crate::examine::queries) struct Table<F = File> {
    file: F,
    rows: u64,
    has_texts: bool,
    /// The bytes of a row: its pair, and then its text and its graph if it has them.
    stride: usize,
    block: u64,
    /// The first pair of each block.
    fences: Vec<Pair>,
}

impl Table<BufWriter<File>> {
    pub(super) fn create(
        scratch: &Scratch,
        most_rows: u64,
        has_texts: bool,
        has_graphs: bool,
    ) -> io::Result<Self> {
        let block = MIN_BLOCK.max(most_rows / MAX_FENCES);
        let stride = 8 * (2 + usize::from(has_texts) + usize::from(has_graphs));
        Ok(Self { file: scratch.file()?, rows: 0, has_texts, stride, block, fences: Vec::new() })
    }

    pub(super) fn rows(&self) -> u64 {
        self.rows
    }

    pub(super) fn push(&mut self, Row { pair, text, graph }: Row) -> io::Result<()> {
        if self.rows == self.fences.len() as u64 * self.block {
            self.fences.push(pair);
        }
        self.rows += 1;
        let words = [pair[0], pair[1], if self.has_texts { text } else { graph }, graph];
        self.file.write_all(&words.map(u64::to_le_bytes).as_flattened()[..self.stride])
    }

    pub(super) fn finish(self) -> io::Result<Table> {
        let Self { file, rows, has_texts, stride, block, fences } = self;
        Ok(Table { file: written(file)?, rows, has_texts, stride, block, fences })
    }
}

impl Table {
    /// Those of one predicate's rows that start with this id.
    pub(in crate::examine::queries) fn rows_of(
        &self,
        rows: &Range<u64>,
        first: u64,
    ) -> io::Result<Range<u64>> {
        let mut cursor = self.cursor(rows);
        let mut place = |second| cursor.seek([first, second]).map(|_| cursor.at);
        Ok(place(0)?..place(u64::MAX)?)
    }

    /// A cursor at the start of some rows of one predicate.
    pub(in crate::examine::queries) fn cursor(&self, rows: &Range<u64>) -> Cursor<'_> {
        let window = Window::new(&self.file, rows.end * self.stride as u64);
        Cursor { table: self, window, at: rows.start, end: rows.end }
    }
}

/// It moves only forwards.
pub(in crate::examine::queries) struct Cursor<'a> {
    table: &'a Table,
    window: Window<'a>,
    at: u64,
    end: u64,
}

#[inline]
fn word(row: &[u8], index: usize) -> u64 {
    row.get(8 * index..).and_then(<[u8]>::first_chunk).map_or(0, |bytes| u64::from_le_bytes(*bytes))
}

#[inline]
fn rank([first, second]: Pair) -> u128 {
    u128::from(first) << 64 | u128::from(second)
}

/// The first of `len` places that is not before the target. It is quickest when that is near.
#[inline]
fn gallop(len: usize, is_before: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut step) = (0, 1);
    while low + step <= len && is_before(low + step - 1) {
        low += step;
        step *= 2;
    }
    let mut high = len.min(low + step - 1);
    while low < high {
        let middle = low.midpoint(high);
        if is_before(middle) { low = middle + 1 } else { high = middle }
    }
    low
}

impl Cursor<'_> {
    #[inline]
    pub(in crate::examine::queries) fn advance(&mut self) {
        self.at += 1;
    }

    #[inline]
    fn held(&self) -> &[u8] {
        self.window.held(self.at * self.table.stride as u64)
    }

    #[inline]
    pub(in crate::examine::queries) fn row(&mut self) -> io::Result<Option<Row>> {
        let stride = self.table.stride;
        if self.at >= self.end {
            return Ok(None);
        }
        if self.held().len() < stride {
            self.window.load(self.at * stride as u64, (self.table.block as usize + 1) * stride)?;
        }
        let row = &self.held()[..stride];
        Ok(Some(Row {
            pair: [word(row, 0), word(row, 1)],
            text: word(row, 2),
            graph: word(row, 2 + usize::from(self.table.has_texts)),
        }))
    }

    /// Goes to the first row that is not before `target`, and returns it.
    pub(in crate::examine::queries) fn seek(&mut self, target: Pair) -> io::Result<Option<Row>> {
        let Table { stride, block, fences, .. } = self.table;
        loop {
            let held = self.held();
            let rows = held.len() / stride;
            let pair = |index: usize| [0, 1].map(|place| word(&held[index * stride..], place));
            let before = gallop(rows, |index| rank(pair(index)) < rank(target));
            self.at += before as u64;
            if before < rows || self.at >= self.end {
                return self.row();
            }
            let next = self.at / block + 1;
            let later = &fences[next as usize..self.end.div_ceil(*block) as usize];
            match gallop(later.len(), |index| rank(later[index]) < rank(target)) {
                0 => {}
                passed => self.at = (next + passed as u64 - 1) * block,
            }
            self.row()?;
        }
    }

    /// Calls `each` for the rows that match some of the sorted `probes`, with those probes, until it returns false
    /// for them. A probe whose second id is zero matches any.
    pub(in crate::examine::queries) fn join<T, E: From<io::Error>>(
        &mut self,
        mut probes: &[(Pair, T)],
        mut each: impl FnMut(&[(Pair, T)], Row) -> Result<bool, E>,
    ) -> Result<(), E> {
        while let Some(&(target, _)) = probes.first() {
            let Some(mut row) = self.seek(target)? else { break };
            let as_probe = |row: Row| [row.pair[0], if target[1] == 0 { 0 } else { row.pair[1] }];
            if rank(as_probe(row)) != rank(target) {
                probes = &probes[gallop(probes.len(), |index| rank(probes[index].0) < rank(as_probe(row)))..];
                continue;
            }
            let equal;
            (equal, probes) =
                probes.split_at(gallop(probes.len(), |index| rank(probes[index].0) == rank(target)));
            while each(equal, row)? {
                self.advance();
                match self.row()? {
                    Some(next) if rank(as_probe(next)) == rank(target) => row = next,
                    _ => break,
                }
            }
        }
        Ok(())
    }
}

pub(in crate::examine::queries) fn sort_probes<T>(probes: &mut [(Pair, T)]) {
    probes.sort_unstable_by_key(|probe| rank(probe.0));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_join_finds_what_a_scan_finds_within_its_range() {
        let mut rng = shards::Rng::new(3, 0);
        let mut draw = |count: usize, ids: u64| {
            crate::common::sorted((0..count).map(|_| [1 + rng.below(ids), 1 + rng.below(400)]))
        };
        let ranges = [draw(5, 9), draw(30_000, 20_000), draw(1, 9), draw(1000, 3)];
        let mut table = Table::create(&Scratch(std::env::temp_dir()), 0, true, false).unwrap();
        ranges.iter().flatten().for_each(|&pair| table.push(Row { pair, text: pair[1], graph: 0 }).unwrap());
        let (table, mut start) = (table.finish().unwrap(), 0);
        for rows in &ranges {
            let range = start..start + rows.len() as u64;
            start = range.end;
            for (count, ids, is_pair) in
                [(3, 9, false), (20, 30_000, false), (9000, 20_000, false), (900, 4, true)]
            {
                let probes = draw(count, ids).into_iter().map(|[a, b]| ([a, b * u64::from(is_pair)], ()));
                let probes = crate::common::sorted(probes);
                let mut found = Vec::new();
                let collect = |_: &[_], row: Row| {
                    found.push([row.pair[0], row.text]);
                    io::Result::Ok(true)
                };
                table.cursor(&range).join(&probes, collect).unwrap();
                let is_probed =
                    |[a, b]: &&Pair| probes.binary_search(&([*a, b * u64::from(is_pair)], ())).is_ok();
                assert!(found.iter().eq(rows.iter().filter(is_probed)));
            }
        }
    }
}
