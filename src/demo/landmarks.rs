//! What a walker's map adds: summits, trails and a nature reserve.

use super::course::{Course, rounded, steps};
use super::erosion::Front;
use super::field::{Field, SIZE, STRIDES};
use super::noise::Noise;
use super::valley::Valley;
use super::village::{CENTRE, Village};
use crate::space::Metres;
use glam::{DVec2, DVec3, dvec2};

/// A name, a kind and a place.
type Landmark = (&'static str, &'static str, DVec2);

/// From the highest down.
const PEAK_NAMES: [&str; 9] = [
    "Piz Orolens",
    "Silberzahn",
    "Piz Valdura",
    "Dohlenhorn",
    "Cima Serena",
    "Föhnspitz",
    "Munt Arvel",
    "Gamsgrat",
    "Lärchenkopf",
];

/// Each trail's name and goal, where a hut stands.
const HUTS: [(&str, &str, DVec2); 4] = [
    ("Silberweg", "Silberhütte", dvec2(4600.0, 7800.0)),
    ("Via Valdura", "Chamanna Valdura", dvec2(7500.0, 8250.0)),
    ("Dohlensteig", "Dohlenhütte", dvec2(2100.0, 6300.0)),
    ("Arvenpfad", "Alp Arvel", dvec2(8450.0, 2200.0)),
];

/// The highest summits that stand well apart and well inside the map.
pub(super) fn peaks(valley: &Valley) -> Vec<Landmark> {
    const APART: Metres = 1800.0;
    const MARGIN: Metres = 450.0;
    let heights = &valley.heights;
    let is_top = |&i: &usize| {
        heights.cells[i] > 1700.0 && heights.neighbours(i).iter().all(|&n| heights.cells[n] < heights.cells[i])
    };
    let tops = (0..heights.cells.len()).filter(is_top).map(|i| valley.on_ground(heights.point(i)));
    let mut tops: Vec<DVec3> = tops.collect();
    tops.sort_by(|a, b| b.z.total_cmp(&a.z));
    let mut peaks: Vec<DVec3> = Vec::new();
    for (rank, top) in tops.iter().enumerate() {
        let place = top.truncate();
        let stands_clear =
            |others: &[DVec3], room: Metres| others.iter().all(|other| other.truncate().distance(place) > room);
        if place.min(SIZE - place).min_element() > MARGIN
            && stands_clear(&peaks, APART)
            && stands_clear(&tops[..rank], MARGIN)
        {
            peaks.push(*top);
        }
    }
    PEAK_NAMES.into_iter().zip(peaks).map(|(name, top)| (name, "peak", top.truncate())).collect()
}

pub(super) fn places(valley: &Valley, village: &Village) -> Vec<Landmark> {
    let settlements = [
        ("Orlach", "village", valley.place(CENTRE.0, CENTRE.1)),
        ("Seeboden", "hamlet", valley.place(3100.0, 200.0)),
        ("Sonnalp", "hamlet", village.alp),
    ];
    settlements.into_iter().chain(HUTS.map(|(_, name, place)| (name, "hut", place))).collect()
}

/// The easiest way from a road to each hut.
pub(super) fn trails(valley: &Valley, village: &Village) -> Vec<(&'static str, Course)> {
    const SPACING: Metres = 40.0;
    /// The grade that doubles the effort of a step. Less makes more zigzags.
    const TIRING_GRADE: f32 = 0.17;
    let heights = Field::new(SPACING, |_, point| valley.heights.at(point));
    let soft = heights.softened();
    let footing = Field::new(SPACING, |i, point| {
        let in_gully = (soft.cells[i] - heights.cells[i]).max(0.0);
        let is_wet =
            valley.from_lake.at(point) < 25.0 || valley.from_river[valley.heights.index(point)].distance < 35.0;
        if is_wet { 1e3 } else { 1.0 + 4.0 * in_gully + 3.0 * heights.gradient(point).length_squared() }
    });
    let mut efforts = vec![f32::INFINITY; heights.cells.len()];
    let (mut came_from, mut front) = (vec![None; efforts.len()], Front::default());
    for start in village.roads.iter().flat_map(|road| &road.course.points).map(|point| heights.index(point.truncate()))
    {
        efforts[start] = 0.0;
        front.push(0.0, start);
    }
    while let Some((effort, cell)) = front.pop() {
        for (next, stride) in heights.neighbours(cell).into_iter().zip(STRIDES) {
            let grade = (heights.cells[next] - heights.cells[cell]) / (stride * SPACING as f32);
            let effort = effort + stride * (footing.cells[next] + (grade / TIRING_GRADE).powi(2));
            if effort < efforts[next] {
                (efforts[next], came_from[next]) = (effort, Some(cell));
                front.push(effort, next);
            }
        }
    }
    // A trail ends where it meets an earlier one, since walking a way forgets it.
    let mut walk_down = |hut: DVec2| {
        let cells = std::iter::successors(Some(heights.index(hut)), |&cell| came_from[cell].take());
        let points =
            cells.map(|cell| heights.point(cell)).map(|point| point + Noise(60).drift(point, 90.0).as_dvec2() * 14.0);
        Course::new(rounded(points.map(|point| point.extend(0.0)).collect(), 2))
    };
    HUTS.iter().map(|&(name, _, hut)| (name, walk_down(hut))).collect()
}

/// Anticlockwise, around the head of the valley.
pub(super) fn reserve() -> Vec<DVec2> {
    let corners = [
        (8650, 6350),
        (9900, 5750),
        (11_300, 6000),
        (12_050, 7500),
        (11_900, 9100),
        (10_300, 9450),
        (8800, 8900),
        (8350, 7500),
    ];
    let corners = corners.map(|(east, north)| dvec2(east.into(), north.into()));
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    let outline = sides.flat_map(|(from, to)| steps(0.0, 1.0, 0.04).skip(1).map(|share| from.lerp(*to, share)));
    outline.map(|point| point + Noise(61).drift(point, 900.0).as_dvec2() * 150.0).collect()
}
