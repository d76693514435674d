//! Which classes can have instances, and where each stands in the hierarchy.

use rustc_hash::FxHashMap;

use crate::generate::owl::axioms::{Atom, Concept, Sort};
use crate::generate::owl::tableau::{NodeId, Origin, Refusal, Tableau};

/// A class that generated entities can be in.
pub(super) struct Class {
    pub(super) atom: Atom,
    /// A node that proves it.
    pub(super) prototype: NodeId,
    /// Whether only one such entity is known to be possible.
    pub(super) is_single: bool,
    /// The named classes that its members are in, itself included, in order.
    pub(super) ancestors: Vec<Atom>,
    /// 1 for a top class.
    pub(super) depth: u32,
    pub(super) is_leaf: bool,
    /// Its place in a walk of the hierarchy, which keeps a class's descendants together.
    pub(super) order: usize,
}

pub(super) struct Taxonomy {
    pub(super) classes: Vec<Class>,
    numbers: FxHashMap<Atom, usize>,
    /// The classes that no generated entity can be in.
    pub(super) refused: Vec<(Atom, Refusal)>,
    /// The classes that axioms put those in.
    closed_ancestors: FxHashMap<Atom, Vec<Atom>>,
}

impl Taxonomy {
    pub(super) fn new(tableau: &mut Tableau) -> Self {
        let axioms = tableau.logic.axioms.clone();
        let mut taxonomy = Self {
            classes: Vec::new(),
            numbers: FxHashMap::default(),
            refused: Vec::new(),
            closed_ancestors: FxHashMap::default(),
        };
        for atom in axioms.atoms(Sort::Class) {
            match prototype(tableau, &[axioms.concepts.of(atom)]) {
                Ok((prototype, is_single)) => {
                    let atoms = tableau
                        .certain(prototype)
                        .filter_map(|concept| tableau.logic.concepts.as_atom(concept));
                    let mut ancestors: Vec<_> =
                        atoms.filter(|&atom| axioms.sort(atom) == Some(Sort::Class)).collect();
                    ancestors.sort_unstable();
                    taxonomy.numbers.insert(atom, taxonomy.classes.len());
                    taxonomy.classes.push(Class {
                        atom,
                        prototype,
                        is_single,
                        ancestors,
                        depth: 1,
                        is_leaf: true,
                        order: 0,
                    });
                }
                Err(refusal) => {
                    taxonomy.refused.push((atom, refusal));
                    taxonomy.closed_ancestors.insert(atom, tableau.logic.stated_ancestors(atom));
                }
            }
        }
        taxonomy.arrange(tableau);
        taxonomy
    }

    pub(super) fn class(&self, atom: Atom) -> Option<&Class> {
        self.numbers.get(&atom).map(|&number| &self.classes[number])
    }

    /// The types that are written for some classes: those, and if `is_implied`, all above them.
    pub(super) fn written(&self, classes: &[Atom], is_implied: bool) -> Vec<Atom> {
        let mut written = classes.to_vec();
        for &class in classes.iter().filter(|_| is_implied) {
            let ancestors =
                self.class(class).map(|class| &class.ancestors).or(self.closed_ancestors.get(&class));
            let more =
                Vec::from_iter(ancestors.into_iter().flatten().filter(|above| !written.contains(above)));
            written.extend(more);
        }
        written
    }

    fn arrange(&mut self, tableau: &Tableau) {
        let (logic, mut top_down) = (&tableau.logic, Vec::from_iter(0..self.classes.len()));
        top_down.sort_by_key(|&class| self.classes[class].ancestors.len());
        let mut main_parents = vec![None; self.classes.len()];
        // Equivalent classes have equally many ancestors. The second pass passes their depth between them.
        for &class in top_down
            .chunk_by(|&a, &b| self.classes[a].ancestors.len() == self.classes[b].ancestors.len())
            .flat_map(|level| level.iter().chain(level.iter().rev()))
            .collect::<Vec<_>>()
        {
            let stated = logic.atom(self.classes[class].atom).implies.iter();
            for parent in
                stated.filter_map(|&concept| self.numbers.get(&logic.concepts.as_atom(concept)?).copied())
            {
                let is_above = self.classes[parent].ancestors.len() < self.classes[class].ancestors.len();
                let depth = self.classes[parent].depth + u32::from(is_above);
                self.classes[parent].is_leaf &= !is_above;
                if depth > self.classes[class].depth {
                    self.classes[class].depth = depth;
                    main_parents[class] = if is_above { Some(parent) } else { main_parents[parent] };
                }
            }
        }
        let (mut children, mut pending) = (vec![Vec::new(); self.classes.len()], Vec::new());
        for (class, parent) in main_parents.into_iter().enumerate().rev() {
            parent.map_or(&mut pending, |parent| &mut children[parent]).push(class);
        }
        for order in 0.. {
            let Some(class) = pending.pop() else { break };
            self.classes[class].order = order;
            pending.append(&mut children[class]);
        }
    }
}

/// Adds a node for entities in all of `classes`: for many if it can, or else for a single one.
pub(super) fn prototype(tableau: &mut Tableau, classes: &[Concept]) -> Result<(NodeId, bool), Refusal> {
    match tableau.add_entity(Origin::Many, classes) {
        Err(refusal) if !refusal.proven && !refusal.is_exhausted() => {
            Ok((tableau.add_entity(Origin::One, classes)?, true))
        }
        outcome => Ok((outcome?, false)),
    }
}
