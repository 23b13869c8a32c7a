use super::*;
use crate::formats::text::testing::{Folder, assert_refused, assert_warned, mutate, samples, utf16};
use crate::space::Bounds;
use glam::{DVec3, dvec3};

/// One surface in every format: an L of area 3 on the plane z = x + 2y.
const CORNERS: [[f64; 3]; 6] = [[2., 1., 4.], [1., 1., 3.], [1., 2., 5.], [0., 2., 4.], [0., 0., 0.], [2., 0., 2.]];
const OBJ: &str = "# an L\nv 2 1 4\nv 1 1 3\nv 1 2 5 1.0\nvn 0 0 1\nv 0 2 4\nv 0 0 0\nv 2 0 2\nf 1/1/1 2//1 3 \\\n -3 -2 -1 # concave\nl 2 5\n";
const SMS: &str = "MESH2D\nE4Q 1 10 20 50 60 1\nE4Q 2 20 30 40 50 1\nND 10 2 1 4\nND 20 1 1 3\nND 30 1 2 5\nND 40 0 2 4\nND 50 0 0 0\nND 60 2 0 2\n";
const LANDXML: &str = r#"<LandXML><Units><Metric linearUnit="meter"/></Units><Surfaces><Surface name="L"><Definition><Pnts>
<P id="1">1 2 4</P><P id="2">1 1 3</P><P id="3">2 1 5</P><P id="4">2 0 4</P><P id="5">0 0 0</P><P id="9">0 2 2</P></Pnts>
<Faces><F>1 2 5 9</F><F>2 3 4</F><F>2 4 5</F><F i="1">1 3 2</F></Faces></Definition></Surface></Surfaces></LandXML>"#;

fn ply(format: &str) -> Vec<u8> {
    let properties = "property double x\nproperty double y\nproperty double z\nproperty uchar red";
    let header = format!(
        "ply\nformat {format} 1.0\nelement vertex 6\n{properties}\nelement face 1\nproperty list uchar uchar vertex_indices\nend_header\n"
    );
    let number = |number: f64| match format {
        "ascii" => format!("{number} ").into_bytes(),
        "binary_big_endian" => number.to_be_bytes().into(),
        _ => number.to_le_bytes().into(),
    };
    let byte = |byte: u8| if format == "ascii" { format!("{byte}\n").into_bytes() } else { vec![byte] };
    let vertices = CORNERS.into_iter().flat_map(|corner| corner.into_iter().flat_map(number).chain(byte(10)));
    header.bytes().chain(vertices).chain([6, 0, 1, 2, 3, 4, 5].into_iter().flat_map(byte)).collect()
}

fn every_format() -> [(&'static str, Vec<u8>); 6] {
    [
        ("a.obj", OBJ.into()),
        ("a.2DM", SMS.into()),
        ("a.xml", LANDXML.into()),
        ("text.ply", ply("ascii")),
        ("big.ply", ply("binary_big_endian")),
        ("little.ply", ply("binary_little_endian")),
    ]
}

fn open(path: &Path) -> Result<Mesh> {
    read(&Source::file(path))
}

fn plan_area(mesh: &Mesh) -> f64 {
    let corners = mesh.triangles.iter().map(|corners| corners.map(|corner| mesh.vertices[corner as usize]));
    corners.map(|[a, b, c]| (b - a).cross(c - a).z.abs() / 2.0).sum()
}

#[test]
fn one_surface_in_every_format() {
    let folder = Folder::new();
    let saved_on_windows = [("b.obj", OBJ), ("b.2dm", SMS), ("b.xml", LANDXML)]
        .map(|(name, text)| (name, utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes)));
    for (name, content) in every_format().into_iter().chain(saved_on_windows) {
        let path = folder.write(name, content);
        let mesh = open(&path).unwrap();
        assert!(recognises(&path), "{name}");
        assert_eq!(mesh.vertices, CORNERS.map(DVec3::from), "{name}");
        assert_eq!((mesh.triangles.len(), plan_area(&mesh)), (4, 3.0), "{name}");
    }
    assert_eq!(open(&folder.path("a.obj")).unwrap().breaklines, [[1, 4]]);
    let both = read(&Source { paths: vec![folder.path("a.obj"), folder.path("a.xml")], ..Source::default() }).unwrap();
    assert_eq!((both.vertices.len(), plan_area(&both)), (12, 6.0));
    assert!(!recognises(&folder.write("a.aux.xml", "<PAMDataset/>")));
}

#[test]
fn multipatches_keep_their_holes() {
    let folder = Folder::new();
    folder.write("a.csv", "WKT,id\n\"POLYGON Z((0 0 1,4 0 1,4 4 1,0 4 1,0 0 1),(1 1 1,1 2 1,2 2 1,2 1 1,1 1 1))\",1\n\"TIN Z(((4 0 1,6 0 2,4 4 1,4 0 1)),((4 0 1,5 -2 1,6 0 2,4 0 1)))\",2\n");
    folder.run("ogr2ogr", &["a.shp", "a.csv", "-lco", "SHPT=MULTIPATCH"]);
    let mesh = open(&folder.path("a.shp")).unwrap();
    assert!(recognises(&folder.path("a.shp")));
    assert_eq!((mesh.vertices.len(), plan_area(&mesh)), (10, 15.0 + 4.0 + 2.0));
}

