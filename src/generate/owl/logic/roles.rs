//! The property hierarchy, closed under inverses, with the characteristics that each role inherits.

use crate::common::error::{Error, Result};
use crate::generate::owl::axioms::{Axioms, Role};

/// The most pairs of a role and one above it, which bounds memory for very deep hierarchies.
const MAX_ROLE_PAIRS: usize = 20_000_000;

#[derive(Clone, Debug)]
pub(crate) struct Chain {
    pub(crate) steps: Vec<Role>,
    pub(crate) result: Role,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct RoleFacts {
    /// The roles that this one implies, itself included, in order.
    pub(crate) supers: Vec<Role>,
    pub(crate) subs: Vec<Role>,
    pub(crate) reflexive: bool,
    pub(crate) irreflexive: bool,
    /// Whether it is a top property, or above one.
    pub(crate) universal: bool,
    /// The roles that must not join a pair that this one joins.
    pub(crate) excluded: Vec<Role>,
    /// The chains whose result implies this role. A role with none is *simple*.
    pub(crate) sources: Vec<usize>,
    /// The chains, and the places in them, that an edge of this role can fill.
    pub(crate) uses: Vec<(usize, usize)>,
    /// Whether its chains recurse in a way that OWL 2 DL forbids, so no automaton follows them.
    pub(crate) irregular: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Roles {
    facts: Vec<RoleFacts>,
    /// Each chain of the ontology, followed by its mirror image.
    pub(crate) chains: Vec<Chain>,
}

impl std::ops::Index<Role> for Roles {
    type Output = RoleFacts;

    #[inline]
    fn index(&self, role: Role) -> &RoleFacts {
        &self.facts[role.index()]
    }
}

fn both_ways(role: Role) -> [Role; 2] {
    [role, role.inverse()]
}

impl Roles {
    pub(super) fn new(axioms: &Axioms) -> Result<Self> {
        let chains = axioms.chains.iter().flat_map(|(steps, result)| {
            let mirrored = steps.iter().rev().map(|step| step.inverse()).collect();
            [
                Chain { steps: steps.clone(), result: *result },
                Chain { steps: mirrored, result: result.inverse() },
            ]
        });
        let mut roles =
            Self { facts: vec![RoleFacts::default(); axioms.properties.len() * 2], chains: chains.collect() };
        roles.close_hierarchy(&axioms.subroles)?;
        roles.inherit(axioms);
        roles.mark_reflexive(&axioms.reflexive);
        roles.mark_irregular();
        roles.refuse_contradictions(axioms)?;
        Ok(roles)
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = Role> + use<> {
        (0..self.facts.len() as u32).map(Role)
    }

    #[inline]
    pub(crate) fn implies(&self, role: Role, other: Role) -> bool {
        role == other || self[role].supers.binary_search(&other).is_ok()
    }

    pub(crate) fn equivalent(&self, role: Role, other: Role) -> bool {
        self.implies(role, other) && self.implies(other, role)
    }

    /// For each role, whether its edges can help to infer one of `results`.
    pub(crate) fn feeders(&self, results: impl IntoIterator<Item = Role>) -> Vec<bool> {
        let mut feeds = vec![false; self.facts.len()];
        let mut pending: Vec<Role> = results.into_iter().flat_map(both_ways).collect();
        while let Some(role) = pending.pop() {
            if !std::mem::replace(&mut feeds[role.index()], true) {
                let steps = self[role].sources.iter().flat_map(|&chain| &self.chains[chain].steps);
                let below = self[role].subs.iter().chain(steps).flat_map(|&role| both_ways(role));
                pending.extend(below.filter(|role| !feeds[role.index()]));
            }
        }
        feeds
    }

    fn close_hierarchy(&mut self, subroles: &[(Role, Role)]) -> Result<()> {
        let mut parents = vec![Vec::new(); self.facts.len()];
        for &(sub, parent) in subroles {
            parents[sub.index()].push(parent);
            parents[sub.inverse().index()].push(parent.inverse());
        }
        let (mut visitor, mut pairs) = (vec![None; self.facts.len()], 0);
        for role in self.all() {
            let mut pending = vec![role];
            while let Some(above) = pending.pop() {
                if visitor[above.index()].replace(role) != Some(role) {
                    pending.extend(&parents[above.index()]);
                    self.facts[role.index()].supers.push(above);
                    self.facts[above.index()].subs.push(role);
                }
            }
            self.facts[role.index()].supers.sort_unstable();
            pairs += self[role].supers.len();
            if pairs > MAX_ROLE_PAIRS {
                let limit = MAX_ROLE_PAIRS / 2;
                return Err(Error::limit(format!(
                    "the property hierarchy is past the limit of {limit} inherited links"
                )));
            }
        }
        Ok(())
    }

    fn below(&mut self, role: Role, mut change: impl FnMut(&mut RoleFacts)) {
        for sub in self[role].subs.clone() {
            change(&mut self.facts[sub.index()]);
        }
    }

    fn inherit(&mut self, axioms: &Axioms) {
        for top in axioms.universal.iter().copied().flat_map(both_ways) {
            self[top].supers.clone().into_iter().for_each(|above| self.facts[above.index()].universal = true);
        }
        for role in axioms.irreflexive.iter().copied().flat_map(both_ways) {
            self.below(role, |facts| facts.irreflexive = true);
        }
        for &(a, b) in &axioms.disjoint_roles {
            for (role, other) in [(a, b), (b, a), (a.inverse(), b.inverse()), (b.inverse(), a.inverse())] {
                self.below(role, |facts| facts.excluded.push(other));
            }
        }
        for (number, chain) in self.chains.clone().into_iter().enumerate() {
            for above in self[chain.result].supers.clone() {
                self.facts[above.index()].sources.push(number);
            }
            // A mirror image infers the same edges, so only the original is followed.
            for (place, step) in chain.steps.into_iter().enumerate().filter(|_| number % 2 == 0) {
                self.below(step, |facts| facts.uses.push((number, place)));
            }
        }
    }

    fn mark_reflexive(&mut self, declared: &[Role]) {
        let mut pending = declared.to_vec();
        while !pending.is_empty() {
            for role in pending.drain(..).flat_map(both_ways) {
                for above in self[role].supers.clone() {
                    self.facts[above.index()].reflexive = true;
                }
            }
            let follows = |chain: &&Chain| {
                !self[chain.result].reflexive && chain.steps.iter().all(|&s| self[s].reflexive)
            };
            pending.extend(self.chains.iter().filter(follows).map(|chain| chain.result));
        }
    }

    /// The steps of a chain into `role`, without those by which OWL 2 DL lets it recurse.
    fn lower_steps<'a>(&self, role: Role, chain: &'a Chain) -> &'a [Role] {
        let same = |step: &Role| self.equivalent(*step, role);
        match &chain.steps[..] {
            _ if !same(&chain.result) => std::slice::from_ref(&chain.result),
            [first, second] if same(first) && same(second) => &[],
            [first, rest @ ..] if same(first) => rest,
            [rest @ .., last] if same(last) => rest,
            steps => steps,
        }
    }

    fn mark_irregular(&mut self) {
        let mut dependents = vec![Vec::new(); self.facts.len()];
        let mut waiting = vec![0usize; self.facts.len()];
        for role in self.all() {
            for step in
                self[role].sources.iter().flat_map(|&chain| self.lower_steps(role, &self.chains[chain]))
            {
                dependents[step.index()].push(role);
                waiting[role.index()] += 1;
            }
        }
        let mut ready: Vec<Role> = self.all().filter(|role| waiting[role.index()] == 0).collect();
        while let Some(role) = ready.pop() {
            for &dependent in &dependents[role.index()] {
                waiting[dependent.index()] -= 1;
                ready.extend((waiting[dependent.index()] == 0).then_some(dependent));
            }
        }
        self.facts.iter_mut().zip(waiting).for_each(|(facts, waiting)| facts.irregular = waiting > 0);
    }

    fn refuse_contradictions(&self, axioms: &Axioms) -> Result<()> {
        let refuse = |role: Role, what: &str| {
            Err(Error::unsatisfiable(format!(
                "the property <{}> is {what}",
                axioms.property(role.property()).iri
            )))
        };
        for &(role, other) in &axioms.disjoint_roles {
            if other == role.inverse() && self.implies(role, other) {
                return refuse(role, "both symmetric and asymmetric");
            }
            if self[role].reflexive && self[other].reflexive {
                let clash =
                    if other == role.inverse() { "asymmetric" } else { "disjoint from a reflexive property" };
                return refuse(role, &format!("both reflexive and {clash}"));
            }
        }
        match axioms.irreflexive.iter().find(|&&role| self[role].reflexive) {
            Some(&role) => refuse(role, "both reflexive and irreflexive"),
            None => Ok(()),
        }
    }
}
