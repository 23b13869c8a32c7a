//! The program's windows on a screen of their own, worked with a real mouse and keyboard.
//!
//! There is no window manager, so windows have no frames and lie where they ask to. Every action returns once the
//! program has taken it in and has come to rest, which its `--stats` file tells.

use crate::common::{Picture, Studio};
use glam::{DVec2, DVec3};
use serde_json::Value;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

const SCREEN: &str = "1600x1000x24";
/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(180);
const STATS: &str = "window.json";

/// Killed when it is dropped.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        // It may have ended by itself.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Desktop<'a> {
    studio: &'a Studio,
    program: Process,
    _server: Process,
    display: String,
    /// The window that has the mouse and the keyboard, counted from the oldest.
    window: usize,
    pointer: DVec2,
}

/// A view of the map, as the statistics describe it.
#[derive(Clone, Debug, PartialEq)]
pub struct Pane {
    /// In the window's pixels.
    pub corner: DVec2,
    pub size: DVec2,
    pub eye: DVec3,
    pub target: DVec3,
    /// The metres that it is tall, at the target.
    pub span: f64,
    pub is_plan: bool,
    pub layers: Vec<String>,
}

impl Pane {
    pub fn middle(&self) -> DVec2 {
        (self.corner + self.size / 2.0).round()
    }

    /// The pixel of the window that shows `point`, by the geometry of a pinhole or a plan, with no exaggeration.
    pub fn pixel_of(&self, point: DVec3) -> DVec2 {
        let forward = (self.target - self.eye).normalize();
        let right = forward.cross(DVec3::Z).normalize_or(DVec3::X);
        let (offset, up) = (point - self.eye, right.cross(forward));
        let shrinking = if self.is_plan { 1.0 } else { self.eye.distance(self.target) / offset.dot(forward) };
        let across = DVec2::new(offset.dot(right), -offset.dot(up));
        self.corner + self.size / 2.0 + across * shrinking * self.size.y / self.span
    }
}

impl<'a> Desktop<'a> {
    /// Runs the program with `arguments`, without antialiasing unless they ask for it.
    pub fn open(studio: &'a Studio, arguments: &str) -> Self {
        Self::with_scale(studio, arguments, 1.0)
    }

    /// On a screen with so many device pixels to a nominal one.
    pub fn with_scale(studio: &'a Studio, arguments: &str, scale: f64) -> Self {
        Self::start(studio, arguments, scale).started()
    }

    pub fn started(mut self) -> Self {
        self.wait_until("it has started", |_| true);
        self.turn_to(0);
        self
    }

    /// Does not wait for a window.
    pub fn start(studio: &'a Studio, arguments: &str, scale: f64) -> Self {
        Self::launch(studio, studio.orolens(arguments), scale)
    }

