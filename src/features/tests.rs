//! What the program's own tests cannot reach: updates, fitting, and the questions that the editor asks.

use super::bezier::{fit, fit_stroke, flatten};
use super::plane::{EVERYWHERE, distance_to_segment};
use super::*;
use crate::error::Result;
use crate::scene::Entry;
use crate::scene::edits::{FeatureId, Shape};
use crate::space::{Bounds, Lattice, Metres};
use crate::tiles::{Stamp, Tiles};
use fastrand::Rng;
use glam::{DVec2, DVec3, dvec2};
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

const SIDE: Metres = 3000.0;

struct Hills;

impl Hills {
    fn at(point: DVec2) -> Metres {
        200.0 + 0.03 * point.x + 12.0 * (point.x / 90.0).sin() * (point.y / 130.0).cos()
    }
}

impl Ground for Hills {
    fn height(&self, point: DVec2) -> Result<Option<Metres>> {
        Ok(self.bounds().contains(point).then(|| Self::at(point)))
    }

    fn cell(&self) -> Metres {
        20.0
    }

    fn bounds(&self) -> Bounds {
        Bounds::new(0.0, 0.0, SIDE, SIDE)
    }

    fn range(&self) -> (Metres, Metres) {
        (180.0, 310.0)
    }

    fn stamp(&self, _: Bounds) -> Stamp {
        Stamp::default()
    }
}

fn style(keys: &str) -> Arc<Style> {
    let keys = Entry::parse(&keys.replace(", ", "\n"), None, Path::new("")).unwrap().read().unwrap();
    Arc::new(Style::new(keys, Shader::built_in(""), [0.0, 1e9]))
}

fn feature(style: &Arc<Style>, points: &[DVec2]) -> Feature {
    let vertices: Vec<_> = points.iter().map(|point| point.extend(f64::NAN)).collect();
    let shape = match style.kind {
        Role::Way | Role::River => Shape::Lines(vec![fit(&vertices, false, style.tolerance)]),
        _ => Shape::Areas(vec![vec![fit(&vertices, true, style.tolerance)]]),
    };
    Feature { shape, style: style.clone(), traits: Traits::of(style) }
}

fn built(features: &BTreeMap<FeatureId, Feature>) -> Network {
    let ids: Vec<_> = features.keys().copied().collect();
    Network::new(Hills.bounds()).updated(&ids, |id| Ok(features.get(&id).cloned()), &Hills).unwrap()
}

fn numbered(features: impl IntoIterator<Item = Feature>) -> BTreeMap<FeatureId, Feature> {
    (0..).map(FeatureId).zip(features).collect()
}

fn landscape(network: &Network, tiles: &Tiles) -> Landscape {
    Landscape::new(vec![Arc::new(network.clone())], Arc::new(Hills), tiles)
}

fn heights(landscape: &Landscape, lattice: &Lattice) -> Vec<f32> {
    let mut heights = lattice.map(|point| Hills::at(point) as f32);
    landscape.shape(lattice, &mut heights).unwrap();
    heights.cells
}

/// Its vertices lie on a coarse grid, so that many features meet.
fn random_feature(styles: &[Arc<Style>], random: &mut Rng) -> Feature {
    let mut point = dvec2(random.u8(0..=20).into(), random.u8(0..=20).into()) * 150.0;
    let mut step = || {
        point += dvec2(random.i8(-2..=2).into(), random.i8(-2..=2).into()) * 75.0;
        point
    };
    let points = [step(), step(), step(), step()];
    feature(&styles[random.usize(..styles.len())], &points[..random.usize(2..=4)])
}

#[test]
fn any_run_of_updates_equals_a_rebuild_and_equal_stamps_mean_equal_ground() {
    let styles = [
        "kind = 'way', width = 8, tolerance = 1",
        "kind = 'way', width = 6, roundabout = 12",
        "kind = 'way', width = 7, bridge = true",
        "kind = 'river', width = 12, tolerance = 2",
        "kind = 'river', width = 5",
        "kind = 'lake'",
        "kind = 'building'",
        "kind = 'cover'",
    ]
    .map(style);
    let (mut random, kept) = (Rng::with_seed(5), Tiles::for_tests());
    let mut features = numbered((0..120).map(|_| random_feature(&styles, &mut random)));
    let (mut network, mut unchanged, mut changed) = (built(&features), 0, 0);
    for _ in 0..12 {
        let first = random.u64(..130);
        let ids = [FeatureId(first), FeatureId(first + random.u64(1..9))];
        for id in ids {
            features.remove(&id);
            features.extend((random.u8(..4) > 0).then(|| (id, random_feature(&styles, &mut random))));
        }
        let before = landscape(&network, &kept);
        network = network.updated(&ids, |id| Ok(features.get(&id).cloned()), &Hills).unwrap();
        let (updated, rebuilt) = (landscape(&network, &kept), landscape(&built(&features), &Tiles::for_tests()));
        assert_eq!(network.summary(), rebuilt.networks[0].summary());
        for _ in 0..12 {
            let origin = dvec2(random.f64(), random.f64()) * SIDE;
            let lattice = Lattice { origin, spacing: 3.0, columns: 32, rows: 32 };
            let [was, is, should] =
                [&before, &updated, &rebuilt].map(|state| (state.form(lattice.bounds()), heights(state, &lattice)));
            assert!(is == should, "at {origin}");
            assert!(was.0 != is.0 || was.1 == is.1, "at {origin}");
            *(if was.0 == is.0 { &mut unchanged } else { &mut changed }) += 1;
        }
    }
    assert!(changed > 0 && unchanged > 3 * changed, "{changed} regions changed, and {unchanged} did not");
}

