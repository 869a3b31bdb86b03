//! Any LTS modulo a bisimilarity: contract the `tau` cycles, refine, take the quotient.

use super::recent::Recent;
use super::{Equivalence, System, refine, tau_components};
use crate::model::{Label, Lists, Lts, NONE, Partition, State, Step, TAU};
use crate::threads;

/// The minimal LTS, whose states are the classes. Unreachable states keep theirs.
///
/// For a weak equivalence this is the first half of the work: the branching quotient.
pub fn minimise_lts(mut lts: Lts, equivalence: Equivalence) -> (Lts, Partition) {
    // The others are branching bisimilarity once some `tau` steps have a visible label.
    let (initial, visible_tau) = (lts.initial, Label(lts.labels.len() as u32));
    if equivalence == Equivalence::Strong {
        lts.relabel(|label| if label == TAU { visible_tau } else { label });
    }
    let (labels, steps) = lts.into_steps();
    let (system, component_of) = Contracted::new(
        steps,
        equivalence.preserves_divergence().then_some(visible_tau),
    );
    let block_of = refine(&system, vec![0; system.steps.len()]);
    let classes = Partition::by_key(
        component_of
            .iter()
            .map(|&component| block_of[component as usize])
            .collect(),
    );

    // The lowest component of a class has no inert step, so it has every step of its class.
    let mut class_of_component = vec![0; system.steps.len()];
    let mut lowest = vec![NONE; classes.class_count()];
    for (&component, &class) in component_of.iter().zip(classes.classes()) {
        class_of_component[component as usize] = class.0;
        lowest[class.index()] = lowest[class.index()].min(component);
    }
    let in_quotient = |step: &Step| Step {
        label: if step.label == visible_tau {
            TAU
        } else {
            step.label
        },
        target: class_of_component[step.target as usize],
    };
    let expected_steps = lowest.len() * system.transitions().div_ceil(system.steps.len().max(1));
    let quotient = threads::in_shares(lowest.len() as u32, expected_steps, |share| {
        let mut steps = Lists::default();
        for class in share {
            steps.push(system.steps[lowest[class as usize]].iter().map(in_quotient));
        }
        steps.into_sets()
    });
    (
        Lts::from_steps(
            State(classes.classes()[initial.index()].0),
            labels,
            Lists::concat(quotient),
        ),
        classes,
    )
}

/// An LTS whose states are the `tau` components of another.
pub struct Contracted {
    steps: Lists<Step>,
    visible_sources: Lists<u32>,
    silent_sources: Lists<u32>,
}

impl Contracted {
    /// Also gives the component of each of the original states. One with a `tau` cycle gets a
    /// self-loop with the label `divergence`.
    pub fn new(original: Lists<Step>, divergence: Option<Label>) -> (Self, Vec<u32>) {
        let (component_of, components) = tau_components::find(&original);
        let members = Lists::group(components, component_of.iter().copied().zip(0..));
        let shares = threads::in_shares(components as u32, original.item_count(), |share| {
            let members = share.map(|component| (component, &members[component]));
            contract(&original, &component_of, members, divergence)
        });
        drop((original, members));
        let steps = Lists::concat(shares);
        let sources = |silent: bool| {
            let chosen = steps
                .pairs()
                .filter(move |(_, step)| (step.label == TAU) == silent);
            Lists::group(
                components,
                chosen.map(|(source, step)| (step.target, source)),
            )
        };
        let (visible_sources, silent_sources) = rayon::join(|| sources(false), || sources(true));
        (
            Self {
                steps,
                visible_sources,
                silent_sources,
            },
            component_of,
        )
    }
}

/// The steps of some components, each of which is given with its members.
fn contract<'a>(
    original: &Lists<Step>,
    component_of: &[u32],
    components: impl Iterator<Item = (u32, &'a [u32])>,
    divergence: Option<Label>,
) -> Lists<Step> {
    let mut steps = Lists::default();
    let mut own = Vec::new();
    let mut recent = Recent::new((NONE, Step::default()));
    for (component, members) in components {
        let mut diverges = false;
        for &Step { label, target } in members.iter().flat_map(|&member| &original[member]) {
            let target = component_of[target as usize];
            let step = Step { label, target };
            if label == TAU && target == component {
                diverges = true;
            } else if members.len() == 1 || recent.may_be_new((component, step)) {
                own.push(step);
            }
        }
        if members.len() > 1 {
            own.sort_unstable();
            own.dedup();
        }
        own.extend(divergence.filter(|_| diverges).map(|label| Step {
            label,
            target: component,
        }));
        steps.push(own.drain(..));
    }
    steps
}

impl System for Contracted {
    fn states(&self) -> u32 {
        self.steps.len() as u32
    }

    fn transitions(&self) -> usize {
        self.steps.item_count()
    }

    #[inline]
    fn steps(&self, state: u32) -> impl ExactSizeIterator<Item = Step> {
        self.steps[state].iter().copied()
    }

    #[inline]
    fn visible_sources(&self, state: u32) -> &[u32] {
        &self.visible_sources[state]
    }

    #[inline]
    fn silent_sources(&self, state: u32) -> &[u32] {
        &self.silent_sources[state]
    }
}
