//! What stands between braces: triples, paths and the groups within.

use super::{Node, Parser};
use crate::common::error::Result;
use crate::examine::queries::solve::plan::{Closure, Nesting, Pattern, Place, Slot, Step};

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

impl Parser<'_> {
    pub(super) fn group(&mut self) -> Result<Vec<Step>> {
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
                // In a variable graph it is planned as if in the default one, which the step then refuses.
                let graph = if let Some(Node::Constant(graph)) = graph { graph } else { 0 };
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
}
