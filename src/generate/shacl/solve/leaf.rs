//! Checks that a leaf, and those that are tied to it, can be given values.

use rustc_hash::FxHashSet;

use super::clash::Clash;
use super::partial::{Link, VertexId};
use super::search::{Move, Open, Outcome, Solver};
use crate::common::sorted;
use crate::generate::shacl::logic::{Formula, FormulaId};
use crate::generate::shacl::model::{Role, TermId};
use crate::generate::shacl::supply::{Constant, Offer, Purpose, Request, Source};

/// The most classes that are tried for one `rdf:type`.
const TYPES: usize = 64;

impl Solver<'_, '_> {
    pub(super) fn leaf(&mut self, leaf: VertexId) -> Outcome {
        if self.partial[leaf].checked == self.partial.version {
            return Ok(());
        }
        if self.is_drawn(leaf) {
            return self.drawn_values(leaf).map(drop).ok_or_else(|| self.stuck(&[leaf], Vec::new()));
        }
        let group = self.tied_group(leaf);
        self.met_dispute = false;
        for &member in &group {
            self.pin_type(member)
                .and_then(|()| self.meet_demands(member))
                .map_err(|moves| self.stuck(&[member], moves))?;
        }
        self.leaf_values(&group, false).map_err(|culprits| self.stuck(&culprits, Vec::new()))?;
        group.into_iter().for_each(|member| self.partial.set_checked(member));
        Ok(())
    }

    /// The leaves that ties connect with this one, sorted. Ties to what a recipe draws are the planner's to prove.
    pub(super) fn tied_group(&self, leaf: VertexId) -> Vec<VertexId> {
        let (mut group, mut open) = (FxHashSet::default(), vec![leaf]);
        while let Some(member) = open.pop() {
            if !self.is_drawn(member) && group.insert(member) {
                open.extend(self.partial[member].ties.iter().map(|&(other, _)| other));
            }
        }
        sorted(group)
    }

    fn stuck(&self, leaves: &[VertexId], moves: Vec<Move>) -> Open {
        let Link { role, to: owner, .. } = self.partial[leaves[0]].links[0];
        let mut formulas = self.partial.label(leaves[0]);
        if leaves.len() > 1 || self.partial[leaves[0]].links.len() > 1 {
            let logic = &self.supply.logic;
            let is_involved = |path| {
                let mut links = leaves.iter().flat_map(|&leaf| &self.partial[leaf].links);
                logic.paths.role(path).is_none_or(|role| links.any(|link| link.role == role.back()))
            };
            let pairs = self.partial.label(owner).into_iter();
            formulas.extend(pairs.filter(
                |&id| matches!(logic[id], Formula::Pair(_, a, b) if is_involved(a) && is_involved(b)),
            ));
        }
        let values =
            Some((role.back(), if self.is_drawn(leaves[0]) { 1 } else { self.partial.count(leaves[0]) }));
        let depends_on =
            leaves.iter().fold(0, |depends_on, &leaf| depends_on | self.partial.depends_on(leaf));
        Open {
            moves,
            depends_on,
            clash: Clash { values, formulas, gave_up: false, is_disputed: self.met_dispute },
        }
    }

    /// A type decides which shapes apply, so each copy of the template has the same one.
    fn pin_type(&mut self, leaf: VertexId) -> Result<(), Vec<Move>> {
        let holders = self.partial.neighbours(leaf, Role::TYPE.back()).to_vec();
        if holders.is_empty() {
            return Ok(());
        }
        let Some(class) = self.pinned(leaf) else {
            let offers = self.possible_offers(leaf);
            let classes: Vec<_> =
                offers.iter().flat_map(Offer::constants).map(|c| c.term).take(TYPES).collect();
            let mut moves: Vec<_> =
                classes.iter().map(|&c| Move::Assert(vec![(leaf, self.supply.logic.is(c))])).collect();
            if moves.is_empty() {
                return Ok(());
            }
            let label = self.supply.logic.and(self.partial.label(leaf));
            moves.rotate_left(self.variants.turn(label, classes.len()));
            return Err(moves);
        };
        let typed = self.supply.logic.formula(Formula::Class(class));
        let untyped: Vec<_> =
            holders.iter().map(|link| (link.to, typed)).filter(|&(n, f)| !self.meets(n, f)).collect();
        match (self.partial.is_optional(leaf), untyped.is_empty()) {
            (true, _) => Err(Vec::new()),
            (false, true) => Ok(()),
            (false, false) => Err(vec![Move::Assert(untyped)]),
        }
    }