#[test]
fn an_update_asks_for_the_changed_features_alone_and_undoing_it_restores_the_stamps() {
    let road = style("kind = 'way'");
    let short = |index: u32| dvec2((index % 70).into(), (index / 70).into()) * 40.0;
    let features = numbered((0..4900).map(|index| feature(&road, &[short(index), short(index) + 20.0])));
    let (network, id) = (built(&features), FeatureId(2000));
    let moved = |asked: FeatureId| Ok((asked == id).then(|| feature(&road, &[short(2000), short(2000) + 25.0])));
    let edited = network.updated(&[id], moved, &Hills).unwrap();
    assert_ne!(edited.summary().look, network.summary().look);
    let [old, new] = [&network, &edited].map(|state| state.elements(Hills.bounds(), |_| true));
    assert_eq!(old.iter().zip(&new).filter(|(old, new)| !Arc::ptr_eq(old, new)).count(), 1);
    let undone = edited.updated(&[id], |id| Ok(features.get(&id).cloned()), &Hills).unwrap();
    assert_eq!(undone.summary(), network.summary());
}

#[test]
fn tiles_of_one_spacing_agree_where_they_overlap() {
    let bend = [dvec2(900.0, 900.0), dvec2(1000.0, 1010.0), dvec2(1020.0, 1050.0), dvec2(960.0, 1030.0)];
    let features = [feature(&style("kind = 'way', width = 8, tolerance = 2"), &bend)];
    let landscape = landscape(&built(&numbered(features)), &Tiles::for_tests());
    let lattice = |west: Metres| Lattice { origin: dvec2(west, 990.0), spacing: 0.5, columns: 81, rows: 150 };
    let [left, right] = [970.0, 1010.0].map(|west| heights(&landscape, &lattice(west)));
    assert!(left.chunks(81).zip(right.chunks(81)).all(|(left, right)| (left[80] - right[0]).abs() < 1e-3));
    assert!(
        left.iter()
            .zip(lattice(970.0).map(Hills::at).cells)
            .any(|(shaped, raw)| (f64::from(*shaped) - raw).abs() > 0.1)
    );
}

#[test]
fn fitted_curves_stay_within_their_tolerance() {
    let mut random = Rng::with_seed(1);
    let away = |point: DVec2, line: &[DVec2]| {
        line.windows(2).map(|pair| distance_to_segment(point, pair[0], pair[1])).fold(f64::MAX, f64::min)
    };
    for tolerance in [0.1, 0.5, 3.0] {
        let (mut point, mut heading) = (DVec2::ZERO, 0.0);
        let mut wander = |_| {
            heading += random.f64() * 2.0 - 1.0;
            point += DVec2::from_angle(heading) * 200.0 * random.f64().powi(3);
            point
        };
        let source: Vec<_> = (0..60).map(&mut wander).collect();
        let vertices: Vec<DVec3> = source.iter().map(|point| point.extend(f64::NAN)).collect();
        for path in [fit(&vertices, false, tolerance), fit_stroke(&source, false, tolerance)] {
            let curve = flatten(&path, false, 0.001, EVERYWHERE);
            assert!(curve.len() > 2 * source.len());
            assert!(curve.iter().all(|point| away(*point, &source) <= tolerance + 0.01));
            assert!(source.iter().all(|point| away(*point, &curve) <= tolerance + 0.01));
        }
    }
    let circle: Vec<_> =
        (0..=500).map(|step| DVec2::from_angle(f64::from(step) / 500.0 * std::f64::consts::TAU) * 100.0).collect();
    assert!((8..=40).contains(&fit_stroke(&circle, true, 2.0).len()));
}

#[test]
fn features_and_nodes_are_found_by_place() {
    let (road, field) = (style("kind = 'way', width = 8"), style("kind = 'cover'"));
    let square = [dvec2(100.0, 100.0), dvec2(300.0, 100.0), dvec2(300.0, 300.0), dvec2(100.0, 300.0)];
    let network = built(&numbered([
        feature(&road, &[dvec2(0.0, 200.0), dvec2(200.0, 200.0)]),
        feature(&road, &[dvec2(200.0, 200.0), dvec2(200.0, 900.0)]),
        feature(&field, &square),
    ]));
    let ids = |numbers: &[u64]| numbers.iter().copied().map(FeatureId).collect::<Vec<_>>();
    assert_eq!(network.features_near(dvec2(150.0, 203.0), 0.0), ids(&[0, 2]));
    assert_eq!(network.features_near(dvec2(150.0, 206.0), 1.0), ids(&[2]));
    assert_eq!(network.features_in(Bounds::new(190.0, 290.0, 210.0, 310.0)), ids(&[1, 2]));
    let junction = Node { point: dvec2(200.0, 200.0), features: ids(&[0, 1]) };
    assert_eq!(network.nodes_in(Bounds::new(150.0, 150.0, 250.0, 250.0)), [junction]);
    let taken = landscape(&network, &Tiles::for_tests()).taken(Bounds::new(100.0, 100.0, 300.0, 300.0), 1.0).unwrap();
    assert!(taken.contains(dvec2(150.0, 204.0)) && !taken.contains(dvec2(150.0, 206.0)));
}
