//! Our readers and writers against GDAL's.

use super::*;
use serde_json::Value as Json;

/// GDAL's reading of some layers, as GeoJSON that `serde_json` parses: its features, and its EPSG code.
fn gdal_reads(path: &Path, options: &[&str]) -> (Vec<Json>, Option<u32>) {
    let kind = if is_multipatch(path) { "MULTIPOLYGON" } else { "CONVERT_TO_LINEAR" };
    let arguments = [&["-f", "GeoJSON", "-nlt", kind, "/vsistdout/", path.to_str().unwrap()], options].concat();
    let json: Json = serde_json::from_str(&Folder::new().run("ogr2ogr", &arguments)).unwrap();
    let code = json["crs"]["properties"]["name"]
        .as_str()
        .and_then(|name| name.replace("CRS84", "4326").rsplit(':').next()?.parse().ok());
    (json["features"].as_array().unwrap().clone(), code)
}

/// Adds the positions of a GeoJSON geometry to `found`, and returns its area.
fn measure(geometry: &Json, found: &mut Vec<glam::DVec3>) -> f64 {
    let items = |list: &Json| list.as_array().cloned().unwrap_or_default();
    let position = |p: Json| glam::DVec3::from([0, 1, 2].map(|axis| p[axis].as_f64().unwrap_or(0.0)));
    let parts = items(&geometry["coordinates"]);
    match geometry["type"].as_str().unwrap_or_default() {
        "Point" => found.push(position(Json::Array(parts))),
        "LineString" => found.extend(parts.into_iter().map(position)),
        "Polygon" => {
            let rings = parts.iter().map(|ring| items(ring).into_iter().map(position).collect::<Vec<_>>());
            let rings = rings.inspect(|ring| found.extend(&ring[1..])).enumerate();
            return rings.map(|(index, ring)| signed_area(&ring).abs() * if index == 0 { 1.0 } else { -1.0 }).sum();
        }
        kind => {
            let single = |part| json!({ "type": kind.trim_start_matches("Multi"), "coordinates": part });
            return parts
                .into_iter()
                .map(single)
                .chain(items(&geometry["geometries"]))
                .map(|g| measure(&g, found))
                .sum();
        }
    }
    0.0
}

#[track_caller]
fn assert_same_shapes(ours: &Vectors, theirs: &[Json], with_z: bool, path: &Path) {
    assert_eq!(ours.features.len(), theirs.len(), "{path:?}");
    for (index, (Feature { geometry, .. }, theirs)) in ours.features.iter().zip(theirs).enumerate() {
        let mut expected = Vec::new();
        let their_area = measure(&theirs["geometry"], &mut expected);
        assert!((area(geometry) - their_area).abs() <= 1e-6 * their_area.abs() + 1e-14, "{path:?} {index}: area");
        let [found, expected] = [geometry.vertices().collect(), expected].map(|vertices: Vec<_>| {
            let known = |v: glam::DVec3| v.with_z(if with_z && !v.z.is_nan() { v.z } else { 0.0 });
            let mut rounded: Vec<_> =
                vertices.into_iter().map(|v| (known(v) * 1e6 + 0.123).floor().as_i64vec3().to_array()).collect();
            rounded.sort_unstable();
            rounded.dedup();
            rounded
        });
        assert!(found == expected, "{path:?} {index}: {} vertices against {}", found.len(), expected.len());
    }
}

#[track_caller]
fn assert_same_values(ours: &Vectors, theirs: &[Json], path: &Path) {
    for (index, theirs) in theirs.iter().enumerate() {
        let found = ours.attributes(index);
        for (name, expected) in theirs["properties"].as_object().unwrap() {
            let is_same = match (found[name].as_f64(), expected.as_f64()) {
                (Some(a), Some(b)) => (a - b).abs() <= 1e-12 * b.abs(),
                _ => found[name] == *expected,
            };
            assert!(is_same, "{path:?} {index} {name}: {} against {expected}", found[name]);
        }
    }
}

