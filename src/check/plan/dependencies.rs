//! Finds the nodes that a check must evaluate, and what each takes its value from.

use std::cmp::Reverse;

use anyhow::{Result, anyhow};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::Subject;
use crate::check::point_test::NEEDS_GRID;
use crate::check::preserve::absorbs;
use crate::faults::Faults;
use crate::language::Specification;
use crate::language::formula::{Family, Formulas, Id, LoadId, Node, PerNode, Type};
use crate::model::{Channel, Direction, Image};

/// A scan with more thresholds than this is held whole, which is cheaper than testing each voxel
/// against them all as it is read.
const MOST_STREAMED_THRESHOLDS: usize = 32;

/// A union with several uses is inlined only up to this many operators. Each use may lie in another
/// stage, so a union that grows step by step would cost the square of the steps.
const MOST_INLINED_TWICE: u32 = 32;

/// What a plan can take from earlier checks, and leave for later ones.
pub trait Past {
    /// Whether the node's value is known, and will be at hand when the plan runs.
    fn recall(&mut self, id: Id) -> bool;

    /// Whether a value of this size would be kept for a later check.
    fn would_keep(&self, bytes: usize) -> bool;
}

pub struct Dependencies<'a> {
    pub formulas: &'a Formulas,
    pub subject: &'a Subject,
    pub roots: &'a [Id],
    /// The nodes to evaluate, each after its operands.
    pub order: Vec<Id>,
    /// A `near` that only serves as a target, or a union with one. Its value on a minimal model
    /// means nothing by itself, so each stage that needs it works it out anew.
    pub is_inlined: PerNode<bool>,
    /// The length of the longest chain of operands below each node.
    depth: PerNode<u32>,
    is_plain_number: PerNode<bool>,
    /// The loaded channels that are held whole, and that then answer their own thresholds.
    whole_channels: FxHashMap<(LoadId, Channel), Id>,
}

impl<'a> Dependencies<'a> {
    pub fn of(
        specification: &'a Specification,
        subject: &'a Subject,
        roots: &'a [Id],
        past: &mut dyn Past,
    ) -> Result<Self> {
        let formulas = &specification.formulas;
        let whole_channels = match subject {
            Subject::Images(images, _) => {
                let nodes = formulas.under(roots.iter().copied(), |id| {
                    subject.has_as_atom(formulas, id)
                });
                let nodes = Vec::from_iter(
                    nodes
                        .into_iter()
                        .filter(|&id| !subject.has_as_atom(formulas, id)),
                );
                refuse_what_is_not_stored(specification, images, &nodes)?;
                whole_channels(formulas, images, &nodes, past)
            }
            Subject::Graph(_) => {
                refuse_grid_operators(specification, roots)?;
                FxHashMap::default()
            }
        };
        let mut dependencies = Self {
            formulas,
            subject,
            roots,
            order: Vec::new(),
            is_inlined: formulas.table(false),
            depth: formulas.tabulate(|id, depth| {
                formulas
                    .node(id)
                    .operands()
                    .map(|operand| depth[operand] + 1)
                    .max()
                    .unwrap_or(0)
            }),
            is_plain_number: formulas.tabulate(|id, is_plain| match formulas.node(id) {
                Node::Scalar(_, left, right) => is_plain[left] && is_plain[right],
                node => node.family() == Family::Literal,
            }),
            whole_channels,
        };
        let unknown_roots: Vec<Id> = roots
            .iter()
            .copied()
            .filter(|&root| !past.recall(root))
            .collect();
        dependencies.order = dependencies.operands_first(&unknown_roots, |id| !past.recall(id));
        dependencies.inline_targets();
        Ok(dependencies)
    }

    /// Whether it is worked out from numbers in the text alone.
    pub fn is_plain_number(&self, id: Id) -> bool {
        self.is_plain_number[id]
    }

    /// Whether it is a computed set that the subject has as an atom.
    pub fn is_atom(&self, id: Id) -> bool {
        self.subject.has_as_atom(self.formulas, id)
    }

    /// For a threshold, the number image that answers it, if that is held whole.
    pub fn whole_channel(&self, id: Id) -> Option<Id> {
        let Node::Threshold { load, channel, .. } = self.formulas.node(id) else {
            return None;
        };
        self.whole_channels.get(&(load, channel)).copied()
    }

    pub fn operands(&self, id: Id) -> impl Iterator<Item = Id> + use<> {
        let has_operands = !self.is_atom(id);
        let own = self
            .formulas
            .node(id)
            .operands()
            .filter(move |_| has_operands);
        own.chain(self.whole_channel(id))
    }

