//! Timing the steps of a drag, from the edit until a 3D view and a plan both show all of it.

use crate::error::{Error, Result};
use crate::layers::{Map, Worksheet};
use crate::render::{Canvas, Gpu, Patience, Shot};
use crate::scene::Scene;
use crate::scene::edits::Stroke;
use crate::space::{Bounds, Camera, Metres};
use glam::DVec2;
use serde_json::{Value, json};
use std::rc::Rc;
use std::time::Instant;

/// How far from a node a step may say that it is.
const NEAR_NODE: Metres = 1.0;

/// In the scene's CRS.
pub(super) enum Edit {
    Move { node: DVec2, to: DVec2 },
    Sculpt(Stroke),
}

impl Edit {
    pub fn read(step: &Value) -> Option<Self> {
        let point = |key: &str| Some(DVec2::new(step[key][0].as_f64()?, step[key][1].as_f64()?));
        Stroke::from_json(step)
            .map(Self::Sculpt)
            .or_else(|| Some(Self::Move { node: point("node")?, to: point("to")? }))
    }

    fn applied_to(&self, map: &Map) -> Result<Map> {
        let (mut sheet, world) = (Worksheet::new(map, &map.scene.edited)?, |point| map.frame().world_from_crs(point));
        match self {
            Self::Sculpt(stroke) => {
                sheet.edits.add_stroke(Stroke { path: stroke.path.iter().copied().map(world).collect(), ..*stroke });
            }
            Self::Move { node, to } => {
                let near = sheet.near(world(*node), NEAR_NODE);
                let mut nodes = near.iter().flat_map(|found| found.feature.shape.anchors()).map(|anchor| anchor.point);
                let found = nodes.find(|point| point.distance(world(*node)) < NEAR_NODE).ok_or_else(|| {
                    Error::new(format!("no feature has a node at {}, {}", node.x, node.y))
                        .mend("name one of its vertices")
                })?;
                sheet.change(&sheet.at_node(found), |feature| feature.shape.move_node(found, world(*to)));
            }
        }
        map.reopen(Scene::clone(&map.scene).with_edits(sheet.edits))?.check()
    }
}

