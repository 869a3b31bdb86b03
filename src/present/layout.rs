//! Places the nodes of a graph in the plane, at least one unit apart, the same on every run.
//!
//! Stress minimisation by stochastic gradient descent (Zheng, Pawar and Goodman) gives the overall
//! shape. A small graph is then annealed to remove crossings and edges that graze a node; a large
//! one is only spread over a grid.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::model::Lists;

pub type Position = [f64; 2];

const EDGE_LENGTH: f64 = 1.8;
const DESCENT_PASSES: i32 = 25;
const ANNEALED_NODES: usize = 120;
const ANNEALED_EDGES: usize = 300;
/// Comparisons of an edge with another edge or a node, in all of the annealing.
const ANNEALING_WORK: usize = 150_000_000;
/// How close an edge may pass to the centre of another node.
const CLEARANCE: f64 = 0.6;

/// The smallest x and y are 0.
pub fn place(nodes: usize, edges: &[[usize; 2]]) -> Vec<Position> {
    let ends = edges
        .iter()
        .flat_map(|&[one, other]| [(one as u32, other), (other as u32, one)]);
    let neighbours = Lists::group(nodes, ends);
    let mut random = Rng::with_seed(1);
    let mut places = descend(&neighbours, &mut random);
    spread_over_grid(&mut places, &neighbours);
    if nodes <= ANNEALED_NODES && edges.len() <= ANNEALED_EDGES {
        anneal(&mut places, &neighbours, edges, &mut random);
    }
    let lowest = [0, 1].map(|axis| {
        places
            .iter()
            .map(|place| place[axis])
            .fold(f64::INFINITY, f64::min)
    });
    let mut places: Vec<Position> = places.iter().map(|&place| between(lowest, place)).collect();
    let extent = [0, 1].map(|axis| places.iter().map(|place| place[axis]).fold(0.0, f64::max));
    if extent[1] > extent[0] {
        places.iter_mut().for_each(|place| place.reverse());
    }
    places
}

fn between(from: Position, to: Position) -> Position {
    [to[0] - from[0], to[1] - from[1]]
}

fn dot(one: Position, other: Position) -> f64 {
    one[0] * other[0] + one[1] * other[1]
}

fn distance(one: Position, other: Position) -> f64 {
    dot(between(one, other), between(one, other)).sqrt()
}

/// Each two nodes, with the edges between them. Separate parts count as a little further than any.
fn hops(neighbours: &Lists<usize>) -> Vec<(u16, u16, u16)> {
    let nodes = neighbours.len();
    let mut pairs = Vec::new();
    for start in 0..nodes {
        let (mut hops, mut queue, mut done) = (vec![None; nodes], vec![(start, 0)], 0);
        hops[start] = Some(0);
        while let Some(&(node, far)) = queue.get(done) {
            done += 1;
            queue.extend(
                neighbours[node as u32]
                    .iter()
                    .filter(|&&next| hops[next].is_none() && hops[next].replace(far + 1).is_none())
                    .map(|&next| (next, far + 1)),
            );
        }
        pairs.extend(
            (0..start).map(|other| (start as u16, other as u16, hops[other].unwrap_or(u16::MAX))),
        );
    }
    let apart = pairs
        .iter()
        .map(|pair| pair.2)
        .filter(|&far| far != u16::MAX)
        .max()
        .unwrap_or(0)
        + 1;
    pairs.iter_mut().for_each(|pair| pair.2 = pair.2.min(apart));
    pairs
}

fn descend(neighbours: &Lists<usize>, random: &mut Rng) -> Vec<Position> {
    let mut places: Vec<Position> = (0..neighbours.len())
        .map(|_| [random.f64(), random.f64()])
        .collect();
    let mut pairs = hops(neighbours);
    let furthest = f64::from(pairs.iter().map(|pair| pair.2).max().unwrap_or(1));
    // Longer edges where many nodes are few hops apart, or they would not fit.
    let length = EDGE_LENGTH.max(2.2 * (places.len() as f64).sqrt() / furthest);
    random.shuffle(&mut pairs);
    for pass in 0..DESCENT_PASSES {
        let rate = furthest.powi(2)
            * (0.02 / furthest.powi(2)).powf(f64::from(pass) / f64::from(DESCENT_PASSES - 1));
        for &(one, other, far) in &pairs {
            let (one, other, far) = (usize::from(one), usize::from(other), f64::from(far));
            let (gap, apart) = (
                between(places[one], places[other]),
                distance(places[one], places[other]).max(1e-9),
            );
            let share = (rate / (far * far)).min(1.0) * (apart - length * far) / (2.0 * apart);
            for axis in 0..2 {
                places[one][axis] += share * gap[axis];
                places[other][axis] -= share * gap[axis];
            }
        }
    }
    places
}

/// Moves each node to the nearest free cell of a hexagonal grid, the best connected first.
fn spread_over_grid(places: &mut [Position], neighbours: &Lists<usize>) {
    const ROW_HEIGHT: f64 = 0.87;
    let centre = |(column, row): (i32, i32)| {
        [
            f64::from(column) + 0.5 * f64::from(row & 1),
            ROW_HEIGHT * f64::from(row),
        ]
    };
    let mut order: Vec<usize> = (0..places.len()).collect();
    order.sort_by_key(|&node| std::cmp::Reverse(neighbours[node as u32].len()));
    let mut taken = FxHashSet::default();
    for node in order {
        let wanted = places[node];
        let (column, row) = (
            wanted[0].round() as i32,
            (wanted[1] / ROW_HEIGHT).round() as i32,
        );
        let nearest_free = (0..).map(|doubling| 1 << doubling).find_map(|reach: i32| {
            let cells =
                (-reach..=reach).flat_map(|x| (-reach..=reach).map(move |y| (column + x, row + y)));
            let free = cells
                .filter(|cell| !taken.contains(cell))
                .map(|cell| (distance(centre(cell), wanted), cell));
            free.filter(|&(far, _)| far <= ROW_HEIGHT * f64::from(reach))
                .min_by(|one, other| one.0.total_cmp(&other.0))
        });
        if let Some((_, cell)) = nearest_free {
            taken.insert(cell);
            places[node] = centre(cell);
        }
    }
}

