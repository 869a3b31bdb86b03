//! CoPa bisimilarity one level at a time, with its history.
//!
//! At level 0, points with the same atoms share a block. At level k + 1, two points of a block stay
//! together if paths within it, forward and backward, lead them to the same other blocks. Points
//! that part at level k differ in a formula with k nested reachabilities.

use std::hash::Hash;

use anyhow::{Result, ensure};
use rustc_hash::FxHashMap;

use crate::limits;
use crate::model::{Direction, Graph, Interner, Lists};

/// The two kinds of step by which a formula can leave a block: along an arc, and against one.
///
/// Between cells they lead down, and to any comparable cell. Comparable classes differ in their
/// atoms, so there no step stays within a block.
pub struct Moves([Lists<u32>; 2]);

impl Moves {
    pub fn of(graph: &Graph) -> Self {
        let forward = graph.successors();
        let backward = if graph.is_polyhedral() {
            graph.neighbours()
        } else {
            forward.reversed()
        };
        Self([forward, backward])
    }

    pub fn along(&self, direction: Direction) -> &Lists<u32> {
        &self.0[direction as usize]
    }
}

/// Counts the work of a search for a formula against its limit.
#[derive(Default)]
pub struct Effort(u64);

impl Effort {
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.0 += steps as u64;
        ensure!(
            self.0 <= limits::EXPLAIN_STEPS,
            "finding a formula takes more than the limit of {} steps",
            limits::EXPLAIN_STEPS
        );
        Ok(())
    }
}

/// A point's move into a new block.
#[derive(Clone, Copy)]
struct Entry {
    level: u32,
    block: u32,
}

pub struct Levels {
    /// For each point, its moves in order.
    history: Vec<Vec<Entry>>,
}

impl Levels {
    /// Refines the blocks until `point` shares its own with none of `others`, which must happen.
    /// Given the blocks, `exits` lists what tells their points apart.
    pub fn until_apart<Exit: Copy + Default + Hash + Eq>(
        mut block_of: Vec<u32>,
        point: u32,
        others: &[u32],
        mut exits: impl FnMut(&[u32]) -> Result<Lists<Exit>>,
    ) -> Result<Self> {
        let mut history: Vec<Vec<Entry>> = block_of
            .iter()
            .map(|&block| vec![Entry { level: 0, block }])
            .collect();
        let mut blocks = block_of.iter().max().map_or(0, |last| last + 1);
        let mut level = 0;
        while others
            .iter()
            .any(|&other| block_of[other as usize] == block_of[point as usize])
        {
            level += 1;
            let exits = exits(&block_of)?;
            let mut signatures = Interner::default();
            let groups: Vec<u32> = exits
                .iter()
                .zip(&block_of)
                .map(|(exits, &block)| signatures.intern(&(block, exits)))
                .collect();
            let keeper_of = largest_group_of_each_block(&groups, &block_of);
            for (member, &group) in groups.iter().enumerate() {
                if keeper_of[&block_of[member]] != group {
                    let block = blocks + group;
                    block_of[member] = block;
                    history[member].push(Entry { level, block });
                }
            }
            blocks += signatures.items().len() as u32;
        }
        Ok(Self { history })
    }

    pub fn block(&self, point: u32, level: u32) -> u32 {
        let history = &self.history[point as usize];
        history[history.partition_point(|entry| entry.level <= level) - 1].block
    }

    /// The first level at which two points are in different blocks, if there is one so far.
    pub fn parting(&self, one: u32, other: u32) -> Option<u32> {
        let changes = self.history[one as usize]
            .iter()
            .chain(&self.history[other as usize])
            .map(|entry| entry.level);
        changes
            .filter(|&level| self.block(one, level) != self.block(other, level))
            .min()
    }
}

/// The largest group keeps the block's number, which keeps the histories short.
fn largest_group_of_each_block(group_of: &[u32], block_of: &[u32]) -> FxHashMap<u32, u32> {
    let mut sizes = vec![0_u32; group_of.len()];
    for &group in group_of {
        sizes[group as usize] += 1;
    }
    let mut largest = FxHashMap::default();
    for (&group, &block) in group_of.iter().zip(block_of) {
        let best = largest.entry(block).or_insert(group);
        if sizes[group as usize] > sizes[*best as usize] {
            *best = group;
        }
    }
    largest
}

/// For each point, the other blocks that it reaches within its own, each with the direction.
pub fn exits(moves: &Moves, block_of: &[u32], effort: &mut Effort) -> Result<Lists<(bool, u32)>> {
    let block = |point: u32| block_of[point as usize];
    let mut found = Vec::new();
    for direction in Direction::BOTH {
        let direct = moves
            .along(direction)
            .pairs()
            .filter(|&(point, next)| block(point) != block(next))
            .map(|(point, next)| (point, (direction == Direction::Forward, block(next))));
        let earlier = moves.along(direction.opposite());
        found.extend(spread_exits(direct.collect(), earlier, block_of, effort)?);
    }
    Ok(Lists::group(block_of.len(), found.into_iter()))
}

/// Gives each point's `direct` exits to all that reach it within its block, in the order of the
/// exits and without repeats. `earlier` has the points that are one step before each.
pub fn spread_exits<Exit: Copy + Ord>(
    mut direct: Vec<(u32, Exit)>,
    earlier: &Lists<u32>,
    block_of: &[u32],
    effort: &mut Effort,
) -> Result<Vec<(u32, Exit)>> {
    effort.spend(block_of.len() + 4 * direct.len())?;
    direct.sort_unstable_by_key(|&(_, exit)| exit);
    let mut last_exit = vec![None; block_of.len()];
    let mut found = Vec::new();
    let mut pending = Vec::new();
    for (start, exit) in direct {
        pending.push(start);
        while let Some(point) = pending.pop() {
            if last_exit[point as usize].replace(exit) != Some(exit) {
                found.push((point, exit));
                effort.spend(earlier[point].len())?;
                let is_inside =
                    |other: &&u32| block_of[**other as usize] == block_of[point as usize];
                pending.extend(earlier[point].iter().filter(is_inside));
            }
        }
    }
    Ok(found)
}
