use super::{drafts, gdal_cells, gdal_info, hills, studio_with};
use crate::common::{Outcome, Picture, Raster, Studio};
use glam::{DVec3, Vec3, dvec2};
use serde_json::{Value, json};
use std::collections::HashMap;

/// A level platform at 500 m.
const PLATFORM: &str = "v 800 800 500\nv 1200 800 500\nv 1200 1200 500\nv 800 1200 500\nf 1 2 3\nf 1 3 4\n";

fn assert_same_grid(studio: &Studio, first: &str, second: &str) {
    let [first, second] = [first, second].map(|file| gdal_info(studio, file));
    for key in ["/size", "/geoTransform", "/stac/proj:epsg"] {
        assert_eq!(first.pointer(key).unwrap(), second.pointer(key).unwrap());
    }
}

#[test]
fn gdal_reads_back_the_grid_and_heights_of_the_source() {
    let studio = Studio::new();
    let metric = Raster { corner: [431_000.5, 5_120_000.25], size: [600, 300], ..Raster::square(0, 7.5) };
    let degrees = Raster { corner: [10.0, 60.0], cell: 1.0 / 3600.0, epsg: 4326, ..metric };
    for raster in [metric, degrees] {
        let height =
            |x: f64, y: f64| if x < 9.0 * raster.cell { -99999.0 } else { hills(x / raster.cell, y / raster.cell) };
        Raster { nodata: Some(-99999.0), ..raster }.values(&studio.path("dem.tif"), height);
        studio.run("export dem.tif --set terrain.exaggeration=3 -o out.tif");
        assert_same_grid(&studio, "dem.tif", "out.tif");
        assert!(gdal_cells(&studio, "out.tif") == gdal_cells(&studio, "dem.tif"));
        assert_eq!(gdal_info(&studio, "out.tif")["bands"][0]["noDataValue"], -99999.0);
    }
    studio.run("export dem.tif --set terrain.z_unit=ft -o feet.tif");
    assert!((gdal_cells(&studio, "feet.tif")[50] - 0.3048 * gdal_cells(&studio, "dem.tif")[50]).abs() < 1e-3);
}

#[test]
fn a_raster_holds_the_final_surface_on_any_grid() {
    let plane = |x: f64, y: f64| 0.1 * x + 0.03 * y;
    let studio = studio_with(plane, "tins = [{ source = \"platform.obj\" }]");
    studio.write("platform.obj", PLATFORM).run("export scene.toml -o out.tif");
    let cells = gdal_cells(&studio, "out.tif");
    assert_eq!((cells[100 * 200 + 100], cells[0]), (500.0, plane(5.0, 1995.0) as f32));

    studio.run("export scene.toml --cell 4 --extent 100,200,700,400 -o part.tif");
    let info = gdal_info(&studio, "part.tif");
    assert_eq!(
        (&info["size"], &info["geoTransform"]),
        (&json!([150, 50]), &json!([100.0, 4.0, 0.0, 400.0, 0.0, -4.0]))
    );
    for (index, height) in gdal_cells(&studio, "part.tif").into_iter().enumerate() {
        let expected = plane(102.0 + 4.0 * (index % 150) as f64, 398.0 - 4.0 * (index / 150) as f64);
        assert!((f64::from(height) - expected).abs() < 1e-3);
    }

    studio.tool("gdalwarp", "-q -t_srs EPSG:4326 -r cubic -dstnodata -99999 dem.tif degrees.tif");
    studio.run("export scene.toml --set terrain.source=degrees.tif --set crs=EPSG:32632 -o warped.tif");
    assert_same_grid(&studio, "degrees.tif", "warped.tif");
    assert_eq!(studio.tool("gdallocationinfo", "-valonly -l_srs EPSG:32632 warped.tif 1000 1000").trim(), "500");
}

fn read_obj(text: &str) -> Vec<[DVec3; 3]> {
    let rows = |tag: &'static str| {
        let numbers =
            |line: &str| DVec3::from_slice(&Vec::from_iter(line.split(' ').map(|part| part.parse().unwrap())));
        text.lines().filter_map(move |line| line.strip_prefix(tag)).map(numbers)
    };
    let vertices: Vec<_> = rows("v ").collect();
    rows("f ").map(|face| face.to_array().map(|number| vertices[number as usize - 1])).collect()
}

