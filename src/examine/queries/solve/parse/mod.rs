//! From the text of a query to its [`Plan`], for as much of SPARQL as the templates use.
//!
//! Each step starts from the rows of those before it. That is SPARQL's meaning only if no pattern uses a variable
//! that may be unbound, so such a query is refused. `spargebra` is not used, since it does not compile when a
//! program turns on `oxrdf`'s RDF 1.2.

mod expressions;
mod groups;

use std::str::FromStr;

use oxrdf::Term;

use super::plan::{Aggregate, Cell, Grouping, Place, Plan, Select, Slot, Step, Top};
use super::tokens::Tokens;
use crate::common::error::Result;
use crate::examine::queries::term;

pub(super) fn plan(text: &str) -> Result<Plan> {
    let (cells, scope, bound, grouping) = Default::default();
    let mut parser = Parser { tokens: Tokens::new(text), cells, scope, bound, grouping };
    let select = match parser.tokens.next() {
        "ASK" => parser.ask()?,
        "CONSTRUCT" => parser.construct()?,
        _ => parser.select()?,
    };
    parser.tokens.expect("")?;
    Ok(Plan { select, cells: parser.cells })
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    cells: Vec<Cell>,
    /// The variables that some rows have so far, and those that all have.
    scope: Vec<Slot>,
    bound: Vec<Slot>,
    /// Gathers the aggregates of the `SELECT` whose modifiers are being read.
    grouping: Grouping,
}

/// A subject or object before it is known whether it is bound.
#[derive(Clone, Copy)]
enum Node {
    Constant(u64),
    Variable(Slot),
}

impl<'a> Parser<'a> {
    fn cell(&mut self) -> Slot {
        self.cells.push(Cell::default());
        self.cells.len() - 1
    }

    fn variable(&mut self) -> Result<Slot> {
        let name =
            self.tokens.next().strip_prefix('?').ok_or_else(|| self.tokens.fault("expected a variable"))?;
        let slot = self.cells.iter().position(|cell| cell.name == name).unwrap_or_else(|| self.cell());
        name.clone_into(&mut self.cells[slot].name);
        Ok(slot)
    }

    fn bind(&mut self, slot: Slot) {
        self.bound.push(slot);
        self.scope.extend((!self.scope.contains(&slot)).then_some(slot));
    }

    /// Has the steps that bind a variable also record its value.
    fn need_value(&mut self, slot: Slot) {
        let cell = &self.cells[slot];
        if cell.value.is_none() && (cell.is_computed || !cell.origins.is_empty()) {
            self.cells[slot].value = Some(self.cell());
        }
    }

    fn term(&mut self) -> Result<Term> {
        Term::from_str(self.tokens.next()).map_err(|error| self.tokens.fault(&error.to_string()))
    }

    fn node(&mut self) -> Result<Node> {
        let token = self.tokens.peek();
        if token.starts_with('?') {
            return self.variable().map(Node::Variable);
        }
        Ok(Node::Constant(match term::from_stand_in(token) {
            Some(id) if self.tokens.take(token) => id,
            _ if self.tokens.take("a") => term::rdf_type(),
            _ => term::id(self.term()?.as_ref(), &mut String::new()),
        }))
    }

    fn is_known(&self, node: Node) -> bool {
        !matches!(node, Node::Variable(slot) if !self.bound.contains(&slot))
    }

    /// A variable that is not bound yet is bound from here on.
    fn place(&mut self, node: Node) -> Result<Place> {
        match node {
            Node::Constant(id) => Ok(Place::Constant(id)),
            Node::Variable(slot) if self.bound.contains(&slot) => Ok(Place::Bound(slot)),
            Node::Variable(slot) if self.scope.contains(&slot) => {
                Err(self.tokens.fault("a variable may be unbound"))
            }
            Node::Variable(slot) => {
                self.bind(slot);
                Ok(Place::Free(slot))
            }
        }
    }

    /// Reads tokens that were passed over.
    fn read_later<T>(&mut self, tokens: Tokens<'a>, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let rest = std::mem::replace(&mut self.tokens, tokens);
        let value = read(self)?;
        self.tokens.expect("")?;
        self.tokens = rest;
        Ok(value)
    }

    fn ask(&mut self) -> Result<Select> {
        self.tokens.expect("WHERE")?;
        Ok(Select { steps: self.group()?, grouping: None, top: None, columns: Vec::new() })
    }

    fn construct(&mut self) -> Result<Select> {
        let head = self.tokens.skip_to("WHERE");
        let mut select = self.ask()?;
        let triples = self.read_later(head, |parser| {
            let mut triples = Vec::new();
            parser.tokens.expect("{")?;
            while !parser.tokens.take("}") {
                let [s, p, o] = [(); 3].map(|()| parser.node().and_then(|node| parser.place(node)));
                let triple = [s?, p?, o?];
                if let Place::Bound(object) = triple[2] {
                    parser.cells[object].is_compared = true;
                }
                triples.push(triple);
                parser.tokens.take(".");
            }
            Ok(triples)
        })?;
        let slots = ["s", "p", "o"].map(|name| {
            self.cells.push(Cell { name: name.to_owned(), ..Cell::default() });
            self.cells.len() - 1
        });
        select.steps.push(Step::Construct(slots, triples));
        let grouping = Some(Grouping { keys: slots.to_vec(), ..Grouping::default() });
        Ok(Select { grouping, columns: slots.to_vec(), ..select })
    }

