use super::Overlay;
use crate::layers::labels::{Labels, Site};
use crate::layers::{Library, Map};
use crate::scene::edits::{Anchor, EditedFeature, Edits, FeatureId, Shape};
use crate::scene::{Entry, Scene};
use crate::tiles::{Producer, Tiles};
use glam::{DVec2, dvec2};
use serde_json::json;
use std::sync::Arc;

const SCENE: &str = "terrain = { source = 'dem.asc' }
    layers = [{ type = 'overlay', source = 'huts.csv' }, { type = 'labels', source = 'huts.csv' }]";

#[test]
fn an_edit_changes_what_it_touches_and_no_more() {
    let folder = tempfile::tempdir().unwrap();
    let grid = format!("ncols 80\nnrows 80\nxllcorner 0\nyllcorner 0\ncellsize 10\n{}", "5 ".repeat(6400));
    std::fs::write(folder.path().join("dem.asc"), grid).unwrap();
    std::fs::write(folder.path().join("huts.csv"), "x,y,name\n100,100,Moved\n700,700,Kept\n700,100,Gone\n").unwrap();
    let scene = || Scene::read(Entry::parse(SCENE, None, folder.path()).unwrap()).unwrap();
    let before = Map::open(Arc::new(scene()), &Arc::new(Library::new(Tiles::for_tests()))).unwrap().check().unwrap();
    let world = |x: f64, y: f64| before.frame().world_from_crs(dvec2(x, y));
    let places =
        [world(100.0, 100.0), world(700.0, 700.0), world(700.0, 100.0), world(100.0, 700.0), world(410.0, 410.0)];

    let hut = |name: &str, place: DVec2| {
        let attributes = [("name".to_owned(), json!(name))].into_iter().collect();
        Some(Arc::new(EditedFeature { shape: Shape::Points(vec![Anchor::corner(place)]), attributes }))
    };
    let changes = [
        (FeatureId(0), hut("Moved", places[3])),
        (FeatureId(2), None),
        (FeatureId::FIRST_DRAWN, hut("New", places[4])),
    ];
    let mut edits = Edits::default();
    for layer in ["overlay", "labels"] {
        edits.layers.insert(layer.to_owned(), changes.iter().cloned().collect());
    }
    let after = before.reopen(scene().with_edits(edits)).unwrap().check().unwrap();

    let [old, new] = [&before, &after].map(|map| map.shown::<Overlay>().next().unwrap().1.tiles.clone());
    let tiles = places.map(|place| new.tree.tile_at(place, 5));
    assert_eq!(tiles.map(|tile| old.stamp(tile) == new.stamp(tile)), [false, true, false, false, false]);
    assert_eq!(tiles.map(|tile| new.make(tile).unwrap().points.len()), [0, 1, 0, 1, 1]);
    let names = places.map(|place| after.probe_layers(place).unwrap()["overlay"]["name"].clone());
    assert_eq!(json!(names), json!([null, "Kept", null, "Moved", "New"]));

    let [old, new] = [&before, &after].map(|map| map.shown::<Labels>().next().unwrap().1.set.labels.clone());
    assert_eq!(Vec::from_iter(new.iter().map(|label| &*label.text)), ["Moved", "Kept", "New"]);
    assert!(Arc::ptr_eq(&old[1], &new[1]) && matches!(new[0].site, Site::Point(place) if place == places[3]));
}
