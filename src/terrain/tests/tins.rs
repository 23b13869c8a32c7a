//! Microstructures: what they do to the surface, and how faulty ones are mended.

use super::fixtures::*;
use crate::space::{Bounds, Lattice};
use crate::terrain::inset::Model;
use crate::terrain::{PatchKind, Surface, Terrain};
use crate::tiles::{Kernel, Tiles};
use crate::warnings;
use glam::{DVec2, DVec3, dvec2, dvec3, uvec2};

fn plain(tiles: &Tiles) -> Model {
    grid(Formula::new(uvec2(100, 100), 40.0, |at| 100.0 + 0.01 * at.x), tiles)
}

fn square(name: &str, center: DVec2, half: f64, height: f64) -> Model {
    let corners = Bounds::at(center).grown(half).corners().map(|corner| corner.extend(height));
    tin(name, corners.into(), vec![[0, 1, 2], [0, 2, 3]], Vec::new())
}

fn height(surface: &Surface, point: DVec2) -> f64 {
    surface.height(point).unwrap().unwrap()
}

fn warning_about(name: &str) -> String {
    warnings::since(0).into_iter().find(|warning| warning.starts_with(name)).unwrap_or_default()
}

/// The greatest difference between neighbouring samples 5 cm apart, along rows through `center`.
fn greatest_step(surface: &Surface, center: DVec2) -> f32 {
    let lattice = Lattice { origin: center - dvec2(100.0, 0.0), spacing: 0.05, columns: 4000, rows: 1 };
    let heights = surface.heights(&lattice, Kernel::Cubic).unwrap();
    assert!(heights.cells.iter().all(|height| height.is_finite()));
    heights.cells.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
}

#[test]
fn a_narrow_ditch_in_a_coarse_grid_is_sharp_and_stitched() {
    let tiles = Tiles::for_tests();
    let ground = surface([plain(&tiles), ditch(105.0)]);
    for (across, expected) in [(0.0, 103.0), (1.0, 103.0), (-2.0, 104.0), (3.0, 105.0)] {
        assert!((height(&ground, along_ditch(33.0, across)) - expected).abs() < 1e-3);
    }
    let beyond = along_ditch(33.0, 44.0);
    assert!((height(&ground, beyond) - (100.0 + 0.01 * beyond.x)).abs() < 1e-3);
    assert!([0.0, 50.0, 89.0, 95.0].iter().all(|y| greatest_step(&ground, dvec2(*y, *y)) < 0.04));
    assert!(ground.finest_cell(ground.bounds()) <= 0.5 && ground.cell() == 40.0);

    let view = view(along_ditch(-10.0, -25.0).extend(120.0), along_ditch(33.0, 0.0).extend(103.0));
    let selection = select(&Terrain::new(ground, &tiles, false), &view, &tiles);
    assert!(selection.patches.iter().any(|placed| placed.patch.kind == PatchKind::Tin));
    // Its edges are edges of the patches, so it is drawn as it was surveyed, not merely within the threshold.
    for (across, expected) in [(0.9, 103.0), (1.0, 103.0), (2.0, 104.0), (2.99, 104.99)] {
        assert!((selection.height(along_ditch(33.0, across)).unwrap() - expected).abs() < 0.01);
    }
}

#[test]
fn a_tin_that_agrees_with_the_grid_leaves_it_nearly_as_it_was() {
    let tiles = Tiles::for_tests();
    let corners = [dvec2(-90.0, -70.0), dvec2(110.0, -50.0), dvec2(10.0, 130.0)].map(|at| at.extend(0.5 * at.x));
    let slope = grid(Formula::new(uvec2(50, 50), 40.0, |at| 0.5 * at.x), &tiles);
    let (ground, mut random) =
        (surface([slope, tin("agreeing", corners.into(), vec![[0, 1, 2]], Vec::new())]), fastrand::Rng::with_seed(1));
    for point in (0..2000).map(|_| somewhere(Bounds::at(DVec2::ZERO).grown(180.0), &mut random)) {
        assert!((height(&ground, point) - 0.5 * point.x).abs() < 0.7);
    }
}

