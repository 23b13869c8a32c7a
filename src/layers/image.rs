//! The `image` layer: photographs, scanned maps and satellite bands.

use super::layer::{Layer, LayerType, Opening, Stage};
use super::paint::{Input, Paint};
use super::raster_tiles::{Band, json_number};
use super::recipe::{Format, Recipe, Texels};
use crate::error::Result;
use crate::formats::Source;
use crate::formats::raster::Content;
use crate::scene::{Entry, LayerKeys, keys};
use crate::space::{Bounds, Grid, Lattice, Metres, TileId};
use crate::tiles::{Kernel, Sampler, Stamp};
use glam::DVec2;
use serde_json::Value;
use std::sync::Arc;

pub(super) const TYPE: LayerType = LayerType::new::<ImageKeys>("image", open);

/// The shares of the values that an automatic stretch turns black and white.
const CLIPPED: [f64; 2] = [0.01, 0.995];

keys! {
    /// Drapes a picture over the ground.
    struct ImageKeys {
        /// The picture, or a mosaic of them.
        source: Source,
        /// The bands, from 1, to show as red, green and blue; or one, as grey.
        bands: Vec<u32>,
        /// Takes the `source` as three files: red, green and blue.
        split: bool = false,
        /// The values to show as black and white. By default 8-bit data stays as it is, and other data is stretched.
        stretch: Option<[f64; 2]>,
        /// Above 1 lightens the middle tones.
        gamma: f64 = 1 [0.1, 10],
        /// 0 is grey.
        saturation: f64 = 1 [0, 4],
    }
}

struct Image {
    picture: Picture,
    gamma: f64,
    saturation: f64,
}

/// Tiles of a raster's colours.
#[derive(Clone)]
pub(crate) struct Picture {
    sampler: Arc<Sampler>,
    /// One or three, each with its values for black and white. None if the raster's own colours serve.
    channels: Vec<(Band, [f64; 2])>,
}

fn open(layer: &LayerKeys, opening: &Opening) -> Result<Arc<dyn Layer>> {
    let keys: ImageKeys = layer.read()?;
    let picture =
        Picture::with_bands(chosen_bands(&keys, &layer.entry, opening)?, keys.stretch, &keys.source, opening)?;
    Ok(Arc::new(Image { picture, gamma: keys.gamma, saturation: keys.saturation }))
}

fn chosen_bands(keys: &ImageKeys, entry: &Entry, opening: &Opening) -> Result<Vec<Band>> {
    if keys.split {
        if keys.source.paths.len() != 3 {
            return Err(entry.key("source").expected("a list of three files, since `split` is set"));
        }
        let part = |path: &std::path::PathBuf| Source { paths: vec![path.clone()], ..keys.source.clone() };
        return keys.source.paths.iter().map(|path| Band::of(&keys.source, opening.raster(&part(path))?)).collect();
    }
    if ![0, 1, 3].contains(&keys.bands.len()) {
        return Err(entry.key("bands").expected("one band or three"));
    }
    let numbers =
        keys.bands.iter().map(|band| *band as usize).chain(keys.source.band.filter(|_| keys.bands.is_empty()));
    numbers.map(|number| Band::numbered(number, opening.raster(&keys.source)?)).collect()
}

impl Picture {
    /// With the raster's own colours, or its first bands stretched.
    pub fn open(source: &Source, opening: &Opening) -> Result<Self> {
        Self::with_bands(Vec::new(), None, source, opening)
    }

    fn with_bands(mut bands: Vec<Band>, stretch: Option<[f64; 2]>, source: &Source, opening: &Opening) -> Result<Self> {
        let sampler = bands.first().map_or_else(|| opening.raster(source), |band| Ok(band.sampler.clone()))?;
        let is_deep = matches!(sampler.info().content, Content::Values { integer, bits } if !integer || bits > 8);
        if bands.is_empty() && (is_deep || stretch.is_some()) {
            let count = if sampler.info().bands >= 3 { 3 } else { 1 };
            bands = (0..count).map(|index| Band { sampler: sampler.clone(), index }).collect();
        }
        let ends = |band: &Band| match stretch {
            Some(ends) => Ok(ends),
            None if is_deep => {
                opening.library.remember(band.family().and(&"stretch"), || automatic_stretch(band)).map(|ends| *ends)
            }
            None => Ok([0.0, 255.0]),
        };
        let channels = bands.iter().map(|band| Ok((band.clone(), ends(band)?))).collect::<Result<_>>()?;
        Ok(Self { sampler, channels })
    }

