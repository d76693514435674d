//! What can be asked of a node, and constructors that simplify as they go.

use std::ops::Index;

use super::Logic;
use crate::common::sorted;
use crate::generate::shacl::model::{Comparison, Kinds, PathId, Role, ShapeId, TermId, Test};

shards::id! {
    /// A [`Formula`] of a [`Logic`].
    pub(in crate::generate::shacl) FormulaId
}

impl FormulaId {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::generate::shacl) enum Formula {
    And(Vec<FormulaId>),
    /// Any branch. Different templates take different ones.
    Or(Vec<FormulaId>),
    /// Any branch, and the earliest that works.
    First(Vec<FormulaId>),

    // These unfold to other formulas.
    Shape(ShapeId, Polarity),
    /// The node is a focus node of the shape.
    Targeted(ShapeId),
    /// The graph shows the node to be in this class: by its `rdf:type`, or if need be by that of a subclass.
    Class(TermId),
    /// The node is a target of what targets this class and its superclasses.
    Instance(TermId),
    /// Every value of a path of several steps meets a formula.
    Along(PathId, FormulaId),
    /// At least so many values of a path meet a formula, within so many steps.
    Reach(u32, PathId, FormulaId, u32),
    /// At most so many values of a path fail to meet a formula.
    Limit(u32, PathId, FormulaId),
    /// Every walk along the path stays among the nodes of one template.
    Inside(PathId),

    // The solver acts on these.
    /// The term passes the test, or else fails it.
    Test(Test, bool),
    /// The term has exactly this language tag.
    Language(String),
    /// Every value of the role meets a formula.
    Every(Role, FormulaId),
    /// As `Reach`, by edges of the template.
    AtLeast(u32, PathId, FormulaId),
    /// As `Limit`, by edges of the template.
    AtMost(u32, PathId, FormulaId),
    Pair(Comparison, PathId, PathId),
    UniqueLang(PathId),
    Closed(Vec<TermId>),
    /// No other template links to the node, as seen along this role.
    Sealed(Role),
    /// The node belongs to the template, or else has no edges of its own.
    Local,
    /// No two values of the leaf have one language.
    OnePerLanguage,
    /// Any number of other nodes may be values of the role. All that is known is that they meet the formula.
    AcceptsLinks(Role, FormulaId),

    // These are true of any node, and steer the solver.
    /// Worth having, unless the template is then impossible.
    Prefer(Preference, FormulaId),
    /// The role may have a value that meets a formula. If `deep`, validating that value may recurse far.
    Optional {
        role: Role,
        value: FormulaId,
        deep: bool,
    },
    /// A path passes through the node. If nothing else gives it edges, it should meet this, so that the path goes on.
    Onward(FormulaId),
    /// Deep optional values are not granted here, so that a validator's recursion ends at this node.
    Shallow,
    /// The node is a member of this population of a recipe.
    Population(usize),
}

/// Whether a node is to conform to a shape, and how far the proof may go round a cycle of shapes.
///
/// Conformance may rest on itself, as when two friends are valid because each other is. A failure to conform
/// may not, so beneath a negation a cycle is followed only while there is fuel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::generate::shacl) struct Polarity {
    pub conforms: bool,
    pub fuel: Option<u8>,
}

impl Polarity {
    pub const CONFORMS: Self = Self { conforms: true, fuel: None };
}

/// What a template has beyond what validity needs. The greater is given up first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::generate::shacl) enum Preference {
    None,
    /// The superclasses of its types.
    Supertypes,
    /// The target class of each shape that it is asked to conform to.
    TargetTypes,
}

impl Index<FormulaId> for Logic<'_> {
    type Output = Formula;

    fn index(&self, id: FormulaId) -> &Formula {
        &self.formulas[id]
    }
}

