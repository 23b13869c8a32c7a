//! Orolens turns elevation, imagery and vector files into layered 3D maps.
//!
//! The library opens a scene, probes it and renders it, with no display:
//!
//! ```no_run
//! use orolens::{Camera, Scene};
//!
//! let scene = Scene::open(["dem.tif", "photo.tif"])?;
//! println!("{:?} m", scene.height(431_200.0, 5_120_400.0)?);
//! scene.render(&Camera::default(), [1920, 1080])?.save("valley.png")?;
//! # Ok::<(), orolens::Error>(())
//! ```

mod app;
mod cli;
mod color;
mod demo;
mod error;
mod export;
mod facade;
mod features;
mod formats;
mod input;
mod layers;
mod output;
mod render;
mod scene;
mod space;
mod terrain;
mod tiles;
mod warnings;

#[doc(hidden)]
pub use cli::run_command_line;
pub use error::Error;
pub use facade::{Camera, Picture, Scene};
