//! Axioms compiled into rules that fire when a node gains a class or an edge.

mod absorption;
mod bulk;
mod paths;
mod reach;
mod roles;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::axioms::{Atom, Axioms, Concept, Concepts, DataRange, Form, Kind, Property, Role, Sort};
use crate::common::error::Result;
use crate::generate::values::Space;

pub(crate) use roles::Roles;

/// What follows when a node gains an atom.
#[derive(Clone, Debug, Default)]
pub(crate) struct AtomRules {
    pub(crate) implies: Vec<Concept>,
    /// In order.
    pub(crate) disjoint: Vec<Atom>,
    /// The groups of mutually disjoint classes that it is in.
    pub(crate) groups: Vec<usize>,
    /// Whether some union counts on its absence.
    pub(crate) in_union: bool,
    /// Whether some maximum cardinality counts neighbours in it.
    pub(crate) in_limit: bool,
    /// A datatype property whose values must tell its members apart.
    pub(crate) key: Option<Property>,
}

#[derive(Clone, Debug)]
pub(crate) struct Logic {
    pub(crate) axioms: Arc<Axioms>,
    pub(crate) roles: Arc<Roles>,
    /// The concepts of the axioms, and those made since.
    pub(crate) concepts: Concepts,
    atoms: Vec<AtomRules>,
    /// What holds of everything.
    pub(crate) global: Vec<Concept>,
    /// For each role, what holds of whatever has such an edge.
    domains: Vec<Vec<Concept>>,
    /// The helper class of generated entities, to which keys apply.
    pub(crate) generated: Concept,
    /// The datatype properties whose written values must be unique.
    pub(crate) keys: Vec<Property>,
    /// For each key of the axioms, an atom that all members of its class have.
    pub(crate) key_classes: Vec<Concept>,
    /// For each role, whether it feeds a chain whose inferred edges can clash, and must be spelled out.
    pub(crate) watched: Vec<bool>,
    /// For each role, whether it feeds a chain whose inferred edges are counted.
    pub(crate) feeds_count: Vec<bool>,
    /// For each property, whether a restriction or a key names it.
    pub(crate) restricted: Vec<bool>,
    triggers: FxHashMap<Concept, Option<Concept>>,
    paths: paths::Paths,
}

impl Logic {
    pub(crate) fn new(axioms: Arc<Axioms>) -> Result<Self> {
        let roles = Arc::new(Roles::new(&axioms)?);
        let mut logic = Self {
            concepts: axioms.concepts.clone(),
            atoms: vec![AtomRules::default(); axioms.concepts.atom_count()],
            global: Vec::new(),
            domains: vec![Vec::new(); axioms.properties.len() * 2],
            generated: Concept::NOTHING,
            keys: Vec::new(),
            key_classes: Vec::new(),
            watched: Vec::new(),
            feeds_count: Vec::new(),
            restricted: restricted(&axioms),
            triggers: FxHashMap::default(),
            paths: paths::Paths::default(),
            axioms: Arc::clone(&axioms),
            roles,
        };
        logic.generated = logic.helper();
        for &(sub, class) in &axioms.subclasses {
            logic.absorb(sub, class);
        }
        for (group, members) in axioms.disjoint_classes.iter().enumerate() {
            logic.absorb_disjoint(group, members);
        }
        for &(role, class) in &axioms.domains {
            logic.domains[role.index()].push(class);
        }
        logic.absorb_functional();
        logic.absorb_keys();
        logic.inherit_domains();
        logic.refuse_bulk()?;
        logic.index();
        Ok(logic)
    }

    #[inline]
    pub(crate) fn atom(&self, atom: Atom) -> &AtomRules {
        &self.atoms[atom.index()]
    }

    pub(crate) fn domain(&self, role: Role) -> &[Concept] {
        &self.domains[role.index()]
    }

    /// The named classes that axioms put a class in without any search, itself included, in order.
    pub(crate) fn stated_ancestors(&self, class: Atom) -> Vec<Atom> {
        let (mut seen, mut pending) = (rustc_hash::FxHashSet::default(), vec![class]);
        while let Some(atom) = pending.pop() {
            if seen.insert(atom) {
                pending
                    .extend(self.atom(atom).implies.iter().filter_map(|&above| self.concepts.as_atom(above)));
            }
        }
        let mut ancestors =
            Vec::from_iter(seen.into_iter().filter(|&it| self.axioms.sort(it) == Some(Sort::Class)));
        ancestors.sort_unstable();
        ancestors
    }

    /// Whether a concept is a limit on a top property, which one node would impose on all that there is.
    pub(crate) fn bounds_everything(&self, concept: Concept) -> bool {
        match *self.concepts.form(concept) {
            Form::AtMost(_, role, _) => self.roles[role].universal,
            Form::DataAtMost(_, property, _) => self.roles[property.role()].universal,
            _ => false,
        }
    }

