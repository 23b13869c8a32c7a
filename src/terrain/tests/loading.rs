//! What is read and made, and when; and that none of it shows in a complete selection.

use super::fixtures::*;
use crate::space::{Camera, TileId, View};
use crate::terrain::{Detail, Selection, Surface, Terrain};
use crate::tiles::{Loader, Stamp, Store, Tiles};
use glam::{DVec2, UVec2, dvec2, dvec3, uvec2};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

fn drawn(selection: &Selection) -> Vec<(TileId, Stamp, f32)> {
    selection.patches.iter().map(|placed| (placed.patch.tile, placed.patch.id, placed.blend)).collect()
}

#[test]
fn a_selection_depends_on_the_view_alone_and_a_warm_start_reads_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let raster = Arc::new(Formula::new(uvec2(1100, 700), 20.0, mountains));
    let open = || {
        let tiles = Tiles::with(Store::open(Some(folder.path().into())), 64 << 20);
        (Terrain::new(surface([grid(raster.clone(), &tiles)]), &tiles, true), tiles)
    };
    let whole = view(dvec3(-3000.0, -6000.0, 2500.0), dvec3(0.0, -2000.0, 900.0));
    let (terrain, tiles) = open();
    let cold = drawn(&select(&terrain, &whole, &tiles));
    assert_eq!(raster.cells_read.swap(0, Relaxed), 1100 * 700);

    let (terrain, tiles) = open();
    assert_eq!(drawn(&select(&terrain, &whole, &tiles)), cold);
    assert_eq!(raster.cells_read.load(Relaxed), 0);

    let mut loader = Loader::new(&tiles);
    settle(&terrain, &view(dvec3(-500.0, -2500.0, 1900.0), dvec3(0.0, -2000.0, 900.0)), DETAIL, &mut loader);
    assert_eq!(drawn(&settle(&terrain, &whole, DETAIL, &mut loader)), cold);

    let all = drawn(&settle(&terrain, &whole, Detail { occlusion: false, ..DETAIL }, &mut loader));
    let part = drawn(&settle(&terrain, &whole.cropped(dvec2(400.0, 30.0), uvec2(200, 150)), DETAIL, &mut loader));
    assert!(!part.is_empty() && part.len() < cold.len() && part.iter().all(|patch| all.contains(patch)));
}

#[test]
fn once_there_is_a_terrain_every_frame_has_all_of_it() {
    let tiles = Tiles::for_tests();
    let terrain = mountain_terrain(1100, &tiles);
    let view = View::new(
        Camera::overview(terrain.surface().bounds().between(500.0, 1700.0), 1.0, 1.5, 45.0),
        uvec2(1500, 1000),
        1.0,
    );
    let (mut loader, mut random, mut errors) = (Loader::new(&tiles), fastrand::Rng::with_seed(6), Vec::new());
    loop {
        let selection = terrain.select(&view, DETAIL, &mut loader);
        if !errors.is_empty() || !selection.patches.is_empty() {
            assert!((0..100).all(|_| selection.height(somewhere(terrain.surface().bounds(), &mut random)).is_some()));
            errors.push(selection.error);
        }
        loader.submit();
        if selection.complete {
            break;
        }
        loader.wait();
    }
    assert!(errors.len() > 2 && errors.iter().any(|error| *error > 4.0), "{errors:?}");
}

/// 100,000 cells square, with overviews.
fn huge() -> Arc<Formula> {
    let mut raster = Formula::new(UVec2::splat(100_000), 20.0, mountains);
    raster.info.sizes = (0..10).map(|level| UVec2::splat(100_000u32.div_ceil(1 << level))).collect();
    Arc::new(raster)
}

fn with_mound(ground: &Surface, center: DVec2, tiles: &Tiles) -> Terrain {
    Terrain::new(ground.shaped(vec![Arc::new(Mound { center, radius: 200.0 })]), tiles, true)
}