#[track_caller]
fn assert_as_gdal(path: &Path, options: &[&str]) -> Vectors {
    let (ours, (theirs, code)) = (open(path).unwrap(), gdal_reads(path, options));
    assert_same_shapes(&ours, &theirs, true, path);
    assert_same_values(&ours, &theirs, path);
    assert!(
        code.is_none() || code == ours.crs.as_ref().and_then(Crs::epsg),
        "{path:?}: {code:?} against {:?}",
        ours.crs
    );
    ours
}

#[test]
fn sample_files() {
    for path in samples(|path| recognises(path) && !["gpx", "kml"].contains(&text::extension(path).as_str())) {
        let table = [
            "-oo",
            "X_POSSIBLE_NAMES=x*",
            "-oo",
            "Y_POSSIBLE_NAMES=y*",
            "-oo",
            "Z_POSSIBLE_NAMES=alt",
            "-oo",
            "AUTODETECT_TYPE=YES",
        ];
        let options: &[&str] = match text::extension(&path).as_str() {
            "csv" => &table,
            _ => &[],
        };
        assert_as_gdal(&path, options);
    }
}

#[test]
fn sample_tracks() {
    for path in samples(|path| text::extension(path) == "gpx") {
        for layer in ["waypoints", "routes", "tracks"] {
            let ours = read(&Source { layer: Some(layer.into()), ..Source::file(&path) }).unwrap();
            let (theirs, _) = gdal_reads(&path, &[layer, "-select", "name,desc", "--config", "GPX_ELE_AS_25D", "YES"]);
            assert_same_shapes(&ours, &theirs, true, &path);
            assert_same_values(&ours, &theirs, &path);
        }
    }
}

#[test]
fn sample_placemarks() {
    for path in samples(|path| path.ends_with("sample.kml")) {
        assert_eq!(
            open(&path).unwrap().features.len(),
            std::fs::read_to_string(&path).unwrap().matches("<Placemark").count()
        );
        for layer in ["Placemarks", "Paths", "Google Campus", "Extruded Polygon"] {
            let ours = read(&Source { layer: Some(layer.into()), ..Source::file(&path) }).unwrap();
            let (theirs, _) = gdal_reads(&path, &[layer]);
            assert_same_shapes(&ours, &theirs, false, &path);
            assert_eq!(ours.attributes(0)["name"], theirs[0]["properties"]["Name"]);
        }
    }
}

#[test]
fn every_format_that_gdal_writes() {
    let folder = Folder::new();
    let original = assert_as_gdal(&folder.write("parcels.geojson", PARCELS), &[]);
    assert_eq!(area(&original.features[1].geometry), 4050.0 - 1250.0 + 50.0);
    assert_as_gdal(&folder.write("medley.geojson", MEDLEY), &[]);
    let conversions: [(&str, &str, &[&str]); 9] = [
        ("parcels", "a.shp", &[]),
        ("parcels", "b.shp.zip", &["-lco", "ENCODING=CP850", "-dim", "XYM"]),
        ("parcels", "a.gpkg", &["-dim", "XYZM"]),
        ("parcels", "a.fgb", &["-nlt", "PROMOTE_TO_MULTI"]),
        ("parcels", "a.geojsonl", &[]),
        ("medley", "b.gpkg", &["-select", "name"]),
        ("medley", "b.fgb", &["-lco", "SPATIAL_INDEX=NO"]),
        ("medley", "c.shp", &["-where", "name = 'wells'"]),
        ("medley", "d.shp", &["-where", "name = 'peak'"]),
    ];
    for (from, to, options) in conversions {
        folder.run("ogr2ogr", &[&[to, &format!("{from}.geojson")], options].concat());
        assert!(recognises(&folder.path(to)));
        assert_as_gdal(&folder.path(to), &[]);
    }
    folder.run("ogr2ogr", &["a.csv", "parcels.geojson", "-lco", "GEOMETRY=AS_WKT"]);
    assert_eq!(open(&folder.path("a.csv")).unwrap().features[1].geometry, original.features[1].geometry);
    folder.run("ogr2ogr", &["a.kmz", "parcels.geojson"]);
    let placemarks = open(&folder.path("a.kmz")).unwrap();
    assert_same_shapes(&placemarks, &gdal_reads(&folder.path("a.kmz"), &[]).0, true, Path::new("a.kmz"));
    assert_eq!(
        [&placemarks.attributes(0)["name"], &placemarks.attributes(0)["count"]],
        [&json!("Süd \"Île\""), &json!(7)]
    );
}