/// Checks seeded points of each face against `hills`, and that the faces cover `area` once.
fn assert_follows_the_hills(faces: &[[DVec3; 3]], error: f64, area: f64) {
    let mut random = fastrand::Rng::with_seed(3);
    for [a, b, c] in faces {
        let point = a.lerp(*b, random.f64()).lerp(*c, random.f64());
        // Beyond the outermost centres of the cells, the grid does not say what the hills do.
        if (point.truncate() - 1000.0).abs().max_element() < 985.0 {
            assert!((point.z - hills(point.x, point.y)).abs() <= error + 0.02, "{point}");
        }
    }
    let covered: f64 = faces.iter().map(|[a, b, c]| (b - a).cross(c - a).z / 2.0).sum();
    assert!((covered / area - 1.0).abs() < 1e-5, "{covered}");
}

#[test]
fn an_obj_keeps_within_the_stated_error() {
    let studio = studio_with(hills, "");
    let counts = [4.0, 0.5].map(|error| {
        let told = studio.run(&format!("export scene.toml --error {error} --extent 103,0,1900,1500 -o out.obj")).stdout;
        let faces = read_obj(&studio.read("out.obj"));
        assert!(told.contains(&format!("{} triangles within {error} m", faces.len())), "{told}");
        assert_follows_the_hills(&faces, error, 1797.0 * 1500.0);
        faces.len()
    });
    assert!(2 * counts[0] < counts[1]);
}

pub struct Glb {
    pub json: Value,
    binary: Vec<u8>,
}

impl Glb {
    /// Has the Khronos validator check the file first, if it is installed.
    pub fn read(studio: &Studio, name: &str) -> Self {
        let script =
            "require('gltf-validator').validateBytes(new Uint8Array(require('fs').readFileSync(process.argv[2])))
            .then(report => console.log(JSON.stringify(report.issues)))";
        if std::env::var_os("NODE_PATH").is_some() {
            let issues = studio.write("validate.js", script).tool("node", &format!("validate.js {name}"));
            let issues: Value = serde_json::from_str(&issues).unwrap();
            assert!(issues["numErrors"] == 0 && issues["numWarnings"] == 0, "{issues:#}");
        } else {
            eprintln!("skipped: NODE_PATH does not lead to gltf-validator, as it does under tests/run");
        }
        let bytes = std::fs::read(studio.path(name)).unwrap();
        let end = 20 + u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize;
        Self { json: serde_json::from_slice(&bytes[20..end]).unwrap(), binary: bytes[end + 8..].into() }
    }

    fn view(&self, owner: &Value) -> &[u8] {
        let number = |value: &Value| value.as_u64().unwrap() as usize;
        let view = &self.json["bufferViews"][number(&owner["bufferView"])];
        &self.binary[number(&view["byteOffset"])..][..number(&view["byteLength"])]
    }

    fn accessor<T: bytemuck::Pod>(&self, index: &Value) -> Vec<T> {
        bytemuck::pod_collect_to_vec(self.view(&self.json["accessors"][index.as_u64().unwrap() as usize]))
    }

    /// Of one mesh, in the scene's coordinates.
    fn points(&self, mesh: usize) -> Vec<DVec3> {
        let origin: [f64; 2] = serde_json::from_value(self.json["asset"]["extras"]["origin"].clone()).unwrap();
        let stored = self.accessor::<[f32; 3]>(&self.json["meshes"][mesh]["primitives"][0]["attributes"]["POSITION"]);
        stored.iter().map(|&[x, y, z]| Vec3::new(x, -z, y).as_dvec3() + DVec3::new(origin[0], origin[1], 0.0)).collect()
    }
}

#[test]
fn a_gltf_is_valid_and_its_texture_lies_in_place() {
    let more = "[[layers]]\ntype = \"image\"\nsource = \"map.tif\"\n[furniture]\ntitle = \"Not on a model\"\n[haze]";
    let studio = studio_with(hills, more);
    let color = |x: f64, y: f64| [(x / 8.0) as u8, (y / 8.0) as u8, 0];
    Raster::square(200, 10.0).colors(&studio.path("map.tif"), color);
    studio.run("export scene.toml --error 2 --texture 256 --extent 0,500,2000,2000 -o out.glb");
    let glb = Glb::read(&studio, "out.glb");
    let (points, primitive) = (glb.points(0), &glb.json["meshes"][0]["primitives"][0]);
    let faces = glb.accessor::<[u32; 3]>(&primitive["indices"]);
    assert_follows_the_hills(&Vec::from_iter(faces.iter().map(|face| face.map(|at| points[at as usize]))), 2.0, 3e6);

    studio
        .write("texture.jpg", glb.view(&glb.json["images"][0]))
        .tool("gdal_translate", "-q -of PNG texture.jpg t.png");
    let texture = Picture::read(&studio.path("t.png"));
    for (point, [u, v]) in points.iter().zip(glb.accessor::<[f32; 2]>(&primitive["attributes"]["TEXCOORD_0"])) {
        let texel = texture.at(((u * 256.0) as usize).min(255), ((v * 192.0) as usize).min(191));
        assert!(color(point.x, point.y).iter().zip(texel).all(|(a, b)| a.abs_diff(b) < 6), "{point}: {texel:?}");
    }
}

