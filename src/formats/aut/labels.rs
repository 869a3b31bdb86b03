//! Which spellings are one label, and what hiding does to them.

use anyhow::{Result, anyhow};
use rustc_hash::FxHashMap;

use crate::model::{Label, Lts, TAU};

/// The actions of a multi-action such as `a(1|2)|b`.
fn actions(label: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0_usize;
    label.split(move |character| {
        match character {
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == '|' && depth == 0
    })
}

/// Whether every reader takes this text, quoted, as one action with exactly this name.
pub fn is_plain_action(text: &str) -> bool {
    let depth = text.chars().try_fold(0_usize, |depth, character| match character {
        '(' => Some(depth + 1),
        ')' => depth.checked_sub(1),
        '"' | '|' => None,
        _ => (!character.is_control()).then_some(depth),
    });
    depth == Some(0) && !text.is_empty()
}

/// Gives the labels of an LTS their numbers as they are read.
pub struct LabelTable<'a> {
    hidden: &'a [String],
    by_sorted_actions: FxHashMap<String, Label>,
}

impl<'a> LabelTable<'a> {
    pub fn new(hidden: &'a [String]) -> Self {
        Self { hidden, by_sorted_actions: [("tau".to_owned(), TAU)].into_iter().collect() }
    }

    /// `b|a` is the same label as `a|b`, and keeps the spelling that came first.
    pub fn label(&mut self, text: &[u8], lts: &mut Lts) -> Result<Label> {
        let text = std::str::from_utf8(text).map_err(|_| anyhow!("the label is not UTF-8; save the file as UTF-8"))?;
        let is_hidden = |action: &str| self.hidden.iter().any(|name| action.split('(').next() == Some(name));
        let mut visible: Vec<&str> = actions(text).filter(|action| !is_hidden(action)).collect();
        // Hiding `i` in `|i` leaves an empty label, which no file can hold.
        if matches!(visible[..], [] | [""]) {
            return Ok(TAU);
        }
        let spelling = visible.join("|");
        visible.sort_unstable();
        Ok(*self.by_sorted_actions.entry(visible.join("|")).or_insert_with(|| lts.add_label(spelling)))
    }
}
