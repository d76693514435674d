//! Reads SWRL rules. One whose body is a tree becomes a subclass axiom or a property chain, and any other an
//! [`OpaqueRule`].

use super::reader::Reader;
use super::{Concept, DataRange, Kind, Role, Sort};
use crate::common::error::Result;
use crate::common::iri::{local_name, rdfs};
use crate::read::Id;

macro_rules! swrl {
    ($name:literal) => {
        concat!("http://www.w3.org/2003/11/swrl#", $name)
    };
}

/// Longer rules are treated as those that are not trees are.
const MAX_ATOMS: usize = 64;

/// A rule that has no equivalent in OWL. Unless it is harmless, it has to be kept from firing.
#[derive(Clone, Debug)]
pub(crate) struct OpaqueRule {
    /// For messages, as in "it could lead to the SWRL rule ...".
    pub(crate) name: String,
    /// Those that stand for individuals.
    pub(crate) variables: Vec<Variable>,
    /// Some of its premises: those about a class or a property.
    pub(crate) body: Vec<Part>,
    /// Its conclusions, if all are about a class or a property.
    pub(crate) head: Option<Vec<Part>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Variable(usize);

/// A premise or a conclusion of an [`OpaqueRule`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Part {
    /// In a premise, the class is an atom.
    Member(Variable, Concept),
    /// Without a second variable, the value is a literal.
    Edge(Variable, Role, Option<Variable>),
}

impl OpaqueRule {
    /// A rule with unknown conclusions that needs an edge of each role.
    pub(super) fn on_edges(name: &str, roles: impl IntoIterator<Item = Role>) -> Self {
        let edges =
            roles.into_iter().enumerate().map(|(place, role)| Part::Edge(Variable(place), role, None));
        let body: Vec<Part> = edges.collect();
        Self { name: name.to_owned(), variables: (0..body.len()).map(Variable).collect(), body, head: None }
    }
}

impl Part {
    pub(crate) fn mentions(self, variable: Variable) -> bool {
        match self {
            Self::Member(member, _) => member == variable,
            Self::Edge(from, _, to) => from == variable || to == Some(variable),
        }
    }
}

/// An atom of a rule, about variables.
#[derive(Clone, Copy)]
enum RuleAtom {
    Member(Id, Concept),
    Edge(Id, Role, Id),
}