#[test]
fn an_edit_remakes_a_few_tiles_to_a_level_on_any_size_of_grid_and_reads_nothing() {
    for raster in [Arc::new(Formula::new(uvec2(1100, 1100), 20.0, mountains)), huge()] {
        let tiles = Tiles::for_tests();
        let (ground, mut loader) = (surface([grid(raster.clone(), &tiles)]), Loader::new(&tiles));
        let (view, center) = (view(dvec3(-1000.0, -2000.0, 4500.0), dvec3(0.0, 0.0, 900.0)), dvec2(300.0, 300.0));
        let before = settle(&Terrain::new(ground.clone(), &tiles, true), &view, DETAIL, &mut loader);
        let (edited, made) = (with_mound(&ground, center, &tiles), tiles.made());
        raster.cells_read.store(0, Relaxed);

        let during = edited.select(&view, DETAIL, &mut loader);
        assert!(!during.complete);
        assert_eq!(drawn(&during), drawn(&before));

        let after = settle(&edited, &view, DETAIL, &mut loader);
        assert!((after.height(center).unwrap() - before.height(center).unwrap() - 100.0).abs() < 30.0);
        let levels = u64::from(after.patches.iter().map(|placed| placed.patch.tile.level).max().unwrap()) + 1;
        assert!(tiles.made() - made <= 2 * levels + 4, "{} tiles made over {levels} levels", tiles.made() - made);
        assert_eq!(raster.cells_read.load(Relaxed), 0);
    }
}

#[test]
fn a_drag_that_outruns_the_workers_leaves_no_hole_and_no_coarse_patch() {
    let tiles = Tiles::for_tests();
    let (terrain, mut loader) = (mountain_terrain(900, &tiles), Loader::new(&tiles));
    let (view, ground) = (view(dvec3(-1000.0, -2000.0, 3500.0), dvec3(0.0, 0.0, 900.0)), terrain.surface());
    settle(&terrain, &view, DETAIL, &mut loader);
    let path = || (0..40).map(|step| dvec2(-600.0 + 30.0 * f64::from(step), 100.0));
    for (step, center) in path().enumerate() {
        let selection = with_mound(ground, center, &tiles).select(&view, DETAIL, &mut loader);
        assert!(path().all(|point| selection.height(point).is_some()) && selection.error < 4.0, "{}", selection.error);
        loader.submit();
        if step % 8 == 0 {
            loader.wait();
        }
    }
    let (last, fresh) = (dvec2(600.0, 100.0), Tiles::for_tests());
    let dragged = settle(&with_mound(ground, last, &tiles), &view, DETAIL, &mut loader);
    assert_eq!(drawn(&dragged), drawn(&select(&with_mound(ground, last, &fresh), &view, &fresh)));
}

#[test]
fn a_huge_grid_with_overviews_is_hardly_read() {
    let (tiles, raster) = (Tiles::for_tests(), huge());
    let terrain = Terrain::new(surface([grid(raster.clone(), &tiles)]), &tiles, true);
    let selection = select(&terrain, &view(dvec3(0.0, -60_000.0, 70_000.0), dvec3(0.0, 0.0, 900.0)), &tiles);
    let share_read = raster.cells_read.load(Relaxed) as f64 / 1e10;
    assert!(selection.triangles() > 1000 && share_read < 0.005, "{share_read} of it was read");
}

#[test]
fn a_grid_larger_than_memory_is_sketched_from_a_part_and_then_read_about_once() {
    let folder = tempfile::tempdir().unwrap();
    let (raster, cells) = (Arc::new(Formula::new(uvec2(4000, 3000), 1.0, |at| 0.5 * at.x + 0.25 * at.y)), 12e6);
    let tiles = Tiles::with(Store::open(Some(folder.path().into())), 36 << 20);
    let terrain = Terrain::new(surface([grid(raster.clone(), &tiles)]), &tiles, true);
    let share_read = || raster.cells_read.load(Relaxed) as f64 / cells;
    let (low, high) = terrain.rough_range().unwrap().unwrap();
    let sketched = share_read();
    assert!(sketched < 0.6 && (high - low - 2750.0).abs() < 30.0, "{low} to {high} from {sketched} of it");
    terrain.survey().unwrap();
    let (low, high) = terrain.surface().range().unwrap();
    assert_eq!((high - low, terrain.rough_range().unwrap()), (0.5 * 3999.0 + 0.25 * 2999.0, None));
    terrain.prepare().unwrap();
    assert!(share_read() - sketched < 1.5, "read {} times", share_read() - sketched);
}