fn anneal(
    places: &mut [Position],
    neighbours: &Lists<usize>,
    edges: &[[usize; 2]],
    random: &mut Rng,
) {
    let nodes = places.len();
    let work_per_move = 2 * (1 + 2 * edges.len() / nodes) * (edges.len() + nodes);
    let moves = (ANNEALING_WORK / work_per_move).min(8000 * nodes);
    let extent = 2.0 * (nodes as f64).sqrt();
    for step in 0..moves {
        let temperature = 4.0 * 0.005_f64.powf(step as f64 / moves as f64);
        let node = random.usize(..nodes);
        let (old, before) = (places[node], untidiness(node, places, neighbours, edges));
        // Mostly small shifts, and now and then a jump to the other side of a neighbour.
        let anchor = random
            .choice(&neighbours[node as u32])
            .filter(|_| random.u32(..4) == 0)
            .map(|&other| places[other]);
        let reach = if anchor.is_some() {
            extent / 2.0
        } else {
            extent * random.f64().powi(4) + 0.1
        };
        places[node] = anchor
            .unwrap_or(old)
            .map(|at| at + reach * (random.f64() - 0.5));
        let collides =
            (0..nodes).any(|other| other != node && distance(places[node], places[other]) < 1.0);
        if collides
            || untidiness(node, places, neighbours, edges) - before
                > -temperature * random.f64().ln()
        {
            places[node] = old;
        }
    }
}

/// All that the place of one node adds to how hard the drawing is to read.
fn untidiness(
    node: usize,
    places: &[Position],
    neighbours: &Lists<usize>,
    edges: &[[usize; 2]],
) -> f64 {
    let here = places[node];
    let others = || (0..places.len()).filter(move |&other| other != node);
    let pull_together = 0.04 / places.len() as f64;
    let spacing = |squared: f64| 1.5 / (squared * squared) + pull_together * squared;
    let mut cost: f64 = others()
        .map(|other| {
            spacing(dot(
                between(here, places[other]),
                between(here, places[other]),
            ))
        })
        .sum();
    let foreign = || edges.iter().filter(move |edge| !edge.contains(&node));
    cost += foreign()
        .map(|&[one, other]| grazing(here, places[one], places[other]))
        .sum::<f64>();
    for &next in &neighbours[node as u32] {
        let there = places[next];
        cost += 0.6 * distance(here, there);
        cost += others()
            .filter(|&other| other != next)
            .map(|other| grazing(places[other], here, there))
            .sum::<f64>();
        let crossed = foreign().filter(|edge| {
            !edge.contains(&next) && crosses([here, there], edge.map(|end| places[end]))
        });
        cost += 5.0 * crossed.count() as f64;
    }
    cost
}

fn grazing(point: Position, from: Position, to: Position) -> f64 {
    let (edge, offset) = (between(from, to), between(from, point));
    let along = (dot(edge, offset) / dot(edge, edge)).clamp(0.0, 1.0);
    let gap = between(edge.map(|part| part * along), offset);
    if dot(gap, gap) < CLEARANCE * CLEARANCE {
        60.0 * (CLEARANCE - dot(gap, gap).sqrt())
    } else {
        0.0
    }
}

fn crosses(one: [Position; 2], other: [Position; 2]) -> bool {
    let straddles = |[from, to]: [Position; 2], ends: [Position; 2]| {
        let [x, y] = between(from, to);
        let [first, second] = ends.map(|end| dot([-y, x], between(from, end)));
        first * second < 0.0
    };
    straddles(one, other) && straddles(other, one)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::present::Drawing;

    #[test]
    fn the_papers_largest_figure_has_no_edge_through_a_node_and_few_crossings() {
        let graph =
            crate::testing::graph(include_str!("../../examples/graphs/arcade-minimal.json"));
        let edges: Vec<_> = Drawing::of(&graph)
            .edges
            .iter()
            .map(|edge| [edge.source as usize, edge.target as usize])
            .collect();
        let places = place(graph.points(), &edges);
        for (node, &here) in places.iter().enumerate() {
            assert!(
                places[..node]
                    .iter()
                    .all(|&there| distance(here, there) >= 1.0)
            );
            for edge in edges.iter().filter(|edge| !edge.contains(&node)) {
                assert!(
                    grazing(here, places[edge[0]], places[edge[1]]) < 60.0 * (CLEARANCE - 0.4),
                    "edge {edge:?} touches {node}"
                );
            }
        }
        let pairs = edges
            .iter()
            .enumerate()
            .flat_map(|(index, one)| edges[..index].iter().map(move |other| (one, other)));
        let disjoint = pairs.filter(|(one, other)| !one.iter().any(|end| other.contains(end)));
        let crossings = disjoint
            .filter(|(one, other)| {
                crosses(one.map(|end| places[end]), other.map(|end| places[end]))
            })
            .count();
        assert!(crossings <= 8, "{crossings} crossings");
    }
}
