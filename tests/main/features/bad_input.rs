use super::*;

#[test]
fn broken_geometry_neither_panics_nor_spikes() {
    let holed = |x: f64, y: f64| if (600.0..700.0).contains(&x) { -9999.0 } else { 100.0 + 0.05 * y };
    let road = [[100.0, 500.0], [480.0, 505.0], [1500.0, 500.0]];
    let shapes = || {
        [
            line(&[[300.0, 300.0], [300.0, 300.0]]),
            line(&[[310.0, 300.0], [310.02, 300.0]]),
            line(&road),
            line(&road),
            line(&[[400.0, 450.0], [520.0, 520.0], [400.0, 451.0], [520.0, 520.0], [520.5, 520.0], [520.0, 520.5]]),
            line(&[[620.0, 100.0], [680.0, 900.0]]),
            line(&[[-9e6, 520.0], [9e6, 480.0]]),
            line(&[[5000.0, 5000.0], [6000.0, 5000.0]]),
            feature(
                "LineString",
                json!([[450, 400, -9999], [450, 600, 1e30]]),
                json!({ "width": 1e9, "height": "tall" }),
            ),
            feature("Polygon", json!([[[420, 540], [480, 580], [480, 540], [420, 580]]]), json!({})),
            feature("Polygon", json!([[[500, 440], [520, 460], [540, 480]]]), json!({})),
            rectangle([610.0, 400.0, 690.0, 450.0], json!({})),
            feature("Point", json!([500, 500]), json!({ "roundabout": 1e6 })),
        ]
    };
    for style in ["avenue", "river", "lake", "building"] {
        let land = Land::new(holed).with(&format!("style = '{style}'"), shapes());
        let points: Vec<_> = (0..20)
            .flat_map(|row| between([390.0, 440.0 + 7.0 * f64::from(row)], [590.0, 441.0 + 7.0 * f64::from(row)], 20))
            .collect();
        let heights = land.heights(points.iter().copied().chain([[650.0, 500.0]]));
        assert!(
            points.iter().zip(&heights).all(|([x, y], height)| (height - holed(*x, *y)).abs() < 8.0),
            "{style}: {heights:?}"
        );
        assert!(heights[points.len()].is_nan());
        land.plan([540.0, 500.0], 300.0, "");
    }
}

#[test]
fn faults_in_keys_and_style_files_are_named() {
    let land = Land::new(|_, _| 100.0).with("", [line(&[[100.0, 500.0], [900.0, 500.0]])]);
    land.studio.write("typo.toml", "version = 1\ncolour = '#ffffff'").write("loop.toml", "style = 'loop.toml'");
    land.studio.write("future.toml", "version = 99").write("rule.toml", "rules = [{ where = 'a in', width = '3m' }]");
    for (setting, words) in [
        ("style=raod", &["raod", "road, track"][..]),
        ("style=gone.toml", &["gone.toml"]),
        ("style=typo.toml", &["typo.toml, line 2", "`color`"]),
        ("style=future.toml", &["future.toml"]),
        ("style=rule.toml", &["rule.toml, line 1"]),
        ("shader=tarmac", &["tarmac", "asphalt"]),
        ("width=2px", &["width", "on the ground"]),
    ] {
        land.studio.refuses(&format!("probe scene.toml --at 1,1 --set layers.f0.{setting}"), words);
    }
    land.studio.run("probe scene.toml --at 1,1 --set layers.f0.style=loop.toml");
    land.studio.write("empty.toml", "[terrain]\nsource = 'dem.tif'\n[[layers]]\ntype = 'features'");
    land.studio.render("empty.toml --size 32x32");
}