#[test]
fn arcs_become_round() {
    let folder = Folder::new();
    let shapes = "\"CURVEPOLYGON(CIRCULARSTRING(0 0,20 0,0 0))\",1
\"MULTISURFACE(CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,4 8,20 0),(20 0,0 0))))\",2
\"CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,10 -10,10 10),CIRCULARSTRING(10 10,10 5,10 0),(10 0,0 0)))\",3";
    folder.write("arcs.csv", format!("WKT,id\n{shapes}\n"));
    for name in ["arcs.gpkg", "arcs.fgb"] {
        folder.run("ogr2ogr", &[name, "arcs.csv", "-lco", "SPATIAL_INDEX=NO"]);
        let features = open(&folder.path(name)).unwrap().features;
        let shares = features.iter().map(|feature| area(&feature.geometry) / (100.0 * std::f64::consts::PI));
        assert_eq!(shares.map(|share| (share * 100.0).round()).collect::<Vec<_>>(), [100.0, 50.0, 75.0], "{name}");
    }
}

#[test]
fn gdal_reads_what_we_write() {
    let folder = Folder::new();
    let custom = Crs::parse("+proj=laea +lat_0=46 +lon_0=7 +datum=WGS84").unwrap();
    let parcels = from_text("a.json", PARCELS).unwrap();
    let layers = [Vectors { crs: Some(custom), ..parcels.clone() }, parcels, from_text("a.json", MEDLEY).unwrap()];
    for (index, vectors) in layers.iter().enumerate() {
        for name in ["out.geojson", "out.gpkg"] {
            let path = folder.path(name);
            write(vectors, &path).unwrap();
            let (theirs, code) = gdal_reads(&path, &[]);
            assert_same_shapes(vectors, &theirs, true, &path);
            assert_same_values(vectors, &theirs, &path);
            // GeoJSON need not name WGS 84.
            assert_eq!(code.unwrap_or(4326), vectors.crs.as_ref().unwrap().epsg().unwrap_or(4326), "{name}");
            assert_eq!(theirs[0]["properties"].as_object().unwrap().len(), vectors.fields.len(), "{name}");
            assert!(
                index > 0
                    || folder.run("gdalsrsinfo", &["-o", "proj4", name]).contains("+proj=laea +lat_0=46 +lon_0=7")
            );
            let again = open(&path).unwrap();
            assert_eq!(format!("{:?}", again.features), format!("{:?}", vectors.features), "{name}");
        }
    }
    for name in ["local.geojson", "local.gpkg"] {
        write(&Vectors::default(), &folder.path(name)).unwrap();
        assert_eq!(open(&folder.path(name)).unwrap(), Vectors::default());
    }
}

#[test]
fn layers_are_chosen_and_files_joined() {
    let folder = Folder::new();
    folder.write("parcels.geojson", PARCELS);
    folder.run("ogr2ogr", &["two.gpkg", "parcels.geojson"]);
    folder.run("ogr2ogr", &["-update", "two.gpkg", "parcels.geojson", "-nln", "One \"Plot\"", "-limit", "1"]);
    let layer = |name: &str| read(&Source { layer: Some(name.into()), ..Source::file(folder.path("two.gpkg")) });
    assert_eq!(layer("one \"plot\"").unwrap().features.len(), 1);
    assert_refused(layer("roads"), "the layers are parcels, One");
    assert_eq!(open(&folder.path("two.gpkg")).unwrap().features.len(), 2);
    assert_warned(&folder.path("two.gpkg"), "set `layer`");

    folder.run("ogr2ogr", &["degrees.shp", "parcels.geojson", "-t_srs", "EPSG:4326"]);
    let joined =
        read(&Source { paths: vec![folder.path("parcels.geojson"), folder.path("degrees.shp")], ..Source::default() })
            .unwrap();
    let [first, second] = [0, 2].map(|index| joined.features[index].geometry.bounds());
    assert!(first.min.distance(second.min) < 0.01 && joined.fields.len() == 5);
}
