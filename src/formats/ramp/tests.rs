use super::*;
use crate::formats::text::testing::{Folder, assert_refused, assert_warned, mutate, samples};

const GDALDEM: &str = "# heights\n500 white\nnv 0 0 0 0\n250.5,200,100,50\n0:10:20:30\n-20\taqua\n";
const CPT: &str =
    "# COLOR_MODEL = RGB\n-100 0/0/128 0 #00ffff\n0\t0 128 0\t100 255 255 0 L\n100 gray50 200 white ;top\nB black\n";
const QML: &str = r##"<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'><qgis><colorrampshader colorRampType="DISCRETE">
    <item value="10" color="#ff0000" alpha="128"/><item value="20" color="#00ff00"/><item value="inf" color="#0000ff"/>
    </colorrampshader></qgis>"##;

fn ramp(name: &str, text: &str) -> Result<Ramp> {
    read(&Folder::new().write(name, text))
}

fn colors<const N: usize>(ramp: &Ramp, values: [f64; N]) -> [String; N] {
    values.map(|value| ramp.color_at(value).to_string())
}

#[test]
fn colour_files_paint_as_gdaldem_does() {
    let folder = Folder::new();
    let heights: Vec<f64> = (-4..60).map(|step| f64::from(step) * 9.25).collect();
    let row: Vec<String> = heights.iter().map(f64::to_string).collect();
    folder.write("dem.asc", format!("ncols 64\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n{}\n", row.join(" ")));
    let mut files = samples(|path| path.ends_with("ramps/color_file.txt"));
    files.push(folder.write("own.txt", GDALDEM));
    for file in files {
        folder.run("gdaldem", &["color-relief", "-of", "ENVI", "dem.asc", file.to_str().unwrap(), "painted"]);
        let (ramp, bands) = (read(&file).unwrap(), std::fs::read(folder.path("painted")).unwrap());
        assert_eq!(bands.len(), 3 * 64);
        for (index, level) in bands.into_iter().enumerate() {
            let height = heights[index % 64];
            assert!(ramp.color_at(height).0[index / 64].abs_diff(level) <= 1, "{file:?} at {height}");
        }
    }
}

#[test]
fn colour_files_as_people_save_them() {
    let clean = ramp("a.txt", "0.5 1 2 3\n10 4 5 6").unwrap();
    for text in [
        "\u{feff}0,5;1;2;3\r\n\r\n10;4;5;6\r\n",
        "My tints\nvalue r g b\n0,5 1 2 3\n10 4 5 6",
        "10, 4, 5, 6\n0.5, 1, 2, 3",
    ] {
        assert_eq!(ramp("A.TXT", text).unwrap(), clean, "{text}");
    }
    assert!(ramp("a.txt", "0% black\n100% white").unwrap().relative);
    assert!(ramp("a.txt", "INTERPOLATION:DISCRETE\n5,1,2,3,255,<= 5\ninf,4,5,6,255,> 5").unwrap().stepped);
    assert_refused(ramp("a.txt", "0 1 2 3\n5 1 2 300"), "line 2");
    let folder = Folder::new();
    read(&folder.write("mixed.txt", "0% black\n5 red")).unwrap();
    assert_warned(&folder.path("mixed.txt"), "per cent");
}

#[test]
fn gmt_tables() {
    let sharp = ramp("a.cpt", CPT).unwrap();
    assert_eq!(
        colors(&sharp, [-500.0, -1e-9, 0.0, 100.0, 200.0]),
        ["#000080", "#00ffff", "#008000", "#808080", "#ffffff"]
    );
    let hinged =
        ramp("a.cpt", "# COLOR_MODEL = hsv\n# RANGE = -8000/4000\n-1 240-1-1 0 120-1-1\n0 120 1 1 1 0 1 0.5").unwrap();
    assert_eq!(colors(&hinged, [-8000.0, 0.0, 4000.0]), ["#0000ff", "#00ff00", "#800000"]);
    assert!(ramp("a.cpt", "0 black 1 white").unwrap().relative);
}

#[test]
fn qgis_styles() {
    let classes = ramp("a.qml", QML).unwrap();
    assert_eq!(
        colors(&classes, [-99.0, 10.0, 10.1, 20.0, 1e9]),
        ["#ff000080", "#ff000080", "#00ff00", "#00ff00", "#0000ff"]
    );
    for file in samples(|path| path.ends_with("twi.qml")) {
        assert_eq!(colors(&read(&file).unwrap(), [0.0, 6.0, 25.2109]), ["#d7191c", "#ffffc0", "#1a9641"]);
    }
    assert_refused(ramp("a.qml", "<qgis/>"), "pseudocolor");
}

#[test]
fn our_own_form_names_its_faults() {
    assert_refused(ramp("a.toml", "version = 2"), "newer");
    assert_refused(ramp("a.toml", "version = 1\nstop = []"), "line 2: unknown key `stop`");
    assert_refused(ramp("a.toml", "stops = [\n[0, '#000000'],\n[1, 'red']]"), "line 3");
}

#[test]
fn built_in_ramps_keep_their_promises() {
    for name in names() {
        let ramp = built_in(name).unwrap();
        assert!(ramp.stops.is_sorted_by(|a, b| a.0 < b.0), "{name}");
        assert!(!ramp.relative || (ramp.stops[0].0, ramp.stops.last().unwrap().0) == (0.0, 1.0), "{name}");
    }
    let luma = |&(_, color): &(f64, Color)| {
        color.to_unit().iter().zip([0.2126, 0.7152, 0.0722]).map(|(a, b)| a * b).sum::<f32>()
    };
    let lumas = |name| built_in(name).unwrap().stops.iter().map(luma).collect::<Vec<_>>();
    assert!(["viridis", "cividis", "magma", "grey", "bathymetric"].iter().all(|name| lumas(name).is_sorted()));
    assert!(["depth", "slope"].iter().all(|name| lumas(name).iter().rev().is_sorted()));
    assert!(lumas("atlas").iter().all(|&luma| luma > 0.7), "it must leave room for shading");
    let aspect = built_in("aspect").unwrap();
    assert_eq!(aspect.color_at(0.0), aspect.color_at(360.0));
}

#[test]
fn mutated_files_give_a_sound_ramp_or_an_error() {
    let folder = Folder::new();
    for (name, text) in [("a.txt", GDALDEM), ("a.cpt", CPT), ("a.qml", QML), ("a.toml", BUILT_IN[0].1)] {
        let path = folder.write(name, text);
        mutate(&path, || {
            let stops = read(&path)?.stops;
            assert!(stops.iter().all(|stop| stop.0.is_finite()) && stops.is_sorted_by_key(|stop| stop.0));
            Ok(())
        });
    }
}