    /// The declared ranges of a datatype property and of those above it.
    pub(crate) fn data_ranges(&self, property: Property) -> impl Iterator<Item = DataRange> {
        let supers = self.roles[property.role()].supers.iter();
        supers.flat_map(|above| &self.axioms.property(above.property()).data_ranges).copied()
    }

    /// The literals that are in all of `ranges`.
    pub(crate) fn space(&self, ranges: impl IntoIterator<Item = DataRange>) -> Space {
        ranges.into_iter().fold(Space::any(), |space, range| space.and(self.axioms.space(range)))
    }

    fn helper(&mut self) -> Concept {
        self.atoms.push(AtomRules::default());
        self.concepts.helper()
    }

    fn rules(&mut self, atom: Concept) -> &mut AtomRules {
        let atom = self.concepts.as_atom(atom).expect("rules hang on atoms");
        &mut self.atoms[atom.index()]
    }

    fn absorb_functional(&mut self) {
        for &role in &Arc::clone(&self.axioms).functional {
            let kind = self.axioms.property(role.property()).kind;
            if kind != Kind::Data {
                let limit = self.concepts.at_most(1, role, Concept::THING);
                self.domains[role.index()].push(limit);
            }
            if kind != Kind::Object {
                let limit = !self.concepts.data_at_least(2, role.property(), DataRange::ANY);
                self.domains[role.index()].push(limit);
            }
        }
    }

    /// Entities that differ in one property of a key satisfy it, so one is made to differ: the roomiest.
    fn absorb_keys(&mut self) {
        for key in &Arc::clone(&self.axioms).keys {
            let class = self.stand_in(key.class);
            self.key_classes.push(class);
            let members = self.concepts.and([key.class, self.generated]);
            let room = |role: &&Role| match self.axioms.property(role.property()).kind {
                Kind::Object => u64::from(u32::MAX),
                _ => self.space(self.data_ranges(role.property())).count().unwrap_or(u64::MAX),
            };
            let Some(&role) = key.roles.iter().rev().max_by_key(room) else { continue };
            self.restricted[role.property().index()] = true;
            let rule = if self.axioms.property(role.property()).kind == Kind::Object {
                let unshared = self.concepts.at_most(1, role.inverse(), key.class);
                // Two of the ontology's individuals must not share an entity either.
                if self.axioms.individuals().next().is_some() {
                    self.absorb(self.generated, unshared);
                }
                self.concepts.all(role, unshared)
            } else {
                let marker = self.helper();
                self.rules(marker).key = Some(role.property());
                self.keys.push(role.property());
                marker
            };
            self.absorb(members, rule);
        }
    }

    fn inherit_domains(&mut self) {
        let roles = Arc::clone(&self.roles);
        let own = std::mem::take(&mut self.domains);
        for role in roles.all() {
            let mut domain: Vec<_> =
                roles[role].supers.iter().flat_map(|above| &own[above.index()]).copied().collect();
            domain.sort_unstable();
            domain.dedup();
            self.domains.push(domain);
        }
        for role in roles.all() {
            for &class in &own[role.index()] {
                // A chain gives its start the domain too, unless its first step does so already.
                let given = |&chain: &usize| self.domain(roles.chains[chain].steps[0]).contains(&class);
                if roles[role].reflexive {
                    self.global.push(class);
                } else if !roles[role].sources.iter().all(given) {
                    self.global.push(self.concepts.all(role.inverse(), class));
                }
            }
        }
    }

    fn index(&mut self) {
        let roles = &self.roles;
        let mut counted = Vec::new();
        let mut clashing: Vec<Role> = roles
            .all()
            .filter(|&role| {
                roles[role].irreflexive || roles[role].irregular || !roles[role].excluded.is_empty()
            })
            .collect();
        for form in self.concepts.forms() {
            match form {
                Form::Or(members) => {
                    for atom in members.iter().filter_map(|&member| self.concepts.as_atom(!member)) {
                        self.atoms[atom.index()].in_union = true;
                    }
                }
                &Form::AtMost(1.., role, filler) => {
                    counted.push(role);
                    if let Some(atom) = self.concepts.as_atom(filler) {
                        self.atoms[atom.index()].in_limit = true;
                    }
                }
                &Form::NoLoop(role) => clashing.push(role),
                _ => {}
            }
        }
        let is_composite = |role: &Role| !roles[*role].sources.is_empty();
        self.watched =
            roles.feeders(clashing.into_iter().chain(counted.iter().copied()).filter(is_composite));
        self.feeds_count = roles.feeders(counted.into_iter().filter(is_composite));
        self.atoms.iter_mut().for_each(|rules| rules.disjoint.sort_unstable());
    }
}

fn restricted(axioms: &Axioms) -> Vec<bool> {
    let mut restricted = vec![false; axioms.properties.len()];
    for form in axioms.concepts.forms() {
        match *form {
            Form::AtLeast(_, role, _) | Form::Loop(role) => restricted[role.property().index()] = true,
            Form::DataAtLeast(_, property, _) => restricted[property.index()] = true,
            _ => {}
        }
    }
    restricted
}
