//! Rules, the stack, probing and the errors of styles.

use super::*;

/// Five squares in a row, 200 m apart.
fn parcels() -> Studio {
    let studio = studio_with(hills);
    let attributes = [
        json!({ "use": "forest", "yield": 0, "name": "Bois d'Or", "open": "yes" }),
        json!({ "use": "meadow", "yield": 25, "name": "Prat", "open": "no" }),
        json!({ "use": "forest", "yield": "50", "name": "Bois Noir" }),
        json!({ "use": null, "yield": 100, "name": "Clot", "open": true }),
        json!({ "use": "rock", "name": "Roc" }),
    ];
    let shapes = (0..5).map(|index| polygon(&[&square(f64::from(index) * 200.0 + 20.0, 400.0, 160.0)]));
    write_shapes(&studio, shapes.zip(attributes));
    studio
}

fn centers() -> [[f64; 2]; 5] {
    [100.0, 300.0, 500.0, 700.0, 900.0].map(|x| [x, 480.0])
}

fn colors(studio: &Studio, keys: &str) -> [[u8; 4]; 5] {
    write_overlay(studio, keys);
    let picture = studio.render(PLAN);
    centers().map(|[x, y]| in_plan(&picture, x, y))
}

#[test]
fn conditions_choose_features() {
    let studio = parcels();
    let cases = [
        ("use = forest", "10100"),
        ("USE != 'forest'", "01011"),
        ("yield >= 25 AND yield<100", "01100"),
        ("use in (meadow, rock) or use is null", "01011"),
        ("not (open or yield > 30)", "01001"),
        ("name like 'bois %r' and name not in ('Bois d''Or')", "00100"),
        ("$geometry = area and yield is not null", "11110"),
    ];
    for (condition, expected) in cases {
        write_overlay(&studio, &format!("where = \"{condition}\""));
        let found = studio.probe("scene.toml", centers());
        let found = String::from_iter(found.iter().map(|at| if at["layers"]["shapes"].is_null() { '0' } else { '1' }));
        assert_eq!(found, expected, "{condition}");
    }
}

#[test]
fn categories_ramps_rules_and_scales_choose_colours() {
    let studio = parcels();
    let categories = "fill = { field = 'use', values = { forest = '#ff0000' }, other = '#0000ff' }";
    assert_eq!(colors(&studio, categories), [RED, BLUE, RED, BLUE, BLUE]);
    let ramp = "fill = { field = 'yield', ramp = [[0, '#000000'], [100, '#ff0000']], other = '#0000ff' }";
    let reds = colors(&studio, ramp).map(|color| color[0]);
    assert!(reds.iter().zip([0, 64, 128, 255, 0]).all(|(red, expected)| red.abs_diff(expected) <= 2), "{reds:?}");
    // Two metres to a pixel of 1/96 inch is 1:7559.
    let rules = "fill = '#ff0000'\nrules = [{ where = 'use = forest', fill = '#0000ff' }, { where = 'yield = 50', visible = false },
        { where = 'use = meadow', scales = [0, 7500] }, { where = 'use = rock', scales = [0, 7600] }]";
    assert_eq!(colors(&studio, rules), [BLUE, WHITE, WHITE, RED, RED]);
}

#[test]
fn overlays_take_their_place_in_the_stack_and_obey_lenses() {
    let studio = parcels();
    let lens = "fill = '#ff0000'\nlens = 'hole'\n[[lenses]]\nname = 'hole'\ncenter = [300, 480]\nradius = 100";
    assert_eq!(colors(&studio, lens), [WHITE, RED, WHITE, WHITE, WHITE]);
    let relief = "[[layers]]\ntype = 'relief'\nmethod = 'hillshade'\nblend = 'multiply'";
    let shade = colors(&studio, &format!("visible = false\n{relief}"));
    assert_eq!(colors(&studio, &format!("fill = '#ff0000'\n{relief}")), shade.map(|[grey, ..]| [grey, 0, 0, 255]));
    let lit = colors(&studio, "fill = '#800000'\nshading = 1");
    let [darkest, brightest] =
        [Iterator::min, Iterator::max].map(|pick| pick((0..5).map(|at| (shade[at][0], at))).unwrap().1);
    assert!(lit[darkest][0] + 20 < lit[brightest][0], "{lit:?} under {shade:?}");
}

#[test]
fn probing_finds_the_topmost_feature() {
    let studio = studio_with(hills);
    let shapes = [
        line(&[[0.0, 500.0], [1000.0, 500.0]]),
        polygon(&[&square(100.0, 100.0, 800.0), &square(200.0, 200.0, 100.0)]),
        polygon(&[&square(700.0, 700.0, 100.0)]),
        point(300.0, 500.0),
    ];
    write_shapes(&studio, shapes.into_iter().zip(0..).map(|(shape, id)| (shape, json!({ "id": id }))));
    write_overlay(&studio, "width = '20m'");
    let points = [[500.0, 509.0], [500.0, 511.0], [750.0, 750.0], [301.0, 501.0], [250.0, 250.0]];
    let found = studio.probe("scene.toml", points).into_iter().map(|at| at["layers"]["shapes"]["id"].as_u64());
    assert_eq!(Vec::from_iter(found), [Some(0), Some(1), Some(2), Some(3), None]);
}

#[test]
fn faulty_styles_are_explained() {
    let studio = parcels();
    let nested = format!("where = '{}open'", "(".repeat(5000));
    let cases: [(&str, &[&str]); 7] = [
        ("where = 'usage = forest'", &["scene.toml, line 9", "`usage`", "use, yield, name, open"]),
        ("fill = { field = 'crop' }", &["`crop`", "use, yield, name, open"]),
        ("where = 'use in (forest'", &["line 9", "needs `)` at its end"]),
        (&nested, &["nests too deeply"]),
        ("rules = [{ strok = '#ff0000' }]", &["`strok`", "`stroke`"]),
        ("fill = { field = 'use', values = { rock = 'grey' } }", &["\"grey\"", "#rrggbb"]),
        ("dash = ['4px', '2m']", &["one unit"]),
    ];
    for (keys, words) in cases {
        write_overlay(&studio, keys);
        studio.refuses("probe scene.toml --at 1,1", words);
    }
}
