//! Where new windows go on the screen.

use super::host::Placement;
use glam::{DVec2, UVec2, dvec2};
use winit::dpi::{LogicalSize, PhysicalPosition, PhysicalSize};
use winit::event_loop::ActiveEventLoop;
use winit::window::{Fullscreen, Window, WindowAttributes};

/// In nominal pixels, on a screen with room for it.
const USUAL_SIZE: DVec2 = dvec2(1500.0, 920.0);
const LEAST_SIZE: DVec2 = dvec2(320.0, 240.0);
/// Of the screen's width, for the first of two windows.
const LEFT_SHARE: f64 = 0.62;
/// Room for the frames of two windows, in nominal pixels.
const GAP: f64 = 6.0;

pub(super) fn attributes(placement: Placement, events: &ActiveEventLoop, first: Option<&Window>) -> WindowAttributes {
    let chosen = match placement {
        Placement::FullScreen(Some(number)) => events.available_monitors().nth(number),
        _ => first.and_then(Window::current_monitor),
    };
    let monitor = chosen.or_else(|| events.primary_monitor()).or_else(|| events.available_monitors().next());
    let (corner, screen, scale) = monitor.as_ref().map_or((DVec2::ZERO, USUAL_SIZE / 0.9, 1.0), |monitor| {
        let (corner, size): ([f64; 2], [f64; 2]) = (monitor.position().into(), monitor.size().into());
        (corner.into(), size.into(), monitor.scale_factor())
    });
    let usual = (USUAL_SIZE * scale).min(screen * 0.9);
    let sized = |size: Option<UVec2>, otherwise: DVec2| size.map_or(otherwise, |size| size.as_dvec2() * scale);
    let (position, size) = match placement {
        Placement::Alone(size) => (None, sized(size, usual)),
        Placement::Left(size) => (Some(corner), sized(size, usual.with_x(screen.x * LEFT_SHARE))),
        Placement::FullScreen(_) => (Some(corner), screen),
        Placement::Beside => first
            .and_then(|first| beside(first, corner.x + screen.x, scale))
            .map_or((None, usual * dvec2(0.55, 0.75)), |(position, size)| (Some(position), size)),
    };
    let mut attributes = Window::default_attributes()
        .with_title("Orolens")
        .with_inner_size(PhysicalSize::<u32>::from(size.round().to_array()))
        .with_min_inner_size(LogicalSize::new(LEAST_SIZE.x, LEAST_SIZE.y))
        .with_theme(Some(winit::window::Theme::Dark));
    attributes.position = position.map(|position| PhysicalPosition::<i32>::from(position.to_array()).into());
    attributes.fullscreen = matches!(placement, Placement::FullScreen(_)).then_some(Fullscreen::Borderless(monitor));
    attributes
}

/// The corner and size of what `first` leaves of the screen, which ends at `right`, if that is worth having.
fn beside(first: &Window, right: f64, scale: f64) -> Option<(DVec2, DVec2)> {
    let (corner, height) = (first.outer_position().ok()?, f64::from(first.inner_size().height));
    let left = f64::from(corner.x) + f64::from(first.outer_size().width) + GAP * scale;
    let width = (right - left).min(height * 1.2);
    (width >= LEAST_SIZE.x * scale).then_some((dvec2(left, corner.y.into()), dvec2(width, height)))
}
