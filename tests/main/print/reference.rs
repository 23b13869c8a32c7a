use crate::common::{Outcome, Studio};
use std::path::Path;

#[test]
fn the_published_reference_and_schema_have_not_drifted() {
    for (command, file) in [("reference", "docs/reference.md"), ("schema", "docs/scene.schema.json")] {
        let published = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(file)).unwrap();
        assert!(published == Studio::new().run(command).stdout, "renew it with: cargo run -- {command} > {file}");
    }
}

#[test]
fn the_reference_has_every_key_that_a_scene_takes() {
    let studio = Studio::new();
    crate::common::Raster::square(8, 1.0).values(&studio.path("dem.tif"), |x, _| x);
    for (topic, table) in [("furniture", "[furniture]"), ("viewshed", "[[layers]]\ntype = \"viewshed\"")] {
        studio.write("scene.toml", format!("[terrain]\nsource = \"dem.tif\"\n{table}\nzzz = 1"));
        let refusal = Outcome::of(&mut studio.orolens("probe scene.toml --at 1,1")).stderr;
        let text = studio.run(&format!("reference {topic}")).stdout + &studio.run("reference layers").stdout;
        for key in refusal.split_once("the keys here are ").unwrap().1.trim().split(", ") {
            assert!(text.contains(&format!("| `{key}` |")), "{key}");
        }
    }
    studio.refuses("reference nonsense", &["nonsense", "furniture"]);
}

#[test]
fn another_validator_reads_scenes_by_the_schema() {
    let script = "import json, sys, tomllib, jsonschema
schema = json.load(open('schema.json'))
jsonschema.Draft7Validator.check_schema(schema)
for name in sys.argv[1:]:
    scene = json.loads(json.dumps(tomllib.load(open(name, 'rb')), default=str))
    print(jsonschema.Draft7Validator(schema).is_valid(scene))";
    let studio = Studio::new();
    studio.write("check.py", script).write("schema.json", studio.run("schema").stdout);
    studio.write("demo.toml", include_str!("../../../src/demo/scene.toml"));
    let cases = [
        ("[[layers]]\npreset = \"swiss\"\nopacity = 0.5", "True"),
        ("[[layers]]\ntype = \"viewshed\"\nobserver = [1, 2]\n[furniture]\ncorners.legend = \"top-left\"", "True"),
        ("[[layers]]\ntype = \"viewshed\"\ninterval = 5", "False"),
        ("[[layers]]\ntype = \"image\"", "False"),
        ("[[layers]]\ntype = \"contours\"\ncolor = \"red\"", "False"),
        ("exaggeration = 0", "False"),
        ("[furniture]\ntitel = \"x\"", "False"),
    ];
    let mut arguments = "check.py demo.toml".to_owned();
    for (index, (text, _)) in cases.iter().enumerate() {
        studio.write(&format!("{index}.toml"), format!("[terrain]\nsource = \"dem.tif\"\n{text}"));
        arguments += &format!(" {index}.toml");
    }
    let expected = Vec::from_iter(std::iter::once("True").chain(cases.map(|(_, verdict)| verdict)));
    assert_eq!(Vec::from_iter(studio.tool("/usr/bin/python3", &arguments).lines()), expected);
}

#[test]
fn bash_completes_commands_and_flags() {
    let studio = Studio::new();
    let ask = "COMP_WORDS=(orolens render --pap); COMP_CWORD=2; _orolens orolens --pap render; echo $COMPREPLY";
    studio.write("ask.sh", studio.run("completions bash").stdout + ask);
    assert_eq!(studio.tool("bash", "ask.sh").trim(), "--paper");
    for shell in ["zsh", "fish", "powershell"] {
        assert!(studio.run(&format!("completions {shell}")).stdout.contains("print-size"));
    }
}
