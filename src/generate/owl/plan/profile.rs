//! Profiles: consistent sets of classes, each of which gets a range of entities.

use shards::Rng;

use super::membership::Membership;
use super::random::{Purpose, name_key};
use super::taxonomy::{Class, Taxonomy, prototype};
use crate::OwlOptions;
use crate::generate::apportion::power_law;
use crate::generate::owl::axioms::{Atom, Concept, Kind};
use crate::generate::owl::habits::{DEPRECATED, Habits};
use crate::generate::owl::tableau::{NodeId, Origin, Tableau};

/// Random classes tried for each further type of a profile.
const COMPANION_TRIES: usize = 24;
/// With several types per entity, small schemas get about this many combinations.
const COMBINATIONS: usize = 64;

#[derive(Clone)]
pub(super) struct Profile {
    /// The classes that are written. None is above another.
    pub(super) types: Vec<Atom>,
    /// Those, and any that `--implied` adds.
    pub(super) written: Vec<Atom>,
    /// All that its entities start out as, which can be more than is written.
    pub(super) seeds: Vec<Concept>,
    pub(super) prototype: NodeId,
    pub(super) is_single: bool,
    pub(super) weight: f64,
    /// The sum of the depths of its types.
    pub(super) depths: u32,
    pub(super) need: Need,
    pub(super) order: usize,
    /// Its entities, once `sizes::assign` has shared them out.
    pub(super) start: u64,
    pub(super) size: u64,
    pub(super) typed: u64,
}

/// How much it matters that a profile gets an entity.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    None,
    /// Its class has subclasses, whose instances count for it.
    Welcome,
    /// A class or a property goes unused without it.
    Vital,
}

impl Profile {
    fn new(types: Vec<Atom>, seeds: Vec<Concept>, (prototype, is_single): (NodeId, bool)) -> Self {
        let (weight, need) = (1.0, Need::Vital);
        Self {
            types,
            written: Vec::new(),
            seeds,
            prototype,
            is_single,
            weight,
            depths: 0,
            need,
            order: 0,
            start: 0,
            size: 0,
            typed: 0,
        }
    }

    fn of(class: &Class, weight: f64, tableau: &Tableau) -> Self {
        let seeds = vec![tableau.logic.concepts.of(class.atom)];
        let need = if class.is_leaf { Need::Vital } else { Need::Welcome };
        let profile = Self::new(vec![class.atom], seeds, (class.prototype, class.is_single));
        Self { weight, depths: class.depth, need, order: class.order, ..profile }
    }
}

/// The profiles, ordered so that the members of a class are mostly one range. Some have the weight 0.
pub(super) fn profiles(
    tableau: &mut Tableau,
    taxonomy: &Taxonomy,
    options: &OwlOptions,
    habits: &Habits,
    seed: u64,
) -> Vec<Profile> {
    let axioms = tableau.logic.axioms.clone();
    let keys: Vec<u64> =
        taxonomy.classes.iter().map(|class| name_key(seed, axioms.name(class.atom))).collect();
    let weighted = taxonomy.classes.iter().zip(power_law(&keys, 1.0)).map(|(class, weight)| {
        // Any class may be needed to reach a depth.
        let habit = habits.class(class.atom);
        let usual = habit.weight.filter(|&weight| {
            weight > 0.0 || options.class_depth.is_none() || habit.rest == Some(DEPRECATED)
        });
        (class, options.class_weights.get(axioms.name(class.atom)).copied().or(usual).unwrap_or(weight))
    });
    let (weighted, resting): (Vec<(&Class, f64)>, Vec<_>) = weighted.partition(|(_, weight)| *weight > 0.0);
    let mut profiles: Vec<Profile> =
        weighted.iter().map(|&(class, weight)| Profile::of(class, weight, tableau)).collect();
    if options.types_per_entity > 1.0 {
        let classes = weighted.iter().map(|(class, _)| *class).filter(|class| !class.is_single).collect();
        let mut mixer = Mixer { tableau, taxonomy, classes, options, rng: Purpose::Profiles.rng(seed) };
        profiles = profiles.into_iter().flat_map(|profile| mixer.combinations(profile)).collect();
    }
    let resting = Vec::from_iter(resting.into_iter().map(|(class, _)| Profile::of(class, 0.0, tableau)));
    add_property_ends(&mut profiles, tableau, taxonomy, options, habits);
    if profiles.iter().all(|profile| profile.is_single) {
        profiles
            .extend(prototype(tableau, &[]).map(|prototype| Profile::new(Vec::new(), Vec::new(), prototype)));
    }
    profiles.extend(resting);
    profiles.sort_by_key(|profile| profile.order);
    profiles
}

