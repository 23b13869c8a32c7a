//! No ray gets through the terrain, and holes and edges are where they should be.

use super::fixtures::*;
use crate::space::{Bounds, Camera, Ray, TileId, View};
use crate::terrain::approximation::Nodes;
use crate::terrain::blend::Links;
use crate::terrain::walls::walls;
use crate::terrain::{Detail, Placed, Selection, Terrain};
use crate::tiles::{Loader, Tiles};
use glam::{DVec2, DVec3, Vec3, dvec2, dvec3, uvec2};
use std::sync::Arc;

/// Patches of any level, grade and blend that cover `tile` once, some of them stand-ins.
fn any_cover(nodes: &Arc<Nodes>, tile: TileId, random: &mut fastrand::Rng, cover: &mut Vec<Placed>) {
    let node = nodes.tiles.get(&**nodes, tile).unwrap();
    if tile.level == 3 || (tile.level > 0 && random.bool()) {
        let links = Links { nodes: nodes.clone(), grade: random.usize(..node.grades.len()) };
        return cover.push(Placed { patch: nodes.tiles.get(&links, tile).unwrap(), blend: random.f32(), node });
    }
    for child in nodes.layout().children(tile) {
        match random.u8(..6) {
            0 => cover.push(Placed {
                patch: node.quadrant(nodes.layout(), child).clone(),
                blend: 0.0,
                node: node.clone(),
            }),
            _ => any_cover(nodes, child, random, cover),
        }
    }
}

#[test]
fn the_surface_is_closed_under_any_choice_of_levels() {
    let tiles = Tiles::for_tests();
    let ground = surface([grid(Formula::new(uvec2(400, 330), 40.0, mountains), &tiles), ditch(700.0)]);
    let (nodes, mut random, mut through_walls) =
        (Arc::new(Nodes::new(ground.clone(), &tiles, true)), fastrand::Rng::with_seed(1), 0);
    for _ in 0..12 {
        let mut patches = Vec::new();
        any_cover(&nodes, TileId::ROOT, &mut random, &mut patches);
        let eye = somewhere(ground.bounds(), &mut random).extend(1900.0 + 3000.0 * random.f64());
        let walls = walls(patches.iter().map(|placed| (&*placed.patch, placed.blend)), &view(eye, DVec3::ZERO));
        let open = Selection { patches, eye, ..Selection::default() };
        let closed = Selection { patches: open.patches.clone(), walls, eye, ..Selection::default() };
        for _ in 0..100 {
            // A ray aimed just under a point of a patch's border must stop there or before, or at its neighbour.
            let Placed { patch, blend, .. } = random.choice(&open.patches).unwrap();
            let border = &patch.borders[random.usize(..4)];
            let Some(edge) = random.choice(border) else { continue };
            let top = patch.point(edge[0], *blend).lerp(patch.point(edge[1], *blend), random.f64());
            let beside = [DVec2::ONE, -DVec2::ONE].map(|step| open.height(top.truncate() + step * 0.02));
            let [Some(one), Some(other)] = beside else { continue };
            let ray = Ray { origin: eye, direction: top.with_z(one.midpoint(other)) - eye };
            // A wall leans back by a fraction of a pixel, which is some way along a grazing ray.
            let stops = |selection: &Selection| {
                selection.pick(&ray).is_some_and(|hit| hit.distance(eye) <= ray.direction.length() * 1.005)
            };
            let eyewards = open.height(top.truncate() - ray.direction.truncate().normalize() * 0.2).unwrap_or(f64::MAX);
            if (one - other).abs() > 0.5 && eyewards < one.midpoint(other) - 0.2 {
                assert!(stops(&closed), "a ray from {eye} gets through at {top}");
                through_walls += usize::from(!stops(&open));
            }
        }
    }
    assert!(through_walls > 50, "only {through_walls} rays needed a wall");
}

#[test]
fn holes_keep_their_outline_and_nothing_hangs_from_it() {
    let tiles = Tiles::for_tests();
    let depth_inland = |at: DVec2| (2400.0 - at.length()).min(at.distance(dvec2(500.0, -300.0)) - 350.0);
    let height =
        move |at: DVec2| if depth_inland(at) > 0.0 { 2740.0 + (mountains(at * 3.0) - 500.0) / 7.0 } else { f64::NAN };
    let terrain = Terrain::new(surface([grid(Formula::new(uvec2(1000, 1000), 5.0, height), &tiles)]), &tiles, true);
    let (lowest, highest) = terrain.surface().range().unwrap();
    let plan = Camera::plan(terrain.surface().bounds(), 2800.0, 1.0);
    let oblique = Camera::overview(terrain.surface().bounds().between(lowest, highest), 1.0, 1.0, 45.0);
    for view in [plan, oblique].map(|camera| View::new(camera, uvec2(400, 400), 1.0)) {
        let selection = select(&terrain, &view, &tiles);
        let pixel_at = |point: DVec3| view.pixel_size(view.depth(point));
        assert!(selection.patches.iter().all(|placed| placed.patch.volume.min.z >= lowest - 1e-3));
        for corner in selection.walls.iter().map(|offset| view.camera.eye + Vec3::from(*offset).as_dvec3()) {
            let Some(ground) = terrain.surface().height(corner.truncate()).unwrap() else { continue };
            assert!(view.project(corner).unwrap().distance(view.project(corner.with_z(ground)).unwrap()) < 2.2);
        }
        let length: f64 = selection.rim().map(|[from, to]| from.truncate().distance(to.truncate())).sum();
        assert!((length / (std::f64::consts::TAU * 2750.0) - 1.0).abs() < 0.06, "the rim is {length} m long");
        for middle in selection.rim().map(|[from, to]| from.midpoint(to)) {
            assert!(depth_inland(middle.truncate()).abs() < 2.0 * pixel_at(middle), "{middle} is off the outline");
        }
        let mut random = fastrand::Rng::with_seed(2);
        for point in (0..3000).map(|_| somewhere(terrain.surface().bounds(), &mut random)) {
            if depth_inland(point).abs() > 2.0 * pixel_at(point.extend(2800.0)) {
                assert_eq!(selection.height(point).is_some(), depth_inland(point) > 0.0, "at {point}");
            }
        }
    }
}

