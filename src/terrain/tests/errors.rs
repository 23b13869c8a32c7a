//! Stated errors bound true errors, in metres and in pixels.

use super::fixtures::*;
use crate::space::{Bounds, Camera, Lattice, Projection, TileId, View};
use crate::terrain::approximation::Nodes;
use crate::terrain::blend::Links;
use crate::terrain::{Detail, Patch, PatchKind, Surface, Terrain};
use crate::tiles::{Kernel, Loader, Tiles};
use glam::{DVec2, dvec2, dvec3, uvec2};
use std::sync::Arc;

/// The greatest share of its stated error by which a patch is off, at any blend: around random points and `focus`,
/// and all over if it is small.
fn worst_share(patch: &Patch, surface: &Surface, focus: DVec2, random: &mut fastrand::Rng) -> f64 {
    let bounds = patch.volume.bounds();
    let spacing = (surface.finest_cell(bounds) / 2.0).min(bounds.size().max_element() / 90.0);
    let origins = [focus, somewhere(bounds, random), somewhere(bounds, random), bounds.min, bounds.max];
    let mut worst = 0.0f64;
    let windows = origins.map(|origin| Lattice { origin, spacing, columns: 1, rows: 1 }.grown(15));
    let whole = Lattice { origin: bounds.min, spacing: bounds.size().max_element() / 99.0, columns: 100, rows: 100 };
    for lattice in windows.into_iter().chain((whole.spacing < surface.cell()).then_some(whole)) {
        let truth = surface.heights(&lattice, Kernel::Cubic).unwrap();
        for (point, truth) in lattice.map(|point| point).cells.into_iter().zip(truth.cells) {
            for (blend, stated) in [(0.0, patch.error), (1.0, patch.coarse_error)] {
                if let Some(drawn) = patch.height(point, blend).filter(|_| bounds.contains(point)) {
                    worst = worst.max(((drawn - f64::from(truth)).abs() - 2e-3) / stated);
                }
            }
        }
    }
    worst
}

/// Checks every patch from the root down to `deepest` over `focus`, and gives the greatest share of a stated error
/// that is reached.
fn check_lineage(surface: &Surface, tiles: &Tiles, tin_patches: bool, focus: DVec2, deepest: u8) -> f64 {
    let nodes = Arc::new(Nodes::new(surface.clone(), tiles, tin_patches));
    let mut random = fastrand::Rng::with_seed(7);
    let mut tightest = 0.0f64;
    for tile in nodes.layout().tree.tile_at(focus, deepest).lineage() {
        let mut patches = tiles.get(&*nodes, tile).unwrap().grades.clone();
        let linked = usize::from(tile == TileId::ROOT)..patches.len();
        patches.extend(linked.map(|grade| tiles.get(&Links { nodes: nodes.clone(), grade }, tile).unwrap()));
        for patch in patches {
            assert!(patch.vertices.len() <= 2500, "{tile:?} has {} vertices", patch.vertices.len());
            let share = worst_share(&patch, surface, focus, &mut random);
            assert!(share <= 1.0, "{tile:?} is off by {share} of its stated {} m", patch.error);
            tightest = tightest.max(share);
        }
    }
    tightest
}

#[test]
fn stated_errors_hold_over_grids_from_the_root_to_below_the_cells() {
    let tiles = Tiles::for_tests();
    let needle = dvec2(1230.0, -2110.0);
    let with_needle = move |at: DVec2| mountains(at) + if at.distance(needle) < 1.0 { 300.0 } else { 0.0 };
    let square = surface([grid(Formula::new(uvec2(1100, 900), 20.0, with_needle), &tiles)]);
    // A spike of one cell is the worst case: the allowance for what lies between the cells nearly doubles its error.
    assert!(check_lineage(&square, &tiles, true, needle, 6) > 0.5);
    assert!(check_lineage(&square, &tiles, true, square.bounds().max - 3.0, 6) > 0.7);
    assert!(check_lineage(&square, &tiles, false, dvec2(-4000.0, 700.0), 5) > 0.7);
    let turned = surface([grid(Formula::new(uvec2(300, 260), 30.0, mountains).turned(0.4), &tiles)]);
    assert!(check_lineage(&turned, &tiles, true, dvec2(300.0, 500.0), 5) > 0.7);
}

#[test]
fn stated_errors_hold_over_insets_and_shapers() {
    let tiles = Tiles::for_tests();
    let coarse = || grid(Formula::new(uvec2(400, 400), 40.0, |at| 100.0 + mountains(at) / 20.0), &tiles);
    let ditched = surface([coarse(), ditch(135.0)]);
    assert!(check_lineage(&ditched, &tiles, true, along_ditch(20.0, 1.0), 9) > 0.7);
    let lidar = grid(Formula::new(uvec2(200, 150), 2.0, |at| 120.0 + mountains(at * 20.0) / 60.0), &tiles);
    assert!(check_lineage(&surface([coarse(), lidar]), &tiles, true, dvec2(195.0, 20.0), 7) > 0.7);
    let mound = Mound { center: dvec2(900.0, 300.0), radius: 50.0 };
    assert!(check_lineage(&ditched.shaped(vec![Arc::new(mound)]), &tiles, true, dvec2(900.0, 300.0), 7) > 0.7);
}