#[test]
fn a_gltf_has_the_buildings_on_their_ground() {
    let studio =
        studio_with(|_, _| 100.0, "[[layers]]\ntype = \"features\"\nsource = \"house.csv\"\nstyle = \"building\"");
    studio.write("house.csv", "wkt,height\n\"POLYGON ((700 500, 740 500, 740 520, 700 520, 700 500))\",30\n");
    studio.run("export scene.toml --texture 64 -o out.glb");
    let points = Glb::read(&studio, "out.glb").points(1);
    let [low, high] = [DVec3::min, DVec3::max].map(|further| points.iter().copied().reduce(further).unwrap());
    assert!(low.truncate().abs_diff_eq(dvec2(700.0, 500.0), 1.0) && low.z <= 100.0, "{low}");
    assert!(high.abs_diff_eq(DVec3::new(740.0, 520.0, 130.0), 1.0), "{high}");
}

#[test]
fn an_stl_is_closed_and_has_the_size_and_volume_asked_for() {
    // A wedge that rises 200 m, and the same with a square hole: at 1:20,000 it is 10 mm tall on a base of 2.
    for hole in [0.0, 200.0] {
        let studio =
            studio_with(|x, y| if (dvec2(x, y) - 1000.0).abs().max_element() < hole { f64::NAN } else { x / 10.0 }, "");
        studio.run("export scene.toml --print-size 100 --base 2 -o out.stl");
        let bytes = std::fs::read(studio.path("out.stl")).unwrap();
        let records = bytes[84..].as_chunks::<50>().0;
        assert_eq!(bytes[80..84], (records.len() as u32).to_le_bytes());
        let (mut edges, mut volume, mut far) = (HashMap::<_, i32>::new(), 0.0, DVec3::ZERO);
        for record in records {
            let corners: [[u32; 3]; 3] = bytemuck::pod_read_unaligned(&record[12..48]);
            (0..3).for_each(|side| *edges.entry((corners[side], corners[(side + 1) % 3])).or_default() += 1);
            let [a, b, c] = corners.map(|corner| Vec3::from(corner.map(f32::from_bits)).as_dvec3());
            (volume, far) = (volume + a.dot(b.cross(c)) / 6.0, far.max(a));
        }
        assert!(edges.iter().all(|((from, to), count)| *count == 1 && edges.contains_key(&(*to, *from))));
        assert!(far.abs_diff_eq(DVec3::new(100.0, 100.0, 12.0), 0.1), "{far}");
        assert!((volume / ((1e4 - hole * hole / 100.0) * 7.0) - 1.0).abs() < 0.01, "{volume}");
    }
}

#[test]
fn a_model_that_cannot_be_made_leaves_the_older_one() {
    let studio = studio_with(|x, _| if x < 1000.0 { f64::NAN } else { x }, "");
    studio.write("old.stl", "older").write("old.tif", "older");
    for (arguments, words) in [
        ("--extent 5000,0,6000,100 -o old.stl", ["misses", "2000"]),
        ("--extent 100,100,500,500 -o old.stl", ["old.stl", "no ground"]),
        ("--cell 0.001 -o old.tif", ["old.tif", "larger cell"]),
        ("--cell 5 -o old.stl", ["--cell", ".tif"]),
        ("-o dem.tif", ["dem.tif", "input"]),
        ("-o out.ply", ["out.ply", ".glb"]),
        ("-o nowhere/out.glb", ["nowhere", "folder"]),
    ] {
        studio.refuses(&format!("export scene.toml {arguments}"), &words);
    }
    assert_eq!(Outcome::of(&mut studio.orolens("export scene.toml --error 0 -o old.stl")).status, Some(2));
    assert_eq!((studio.read("old.stl") + &studio.read("old.tif"), drafts(&studio)), ("olderolder".into(), 0));
}
