//! What earlier checks have found, by formula, so that a later one costs only what changed.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Subject;
use super::palette::Palette;
use super::point_test::Absence;
use crate::cache::{Block, Cache};
use crate::language::fingerprint::Spelling;
use crate::language::formula::{Formulas, LoadId, Node, PerNode};
use crate::model::{Mask, NumberImage, PointSet, Runs, Serial, Value, with_field};

/// A memory without room for this much does not try to keep a palette.
const LEAST_PALETTE_BYTES: usize = 1 << 10;

/// A hash of a formula and of all else that its value depends on. It is wide enough that two
/// formulas never share one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key([u64; 2]);

impl Key {
    fn of(content: impl Hash) -> Self {
        Self([0_u8, 1].map(|half| {
            let mut hasher = DefaultHasher::new();
            (half, &content).hash(&mut hasher);
            hasher.finish()
        }))
    }
}

impl std::fmt::Display for Key {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{:016x}{:016x}", self.0[0], self.0[1])
    }
}

enum Kept {
    Value(Value),
    /// `None` records that the image has no palette worth keeping.
    Palette(Option<Arc<Palette>>),
}

struct Contents {
    kept: Cache<Key, Kept>,
    /// These are small, and are never dropped: a value that is made of one must still warn of it.
    absences: FxHashMap<Key, Absence>,
    /// If it is known which values later checks will need, only those are kept.
    wanted: Option<FxHashSet<Key>>,
}

impl Contents {
    fn wants(&self, key: Key) -> bool {
        self.wanted
            .as_ref()
            .is_none_or(|wanted| wanted.contains(&key))
    }
}

pub struct Memory(Mutex<Contents>);

/// A memory, as the check of one subject sees it.
#[derive(Clone, Copy)]
pub struct Recall<'a> {
    pub memory: &'a Memory,
    /// One for each image, or one for a graph.
    pub models: &'a [Serial],
}

impl Memory {
    pub fn new(budget: usize) -> Self {
        Self(Mutex::new(Contents {
            kept: Cache::new(budget),
            absences: FxHashMap::default(),
            wanted: None,
        }))
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// From now on it keeps no other values than these.
    pub fn want_only(&self, keys: impl Iterator<Item = Key>) {
        self.contents().wanted = Some(keys.collect());
    }

    /// Drops a value that is no longer wanted.
    pub fn release(&self, key: Key) {
        let mut contents = self.contents();
        contents.kept.remove(&key);
        if let Some(wanted) = &mut contents.wanted {
            wanted.remove(&key);
        }
    }
}

impl Recall<'_> {
    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.memory.contents()
    }

    pub fn would_keep(self, bytes: usize) -> bool {
        bytes <= self.contents().kept.budget() / 2
    }

    /// The key of each node. An image counts by its content, whichever `load` names it.
    pub fn keys(self, formulas: &Formulas, subject: &Subject) -> PerNode<Key> {
        let space = match subject.grid() {
            Some(grid) => Key::of((
                grid.shape.sides(),
                grid.spacing.map(f64::to_bits),
                grid.adjacency,
            )),
            None => Key::of(self.models),
        };
        // An image is the same at any place among the loads. But a graph, or a model that was
        // stored for tests, stands for several.
        let model = |load: LoadId| match subject {
            Subject::Images(images, _) if images[load.index()].has_pixels() => {
                (self.models[load.index()], LoadId { place: 0, ..load })
            }
            _ => (self.models[0], load),
        };
        formulas.tabulate(|id, keys| {
            let node = formulas.node(id);
            let mut operands: Vec<Key> = node.operands().map(|operand| keys[operand]).collect();
            if matches!(node, Node::And(..) | Node::Or(..)) {
                operands.sort_unstable();
            }
            Key::of((
                space,
                Spelling::of(node, formulas),
                node.load().map(model),
                subject.has_as_atom(formulas, id).then(|| self.models[0]),
                operands,
            ))
        })
    }

    pub fn value(self, key: Key) -> Option<Value> {
        match self.contents().kept.get(&key)? {
            Kept::Value(value) => Some(value.clone()),
            Kept::Palette(_) => None,
        }
    }

    pub fn keep_value(self, key: Key, value: &Value) {
        let mut contents = self.contents();
        if contents.wants(key) {
            contents
                .kept
                .insert(key, Kept::Value(value.clone()), blocks_of(value));
        }
    }

    pub fn key_of_palette(self, load: LoadId) -> Key {
        Key::of(("palette", self.models[load.index()], load.part))
    }

    /// The palette that serves for all tests on an image, unless it is too large to keep. `make` is
    /// called only the first time.
    pub fn palette(
        self,
        load: LoadId,
        make: impl FnOnce() -> Result<Option<Palette>>,
    ) -> Result<Option<Arc<Palette>>> {
        let key = self.key_of_palette(load);
        if let Some(Kept::Palette(palette)) = self.contents().kept.get(&key) {
            return Ok(palette.clone());
        }
        if !self.contents().wants(key) || !self.would_keep(LEAST_PALETTE_BYTES) {
            return Ok(None);
        }
        let palette = make()?.map(Arc::new);
        let kept = palette
            .clone()
            .filter(|palette| self.would_keep(palette.runs.bytes()));
        let blocks_of = |palette: &Arc<Palette>| {
            vec![
                block_of_runs(&palette.runs),
                Block::own(size_of_val(&palette.pixels[..])),
            ]
        };
        let blocks = kept.as_ref().map(blocks_of).unwrap_or_default();
        self.contents()
            .kept
            .insert(key, Kept::Palette(kept), blocks);
        Ok(palette)
    }

    pub fn absence(self, key: Key) -> Option<Absence> {
        self.contents().absences.get(&key).cloned()
    }

    pub fn keep_absence(self, key: Key, absence: &Absence) {
        self.contents().absences.insert(key, absence.clone());
    }
}

fn blocks_of(value: &Value) -> Vec<Block> {
    let of_image = |image: &NumberImage| {
        with_field!(image, |field| Block::shared(
            &**field,
            size_of_val(&field.values[..])
        ))
    };
    match value {
        Value::Number(_) | Value::Truth(_) => Vec::new(),
        Value::Text(text) => vec![Block::own(text.len())],
        Value::Set(PointSet::Nodes(set)) => vec![Block::own(set.capacity() / 8)],
        Value::Set(PointSet::Pixels(Mask::Pixels(set))) => {
            vec![Block::shared(&**set, size_of_val(set.words().0))]
        }
        Value::Set(PointSet::Pixels(Mask::Classes(runs, chosen))) => {
            vec![block_of_runs(runs), Block::own(chosen.capacity() / 8)]
        }
        Value::Image(image) => vec![of_image(image)],
        Value::Colours(channels) => channels.iter().map(of_image).collect(),
    }
}

fn block_of_runs(runs: &Runs) -> Block {
    Block::shared(runs, runs.bytes())
}
