//! Wavefront OBJ: x east, y north and z up, as surveyors' programs and Orolens itself read it.

use super::relief::Relief;
use crate::space::crs::{Crs, Frame};
use std::io::{self, Write};

/// In the scene's coordinates or, if `local`, in metres from the middle.
pub(super) fn write(out: &mut impl Write, relief: &Relief, frame: &Frame, local: bool) -> io::Result<()> {
    let (middle, crs) = (relief.bounds.center(), frame.crs().map(Crs::title));
    let (origin, crs) = (frame.crs_from_world(middle), crs.as_deref().unwrap_or("local coordinates"));
    writeln!(
        out,
        "# Orolens: within {} m of the surface, with heights in metres x {}",
        relief.error, relief.exaggeration
    )?;
    match local {
        true => writeln!(out, "# x and y are metres from {}, {} in {crs}", origin.x, origin.y)?,
        false => writeln!(out, "# x and y are in {crs}")?,
    }
    writeln!(out, "o terrain")?;
    for vertex in &relief.vertices {
        let place = if local { vertex.truncate() - middle } else { frame.crs_from_world(vertex.truncate()) };
        writeln!(out, "v {:.4} {:.4} {:.4}", place.x, place.y, vertex.z)?;
    }
    relief.triangles.iter().try_for_each(|[a, b, c]| writeln!(out, "f {} {} {}", a + 1, b + 1, c + 1))
}
