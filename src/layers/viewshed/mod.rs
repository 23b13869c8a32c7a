//! The `viewshed` layer.

mod sight;

use super::layer::{Layer, LayerType, Legend, Opening, Stage, Swatch};
use super::paint::{Input, Paint};
use super::recipe::{Format, Recipe, Texels};
use crate::color::Color;
use crate::error::Result;
use crate::scene::{LayerKeys, keys};
use crate::space::{Bounds, Lattice, Metres, TileId};
use crate::terrain::Surface;
use crate::tiles::Stamp;
use glam::{DVec2, dvec2};
use serde_json::Value;
use sight::{Outlook, Sight};
use std::sync::{Arc, OnceLock};

pub(super) const TYPE: LayerType = LayerType::new::<ViewshedKeys>("viewshed", open);

/// Cells are doubled in size until there are no more than this, at a byte each.
const MOST_CELLS: f64 = 7e7;
/// Along the side of a texel that is larger than a cell.
const MOST_SAMPLES: usize = 4;

keys! {
    /// The ground that can be seen from one point. Only the terrain hides anything: buildings and trees do not.
    pub(crate) struct ViewshedKeys {
        /// Where the observer stands: x and y in the scene's CRS. By default, the middle of the terrain.
        observer: Option<DVec2>,
        /// The height of the eye above the ground, in metres.
        height: Metres = 2 [0, 1e5],
        /// The height of what is looked for above the ground, in metres.
        target_height: Metres = 0 [0, 1e5],
        /// How far the observer looks, in metres. By default, over the whole terrain.
        radius: Option<Metres> [0.01, 1e8],
        /// The share of the Earth's curvature that the air's refraction undoes. 1 is a flat Earth.
        refraction: f64 = 0.14286 [0, 1],
        /// The size of the cells that are tested, in metres. By default, the terrain's.
        cell: Option<Metres> [0.01, 1e5],
        /// The colour of ground that is seen.
        color: Color = "#ffc8328c",
        /// The colour of ground that is hidden.
        hidden_color: Color = "#00000000",
        /// The colour of the dot on the observer.
        marker_color: Color = "#c8283c",
    }
}

pub(crate) struct Viewshed {
    keys: ViewshedKeys,
    outlook: Outlook,
    /// Shared with the maps before and after that have the same outlook, so that a change of colour costs nothing.
    latest: Arc<parking_lot::Mutex<Option<Arc<Coverage>>>>,
}

fn open(layer: &LayerKeys, opening: &Opening) -> Result<Arc<dyn Layer>> {
    let (keys, surface): (ViewshedKeys, _) = (layer.read()?, opening.surface);
    let (frame, terrain) = (surface.frame(), surface.bounds());
    let observer = keys.observer.map_or(terrain.center(), |observer| frame.world_from_crs(observer));
    if !terrain.contains(observer) {
        let known = Bounds::around(terrain.corners().map(|corner| frame.crs_from_world(corner)));
        return Err(layer.entry.key("observer").expected(format!("a point on the terrain, within {known}")));
    }
    let mut outlook = Outlook {
        observer,
        height: keys.height,
        target_height: keys.target_height,
        radius: keys.radius.unwrap_or(terrain.size().length()),
        curvature: 1.0 - keys.refraction,
        cell: keys.cell.unwrap_or(surface.cell()),
    };
    while (outlook.bounds(surface).size() / outlook.cell).element_product() > MOST_CELLS {
        outlook.cell *= 2.0;
    }
    let latest = opening.library.remember(Stamp::of(&("viewshed", &layer.name)), || Ok(Default::default()))?;
    Ok(Arc::new(Viewshed { keys, outlook, latest }))
}

impl Viewshed {
    /// In the world.
    pub fn observer(&self) -> DVec2 {
        self.outlook.observer
    }

    /// A cell of which there are no more than `count` across it.
    pub fn cell_for(&self, surface: &Surface, count: f64) -> Metres {
        self.outlook.cell.max(self.outlook.bounds(surface).size().max_element() / count)
    }

    fn coverage(&self, surface: &Surface) -> Arc<Coverage> {
        let family = Stamp::of(&self.outlook).and(&surface.stamp(self.outlook.bounds(surface)));
        let mut latest = self.latest.lock();
        latest.take_if(|latest| latest.family != family);
        let new = || Coverage { surface: surface.clone(), outlook: self.outlook, family, sight: OnceLock::new() };
        latest.get_or_insert_with(|| Arc::new(new())).clone()
    }
}

impl Layer for Viewshed {
    fn paint(&self, stage: &Stage) -> Option<Paint> {
        let paint = Paint::new(include_str!("../../../shaders/layers/viewshed.glsl"))
            .tiles("seen", stage.texture(self.coverage(&stage.surface)))
            .with("observer", Input::Point(self.outlook.observer))
            .number("radius", self.outlook.radius)
            .number("cell", self.outlook.cell)
            .color("color", self.keys.color)
            .color("hidden_color", self.keys.hidden_color)
            .color("marker_color", self.keys.marker_color);
        Some(paint)
    }

    fn probe(&self, stage: &Stage, point: DVec2) -> Result<Value> {
        if point.distance(self.outlook.observer) > self.outlook.radius || stage.surface.height(point)?.is_none() {
            return Ok(Value::Null);
        }
        Ok(self.coverage(&stage.surface).sight()?.sees(point).into())
    }

    fn legend(&self) -> Option<Legend> {
        let area = |fill: Color| Swatch::Area { fill, outline: Color::CLEAR };
        let keys = &self.keys;
        let entries = [
            ("Observer", keys.marker_color, Swatch::Point { fill: keys.marker_color, outline: Color::WHITE }),
            ("In sight", keys.color, area(keys.color)),
            ("Out of sight", keys.hidden_color, area(keys.hidden_color)),
        ];
        let drawn = entries.into_iter().filter(|(_, color, _)| color.0[3] > 0);
        Some(Legend::Entries(drawn.map(|(label, _, swatch)| (label.to_owned(), swatch)).collect()))
    }
}

/// The share of each texel that is seen. The first tile to be made works out the whole viewshed.
struct Coverage {
    surface: Surface,
    outlook: Outlook,
    family: Stamp,
    sight: OnceLock<Result<Sight>>,
}

impl Coverage {
    fn sight(&self) -> Result<&Sight> {
        self.sight.get_or_init(|| Sight::new(&self.surface, &self.outlook)).as_ref().map_err(Clone::clone)
    }
}

impl Recipe for Arc<Coverage> {
    fn format(&self) -> Format {
        Format::Grey
    }

    fn family(&self) -> Stamp {
        self.family
    }

    fn finest_texel(&self, region: Bounds) -> Option<Metres> {
        region.touches(self.outlook.bounds(&self.surface)).then_some(self.outlook.cell)
    }

    fn make(&self, _: TileId, texels: &Lattice) -> Result<Texels> {
        let (sight, side) =
            (self.sight()?, ((texels.spacing / self.outlook.cell).round() as usize).clamp(1, MOST_SAMPLES));
        let offset = |index: usize| (dvec2((index % side) as f64, (index / side) as f64) + 0.5) / side as f64 - 0.5;
        let offsets: Vec<DVec2> = (0..side * side).map(|index| offset(index) * texels.spacing).collect();
        let seen = |center: DVec2| offsets.iter().filter(|offset| sight.sees(center + **offset)).count();
        Ok(Texels::new(texels.map(|center| (255 * seen(center) / offsets.len()) as u8)))
    }

    fn is_worth_storing(&self) -> bool {
        false
    }
}
