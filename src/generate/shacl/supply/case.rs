//! Splits what is asked of a value into cases without disjunction.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Supply;
use crate::generate::shacl::logic::{Formula, FormulaId, Logic};
use crate::generate::shacl::model::{Comparison, Kinds, PathId, Role, TermId, Test};

/// The most cases of one formula, and the most dead ends on the way to them.
const CASES: usize = 96;
const TRIES: usize = 1024;

/// The most cases that take the same branches, so that those of one do not crowd out all others.
const CASES_PER_BRANCH: usize = 16;

/// One way of meeting a formula.
#[derive(Clone, Default)]
pub(super) struct Case {
    /// What it comes down to. Disjunctions that come with a class are not among them.
    pub atoms: Vec<FormulaId>,
    /// All that was chosen, and of that the branches of disjunctions, which should each be used.
    pub chosen: Vec<FormulaId>,
    pub branches: Vec<FormulaId>,
    /// How many choices were passed over where the earliest is best.
    pub detours: u32,
    open: Vec<FormulaId>,
    forks: Vec<FormulaId>,
    seen: FxHashSet<FormulaId>,
}

/// The terms on which a value without edges of its own meets a case.
#[derive(Default)]
pub(super) struct WithoutEdges {
    /// No other node may have the same value.
    pub is_key: bool,
    /// What must hold of the node that the role leads back to.
    pub demands: Vec<(Role, FormulaId)>,
}

