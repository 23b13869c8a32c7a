//! Heights that depend on more than the neighbourhood: the levels of a river system, and a deck of several features.

use super::element::{Element, Lie, Pin};
use super::ground::Ground;
use super::junction::{Junction, junctions};
use crate::error::Result;
use crate::space::Metres;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::BinaryHeap;
use std::sync::Arc;

/// An end of a river that lies this much lower than the way to any known mouth is a mouth too.
const DIVIDE: Metres = 25.0;
/// A deck that nowhere clears the ground by this much is raised until it does.
const LEAST_CLEARANCE: Metres = 0.8;
const RELAXATIONS: usize = 400;

/// The elements whose pins change because of `changed`, each as it was and as it is to be.
pub(super) fn solve<'a>(
    lines_beside: impl Fn(&Arc<Element>) -> Vec<Arc<Element>> + Sync,
    changed: impl Iterator<Item = &'a Arc<Element>>,
    ground: &dyn Ground,
) -> Result<Vec<(Arc<Element>, Arc<Element>)>> {
    let kin = |element: &Arc<Element>| {
        let mut near = lines_beside(element);
        near.retain(|other| if element.is_stream() { other.is_stream() } else { other.is_bridge() });
        near
    };
    let changed: Vec<_> = changed.filter(|element| element.is_stream() || element.is_bridge()).collect();
    let mut frontier: Vec<_> = changed.par_iter().flat_map_iter(|element| kin(element)).collect();
    let mut lines: FxHashMap<u64, Line> = FxHashMap::default();
    while !frontier.is_empty() {
        frontier = super::index::distinct(frontier);
        frontier.retain(|element| !lines.contains_key(&element.seed));
        let line = |element: Arc<Element>| {
            element.lie(ground)?;
            Ok((element.seed, Line { junctions: junctions(&element, &kin(&element), ground)?, element }))
        };
        let found: Vec<_> = frontier.into_par_iter().map(line).collect::<Result<_>>()?;
        let members = found.iter().flat_map(|(_, line)| &line.junctions).flat_map(|junction| &junction.members);
        frontier = members.map(|touch| touch.element.clone()).collect();
        lines.extend(found);
    }
    let mut lines: Vec<_> = lines.into_values().collect();
    lines.sort_unstable_by_key(|line| line.element.seed);
    let graph = Graph::new(&lines, ground)?;
    let mut heights = graph.heights.clone();
    for system in graph.systems() {
        match lines[graph.links[system[0]][0].line].element.is_stream() {
            true => graph.drain(&system, &mut heights),
            false => graph.span(&system, &mut heights),
        }
    }
    let repin = |(line, nodes): (&Line, &Vec<usize>)| {
        let pin = |(junction, node): (&Junction, &usize)| {
            let others = junction.members[1..].iter().map(|touch| touch.element.half_width());
            Pin { along: junction.along, height: heights[*node], radius: others.fold(0.0, f64::max) }
        };
        let pins: Vec<_> = line.junctions.iter().zip(nodes).map(pin).filter(|pin| pin.height.is_finite()).collect();
        (pins != line.element.pins)
            .then(|| (line.element.clone(), Arc::new(Element::clone(&line.element).pinned(pins))))
    };
    Ok(lines.iter().zip(&graph.nodes).filter_map(repin).collect())
}

struct Line {
    element: Arc<Element>,
    junctions: Vec<Junction>,
}

/// The stretch of a line from one node to the next.
#[derive(Clone, Copy)]
struct Link {
    to: usize,
    line: usize,
    length: Metres,
    /// Of the line's own heights on the way. Infinite where it has no ground.
    lowest: Metres,
    /// The most by which these fall below the straight way between its ends.
    sag: Metres,
}

struct Graph {
    /// For each line, the node of each of its junctions.
    nodes: Vec<Vec<usize>>,
    links: Vec<Vec<Link>>,
    /// The least of the lines' own heights at each node. Infinite where they have no ground.
    heights: Vec<Metres>,
    /// Whether the source gives that height.
    given: Vec<bool>,
}

impl Graph {
    fn new(lines: &[Line], ground: &dyn Ground) -> Result<Self> {
        let nodes = number_nodes(lines);
        let count = lines.iter().map(|line| line.junctions.len()).sum();
        let (mut links, mut heights, mut given) =
            (vec![Vec::new(); count], vec![f64::INFINITY; count], vec![false; count]);
        for (line, (Line { element, junctions }, nodes)) in lines.iter().zip(&nodes).enumerate() {
            let profile = if let Lie::Line(profile) = element.lie(ground)? { Some(profile) } else { None };
            for (pair, ends) in junctions.windows(2).zip(nodes.windows(2)) {
                let ([from, to], mut lowest, mut sag) = ([pair[0].along, pair[1].along], f64::INFINITY, 0.0f64);
                if let Some(profile) = profile {
                    let [first, last] = [from, to].map(|along| profile.curved_at(along));
                    for (node, height) in [(ends[0], first), (ends[1], last)] {
                        (heights[node], lowest) = (heights[node].min(height), lowest.min(height));
                        given[node] |= element.has_z;
                    }
                    for index in (from / profile.step).ceil() as usize..=(to / profile.step) as usize {
                        let (along, height) =
                            (index as f64 * profile.step, profile.curved_at(index as f64 * profile.step));
                        lowest = lowest.min(height);
                        sag = sag.max(first + (last - first) * (along - from) / (to - from).max(1e-9) - height);
                    }
                }
                let link = Link { to: ends[1], line, length: (to - from).max(0.01), lowest, sag };
                links[ends[0]].push(link);
                links[ends[1]].push(Link { to: ends[0], ..link });
            }
        }
        Ok(Self { nodes, links, heights, given })
    }

