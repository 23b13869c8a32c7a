//! Careless files, damaged files, and files past the limits.

use super::*;
use crate::space::Bounds;
use crate::space::crs::Frame;

const KML: &str = r#"<kml><Document><Schema><SimpleField name="ele" type="double"/></Schema><Folder><name>Trip</name>
<Placemark><name><![CDATA[<b>%s</b>]]></name><ExtendedData><Data name="kind"><value>hut</value></Data>
<SchemaData><SimpleData name="ele">12.5</SimpleData></SchemaData></ExtendedData><MultiGeometry>
<Point><coordinates>7, 46 ,0</coordinates></Point><gx:Track><gx:coord>7 46 0</gx:coord><gx:coord>8 47 0</gx:coord></gx:Track>
<Polygon><outerBoundaryIs><LinearRing><coordinates>7,46 7,47 8,46 7,46</coordinates></LinearRing></outerBoundaryIs></Polygon>
</MultiGeometry></Placemark></Folder><NetworkLink><Link><href>other.kml</href></Link></NetworkLink></Document></kml>"#;
const GPX: &str = r#"<gpx><wpt lat="46" lon="7"><ele>5</ele><name>a</name></wpt>
<trk><trkseg><trkpt lat="46" lon="7"/><trkpt lat="47" lon="8"/></trkseg></trk></gpx>"#;

fn assert_sound(vectors: &Vectors) {
    for Feature { geometry, values } in &vectors.features {
        assert_eq!(values.len(), vectors.fields.len());
        assert!(geometry.vertices().all(|vertex| vertex.truncate().is_finite() && !vertex.z.is_infinite()));
        assert!(geometry.lines.iter().all(|line| line.len() >= 2));
        assert!(
            geometry
                .polygons
                .iter()
                .all(|polygon| !polygon.rings.is_empty() && polygon.rings.iter().all(|ring| ring.len() >= 3))
        );
    }
}

fn shapefile(folder: &Folder, options: &[&str]) -> std::path::PathBuf {
    folder.write("parcels.geojson", PARCELS);
    folder.run("ogr2ogr", &[&["a.shp", "parcels.geojson"], options].concat());
    folder.path("a.shp")
}

