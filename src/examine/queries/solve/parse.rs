//! From the text of a query to its [`Plan`], for as much of SPARQL as the templates use.
//!
//! Each step starts from the rows of those before it. That is SPARQL's meaning only if no pattern uses a variable
//! that may be unbound, so such a query is refused. `spargebra` is not used, since it does not compile when a
//! program turns on `oxrdf`'s RDF 1.2.

use std::str::FromStr;

use oxrdf::Term;

use super::expression::{Expression, Function, Value};
use super::plan::{
    Aggregate, Cell, Closure, Grouping, Nesting, Pattern, Place, Plan, Select, Slot, Step, Top,
};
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

struct Triple {
    from: Node,
    path: Path,
    to: Node,
    graph: Option<Node>,
}

enum Path {
    One {
        predicate: Node,
        is_backward: bool,
    },
    /// With `+`, `*` or `?`.
    Closure {
        predicate: u64,
        has_start: bool,
        repeats: bool,
    },
    Either(Vec<Path>),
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

    fn group(&mut self) -> Result<Vec<Step>> {
        self.tokens.expect("{")?;
        if self.tokens.take("SELECT") {
            return self.subquery();
        }
        let (mut steps, mut triples) = (Vec::new(), Vec::new());
        loop {
            if self.tokens.take("GRAPH") {
                let graph = self.node()?;
                self.tokens.expect("{")?;
                while !self.tokens.take("}") {
                    self.triple(Some(graph), &mut triples)?;
                }
                continue;
            }
            if !["}", "{", "OPTIONAL", "MINUS", "FILTER", "BIND", "VALUES"].contains(&self.tokens.peek()) {
                self.triple(None, &mut triples)?;
                continue;
            }
            self.join(std::mem::take(&mut triples), &mut steps)?;
            if self.tokens.peek() == "{" {
                let union = self.union()?;
                steps.push(union);
                continue;
            }
            let step = match self.tokens.next() {
                "OPTIONAL" => self.nested(Nesting::Optional)?,
                "MINUS" => self.nested(Nesting::NotExists)?,
                "FILTER" if self.tokens.take("EXISTS") => self.nested(Nesting::Exists)?,
                "FILTER" if self.tokens.take("NOT") && self.tokens.take("EXISTS") => {
                    self.nested(Nesting::NotExists)?
                }
                "FILTER" => {
                    let condition = self.primary()?;
                    // It goes before the patterns that it does not read, which then have fewer rows to join.
                    let is_unread = |step: &&Step| {
                        matches!(step, Step::Pattern(it) if ![it.subject, it.predicate, it.object]
                            .iter().chain(&it.graph).any(|place| matches!(place, Place::Free(slot) if condition.reads(*slot))))
                    };
                    let place = steps.len() - steps.iter().rev().take_while(is_unread).count();
                    steps.insert(place, Step::Filter(condition));
                    continue;
                }
                "BIND" => self.assignment()?,
                "VALUES" => self.values()?,
                _ => return Ok(steps),
            };
            steps.push(step);
        }
    }

    fn subquery(&mut self) -> Result<Vec<Step>> {
        if !self.scope.is_empty() {
            return Err(self.tokens.fault("a subquery must come first"));
        }
        let select = self.select()?;
        for slot in self.scope.iter().filter(|slot| !select.columns.contains(slot)) {
            self.cells[*slot].name.clear();
        }
        self.scope.retain(|slot| select.columns.contains(slot));
        self.tokens.expect("}")?;
        Ok(vec![Step::Subquery(Box::new(select))])
    }

    fn nested(&mut self, nesting: Nesting) -> Result<Step> {
        let (scope, bound) = (self.scope.len(), self.bound.len());
        let steps = self.group()?;
        let is_joined =
            matches!(steps.first(), Some(Step::Pattern(it)) if matches!(it.subject, Place::Bound(_)));
        if !is_joined {
            return Err(self.tokens.fault("an inner group must start from a bound variable"));
        }
        self.bound.truncate(bound);
        if nesting != Nesting::Optional {
            self.scope.truncate(scope);
        }
        Ok(Step::Nested { nesting, mark: self.cell(), steps })
    }