    /// What follows the word `SELECT`.
    fn select(&mut self) -> Result<Select> {
        let is_distinct = self.tokens.take("DISTINCT");
        let head = self.tokens.skip_to("WHERE");
        let steps = self.ask()?.steps;
        let columns = self.read_later(head, Self::columns)?;
        if self.tokens.take("GROUP") {
            self.tokens.expect("BY")?;
            while self.tokens.peek().starts_with('?') {
                let key = self.variable()?;
                self.grouping.keys.push(key);
            }
        }
        if self.tokens.take("HAVING") {
            let condition = self.primary()?;
            self.grouping.having.push(Step::Filter(condition));
        }
        let mut grouping = std::mem::take(&mut self.grouping);
        if is_distinct {
            grouping.keys.extend(&columns);
        }
        let compared: Vec<Slot> = grouping.keys.iter().copied().chain(grouping.distinct).collect();
        if compared.len() > super::grouping::MAX_KEYS || is_distinct && !grouping.aggregates.is_empty() {
            return Err(self.tokens.fault("the rows are grouped in too many ways"));
        }
        compared.into_iter().for_each(|slot| self.cells[slot].is_compared = true);
        let grouping = Some(grouping).filter(|it| !it.keys.is_empty() || !it.aggregates.is_empty());
        let top = self.top()?;
        if top.as_ref().zip(grouping.as_ref()).is_some_and(|(top, grouping)| grouping.keys.contains(&top.key))
        {
            return Err(self.tokens.fault("a group's key has no value to sort by"));
        }
        Ok(Select { steps, grouping, top, columns })
    }

    fn columns(&mut self) -> Result<Vec<Slot>> {
        if self.tokens.take("*") {
            return Ok(self
                .scope
                .iter()
                .copied()
                .filter(|&slot| !self.cells[slot].name.is_empty())
                .collect());
        }
        let mut columns = Vec::new();
        while !self.tokens.peek().is_empty() {
            if !self.tokens.take("(") {
                columns.push(self.variable()?);
                continue;
            }
            let slot = self.aggregate()?.ok_or_else(|| self.tokens.fault("expected an aggregate"))?;
            self.tokens.expect("AS")?;
            self.tokens.next().trim_start_matches('?').clone_into(&mut self.cells[slot].name);
            self.tokens.expect(")")?;
            columns.push(slot);
        }
        Ok(columns)
    }

    /// The slot of its result, if an aggregate is next.
    fn aggregate(&mut self) -> Result<Option<Slot>> {
        use Aggregate::*;
        let all = [("COUNT", Count), ("MIN", Min), ("MAX", Max), ("SUM", Sum), ("AVG", Avg)];
        let Some((_, mut aggregate)) = all.into_iter().find(|(name, _)| self.tokens.take(name)) else {
            return Ok(None);
        };
        self.tokens.expect("(")?;
        if aggregate == Count && self.tokens.take("DISTINCT") {
            aggregate = CountDistinct;
        }
        if !self.tokens.take("*") {
            let slot = self.variable()?;
            let other = match aggregate {
                Count => None,
                CountDistinct => self.grouping.distinct.replace(slot),
                _ => {
                    self.need_value(slot);
                    self.grouping.number.replace(slot)
                }
            };
            if !self.bound.contains(&slot) || other.is_some_and(|other| other != slot) {
                return Err(self.tokens.fault("aggregates take one variable, which is bound"));
            }
        }
        self.tokens.expect(")")?;
        let slot = self.cell();
        self.compute(slot, matches!(aggregate, Sum | Avg));
        self.grouping.aggregates.push((slot, aggregate));
        Ok(Some(slot))
    }

    fn compute(&mut self, slot: Slot, is_approximate: bool) {
        (self.cells[slot].is_computed, self.cells[slot].is_approximate) = (true, is_approximate);
        self.bind(slot);
        if is_approximate {
            self.need_value(slot);
        }
    }

    fn top(&mut self) -> Result<Option<Top>> {
        if !self.tokens.take("ORDER") {
            return Ok(None);
        }
        self.tokens.expect("BY")?;
        let is_descending = self.tokens.take("DESC") && self.tokens.take("(");
        let key = self.variable()?;
        self.tokens.take(")");
        let mut count = |word| if self.tokens.take(word) { self.tokens.next().parse().ok() } else { None };
        let (Some(limit), offset) = (count("LIMIT"), count("OFFSET").unwrap_or(0)) else { return Ok(None) };
        self.need_value(key);
        Ok(Some(Top { key, is_descending, offset, limit }))
    }
}