#[test]
fn bad_shapes_are_mended_or_counted() {
    let folder = Folder::new();
    let path = folder.write("a.geojson", r#"[{"type":"Polygon","coordinates":[[[0,0],[0,2],[2,2],[2,0]],[[1,1],[1,1]]]},
        {"type":"Feature","geometry":null,"id":"x","properties":{"big":12345678901234567890,"list":[1,{"a":"]"}],"n":NaN,}},
        {"type":"Feature","geometry":{}},{"type":"LineString","coordinates":[[0,0],[null,1]]}]"#);
    let vectors = open(&path).unwrap();
    assert_sound(&vectors);
    assert_eq!(
        vectors.features.iter().map(|feature| area(&feature.geometry)).collect::<Vec<_>>(),
        [4.0, 0.0, 0.0, 0.0]
    );
    assert_eq!(
        vectors.attributes(1),
        json!({ "big": "12345678901234567890", "list": "[1,{\"a\":\"]\"}]", "n": null, "id": "x" })
    );
    for words in [
        "now closed: 1",
        "three points, skipped: 1",
        "not drawn: 2",
        "one point, skipped: 1",
        "not numbers, skipped: 1",
    ] {
        assert_warned(&path, words);
    }
    assert_eq!(vectors.field("LIST"), Ok(1));
    assert_refused(vectors.field("nmae"), "the fields are big, list, n, id");
    assert_refused(from_text("a.json", r#"{"type":"Topology","arcs":[]}"#), "not GeoJSON");
    assert_refused(from_text("a.json", &MEDLEY[..200]), "line 3: the file is cut short");
}

#[test]
fn placemarks_and_tracks() {
    let folder = Folder::new();
    let vectors = open(&folder.write("a.kml", KML)).unwrap();
    let expected = json!({ "name": "<b>%s</b>", "description": null, "kind": "hut", "ele": 12.5, "folder": "Trip" });
    assert_eq!(vectors.attributes(0), expected);
    let geometry = &vectors.features[0].geometry;
    assert_eq!((geometry.points.len(), geometry.lines[0].len(), area(geometry), vectors.has_z), (1, 2, 0.5, false));
    assert_warned(&folder.path("a.kml"), "not followed: 1");
    assert_eq!(whole(&from_text("a.KMZ", zipped(&[("doc.kml", KML.as_bytes())])).unwrap()), whole(&vectors));
    assert_eq!(from_text("a.gpx", utf16(GPX, u16::to_be_bytes)).unwrap().features.len(), 2);
}

#[test]
fn shapefile_code_pages_with_and_without_a_cpg() {
    for page in ["UTF-8", "CP1252", "LDID/87", "LDID/2"] {
        let folder = Folder::new();
        let path = shapefile(&folder, &["-lco", &format!("ENCODING={page}")]);
        for _ in 0..2 {
            assert_eq!(open(&path).unwrap().attributes(0)["name"], "Süd \"Île\"", "{page}");
            std::fs::remove_file(folder.path("a.cpg")).ok();
        }
    }
    for sample in samples(|path| path.ends_with("rus-windows-1251.shp")) {
        let folder = Folder::new();
        for extension in ["shp", "dbf"] {
            std::fs::copy(sample.with_extension(extension), folder.path("a").with_extension(extension)).unwrap();
        }
        assert_eq!(open(&folder.path("a.shp")).unwrap().attributes(0), open(&sample).unwrap().attributes(0));
    }
}

#[test]
fn deleted_rows_take_their_shapes_with_them() {
    let folder = Folder::new();
    let clean = open(&shapefile(&folder, &[])).unwrap();
    let [shp, mut dbf, prj] = ["a.shp", "a.dbf", "a.prj"].map(|name| std::fs::read(folder.path(name)).unwrap());
    let first_row = usize::from(u16::from_le_bytes([dbf[8], dbf[9]]));
    dbf[first_row] = b'*';
    let members: [(&str, &[u8]); 5] = [
        ("__MACOSX/._B.shp", b"?"),
        ("readme.txt", b"?"),
        ("data/B.SHP", &shp),
        ("data/b.Dbf", &dbf),
        ("data/B.PRJ", &prj),
    ];
    folder.write("b.Dbf", &dbf);
    folder.write("B.PRJ", &prj);
    for path in [folder.write("b.zip", zipped(&members)), folder.write("B.SHP", &shp)] {
        assert_eq!(
            whole(&open(&path).unwrap()),
            whole(&Vectors { features: clean.features[1..].into(), ..clean.clone() })
        );
    }
}

#[test]
fn likely_mistakes_of_place_are_named() {
    let folder = Folder::new();
    let point = |name, x: f64, y: f64| {
        open(&folder.write(name, json!({ "type": "Point", "coordinates": [x, y] }).to_string())).unwrap()
    };
    assert_eq!(point("swapped.json", 45.0, -121.0).bounds().min, dvec2(-121.0, 45.0));
    assert_warned(&folder.path("swapped.json"), "axes are swapped");

    let utm = Crs::parse("EPSG:32632").unwrap();
    let frame = Frame::choose(None, Some(&utm), Bounds::new(499e3, 0.0, 501e3, 2e3)).unwrap();
    let place = |vectors: Vectors| frame.crs_from_world(vectors.into_world(&frame).unwrap().bounds().min);
    assert!(place(point("metres.json", 5e5, 1e3)).distance(dvec2(5e5, 1e3)) < 1e-6);
    assert_warned(&folder.path("metres.json"), "in degrees");
    // The zone's central meridian meets the equator at its false easting.
    assert!(place(point("a.json", 9.0, 0.0)).distance(dvec2(5e5, 0.0)) < 1e-3);
    assert!(place(from_text("a.csv", "x,y\n9,0").unwrap()).distance(dvec2(5e5, 0.0)) < 1e-3);
    place(from_text("a.csv", "x,y\n1234,500000").unwrap());
    assert!(
        crate::warnings::since(0).iter().any(|warning| warning.contains("1234") && warning.contains("axes swapped"))
    );
}

#[test]
fn limits_refuse_quickly() {
    assert_refused(from_text("a.json", r#"{"geometries":["#.repeat(100_000)), "limit of 32");
    assert_refused(from_text("a.json", format!("{{\"bbox\":{}", "[".repeat(100_000))), "cut short");
    let feature = |fields: usize| json!({ "type": "Feature", "properties": serde_json::Map::from_iter((0..fields).map(|i| (i.to_string(), json!(1)))) });
    assert_refused(from_text("a.json", feature(10_001).to_string()), "limit of 10000 fields");
    assert_refused(
        from_text("a.json", format!("{}{}", feature(10_000), feature(0).to_string().repeat(30_000))),
        "values",
    );
    // The central directory states a member's size 24 bytes into its entry.
    let mut bomb = zipped(&[("doc.kml", KML.as_bytes())]);
    let entry = bomb.windows(4).position(|word| word == b"PK\x01\x02").unwrap();
    bomb[entry + 24..][..4].copy_from_slice(&(1_u32 << 30).to_le_bytes());
    assert_refused(from_text("a.kmz", bomb), "500 times");
}

#[test]
fn mutated_well_known_binary_gives_a_shape_or_an_error() {
    let (folder, mut bytes) = (Folder::new(), Vec::new());
    wkb::write(&from_text("a.json", MEDLEY).unwrap().features[4].geometry, curves::kind::COLLECTION, true, &mut bytes);
    let path = folder.write("a.wkb", bytes);
    mutate(&path, || {
        let shape = wkb::read(&mut Bytes::little_endian(&text::read_bytes(&path)?), 0, &mut Geometry::default());
        shape.map_err(|error| error.in_file(&path))
    });
}

#[test]
fn thousands_of_islands_keep_their_lakes() {
    let square = |x: u32, y: u32, from: u32, to: u32| {
        json!([[x + from, y + from], [x + to, y + from], [x + to, y + to], [x + from, y + to], [x + from, y + from]])
    };
    let islands: Vec<_> =
        (0..2500).map(|i| (i % 50 * 10, i / 50 * 10)).map(|(x, y)| [square(x, y, 0, 5), square(x, y, 1, 3)]).collect();
    let folder = Folder::new();
    folder.write("a.json", json!({ "type": "MultiPolygon", "coordinates": islands }).to_string());
    folder.run("ogr2ogr", &["a.shp", "a.json", "-a_srs", "EPSG:32632"]);
    let geometry = &open(&folder.path("a.shp")).unwrap().features[0].geometry;
    assert_eq!((geometry.polygons.len(), area(geometry)), (2500, 2500.0 * 21.0));
}

#[test]
fn mutated_files_give_sound_features_or_an_error() {
    let folder = Folder::new();
    let shp = shapefile(&folder, &[]);
    folder.run("ogr2ogr", &["patch.shp", "parcels.geojson", "-lco", "SHPT=MULTIPATCH"]);
    folder.run("ogr2ogr", &["a.fgb", "parcels.geojson"]);
    folder.run("ogr2ogr", &["wkt.csv", "parcels.geojson", "-lco", "GEOMETRY=AS_WKT"]);
    write(&open(&shp).unwrap(), &folder.path("a.gpkg")).unwrap();
    folder.write("a.json", MEDLEY);
    folder.write("a.kml", KML);
    folder.write("a.gpx", GPX);
    folder.write("a.kmz", zipped(&[("doc.kml", KML.as_bytes())]));
    folder.write("b.csv", "Title\nlat;lon;h;name\n46,5;7°15'E;1.200,5;\"a\"\n47;8;;b\n");
    for name in "a.shp a.shx a.dbf patch.shp a.fgb wkt.csv a.gpkg a.json a.kml a.gpx a.kmz b.csv".split(' ') {
        let main = folder.path(&name.replace("shx", "shp").replace("dbf", "shp"));
        mutate(&folder.path(name), || open(&main).map(|vectors| assert_sound(&vectors)));
    }
}