    /// Reads alternatives until `read` gives none. Afterwards a variable is bound if all of them bind it.
    fn branches(&mut self, mut read: impl FnMut(&mut Self) -> Result<Option<Vec<Step>>>) -> Result<Step> {
        let before = (self.scope.clone(), self.bound.clone());
        let (mut branches, mut scope, mut bound) = (Vec::new(), Vec::new(), None::<Vec<Slot>>);
        while let Some(branch) = read(self)? {
            branches.push(branch);
            self.scope.retain(|slot| !scope.contains(slot));
            scope.append(&mut self.scope);
            bound.get_or_insert_with(|| self.bound.clone()).retain(|slot| self.bound.contains(slot));
            (self.scope, self.bound) = before.clone();
        }
        (self.scope, self.bound) = (scope, bound.unwrap_or_default());
        Ok(Step::Union(branches))
    }

    fn union(&mut self) -> Result<Step> {
        let mut is_first = true;
        self.branches(|parser| {
            (std::mem::take(&mut is_first) || parser.tokens.take("UNION")).then(|| parser.group()).transpose()
        })
    }

    fn assignment(&mut self) -> Result<Step> {
        self.tokens.expect("(")?;
        let expression = self.expression(0)?;
        self.tokens.expect("AS")?;
        let slot = self.variable()?;
        self.tokens.expect(")")?;
        self.compute(slot, expression.is_approximate());
        Ok(Step::Bind(slot, expression))
    }

    fn values(&mut self) -> Result<Step> {
        let (slot, mut ids) = (self.variable()?, Vec::new());
        self.tokens.expect("{")?;
        while !self.tokens.take("}") {
            let Node::Constant(id) = self.node()? else { return Err(self.tokens.fault("expected a term")) };
            ids.push(id);
        }
        match self.place(Node::Variable(slot))? {
            Place::Free(slot) => Ok(Step::Values(slot, ids)),
            _ => Err(self.tokens.fault("VALUES must bind its variable")),
        }
    }

    /// A path with `/` becomes several triples, joined by variables without names.
    fn triple(&mut self, graph: Option<Node>, triples: &mut Vec<Triple>) -> Result<()> {
        let mut from = self.node()?;
        loop {
            let path = self.path()?;
            let is_last = !self.tokens.take("/");
            let to = if is_last { self.node()? } else { Node::Variable(self.cell()) };
            triples.push(Triple { from: std::mem::replace(&mut from, to), path, to, graph });
            if is_last {
                self.tokens.take(".");
                return Ok(());
            }
        }
    }

    fn path(&mut self) -> Result<Path> {
        if self.tokens.take("(") {
            let mut paths = vec![self.path()?];
            while self.tokens.take("|") {
                paths.push(self.path()?);
            }
            return self.tokens.expect(")").map(|()| Path::Either(paths));
        }
        let (is_backward, predicate) = (self.tokens.take("^"), self.node()?);
        if let (false, Node::Constant(predicate)) = (is_backward, predicate)
            && let Some(sign) = ["+", "*", "?"].into_iter().find(|sign| self.tokens.take(sign))
        {
            return Ok(Path::Closure { predicate, has_start: sign != "+", repeats: sign != "?" });
        }
        Ok(Path::One { predicate, is_backward })
    }

    /// Takes first the triples with the most known ends, and otherwise keeps their order.
    fn join(&mut self, mut triples: Vec<Triple>, steps: &mut Vec<Step>) -> Result<()> {
        while let Some((next, _)) = (triples.iter().enumerate()).min_by_key(|(_, Triple { from, to, .. })| {
            [from, to].into_iter().filter(|end| !self.is_known(**end)).count()
        }) {
            let triple = triples.remove(next);
            steps.push(self.step(&triple, &triple.path)?);
        }
        Ok(())
    }

