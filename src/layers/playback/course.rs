//! The camera's way through its keys.
//!
//! Each number of the pose follows a monotone cubic (Fritsch and Butland, 1984): speed is continuous, nothing
//! overshoots, and between two equal keys the camera rests. Where the way meets the ground it is lifted by smooth
//! humps that vanish at the keys.

use super::pose::{DISTANCE, HEIGHT, Pose, Rig, is_perspective};
use super::track::locate;
use crate::error::Result;
use crate::layers::map::Map;
use crate::space::{Camera, Metres};
use crate::terrain::Surface;
use glam::{DQuat, DVec3};
use std::f64::consts::{PI, TAU};
use std::sync::OnceLock;

/// The camera keeps this share of its distance to the target above the ground, unless a key is lower itself.
const CLEARANCE: f64 = 0.06;
const LEAST_CLEARANCE: Metres = 1.0;
/// Where the ground is looked at, between two keys. A ridge that slips between them is caught frame by frame.
const SOUNDINGS: usize = 96;
const MOST_HUMPS: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pace {
    /// Starts and ends at rest.
    Eased,
    /// The same, drawing back on the way if the ends are far apart, so that the audience keeps its bearings.
    Arched,
    /// Is under way at both ends, so that it can loop.
    Even,
}

pub(super) struct Course {
    stops: Vec<(f64, Camera)>,
    poses: Vec<Pose>,
    /// Change per second at each stop.
    rates: Vec<Pose>,
    rig: Rig,
    pace: Pace,
    surface: Surface,
    /// For each leg, found when it is first flown.
    humps: Vec<OnceLock<Result<Vec<Hump>>>>,
}

struct Hump {
    /// The share of the leg at which it peaks.
    peak: f64,
    rise: Metres,
}

impl Course {
    /// `stops` are in order of their seconds. Nothing if there are none.
    pub fn new(stops: Vec<(f64, Camera)>, map: &Map, pace: Pace) -> Option<Self> {
        let last = stops.len().checked_sub(1)?;
        let cameras: Vec<_> = stops.iter().map(|(_, camera)| *camera).collect();
        let rig = Rig::new(&cameras, map.scene.terrain.exaggeration);
        let poses = rig.poses(&cameras);
        let seconds = |leg: usize| stops[leg + 1].0 - stops[leg].0;
        let rate = |stop: usize, part: usize| {
            let mean = |leg: usize| (poses[leg + 1][part] - poses[leg][part]) / seconds(leg);
            if stop == 0 || stop == last {
                return if pace == Pace::Even && last > 0 { mean(stop.min(last - 1)) } else { 0.0 };
            }
            let (before, after) = (mean(stop - 1), mean(stop));
            let weights = [seconds(stop - 1) + 2.0 * seconds(stop), 2.0 * seconds(stop - 1) + seconds(stop)];
            if before * after > 0.0 {
                (weights[0] + weights[1]) / (weights[0] / before + weights[1] / after)
            } else {
                0.0
            }
        };
        let rates = (0..=last).map(|stop| std::array::from_fn(|part| rate(stop, part))).collect();
        let humps = (0..last).map(|_| OnceLock::new()).collect();
        Some(Self { stops, poses, rates, rig, pace, surface: map.surface().clone(), humps })
    }

    /// At a key, exactly its own.
    pub fn camera(&self, seconds: f64) -> Result<Camera> {
        let (leg, share) = locate(&self.stops, seconds).unwrap_or_default();
        if share == 0.0 || self.stops[leg].1 == self.stops[leg + 1].1 {
            return Ok(self.stops[leg].1);
        }
        let mut camera = self.unlifted(leg, share);
        if is_perspective(&camera) {
            let humps = self.humps[leg].get_or_init(|| self.find_humps(leg)).as_ref().map_err(Clone::clone)?;
            camera.eye.z += humps.iter().map(|hump| hump.at(share)).sum::<Metres>();
            camera.eye.z += (LEAST_CLEARANCE / 2.0 - self.above_ground(camera.eye)?).max(0.0);
        }
        Ok(camera)
    }

