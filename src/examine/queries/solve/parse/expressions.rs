//! The expressions of filters and assignments.

use super::Parser;
use crate::common::error::Result;
use crate::examine::queries::solve::expression::{Expression, Function, Value};
use crate::examine::queries::term;

impl Parser<'_> {
    /// Reads operators that bind at least as tightly as those of `level`.
    pub(super) fn expression(&mut self, level: usize) -> Result<Expression> {
        let Some(operators) = Function::OPERATORS.get(level) else { return self.primary() };
        let mut left = self.expression(level + 1)?;
        while let Some(&(_, operator)) = operators.iter().find(|(sign, _)| self.tokens.take(sign)) {
            left = Expression::Call(operator, vec![left, self.expression(level + 1)?]);
        }
        Ok(left)
    }

    pub(super) fn primary(&mut self) -> Result<Expression> {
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
