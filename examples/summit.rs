//! Finds the highest ground of a scene and draws it from the south.
//!
//!     cargo run --release --example summit -- [INPUT...]

use orolens::{Camera, Error, Scene};

const STEPS: u32 = 60;

fn main() -> Result<(), Error> {
    let scene = Scene::open(std::env::args().skip(1))?;
    let [west, south, east, north] = scene.bounds();
    let between = |low: f64, high: f64| {
        (0..STEPS).map(move |step| low + (high - low) * (f64::from(step) + 0.5) / f64::from(STEPS))
    };

    let mut summit = [west, south, f64::MIN];
    for (x, y) in between(west, east).flat_map(|x| between(south, north).map(move |y| (x, y))) {
        if let Some(height) = scene.height(x, y)?.filter(|height| *height > summit[2]) {
            summit = [x, y, height];
        }
    }
    let ([x, y, height], distance) = (summit, (north - south) / 4.0);
    println!("{height:.0} m at {x:.0}, {y:.0}");
    let camera = Camera::look([x, y - distance, height + distance / 3.0], summit, 45.0);
    scene.render(&camera, [1280, 720])?.save("summit.png")
}
