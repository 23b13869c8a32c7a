use super::{PLAN, SCENE, drag, edit_by_file, exported, land, pixel, slope};
use crate::common::Studio;
use crate::window::Desktop;
use serde_json::json;
use std::io::ErrorKind;
use std::path::PathBuf;

const QUESTION: &str = "Recover unsaved work?";

fn journals(studio: &Studio) -> usize {
    let names = std::fs::read_dir(studio.path(".")).unwrap().map(|entry| entry.unwrap().file_name());
    names.filter(|name| name.to_string_lossy().ends_with(".journal")).count()
}

#[test]
fn a_kill_during_a_drag_or_during_a_save_loses_no_finished_gesture() {
    let studio = land(slope);
    let attributes = json!({ "ballast": "x".repeat(300_000) });
    let heavy = json!({ "layer": "notes", "id": 1u64 << 40, "points": [[10, 10]], "attributes": attributes });
    edit_by_file(
        &studio,
        "[[layers]]\nname = \"notes\"\ntype = \"overlay\"\n[[views]]\nname = \"plan\"\nplan = true",
        [heavy],
    );
    let files = || ["scene.toml", "scene.edits.json"].map(|name| studio.read(name));
    let before = files();

    let mut desktop = Desktop::open(&studio, PLAN);
    desktop.press("d");
    drag(&mut desktop, [50.0, 100.0], [350.0, 100.0]);
    drag(&mut desktop, [50.0, 200.0], [350.0, 200.0]);
    desktop.move_to(pixel(&desktop, [50.0, 350.0]));
    desktop.xdotool("mousedown 1");
    desktop.move_to(pixel(&desktop, [200.0, 350.0]));
    assert_eq!(desktop.history(), ["Draw road"; 3]);
    drop(desktop);

    let mut desktop = Desktop::open(&studio, PLAN);
    assert_eq!(desktop.stats()["question"], QUESTION);
    desktop.press("Return");
    desktop.press("d");
    drag(&mut desktop, [50.0, 300.0], [350.0, 300.0]);
    // The system ends a program that writes past this limit, which the edits do when a third of them is written.
    studio.tool("prlimit", &format!("--pid {} --core=0 --fsize=100000", desktop.process_id()));
    desktop.xdotool("key ctrl+s");
    assert_eq!(desktop.wait_for_exit(), None);
    let sizes = std::fs::read_dir(studio.path(".")).unwrap().map(|entry| entry.unwrap().metadata().unwrap().len());
    assert!(sizes.into_iter().any(|size| size == 100_000) && files() == before);
    drop(desktop);

    let mut desktop = Desktop::open(&studio, PLAN);
    desktop.press("Return");
    desktop.press("ctrl+s");
    let rows = exported(&studio, "drawn", "roads.geojson").into_iter();
    let rows = rows.map(|road| (road["geometry"]["coordinates"][0][1].as_f64().unwrap() / 10.0).round());
    assert_eq!((rows.collect(), journals(&studio)), (vec![10.0, 20.0, 30.0], 0));
}

#[test]
fn a_failed_save_keeps_the_work_and_edits_changed_elsewhere_are_not_overwritten() {
    let studio = land(slope);
    edit_by_file(&studio, "[[views]]\nname = \"plan\"\nplan = true", []);
    let mut desktop = Desktop::open(&studio, PLAN);
    desktop.press("b");
    drag(&mut desktop, [100.0, 100.0], [200.0, 100.0]);
    let (scene, edits) = (studio.path("scene.toml"), studio.read("scene.edits.json"));
    let writable = std::fs::metadata(&scene).unwrap().permissions();
    let mut locked = writable.clone();
    locked.set_readonly(true);
    std::fs::set_permissions(&scene, locked).unwrap();
    desktop.press("ctrl+s");
    assert!(desktop.stats()["notices"].to_string().contains("read-only"));
    assert!(
        studio.read("scene.edits.json") == edits && journals(&studio) == 1 && studio.read("scene.toml").contains(SCENE)
    );
    std::fs::set_permissions(&scene, writable).unwrap();

    studio.write("scene.edits.json", format!("{edits}\n"));
    desktop.wait_until("the change is noticed", |stats| stats["question"] == "The scene file has changed");
    desktop.press("Escape");
    desktop.press("ctrl+s");
    assert_eq!(desktop.stats()["question"], "Overwrite the other changes?");
    desktop.press("Return");
    desktop.enter("mine");
    assert!(studio.read("mine.edits.json").contains("raise") && !studio.read("scene.edits.json").contains("raise"));
    assert!(studio.read("mine.toml").contains("mine.edits.json") && journals(&studio) == 0);
}

#[test]
fn a_full_disk_keeps_the_work_until_there_is_room() {
    let studio = land(slope);
    edit_by_file(&studio, "[[views]]\nname = \"plan\"\nplan = true", []);
    // A small disk that only this one process has, and that goes with it.
    let mounting = "mkdir -p disk && mount -t tmpfs -o size=256k tmpfs disk && cp dem.tif scene.* disk";
    studio.write("on-disk.sh", format!("(PATH=/usr/bin:/bin; {mounting}) && exec \"$@\""));
    let on_disk = |program: &str| studio.command("/usr/bin/unshare", &format!("-rm /bin/sh on-disk.sh {program}"));
    if !on_disk("/bin/true").status().is_ok_and(|status| status.success()) {
        return eprintln!("skipped: this system lets no process have a disk of its own");
    }
    let mut program = on_disk("");
    program.arg(env!("CARGO_BIN_EXE_orolens")).args(format!("disk/{PLAN}").split(' '));
    let mut desktop = Desktop::launch(&studio, program, 1.0).started();
    let disk = PathBuf::from(format!("/proc/{}/cwd/disk", desktop.process_id()));
    let edits = || std::fs::read_to_string(disk.join("scene.edits.json")).unwrap();

    desktop.press("b");
    drag(&mut desktop, [100.0, 100.0], [200.0, 100.0]);
    assert_eq!(std::fs::write(disk.join("ballast"), vec![1; 1 << 20]).unwrap_err().kind(), ErrorKind::StorageFull);
    drag(&mut desktop, [100.0, 300.0], [200.0, 300.0]);
    desktop.press("ctrl+s");
    let notices = desktop.stats()["notices"].to_string();
    assert!(notices.contains("scene.edits.json") && notices.contains("the disk is full"), "{notices}");
    assert_eq!(edits(), studio.read("scene.edits.json"));
    assert!(disk.read_dir().unwrap().all(|entry| entry.unwrap().path().extension() != Some("part".as_ref())));

    std::fs::remove_file(disk.join("ballast")).unwrap();
    desktop.press("ctrl+s");
    assert_eq!(edits().matches("raise").count(), 2);
}
