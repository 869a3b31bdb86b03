//! Which spellings are one label, and what hiding does to them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, anyhow};
use rustc_hash::FxHashMap;

use super::{Label, Lts, TAU};
use crate::monitor::Monitor;
use crate::text::excerpt;

/// The actions of a multi-action such as `a(1|2)|b`.
pub fn actions(label: &str) -> impl Iterator<Item = &str> {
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
    let depth = text
        .chars()
        .try_fold(0_usize, |depth, character| match character {
            '(' => Some(depth + 1),
            ')' => depth.checked_sub(1),
            '"' | '|' => None,
            _ => (!character.is_control()).then_some(depth),
        });
    depth == Some(0) && !text.is_empty()
}

/// The words that mCRL2's grammar reserves.
const KEYWORDS: &str = "act allow block comm condeq condsm cons delay delta dist div end eqinf eqn eqninf exists false \
    forall form glob hide in inf init lambda map mod mu nu pbes pres proc rename sort struct sum sup tau true val var \
    whr yaled Bag Bool FBag FSet Int List Nat Pos Real Set";

/// Whether an mCRL2 specification can declare it as an action.
pub fn can_declare(label: &str) -> bool {
    label.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && label
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '\'')
        && !KEYWORDS.split(' ').any(|keyword| keyword == label)
}

/// The name of actions that are to be silent. It remembers whether one was met.
#[derive(Clone, Debug)]
pub struct Hidden {
    name: String,
    is_met: Arc<AtomicBool>,
}

impl Hidden {
    pub fn all(names: &[impl AsRef<str>]) -> Vec<Self> {
        let unmet = |name: &str| Self {
            name: name.to_owned(),
            is_met: Arc::default(),
        };
        names.iter().map(AsRef::as_ref).map(unmet).collect()
    }

    fn hides(&self, action: &str) -> bool {
        let hides = action.split('(').next() == Some(&self.name);
        self.is_met.fetch_or(hides, Ordering::Relaxed);
        hides
    }

    /// A misspelt name gives a larger result, and no error.
    pub fn warn_of_unmet(hidden: &[Self], monitor: &Monitor) {
        let (met, unmet): (Vec<&Self>, _) = hidden
            .iter()
            .partition(|one| one.is_met.load(Ordering::Relaxed));
        for Self { name, .. } in unmet {
            if !["", "tau"].contains(&name.as_str()) && met.iter().all(|other| other.name != *name)
            {
                let space = if name.trim() == name {
                    ""
                } else {
                    " with a space beside it"
                };
                let name = excerpt(name.as_bytes());
                monitor.warning(format_args!(
                    "no action is called {name}{space}, so hiding it has no effect"
                ));
            }
        }
    }
}

/// The system with the `hidden` actions made silent.
pub fn hide(mut lts: Lts, hidden: &[Hidden]) -> Lts {
    let (mut table, texts) = (LabelTable::new(hidden), lts.labels.split_off(1));
    let mut labels = vec![TAU];
    labels.extend(texts.iter().map(|text| table.label_or_tau(text, &mut lts)));
    lts.relabel(|label| labels[label.index()]);
    lts
}

fn visible_actions<'a>(label: &'a str, hidden: &[Hidden]) -> Vec<&'a str> {
    let is_visible = |action: &&str| !hidden.iter().any(|name| name.hides(action));
    actions(label).filter(is_visible).collect()
}

pub fn is_silent(label: &str, hidden: &[Hidden]) -> bool {
    // Hiding `i` in `|i` leaves an empty label, which no file can hold.
    matches!(visible_actions(label, hidden)[..], [] | ["" | "tau"])
}

/// Gives the visible labels of an LTS their numbers as they are read.
pub struct LabelTable<'a> {
    hidden: &'a [Hidden],
    by_sorted_actions: FxHashMap<String, Label>,
}

impl<'a> LabelTable<'a> {
    pub fn new(hidden: &'a [Hidden]) -> Self {
        Self {
            hidden,
            by_sorted_actions: FxHashMap::default(),
        }
    }

    /// `b|a` is the same label as `a|b`, and keeps the spelling that came first.
    pub fn label(&mut self, text: &[u8], lts: &mut Lts) -> Result<Label> {
        let text = std::str::from_utf8(text)
            .map_err(|_| anyhow!("the label is not UTF-8; save the file as UTF-8"))?;
        Ok(self.visible(text, lts))
    }

    /// The same for a label that may be silent.
    pub fn label_or_tau(&mut self, text: &str, lts: &mut Lts) -> Label {
        if is_silent(text, self.hidden) {
            TAU
        } else {
            self.visible(text, lts)
        }
    }

    fn visible(&mut self, text: &str, lts: &mut Lts) -> Label {
        let mut visible = visible_actions(text, self.hidden);
        let spelling = visible.join("|");
        visible.sort_unstable();
        *self
            .by_sorted_actions
            .entry(visible.join("|"))
            .or_insert_with(|| lts.add_label(spelling))
    }
}