#[test]
fn the_drawn_surface_is_within_the_threshold_and_near_it() {
    let tiles = Tiles::for_tests();
    let terrain = mountain_terrain(900, &tiles);
    let (surface, mut random) = (terrain.surface(), fastrand::Rng::with_seed(3));
    let far = Camera::overview(surface.bounds().between(500.0, 1700.0), 2.0, 1.6, 45.0);
    let views = [
        View::new(far, uvec2(640, 400), 2.0),
        View::new(Camera { projection: Projection::Orthographic { height: 9000.0 }, ..far }, uvec2(640, 400), 1.0),
        view_from_ground(surface, dvec2(-3000.0, -5000.0), 900.0, DVec2::ZERO),
    ];
    let rolling = |at: DVec2| 300.0 + 60.0 * (at.x / 410.0).sin() * (at.y / 530.0).cos();
    let hills = Terrain::new(
        super::fixtures::surface([grid(Formula::new(uvec2(300, 300), 20.0, rolling), &tiles)]),
        &tiles,
        true,
    );
    let close = view_from_ground(hills.surface(), dvec2(100.0, 500.0), 8.0, dvec2(-600.0, 0.0));
    // From close by, the ground that decides a patch's grade lies below the picture, so less of the error is seen.
    for (terrain, view, least) in views.map(|view| (&terrain, view, 0.9)).into_iter().chain([(&hills, close, 0.6)]) {
        let (surface, selection) = (terrain.surface(), select(terrain, &view, &tiles));
        assert!((1.5..=2.0 + 1e-6).contains(&selection.error), "stated {} from {}", selection.error, view.camera.eye);
        let mut worst = 0.0f64;
        for placed in &selection.patches {
            for point in (0..200).map(|_| somewhere(placed.patch.volume.bounds(), &mut random)) {
                let heights = [surface.height(point).unwrap(), placed.patch.height(point, placed.blend)];
                let [truth, drawn] = heights.map(|height| view.project(point.extend(height.unwrap())));
                if let Some(truth) = truth.filter(|pixel| Bounds::new(0.0, 0.0, 640.0, 400.0).contains(*pixel)) {
                    worst = worst.max(truth.distance(drawn.unwrap()));
                }
            }
        }
        assert!((least..=selection.error).contains(&worst), "{worst} px drawn, {} px stated", selection.error);
    }
}

#[test]
fn tin_patches_need_a_third_of_the_triangles_of_grid_patches() {
    let tiles = Tiles::for_tests();
    let surface = mountain_terrain(900, &tiles).surface().clone();
    let view = view(dvec3(-3000.0, -9000.0, 4000.0), dvec3(0.0, -2000.0, 900.0));
    let [grid, tin] = [false, true].map(|tins| select(&Terrain::new(surface.clone(), &tiles, tins), &view, &tiles));
    assert!(grid.patches.iter().all(|placed| placed.patch.kind == PatchKind::Grid));
    assert!(tin.triangles() * 3 <= grid.triangles(), "{} against {}", tin.triangles(), grid.triangles());
}

#[test]
fn a_plane_is_two_triangles_from_any_distance() {
    let tiles = Tiles::for_tests();
    let terrain = Terrain::new(surface([grid(Formula::new(uvec2(700, 500), 100.0, |_| 2740.0), &tiles)]), &tiles, true);
    for height in [2.0, 1e5] {
        let view = view_from_ground(terrain.surface(), dvec2(100.0, -300.0), height, DVec2::ZERO);
        assert_eq!(select(&terrain, &view, &tiles).triangles(), 2);
    }
}

#[test]
fn detail_grows_in_without_a_jump() {
    let tiles = Tiles::for_tests();
    let (terrain, mut random) = (mountain_terrain(600, &tiles), fastrand::Rng::with_seed(5));
    let points: Vec<_> = (0..1500).map(|_| somewhere(Bounds::at(DVec2::ZERO).grown(1500.0), &mut random)).collect();
    let (mut loader, detail) = (Loader::new(&tiles), Detail { occlusion: false, ..DETAIL });
    let (mut before, mut jumps): (Vec<Option<f64>>, Vec<f64>) = (Vec::new(), Vec::new());
    for step in 0..260 {
        let target = dvec3(0.0, 0.0, 900.0);
        let view = view(target + dvec3(0.3, -0.8, 0.5) * 24000.0 * 0.994f64.powi(step), target);
        let selection = settle(&terrain, &view, detail, &mut loader);
        let now: Vec<_> = points.iter().map(|point| selection.height(*point)).collect();
        let shift = |((point, old), new): ((&DVec2, &Option<f64>), &Option<f64>)| {
            Some(view.project(point.extend((*old)?))?.distance(view.project(point.extend((*new)?))?))
        };
        jumps.extend(points.iter().zip(&before).zip(&now).filter_map(shift));
        before = now;
    }
    let (travel, sudden) = (jumps.iter().sum::<f64>(), jumps.iter().filter(|jump| **jump > 1.0).sum::<f64>());
    let greatest = jumps.iter().copied().fold(0.0, f64::max);
    assert!(sudden < 0.05 * travel && greatest < 2.0, "{sudden} of {travel} px in jumps, of up to {greatest} px");
}