    pub fn bounds(&self) -> Bounds {
        self.sampler.bounds()
    }

    pub fn prepare(&self) -> Result<()> {
        if self.channels.is_empty() {
            return self.sampler.prepare_colors();
        }
        self.channels.iter().try_for_each(|(band, _)| band.sampler.prepare_values(band.index, Kernel::Linear))
    }

    /// With alpha multiplied in.
    pub fn colors(&self, lattice: &Lattice) -> Result<Grid<[u8; 4]>> {
        if self.channels.is_empty() {
            return self.sampler.colors(lattice);
        }
        let mut colors = Grid::filled(lattice.columns, lattice.rows, [255; 4]);
        for (channel, (band, [black, white])) in self.channels.iter().enumerate() {
            let (black, scale) = (*black as f32, (255.0 / (white - black)) as f32);
            let filled = if self.channels.len() == 1 { 0..3 } else { channel..channel + 1 };
            for (color, value) in
                colors.cells.iter_mut().zip(band.sampler.values(lattice, band.index, Kernel::Linear)?.cells)
            {
                color[filled.clone()].fill(((value - black) * scale + 0.5) as u8);
                if value.is_nan() || color[3] == 0 {
                    *color = [0; 4];
                }
            }
        }
        Ok(colors)
    }
}

fn automatic_stretch(band: &Band) -> Result<[f64; 2]> {
    let mut values = band.survey(512, Kernel::Linear)?;
    values.sort_unstable_by(f32::total_cmp);
    let [black, white] =
        CLIPPED.map(|share| values.get((values.len() as f64 * share) as usize).map_or(0.0, |at| f64::from(*at)));
    Ok(if black < white { [black, white] } else { [black - 1.0, white + 1.0] })
}

impl Recipe for Picture {
    fn format(&self) -> Format {
        Format::Color
    }

    fn family(&self) -> Stamp {
        let channels: Vec<_> = self.channels.iter().map(|(band, ends)| (band.family(), ends)).collect();
        Stamp::of(&("picture", self.sampler.stamp(), channels))
    }

    /// Cells that do not line up with the texels need finer ones to stay sharp, and a turned edge to stay straight.
    fn finest_texel(&self, region: Bounds) -> Option<Metres> {
        let share = if self.sampler.is_aligned() { 1.0 } else { 0.5 };
        region.touches(self.bounds()).then(|| self.sampler.cell() * share)
    }

    fn make(&self, _: TileId, texels: &Lattice) -> Result<Texels> {
        self.colors(texels).map(Texels::new)
    }
}

impl Layer for Image {
    fn paint(&self, stage: &Stage) -> Option<Paint> {
        let is_plain = self.gamma == 1.0 && self.saturation == 1.0;
        let code = format!("const bool $is_plain = {is_plain};\n{}", include_str!("../../shaders/layers/image.glsl"));
        // The margin keeps rounding from cutting the last pixel off a picture that just covers the terrain.
        let bounds = self.picture.bounds().grown(self.picture.sampler.cell() / 16.0);
        let paint = Paint::new(code)
            .tiles("colors", stage.texture(self.picture.clone()))
            .with("south_west", Input::Point(bounds.min))
            .with("north_east", Input::Point(bounds.max))
            .number("gamma", self.gamma)
            .number("saturation", self.saturation);
        Some(paint)
    }

    /// The values of the bands in the cell there.
    fn probe(&self, _: &Stage, point: DVec2) -> Result<Value> {
        let sampler = &self.picture.sampler;
        let mut bands: Vec<_> = self.picture.channels.iter().map(|(band, _)| band.clone()).collect();
        if bands.is_empty() {
            bands.extend((0..sampler.info().bands.min(4)).map(|index| Band { sampler: sampler.clone(), index }));
        }
        let values = bands.iter().map(|band| Ok(band.at(point, Kernel::Nearest)?.map(json_number)));
        Ok(values.collect::<Result<Option<Vec<_>>>>()?.into())
    }

    fn bounds(&self) -> Option<Bounds> {
        Some(self.picture.bounds())
    }

    fn prepare(&self) -> Result<()> {
        self.picture.prepare()
    }
}
