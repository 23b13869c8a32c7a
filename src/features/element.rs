//! One point, line or area of a feature: the ancestor that every clipped piece links to.

use super::axis::Axis;
use super::bezier::{arcs, flatten};
use super::ground::{Ground, Profile};
use super::plane::{self, EVERYWHERE};
use super::style::{Role, Style};
use super::trace::Trace;
use crate::error::Result;
use crate::scene::edits::{Anchor, FeatureId, Shape};
use crate::space::{Bounds, Metres};
use glam::DVec2;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};
use xxhash_rust::xxh3::Xxh3Default;

/// How far a trace may stray from its curve.
const TRACE_TOLERANCE: Metres = 0.01;
/// A height in the source that lies further than this above or below all ground is a placeholder.
pub(super) const PLAUSIBLE_HEIGHT: Metres = 300.0;
/// This share of a lake's shore lies below its level. More floods the low side; less digs into the high side.
const LOW_SHORE: f64 = 0.1;
const SMALLEST_ROUNDABOUT: Metres = 5.0;

/// A feature as a network takes it in.
#[derive(Clone)]
pub(crate) struct Feature {
    pub shape: Shape,
    pub style: Arc<Style>,
    pub traits: Traits,
}

/// What a feature's attributes make of its style.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Traits {
    pub width: Metres,
    /// Of a building.
    pub height: Metres,
    pub structure: Structure,
    /// The radius of the roundabouts that it asks for: a line at its junctions, a point at the one where it lies.
    pub roundabout: Option<Metres>,
    /// Whether it is itself the ring of a roundabout.
    pub is_ring: bool,
}