#[test]
fn feet_become_metres_and_x_and_y_follow_the_crs() {
    let folder = Folder::new();
    let path = folder.write("a.xml", LANDXML.replace("meter", "foot"));
    let first = |crs: Option<&str>| {
        let mesh = read(&Source { crs: crs.map(String::from), ..Source::file(&path) }).unwrap();
        (mesh.vertices[0], mesh.xy_unit)
    };
    assert_eq!(first(None), (dvec3(2.0, 1.0, 1.2192), Some(0.3048)));
    assert_eq!(first(Some("EPSG:2264")), (dvec3(2.0, 1.0, 1.2192), None));
    assert_eq!(first(Some("EPSG:32632")), (dvec3(0.6096, 0.3048, 1.2192), None));
}

#[test]
fn a_survey_is_points_and_breaklines() {
    let folder = Folder::new();
    let lines = r#"{"crs":null,"features":[{"type":"LineString","coordinates":[[0,0],[10,10],[99,99]]},
        {"type":"Feature","properties":{"ELEV":"7"},"geometry":{"type":"LineString","coordinates":[[1,5],[2,6]]}}]}"#;
    let paths = vec![
        folder.write("lines.geojson", lines),
        folder.write("points.csv", "E;N;Height\n0;0;1\n10;0;2\n10;10;3,5\n"),
    ];
    let mesh = read(&Source { paths: paths.clone(), z_unit: Some(2.0), ..Source::default() }).unwrap();
    let ends: Vec<_> =
        mesh.breaklines.iter().map(|ends| ends.map(|end| mesh.vertices[end as usize].to_array())).collect();
    assert_eq!(ends, [[[1., 5., 14.], [2., 6., 14.]], [[0., 0., 2.], [10., 10., 7.]]]);
    assert_eq!((mesh.vertices.len(), mesh.triangles.len()), (5, 0));
    assert_warned(&paths[0], "without a height, skipped: 1");
    assert_refused(open(&folder.write("flat.csv", "x,y\n0,0\n1,0\n0,1")), "named z");
}

#[test]
fn faults_are_counted_or_named() {
    let folder = Folder::new();
    let path = folder.write("a.obj", format!("v nan 0 0\n{OBJ}f 2 3 99\nf 2 3 4\n"));
    assert_eq!(open(&path).unwrap().triangles, [[0, 1, 2]]);
    assert_warned(&path, "faces that lack a point, skipped: 2");
    assert_refused(open(&folder.write("b.obj", "v 1 2 3\nv 1 2\n")), "line 2");
    assert_refused(
        open(&folder.write("a.ply", "ply\nelement vertex 99999999999\nproperty float x\nend_header\n1")),
        "cut short",
    );
    let path = folder.write("void.2dm", SMS.replace("1 2 5", "1 2 -9999"));
    assert_eq!(plan_area(&open(&path).unwrap()), 3.0);
    assert_warned(&path, "undeclared nodata (set `nodata`): 1");
    assert_eq!(plan_area(&read(&Source { nodata: Some(-9999.0), ..Source::file(path) }).unwrap()), 1.5);
    open(&folder.write("y.obj", "v 0 0 0\nv 9 1 0\nv 0 1 9\nf 1 2 3")).unwrap();
    assert_warned(&folder.path("y.obj"), "y up");
}

/// GDAL reads none of these formats, so the referee is what each file says of itself.
#[test]
fn sample_meshes() {
    for path in samples(|path| recognises(path) && text::extension(path) != "shp") {
        let (mesh, text) = (open(&path).unwrap(), std::fs::read_to_string(&path).unwrap());
        let count = |start: &str| text.lines().filter(|line| line.trim_start().starts_with(start)).count();
        let stated =
            |start: &str| text.lines().find_map(|line| line.strip_prefix(start)?.trim().parse().ok()).unwrap_or(0);
        let faces =
            count("f ") + count("E3T") + 2 * count("E4Q") + count("<F>") + count("<F n=") + stated("element face");
        let vertices = count("v ") + count("ND ") + count("<P ") + stated("element vertex");
        assert_eq!((mesh.vertices.len(), mesh.triangles.len()), (vertices, faces), "{path:?}");
        for surface in text.split("<Surface name=\"").skip(1) {
            let quoted = |after: &str| surface.split_once(after).unwrap().1.split('"').next().unwrap();
            let part = read(&Source { layer: Some(quoted("").into()), ..Source::file(&path) }).unwrap();
            let area: f64 = quoted("area2DSurf=\"").parse().unwrap();
            assert!((plan_area(&part) / area - 1.0).abs() < 1e-4, "{path:?} {}: {}", quoted(""), plan_area(&part));
        }
        if path.ends_with("Example_Clean.xml") {
            assert!(Bounds::new(147e3, 6398e3, 149e3, 6400e3).contains(mesh.bounds().center()), "northing comes first");
        }
    }
}

#[test]
fn mutated_files_give_a_sound_mesh_or_an_error() {
    let folder = Folder::new();
    for (name, content) in every_format() {
        let path = folder.write(name, content);
        mutate(&path, || {
            let Mesh { vertices, triangles, breaklines, .. } = open(&path)?;
            assert!(vertices.iter().all(|vertex| vertex.is_finite()));
            assert!(
                triangles
                    .as_flattened()
                    .iter()
                    .chain(breaklines.as_flattened())
                    .all(|&i| (i as usize) < vertices.len())
            );
            Ok(())
        });
    }
}
