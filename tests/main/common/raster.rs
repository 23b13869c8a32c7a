use std::path::Path;
use tiff::encoder::colortype::{ColorType, Gray8, Gray32Float, RGB8};
use tiff::encoder::{TiffEncoder, TiffValue};
use tiff::tags::Tag;

/// Where a test's GeoTIFF lies. Its cells come from a function of metres (or degrees) east and north of `corner`.
#[derive(Clone, Copy)]
pub struct Raster {
    /// The south-west one.
    pub corner: [f64; 2],
    pub cell: f64,
    pub size: [u32; 2],
    /// 0 for no coordinate system.
    pub epsg: u16,
    pub nodata: Option<f32>,
}

impl Raster {
    /// In UTM zone 32, with its corner at 0, 0, so that a test's numbers stay small.
    pub fn square(cells: u32, cell: f64) -> Self {
        Self { corner: [0.0; 2], cell, size: [cells; 2], epsg: 32632, nodata: None }
    }

    pub fn values(self, path: &Path, value: impl Fn(f64, f64) -> f64) {
        self.write::<Gray32Float>(path, self.centers().map(|(x, y)| value(x, y) as f32).collect());
    }

    pub fn classes(self, path: &Path, class: impl Fn(f64, f64) -> u8) {
        self.write::<Gray8>(path, self.centers().map(|(x, y)| class(x, y)).collect());
    }

    pub fn colors(self, path: &Path, color: impl Fn(f64, f64) -> [u8; 3]) {
        self.write::<RGB8>(path, self.centers().flat_map(|(x, y)| color(x, y)).collect());
    }

    fn centers(self) -> impl Iterator<Item = (f64, f64)> {
        let center = move |index: u32| (f64::from(index) + 0.5) * self.cell;
        (0..self.size[1]).rev().flat_map(move |row| (0..self.size[0]).map(move |column| (center(column), center(row))))
    }

    fn write<C: ColorType>(self, path: &Path, samples: Vec<C::Inner>)
    where
        [C::Inner]: TiffValue,
    {
        let mut encoder = TiffEncoder::new(std::io::BufWriter::new(std::fs::File::create(path).unwrap())).unwrap();
        let mut image = encoder.new_image::<C>(self.size[0], self.size[1]).unwrap();
        let (tags, top) = (image.encoder(), self.corner[1] + self.cell * f64::from(self.size[1]));
        tags.write_tag(Tag::ModelPixelScaleTag, &[self.cell, self.cell, 0.0][..]).unwrap();
        tags.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, self.corner[0], top, 0.0][..]).unwrap();
        if self.epsg != 0 {
            let (model, key) = if self.epsg == 4326 { (2, 2048) } else { (1, 3072) };
            let keys = [1, 1, 0, 3, 1024, 0, 1, model, 1025, 0, 1, 1, key, 0, 1, self.epsg];
            tags.write_tag(Tag::GeoKeyDirectoryTag, &keys[..]).unwrap();
        }
        if let Some(nodata) = self.nodata {
            tags.write_tag(Tag::GdalNodata, format!("{nodata:e}").as_str()).unwrap();
        }
        image.write_data(&samples).unwrap();
    }
}
