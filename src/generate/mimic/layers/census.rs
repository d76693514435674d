//! Tells of the entities of all layers from those of one, for named graphs.

use super::LayeredPlan;
use super::statements::{Object, Statement};
use crate::write::graphs::{Census, rarest_classes, share_of};

pub(in crate::generate::mimic) struct LayerCensus {
    /// Those of one layer, and then a spare one.
    entities: Vec<Entity>,
    layers: u64,
    spare: u64,
    classes: u64,
    /// In one layer.
    communities: u64,
}

struct Entity {
    /// The described entities and the statements that come before it in its layer.
    described_before: u32,
    statements_before: u32,
    is_described: bool,
    class: u64,
    community: Option<u32>,
}

impl LayeredPlan {
    pub(in crate::generate::mimic) fn census(&self) -> LayerCensus {
        let len = self.layout.layer_entities;
        let mut owned: Vec<&[Statement]> = vec![&[]; len];
        self.statements.chunk_by(|a, b| a.owner == b.owner).for_each(|own| owned[own[0].owner.index()] = own);
        owned.push(&self.spare);
        let class = |it: &Statement| if let Object::Class(class) = it.object { Some(class.0) } else { None };
        let sets = Vec::from_iter(owned.iter().map(|own| Vec::from_iter(own.iter().filter_map(class))));
        let (rarest, classes) = rarest_classes(&Vec::from_iter(sets.iter().map(|set| (&set[..], 1))));

        let is_class = |entity: usize| self.named.binary_search_by_key(&entity, |it| it.0.index()).is_ok();
        let leader =
            |entity: usize| self.leaders.get(entity).filter(|_| !is_class(entity)).map(|it| it.index());
        let (mut numbers, mut communities) = (vec![None; len], 0);
        for entity in 0..len {
            if let Some(leader) = leader(entity).filter(|&it| it != entity && numbers[it].is_none()) {
                numbers[leader] = Some(communities);
                communities += 1;
            }
        }
        let (mut described, mut statements) = (0, 0);
        let entities = owned.iter().zip(rarest).enumerate().map(|(entity, (own, class))| {
            // A class has its own IRI in layer 0, and a value in an overlap may be dropped.
            let is_sure = |it: &Statement| {
                !matches!(it.object, Object::FromHub(..) | Object::InOverlap { index: 1.., .. })
            };
            let is_described = !is_class(entity) && own.iter().any(is_sure);
            let community = leader(entity).and_then(|leader| numbers[leader]);
            let found = Entity {
                described_before: described,
                statements_before: statements,
                is_described,
                class,
                community,
            };
            (described, statements) = (described + u32::from(is_described), statements + own.len() as u32);
            found
        });
        let (entities, layers, spare) = (entities.collect(), self.layout.layers, self.layout.spare);
        LayerCensus { entities, layers, spare, classes, communities: communities.into() }
    }
}

impl LayerCensus {
    fn layer_entities(&self) -> u64 {
        self.entities.len() as u64 - 1
    }

    fn spare_entity(&self) -> &Entity {
        &self.entities[self.entities.len() - 1]
    }

    /// The layer of an entity and its original, and how many spare entities come before it.
    #[inline]
    fn locate(&self, number: u64) -> (u64, &Entity, u64) {
        let each = self.layer_entities();
        match number.checked_sub(each * self.layers) {
            Some(spare) => (self.layers - 1, self.spare_entity(), spare),
            None => (number / each, &self.entities[(number % each) as usize], 0),
        }
    }

    /// Each spare entity counts as one.
    fn statements_before(&self, number: u64) -> u64 {
        let (layer, entity, spare) = self.locate(number);
        layer * u64::from(self.spare_entity().statements_before) + u64::from(entity.statements_before) + spare
    }
}

impl Census for LayerCensus {
    fn len(&self) -> u64 {
        self.layer_entities() * self.layers + self.spare
    }

    fn described_before(&self, number: u64) -> u64 {
        let ((layer, entity, spare), last) = (self.locate(number), self.spare_entity());
        layer * u64::from(last.described_before)
            + u64::from(entity.described_before)
            + spare * u64::from(last.is_described)
    }

    /// Places go by triples, so that graphs have their sizes in triples.
    fn place(&self, number: u64, end: u64) -> (u64, u64) {
        (share_of(self.statements_before(number), self.statements_before(end).max(1)), end)
    }

    fn classes(&self) -> u64 {
        self.classes
    }

    fn class(&self, number: u64) -> (u64, u64) {
        (self.locate(number).1.class, number + 1)
    }

    fn groups(&self) -> Result<u64, &'static str> {
        Some(self.communities * self.layers)
            .filter(|&groups| groups > 0)
            .ok_or("this mimic has no communities")
    }

    fn group(&self, number: u64) -> (u64, u64) {
        let (layer, entity, _) = self.locate(number);
        let own = entity.community.map(|community| layer * self.communities + u64::from(community));
        (own.unwrap_or(self.communities * self.layers), number + 1)
    }
}
