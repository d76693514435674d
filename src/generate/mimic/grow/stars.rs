//! The default method: cast stars, pair their loose ends, then rewire until the links have their triangles.

use rustc_hash::FxHashSet;
use shards::Rng;

use super::cast::Caster;
use super::closure::{self, Triangles};
use super::mesh::Mesh;
use super::pairing::{Pairing, Pools};
use crate::common::control::Control;
use crate::common::error::Result;
use crate::examine::stats::Edge;
use crate::generate::mimic::chance::{Apportion, round};
use crate::generate::mimic::layout::Layout;
use crate::generate::mimic::sketch::{Sketch, Values};
use crate::generate::mimic::summary::{Role, Star, Summary};
use crate::generate::mimic::trend::Forecast;

pub(super) fn grow(
    summary: &Summary,
    forecast: &Forecast,
    layout: &Layout,
    rng: &mut Rng,
    control: &Control,
) -> Result<Sketch> {
    let caster = Caster::new(summary, layout, forecast.hub_growth);
    let mut sketch = Sketch { giants: caster.giants, ..Sketch::default() };
    let mut pairing = Pairing::new(summary, forecast.edge_growth);
    // Links that are sides of triangles stay in their district. The others join the districts.
    let (mut sides, mut others) = (Pools::default(), Pools::default());
    let mut sizes = Apportion::new(layout.sketch as u64, layout.districts as u64, 0);
    for _ in 0..layout.districts {
        let size = sizes.share(1) as usize;
        for (star, stretch) in caster.cast(size, rng) {
            let subject = sketch.add(star.classes);
            sketch.values.extend(star.values.iter().map(|&(attribute, count)| Values {
                subject,
                attribute,
                count,
            }));
            sketch.edges.extend(star.loops.iter().map(|&predicate| Edge {
                subject,
                predicate,
                object: subject,
            }));
            // An entity cannot have more neighbours than there are.
            let stretch = stretch.min(size as f64 / star.degree() as f64);
            for (role, count) in stretched(summary, star, stretch, rng) {
                if role.triangles > 0 { &mut sides } else { &mut others }.add(subject, role, count);
            }
        }
        pairing.pair(std::mem::take(&mut sides), true, size, rng);
    }
    pairing.pair(others, false, layout.sketch, rng);

    let mut mesh = Mesh::new(summary, layout.sketch, pairing.into_links());
    let entities = layout.sketch as f64;
    let goal =
        Triangles { nodes: forecast.node_triangles * entities, edges: forecast.edge_triangles * entities };
    closure::rewire(&mut mesh, goal, rng, control)?;
    sketch.edges.extend(mesh.edges(summary));
    sketch.tidy_values(summary);
    Ok(sketch)
}

/// The links of a star whose degree is multiplied. It keeps its characteristic set, and gains no second link of
/// a relation in which it has one.
fn stretched(summary: &Summary, star: &Star, stretch: f64, rng: &mut Rng) -> Vec<(Role, usize)> {
    let mut links = Vec::with_capacity(star.links.len());
    let mut predicates = FxHashSet::default();
    for roles in star.links.chunk_by(|a, b| a.0.port == b.0.port) {
        let port = roles[0].0.port;
        let own = &summary.relations[port.0].predicates[usize::from(port.1)];
        let mut is_needed = stretch < 1.0 && own.iter().filter(|&&p| predicates.insert(p)).count() > 0;
        let stretch = if matches!(roles, [(_, 1)]) { stretch.min(1.0) } else { stretch };
        for &(role, count) in roles {
            let count = round(f64::from(count) * stretch, rng).max(std::mem::take(&mut is_needed).into());
            links.extend((count > 0).then_some((role, count)));
        }
    }
    links
}
