//! The `rdfs:subClassOf` triples that a graph needs.
//!
//! A node is usually typed with every class that it is in. Where a shape forbids one of those types, as for an
//! abstract class, the graph says instead that the node's type is below that class.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use crate::generate::shacl::logic::{Formula, Logic};
use crate::generate::shacl::model::TermId;
use crate::generate::shacl::solve::Template;

/// Each is a class and a direct superclass.
pub(super) fn needed<'t>(
    templates: impl Iterator<Item = &'t Template>,
    logic: &Logic,
) -> BTreeSet<[TermId; 2]> {
    let mut needed = BTreeSet::new();
    for template in templates {
        for (place, node) in template.nodes.iter().enumerate() {
            let types = template.types(place);
            // For each class above the types, the one below it on a shortest way there.
            let mut below = FxHashMap::default();
            let mut queue = VecDeque::from(types.clone());
            while let Some(class) = queue.pop_front() {
                for &parent in logic.model.superclasses.get(&class).into_iter().flatten() {
                    if !types.contains(&parent) && !below.contains_key(&parent) {
                        below.insert(parent, class);
                        queue.push_back(parent);
                    }
                }
            }
            for &fact in &node.label {
                let Formula::Class(mut class) = logic[fact] else { continue };
                while let Some(&child) = below.get(&class) {
                    needed.insert([child, class]);
                    class = child;
                }
            }
        }
    }
    needed
}
