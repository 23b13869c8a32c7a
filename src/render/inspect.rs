//! The view of patches, levels and wireframe.

use super::ground::PATCH_SHADER;
use super::pass::Pass;
use super::shot::Inspection;
use super::step::{Staging, Step, Work};
use crate::color::Color;
use crate::error::Result;
use crate::terrain::{Patch, PatchKind};
use crate::tiles::Stamp;
use glium::draw_parameters::{Depth, DepthTest, PolygonMode, PolygonOffset};
use glium::{DrawParameters, uniform};

const WIRE: Color = Color::rgba(0x10141cb0);
const GRID_SHADES: [Color; 2] = [Color::rgba(0x9ad0ff90), Color::rgba(0x1c4fc090)];
const TIN_SHADES: [Color; 2] = [Color::rgba(0xffe08a90), Color::rgba(0xd9480f90)];

pub(super) struct Inspect;

impl Step for Inspect {
    fn prepare(&mut self, staging: &mut Staging) -> Result<Work> {
        let inspection = staging.shot.inspection;
        Ok(Work { objects: (inspection != Inspection::default()).then(|| Stamp::of(&inspection)), ..Work::default() })
    }

    fn draw_objects(&mut self, pass: &Pass) -> Result<()> {
        let (mut target, program) =
            (pass.space()?, pass.program(PATCH_SHADER, include_str!("../../shaders/flat.frag"))?);
        let tint = DrawParameters {
            depth: Depth { test: DepthTest::IfLessOrEqual, ..Depth::default() },
            ..pass.translucent()
        };
        let polygon_offset = PolygonOffset { factor: -1.0, units: -4.0, line: true, ..PolygonOffset::default() };
        let wire = DrawParameters { polygon_mode: PolygonMode::Line, polygon_offset, ..tint.clone() };
        let Inspection { patches, wireframe } = pass.shot.inspection;
        for (drawn, patch) in pass.patches.iter().filter_map(|drawn| Some((drawn, drawn.patch.as_ref()?))) {
            for (_, color, parameters) in
                [(patches, shade(patch), &tint), (wireframe, WIRE, &wire)].iter().filter(|(is_on, ..)| *is_on)
            {
                let uniforms = pass.uniforms(uniform! { placement: drawn.placement, fill: color.premultiplied() });
                drawn.draw(&mut target, &program, &uniforms, parameters)?;
            }
        }
        Ok(())
    }
}

/// Levels cycle through three shades, and neighbours of one level alternate slightly.
fn shade(patch: &Patch) -> Color {
    let [light, dark] = if matches!(patch.kind, PatchKind::Grid) { GRID_SHADES } else { TIN_SHADES };
    light.mix(dark, f32::from(patch.tile.level % 3) * 0.42 + ((patch.tile.x + patch.tile.y) % 2) as f32 * 0.16)
}
