//! Decides which formulas have the same answer on the minimal model as on the original.
//!
//! Tests, Booleans and `through` are preserved. `near(t)` is not, but `bthrough(near(t), v)` is: it
//! equals `v & bzeta(t, v)`. Likewise for `through(bnear(t), v)`, and for a union of such targets,
//! since `through` distributes over them. On a symmetric model the two directions are one.

use anyhow::{Result, anyhow};

use crate::language::formula::{Id, Node};
use crate::language::{Command, Specification};
use crate::model::{Channel, Direction, Topology};

/// Whether a `through` in `direction` is preserved if its target is a `near` in the direction
/// `step`.
pub fn absorbs(topology: Topology, direction: Direction, step: Direction) -> bool {
    match topology {
        Topology::Symmetric => true,
        Topology::Directed => step != direction,
        // That is `eta`.
        Topology::Cells => step == Direction::Backward,
    }
}

#[derive(Clone, Copy, Default)]
struct Traits {
    /// The directions of its `near`s that no `through` has absorbed yet.
    steps: [bool; 2],
    is_lost: bool,
    counts_points: bool,
    /// Whether it can tell apart pixels of one colour.
    sees_more_than_colours: bool,
}

pub struct Preservation<'a> {
    specification: &'a Specification,
    topology: Topology,
    traits: Vec<Traits>,
}

impl<'a> Preservation<'a> {
    pub fn of(specification: &'a Specification, topology: Topology) -> Self {
        let mut all: Vec<Traits> = Vec::with_capacity(specification.formulas.count());
        for id in specification.formulas.ids() {
            let node = specification.formulas.node(id);
            let mut own = Traits::default();
            for (place, operand) in node
                .operands()
                .map(|operand| all[operand.index()])
                .enumerate()
            {
                own.counts_points |= operand.counts_points;
                own.sees_more_than_colours |= operand.sees_more_than_colours;
                own.is_lost |= operand.is_lost;
                for step in Direction::BOTH
                    .into_iter()
                    .filter(|&step| operand.steps[step as usize])
                {
                    match node {
                        Node::Or(..) => own.steps[step as usize] = true,
                        Node::Through { direction, .. }
                            if place == 0 && absorbs(topology, direction, step) => {}
                        _ => own.is_lost = true,
                    }
                }
            }
            match node {
                // A minimal model has it as an atom, or refuses it.
                _ if specification.formulas.is_computed(id) || matches!(node, Node::OnGrid(..)) => {
                    own = Traits {
                        sees_more_than_colours: true,
                        ..Traits::default()
                    }
                }
                Node::Near(step, _) => own.steps[step as usize] = true,
                Node::Volume(_) => own.counts_points = true,
                Node::Border => own.sees_more_than_colours = true,
                // Its number is worked out first, and the test is then an atom like any other.
                Node::Threshold { load, channel, .. } => {
                    own.is_lost = false;
                    own.sees_more_than_colours |= load.0 > 0 || channel == Channel::Alpha;
                }
                _ => {}
            }
            all.push(own);
        }
        Self {
            specification,
            topology,
            traits: all,
        }
    }

    pub fn holds(&self, formula: Id) -> bool {
        let traits = self.traits[formula.index()];
        !traits.is_lost && traits.steps == [false; 2]
    }

    /// Whether a command's answer on an image is the same throughout each class by colour.
    pub fn depends_only_on_colours(&self, command: &Command) -> bool {
        self.holds(command.formula) && !self.traits[command.formula.index()].sees_more_than_colours
    }

    /// Refuses what a graph that is itself a minimal model would answer wrongly.
    pub fn ensure_fit_for_minimal_model(&self) -> Result<()> {
        for command in &self.specification.commands {
            let cause = match (
                self.holds(command.formula),
                self.traits[command.formula.index()].counts_points,
            ) {
                (false, _) if self.topology == Topology::Cells => {
                    "a minimal model does not preserve this formula: `gamma`, `through` and \
                     `near` look at single cells"
                }
                (false, _) => {
                    "a minimal model does not preserve this formula: `near` and `interior` \
                     spread over whole classes"
                }
                (true, true) => {
                    "on a minimal model `volume` counts classes, not the points in them"
                }
                (true, false) => continue,
            };
            let cause =
                anyhow!("{cause}; `copamin check` on the original model gives the right answer");
            return Err(self.specification.error_at(command, &cause));
        }
        Ok(())
    }
}
