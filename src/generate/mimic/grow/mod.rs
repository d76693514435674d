//! Grows a [`Sketch`] from a [`Summary`], by any of the methods.

mod baseline;
mod cast;
mod closure;
mod finish;
mod fit;
mod mesh;
mod pairing;
mod simplex;
mod stars;
mod structuredness;

pub(super) use fit::fit;
use shards::Rng;
use simplex::Draw::{Biased, Uniform};

use super::Method;
use super::layout::Layout;
use super::sketch::Sketch;
use super::summary::Summary;
use super::trend::Forecast;
use crate::common::control::Control;
use crate::common::error::Result;

/// A sketch of exactly `layout.sketch` entities, each of which is in a triple.
pub(super) fn grow(
    summary: &Summary,
    forecast: &Forecast,
    method: Method,
    layout: &Layout,
    rng: &mut Rng,
    control: &Control,
) -> Result<Sketch> {
    let entities = layout.sketch;
    let mut sketch = match method {
        Method::Stars => stars::grow(summary, forecast, layout, rng, control)?,
        Method::Bpbc => simplex::grow(summary, entities, Biased, Biased, rng),
        Method::Bpuc => simplex::grow(summary, entities, Biased, Uniform, rng),
        Method::Upbc => simplex::grow(summary, entities, Uniform, Biased, rng),
        Method::Upuc => simplex::grow(summary, entities, Uniform, Uniform, rng),
        Method::BarabasiAlbert => baseline::barabasi_albert(summary, entities, rng),
        Method::WattsStrogatz => baseline::watts_strogatz(summary, entities, rng),
    };
    control.check()?;
    if method == Method::Stars {
        structuredness::steer(&mut sketch, summary, forecast, rng);
    } else {
        finish::scatter_values(&mut sketch, summary, rng);
    }
    finish::mention_all(&mut sketch, summary, rng);
    Ok(sketch)
}