impl Reader<'_> {
    pub(super) fn read_rules(&mut self) -> Result<()> {
        let doc = self.doc;
        for (rule, body) in self.pairs(swrl!("body")) {
            let (body, head) = (
                doc.list(body)?,
                doc.object(rule, swrl!("head")).map_or(Ok(Vec::new()), |head| doc.list(head))?,
            );
            let all = [&body[..], &head].concat();
            if let (Some(body), Some(head)) = (self.statements(&body, &all)?, self.statements(&head, &[])?)
                && self.translate(&body, &head).is_some()
            {
                continue;
            }
            let rule = self.opaque(rule, &body, &head)?;
            self.axioms.opaque_rules.push(rule);
        }
        Ok(())
    }

    fn arguments(&self, atom: Id) -> [Option<Id>; 2] {
        [swrl!("argument1"), swrl!("argument2")].map(|argument| self.doc.object(atom, argument))
    }

    fn is_variable(&self, id: Id) -> bool {
        self.is_a(id, swrl!("Variable"))
    }

    fn property_of(&self, atom: Id) -> Option<Role> {
        self.role(self.doc.object(atom, swrl!("propertyPredicate"))?)
    }

    /// None if an atom has no equivalent in OWL. For a body, `rule` is all the atoms of the rule.
    fn statements(&mut self, atoms: &[Id], rule: &[Id]) -> Result<Option<Vec<RuleAtom>>> {
        let mut statements = Vec::new();
        for &atom in atoms.iter().take(MAX_ATOMS) {
            let [Some(first), second] = self.arguments(atom) else { break };
            let statement =
                match (self.doc.object(atom, swrl!("classPredicate")), self.property_of(atom).zip(second)) {
                    (Some(class), _) if self.is_variable(first) => {
                        Some(RuleAtom::Member(first, self.class(class)?))
                    }
                    (None, Some((role, second))) => self.property_statement(first, role, second, rule),
                    _ => None,
                };
            statements.extend(statement);
        }
        Ok((statements.len() == atoms.len()).then_some(statements))
    }

    /// A constant argument makes a `hasValue`, and a literal that nothing else looks at a `someValuesFrom`.
    fn property_statement(&mut self, from: Id, role: Role, to: Id, rule: &[Id]) -> Option<RuleAtom> {
        let uses =
            rule.iter().flat_map(|&atom| self.doc.about(atom)).filter(|&(_, value)| value == to).count();
        let has_built_in = rule.iter().any(|&atom| self.doc.object(atom, swrl!("builtin")).is_some());
        let (variable, role, value) =
            match (self.axioms.property(role.property()).kind, [from, to].map(|id| self.is_variable(id))) {
                (Kind::Object, [true, true]) => return Some(RuleAtom::Edge(from, role, to)),
                (Kind::Object, [true, false]) => (from, role, to),
                (Kind::Object, [false, true]) => (to, role.inverse(), from),
                (Kind::Data, [true, is_variable]) if !is_variable || (uses == 1 && !has_built_in) => {
                    let range = if is_variable { DataRange::ANY } else { self.only_value(to) };
                    return Some(RuleAtom::Member(
                        from,
                        self.axioms.concepts.data_at_least(1, role.property(), range),
                    ));
                }
                _ => return None,
            };
        let value = self.only(value);
        Some(RuleAtom::Member(variable, self.axioms.concepts.at_least(1, role, value)))
    }

    fn opaque(&mut self, rule: Id, body: &[Id], head: &[Id]) -> Result<OpaqueRule> {
        let label = self.doc.object(rule, rdfs!("label")).or(self.doc.iri(rule).map(|_| rule));
        let [premises, conclusions] = [body, head].map(|atoms| self.show_atoms(atoms));
        let label = label.map(|id| self.doc.show(id) + ", ").unwrap_or_default();
        let name = format!("the SWRL rule {label}{premises} -> {conclusions}");
        let mut opaque = OpaqueRule {
            name,
            variables: Vec::new(),
            body: Vec::new(),
            head: (!head.is_empty()).then(Vec::new),
        };
        for &atom in body {
            let mut part = self.part(atom)?;
            if let Some(Part::Member(_, class)) = &mut part
                && self.axioms.concepts.as_atom(*class).is_none()
            {
                let atom = self.new_atom(atom, Sort::Hidden);
                let expression = std::mem::replace(class, self.axioms.concepts.of(atom));
                self.axioms.subclasses.push((expression, *class));
            }
            opaque.body.extend(part);
            let [first, second] = self.arguments(atom);
            let is_about_literal = matches!(part, Some(Part::Edge(_, _, None)));
            let individuals = first.into_iter().chain(second.filter(|_| !is_about_literal));
            let is_data_range = self.doc.object(atom, swrl!("dataRange")).is_some();
            opaque.variables.extend(
                individuals
                    .filter(|&id| self.is_variable(id) && !is_data_range)
                    .map(|id| Variable(id.index())),
            );
        }
        for &atom in head {
            let part = self.part(atom)?;
            opaque.head = opaque.head.zip(part).map(|(parts, part)| [parts, vec![part]].concat());
        }
        Ok(opaque)
    }

    fn part(&mut self, atom: Id) -> Result<Option<Part>> {
        let [Some(first), second] = self.arguments(atom).map(|id| id.map(|id| Variable(id.index()))) else {
            return Ok(None);
        };
        if let Some(class) = self.doc.object(atom, swrl!("classPredicate")) {
            return Ok(Some(Part::Member(first, self.class(class)?)));
        }
        let is_data = |role: Role| self.axioms.property(role.property()).kind == Kind::Data;
        Ok(self.property_of(atom).map(|role| Part::Edge(first, role, second.filter(|_| !is_data(role)))))
    }

    /// In SWRL's human-readable syntax, with local names.
    fn show_atoms(&self, atoms: &[Id]) -> String {
        let doc = self.doc;
        let show = |id: Id| match doc.iri(id) {
            Some(iri) => format!("{}{}", if self.is_variable(id) { "?" } else { "" }, local_name(iri)),
            None => doc.show(id),
        };
        let atoms = atoms.iter().take(MAX_ATOMS).map(|&atom| {
            let names = [
                swrl!("classPredicate"),
                swrl!("propertyPredicate"),
                swrl!("builtin"),
                crate::common::iri::rdf!("type"),
            ];
            let listed =
                doc.object(atom, swrl!("arguments")).and_then(|list| doc.list(list).ok()).unwrap_or_default();
            let arguments: Vec<_> =
                self.arguments(atom).into_iter().flatten().chain(listed).map(show).collect();
            let name = names.iter().find_map(|name| doc.object(atom, name)).map(show).unwrap_or_default();
            format!("{name}({})", arguments.join(", "))
        });
        atoms.collect::<Vec<_>>().join(" ^ ")
    }

    fn translate(&mut self, body: &[RuleAtom], head: &[RuleAtom]) -> Option<()> {
        let (RuleAtom::Member(root, _) | RuleAtom::Edge(root, ..)) = *body.first()?;
        let mut rest = body.to_vec();
        let whole = self.roll_up(root, &mut rest, &mut vec![root])?;
        let is_bound = |variable| body.iter().any(|statement| statement.mentions(variable));
        let is_safe = |statement: &RuleAtom| match *statement {
            RuleAtom::Member(variable, _) => is_bound(variable),
            RuleAtom::Edge(from, _, to) => is_bound(from) && is_bound(to),
        };
        if !rest.is_empty() || !head.iter().all(is_safe) {
            return None;
        }
        if head.is_empty() {
            self.axioms.subclasses.push((whole, Concept::NOTHING));
        }
        for &statement in head {
            let (variable, class) = match statement {
                RuleAtom::Member(variable, class) => (variable, class),
                RuleAtom::Edge(from, role, to) if from == to => (from, self.axioms.concepts.has_self(role)),
                RuleAtom::Edge(from, role, to) => {
                    self.chain(body.to_vec(), from, role, to)?;
                    continue;
                }
            };
            let premise = self.roll_up(variable, &mut body.to_vec(), &mut vec![variable])?;
            self.axioms.subclasses.push((premise, class));
        }
        Some(())
    }

    /// Takes out of `body` all that hangs on `variable`, as a class. None if that has a cycle.
    fn roll_up(&mut self, variable: Id, body: &mut Vec<RuleAtom>, seen: &mut Vec<Id>) -> Option<Concept> {
        let mut parts = Vec::new();
        while let Some(place) = body.iter().position(|statement| statement.mentions(variable)) {
            match body.remove(place).from(variable) {
                RuleAtom::Member(_, class) => parts.push(class),
                RuleAtom::Edge(_, _, next) if seen.contains(&next) => return None,
                RuleAtom::Edge(_, role, next) => {
                    seen.push(next);
                    let filler = self.roll_up(next, body, seen)?;
                    parts.push(self.axioms.concepts.at_least(1, role, filler));
                }
            }
        }
        Some(self.axioms.concepts.and(parts))
    }

    /// Makes the path between two variables a chain. A condition on the way is a step that stays in place.
    fn chain(&mut self, mut body: Vec<RuleAtom>, from: Id, result: Role, to: Id) -> Option<()> {
        let path = take_path(&mut body, from, to)?;
        let mut steps = Vec::new();
        for (role, variable) in
            [(None, from)].into_iter().chain(path.into_iter().map(|(role, next)| (Some(role), next)))
        {
            steps.extend(role);
            let condition = self.roll_up(variable, &mut body, &mut vec![variable])?;
            if condition != Concept::THING {
                let stay = self.declare(None, "a step of a SWRL rule", Kind::Annotation).role();
                let stays = self.axioms.concepts.has_self(stay);
                self.axioms.subclasses.push((condition, stays));
                steps.push(stay);
            }
        }
        match steps[..] {
            [only] => self.axioms.subroles.push((only, result)),
            _ => self.axioms.chains.push((steps, result)),
        }
        Some(())
    }
}

impl RuleAtom {
    fn mentions(&self, variable: Id) -> bool {
        match *self {
            Self::Member(member, _) => member == variable,
            Self::Edge(from, _, to) => from == variable || to == variable,
        }
    }

    /// The same statement, read starting from `variable`.
    fn from(self, variable: Id) -> Self {
        match self {
            Self::Edge(from, role, to) if from != variable => Self::Edge(to, role.inverse(), from),
            other => other,
        }
    }
}

/// Takes the edges between two variables out of a body that is a tree.
fn take_path(body: &mut Vec<RuleAtom>, from: Id, to: Id) -> Option<Vec<(Role, Id)>> {
    if from == to {
        return Some(Vec::new());
    }
    (0..body.len()).find_map(|place| {
        let RuleAtom::Edge(start, role, next) = body[place].from(from) else { return None };
        let mut rest = [&body[..place], &body[place + 1..]].concat();
        let onward = take_path(&mut rest, Some(next).filter(|_| start == from)?, to)?;
        *body = rest;
        Some([vec![(role, next)], onward].concat())
    })
}