impl Traits {
    /// Where no attribute has a say.
    pub fn of(style: &Style) -> Self {
        let structure = match (style.tunnel, style.bridge) {
            (true, _) => Structure::Tunnel,
            (_, true) if style.kind == Role::Way => Structure::Bridge,
            _ => Structure::Ground,
        };
        let roundabout = (style.roundabout > 0.0).then(|| style.roundabout.max(SMALLEST_ROUNDABOUT));
        Self { width: style.width.0, height: style.height.0, structure, roundabout, is_ring: style.ring }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Structure {
    Ground,
    Bridge,
    Tunnel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Dimension {
    Point,
    Line,
    Area,
}

/// A height that an element's river system or chain of bridges fixes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pin {
    pub along: Metres,
    pub height: Metres,
    /// How far to each side other lines overlap this one.
    pub radius: Metres,
}

/// An element's heights before its neighbours have any say.
pub(super) enum Lie {
    /// It has no ground under it.
    Nowhere,
    Level(Metres),
    Line(Profile),
    Axial(Axis),
}

#[derive(Clone)]
pub(super) struct Element {
    pub id: FeatureId,
    pub part: usize,
    pub dimension: Dimension,
    /// One, or an area's rings.
    pub paths: Vec<Vec<Anchor>>,
    pub style: Arc<Style>,
    pub traits: Traits,
    pub pins: Vec<Pin>,
    /// Of its control points.
    pub bounds: Bounds,
    pub has_z: bool,
    /// A hash of all that its footprint depends on, and one of all that anything does.
    pub form: u64,
    pub look: u64,
    /// As `form`, less the pins.
    pub seed: u64,
    traces: OnceLock<Arc<[Trace]>>,
    lie: OnceLock<Arc<Lie>>,
}

impl Element {
    /// Parts that have no length or area, or that miss the ground, are left out.
    pub fn all_of(id: FeatureId, Feature { shape, style, traits }: Feature, ground: &dyn Ground) -> Vec<Arc<Self>> {
        let (dimension, parts) = match shape {
            Shape::Points(points) => (Dimension::Point, points.into_iter().map(|point| vec![vec![point]]).collect()),
            Shape::Lines(lines) => (Dimension::Line, lines.into_iter().map(|line| vec![line]).collect()),
            Shape::Areas(areas) => (Dimension::Area, areas),
        };
        let (low, high) = ground.range();
        let element = |(part, mut paths): (usize, Vec<Vec<Anchor>>)| {
            paths.retain(|path| path.len() > usize::from(dimension != Dimension::Point));
            let anchors = || paths.iter().flatten();
            let controls = || anchors().flat_map(|at| [at.point, at.point + at.before, at.point + at.after]);
            let bounds = Bounds::around(controls());
            let is_sound = controls().all(DVec2::is_finite) && bounds.touches(ground.bounds().grown(traits.width));
            if !is_sound || (dimension != Dimension::Point && bounds.size().max_element() < 0.01) {
                return None;
            }
            // Files without heights often fill in zeros.
            let heights = || anchors().filter_map(|anchor| anchor.height);
            let has_z = style.use_z
                && heights().any(|height| height != 0.0)
                && heights().all(|height| (low - PLAUSIBLE_HEIGHT..=high + PLAUSIBLE_HEIGHT).contains(&height));
            let mut hasher = Xxh3Default::new();
            let numbers = [traits.width, traits.roundabout.unwrap_or(0.0)].map(f64::to_bits);
            (id, part, dimension, style.form, numbers, traits.structure, traits.is_ring).hash(&mut hasher);
            (ground.stamp(bounds), paths.iter().map(Vec::len).collect::<Vec<_>>()).hash(&mut hasher);
            for Anchor { point, before, after, height } in anchors() {
                let numbers = [point.x, point.y, before.x, before.y, after.x, after.y, height.unwrap_or(f64::MAX)];
                hasher.update(bytemuck::bytes_of(&numbers));
            }
            let (seed, style, traces, lie) = (hasher.finish(), style.clone(), OnceLock::new(), OnceLock::new());
            let (pins, form, look) = (Vec::new(), 0, 0);
            let element =
                Self { id, part, dimension, paths, style, traits, pins, bounds, has_z, form, look, seed, traces, lie };
            Some(Arc::new(element.pinned(Vec::new())))
        };
        parts.into_iter().enumerate().filter_map(element).collect()
    }

    pub fn pinned(mut self, pins: Vec<Pin>) -> Self {
        let mut hasher = Xxh3Default::new();
        self.seed.hash(&mut hasher);
        pins.iter().for_each(|pin| hasher.update(bytemuck::bytes_of(&[pin.along, pin.height, pin.radius])));
        self.form = hasher.finish();
        (self.style.look, self.traits.height.to_bits()).hash(&mut hasher);
        (self.look, self.pins) = (hasher.finish(), pins);
        self
    }

    pub fn is_way(&self) -> bool {
        self.dimension == Dimension::Line && self.style.kind == Role::Way
    }

    pub fn is_stream(&self) -> bool {
        self.dimension == Dimension::Line && self.style.is_water()
    }

    pub fn is_bridge(&self) -> bool {
        self.is_way() && self.traits.structure == Structure::Bridge
    }

    pub fn is_tunnel(&self) -> bool {
        self.traits.structure == Structure::Tunnel
    }

    pub fn is_building(&self) -> bool {
        self.dimension == Dimension::Area && self.style.kind == Role::Building
    }

    pub fn is_open_water(&self) -> bool {
        self.dimension != Dimension::Point && self.style.is_water() && !self.is_tunnel()
    }

    pub fn has_footprint(&self) -> bool {
        let is_on_ground = self.is_way() && self.traits.structure == Structure::Ground;
        self.style.footprint && (is_on_ground || self.is_open_water() || (self.is_building() && !self.is_tunnel()))
    }

    /// Zero unless it is a line.
    pub fn half_width(&self) -> Metres {
        if self.dimension == Dimension::Line { self.traits.width / 2.0 } else { 0.0 }
    }

    /// From its middle or its outline to the edge of the ground that it holds level.
    pub fn flat_half_width(&self) -> Metres {
        self.half_width() + if self.style.is_water() { 0.0 } else { self.style.verge.clamp(0.5, 2.0) }
    }

    /// The width of that ground.
    pub fn breadth(&self) -> Metres {
        2.0 * self.flat_half_width()
            + if self.dimension == Dimension::Area { self.bounds.size().min_element() } else { 0.0 }
    }

    /// How far from its middle or its outline it does anything.
    pub fn reach(&self) -> Metres {
        let earthworks = if self.has_footprint() { self.flat_half_width() + self.style.bank } else { 0.0 };
        let planting = if self.style.is_planted() { 3.0 } else { 0.0 };
        earthworks.max(self.half_width() + self.style.verge + planting)
    }

    /// A number from 0 to 1 that stays with a feature while it is edited.
    pub fn chance(&self, salt: u64) -> f64 {
        fastrand::Rng::with_seed(xxhash_rust::xxh3::xxh3_64(bytemuck::bytes_of(&[self.id.0, self.part as u64, salt])))
            .f64()
    }

    pub fn arcs(&self) -> impl Iterator<Item = [DVec2; 4]> {
        self.paths.iter().flat_map(|path| arcs(path, self.dimension == Dimension::Area))
    }

    /// Its paths, refined to `tolerance` within `region`.
    pub fn refined(&self, tolerance: Metres, region: Bounds) -> impl Iterator<Item = Vec<DVec2>> {
        self.paths.iter().map(move |path| flatten(path, self.dimension == Dimension::Area, tolerance, region))
    }

    pub fn traces(&self) -> &[Trace] {
        self.traces.get_or_init(|| self.refined(TRACE_TOLERANCE, EVERYWHERE).map(Trace::new).collect())
    }

    /// Of a line, or of an area's outer ring.
    pub fn trace(&self) -> &Trace {
        &self.traces()[0]
    }

    pub fn encloses(&self, point: DVec2) -> bool {
        self.dimension == Dimension::Area && plane::contains(self.traces().iter().map(|ring| &ring.points), point)
    }

    /// How far `point` is from its edge, 0 within it, if that is no more than `reach`.
    pub fn distance(&self, point: DVec2, reach: Metres) -> Option<Metres> {
        match self.dimension {
            Dimension::Point => Some(self.bounds.center().distance(point)).filter(|distance| *distance <= reach),
            _ if self.encloses(point) => Some(0.0),
            _ => {
                let feet = self.traces().iter().filter_map(|trace| trace.nearest(point, reach + self.half_width()));
                feet.map(|(_, distance)| (distance - self.half_width()).max(0.0)).reduce(f64::min)
            }
        }
    }

    pub fn lie(&self, ground: &dyn Ground) -> Result<&Lie> {
        if let Some(lie) = self.lie.get() {
            return Ok(lie);
        }
        let lie = self.find_lie(ground)?.unwrap_or(Lie::Nowhere);
        Ok(self.lie.get_or_init(|| Arc::new(lie)))
    }

    /// The height of a line as it would lie by itself.
    pub fn own_height(&self, along: Metres, ground: &dyn Ground) -> Result<Option<Metres>> {
        Ok(if let Lie::Line(profile) = self.lie(ground)? { Some(profile.curved_at(along)) } else { None })
    }

    fn find_lie(&self, ground: &dyn Ground) -> Result<Option<Lie>> {
        let (trace, style) = (self.trace(), &self.style);
        let depth = if style.is_water() && !self.has_z { style.depth.min(0.2 + self.breadth() / 10.0) } else { 0.0 };
        let given = self.has_z.then(|| self.given_heights()).flatten();
        if self.dimension == Dimension::Area && style.kind == Role::River {
            return Ok(Axis::new(trace, given.as_ref(), ground, style.smoothing, depth)?.map(Lie::Axial));
        }
        let profile = match given {
            Some(given) => Some(given),
            None if self.dimension == Dimension::Area => Profile::of_ground(trace, ground)?,
            None => Profile::of_ground(trace, ground)?.map(|profile| profile.smoothed(style.smoothing)),
        };
        Ok(profile.map(|profile| profile.lowered(depth)).map(|mut profile| {
            if self.dimension != Dimension::Area {
                return Lie::Line(profile);
            }
            let rank = (profile.heights.len() as f64 * if style.is_water() { LOW_SHORE } else { 0.5 }) as usize;
            Lie::Level(*profile.heights.select_nth_unstable_by(rank, f64::total_cmp).1)
        }))
    }

    /// The heights of the first path's anchors, which are all points of its trace.
    fn given_heights(&self) -> Option<Profile> {
        let mut anchors = self.paths[0].iter().peekable();
        let mut known = Vec::new();
        for station in self.trace().stations() {
            while let Some(anchor) = anchors.next_if(|anchor| anchor.point.distance(station.point) < 1e-5) {
                known.extend(anchor.height.map(|height| (station.along, height)));
            }
        }
        (!known.is_empty()).then(|| Profile::through(&known, self.trace().length(), 1.0))
    }
}
