//! Fits a relation to what the recipe has settled and to what is usual for it.

use rustc_hash::FxHashSet;

use super::cell_graph::RuledRoles;
use super::literals::key_above;
use super::membership::Membership;
use super::relation::{Free, Narrowing, Relation, RelationId, Setting};
use crate::generate::owl::axioms::{Property, Role};
use crate::generate::owl::logic::Logic;
use crate::generate::owl::tableau::Tableau;
use crate::generate::recipe::Objects;

impl Setting<'_> {
    /// Whether the recipe leaves no room to guess a property.
    pub(super) fn leaves_out(&self, logic: &Logic, property: Property) -> bool {
        let (recipe, role) = (&self.brief.recipe, property.role());
        let iri = &logic.axioms.property(property).iri;
        let takes_all = self.outline.bindings.iter().any(|binding| {
            let Some(ruled) = self.brief.terms.property(&binding.rule.property.key) else { return false };
            let is_same =
                [role, role.inverse()].into_iter().any(|role| logic.roles.equivalent(role, ruled.role()));
            match &binding.objects {
                Objects::Entities { wish, .. } => {
                    is_same && (wish.is_tree || wish.incoming != Default::default())
                }
                Objects::Iris(wish) => is_same && wish.is_unique,
                Objects::Literals(wish) => {
                    is_same && wish.is_unique
                        || key_above(logic, ruled).is_some_and(|key| key_above(logic, property) == Some(key))
                }
            }
        });
        takes_all || recipe.omits_others && !recipe.habits.iter().any(|habit| habit.name.key == *iri)
    }

    /// Takes from both ends those that a rule serves, and those for which the relation is unusual. Returns whether
    /// any are left.
    pub(super) fn narrow(
        &self,
        relation: &mut Relation,
        tableau: &Tableau,
        membership: &mut Membership,
    ) -> bool {
        let (logic, habit) = (&tableau.logic, self.habits.property(relation.property));
        for end in 0..if relation.is_data { 1 } else { 2 } {
            let (role, mut members) = (relation.role_at(end), relation.end(end).clone());
            let same = logic.roles[role]
                .supers
                .iter()
                .filter(|it| !it.is_inverse() && logic.roles.implies(**it, role));
            let ruled =
                same.filter_map(|it| self.outline.settled.get(&logic.axioms.property(it.property()).iri));
            let mut narrowing =
                Narrowing { ruled: ruled.flatten().copied().collect(), ..Narrowing::default() };
            narrowing.ruled.sort_unstable();
            let has_entities =
                |members: &[usize]| members.iter().any(|&profile| self.profiles[profile].size > 0);
            if let Some(usual) = &habit.ends[end] {
                let classes = usual
                    .classes
                    .iter()
                    .map(|&class| membership.of_all(tableau, &[logic.concepts.of(class)]));
                let mut kept = Vec::from_iter(classes.flat_map(|members| members.to_vec()));
                kept.retain(|profile| members.binary_search(profile).is_ok());
                kept.sort_unstable();
                kept.dedup();
                if has_entities(&kept) {
                    (members, narrowing.is_guessed, narrowing.is_arbitrary) =
                        (kept.into(), true, usual.is_arbitrary);
                }
            }
            if !narrowing.ruled.is_empty() {
                members =
                    members.iter().copied().filter(|it| narrowing.ruled.binary_search(it).is_err()).collect();
                if !has_entities(&members) {
                    return false;
                }
            }
            *if end == 0 { &mut relation.subjects } else { &mut relation.objects } = members;
            relation.narrowing[end] = narrowing;
        }
        true
    }

    /// Gives a relation the single values, the hierarchy and the partner that are usual for it.
    pub(super) fn add_habits(&self, relation: &mut Relation, logic: &Logic, earlier: &[Relation]) {
        let (options, roles) = (self.brief.options, &logic.roles);
        let (iri, habit) =
            (&logic.axioms.property(relation.property).iri, self.habits.property(relation.property));
        // A share that the user sets may need any number of values.
        let is_set = options.relation_weights.contains_key(iri)
            || !relation.is_data && options.relation_uniformity.is_some();
        if is_set {
            return;
        }
        for end in 0..if relation.is_data { 1 } else { 2 } {
            let role = relation.role_at(end);
            let same = || roles[role].supers.iter().copied().filter(|&other| roles.implies(other, role));
            let is_single = |other: Role| {
                let habit = self.habits.property(other.property());
                if other.is_inverse() {
                    habit.is_tree && !habit.is_single || habit.is_office
                } else {
                    habit.is_single
                }
            };
            let first = same().next().unwrap_or(role);
            relation.single[end] = same().any(is_single).then_some(first);
            if same().any(|other| is_single(other) && self.habits.property(other.property()).is_tree) {
                relation.tree = relation.tree.or(Some((first, end)));
            }
        }
        relation.leans_single = habit.leans_single && relation.single[0].is_none();
        relation.is_plural = habit.weight.is_some() && !habit.leans_single;
        let can_cycle =
            relation.subjects.iter().any(|profile| relation.objects.binary_search(profile).is_ok());
        let needs_cells = relation.single[1].is_some() || relation.tree.is_some() && can_cycle;
        let is_single = relation.single[0].is_some();
        relation.free = relation
            .free
            .filter(|_| !needs_cells)
            .map(|free| Free { is_functional: free.is_functional || is_single });
        let key = |relation: &Relation| self.habits.property(relation.property).partner_key.as_ref();
        let is_partner =
            |other: &Relation| key(other) == key(relation) && other.subjects == relation.subjects;
        relation.partner = key(relation).and_then(|_| earlier.iter().position(is_partner)).map(RelationId);
    }

    /// Whether a rule links a profile's entities, or the user wants no more links than the recipe has.
    pub(super) fn is_linked(&self, profile: usize) -> bool {
        let mut links = self.outline.bindings.iter().filter(|binding| !binding.targets().is_empty());
        self.brief.recipe.omits_others
            || links.any(|it| it.subjects.contains(&profile) || it.targets().contains(&profile))
    }

    /// The roles that rules write from one profile to another, where `--implied` could write them again.
    pub(super) fn ruled_roles(&self) -> RuledRoles {
        let (terms, mut ruled) = (&self.brief.terms, FxHashSet::default());
        for binding in
            self.outline.bindings.iter().filter(|_| terms.implied.inverses || terms.implied.superproperties)
        {
            for role in
                terms.property(&binding.rule.property.key).into_iter().flat_map(|it| terms.written(it))
            {
                let mut targets = Vec::from_iter(binding.targets().iter().copied().map(Some));
                targets.extend(matches!(binding.objects, Objects::Iris(_)).then_some(None));
                for from in binding.subjects.iter().copied().map(Some) {
                    ruled.extend(
                        targets.iter().flat_map(|&to| [(from, role, to), (to, role.inverse(), from)]),
                    );
                }
            }
        }
        ruled
    }
}
