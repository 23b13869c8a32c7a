//! One view of the map: its camera and its layers. How it is drawn is the viewport's business.

use super::showing::Switches;
use super::sounding::Sounding;
use super::waker::Waker;
use crate::app::steering;
use crate::error::Result;
use crate::layers::Map;
use crate::render::Report;
use crate::scene::Framing;
use crate::space::{Bounds, Camera, Metres, Projection, View};
use glam::{DVec2, UVec2, uvec2};
use std::sync::Arc;
use std::time::{Duration, Instant};

const FLIGHT_SECONDS: f64 = 0.7;
/// The eye keeps this far above the ground, or half a cell if that is less.
const CLEARANCE: Metres = 1.5;
/// Of the room, for a page that is previewed.
const PAGE_SHARE: f64 = 0.96;
/// How long a frame waits to learn the height under the eye.
const SOUNDING_PATIENCE: Duration = Duration::from_millis(15);

/// A window with menus and bars, in which panes lie side by side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct DeskId(pub(super) u32);

impl DeskId {
    pub const FIRST: Self = Self(0);
}

pub(crate) struct Pane {
    pub camera: Camera,
    /// A plan stays upright, and shows the cameras of the other panes.
    pub is_plan: bool,
    /// Nothing if a window of another kind shows it.
    pub desk: Option<DeskId>,
    /// It keeps its middle where that of the pane that last moved is.
    pub follows: bool,
    pub layers: Switches,
    /// What it will show next, so that the tiles can be made in good time.
    pub ahead: Option<(Arc<Map>, Camera)>,
    /// The size and pixel ratio of a picture that it previews, whose shape it then takes.
    pub page: Option<(UVec2, f64)>,
    /// Of its last frame.
    pub report: Report,
    /// Where it lay in its window when it was last shown, in device pixels.
    pub area: Bounds,
    pub pixel_ratio: f64,
    /// What the camera was fitted to, and is fitted to again when the pane changes shape before it has moved.
    framed: Option<(Framing, Camera)>,
    flight: Option<(Camera, Camera, Instant)>,
    ground: Sounding,
    /// Where its middle was when followers last looked.
    pub(super) led_from: Option<DVec2>,
}

impl Pane {
    pub(super) fn new(map: &Map, is_plan: bool, waker: &Waker) -> Self {
        let (framing, camera) = (whole(is_plan), Camera::plan(map.volume.bounds(), map.volume.min.z, 1.0));
        Self {
            camera,
            is_plan,
            desk: None,
            follows: false,
            layers: Switches::new(),
            ahead: None,
            page: None,
            report: Report::default(),
            area: Bounds::new(0.0, 0.0, 1.0, 1.0),
            pixel_ratio: 1.0,
            framed: Some((framing, camera)),
            flight: None,
            ground: Sounding::new(waker, SOUNDING_PATIENCE),
            led_from: None,
        }
    }

    pub fn size(&self) -> UVec2 {
        self.area.size().as_uvec2().max(uvec2(1, 1))
    }

    /// Its pixels are device pixels from its own corner.
    pub fn view(&self, map: &Map) -> View {
        map.view(self.camera, self.size()).with_pixel_ratio(self.pixel_ratio)
    }

    pub fn jump_to(&mut self, map: &Map, framing: &Framing) -> Result<()> {
        self.camera = map.camera(framing, self.size())?;
        (self.framed, self.flight) = (Some((framing.clone(), self.camera)), None);
        Ok(())
    }

    pub fn fly_to(&mut self, camera: Camera) {
        self.flight = Some((self.camera, camera, Instant::now()));
    }

    /// Puts the camera where the user steers it, ending any flight.
    pub fn steer(&mut self, camera: Camera) {
        (self.camera, self.flight) = (camera, None);
    }

    /// Moves the middle without taking along the panes that follow.
    pub fn steer_alone(&mut self, camera: Camera) {
        self.steer(camera);
        self.led_from = None;
    }

    pub fn is_flying(&self) -> bool {
        self.flight.is_some()
    }

    pub fn fit_all(&mut self, map: &Map) -> Result<()> {
        let mut framing = whole(self.is_plan);
        if let Projection::Perspective { fov } = self.camera.projection {
            framing.fov = fov;
        }
        map.camera(&framing, self.size()).map(|camera| self.fly_to(camera))
    }

    pub fn turn_north(&mut self) {
        self.fly_to(steering::north_up(self.camera));
    }

    /// For a map that lies elsewhere.
    pub(super) fn start_over(&mut self, map: &Map) -> Result<()> {
        (self.ahead, self.page, self.led_from) = (None, None, None);
        self.jump_to(map, &whole(self.is_plan))
    }

    /// In as much of `room` as it needs, on a screen with this scale factor.
    pub fn place(&mut self, map: &Map, room: Bounds, scale: f64) {
        let (size, pixel_ratio) = self.page.map_or((room.size(), scale), |(page, pixel_ratio)| {
            let fit = (room.size() / page.as_dvec2()).min_element() * PAGE_SHARE;
            (page.as_dvec2() * fit, pixel_ratio * fit)
        });
        let corner = (room.center() - size / 2.0).round();
        let area = Bounds { min: corner, max: corner + size.round().max(DVec2::ONE) };
        let is_reshaped = area.size() != self.area.size();
        (self.area, self.pixel_ratio) = (area, pixel_ratio);
        if is_reshaped {
            self.fit_again(map);
        }
    }

    /// Unless the camera has moved since it was fitted.
    pub(super) fn fit_again(&mut self, map: &Map) {
        if let Some((framing, fitted)) = self.framed.take().filter(|(_, fitted)| *fitted == self.camera) {
            self.camera = map.camera(&framing, self.size()).unwrap_or(fitted);
            (self.framed, self.led_from) = (Some((framing, self.camera)), None);
        }
    }

    /// Flies on, and lifts an eye that has gone under the ground.
    pub fn advance(&mut self, map: &Map) {
        if let Some((from, to, start)) = self.flight {
            let share = start.elapsed().as_secs_f64() / FLIGHT_SECONDS;
            match share < 1.0 {
                true => self.camera = steering::between(from, to, share * share * (3.0 - 2.0 * share)),
                false => self.steer(to),
            }
        }
        let (surface, eye) = (map.surface(), self.camera.eye);
        let clearance = CLEARANCE.min(surface.cell() / 2.0);
        // The range of a large model comes from its overviews, which round peaks off.
        let summit = map.volume.max.z + 0.1 * (map.volume.max.z - map.volume.min.z);
        let may_touch = eye.z < summit + surface.greatest_change(Bounds::at(eye.truncate())) + clearance;
        if matches!(self.camera.projection, Projection::Perspective { .. })
            && may_touch
            && let Some(ground) = self.ground.height(surface, eye.truncate())
        {
            self.camera.eye.z = eye.z.max(ground + clearance);
        }
    }
}

fn whole(is_plan: bool) -> Framing {
    Framing { plan: is_plan, ..Framing::default() }
}
