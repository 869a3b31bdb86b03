//! CoPa bisimilarity one level at a time, with its history.
//!
//! At level 0, points with the same atoms share a block. At level k + 1, two points of a block stay
//! together if paths within it, forward and backward, lead them to the same other blocks. Points
//! that part at level k differ in a formula with k nested reachabilities.

use anyhow::{Result, ensure};
use rustc_hash::FxHashMap;

use crate::limits;
use crate::model::{Direction, Graph, Lists, NONE, Partition};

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
    /// At each level, `split` splits the blocks into groups by their exits.
    pub fn until_apart(
        mut block_of: Vec<u32>,
        point: u32,
        others: &[u32],
        mut split: impl FnMut(&mut Groups) -> Result<()>,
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
            let mut groups = Groups::of(&block_of);
            split(&mut groups)?;
            let partition = Partition::by_key(groups.group_of);
            let groups = Vec::from_iter(partition.classes().iter().map(|group| group.0));
            let keeper_of = largest_group_of_each_block(&groups, &block_of);
            for (member, &group) in groups.iter().enumerate() {
                if keeper_of[&block_of[member]] != group {
                    let block = blocks + group;
                    block_of[member] = block;
                    history[member].push(Entry { level, block });
                }
            }
            blocks += partition.class_count() as u32;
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

/// The blocks of one level, split by the exits that have been looked at so far. The exits of all
/// points together can be quadratic in number, so they are never listed.
pub struct Groups<'a> {
    pub block_of: &'a [u32],
    group_of: Vec<u32>,
    sizes: Vec<u32>,
}

impl<'a> Groups<'a> {
    fn of(block_of: &'a [u32]) -> Self {
        let blocks = Partition::by_key(block_of.to_vec());
        Self {
            block_of,
            group_of: blocks.classes().iter().map(|block| block.0).collect(),
            sizes: blocks.sizes().into_iter().map(|size| size as u32).collect(),
        }
    }

    /// Splits by the other blocks that each point reaches within its own, in either direction.
    pub fn split_by_moves(&mut self, moves: &Moves, effort: &mut Effort) -> Result<()> {
        let block = |point: u32| self.block_of[point as usize];
        for direction in Direction::BOTH {
            let direct = moves
                .along(direction)
                .pairs()
                .filter(|&(point, next)| block(point) != block(next))
                .map(|(point, next)| (point, block(next)));
            self.split_by_exits(direct.collect(), moves.along(direction.opposite()), effort)?;
        }
        Ok(())
    }

    /// A point has its `direct` exits, and those of all that it reaches within its block. `earlier`
    /// has the points that are one step before each.
    pub fn split_by_exits<Exit: Copy + Ord>(
        &mut self,
        mut direct: Vec<(u32, Exit)>,
        earlier: &Lists<u32>,
        effort: &mut Effort,
    ) -> Result<()> {
        let block_of = self.block_of;
        effort.spend(block_of.len() + 4 * direct.len())?;
        direct.sort_unstable_by_key(|&(_, exit)| exit);
        let mut last_exit = vec![None; block_of.len()];
        let mut tallies = vec![(0, NONE); block_of.len()];
        let (mut pending, mut having) = (Vec::new(), Vec::new());
        for starts in direct.chunk_by(|one, other| one.1 == other.1) {
            let exit = Some(starts[0].1);
            pending.extend(starts.iter().map(|&(start, _)| start));
            while let Some(point) = pending.pop() {
                if std::mem::replace(&mut last_exit[point as usize], exit) != exit {
                    having.push(point);
                    effort.spend(earlier[point].len())?;
                    let is_inside =
                        |other: &&u32| block_of[**other as usize] == block_of[point as usize];
                    pending.extend(earlier[point].iter().filter(is_inside));
                }
            }
            self.split_off(&having, &mut tallies);
            having.clear();
        }
        Ok(())
    }

    /// Moves some points to new groups, but for those that fill their group. `tallies` is scratch:
    /// for each group, how many of its points have yet to move, and where to.
    fn split_off(&mut self, points: &[u32], tallies: &mut [(u32, u32)]) {
        for &point in points {
            tallies[self.group_of[point as usize] as usize].0 += 1;
        }
        for &point in points {
            let old = self.group_of[point as usize];
            let (left, new) = &mut tallies[old as usize];
            if *new == NONE && *left == self.sizes[old as usize] {
                *new = old;
            } else if *new == NONE {
                *new = self.sizes.len() as u32;
                self.sizes[old as usize] -= *left;
                self.sizes.push(*left);
            }
            self.group_of[point as usize] = *new;
            *left -= 1;
            if *left == 0 {
                *new = NONE;
            }
        }
    }
}
