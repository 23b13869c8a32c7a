//! Seeded noise, the same on every run.

use glam::{DVec2, Vec2, vec2};

/// One of many unrelated patterns, told apart by their seeds.
#[derive(Clone, Copy)]
pub(super) struct Noise(pub u32);

impl Noise {
    /// From -1 to 1, unrelated from one cell to the next.
    pub fn white(self, column: i32, row: i32) -> f32 {
        self.hash(column, row) as i32 as f32 / i32::MAX as f32
    }

    /// Smooth, and mostly between -1 and 1, with bumps about `wavelength` apart.
    pub fn smooth(self, point: DVec2, wavelength: f64) -> f32 {
        // Turned off the axes of the grids that it is sampled on, and shifted so that a cast rounds down.
        let point = point.rotate(DVec2::new(0.8, 0.6)) * wavelength.recip() + 65_536.0;
        let cell = point.as_ivec2();
        let inside = (point - cell.as_dvec2()).as_vec2();
        let corner = |east: i32, north: i32| {
            let hash = self.hash(cell.x + east, cell.y + north);
            let gradient = vec2(f32::from(hash as i16), f32::from((hash >> 16) as i16));
            gradient.dot(inside - vec2(east as f32, north as f32))
        };
        let ease = inside * inside * inside * (inside * (inside * 6.0 - 15.0) + 10.0);
        let sides = vec2(corner(0, 0), corner(1, 0)).lerp(vec2(corner(0, 1), corner(1, 1)), ease.y);
        (sides.x + (sides.y - sides.x) * ease.x) / 16_384.0
    }

    /// `smooth`, with ever finer and fainter copies on top.
    pub fn fractal(self, point: DVec2, wavelength: f64, octaves: u32) -> f32 {
        let (mut sum, mut weight, mut wavelength) = (0.0, 0.8, wavelength);
        for octave in 0..octaves {
            sum += weight * Self(self.0 + 1000 * octave).smooth(point, wavelength);
            (weight, wavelength) = (weight * 0.55, wavelength / 2.13);
        }
        sum
    }

    /// A smooth shift of about unit length.
    pub fn drift(self, point: DVec2, wavelength: f64) -> Vec2 {
        vec2(self.fractal(point, wavelength, 2), Self(!self.0 >> 8).fractal(point, wavelength, 2))
    }

    fn hash(self, column: i32, row: i32) -> u32 {
        let mut hash = (column as u32).wrapping_mul(0x9e37_79b1)
            ^ (row as u32).wrapping_mul(0x85eb_ca77)
            ^ self.0.wrapping_mul(0xc2b2_ae3d);
        hash = (hash ^ (hash >> 16)).wrapping_mul(0x7feb_352d);
        hash = (hash ^ (hash >> 15)).wrapping_mul(0x846c_a68b);
        hash ^ (hash >> 16)
    }
}

/// Eases from 0 at `from` to 1 at `to`, which may be the smaller.
pub(super) fn ease(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}
