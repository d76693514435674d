//! The properties that can be written, and whether each needs the cell graph.

use super::brief::Brief;
use super::membership::{Members, Membership};
use super::profile::Profile;
use super::random::name_key;
use crate::OwlOptions;
use crate::generate::apportion::power_law;
use crate::generate::owl::axioms::{Concept, DataRange, Form, Kind, Property, Role};
use crate::generate::owl::habits::{DEPRECATED, Habits};
use crate::generate::owl::logic::Logic;
use crate::generate::owl::tableau::Tableau;
use crate::generate::recipe::Outline;

/// Half way between a power law and equal shares.
const DEFAULT_UNIFORMITY: f64 = 0.5;
/// The exponent of the relations' power law at a uniformity of 0. Chosen by hand, a little steeper than
/// Zipf's law.
const STEEPEST: f64 = 1.2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct RelationId(pub(super) usize);

pub(super) struct Relation {
    pub(super) property: Property,
    pub(super) is_data: bool,
    pub(super) weight: f64,
    /// Whether the user set its share, so that it is not held to a natural density.
    pub(super) is_pinned: bool,
    pub(super) subjects: Members,
    pub(super) objects: Members,
    /// Present if any subject can go with any object, so that the cell graph has no say.
    pub(super) free: Option<Free>,
    /// The roles in which each edge is written.
    pub(super) written: Vec<Role>,
    /// How each end is narrower than the domain or the range.
    pub(super) narrowing: [Narrowing; 2],
    /// For each end at which an entity usually has one edge, the role that all such edges count towards.
    pub(super) single: [Option<Role>; 2],
    /// Whether it should be the last to give a subject a second value.
    pub(super) leans_single: bool,
    pub(super) is_plural: bool,
    /// If it is part of a hierarchy: the role that leads upwards, and the end that is below.
    pub(super) tree: Option<(Role, usize)>,
    /// An earlier relation whose subjects it should share.
    pub(super) partner: Option<RelationId>,
}

#[derive(Clone, Default)]
pub(super) struct Narrowing {
    /// The profiles for which the recipe decides, in order.
    pub(super) ruled: Vec<usize>,
    pub(super) is_guessed: bool,
    /// Whether others will do, if they would be isolated otherwise.
    pub(super) is_arbitrary: bool,
}

/// What the relations are chosen by.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub(super) brief: &'a Brief<'a>,
    pub(super) habits: &'a Habits,
    pub(super) outline: &'a std::sync::Arc<Outline>,
    pub(super) profiles: &'a [Profile],
}

#[derive(Clone, Copy)]
pub(super) struct Free {
    pub(super) is_functional: bool,
}

impl Relation {
    pub(super) fn role(&self) -> Role {
        self.property.role()
    }

    /// The role as seen from one end: 0 for the subjects, and 1 for the objects.
    pub(super) fn role_at(&self, end: usize) -> Role {
        if end == 0 { self.role() } else { self.role().inverse() }
    }

    pub(super) fn end(&self, end: usize) -> &Members {
        if end == 0 { &self.subjects } else { &self.objects }
    }
}

pub(super) struct Relations {
    list: Vec<Relation>,
    by_property: Vec<Option<RelationId>>,
    /// The properties that are not written at all, and why.
    pub(super) barred: Vec<(Property, String)>,
}

impl std::ops::Index<RelationId> for Relations {
    type Output = Relation;

    fn index(&self, id: RelationId) -> &Relation {
        &self.list[id.0]
    }
}

impl Relations {
    pub(super) fn new(tableau: &Tableau, membership: &mut Membership, setting: &Setting) -> Self {
        let (Setting { brief, habits, profiles, .. }, options) = (setting, setting.brief.options);
        let (logic, axioms) = (&tableau.logic, &tableau.logic.axioms);
        let mut relations =
            Self { list: Vec::new(), by_property: vec![None; axioms.properties.len()], barred: Vec::new() };
        let mut writers = vec![0; axioms.properties.len()];
        for role in axioms.all_properties().flat_map(|property| brief.terms.written(property)) {
            writers[role.property().index()] += 1;
        }
        for property in axioms.all_properties() {
            let declaration = axioms.property(property);
            let is_data = declaration.kind == Kind::Data;
            let is_unwanted =
                is_data && options.literal_share == Some(0.0) || setting.leaves_out(logic, property);
            if declaration.kind == Kind::Annotation || is_unwanted {
                continue;
            }
            if let Some(reason) = reason_to_bar(tableau, property, options, habits) {
                relations.barred.push((property, reason));
                continue;
            }
            let ends = [property.role(), property.role().inverse()];
            let [subjects, objects] = ends.map(|role| {
                let classes = membership.named_domain(tableau, role);
                membership.of_all(tableau, &classes)
            });
            let mut relation = Relation {
                property,
                is_data,
                weight: 1.0,
                is_pinned: false,
                subjects,
                objects,
                free: None,
                written: brief.terms.written(property),
                narrowing: Default::default(),
                single: [None; 2],
                leans_single: false,
                is_plural: false,
                tree: None,
                partner: None,
            };
            // Only the cell graph can keep two edges from implying the same triple.
            let may_repeat =
                !is_data && relation.written.iter().any(|role| writers[role.property().index()] > 1);
            if let Some(free) = freedom(logic, property).filter(|_| !may_repeat) {
                // With no cell graph to add them, all classes of the domain must hold already.
                let [subjects, objects] =
                    ends.map(|role| membership.of_all(tableau, &plain_domain(logic, role)));
                let has_entities =
                    |members: &Members| members.iter().any(|&profile| profiles[profile].size > 0);
                if has_entities(&subjects) && (is_data || has_entities(&objects)) {
                    relation = Relation { subjects, objects, free: Some(free), ..relation };
                }
            }
            if setting.narrow(&mut relation, tableau, membership) {
                setting.add_habits(&mut relation, logic, &relations.list);
                relations.by_property[property.index()] = Some(RelationId(relations.list.len()));
                relations.list.push(relation);
            }
        }
        relations.weigh(logic, options, habits, brief.size.seed);
        relations
    }

