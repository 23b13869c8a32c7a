use super::*;
use glam::DVec2;
use std::sync::LazyLock;

static LAND: LazyLock<(Valley, Vec<Stream>, Village)> = LazyLock::new(|| {
    let valley = Valley::new(Mountains::new());
    let streams = streams::streams(&valley);
    let village = Village::new(&valley, &streams);
    (valley, streams, village)
});

fn end(course: &course::Course) -> DVec2 {
    course.points[course.points.len() - 1].truncate()
}

#[test]
fn the_land_is_alpine_and_the_lake_is_level() {
    let (valley, ..) = &*LAND;
    assert!(valley.heights.cells.iter().all(|height| (900.0..3800.0).contains(height)));
    assert!(landmarks::peaks(valley).iter().all(|&(.., top)| valley.on_ground(top).z > 1800.0));
    let on_lake = |&cell: &usize| valley.from_lake.at(valley.heights.point(cell)) < -25.0;
    let lake: Vec<usize> = (0..valley.heights.cells.len()).filter(on_lake).collect();
    assert!(lake.len() > 5000);
    assert!(lake.iter().all(|&cell| (f64::from(valley.heights.cells[cell]) - valley.river.points[0].z).abs() < 1e-3));
}

#[test]
fn every_stream_runs_down_to_other_water_or_off_the_map() {
    let (valley, streams, _) = &*LAND;
    assert!(valley.river.points.windows(2).all(|pair| pair[1].z < pair[0].z));
    for Stream { course, .. } in streams {
        let (spring, mouth) = (course.points[0].truncate(), end(course));
        assert!(valley.on_ground(mouth).z < valley.on_ground(spring).z + 3.0, "{spring} to {mouth}");
        assert!(
            streams.iter().any(|next| next.course.points[0].truncate() == mouth)
                || valley.river.nearest_vertex(mouth) == mouth
                || valley.from_lake.at(mouth) < 0.0
                || mouth.min(field::SIZE - mouth).min_element() < 20.0
        );
    }
}

#[test]
fn roads_form_one_network_and_cross_the_river_only_by_the_bridge() {
    let (valley, _, village) = &*LAND;
    let mut reached = vec![&village.roads[0]];
    let mut left: Vec<_> = village.roads[1..].iter().collect();
    while let Some(road) = reached.pop() {
        let meets = |other: &mut &village::Road| other.course.points.iter().any(|at| road.course.points.contains(at));
        reached.extend(left.extract_if(.., meets));
    }
    assert!(left.is_empty());
    for road in &village.roads {
        let mut stations = course::steps(0.0, road.course.length(), 5.0);
        let is_wet = stations.any(|at| valley.river.passes_within(road.course.at(at).truncate(), valley::RIVER_WIDTH));
        assert_eq!(is_wet, road.structure == Structure::Bridge, "{}", road.name);
    }
}

#[test]
fn the_flood_reaches_houses_and_recedes() {
    let (valley, _, village) = &*LAND;
    let plain = survey::flood_plain(valley);
    let wet_houses = survey::FLOOD_HOURS.map(|hour| {
        let levels = survey::flood_levels(valley, &plain, hour);
        let is_wet = |site: &DVec2| {
            let cell = plain.locate(*site).round().as_usizevec2();
            cell.x < plain.columns && cell.y < plain.rows && levels[cell.into()] > valley.heights.at(*site)
        };
        village.buildings.iter().map(|building| building.centre()).filter(is_wet).count()
    });
    assert!(matches!(wet_houses, [0, .., 0]) && wet_houses.iter().any(|&count| count > 20), "{wet_houses:?}");
}
