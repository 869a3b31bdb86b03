//! Keeps mCRL2 from losing states.
//!
//! An `.lts` file does not store its number of states, and ends at the last that a transition
//! names. A later state, or a later class of the minimal LTS, is dropped without a word, or crashes
//! the tools if it is the initial one. Where that could happen, every state gets a self-loop with a
//! new label, an *anchor*. All states have it alike, so it changes no class.

use crate::model::{Lists, Lts, TAU};

/// Adds the anchors if they are needed, and says whether they were.
pub fn add(lts: &mut Lts, name: &str) -> bool {
    if names_last_state(lts) && !has_isolated_class(lts) {
        return false;
    }
    let anchor = lts.add_label(name);
    (0..lts.states).for_each(|state| lts.add(state, anchor, state));
    true
}

pub fn names_last_state(lts: &Lts) -> bool {
    let last = lts.states - 1;
    lts.transitions()
        .any(|(source, step)| source == last || step.target == last)
}

pub fn remove(lts: &Lts, name: &str) -> Lts {
    let mut plain = Lts::new(lts.initial, lts.states);
    plain.labels.clone_from(&lts.labels);
    let kept = lts
        .transitions()
        .filter(|(_, step)| lts.name(step.label) != name);
    kept.for_each(|(source, step)| plain.add(source, step.label, step.target));
    plain
}

/// Only the class of the states that can never act has no transition out. It may have none in.
fn has_isolated_class(lts: &Lts) -> bool {
    let mut can_act = vec![false; lts.states as usize];
    lts.transitions()
        .for_each(|(source, step)| can_act[source as usize] |= step.label != TAU);
    let silent = lts
        .transitions()
        .filter(|&(source, step)| step.label == TAU && !can_act[source as usize]);
    let silent_sources = Lists::group(
        can_act.len(),
        silent.map(|(source, step)| (step.target, source)),
    );
    let mut pending: Vec<u32> = (0..lts.states)
        .filter(|&state| can_act[state as usize])
        .collect();
    while let Some(state) = pending.pop() {
        pending.extend(
            silent_sources[state]
                .iter()
                .filter(|&&source| !std::mem::replace(&mut can_act[source as usize], true)),
        );
    }
    can_act.contains(&false)
        && lts
            .transitions()
            .all(|(source, step)| !can_act[source as usize] || can_act[step.target as usize])
}