struct Mixer<'a> {
    tableau: &'a mut Tableau,
    taxonomy: &'a Taxonomy,
    classes: Vec<&'a Class>,
    options: &'a OwlOptions,
    rng: Rng,
}

impl Mixer<'_> {
    /// Profiles with as many types as the average, rounded down, and with one more. The sizing mixes them.
    fn combinations(&mut self, single: Profile) -> Vec<Profile> {
        if single.is_single {
            return vec![single];
        }
        let variants = (COMBINATIONS / self.classes.len()).clamp(1, 8);
        let mut combinations = Vec::new();
        for variant in 0..variants {
            let need = if variant == 0 { single.need } else { Need::None };
            let mut profile = Profile { weight: single.weight / variants as f64, need, ..single.clone() };
            while profile.types.len() < self.options.types_per_entity as usize
                && self.add_companion(&mut profile)
            {}
            let mut richer = Profile { need: Need::None, ..profile.clone() };
            combinations.push(profile);
            combinations.extend(self.add_companion(&mut richer).then_some(richer));
        }
        combinations
    }

    fn add_companion(&mut self, profile: &mut Profile) -> bool {
        let own: Vec<&Class> = profile.types.iter().filter_map(|&atom| self.taxonomy.class(atom)).collect();
        for attempt in 0..COMPANION_TRIES {
            let other = self.classes[self.rng.index(self.classes.len())];
            let is_above = |a: &Class, b: &Class| b.ancestors.binary_search(&a.atom).is_ok();
            // Types of one depth let the sizing reach any average depth.
            let is_level = self.options.class_depth.is_none()
                || attempt >= COMPANION_TRIES / 2
                || other.depth == own[0].depth;
            if !is_level || own.iter().any(|class| is_above(class, other) || is_above(other, class)) {
                continue;
            }
            profile.seeds.push(self.tableau.logic.concepts.of(other.atom));
            if let Ok(prototype) = self.tableau.add_entity(Origin::Many, &profile.seeds) {
                profile.types.push(other.atom);
                (profile.prototype, profile.depths) = (prototype, profile.depths + other.depth);
                return true;
            }
            profile.seeds.pop();
        }
        false
    }
}

/// Adds a profile for each domain or range that no class fills alone, such as an intersection.
fn add_property_ends(
    profiles: &mut Vec<Profile>,
    tableau: &mut Tableau,
    taxonomy: &Taxonomy,
    options: &OwlOptions,
    habits: &Habits,
) {
    let axioms = tableau.logic.axioms.clone();
    let mut membership = Membership::new(tableau, profiles.iter().map(|profile| profile.prototype));
    let mut tried = std::collections::HashSet::new();
    for role in tableau.logic.roles.all() {
        let kind = axioms.property(role.property()).kind;
        let mut seeds = membership.named_domain(tableau, role);
        let is_written = kind == Kind::Object || kind == Kind::Data && !role.is_inverse();
        let is_written = is_written && !habits.property(role.property()).is_deprecated;
        if !is_written || !membership.of_all(tableau, &seeds).is_empty() || !tried.insert(seeds.clone()) {
            continue;
        }
        let Ok(prototype) = tableau.add_entity(Origin::Many, &seeds) else { continue };
        let atoms =
            tableau.label(prototype).iter().filter_map(|&concept| tableau.logic.concepts.as_atom(concept));
        let classes: Vec<&Class> = atoms.filter_map(|atom| taxonomy.class(atom)).collect();
        let is_left_out = |class: &&Class| options.class_weights.get(axioms.name(class.atom)) == Some(&0.0);
        if let Some(class) = classes
            .iter()
            .max_by_key(|class| class.ancestors.len())
            .filter(|class| !classes.iter().any(is_left_out) && habits.class(class.atom).rest.is_none())
        {
            seeds.push(tableau.logic.concepts.of(class.atom));
            let Ok(prototype) = tableau.add_entity(Origin::Many, &seeds) else { continue };
            profiles.push(Profile {
                seeds,
                prototype,
                need: Need::Vital,
                ..Profile::of(class, 0.25, tableau)
            });
        }
    }
}