/// A list for each measure, with an entry for each edit. `frame_ms` is for drawing both views with nothing to load.
pub(super) fn replay(gpu: &Rc<Gpu>, map: &Map, shot: &Shot, edits: &[Edit]) -> Result<Value> {
    let (camera, size) = (shot.view.camera, shot.view.size);
    let extent = Bounds::at(camera.target.truncate()).grown(camera.eye.distance(camera.target) / 2.0);
    let plan = Camera::plan(extent, map.volume.min.z, f64::from(size.x) / f64::from(size.y));
    let mut views = [camera, plan].map(|camera| (Canvas::new(gpu, &map.stage.tiles), camera));
    // A view that has not changed is not drawn again, so a plain frame has the cameras move by a hair.
    let mut show = |map: &Map, hair: Metres| -> Result<()> {
        for (canvas, camera) in &mut views {
            (camera.eye.x, camera.target.x) = (camera.eye.x + hair, camera.target.x + hair);
            canvas.draw(map, &Shot::new(map.view(*camera, size), shot.samples), Patience::Complete)?;
        }
        gpu.finish();
        Ok(())
    };
    let mut map = map.reopen(Scene::clone(&map.scene))?;
    show(&map, 0.0)?;
    let since = |start: Instant| start.elapsed().as_secs_f64() * 1000.0;
    let mut report = json!({ "open_ms": [], "shown_ms": [], "frame_ms": [], "tiles_made": [], "bytes_uploaded": [] });
    for edit in edits {
        let (start, made, uploaded) = (Instant::now(), map.stage.tiles.made(), gpu.bytes_uploaded());
        map = edit.applied_to(&map)?;
        let open_ms = since(start);
        show(&map, 0.0)?;
        let (shown_ms, start) = (since(start), Instant::now());
        let work = [json!(map.stage.tiles.made() - made), json!(gpu.bytes_uploaded() - uploaded)];
        show(&map, 0.001)?;
        let measures = [open_ms, shown_ms, since(start)].map(Value::from).into_iter().chain(work);
        let lists =
            report.as_object_mut().into_iter().flat_map(|lists| lists.values_mut().filter_map(Value::as_array_mut));
        lists.zip(measures).for_each(|(list, measure)| list.push(measure));
    }
    Ok(report)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layers::{Format, Library};
    use crate::render::headless_gpu;
    use crate::scene::Document;
    use crate::scene::edits::Form;
    use crate::space::Grid;
    use crate::tiles::Tiles;
    use glam::{UVec2, dvec2};
    use std::sync::Arc;

    const HILLSHADE: &str = "[[layers]]\ntype = 'relief'\nblend = 'multiply'\n";

    /// Waves 800 m square, with a hole, under a field and a road.
    fn land(layers: &str) -> (tempfile::TempDir, Map) {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
        let heights = Grid::from_fn(200, 200, |x, y| match (x / 10, y / 10) {
            (8, 11) => "-9999".into(),
            _ => (100.0 + 9.0 * (x as f64 / 7.0).sin() * (y as f64 / 11.0).cos()).to_string(),
        });
        let header = "ncols 200\nnrows 200\nxllcorner 0\nyllcorner 0\ncellsize 4\nNODATA_value -9999\n";
        write("dem.asc", &(header.to_owned() + &heights.cells.join(" ")));
        write(
            "town.csv",
            "wkt,style\n\"LINESTRING(50 300,420 430,750 380)\",road\n\"POLYGON((90 90,700 90,700 700,90 90))\",field",
        );
        write("scene.toml", &format!("version = 1\n[terrain]\nsource = 'dem.asc'\n{layers}"));
        let scene = Document::open(&folder.path().join("scene.toml")).unwrap().scene().clone();
        (folder, Map::open(scene, &Arc::new(Library::new(Tiles::for_tests()))).unwrap().check().unwrap())
    }

    fn shot(map: &Map) -> Shot {
        Shot::new(map.view(Camera::plan(map.surface().bounds(), map.volume.min.z, 1.0), UVec2::splat(480)), 1)
    }

    fn plan(canvas: &mut Canvas, map: &Map, patience: Patience) -> Vec<u8> {
        canvas.draw(map, &shot(map), patience).unwrap();
        canvas.read().cells.into_flattened()
    }

    fn dab(place: DVec2, amount: Metres) -> Edit {
        Edit::Sculpt(Stroke { form: Form::Raise, inner: 5.0, outer: 25.0, amount, path: vec![place] })
    }

    #[test]
    fn tiles_mended_in_part_draw_what_new_ones_do() {
        let layers = "[[layers]]\ntype = 'slope'\n[[layers]]\ntype = 'features'\nsource = 'town.csv'\nopacity = 0.7\n\
                      [[layers]]\ntype = 'contours'\ninterval = 2\n[[layers]]\npreset = 'swiss'\n";
        let ((_folder, mut map), mut random) = (land(&format!("{layers}{HILLSHADE}")), fastrand::Rng::with_seed(4));
        let new_canvas = |map: &Map| Canvas::new(&headless_gpu().unwrap(), &map.stage.tiles);
        let (mut canvas, mut node) = (new_canvas(&map), dvec2(420.0, 430.0));
        let mut last = plan(&mut canvas, &map, Patience::Complete);
        for step in 0..9 {
            let place = dvec2(random.f64(), random.f64()) * 200.0 + 280.0;
            let edit = match step % 3 {
                0 => Edit::Move { node: std::mem::replace(&mut node, place), to: place },
                _ => dab(place, 8.0),
            };
            map = edit.applied_to(&map).unwrap();
            let [mended, new] = [&mut canvas, &mut new_canvas(&map)].map(|it| plan(it, &map, Patience::Complete));
            assert!(mended != last && mended.iter().zip(new).all(|(a, b)| a.abs_diff(b) <= 1), "step {step}");
            last = mended;
        }
    }

    #[test]
    fn a_dab_uploads_a_small_part_of_a_tile() {
        let (_folder, map) = land(HILLSHADE);
        let mut canvas = Canvas::new(&headless_gpu().unwrap(), &map.stage.tiles);
        plan(&mut canvas, &map, Patience::Complete);
        let (edited, before) = (dab(dvec2(600.0, 600.0), 8.0).applied_to(&map).unwrap(), canvas.gpu().bytes_uploaded());
        // Patches go up when they are drawn, so these bytes are texels alone.
        canvas.load(&edited, &shot(&map)).unwrap();
        let bytes = (canvas.gpu().bytes_uploaded() - before) as usize;
        assert!((50 * 50..Format::Grey.tile_bytes() / 4).contains(&bytes), "{bytes}");
    }

    #[test]
    fn shading_follows_a_drag_that_never_rests() {
        let (_folder, map) = land(HILLSHADE);
        let mut canvas = Canvas::new(&headless_gpu().unwrap(), &map.stage.tiles);
        let before = plan(&mut canvas, &map, Patience::Complete);
        let shows = |step: u32| {
            let dragged = dab(dvec2(600.0, 600.0), 20.0 + f64::from(step) / 100.0).applied_to(&map).unwrap();
            let now = plan(&mut canvas, &dragged, Patience::None);
            now.iter().zip(&before).filter(|(now, before)| now.abs_diff(**before) > 40).count() > 300
        };
        assert!((0..2000).any(shows));
    }
}
