use super::Document;
use crate::scene::edits::{Address, Anchor, EditedFeature, Edits, FeatureId, Form, Shape, Stroke};
use crate::scene::{Command, KeyPath};
use glam::{DVec2, dvec2};
use serde_json::json;
use std::path::Path;

const TEXT: &str = r#"# My valley
version = 1

[terrain]
source = "dem.tif"   # surveyed in May
exaggeration = 1.5   # a little

# The photograph
[[layers]]
name = "photo"
type = "image"

[layers.mask]
slope = [0, 30]

# The light
[[layers]]
type = "relief"

[[lenses]]
name = "window"
"#;

fn document() -> Document {
    Document::new(TEXT.into(), Some(Path::new("valley.toml")), Path::new("")).unwrap()
}

fn set(key: &str, value: serde_json::Value) -> Command {
    Command::Set(KeyPath::parse(key), value)
}

#[test]
fn a_change_touches_nothing_else() {
    let mut document = document();
    document.apply("Exaggerate", [set("terrain.exaggeration", json!(2.5))]).unwrap();
    assert_eq!(document.text(), TEXT.replace("1.5", "2.5"));
}

#[test]
fn a_moved_layer_takes_its_comment_and_its_tables_along() {
    let mut document = document();
    document.apply("Move", [Command::Move { list: KeyPath::parse("layers"), from: 0, to: 1 }]).unwrap();
    let layers = &document.scene().layers;
    assert_eq!([layers[0].name.as_str(), &layers[1].name], ["relief", "photo"]);
    assert!(layers[0].common.mask.is_none() && layers[1].common.mask.is_some());
    assert!(document.text().contains("# The photograph\n[[layers]]\nname = \"photo\""));
}

#[test]
fn mistakes_name_the_line_and_the_mend() {
    for (from, to, expected) in [
        ("exaggeration", "exageration", ["line 6", "`exaggeration`"]),
        ("1.5", "\"tall\"", ["line 6", "a number"]),
        ("1.5", "1,5", ["line 6", "TOML"]),
        ("[0, 30]", "[0, 300]", ["line 14", "0 to 90"]),
        ("type = \"relief\"", "type = \"relief\"\nlens = \"door\"", ["line 19", "window"]),
        ("version = 1", "version = 2", ["line 2", "update"]),
    ] {
        let opened = Document::new(TEXT.replace(from, to), Some(Path::new("valley.toml")), Path::new(""));
        let message = opened.err().unwrap().to_string();
        assert!(message.contains("valley.toml") && expected.iter().all(|part| message.contains(part)), "{message}");
    }
}

#[test]
fn undoing_any_run_of_commands_restores_the_text() {
    let mut random = fastrand::Rng::with_seed(4);
    let (mut document, list) = (document(), KeyPath::parse("layers"));
    let mut opacities = vec![1.0, 1.0];
    for _ in 0..200 {
        let (at, other, opacity) = (random.usize(..opacities.len()), random.usize(..opacities.len()), random.f64());
        let command = match random.u8(..4) {
            0 => {
                opacities.insert(at, opacity);
                Command::Insert { list: list.clone(), index: at, item: json!({ "type": "slope", "opacity": opacity }) }
            }
            1 if opacities.len() > 1 => {
                opacities.remove(at);
                Command::Remove(list.join(at))
            }
            2 => {
                let moved = opacities.remove(at);
                opacities.insert(other, moved);
                Command::Move { list: list.clone(), from: at, to: other }
            }
            _ => {
                opacities[at] = opacity;
                Command::Set(list.join(at).join("opacity"), json!(opacity))
            }
        };
        document.apply("Change", [command]).unwrap();
        document.end_gesture();
        assert_eq!(document.scene().layers.iter().map(|layer| layer.common.opacity).collect::<Vec<_>>(), opacities);
    }
    (0..200).for_each(|_| document.undo());
    assert_eq!(document.text(), TEXT);
}

#[test]
fn new_tables_are_made_and_invalid_changes_refused() {
    let mut document = document();
    let changes = [
        set("haze.distance", json!(9000)),
        set("layers.relief.mask.height", json!([1, 2])),
        set("layers.relief.mask.invert", json!(true)),
    ];
    document.apply("Change", changes).unwrap();
    assert_eq!(document.scene().haze.as_ref().unwrap().distance, Some(9000.0));
    assert!(document.scene().layers[1].common.mask.as_ref().unwrap().invert);
    let before = document.text().to_owned();
    assert!(document.apply("Break", [set("layers.photo.opacity", json!(7))]).is_err());
    assert_eq!(document.text(), before);
}