    /// The nodes of each connected part, in order.
    fn systems(&self) -> Vec<Vec<usize>> {
        let (mut seen, mut systems) = (vec![false; self.links.len()], Vec::new());
        for start in (0..self.links.len()).filter(|node| !self.links[*node].is_empty()) {
            let (mut system, mut open) = (Vec::new(), vec![start]);
            while let Some(node) = open.pop() {
                if !std::mem::replace(&mut seen[node], true) {
                    system.push(node);
                    open.extend(self.links[node].iter().map(|link| link.to));
                }
            }
            system.sort_unstable();
            systems.extend((!system.is_empty()).then_some(system));
        }
        systems
    }

    /// Floods the system from its lowest end, which tells upstream from downstream, and then lets the water run back.
    fn drain(&self, system: &[usize], levels: &mut [Metres]) {
        // A doubled line gives a node two links, and leaves it an end.
        let is_end = |node: &usize| self.links[*node].iter().all(|link| link.to == self.links[*node][0].to);
        let mut ends: Vec<_> = system.iter().copied().filter(is_end).collect();
        if ends.is_empty() {
            ends = system.to_vec();
        }
        ends.sort_by(|a, b| self.heights[*a].total_cmp(&self.heights[*b]));
        let entry = |flood: Metres, node: usize| std::cmp::Reverse(((flood * 1e3) as i64, node));
        let handicap = |rank: usize| if rank == 0 { 0.0 } else { DIVIDE };
        let mut open: BinaryHeap<_> =
            ends.iter().enumerate().map(|(rank, node)| entry(self.heights[*node] + handicap(rank), *node)).collect();
        let (mut ranks, mut order) = (FxHashMap::default(), Vec::new());
        while let Some(std::cmp::Reverse((flood, node))) = open.pop() {
            if *ranks.entry(node).or_insert(order.len()) == order.len() {
                order.push(node);
                open.extend(
                    self.links[node].iter().map(|link| entry(self.heights[link.to].max(flood as f64 / 1e3), link.to)),
                );
            }
        }
        for node in order.into_iter().rev() {
            for link in self.links[node].iter().filter(|link| ranks[&link.to] < ranks[&node]) {
                levels[link.to] = levels[link.to].min(levels[node]).min(link.lowest);
            }
        }
    }

    /// The free ends rest on the ground, and the deck runs straight between them.
    fn span(&self, system: &[usize], heights: &mut [Metres]) {
        if system.iter().any(|node| !heights[*node].is_finite()) {
            return;
        }
        let inner = || system.iter().copied().filter(|node| self.links[*node].len() > 1 && !self.given[*node]);
        for _ in 0..if inner().count() < system.len() { RELAXATIONS } else { 0 } {
            for node in inner() {
                let weighted = self.links[node].iter().map(|link| (heights[link.to] / link.length, 1.0 / link.length));
                let (sum, weights) = weighted.fold((0.0, 0.0), |all, one| (all.0 + one.0, all.1 + one.1));
                heights[node] = sum / weights;
            }
        }
        let sag = |node: &usize| {
            self.links[*node].iter().map(|link| link.sag).fold(heights[*node] - self.heights[*node], f64::max)
        };
        let lift = LEAST_CLEARANCE - system.iter().map(sag).fold(0.0, f64::max);
        if lift > 0.0 && !system.iter().any(|node| self.given[*node]) {
            system.iter().for_each(|node| heights[*node] += lift);
        }
    }
}

/// Each line sees its own junctions. Those that are one place get one number: the least of theirs.
fn number_nodes(lines: &[Line]) -> Vec<Vec<usize>> {
    let (mut firsts, mut parents) = (FxHashMap::default(), Vec::new());
    for line in lines {
        firsts.insert(line.element.seed, (parents.len(), line));
        parents.extend(parents.len()..parents.len() + line.junctions.len());
    }
    let root = |parents: &[usize], node: usize| {
        std::iter::successors(Some(node), |node| Some(parents[*node]).filter(|parent| parent != node))
            .last()
            .unwrap_or(node)
    };
    for (node, junction) in lines.iter().flat_map(|line| &line.junctions).enumerate() {
        for touch in &junction.members[1..] {
            let (first, other) = firsts[&touch.element.seed];
            let away = |index: &usize| (other.junctions[*index].along - touch.along).abs().to_bits();
            let nearest = (0..other.junctions.len()).min_by_key(away).unwrap_or(0);
            let [a, b] = [node, first + nearest].map(|node| root(&parents, node));
            parents[a.max(b)] = a.min(b);
        }
    }
    let nodes = |line: &Line| {
        (firsts[&line.element.seed].0..).take(line.junctions.len()).map(|node| root(&parents, node)).collect()
    };
    lines.iter().map(nodes).collect()
}
