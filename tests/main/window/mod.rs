//! The windows, worked with real mouse and key events.

mod camera;
mod desktop;
mod files;
mod panels;
mod views;

use crate::common::{Raster, Studio};
pub use desktop::Desktop;

const SCENE: &str = r##"# A hill with a red mark
version = 1
background = "#ff00ff"

[terrain]
source = "dem.tif"
exaggeration = 1.0   # true to life

[[layers]]
name = "photo"
type = "image"
source = "photo.tif"

[[layers]]
name = "tint"
type = "elevation"
ramp = [[0, "#0000ff"], [1, "#0000ff"]]
lens = "glass"

[[lenses]]
name = "glass"
center = [1500, 1400]
radius = 150

[[views]]
name = "south"
eye = [1000, -900, 1900]
target = [1000, 900, 500]
"##;
const VIEWER: &str = "scene.toml --size 800x560";
const MARK: glam::DVec3 = glam::dvec3(610.0, 590.0, 500.0);

/// Level at 500 m, but for a cone 400 m tall in the north-west.
fn ground(x: f64, y: f64) -> f64 {
    500.0 + (400.0 - (x - 500.0).hypot(y - 1500.0)).max(0.0)
}

fn hill() -> Studio {
    let (studio, raster) = (Studio::new(), Raster::square(100, 20.0));
    raster.values(&studio.path("dem.tif"), ground);
    raster.colors(&studio.path("photo.tif"), |x, y| {
        if (x - MARK.x).hypot(y - MARK.y) < 45.0 { [255, 0, 0] } else { [0, 160, 0] }
    });
    studio.write("scene.toml", SCENE);
    studio
}

/// The middle of the pixels of a pane that are of one of the scene's pure colours, in the window's pixels.
fn spot(desktop: &Desktop, window: usize, pane: usize, channel: usize) -> Option<glam::DVec2> {
    let is_pure =
        |color: [u8; 4]| (0..3).all(|each| if each == channel { color[each] > 200 } else { color[each] < 50 });
    let found = desktop.picture(window, pane).find(is_pure);
    (!found.is_empty())
        .then(|| desktop.pane_in(window, pane).corner + found.iter().sum::<glam::DVec2>() / found.len() as f64)
}
