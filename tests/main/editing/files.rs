use super::{assert_near, edit_by_file, exported, heights, land, slope, vertices};
use crate::common::Raster;
use glam::dvec2;
use serde_json::{Value, json};

#[test]
fn an_export_holds_the_source_with_its_edits_and_every_attribute() {
    let studio = land(slope);
    let line = |y: u32, properties: Value| {
        let geometry = json!({ "type": "LineString", "coordinates": [[10.125, y], [390, y]] });
        json!({ "type": "Feature", "properties": properties, "geometry": geometry })
    };
    let kept = json!({ "name": "Zürichweg", "lanes": 2, "toll": true, "grade": 0.25 });
    let features = [line(50, kept.clone()), line(100, json!({ "name": "gone" })), line(150, json!({ "name": "old" }))];
    let crs = json!({ "type": "name", "properties": { "name": "EPSG:32632" } });
    let source = json!({ "type": "FeatureCollection", "crs": crs, "features": features }).to_string();
    studio.write("roads.geojson", &source);
    // A quarter of a circle of 100 m about (100, 200), as near as a cubic comes.
    let arc = json!([[[200, 200, 0, 0, 0, 55.2285], [100, 300, 55.2285, 0, 0, 0]]]);
    let records = [
        json!({ "layer": "roads", "id": 1, "deleted": true }),
        json!({ "layer": "roads", "id": 2, "lines": arc, "attributes": { "name": "bent", "surface": "gravel" } }),
    ];
    edit_by_file(&studio, "[[layers]]\nname = \"roads\"\ntype = \"features\"\nsource = \"roads.geojson\"", records);

    for file in ["out.geojson", "out.gpkg"] {
        let [first, second] = &exported(&studio, "roads", file)[..] else { panic!("two features are left") };
        assert!(kept.as_object().unwrap().iter().all(|(name, value)| first["properties"][name] == *value), "{first}");
        assert_eq!(vertices(first), [dvec2(10.125, 50.0), dvec2(390.0, 50.0)]);
        assert!(second["properties"]["name"] == "bent" && second["properties"]["surface"] == "gravel");
        let middles = vertices(second).windows(2).map(|side| side[0].midpoint(side[1])).collect::<Vec<_>>();
        assert!(middles.iter().all(|middle| (middle.distance(dvec2(100.0, 200.0)) - 100.0).abs() < 0.05));
        assert!(studio.tool("ogrinfo", &format!("-so -al {file}")).contains("UTM zone 32N"));
    }
    studio.refuses("export scene.toml -o roads.geojson", &["roads.geojson", "never overwritten"]);
    studio.refuses("export scene.toml --layer raods -o out.gpkg", &["raods", "roads"]);
    assert_eq!(studio.read("roads.geojson"), source);
}

#[test]
fn edits_stay_in_place_under_another_terrain_and_another_crs() {
    let studio = land(slope);
    let dab =
        json!({ "stroke": 0, "form": "raise", "path": [[500_300, 5_000_100]], "inner": 5, "outer": 20, "amount": 9 });
    edit_by_file(&studio, "", [dab]);
    Raster { corner: [500_000.0, 5_000_000.0], ..Raster::square(90, 10.0) }
        .values(&studio.path("dem.tif"), |_, _| 50.0);
    assert_near(&heights(&studio, [[500_300.0, 5_000_100.0], [500_330.0, 5_000_100.0]]), &[59.0, 50.0], 0.001);

    studio.write("point.csv", "x,y\n500300,5000100\n");
    let options = "-f GeoJSON /vsistdout/ point.csv -oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -s_srs EPSG:32632";
    let moved: Value = serde_json::from_str(&studio.tool("ogr2ogr", &format!("{options} -t_srs EPSG:32633"))).unwrap();
    let point: [f64; 2] = serde_json::from_value(moved["features"][0]["geometry"]["coordinates"].clone()).unwrap();
    assert_near(
        &[studio.probe("scene.toml --set crs=EPSG:32633", [point])[0]["height"].as_f64().unwrap()],
        &[59.0],
        0.001,
    );
}

#[test]
fn a_faulty_file_of_edits_is_refused_by_name() {
    let studio = land(slope);
    let dab = json!({ "stroke": 0, "form": "raise", "path": [[100, 100]], "inner": 5, "outer": 20, "amount": 9 });
    edit_by_file(&studio, "", [dab]);
    let good = studio.read("scene.edits.json");
    for (content, word) in [
        (good[..good.len() - 9].to_owned(), "damaged"),
        (good.replace("\"version\":1", "\"version\":2"), "update Orolens"),
        (good.replace("\"outer\":20", "\"outer\":-1"), "record 2"),
        ("{}".to_owned(), "not a file of edits"),
    ] {
        studio.write("scene.edits.json", content).refuses("probe scene.toml --at 1,1", &["scene.edits.json", word]);
    }
    std::fs::remove_file(studio.path("scene.edits.json")).unwrap();
    studio.refuses("probe scene.toml --at 1,1", &["scene.edits.json", "missing"]);
}