#[test]
fn later_insets_win_and_a_finer_grid_is_set_in_like_a_tin() {
    let tiles = Tiles::for_tests();
    let ground = surface([
        plain(&tiles),
        square("first", DVec2::ZERO, 60.0, 110.0),
        square("second", dvec2(50.0, 0.0), 30.0, 90.0),
    ]);
    assert_eq!([dvec2(-50.0, 0.0), dvec2(40.0, 0.0)].map(|point| height(&ground, point)), [110.0, 90.0]);
    assert!(greatest_step(&ground, dvec2(20.0, 10.0)) < 0.1);

    let lidar = grid(Formula::new(uvec2(120, 120), 1.0, |at| if at.length() < 50.0 { 97.0 } else { f64::NAN }), &tiles);
    let ground = surface([plain(&tiles), lidar]);
    assert_eq!([DVec2::ZERO, dvec2(0.0, 70.0)].map(|point| height(&ground, point)), [97.0, 100.0]);
    assert!(greatest_step(&ground, dvec2(0.0, 20.0)) < 0.1);
}

#[test]
fn faulty_faces_are_mended_and_counted() {
    let at = |x: f64, y: f64| dvec3(x, y, x + 2.0 * y);
    let vertices =
        vec![at(0., 0.), at(9., 0.), at(9., 9.), at(0., 9.), at(9., 9.), at(18., 0.), dvec3(0., 0., 50.), DVec3::NAN];
    let faces = vec![[0, 1, 2], [0, 3, 4], [1, 5, 2], [0, 1, 5], [0, 1, 6], [1, 2, 0], [0, 1, 7], [0, 1, 99]];
    let ground = surface([tin("faulty", vertices, faces, vec![[0, 99]])]);
    assert_eq!(
        warning_about("faulty"),
        "faulty: merged 1 duplicate point, turned over 1 flipped face, skipped 1 vertical face, skipped 1 sliver, \
         skipped 1 repeated face, skipped 2 broken faces"
    );
    assert_eq!([dvec2(1.0, 7.0), dvec2(11.0, 1.0)].map(|point| height(&ground, point)), [15.0, 13.0]);
    assert_eq!(ground.height(dvec2(17.0, 8.0)).unwrap(), None);
}

#[test]
fn a_survey_is_triangulated_along_its_breaklines() {
    // Delaunay alone would join the two near, high points, and dam the valley between the two far, low ones.
    let points =
        vec![dvec3(-50., 0., 0.), dvec3(50., 0., 0.), dvec3(0., 10., 8.), dvec3(0., -10., 8.), dvec3(0., 10., 9.)];
    let at_middle =
        |name: &str, breaklines| height(&surface([tin(name, points.clone(), Vec::new(), breaklines)]), DVec2::ZERO);
    assert_eq!([at_middle("free", Vec::new()), at_middle("held", vec![[0, 1]])], [8.0, 0.0]);
    at_middle("crossed", vec![[0, 1], [3, 4]]);
    assert_eq!(warning_about("crossed"), "crossed: merged 1 duplicate point, skipped 1 crossing breakline");
}

#[test]
fn a_tin_outside_the_terrain_is_left_out_with_both_extents() {
    let ground = surface([plain(&Tiles::for_tests()), square("far", dvec2(70_000.0, 0.0), 500.0, 0.0)]);
    let warning = warning_about("inset covers");
    assert!(
        warning.contains("69500, -500 to 70500, 500") && warning.contains("-2000, -2000 to 2000, 2000"),
        "{warning}"
    );
    assert!(ground.range().unwrap().0 > 50.0);
}

#[test]
fn any_heap_of_faces_and_breaklines_can_be_drawn() {
    let (tiles, mut random) = (Tiles::for_tests(), fastrand::Rng::with_seed(9));
    for round in 0..6 {
        let mut point =
            || dvec3(f64::from(random.u8(..6)) * 30.0, f64::from(random.u8(..6)) * 30.0, f64::from(random.u8(98..104)));
        let vertices: Vec<_> = (0..30).map(|_| point()).collect();
        let faces = (0..25 * (round % 2)).map(|_| [(); 3].map(|()| random.u32(..31))).collect();
        let heap = tin("heap", vertices, faces, (0..12).map(|_| [(); 2].map(|()| random.u32(..31))).collect());
        let ground = if round < 4 { surface([plain(&tiles), heap]) } else { surface([heap]) };
        let view = view(dvec3(-900.0, -1500.0, 1200.0), dvec3(75.0, 75.0, 100.0));
        let selection = select(&Terrain::new(ground, &tiles, true), &view, &tiles);
        assert!(
            selection
                .height_range(Bounds::new(0.0, 0.0, 150.0, 150.0))
                .is_some_and(|(low, high)| low > 80.0 && high < 125.0)
        );
    }
}