    fn weigh(&mut self, logic: &Logic, options: &OwlOptions, habits: &Habits, seed: u64) {
        let exponent = STEEPEST * (1.0 - options.relation_uniformity.unwrap_or(DEFAULT_UNIFORMITY));
        let iri = |relation: &Relation| logic.axioms.property(relation.property).iri.as_str();
        for is_data in [false, true] {
            let mut group: Vec<&mut Relation> =
                self.list.iter_mut().filter(|relation| relation.is_data == is_data).collect();
            let keys: Vec<u64> = group.iter().map(|relation| name_key(seed, iri(relation))).collect();
            for (relation, weight) in group.iter_mut().zip(power_law(&keys, exponent)) {
                let given = options.relation_weights.get(iri(relation)).copied();
                let habit = Some(habits.property(relation.property))
                    .filter(|_| options.relation_uniformity.is_none());
                relation.weight = given.or(habit.and_then(|habit| habit.weight)).unwrap_or(weight);
                relation.is_pinned = given.is_some()
                    || habit.is_some_and(|habit| habit.is_pinned)
                    || !is_data && options.relation_uniformity.is_some();
            }
        }
    }

    pub(super) fn len(&self) -> usize {
        self.list.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (RelationId, &Relation)> + Clone {
        self.list.iter().enumerate().map(|(number, relation)| (RelationId(number), relation))
    }

    /// The triples that some edges of each relation come to, for the relations that `is_counted`.
    pub(super) fn triples(&self, shares: &[u64], is_counted: impl Fn(&Relation) -> bool) -> u64 {
        let counted = self.list.iter().zip(shares).filter(|(relation, _)| is_counted(relation));
        counted.map(|(relation, share)| share * relation.written.len() as u64).sum()
    }

    pub(super) fn of(&self, property: Property) -> Option<RelationId> {
        self.by_property[property.index()]
    }
}

fn reason_to_bar(
    tableau: &Tableau,
    property: Property,
    options: &OwlOptions,
    habits: &Habits,
) -> Option<String> {
    let (logic, axioms, habit) = (&tableau.logic, &tableau.logic.axioms, habits.property(property));
    let given = options.relation_weights.get(&axioms.property(property).iri).copied();
    if given.or(habit.weight) == Some(0.0) {
        return Some(
            if habit.is_deprecated && given.is_none() { DEPRECATED } else { "its weight is 0" }.to_owned(),
        );
    }
    let mut ends = logic.domain(property.role()).iter().chain(logic.domain(property.role().inverse()));
    let is_left_out = |&class: &Concept| {
        logic
            .concepts
            .as_atom(class)
            .is_some_and(|atom| options.class_weights.get(axioms.name(atom)) == Some(&0.0))
    };
    let is_deprecated = |&class: &Concept| {
        let class = logic
            .concepts
            .as_atom(class)
            .filter(|&class| !options.class_weights.contains_key(axioms.name(class)));
        class.is_some_and(|class| habits.class(class).rest == Some(DEPRECATED))
    };
    if given.is_none() && !habit.is_pinned && ends.clone().any(is_deprecated) {
        return Some("its domain or range is deprecated".to_owned());
    }
    if ends.any(is_left_out) {
        return Some("its domain or range has the weight 0".to_owned());
    }
    tableau.ban_on(property).map(|rule| format!("it could lead to {}", rule.name))
}

/// The maximum cardinality that a functional property puts into its own domain.
fn functional_role(logic: &Logic, concept: Concept) -> Option<Role> {
    match *logic.concepts.form(concept) {
        Form::AtMost(1, role, Concept::THING) => Some(role),
        Form::DataAtMost(1, property, DataRange::ANY) => Some(property.role()),
        _ => None,
    }
    .filter(|role| !logic.restricted[role.property().index()])
}

fn plain_domain(logic: &Logic, role: Role) -> Vec<Concept> {
    logic.domain(role).iter().copied().filter(|&concept| functional_role(logic, concept).is_none()).collect()
}

/// A property is free if nothing bears on its triples but domains, ranges and being functional by itself.
fn freedom(logic: &Logic, property: Property) -> Option<Free> {
    let (roles, role) = (&logic.roles, property.role());
    let facts = &roles[role];
    // A symmetric property, or one with an inverse, must not be written in both directions.
    let is_tangled = |&above: &Role| logic.restricted[above.property().index()] || above.is_inverse();
    let has_mirror = facts.subs.iter().any(|below| below.is_inverse());
    if facts.supers.iter().any(is_tangled)
        || has_mirror
        || !facts.excluded.is_empty()
        || !facts.uses.is_empty()
    {
        return None;
    }
    let maxima = |role| logic.domain(role).iter().filter_map(|&concept| functional_role(logic, concept));
    let is_own =
        |limited: Role| roles[limited].subs == [role] && !facts.reflexive && facts.sources.is_empty();
    (maxima(role.inverse()).next().is_none() && maxima(role).all(is_own))
        .then(|| Free { is_functional: maxima(role).next().is_some() })
}