    /// If every offer asks more of the nodes that hold the leaf, one of them has to be obliged.
    fn meet_demands(&mut self, leaf: VertexId) -> Result<(), Vec<Move>> {
        let mut offers = self.possible_offers(leaf);
        offers.sort_by_key(|offer| offer.rank);
        let unmet: Vec<_> = offers.iter().map(|offer| self.unmet_demands(leaf, offer)).collect();
        if unmet.iter().any(Vec::is_empty) {
            Ok(())
        } else {
            Err(unmet.into_iter().map(Move::Assert).collect())
        }
    }

    fn unmet_demands(&self, leaf: VertexId, offer: &Offer) -> Vec<(VertexId, FormulaId)> {
        let each = offer.demands.iter().flat_map(|&(back, formula)| {
            self.partial.neighbours(leaf, back).iter().map(move |link| (link.to, formula))
        });
        each.filter(|&(node, formula)| !self.meets(node, formula)).collect()
    }

    /// The offers that a leaf can take as the partial template stands.
    pub(super) fn usable_offers(&mut self, leaf: VertexId) -> Vec<Offer> {
        let mut offers = self.possible_offers(leaf);
        offers.retain(|offer| self.unmet_demands(leaf, offer).is_empty());
        offers
    }

    fn possible_offers(&mut self, leaf: VertexId) -> Vec<Offer> {
        let links = &self.partial[leaf].links;
        let backs: Vec<Role> = links.iter().map(|link| link.role).collect();
        // If the root both has incoming links along an inverse role and picks its own, two shards may write one triple.
        // The triples between constants are all in one shard, which drops repeats.
        let meets_incoming = links.iter().any(|link| {
            link.to == VertexId::ROOT
                && !link.role.inverse
                && self.incoming.iter().any(|accepted| accepted.0 == link.role.back())
        });
        let is_type = backs.contains(&Role::TYPE.back());
        let is_keyed = !self.keyed_predicates(leaf).is_empty();
        self.supply.effort += 8 + (self.partial[leaf].facts.len() + self.partial[leaf].ties.len()) as u64;
        let label = self.supply.logic.and(self.partial.label(leaf));
        let offers = self.supply.offers(label, &backs);
        let supply = &self.supply;
        let is_usable = |constant: &&Constant| {
            Some(constant.term) != self.name
                && !(is_keyed && supply.logic.terms.literal(constant.term).is_some())
                && constant.request().is_none_or(|request| !supply.refused.contains(&request))
        };
        let usable = offers.list.iter().filter_map(|offer| {
            let source = match &offer.source {
                Source::Constants { .. } if meets_incoming && self.name.is_none() => return None,
                Source::Constants { constants, supplied } => {
                    let constants: std::rc::Rc<[_]> = constants.iter().filter(is_usable).copied().collect();
                    (!constants.is_empty()).then_some(Source::Constants { constants, supplied: *supplied })?
                }
                Source::Entities(_) if meets_incoming || (is_type && supply.logic.writes_subclasses()) => {
                    return None;
                }
                &Source::Entities(formula) if supply.refused.contains(&Request { name: None, formula }) => {
                    return None;
                }
                &Source::Literals { tests, is_key } => Source::Literals { tests, is_key: is_key || is_keyed },
                source => source.clone(),
            };
            Some(Offer { source, rank: offer.rank, demands: offer.demands.clone() })
        });
        usable.collect()
    }

    pub(super) fn keyed_predicates(&self, leaf: VertexId) -> Vec<TermId> {
        let predicates = self.partial[leaf].links.iter().map(|link| link.role.predicate);
        predicates.filter(|predicate| self.supply.keyed.contains(predicate)).collect()
    }

    pub(super) fn is_ordered(&self, leaf: VertexId) -> bool {
        self.partial[leaf].ties.iter().any(|&(other, tie)| tie.is_order() && !self.is_drawn(other))
    }

    pub(super) fn purpose(&self, leaf: VertexId) -> Purpose {
        let Link { role, to: owner, .. } = self.partial[leaf].links[0];
        let types = self.partial.neighbours(owner, Role::TYPE);
        Purpose { property: role.predicate, class: types.iter().find_map(|link| self.pinned(link.to)) }
    }
}
