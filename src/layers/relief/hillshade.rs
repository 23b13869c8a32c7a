//! Lambertian shading under one light or four, with the grey levels of gdaldem: 1 is unlit, 255 faces the light.

use super::gradient::Gradients;
use super::ground::Ground;
use crate::error::Result;
use crate::layers::layer::Sun;
use crate::space::{Grid, Lattice};
use glam::Vec3;
use multiversion::multiversion;

/// `z_factor` multiplies heights first.
pub(super) fn hillshade(ground: &Ground, texels: &Lattice, sun: Sun, z_factor: f32) -> Result<Grid<u8>> {
    Ok(under_one_light(&Gradients::crisp(ground, texels)?, sun.direction().as_vec3(), z_factor))
}

/// Four lights around the sun's azimuth, each weighted by how squarely it meets the contours (Mark's method), so that
/// no ridge is lost for running along the light.
pub(super) fn multidirectional(ground: &Ground, texels: &Lattice, sun: Sun, z_factor: f32) -> Result<Grid<u8>> {
    let suns = [-90.0, -45.0, 0.0, 45.0].map(|turn| Sun { azimuth: sun.azimuth + turn, ..sun });
    Ok(under_four_lights(&Gradients::crisp(ground, texels)?, suns, z_factor))
}

/// Rounds a level from 0 to 255. Adding 2^23 leaves it in the lowest bits, and unlike a cast that vectorises.
#[inline(always)]
pub(super) fn byte(level: f32) -> u8 {
    (level + 8_388_608.0).to_bits() as u8
}

#[multiversion(targets("x86_64+avx2"))]
fn under_one_light(gradients: &Gradients, light: Vec3, z_factor: f32) -> Grid<u8> {
    let mut shades = Grid::filled(gradients.east.columns, gradients.east.rows, 0);
    for ((shade, east), north) in shades.cells.iter_mut().zip(&gradients.east.cells).zip(&gradients.north.cells) {
        let (east, north) = (east * z_factor, north * z_factor);
        let lit = (light.z - east * light.x - north * light.y) / (1.0 + east * east + north * north).sqrt();
        *shade = byte(1.0 + 254.0 * lit.max(0.0));
    }
    shades
}

#[multiversion(targets("x86_64+avx2"))]
fn under_four_lights(gradients: &Gradients, suns: [Sun; 4], z_factor: f32) -> Grid<u8> {
    /// Keeps the weights equal, rather than undefined, on level ground.
    const LEAST_WEIGHT: f32 = 1e-12;
    let bearings = suns.map(|sun| sun.bearing().as_vec2());
    let (up, level) = (suns[0].altitude.to_radians() as f32).sin_cos();
    let mut shades = Grid::filled(gradients.east.columns, gradients.east.rows, 0);
    for ((shade, east), north) in shades.cells.iter_mut().zip(&gradients.east.cells).zip(&gradients.north.cells) {
        let (east, north) = (east * z_factor, north * z_factor);
        let (mut lit, mut weights) = (0.0, 0.0);
        for bearing in &bearings {
            let rise = east * bearing.x + north * bearing.y;
            let weight = rise * rise + LEAST_WEIGHT;
            (lit, weights) = (lit + weight * (up - level * rise).max(0.0), weights + weight);
        }
        *shade = byte(1.0 + 254.0 * lit / (weights * (1.0 + east * east + north * north).sqrt()));
    }
    shades
}
