//! Decides which formulas have the same answer on the minimal model as on the original.
//!
//! Tests, Booleans and `through` are preserved. `near(t)` is not, but `bthrough(near(t), v)` is: it
//! equals `v & bzeta(t, v)`. We say that the `bthrough` *absorbs* the `near`. The same holds for
//! `through(bnear(t), v)`, and for a union of such targets, since `through` distributes over them.
//! On a symmetric model the two directions are one.

use anyhow::Result;

use crate::diagnostic::{Kind, Remedy, refusal};
use crate::faults::Faults;
use crate::language::formula::{Formulas, Id, LoadId, Node, PerNode};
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
    /// For each direction, whether it has a `near` that a `through` around it could still absorb.
    open_steps: [bool; 2],
    /// Whether it has a `near` that nothing can absorb any more.
    is_lost: bool,
    counts_points: bool,
    /// Whether it has a threshold whose number counts points.
    tests_by_count: bool,
    /// Whether it has a threshold whose number is not preserved.
    tests_by_lost_count: bool,
    /// Whether it can tell apart pixels of one colour.
    sees_more_than_colours: bool,
}

impl Traits {
    // A new node must not count as preserved before anybody has decided that it is.
    #[deny(clippy::wildcard_enum_match_arm)]
    fn of(id: Id, formulas: &Formulas, topology: Topology, known: &PerNode<Self>) -> Self {
        let node = formulas.node(id);
        // A minimal model has such a set as an atom, or refuses it.
        if formulas.is_computed(id) || matches!(node, Node::OnGrid(_)) {
            return Self {
                sees_more_than_colours: true,
                ..Self::default()
            };
        }
        let mut own = Self::default();
        for (place, operand) in node.operands().enumerate() {
            own.take_over(known[operand], node, place, topology);
        }
        match node {
            Node::Near(step, _) => own.open_steps[step as usize] = true,
            Node::Volume(_) => own.counts_points = true,
            Node::Border => own.sees_more_than_colours = true,
            // Its number is worked out first, and the test is then an atom like any other.
            Node::Threshold { load, channel, .. } => {
                own.tests_by_count |= own.counts_points;
                own.tests_by_lost_count |= own.is_lost;
                own.is_lost = false;
                own.sees_more_than_colours |= load != LoadId::FIRST || channel == Channel::Alpha;
            }
            Node::Number(_) | Node::Truth(_) | Node::Text(_) | Node::Scalar(..) => {}
            Node::Atom(_) | Node::Constant(_) | Node::Not(_) | Node::And(..) | Node::Or(..) => {}
            Node::Through { .. } => {}
            // A graph has no values, and the plan refuses whatever asks for them.
            Node::Model(_) | Node::Channel(..) | Node::OnGrid(_) => {}
        }
        own
    }

    /// Adds the traits of the operand at one place of the node.
    fn take_over(&mut self, operand: Self, node: Node, place: usize, topology: Topology) {
        self.counts_points |= operand.counts_points;
        self.tests_by_count |= operand.tests_by_count;
        self.tests_by_lost_count |= operand.tests_by_lost_count;
        self.sees_more_than_colours |= operand.sees_more_than_colours;
        self.is_lost |= operand.is_lost;
        for step in Direction::BOTH
            .into_iter()
            .filter(|&step| operand.open_steps[step as usize])
        {
            match node {
                Node::Or(..) => self.open_steps[step as usize] = true,
                Node::Through { direction, .. }
                    if place == 0 && absorbs(topology, direction, step) => {}
                _ => self.is_lost = true,
            }
        }
    }
}

pub struct Preservation<'a> {
    specification: &'a Specification,
    topology: Topology,
    traits: PerNode<Traits>,
}

impl<'a> Preservation<'a> {
    pub fn of(specification: &'a Specification, topology: Topology) -> Self {
        let formulas = &specification.formulas;
        let traits = formulas.tabulate(|id, known| Traits::of(id, formulas, topology, known));
        Self {
            specification,
            topology,
            traits,
        }
    }

    pub fn holds(&self, formula: Id) -> bool {
        let traits = self.traits[formula];
        !traits.is_lost && traits.open_steps == [false; 2]
    }

    /// Whether a command's answer on an image is the same throughout each class by colour.
    pub fn depends_only_on_colours(&self, command: &Command) -> bool {
        self.holds(command.formula) && !self.traits[command.formula].sees_more_than_colours
    }

    /// Refuses what a graph that is itself a minimal model would answer wrongly.
    pub fn ensure_fit_for_minimal_model(&self, has_sizes: bool) -> Result<()> {
        self.refuse_commands(|formula| self.unfitness_of(formula, has_sizes))
    }

    /// Why such a graph would answer a formula wrongly, if it would.
    pub fn unfitness_of(&self, formula: Id, has_sizes: bool) -> Option<&'static str> {
        let traits = self.traits[formula];
        self.unfitness(
            !self.holds(formula) || traits.tests_by_lost_count,
            traits.counts_points && !has_sizes,
        )
    }

    /// The same where only the tests are wanted.
    pub fn ensure_tests_fit_for_minimal_model(&self, has_sizes: bool) -> Result<()> {
        self.refuse_commands(|formula| {
            let traits = self.traits[formula];
            self.unfitness(
                traits.tests_by_lost_count,
                traits.tests_by_count && !has_sizes,
            )
        })
    }

    fn refuse_commands(&self, cause_of: impl Fn(Id) -> Option<&'static str>) -> Result<()> {
        let refuse = |command: &Command| {
            let Some(cause) = cause_of(command.formula) else {
                return Ok(());
            };
            let cause = refusal(Kind::Specification, cause, Remedy::AskOriginal);
            Err(self.specification.error(command.name_span, cause))
        };
        Faults::gather(self.specification.commands.iter().map(refuse)).map(drop)
    }

    fn unfitness(&self, is_lost: bool, miscounts: bool) -> Option<&'static str> {
        match (is_lost, self.topology) {
            (true, Topology::Cells) => Some(
                "a minimal model does not preserve this formula: `gamma`, `through` and `near` \
                 look at single cells",
            ),
            (true, _) => Some(
                "a minimal model does not preserve this formula: `near` and `interior` spread \
                 over whole classes",
            ),
            (false, _) => miscounts
                .then_some("on a minimal model `volume` counts classes, not the points in them"),
        }
    }
}