    /// The roots, each after those of its operands that are `wanted`. The deeper of two operands
    /// comes first, so that few values wait at a time.
    pub fn operands_first(&self, roots: &[Id], mut wanted: impl FnMut(Id) -> bool) -> Vec<Id> {
        enum Visit {
            Enter(Id),
            Leave(Id),
        }
        let mut order = Vec::new();
        let mut entered = FxHashSet::default();
        let mut pending: Vec<Visit> = roots.iter().rev().map(|&root| Visit::Enter(root)).collect();
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Leave(id) => order.push(id),
                Visit::Enter(id) if entered.insert(id) => {
                    pending.push(Visit::Leave(id));
                    let mut operands: Vec<Id> = self
                        .operands(id)
                        .filter(|&operand| wanted(operand))
                        .collect();
                    operands.sort_by_key(|&operand| Reverse(self.depth[operand]));
                    pending.extend(operands.into_iter().rev().map(Visit::Enter));
                }
                Visit::Enter(_) => {}
            }
        }
        order
    }

    /// Finds each `near` that is only ever the target of a `through` that makes it harmless on a
    /// minimal model. `preserve` calls that absorbing it.
    fn inline_targets(&mut self) {
        // For each node, indexed by direction: whether all its uses would absorb such a `near`.
        let mut absorbed = self.formulas.table([true; 2]);
        for &root in self.roots {
            absorbed[root] = [false; 2];
        }
        let sizes =
            self.formulas
                .tabulate(|id, sizes: &PerNode<u32>| match self.formulas.node(id) {
                    Node::Or(left, right) => {
                        sizes[left].saturating_add(sizes[right]).saturating_add(1)
                    }
                    _ => 1,
                });
        let mut uses = self.formulas.table(0);
        for &id in self.order.iter().rev() {
            if uses[id] > 1 && sizes[id] > MOST_INLINED_TWICE {
                absorbed[id] = [false; 2];
            }
            for operand in self.operands(id) {
                uses[operand] += 1;
                let by_this_use = match self.formulas.node(id) {
                    Node::Or(..) => absorbed[id],
                    Node::Through { direction, via, .. } if operand != via => Direction::BOTH
                        .map(|step| absorbs(self.subject.topology(), direction, step)),
                    _ => [false; 2],
                };
                absorbed[operand] = [0, 1].map(|way| absorbed[operand][way] && by_this_use[way]);
            }
        }
        for &id in &self.order {
            self.is_inlined[id] = match self.formulas.node(id) {
                Node::Near(step, _) => absorbed[id][step as usize],
                Node::Or(left, right) => self.is_inlined[left] || self.is_inlined[right],
                _ => false,
            };
        }
    }
}

/// The channels that an operator needs whole, and those of scans that are worth holding for their
/// thresholds: because they have many, or because a later check may have more.
fn whole_channels(
    formulas: &Formulas,
    images: &[Image],
    nodes: &[Id],
    past: &dyn Past,
) -> FxHashMap<(LoadId, Channel), Id> {
    let mut needed = FxHashSet::default();
    let mut thresholds = FxHashMap::<(LoadId, Channel), usize>::default();
    for &id in nodes {
        match formulas.node(id) {
            Node::Channel(load, channel) => _ = needed.insert((load, channel)),
            Node::Threshold { load, channel, .. } => {
                *thresholds.entry((load, channel)).or_default() += 1
            }
            _ => {}
        }
    }
    for ((load, channel), count) in thresholds {
        let image = &images[load.index()];
        let bytes = size_of::<f64>() * image.shape.points() as usize;
        if (count > MOST_STREAMED_THRESHOLDS || past.would_keep(bytes)) && image.pixels.is_scan() {
            needed.insert((load, channel));
        }
    }
    let with_node = |(load, channel)| {
        Some((
            (load, channel),
            formulas.find(Node::Channel(load, channel))?,
        ))
    };
    needed.into_iter().filter_map(with_node).collect()
}

/// A stored model has no alpha; and one that was minimised for tests has no channels at all.
fn refuse_what_is_not_stored(
    specification: &Specification,
    images: &[Image],
    nodes: &[Id],
) -> Result<()> {
    let refuse = |&id: &Id| {
        let node = specification.formulas.node(id);
        let Some(image) = node.load().map(|load| &images[load.index()]) else {
            return Ok(());
        };
        let Some(stored) = &image.stored else {
            return Ok(());
        };
        let has_pixels = image.has_pixels();
        let is_lacking = match node {
            Node::Model(_) => !has_pixels || image.own_channels()?.contains(&Channel::Alpha),
            Node::Channel(_, channel) => !has_pixels || channel == Channel::Alpha,
            Node::Threshold { channel, .. } => has_pixels && channel == Channel::Alpha,
            _ => false,
        };
        match is_lacking {
            true => Err(specification.error_in(id, anyhow!(stored.minimal.origin.refusal()))),
            false => Ok(()),
        }
    };
    Faults::gather(nodes.iter().map(refuse)).map(drop)
}

/// A graph has no number images. Only the outermost use of one gets an error.
fn refuse_grid_operators(specification: &Specification, roots: &[Id]) -> Result<()> {
    let formulas = &specification.formulas;
    let needs_grid = |id: Id| {
        matches!(formulas.family(id), Family::OnGrid | Family::Loaded)
            && formulas.type_of(id) != Type::Set
    };
    let outermost = formulas.under(roots.iter().copied(), |id| {
        needs_grid(id) || formulas.is_computed(id)
    });
    let refuse = |id: Id| Err::<(), _>(specification.error_in(id, anyhow!(NEEDS_GRID)));
    Faults::gather(
        outermost
            .into_iter()
            .filter(|&id| needs_grid(id))
            .map(refuse),
    )
    .map(drop)
}
