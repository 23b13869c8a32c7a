//! A closed solid to print: the relief, walls down from its rim, and a flat bottom. Binary STL in millimetres.

use super::options::ModelOptions;
use super::relief::Relief;
use glam::{DVec3, Vec3};
use rustc_hash::FxHashSet;
use std::f64::consts::TAU;
use std::io::{self, Write};

pub(super) fn millimetres_per_metre(relief: &Relief, options: &ModelOptions) -> f64 {
    options.print_size / relief.bounds.size().max_element()
}

pub(super) fn write(out: &mut impl Write, relief: &Relief, options: &ModelOptions) -> io::Result<()> {
    let scale = millimetres_per_metre(relief, options);
    let lowest = relief.vertices.iter().map(|vertex| vertex.z).fold(f64::INFINITY, f64::min);
    let corner = relief.bounds.min.extend(lowest - options.base / scale);
    let rim = rim(relief);
    let printed = solid(relief, &rim, corner.z).map(|face| face.map(|point| ((point - corner) * scale).as_vec3()));
    // Readers join corners by their position, so a face whose corners round to the same one is no face.
    let faces = printed.filter(|[a, b, c]| a != b && b != c && c != a);

    let mut header = [b' '; 80];
    write!(&mut header[..], "Orolens relief in millimetres, 1:{:.0}", 1000.0 / scale)?;
    out.write_all(&header)?;
    out.write_all(&(faces.clone().count() as u32).to_le_bytes())?;
    for [a, b, c] in faces {
        let numbers = [(b - a).cross(c - a).normalize_or(Vec3::Z), a, b, c].map(|v| v.to_array().map(f32::to_le_bytes));
        out.write_all(numbers.as_flattened().as_flattened())?;
        out.write_all(&[0; 2])?;
    }
    Ok(())
}

/// The edges that only one triangle has, with the land on their left.
fn rim(relief: &Relief) -> Vec<[DVec3; 2]> {
    let mut unmatched = FxHashSet::default();
    for (from, to) in relief.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
        if !unmatched.remove(&(to, from)) {
            unmatched.insert((from, to));
        }
    }
    unmatched.into_iter().map(|(from, to)| [from, to].map(|index| relief.vertices[index as usize])).collect()
}

/// Every face, anticlockwise from outside.
fn solid(relief: &Relief, rim: &[[DVec3; 2]], floor: f64) -> impl Iterator<Item = [DVec3; 3]> + Clone {
    let down = move |point: DVec3| point.with_z(floor);
    let top = relief.triangles.iter().map(|triangle| relief.corners(*triangle));
    let walls = rim.iter().flat_map(move |&[from, to]| [[from, down(from), down(to)], [from, down(to), to]]);
    // If the rim goes once round the middle and never turns back, a fan closes it. Otherwise the top's own plan does.
    let middle = relief.bounds.center();
    let turns = rim.iter().map(|[from, to]| (from.truncate() - middle).angle_to(to.truncate() - middle));
    let is_fan = turns.clone().all(|turn| turn > 0.0) && (turns.sum::<f64>() - TAU).abs() < 1.0;
    let fan = rim.iter().filter(move |_| is_fan).map(move |&[from, to]| [middle.extend(floor), from, to]);
    let bottom = fan.chain(top.clone().filter(move |_| !is_fan)).map(move |[a, b, c]| [a, c, b].map(down));
    top.chain(walls).chain(bottom)
}