    fn unlifted(&self, leg: usize, share: f64) -> Camera {
        let ((start, from), (end, to)) = (&self.stops[leg], &self.stops[leg + 1]);
        let (first, second, rest) = (self.poses[leg], self.poses[leg + 1], 1.0 - share);
        let mut pose: Pose = std::array::from_fn(|part| {
            let bend =
                (self.rates[leg][part] * rest - self.rates[leg + 1][part] * share) * share * rest * (end - start);
            first[part] + (second[part] - first[part]) * ease(share) + bend
        });
        if self.pace == Pace::Arched {
            let middle = f64::midpoint(first[HEIGHT], second[HEIGHT]);
            let arch = ((0.7 * from.target.distance(to.target)).ln() - middle).max(0.0) * (PI * share).sin().powi(2);
            (pose[DISTANCE], pose[HEIGHT]) = (pose[DISTANCE] + arch, pose[HEIGHT] + arch);
        }
        self.rig.camera(pose, [from, to])
    }

    /// Lifts the way where it is lowest, again and again, until it is clear.
    fn find_humps(&self, leg: usize) -> Result<Vec<Hump>> {
        let wanted = |camera: &Camera| -> Result<Metres> {
            let own = if is_perspective(camera) { self.above_ground(camera.eye)? } else { f64::INFINITY };
            Ok((CLEARANCE * camera.eye.distance(camera.target)).min(own / 2.0))
        };
        let clearance = wanted(&self.stops[leg].1)?.min(wanted(&self.stops[leg + 1].1)?).max(LEAST_CLEARANCE);
        let shares = (1..SOUNDINGS).map(|index| index as f64 / SOUNDINGS as f64);
        let lack = |share| Ok((share, clearance - self.above_ground(self.unlifted(leg, share).eye)?));
        let (mut lacks, mut humps) = (shares.map(lack).collect::<Result<Vec<_>>>()?, Vec::new());
        while let Some(&(peak, lack)) = lacks.iter().max_by(|a, b| a.1.total_cmp(&b.1))
            && lack > 0.0
            && humps.len() < MOST_HUMPS
        {
            let hump = Hump { peak, rise: lack + 0.2 * clearance };
            lacks.iter_mut().for_each(|(share, lack)| *lack -= hump.at(*share));
            humps.push(hump);
        }
        Ok(humps)
    }

    /// Infinite where there is no ground.
    fn above_ground(&self, point: DVec3) -> Result<Metres> {
        Ok(self.surface.height(point.truncate())?.map_or(f64::INFINITY, |ground| point.z - ground))
    }
}

impl Hump {
    fn at(&self, share: f64) -> Metres {
        self.rise * ease((share / self.peak).min((1.0 - share) / (1.0 - self.peak)))
    }
}

fn ease(share: f64) -> f64 {
    share * share * (3.0 - 2.0 * share)
}

/// Stops that take `start` once round its target.
pub(super) fn circle(start: Camera, duration: f64) -> Vec<(f64, Camera)> {
    let stop = |share: f64| {
        let eye = start.target + DQuat::from_rotation_z(TAU * share) * (start.eye - start.target);
        (duration * share, if share.fract() == 0.0 { start } else { Camera { eye, ..start } })
    };
    [0.0, 0.25, 0.5, 0.75, 1.0].map(stop).into()
}

/// In seconds: longer the more pictures' widths, doublings of scale and turns lie between the cameras.
pub(super) fn flying_time(from: Camera, to: Camera) -> f64 {
    let [near, far] = [from, to].map(|camera| camera.eye.distance(camera.target));
    let (pan, zoom) = (from.target.distance(to.target) / (near * far).sqrt(), (near / far).ln().abs());
    let turn = from.heading().angle_to(to.heading()).abs();
    (1.2 + 0.9 * pan.ln_1p() + 0.4 * zoom + 0.4 * turn).min(4.5)
}
