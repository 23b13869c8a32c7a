//! A footprint extruded to its height, under a roof.

use super::Site;
use crate::color::Color;
use crate::error::Result;
use crate::features::element::{Element, Lie};
use crate::features::look::tone;
use crate::features::plane::{self, EVERYWHERE, cut, sides, triangles};
use crate::features::style::Roof;
use crate::space::{Bounds, Metres};
use glam::{DVec2, dvec2};

/// Walls reach this far below the pad, where the ground is drawn coarsely or is not shaped.
const FOUNDATION: Metres = 4.0;
const STOREY: Metres = 2.8;
const BAY: Metres = 3.0;
const OVERHANG: Metres = 0.45;
const WIDEST_GABLE: Metres = 24.0;
const FELT: Color = Color::rgb(0x8d8c88);
const OCHRE: Color = Color::rgb(0xe0b987);

struct Building<'a> {
    element: &'a Element,
    /// The outer one anticlockwise, the others clockwise.
    rings: Vec<Vec<DVec2>>,
    roof: Roof,
    floor: Metres,
    eaves: Metres,
    ridge: Metres,
    centre: DVec2,
    /// At right angles to the ridge, and as long as one over half of the span.
    across: DVec2,
}

pub(super) fn add(site: &mut Site, element: &Element) -> Result<()> {
    if site.holds(element.bounds.center())
        && let Lie::Level(floor) = *element.lie(&*site.landscape.ground)?
    {
        let building = Building::new(element, floor);
        building.add_walls(site);
        building.add_roof(site);
        site.objects.count += 1;
    }
    Ok(())
}

impl<'a> Building<'a> {
    /// The ridge runs along the longer side of the box that lies with the longest wall.
    fn new(element: &'a Element, floor: Metres) -> Self {
        let wound = |(index, mut ring): (usize, Vec<DVec2>)| {
            ring.pop();
            if (plane::area(&ring) > 0.0) != (index == 0) {
                ring.reverse();
            }
            ring
        };
        let rings: Vec<_> = element.refined(0.1, EVERYWHERE).enumerate().map(wound).collect();
        let (corner, grain) = (rings[0][0], plane::grain(&rings[0]));
        let frame = Bounds::around(
            rings[0].iter().map(|point| dvec2(grain.dot(*point - corner), grain.perp_dot(*point - corner))),
        );
        let (size, span) = (frame.size(), frame.size().min_element());
        let (roof, pitch) = match element.style.roof {
            _ if rings.len() > 1 || !(1.0..=WIDEST_GABLE).contains(&span) => (Roof::Flat, 0.0),
            Roof::Flat => (Roof::Flat, 0.0),
            Roof::Pyramidal if plane::area(&rings[0]) > 0.7 * size.element_product() => (Roof::Pyramidal, 1.2),
            Roof::Gabled | Roof::Pyramidal => (Roof::Gabled, 0.33),
        };
        let (height, centre) = (element.traits.height, corner + grain.rotate(frame.center()));
        let across = if size.x >= size.y { grain.perp() } else { grain } * 2.0 / span.max(1.0);
        let (ridge, rise) = (floor + height, (span * pitch).min(0.4 * height));
        Self { element, rings, roof, floor, eaves: ridge - rise, ridge, centre, across }
    }

    /// 0 under the ridge, and 1 or -1 at the eaves.
    fn aside(&self, point: DVec2) -> f64 {
        if self.roof == Roof::Gabled { self.across.dot(point - self.centre) } else { 1.0 }
    }

    fn top(&self, point: DVec2) -> Metres {
        self.ridge - (self.ridge - self.eaves) * self.aside(point).abs()
    }

    fn add_walls(&self, site: &mut Site) {
        let (style, tall) = (&self.element.style, self.eaves - self.floor);
        let color =
            style.wall_color.mix(OCHRE, (self.element.chance(3).powi(2) * 3.0 * style.variation).min(1.0) as f32);
        for [from, to] in self.rings.iter().flat_map(|ring| sides(ring)) {
            let [first, last] = [from, to].map(|end| self.aside(end));
            let gable = (first * last < 0.0).then(|| from.lerp(to, first / (first - last)));
            let top = [Some(to), gable, Some(from)].into_iter().flatten().map(|point| point.extend(self.top(point)));
            let corners: Vec<_> =
                [from, to].map(|end| end.extend(self.floor - FOUNDATION)).into_iter().chain(top).collect();
            let (bays, storeys) = ((from.distance(to) / BAY).floor(), (tall / STOREY + 0.3).floor());
            let vertices = site.objects.mesh.face(&corners, color).iter_mut();
            for (vertex, corner) in vertices.zip(&corners).filter(|_| style.windows && bays > 0.0) {
                let along = corner.truncate().distance(from) / from.distance(to) * bays;
                vertex.facade = [along, (corner.z - self.floor) / tall * storeys, storeys].map(|number| number as f32);
            }
        }
    }

    fn add_roof(&self, site: &mut Site) {
        let (color, is_fine, mesh) = (tone(self.element), site.is_fine(), &mut site.objects.mesh);
        match self.roof {
            Roof::Pyramidal => {
                for [from, to] in sides(&self.rings[0]) {
                    mesh.face(&[from.extend(self.eaves), to.extend(self.eaves), self.centre.extend(self.ridge)], color);
                }
            }
            Roof::Gabled => {
                let outline = widened(&self.rings[0], OVERHANG);
                let halves = [1.0, -1.0].map(|side| triangles(&[cut(&outline, |point| side * self.aside(point))]));
                for triangle in halves.into_iter().flatten() {
                    let [a, b, c] = triangle.map(|point| point.extend(self.top(point) + 0.03));
                    mesh.face(&[a, b, c], color);
                    if is_fine {
                        mesh.face(&[a, c, b], color.mix(Color::BLACK, 0.35));
                    }
                }
            }
            Roof::Flat => {
                let color = if self.element.style.roof == Roof::Flat { color } else { color.mix(FELT, 0.85) };
                for triangle in triangles(&self.rings) {
                    mesh.face(&triangle.map(|point| point.extend(self.ridge)), color);
                }
            }
        }
    }
}

/// An anticlockwise ring with each side moved outwards.
fn widened(ring: &[DVec2], margin: Metres) -> Vec<DVec2> {
    let normals: Vec<_> = sides(ring).map(|[from, to]| (from, -(to - from).normalize().perp())).collect();
    let moved = |(&(point, after), &(_, before)): (&(DVec2, DVec2), &(DVec2, DVec2))| {
        point + (before + after) * margin / (1.0 + before.dot(after)).max(0.5)
    };
    normals.iter().cycle().skip(1).zip(&normals).map(moved).collect()
}