#[test]
fn saving_elsewhere_keeps_paths_pointing_at_the_same_files() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("maps")).unwrap();
    Document::untitled(TEXT.into(), folder.path()).unwrap().save(&folder.path().join("maps/a.toml")).unwrap();
    let saved = std::fs::read_to_string(folder.path().join("maps/a.toml")).unwrap();
    assert_eq!(saved, TEXT.replace("\"dem.tif\"", "\"../dem.tif\""));
}

/// With numbers that need every digit.
fn curve(random: &mut fastrand::Rng) -> EditedFeature {
    let mut point = || dvec2(random.f64(), random.f64()) * 1e4 / 3.0;
    let mut anchor = |height| Anchor { point: point(), before: point() / 70.0, after: point() / 70.0, height };
    let path = vec![anchor(None), anchor(Some(0.1 + 0.2)), anchor(None), Anchor::corner(point())];
    let shape = if random.bool() { Shape::Lines(vec![path]) } else { Shape::Areas(vec![vec![path]]) };
    EditedFeature { shape, attributes: [("name".to_owned(), json!("Bärenweg\n\"1\""))].into_iter().collect() }
}

fn edit_at_random(edits: &mut Edits, random: &mut fastrand::Rng) {
    let first = if random.bool() { 0 } else { FeatureId::FIRST_DRAWN.0 };
    let address = Address { layer: "photo".into(), id: FeatureId(first + random.u64(..40)) };
    match random.u8(..5) {
        0 => drop(edits.add("photo", curve(random))),
        1 => edits.put(&address, curve(random)),
        2 => edits.delete(&address),
        3 => edits.revert(&address),
        _ => {
            let (form, path) = (Form::ALL[random.usize(..7)], vec![DVec2::splat(random.f64())]);
            edits.add_stroke(Stroke { form, path, inner: random.f64(), outer: 2.0, amount: random.f64() });
        }
    }
}

#[test]
fn every_state_of_any_run_of_gestures_is_undone_recovered_and_saved_exactly() {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(8));
    let file = folder.path().join("valley.toml");
    std::fs::write(&file, TEXT).unwrap();
    let mut document = Document::open(&file).unwrap();
    document.keep_journal();
    let state = |document: &Document| (document.text().to_owned(), document.scene().edited.clone());
    let mut states = vec![state(&document)];
    for _ in 0..200 {
        if random.u8(..5) == 0 && states.len() > 1 {
            document.undo();
            states.pop();
            assert_eq!(Some(&state(&document)), states.last());
            continue;
        }
        let mut edits = document.scene().edited.clone();
        edits.add("photo", curve(&mut random));
        for _ in 0..3 {
            edit_at_random(&mut edits, &mut random);
            document.edit("Drag", edits.clone());
        }
        document.apply("Drag", random.bool().then(|| set("layers.photo.opacity", json!(random.f64())))).unwrap();
        document.end_gesture();
        states.push(state(&document));
    }
    assert!(Document::open(&file).unwrap().keep_journal().is_none(), "the journal of a running program is its own");
    document.go_to(0);
    assert!(state(&document) == states[0] && !document.is_modified());
    (1..states.len()).for_each(|_| document.redo());
    document.undo();
    let last = state(&document);
    drop(document);

    // The lock lasts until the last write has reached the disk.
    let mut reopened = Document::open(&file).unwrap();
    let abandoned = (0..6000).find_map(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        reopened.keep_journal()
    });
    reopened.recover(&abandoned.unwrap()).unwrap();
    assert_eq!(state(&reopened), last);
    reopened.save(&file).unwrap();
    assert_eq!(Document::open(&file).unwrap().scene().edited, last.1);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn edits_keep_to_their_layer_when_it_is_renamed_moved_or_removed() {
    let (mut document, mut edits) = (document(), Edits::default());
    edits.add("photo", curve(&mut fastrand::Rng::with_seed(1)));
    document.edit("Draw", edits.clone());
    let moved = Command::Move { list: KeyPath::parse("layers"), from: 0, to: 1 };
    document.apply("Rename", [set("layers.photo.name", json!("picture")), moved]).unwrap();
    assert_eq!(document.scene().edited.layers, imbl::OrdMap::unit("picture".into(), edits.layers["photo"].clone()));
    document.apply("Remove", [Command::Remove(KeyPath::parse("layers.picture"))]).unwrap();
    assert!(document.scene().edited.is_empty());
}
