//! The choices for a picture.

use super::choice::choose;
use super::job::Job;
use crate::app::ui::widgets;
use crate::app::workspace::Workspace;
use crate::error::Result;
use crate::export::{DEFAULT_SAMPLES, NOMINAL_DPI, PRINT_DPI, Paper, PictureFile, check_size, without_backdrop};
use crate::layers::Map;
use crate::render::Shot;
use crate::space::Camera;
use glam::{DVec2, UVec2};
use imgui::Ui;
use std::path::Path;

const FORMATS: [(&str, &str); 3] = [("PNG", "png"), ("JPEG", "jpg"), ("TIFF", "tif")];
const JPEG: usize = 1;

#[derive(Clone)]
pub(super) struct PictureForm {
    format: usize,
    /// 0 is a size in pixels; the named papers follow.
    sheet: usize,
    pixels: [f64; 2],
    is_upright: bool,
    dpi: f64,
    samples: f64,
    is_transparent: bool,
}

impl Default for PictureForm {
    fn default() -> Self {
        let (pixels, samples) = ([1920.0, 1080.0], DEFAULT_SAMPLES.into());
        Self { format: 0, sheet: 0, pixels, is_upright: false, dpi: NOMINAL_DPI, samples, is_transparent: false }
    }
}

impl PictureForm {
    /// Gives a summary, or why the picture cannot be made.
    pub fn show(&mut self, ui: &Ui) -> Result<String> {
        choose(ui, "Format", "A TIFF of a plan is a GeoTIFF", &mut self.format, &FORMATS.map(|(name, _)| name));
        let (sheets, had_paper) = ([&["Pixels"][..], &Paper::NAMED.map(|(name, _)| name)].concat(), self.sheet > 0);
        choose(ui, "Page", "A sheet of paper, or a size in pixels", &mut self.sheet, &sheets);
        if had_paper != (self.sheet > 0) {
            self.dpi = if had_paper { NOMINAL_DPI } else { PRINT_DPI };
        }
        if self.sheet > 0 {
            widgets::row(ui, "Portrait", "Stands the sheet on its short side");
            ui.checkbox("##portrait", &mut self.is_upright);
        } else {
            widgets::row(ui, "Size", "Width and height in pixels");
            widgets::drag(ui, "##size", &mut self.pixels, [16.0, 200_000.0], 4.0, 0);
        }
        widgets::row(ui, "Dots per inch", "Text and lines keep their size on the page");
        widgets::drag(ui, "##dpi", std::slice::from_mut(&mut self.dpi), [10.0, 4800.0], 1.0, 0);
        widgets::row(ui, "Antialiasing", "Samples to a pixel; 1 is off");
        widgets::slider(ui, "##samples", &mut self.samples, [1.0, 16.0], 0);
        let _disabled = ui.begin_disabled(self.format == JPEG);
        self.is_transparent &= self.format != JPEG;
        widgets::row(ui, "Transparent", "Leaves out the background and the sky");
        ui.checkbox("##transparent", &mut self.is_transparent);
        let (size, centimetres) = (self.size(), self.size().as_dvec2() / self.dpi * 2.54);
        check_size(size)?;
        Ok(format!(
            "{} × {} pixels, {:.1} × {:.1} cm. Move the map to frame it.",
            size.x, size.y, centimetres.x, centimetres.y
        ))
    }

    pub fn extension(&self) -> &'static str {
        FORMATS[self.format].1
    }

    /// Its size and pixel ratio, if it can be made.
    pub fn page(&self) -> Option<(UVec2, f64)> {
        check_size(self.size()).ok().map(|()| (self.size(), self.dpi / NOMINAL_DPI))
    }

    pub fn job(&self, map: Map, camera: Camera, path: &Path, workspace: &mut Workspace) -> Result<Job> {
        let file = PictureFile::create(path, self.size())?;
        let map =
            if self.is_transparent { file.expect_transparency().and_then(|()| without_backdrop(&map))? } else { map };
        let view = map.view(camera, self.size()).with_pixel_ratio(self.dpi / NOMINAL_DPI);
        let shot = Shot { seconds: workspace.look.seconds, ..Shot::new(view, self.samples.round() as u32) };
        Ok(Job::picture(map, shot, (file, self.dpi), path, workspace))
    }

    fn size(&self) -> UVec2 {
        match self.sheet.checked_sub(1).map(|place| Paper::NAMED[place].1) {
            Some(paper) => if self.is_upright { paper.upright() } else { paper }.pixels(self.dpi),
            None => DVec2::from(self.pixels).round().as_uvec2(),
        }
    }
}
