//! The `relief` layer. Every method makes tiles of one grey value, so a layer costs one lookup and its colours none.

mod gradient;
mod grain;
mod ground;
mod hillshade;
mod horizon;
mod recipe;
mod sun;
mod swiss;

#[cfg(test)]
mod tests;

use super::layer::{Layer, LayerType, Opening, Stage, Sun};
use super::paint::{Input, Paint};
use crate::color::Color;
use crate::error::Result;
use crate::scene::{Entry, LayerKeys, Moment, choices, keys};
use crate::space::{Bounds, Degrees, Grid, Lattice, Metres};
use crate::tiles::Kernel;
use chrono::DateTime;
use glam::{DVec2, Vec4};
use recipe::{Lighting, Shading};
use serde_json::Value;
use std::sync::Arc;
use swiss::Swiss;

pub(super) const TYPE: LayerType = LayerType::new::<ReliefKeys>("relief", open);

choices! {
    enum Method {
        Hillshade = "hillshade",
        Multidirectional = "multidirectional",
        Shadow = "shadow",
        SkyView = "sky-view",
        Swiss = "swiss",
    }
}

keys! {
    /// Shades the ground from its own heights.
    struct ReliefKeys {
        /// One light, four lights, cast shadows, the share of the sky that is open, or the Swiss manner.
        method: Method = "hillshade",
        /// Where the light comes from, in degrees clockwise from the map's north.
        azimuth: Degrees = 315 [-360, 360],
        /// How high the light stands, in degrees above the horizon.
        altitude: Degrees = 45 [0, 90],
        /// Takes the light from the real sun at this date and time, such as 2024-06-21T17:30:00+02:00.
        date: Option<Moment>,
        /// Takes the light from the real sun at the scene's `time`, while that is a date.
        follow_time: bool = false,
        /// Multiplies the heights before they are shaded. Cast shadows stay true.
        z_factor: f64 = 1 [0.01, 1000],
        /// For `shadow`: the width of the sun's disc in degrees, which blurs far edges more than near ones.
        softness: Degrees = 0 [0, 45],
        /// For `sky-view`: how far away ground can hide the sky, in metres. By default, 60 cells.
        radius: Option<Metres> [0.01, 1e6],
        /// For `swiss`: at 0 every gully counts in full, and at 1 the large forms rule.
        generalization: f64 = 0.5 [0, 1],
        /// For `swiss`: how much contrast the lowlands give up to the summits.
        aerial_perspective: f64 = 0.5 [0, 1],
        /// The colour in full light. By default white, or cream for `swiss`.
        lit: Option<Color>,
        /// The colour of level ground. By default it lies between the other two.
        level: Option<Color>,
        /// The colour in the deepest shade. By default black, or slate blue for `swiss`.
        shaded: Option<Color>,
    }
}

pub(crate) struct Relief {
    lighting: Lighting,
    /// The lowest and highest ground.
    heights: (Metres, Metres),
    /// With alpha multiplied in.
    shaded: Vec4,
    level: Vec4,
    lit: Vec4,
}

fn open(layer: &LayerKeys, opening: &Opening) -> Result<Arc<dyn Layer>> {
    let keys: ReliefKeys = layer.read()?;
    let (sun, z_factor) = (sun_for(&keys, &layer.entry, opening)?, keys.z_factor as f32);
    let lighting = match keys.method {
        Method::Hillshade => Lighting::Hillshade { sun, z_factor },
        Method::Multidirectional => Lighting::Multidirectional { sun, z_factor },
        Method::Shadow => Lighting::Shadow { sun, softness: keys.softness },
        Method::SkyView => Lighting::SkyView { radius: keys.radius.unwrap_or(60.0 * opening.surface.cell()), z_factor },
        Method::Swiss => Lighting::Swiss(Swiss {
            sun,
            z_factor,
            generalization: keys.generalization as f32,
            aerial_perspective: keys.aerial_perspective as f32,
        }),
    };
    let (shaded, level, lit) = match keys.method {
        Method::Swiss => (Color::rgb(0x2a3858), Some(Color::rgb(0xd8d8cf)), Color::rgb(0xfffae3)),
        _ => (Color::BLACK, None, Color::WHITE),
    };
    let unit = |color: Color| Vec4::from_array(color.premultiplied());
    let (shaded, lit) = (unit(keys.shaded.unwrap_or(shaded)), unit(keys.lit.unwrap_or(lit)));
    let level = keys.level.or(level).map_or(shaded.lerp(lit, lighting.on_the_level()), unit);
    Ok(Arc::new(Relief { lighting, heights: opening.heights, shaded, level, lit }))
}

fn sun_for(keys: &ReliefKeys, entry: &Entry, opening: &Opening) -> Result<Sun> {
    let followed = opening.scene.time.filter(|time| keys.follow_time && time.is_date);
    let Some(moment) = followed.or(keys.date) else {
        return Ok(Sun { azimuth: keys.azimuth, altitude: keys.altitude });
    };
    let date = DateTime::from_timestamp(moment.value as i64, 0).filter(|_| moment.is_date);
    let date = date.ok_or_else(|| entry.key("date").expected("a date and time, such as 2024-06-21T15:00:00Z"))?;
    Sun::on_map(date, opening.surface.frame(), opening.surface.bounds().center()).ok_or_else(|| {
        let key = entry.key(if followed.is_some() { "follow_time" } else { "date" });
        key.error("the terrain has no place on the Earth, so the sun's position is unknown")
            .mend("set `crs` in [terrain], or give `azimuth` and `altitude` instead")
    })
}

impl Relief {
    /// Grey levels as gdaldem writes them: from 1 to 255, and 0 where there is no ground. Calls with neighbouring
    /// lattices join without a seam.
    pub fn grey_levels(&self, stage: &Stage, lattice: &Lattice) -> Result<Grid<u8>> {
        let mut levels = self.shading(stage).light(lattice)?;
        for (level, height) in levels.cells.iter_mut().zip(stage.surface.heights(lattice, Kernel::Cubic)?.cells) {
            *level = if height.is_nan() { 0 } else { (*level).max(1) };
        }
        Ok(levels)
    }

    fn shading(&self, stage: &Stage) -> Shading {
        Shading { surface: stage.surface.clone(), heights: self.heights, lighting: self.lighting }
    }
}

impl Layer for Relief {
    fn paint(&self, stage: &Stage) -> Option<Paint> {
        let level_light = self.lighting.on_the_level();
        let rate = |change: Vec4, light: f32| Input::Vector((change / light.max(1e-3)).to_array());
        let paint = Paint::new(include_str!("../../../shaders/layers/relief.glsl"))
            .tiles("light", stage.texture(self.shading(stage)))
            .with("level_light", Input::Number(level_light))
            .with("level", Input::Vector(self.level.to_array()))
            .with("from_shade", rate(self.level - self.shaded, level_light))
            .with("to_light", rate(self.lit - self.level, 1.0 - level_light));
        Some(paint)
    }

    /// The grey level there.
    fn probe(&self, stage: &Stage, point: DVec2) -> Result<Value> {
        let texel =
            Lattice { origin: point, spacing: stage.surface.finest_cell(Bounds::at(point)), columns: 1, rows: 1 };
        Ok(Some(self.grey_levels(stage, &texel)?.cells[0]).filter(|level| *level > 0).into())
    }

    fn sun(&self) -> Option<Sun> {
        self.lighting.sun()
    }
}
