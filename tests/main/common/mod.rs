//! A folder to run the program in, inputs to give it, and what it gives back.

mod picture;
mod raster;

pub use picture::Picture;
pub use raster::Raster;

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A temporary working folder with a cache of its own.
pub struct Studio(tempfile::TempDir);

#[derive(Debug)]
pub struct Outcome {
    /// Nothing if a signal ended the program.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Studio {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Any program, in this folder and with no display. `arguments` are split at spaces.
    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env("OROLENS_CACHE", self.path("cache")).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command
    }

    pub fn orolens(&self, arguments: &str) -> Command {
        self.command(env!("CARGO_BIN_EXE_orolens"), arguments)
    }

    /// Runs the program, which must succeed.
    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.orolens(arguments)).succeeded()
    }

    /// Runs the program, which must end with status 1 and a message that holds all of `words`.
    pub fn refuses(&self, arguments: &str, words: &[&str]) {
        let outcome = Outcome::of(&mut self.orolens(arguments));
        assert_eq!(outcome.status, Some(1), "{arguments}: {outcome:?}");
        assert!(words.iter().all(|word| outcome.stderr.contains(word)), "{words:?} are not all in {outcome:?}");
    }

    /// What a referee such as `gdalinfo` prints.
    pub fn tool(&self, program: &str, arguments: &str) -> String {
        Outcome::of(&mut self.command(program, arguments)).succeeded().stdout
    }

    /// `orolens render`, with the picture and its statistics read back.
    pub fn render(&self, arguments: &str) -> Picture {
        self.run(&format!("render {arguments} -o picture.png --stats stats.json"));
        Picture { stats: self.json("stats.json"), ..Picture::read(&self.path("picture.png")) }
    }

    /// `orolens probe`: an answer for each point.
    pub fn probe(&self, arguments: &str, points: impl IntoIterator<Item = [f64; 2]>) -> Vec<Value> {
        let points: String = points.into_iter().map(|[x, y]| format!(" --at {x},{y}")).collect();
        serde_json::from_str(&self.run(&format!("probe {arguments} --json{points}")).stdout).unwrap()
    }

    /// Makes the real data reachable as `data/`. Without it, says that the test is skipped and gives false.
    #[must_use]
    pub fn link_real_data(&self) -> bool {
        let Some(data) = std::env::var_os("OROLENS_TEST_DATA") else {
            eprintln!("skipped: OROLENS_TEST_DATA is not set");
            return false;
        };
        std::os::unix::fs::symlink(Path::new(&data).canonicalize().unwrap(), self.path("data")).unwrap();
        true
    }
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap_or_else(|error| panic!("{command:?} did not start: {error}"));
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Self { status: output.status.code(), stdout, stderr }
    }

    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self
    }
}
