//! Opens transition systems.

use anyhow::Result;

use crate::diagnostic::Remedy;
use crate::formats::aut;
use crate::minimise::{Equivalence, Merger, Merges, Reduction};
use crate::model::TAU;
use crate::model::actions::Hidden;
use crate::system::input::Input;

/// With an equivalence, states that it cannot tell apart may be merged as they are read.
pub fn read(input: Input, hidden: &[Hidden], merging: Option<Equivalence>) -> Result<Reduction> {
    let monitor = input.monitor.clone();
    let system = read_one_of_several(input, hidden, merging)?;
    Hidden::warn_of_unmet(hidden, &monitor);
    Ok(system)
}

/// The same where a hidden action need only occur in one of the systems.
pub fn read_one_of_several(
    input: Input,
    hidden: &[Hidden],
    merging: Option<Equivalence>,
) -> Result<Reduction> {
    let (name, monitor) = (input.name.clone(), input.monitor.clone());
    let system = if merging.is_some_and(|equivalence| equivalence != Equivalence::Strong) {
        let mut merger = Merger::default();
        let lts = aut::read_through(input, hidden, Merges::within, |whole, piece, merges| {
            merger.take(whole, piece, merges)
        })?;
        merger.finish(lts)
    } else {
        Reduction::of(aut::read(input, hidden)?)
    };
    // Forgetting to hide CADP's silent action gives a larger result, and no error.
    if system.lts.labels.iter().any(|label| label == "i")
        && system.lts.transitions().all(|(_, step)| step.label != TAU)
    {
        monitor.note_with(
            format_args!("{name}: it has the label `i` and no `tau`"),
            Remedy::HideCadpAction,
        );
    }
    Ok(system)
}