    /// `program` is Orolens, or hands it the arguments that follow and gives it its process.
    pub fn launch(studio: &'a Studio, mut program: Command, scale: f64) -> Self {
        let mut server = studio
            .command("Xvfb", &format!("-displayfd 1 -nolisten tcp -noreset -nocursor -fbdir . -screen 0 {SCREEN}"));
        let mut server =
            Process(server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb is installed"));
        let mut number = String::new();
        BufReader::new(server.0.stdout.take().unwrap()).read_line(&mut number).unwrap();
        let display = format!(":{}", number.trim());

        let _ = std::fs::remove_file(studio.path(STATS));
        if program.get_args().all(|argument| argument != "--samples") {
            program.args(["--samples", "1"]);
        }
        program.args(["--stats", STATS]).env("DISPLAY", &display).env("WINIT_X11_SCALE_FACTOR", scale.to_string());
        // With no file dialog of the desktop's to be found, the program shows its own.
        program
            .env("PATH", studio.path("nothing"))
            .env_remove("DBUS_SESSION_BUS_ADDRESS")
            .env_remove("XDG_RUNTIME_DIR");
        program.stderr(std::fs::File::create(studio.path("window.log")).unwrap());
        Self {
            studio,
            program: Process(program.spawn().unwrap()),
            _server: server,
            display,
            window: 0,
            pointer: DVec2::ZERO,
        }
    }

    pub fn stats(&self) -> Value {
        std::fs::read_to_string(self.studio.path(STATS))
            .map_or(Value::Null, |text| serde_json::from_str(&text).unwrap())
    }

    /// For the statistics to pass `test`, at rest or not.
    #[track_caller]
    pub fn wait_for(&mut self, what: &str, test: impl Fn(&Value) -> bool) -> Value {
        let start = Instant::now();
        loop {
            let stats = self.stats();
            if !stats.is_null() && test(&stats) {
                return stats;
            }
            let has_ended = self.program.0.try_wait().unwrap().is_some();
            assert!(
                !has_ended && start.elapsed() < PATIENCE,
                "waited in vain until {what}:\n{stats:#}\n{}",
                self.messages()
            );
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    /// For the windows to be at rest with statistics that pass `test`.
    #[track_caller]
    pub fn wait_until(&mut self, what: &str, test: impl Fn(&Value) -> bool) -> Value {
        self.wait_for(what, |stats| stats["at_rest"] == true && test(stats))
    }

    /// The exit status, once the program has ended by itself.
    pub fn wait_for_exit(&mut self) -> Option<i32> {
        let start = Instant::now();
        while self.program.0.try_wait().unwrap().is_none() {
            assert!(start.elapsed() < PATIENCE, "the program did not end:\n{:#}", self.stats());
            std::thread::sleep(Duration::from_millis(5));
        }
        self.program.0.wait().unwrap().code()
    }

    /// What the program wrote to standard error.
    pub fn messages(&self) -> String {
        self.studio.read("window.log")
    }

    pub fn process_id(&self) -> u32 {
        self.program.0.id()
    }

    /// Raises a window, and gives it the keyboard and the mouse.
    #[track_caller]
    pub fn turn_to(&mut self, window: usize) {
        self.wait_until("the window is there", |stats| stats["windows"][window]["panes"][0].is_object());
        self.window = window;
        self.xdotool(&format!("windowraise {0} windowfocus {0}", self.window_id()));
        self.move_to(self.pane(0).corner + 4.0);
    }

    /// Of the current window, counted from the oldest.
    pub fn pane(&self, place: usize) -> Pane {
        self.pane_in(self.window, place)
    }

    pub fn pane_in(&self, window: usize, place: usize) -> Pane {
        let pane = self.stats()["windows"][window]["panes"][place].take();
        let numbers = |key: &str| -> Vec<f64> { serde_json::from_value(pane[key].clone()).unwrap() };
        let (corner, end) = (DVec2::from_slice(&numbers("area")), DVec2::from_slice(&numbers("area")[2..]));
        Pane {
            corner,
            size: end - corner,
            eye: DVec3::from_slice(&numbers("eye")),
            target: DVec3::from_slice(&numbers("target")),
            span: pane["span"].as_f64().unwrap(),
            is_plan: pane["plan"] == true,
            layers: serde_json::from_value(pane["layers"].clone()).unwrap(),
        }
    }

    /// The ground under the pointer, in the scene's CRS.
    pub fn cursor(&self) -> DVec3 {
        DVec3::from_array(
            serde_json::from_value(self.stats()["cursor"].take()).expect("the pointer is over the terrain"),
        )
    }

    /// The labels of the steps that can be undone.
    pub fn history(&self) -> Vec<String> {
        serde_json::from_value::<Vec<String>>(self.stats()["history"].take()).unwrap().split_off(1)
    }

    /// To a pixel of the current window.
    #[track_caller]
    pub fn move_to(&mut self, pixel: DVec2) {
        self.point_at(pixel);
        self.wait_for_pointer(true);
    }

    #[track_caller]
    pub fn click(&mut self, pixel: DVec2) {
        self.point_at(pixel);
        self.act("click 1");
    }

    /// With the left button (1), the middle (2) or the right (3).
    #[track_caller]
    pub fn drag(&mut self, button: u8, from: DVec2, to: DVec2) {
        self.move_to(from);
        self.xdotool(&format!("mousedown {button}"));
        self.move_to(from.midpoint(to));
        self.move_to(to);
        self.act(&format!("mouseup {button}"));
    }

    /// Away from the user, if `notches` is positive.
    #[track_caller]
    pub fn scroll(&mut self, pixel: DVec2, notches: i32) {
        self.move_to(pixel);
        self.act(&format!("click --delay 1 --repeat {} {}", notches.abs(), if notches > 0 { 4 } else { 5 }));
    }

    /// As in `ctrl+z ctrl+s`.
    #[track_caller]
    pub fn press(&mut self, keys: &str) {
        self.act(&format!("key {keys}"));
    }

    /// Types text with no spaces in it, and Enter.
    #[track_caller]
    pub fn enter(&mut self, text: &str) {
        self.xdotool(&format!("type --delay 1 {text}"));
        self.press("Return");
    }

    /// Any commands of xdotool. Input keeps its order, so once a nudge of the pointer has shown, so have they.
    #[track_caller]
    pub fn act(&mut self, commands: &str) {
        self.xdotool(commands);
        self.point_at(self.pointer + DVec2::X);
        self.wait_for_pointer(false);
        self.move_to(self.pointer - DVec2::X);
    }

    /// Does not wait, so it suits what closes a window or never comes to rest.
    pub fn xdotool(&self, commands: &str) -> String {
        let mut command = Command::new("xdotool");
        let done = command
            .args(commands.split_whitespace())
            .env("DISPLAY", &self.display)
            .output()
            .expect("xdotool is installed");
        assert!(
            done.status.success(),
            "xdotool {commands}: {}\n{}",
            String::from_utf8_lossy(&done.stderr),
            self.messages()
        );
        String::from_utf8_lossy(&done.stdout).into_owned()
    }

    /// What the screen shows of a pane.
    pub fn picture(&self, window: usize, pane: usize) -> Picture {
        let (pane, id) = (self.pane_in(window, pane), self.stats()["windows"][window]["id"].take());
        let geometry = self.xdotool(&format!("getwindowgeometry --shell {id}"));
        let place =
            |name: &str| geometry.lines().find_map(|line| line.strip_prefix(name)?.parse::<usize>().ok()).unwrap();
        let (left, top) = (place("X=") + pane.corner.x as usize, place("Y=") + pane.corner.y as usize);
        // An XWD file: a header of big-endian words, a table of colours, and rows of blue, green, red and a spare byte.
        let dump = std::fs::read(self.studio.path("Xvfb_screen0")).unwrap();
        let word = |place: usize| u32::from_be_bytes(dump[4 * place..][..4].try_into().unwrap()) as usize;
        let (start, stride, width, height) =
            (word(0) + 12 * word(19), word(12), pane.size.x as usize, pane.size.y as usize);
        let rows = (top..top + height).map(|row| &dump[start + row * stride + 4 * left..][..4 * width]);
        let pixels = rows.flat_map(|row| row.chunks(4).map(|pixel| [pixel[2], pixel[1], pixel[0], 255]));
        Picture { width, height, pixels: pixels.collect(), stats: Value::Null }
    }

    fn window_id(&self) -> Value {
        self.stats()["windows"][self.window]["id"].take()
    }

    fn point_at(&mut self, pixel: DVec2) {
        self.pointer = pixel.round();
        self.xdotool(&format!("mousemove --window {} {} {}", self.window_id(), self.pointer.x, self.pointer.y));
    }

    #[track_caller]
    fn wait_for_pointer(&mut self, needs_rest: bool) {
        let (window, pointer) = (self.window, Value::from(self.pointer.to_array()));
        self.wait_for(&format!("the pointer is at {pointer}"), |stats| {
            stats["windows"][window]["pointer"] == pointer && (stats["at_rest"] == true || !needs_rest)
        });
    }
}