impl Logic<'_> {
    pub fn formula(&mut self, formula: Formula) -> FormulaId {
        self.formulas.intern(formula)
    }

    /// The number of a formula, if it has ever come up.
    pub fn find(&self, formula: &Formula) -> Option<FormulaId> {
        self.formulas.find(formula)
    }

    /// The parts of a conjunction, or else the formula itself.
    pub fn conjuncts<'s>(&'s self, id: &'s FormulaId) -> &'s [FormulaId] {
        match &self[*id] {
            Formula::And(parts) => parts,
            _ => std::slice::from_ref(id),
        }
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = FormulaId>) -> FormulaId {
        let parts = sorted(parts.into_iter().flat_map(|part| self.conjuncts(&part).to_vec()));
        match parts[..] {
            _ if parts.contains(&FormulaId::FALSE) => FormulaId::FALSE,
            [only] => only,
            _ => self.formula(Formula::And(parts)),
        }
    }

    pub fn or(&mut self, branches: impl IntoIterator<Item = FormulaId>) -> FormulaId {
        let (mut kept, mut listed) = (Vec::new(), Vec::new());
        for branch in branches {
            match &self[branch] {
                Formula::Or(inner) => kept.extend(inner),
                Formula::Test(Test::In(terms), true) => listed.extend(terms),
                _ => kept.push(branch),
            }
        }
        kept.push(self.test(Test::In(sorted(listed)), true));
        self.choice(sorted(kept), Formula::Or)
    }

    pub fn first(&mut self, branches: impl IntoIterator<Item = FormulaId>) -> FormulaId {
        self.choice(branches.into_iter().collect(), Formula::First)
    }

    fn choice(&mut self, mut branches: Vec<FormulaId>, make: fn(Vec<FormulaId>) -> Formula) -> FormulaId {
        branches.retain(|&branch| branch != FormulaId::FALSE);
        match branches[..] {
            _ if branches.contains(&FormulaId::TRUE) => FormulaId::TRUE,
            [] => FormulaId::FALSE,
            [only] => only,
            _ => self.formula(make(branches)),
        }
    }

    pub fn test(&mut self, test: Test, passes: bool) -> FormulaId {
        match test {
            Test::In(terms) if terms.is_empty() => Self::truth(!passes),
            Test::Kind(kinds) if !passes => self.kind(kinds.others()),
            Test::Pattern { pattern, flags } => self.match_or_miss(&pattern, &flags, passes),
            // Validators disagree on values that cannot be compared, except on text and on resources.
            Test::Bound(bound, limit) if !passes => {
                let beyond = self.test(Test::Bound(bound.opposite(), limit), true);
                let resource = self.kind(Kinds::RESOURCE);
                let text = self.text_unlike(limit);
                self.first([beyond, text, resource])
            }
            test => self.formula(Formula::Test(test, passes)),
        }
    }

    /// Being a string, if `limit` is a number or a moment.
    fn text_unlike(&mut self, limit: TermId) -> FormulaId {
        let string = oxrdf::Literal::new_simple_literal("");
        let is_unlike = |limit: &oxrdf::Literal| {
            let name = limit.datatype().as_str().strip_prefix(crate::common::iri::xsd!(""));
            name.is_some_and(|name| {
                ["integer", "decimal", "double", "date", "dateTime", "time"].contains(&name)
            })
        };
        if !self.terms.literal(limit).is_some_and(is_unlike) {
            return FormulaId::FALSE;
        }
        let datatype = self.terms.number(string.datatype().into_owned().into());
        self.test(Test::Datatype(datatype), true)
    }

    pub fn truth(value: bool) -> FormulaId {
        if value { FormulaId::TRUE } else { FormulaId::FALSE }
    }

    pub fn kind(&mut self, kinds: Kinds) -> FormulaId {
        self.test(Test::Kind(kinds), true)
    }

    /// Being this very term.
    pub fn is(&mut self, term: TermId) -> FormulaId {
        if self.is_blank(term) { FormulaId::FALSE } else { self.test(Test::In(vec![term]), true) }
    }

    /// The term that a formula says that a node is.
    pub fn named(&self, id: FormulaId) -> Option<TermId> {
        match &self[id] {
            Formula::Test(Test::In(terms), true) if terms.len() == 1 => Some(terms[0]),
            _ => None,
        }
    }

    /// Every value of `path` meets `value`.
    pub fn every(&mut self, path: PathId, value: FormulaId) -> FormulaId {
        match self.paths.role(path) {
            _ if path == PathId::HERE || value == FormulaId::TRUE => value,
            Some(role) => self.formula(Formula::Every(role, value)),
            None => self.formula(Formula::Along(path, value)),
        }
    }

    /// At least `count` values of `path` meet `value`.
    pub fn at_least(&mut self, count: u32, path: PathId, value: FormulaId) -> FormulaId {
        /// How many steps a repeated path may take beyond its first round.
        const DETOUR: u32 = 2;
        self.reach(count, path, value, self.paths.length(path).min(128) + DETOUR)
    }

    pub(super) fn reach(&mut self, count: u32, path: PathId, value: FormulaId, steps: u32) -> FormulaId {
        match (count, path) {
            (0, _) => FormulaId::TRUE,
            (1, PathId::HERE) => value,
            (_, PathId::HERE) => FormulaId::FALSE,
            _ if value == FormulaId::FALSE => value,
            _ if self.paths.role(path).is_some() => self.formula(Formula::AtLeast(count, path, value)),
            _ => self.formula(Formula::Reach(count, path, value, steps)),
        }
    }

    /// At most `count` values of `path` fail to meet `exempt`.
    pub fn at_most(&mut self, count: u32, path: PathId, exempt: FormulaId) -> FormulaId {
        match count {
            0 => self.every(path, exempt),
            _ if path == PathId::HERE || exempt == FormulaId::TRUE => FormulaId::TRUE,
            _ if self.paths.role(path).is_some() => self.formula(Formula::AtMost(count, path, exempt)),
            _ => self.formula(Formula::Limit(count, path, exempt)),
        }
    }

    pub(super) fn inside(&mut self, path: PathId) -> FormulaId {
        if path == PathId::HERE { FormulaId::TRUE } else { self.formula(Formula::Inside(path)) }
    }

    pub(super) fn pair(&mut self, comparison: Comparison, left: PathId, right: PathId) -> FormulaId {
        let parts =
            [self.formula(Formula::Pair(comparison, left, right)), self.inside(left), self.inside(right)];
        self.and(parts)
    }
}
