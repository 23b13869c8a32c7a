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
