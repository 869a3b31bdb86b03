//! Two transition systems, from their initial states.

use anyhow::{Context, Result, ensure};

use super::modal::Spelt;
use super::search;
use crate::check::explain::on_deep_stack;
use crate::minimise::{Equivalence, Reduction};
use crate::model::actions::LabelTable;
use crate::model::{Label, Lts, State};

pub fn has_formulas(equivalence: Equivalence) -> bool {
    matches!(equivalence, Equivalence::Strong | Equivalence::Branching)
}

/// `None` if they are equivalent. Otherwise a formula that holds in the first system and not in the
/// second, or why there is none.
pub fn compare_systems(
    first: Lts,
    second: Lts,
    equivalence: Equivalence,
) -> Result<Option<Result<Spelt>>> {
    let reachable = |lts: Lts| Reduction::of(lts).reachable().lts;
    let (first, second) = rayon::join(|| reachable(first), || reachable(second));
    let (both, initials) = side_by_side(first, second)?;
    let original = has_formulas(equivalence).then(|| both.clone());
    let minimal = Reduction::of(both).minimised(equivalence)?;
    let classes = initials.map(|state| minimal.class_of(state).0);
    if classes[0] == classes[1] {
        return Ok(None);
    }
    let explain = |original: Lts| {
        on_deep_stack(|| {
            let formula =
                search::formula(minimal.lts, classes, equivalence == Equivalence::Branching)?;
            let spelt = formula.spell(&original.labels)?;
            let holds = formula.holds_on(&original);
            ensure!(
                initials.map(|state| holds.contains(state)) == [true, false],
                "the formula failed its check, which is a fault in copamin"
            );
            Ok(spelt)
        })
    };
    Ok(Some(
        original
            .context("the equivalence has no formulas")
            .and_then(explain),
    ))
}

/// One system with the states of both, and where their initial states are in it.
pub(super) fn side_by_side(first: Lts, second: Lts) -> Result<(Lts, [u32; 2])> {
    Lts::ensure_size(
        u64::from(first.states) + u64::from(second.states),
        (first.transition_count() + second.transition_count()) as u64,
    )
    .context("the two systems are too large together")?;
    let mut both = Lts::new(State(0), first.states + second.states);
    let mut table = LabelTable::new(&[]);
    let initials = [(0, first), (both.states - second.states, second)].map(|(offset, mut lts)| {
        let texts = lts.labels.iter();
        let labels: Vec<Label> = texts
            .map(|text| table.label_or_tau(text, &mut both))
            .collect();
        lts.relabel(|label| labels[label.index()]);
        lts.renumber(both.states, |state| offset + state);
        both.append(&mut lts);
        lts.initial.0
    });
    Ok((both, initials))
}