    /// `path` is the triple's own, or one of its alternatives.
    fn step(&mut self, triple: &Triple, path: &Path) -> Result<Step> {
        let Triple { from, to, graph, .. } = *triple;
        match *path {
            Path::Either(ref paths) => {
                let mut paths = paths.iter();
                self.branches(|parser| {
                    paths.next().map(|path| Ok(vec![parser.step(triple, path)?])).transpose()
                })
            }
            Path::Closure { predicate, has_start, repeats } => {
                let is_backward = !self.is_known(from);
                let (from, to) = if is_backward { (to, from) } else { (from, to) };
                let (from @ (Place::Constant(_) | Place::Bound(_)), Place::Free(to)) =
                    (self.place(from)?, self.place(to)?)
                else {
                    return Err(self.tokens.fault("a repeated path needs one known end"));
                };
                self.cells[to].origins.push(Some(predicate));
                self.cells[to].is_compared = true;
                let Node::Constant(graph) = graph.unwrap_or(Node::Constant(0)) else {
                    return Err(self.tokens.fault("a repeated path needs a known graph"));
                };
                Ok(Step::Closure(Closure { from, predicate, to, graph, is_backward, has_start, repeats }))
            }
            Path::One { predicate, is_backward } => {
                let is_first = self.scope.is_empty();
                let (subject, object) = if is_backward { (to, from) } else { (from, to) };
                let [subject, predicate, object] =
                    [self.place(subject)?, self.place(predicate)?, self.place(object)?];
                let origin = match (predicate, subject, object) {
                    (Place::Bound(_), ..) => return Err(self.tokens.fault("a predicate is bound")),
                    (_, Place::Free(a), Place::Bound(b)) if a == b => {
                        return Err(self.tokens.fault("a loop"));
                    }
                    (Place::Constant(id), ..) => Some(id),
                    (Place::Free(_), ..) => None,
                };
                if let Place::Bound(slot) | Place::Free(slot) = object {
                    self.cells[slot].origins.push(origin);
                    self.cells[slot].is_compared |= !object.is_free();
                }
                let graph = graph.map(|graph| self.place(graph)).transpose()?;
                Ok(Step::Pattern(Pattern { subject, predicate, object, graph, is_first }))
            }
        }
    }

    /// Reads operators that bind at least as tightly as those of `level`.
    fn expression(&mut self, level: usize) -> Result<Expression> {
        let Some(operators) = Function::OPERATORS.get(level) else { return self.primary() };
        let mut left = self.expression(level + 1)?;
        while let Some(&(_, operator)) = operators.iter().find(|(sign, _)| self.tokens.take(sign)) {
            left = Expression::Call(operator, vec![left, self.expression(level + 1)?]);
        }
        Ok(left)
    }

    fn primary(&mut self) -> Result<Expression> {
        if self.tokens.take("(") {
            let inner = self.expression(0)?;
            return self.tokens.expect(")").map(|()| inner);
        }
        if self.tokens.take("!") {
            return Ok(Expression::Call(Function::Not, vec![self.primary()?]));
        }
        let token = self.tokens.peek();
        if let Some(slot) = if token.starts_with('?') { Some(self.variable()?) } else { self.aggregate()? } {
            self.need_value(slot);
            return Ok(Expression::Variable(slot));
        }
        if token.starts_with(|first: char| first == '<' || first == '"' || first.is_ascii_digit()) {
            if let Some(id) = term::from_stand_in(token).filter(|_| self.tokens.take(token)) {
                return Ok(Expression::Constant(Value::Resource(id)));
            }
            return Ok(Expression::Constant(Value::of_term(&self.term()?)));
        }
        let (name, mut arguments) = (self.tokens.next(), Vec::new());
        self.tokens.expect("(")?;
        while !self.tokens.take(")") {
            arguments.push(self.expression(0)?);
            self.tokens.take(",");
        }
        Expression::call(name, arguments).ok_or_else(|| self.tokens.fault(&format!("{name} is not known")))
    }
}