#[test]
fn the_terrain_reaches_the_rasters_outer_edges() {
    let tiles = Tiles::for_tests();
    for size in [uvec2(1, 1), uvec2(2, 3), uvec2(256, 256), uvec2(700, 1)] {
        let terrain = Terrain::new(surface([grid(Formula::new(size, 30.0, mountains), &tiles)]), &tiles, true);
        let (bounds, (low, high)) = (terrain.surface().bounds(), terrain.surface().range().unwrap());
        let view = View::new(Camera::overview(bounds.between(low, high), 1.0, 1.0, 45.0), uvec2(500, 500), 1.0);
        let selection = settle(&terrain, &view, Detail { occlusion: false, ..DETAIL }, &mut Loader::new(&tiles));
        let length: f64 = selection.rim().map(|[from, to]| from.truncate().distance(to.truncate())).sum();
        assert!((length - 60.0 * f64::from(size.element_sum())).abs() < 0.01, "{size}: {length} m of rim");
        let drawn = Bounds::around(selection.rim().map(|[from, _]| from.truncate()));
        assert!(drawn.min.distance(bounds.min) < 1e-3 && drawn.max.distance(bounds.max) < 1e-3);
    }
}

#[test]
fn occlusion_leaves_out_much_and_changes_nothing_that_is_seen() {
    let tiles = Tiles::for_tests();
    let pierced = |at: DVec2| if at.distance(dvec2(2000.0, 2500.0)) < 400.0 { f64::NAN } else { mountains(at) };
    let terrain = Terrain::new(surface([grid(Formula::new(uvec2(900, 900), 20.0, pierced), &tiles)]), &tiles, true);
    let surface = terrain.surface();
    let lowest = |a: &DVec2, b: &DVec2| mountains(*a).total_cmp(&mountains(*b));
    let mut random = fastrand::Rng::with_seed(4);
    let valley = (0..300)
        .map(|_| somewhere(Bounds::at(DVec2::splat(-6000.0)).grown(2000.0), &mut random))
        .min_by(lowest)
        .unwrap();
    let views = [
        view_from_ground(surface, valley, 40.0, DVec2::ZERO),
        view_from_ground(surface, dvec2(1500.0, 1500.0), 150.0, dvec2(2500.0, 3500.0)),
        view(dvec3(-11000.0, 0.0, 700.0), dvec3(0.0, 0.0, 900.0)),
    ];
    for (number, view) in views.iter().enumerate() {
        let [all, seen] = [false, true]
            .map(|occlusion| settle(&terrain, view, Detail { occlusion, ..DETAIL }, &mut Loader::new(&tiles)));
        for _ in 0..400 {
            let ray = view.ray(somewhere(Bounds::new(0.0, 0.0, 640.0, 400.0), &mut random));
            assert_eq!(all.pick(&ray), seen.pick(&ray));
            assert!(all.pick(&ray).is_none_or(|hit| !seen.hides(Bounds::at(hit.truncate()).between(hit.z, hit.z))));
        }
        let counts = [all.patches.len(), seen.patches.len()];
        assert!(number > 0 || counts[1] * 10 <= counts[0] * 6, "from the valley floor: {counts:?}");
    }
}

#[test]
fn rays_meet_the_surface_where_geometry_says() {
    let tiles = Tiles::for_tests();
    let slope = surface([grid(Formula::new(uvec2(300, 300), 10.0, |at| 500.0 + 0.25 * at.x), &tiles)]);
    let target = dvec3(400.0, -123.0, 600.0);
    for origin in [dvec3(-4000.0, 900.0, 2500.0), target + DVec3::Z * 70.0] {
        let hit = slope.pick(&Ray { origin, direction: (target - origin).normalize() }).unwrap().unwrap();
        assert!(hit.distance(target) < 1e-2, "{hit}");
    }
    assert_eq!(slope.pick(&Ray { origin: target + DVec3::Z, direction: DVec3::NEG_X }).unwrap(), None);
}

#[test]
fn a_patch_is_kept_when_only_the_side_that_hangs_from_it_is_seen() {
    let tiles = Tiles::for_tests();
    let terrain = mountain_terrain(300, &tiles);
    let below_the_edge = view(dvec3(0.0, -3000.0, -500.0), dvec3(0.0, -2600.0, -900.0));
    let rim =
        |floor| settle(&terrain, &below_the_edge, Detail { floor, ..DETAIL }, &mut Loader::new(&tiles)).rim().count();
    assert!(rim(None) == 0 && rim(Some(-2000.0)) > 0);
}