impl Supply<'_> {
    /// Some cases of a formula, and whether they are all.
    pub(super) fn cases(&mut self, formula: FormulaId) -> (Vec<Case>, bool) {
        let (mut cases, mut stack) = (Vec::new(), vec![Case { open: vec![formula], ..Case::default() }]);
        let mut are_all = true;
        for _ in 0..TRIES {
            let Some(mut case) = stack.pop() else { return (cases, are_all) };
            if !self.saturate(&mut case, false) {
                continue;
            }
            if cases.iter().filter(|other: &&Case| other.branches == case.branches).count()
                == CASES_PER_BRANCH
            {
                are_all = false;
                continue;
            }
            case.forks.sort_by_key(|&fork| matches!(self.logic[fork], Formula::Or(_)));
            let Some(fork) = case.forks.pop() else {
                cases.push(case);
                if cases.len() == CASES {
                    break;
                }
                continue;
            };
            let (Formula::Or(branches) | Formula::First(branches)) = &self.logic[fork] else { continue };
            if branches
                .iter()
                .any(|&branch| case.seen.contains(&branch) || self.is_implied(branch, &case.atoms))
            {
                stack.push(case);
                continue;
            }
            for (index, &branch) in branches.iter().enumerate().take(TRIES).rev() {
                let mut taken = case.clone();
                match self.logic[fork] {
                    Formula::First(_) => taken.detours += index as u32,
                    _ => taken.branches.push(branch),
                }
                taken.chosen.push(branch);
                taken.open.push(branch);
                stack.push(taken);
            }
        }
        (cases, are_all && stack.is_empty())
    }

    /// Whether a term with one of these datatypes or kinds passes a test anyway.
    fn is_implied(&self, test: FormulaId, atoms: &[FormulaId]) -> bool {
        atoms.iter().any(|&atom| match (&self.logic[atom], &self.logic[test]) {
            (Formula::Test(Test::Datatype(own), true), Formula::Test(Test::Datatype(other), false)) => {
                own != other
            }
            (Formula::Test(Test::Datatype(_), true), Formula::Test(Test::Kind(kinds), _)) => {
                kinds.has(Kinds::LITERAL)
            }
            (Formula::Test(Test::Kind(own), _), Formula::Test(Test::Kind(kinds), _)) => {
                own.and(*kinds) == *own
            }
            (Formula::Test(Test::Kind(own), _), Formula::Test(Test::Datatype(_), false)) => {
                !own.has(Kinds::LITERAL)
            }
            _ => false,
        })
    }

    /// What a formula comes down to without a choice being made.
    pub fn certain_atoms(&mut self, formula: FormulaId) -> Rc<[FormulaId]> {
        if let Some(known) = self.certain_atoms_cache.get(&formula) {
            return known.clone();
        }
        let mut case = Case { open: vec![formula], ..Case::default() };
        self.saturate(&mut case, true);
        self.certain_atoms_cache.entry(formula).or_insert(case.atoms.into()).clone()
    }

    /// Unfolds all that is open. False if the case is plainly impossible.
    fn saturate(&mut self, case: &mut Case, through_classes: bool) -> bool {
        while let Some(id) = case.open.pop() {
            self.effort += 1;
            if !case.seen.insert(id) {
                continue;
            }
            match &self.logic[id] {
                _ if id == FormulaId::FALSE => return false,
                Formula::And(parts) => case.open.extend(parts),
                Formula::Or(_) | Formula::First(_) => case.forks.push(id),
                Formula::Class(_) if through_classes => {
                    case.atoms.push(id);
                    case.open.extend(self.logic.unfold(id));
                }
                Formula::Class(_) => case.atoms.extend(self.certain_atoms(id).iter()),
                _ => match self.logic.unfold(id) {
                    Some(unfolded) => case.open.push(unfolded),
                    None => case.atoms.push(id),
                },
            }
        }
        through_classes || self.is_conceivable(&case.atoms)
    }

    /// Prunes the clashes that are common among branches: two datatypes, or a test and its opposite.
    fn is_conceivable(&mut self, atoms: &[FormulaId]) -> bool {
        let tests = self.tests(atoms);
        let mut datatypes = Vec::new();
        for &id in self.logic.conjuncts(&tests) {
            if let Formula::Test(test, true) = &self.logic[id] {
                if self.logic.find(&Formula::Test(test.clone(), false)).is_some_and(|no| atoms.contains(&no))
                {
                    return false;
                }
                datatypes.extend(matches!(test, Test::Datatype(_)).then_some(id));
            }
        }
        datatypes.len() < 2
    }

    /// The conjunction of those formulas that are tests on a term.
    pub fn tests(&mut self, formulas: &[FormulaId]) -> FormulaId {
        let is_test = |&id: &FormulaId| matches!(self.logic[id], Formula::Test(..) | Formula::Language(_));
        let tests: Vec<_> = formulas.iter().copied().filter(is_test).collect();
        self.logic.and(tests)
    }

    /// The shortest list that the atoms confine a value to.
    pub(super) fn listed(&self, atoms: &[FormulaId]) -> Option<Vec<TermId>> {
        let lists = atoms.iter().filter_map(|&id| match &self.logic[id] {
            Formula::Test(Test::In(terms), true) => Some(terms),
            _ => None,
        });
        lists.min_by_key(|terms| terms.len()).cloned()
    }

    /// The constants to which a formula confines a node, if it does.
    pub fn enumeration(&mut self, formula: FormulaId) -> Option<Vec<TermId>> {
        let certain_atoms = self.certain_atoms(formula);
        self.listed(&certain_atoms)
    }

    /// Whether a formula gives a node edges, or at least hopes to.
    pub fn describes_entity(&mut self, formula: FormulaId) -> bool {
        self.cases(formula).0.iter().any(|case| self.wants_edges(&case.atoms))
    }

    /// Whether only a node with edges, and none from a list, can meet a formula.
    pub fn needs_edges(&mut self, formula: FormulaId) -> bool {
        let certain_atoms = self.certain_atoms(formula);
        self.listed(&certain_atoms).is_none()
            && certain_atoms
                .iter()
                .any(|&id| matches!(self.logic[id], Formula::AtLeast(..) | Formula::Class(_)))
    }

    pub(super) fn wants_edges(&self, atoms: &[FormulaId]) -> bool {
        atoms.iter().any(|&id| {
            matches!(
                self.logic[id],
                Formula::AtLeast(..) | Formula::Class(_) | Formula::Optional { .. } | Formula::Prefer(..)
            )
        })
    }

    /// How a value that has no edges but those that `backs` lead back along can meet the atoms, tests aside.
    pub(super) fn without_edges(&mut self, atoms: &[FormulaId], backs: &[Role]) -> Option<WithoutEdges> {
        let mut without_edges = WithoutEdges::default();
        let is_only_way_back = |role: Role| backs.iter().filter(|&&back| back == role).count() == 1;
        for &id in atoms {
            let looks_back = match self.logic[id].clone() {
                Formula::Class(_) => return None,
                Formula::Every(role, value) if role.inverse => {
                    without_edges.demands.push((role, value));
                    role
                }
                Formula::Sealed(role) if role.inverse => role,
                Formula::AtLeast(count, path, value) => {
                    let role =
                        self.logic.paths.role(path).filter(|&role| count == 1 && is_only_way_back(role))?;
                    without_edges.demands.push((role, value));
                    continue;
                }
                Formula::AtMost(_, path, _) | Formula::UniqueLang(path) if self.starts_back(path) => {
                    self.logic.paths.role(path)?
                }
                Formula::Pair(comparison, left, right) => {
                    let stays = [left, right].map(|path| self.logic.paths.may_stay(path));
                    let holds = if comparison == Comparison::Equals {
                        stays[0] == stays[1]
                    } else {
                        stays != [true; 2]
                    };
                    if !holds || self.starts_back(left) || self.starts_back(right) {
                        return None;
                    }
                    continue;
                }
                _ => continue,
            };
            // Another predicate may have the same value anywhere in the graph.
            if !is_only_way_back(looks_back) {
                return None;
            }
            without_edges.is_key = true;
        }
        backs.iter().all(|back| back.inverse).then_some(without_edges)
    }

    fn starts_back(&mut self, path: PathId) -> bool {
        self.logic.paths.steps(path).iter().any(|(role, _)| role.inverse)
    }

    /// False if an entity of another template, in these classes and no others, plainly cannot meet a formula.
    pub fn may_be_member(&mut self, formula: FormulaId, classes: &[TermId]) -> bool {
        let (cases, are_all) = self.cases(formula);
        let own = Vec::from_iter(classes.iter().map(|&class| self.logic.formula(Formula::Class(class))));
        let own = self.logic.and(own);
        let own = self.certain_atoms(own);
        let fits = |logic: &Logic, atom: FormulaId| match logic[atom] {
            Formula::Class(class) => classes.contains(&class),
            Formula::Prefer(_, preferred) => {
                own.contains(&atom)
                    || !matches!(logic[preferred], Formula::Class(it) if !classes.contains(&it))
            }
            Formula::Local => false,
            Formula::Every(Role::TYPE, value) => match &logic[value] {
                Formula::Test(Test::In(barred), false) => !barred.iter().any(|class| classes.contains(class)),
                _ => true,
            },
            _ => true,
        };
        let is_local = self.certain_atoms(formula).iter().any(|&atom| self.logic[atom] == Formula::Local);
        (!are_all && !is_local)
            || cases.iter().any(|case| {
                let tests = self.tests(&case.atoms);
                self.kinds(tests).0.has(Kinds::IRI) && case.atoms.iter().all(|&atom| fits(&self.logic, atom))
            })
    }

    /// Whether a literal meets a formula in any graph.
    pub fn literal_meets(&mut self, literal: TermId, formula: FormulaId) -> bool {
        self.cases(formula).0.iter().any(|case| {
            let tests = self.tests(&case.atoms);
            self.without_edges(&case.atoms, &[]).is_some() && !self.screen(tests, vec![literal]).is_empty()
        })
    }
}
