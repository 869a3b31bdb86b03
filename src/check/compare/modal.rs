//! Modal formulas on a transition system: where they hold, and their text in mCRL2's language.

use anyhow::{Result, ensure};

use crate::limits;
use crate::model::actions::{actions, can_declare, is_plain_action};
use crate::model::{BitSet, Label, Lists, Lts, Step, TAU};

/// A formula is a list of these, in which each names earlier ones by their places.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Modal {
    True,
    Not(usize),
    And(usize, usize),
    /// One step with the label leads to `target`.
    Step {
        label: Label,
        target: usize,
    },
    /// A `tau` path within `via` ends in such a step. A last `tau` step may be left out, which
    /// makes the formula blind to all that branching bisimilarity is blind to.
    Until {
        via: usize,
        label: Label,
        target: usize,
    },
}

impl Modal {
    fn operands(self) -> Vec<usize> {
        match self {
            Self::True => Vec::new(),
            Self::Not(inner) | Self::Step { target: inner, .. } => vec![inner],
            Self::And(left, right) => vec![left, right],
            Self::Until { via, target, .. } => vec![via, target],
        }
    }
}

/// The steps into each state. The `target` of each is the state that it comes from.
pub struct Sources(Lists<Step>);

impl Sources {
    pub fn of(lts: &Lts) -> Self {
        let reversed = |(source, step): (u32, Step)| {
            (
                step.target,
                Step {
                    target: source,
                    ..step
                },
            )
        };
        Self(Lists::group(
            lts.states as usize,
            lts.transitions().map(reversed),
        ))
    }

    fn by(&self, label: Label, state: u32) -> impl Iterator<Item = u32> {
        let steps = self.0[state].iter().filter(move |step| step.label == label);
        steps.map(|step| step.target)
    }

    /// The states where it holds, given those of the earlier parts.
    pub fn evaluate(&self, modal: Modal, sets: &[BitSet]) -> BitSet {
        let states = self.0.len();
        let before = |label: Label, target: usize| {
            sets[target]
                .members()
                .flat_map(move |state| self.by(label, state))
        };
        match modal {
            Modal::True => BitSet::empty(states).complement(),
            Modal::Not(inner) => sets[inner].complement(),
            Modal::And(left, right) => sets[left].combine(&sets[right], |left, right| left & right),
            Modal::Step { label, target } => BitSet::of(states, before(label, target)),
            Modal::Until { via, label, target } => {
                let is_on_path = |state: &u32| sets[via].contains(*state);
                let mut pending: Vec<u32> = match label {
                    TAU => sets[target].members().collect(),
                    _ => before(label, target).filter(is_on_path).collect(),
                };
                let mut holds = BitSet::empty(states);
                while let Some(state) = pending.pop() {
                    if !holds.contains(state) {
                        holds.insert(state);
                        pending.extend(self.by(TAU, state).filter(is_on_path));
                    }
                }
                holds
            }
        }
    }
}

/// The last part is the whole.
pub struct Formula(pub Vec<Modal>);

impl Formula {
    /// For each part, whether the whole depends on it.
    fn needed(&self) -> Vec<bool> {
        let mut is_needed = vec![false; self.0.len()];
        is_needed[self.0.len() - 1] = true;
        for (place, modal) in self.0.iter().enumerate().rev() {
            for operand in modal.operands() {
                is_needed[operand] |= is_needed[place];
            }
        }
        is_needed
    }

    pub fn holds_on(&self, lts: &Lts) -> BitSet {
        let sources = Sources::of(lts);
        let mut sets = Vec::new();
        for (&modal, is_needed) in self.0.iter().zip(self.needed()) {
            sets.push(match is_needed {
                true => sources.evaluate(modal, &sets),
                false => BitSet::empty(0),
            });
        }
        sets.pop().expect("a formula has a part")
    }

    /// It recurses as deep as the formula is nested.
    pub fn spell(&self, labels: &[String]) -> Result<Spelt> {
        let mut speller = Speller {
            parts: &self.0,
            labels,
            variables: 0,
            spelt: Spelt::default(),
        };
        speller.write(self.0.len() - 1)?;
        Ok(speller.spelt)
    }
}

#[derive(Default)]
pub struct Spelt {
    pub text: String,
    /// A label that is no action of mCRL2. The text has each such label in quotes.
    pub foreign_label: Option<String>,
}

struct Speller<'a> {
    parts: &'a [Modal],
    labels: &'a [String],
    variables: usize,
    spelt: Spelt,
}

impl Speller<'_> {
    fn push(&mut self, text: &str) {
        self.spelt.text.push_str(text);
    }

    fn write(&mut self, part: usize) -> Result<()> {
        ensure!(
            self.spelt.text.len() <= limits::MCF_BYTES,
            "the formula is past the limit of {} bytes",
            limits::MCF_BYTES
        );
        match self.parts[part] {
            Modal::True => self.push("true"),
            Modal::Not(inner) => {
                self.push("!");
                self.write_operand(inner)?;
            }
            Modal::And(left, right) => {
                self.write(left)?;
                self.push(" && ");
                self.write(right)?;
            }
            Modal::Step { label, target } => self.write_step(label, target)?,
            Modal::Until { via, label, target } => self.write_until(via, label, target)?,
        }
        Ok(())
    }

    fn write_operand(&mut self, part: usize) -> Result<()> {
        if !matches!(self.parts[part], Modal::And(..)) {
            return self.write(part);
        }
        self.push("(");
        self.write(part)?;
        self.push(")");
        Ok(())
    }

    fn write_step(&mut self, label: Label, target: usize) -> Result<()> {
        let name = &self.labels[label.index()];
        if label == TAU || actions(name).all(is_action) {
            self.push(&format!("<{name}>"));
        } else {
            self.spelt.foreign_label = Some(name.clone());
            self.push(&format!("<{name:?}>"));
        }
        self.write_operand(target)
    }

    fn write_until(&mut self, via: usize, label: Label, target: usize) -> Result<()> {
        if self.parts[via] == Modal::True {
            self.push("<tau*>");
            return match label {
                TAU => self.write_operand(target),
                _ => self.write_step(label, target),
            };
        }
        self.variables += 1;
        let variable = format!("X{}", self.variables);
        self.push(&format!("(mu {variable}. "));
        if label == TAU {
            self.write_operand(target)?;
            self.push(" || (");
            self.write(via)?;
            self.push(&format!(" && <tau>{variable}))"));
        } else {
            self.write(via)?;
            self.push(&format!(" && (<tau>{variable} || "));
            self.write_step(label, target)?;
            self.push("))");
        }
        Ok(())
    }
}

/// Whether it is a name, with or without data in brackets, and so cannot end the modality early.
fn is_action(text: &str) -> bool {
    let Some((name, rest)) = text.trim().split_once('(') else {
        return can_declare(text.trim());
    };
    // In mCRL2, `%` starts a comment.
    let is_data = |data: &str| is_plain_action(&data.replace('|', " ")) && !data.contains('%');
    can_declare(name) && rest.strip_suffix(')').is_some_and(is_data)
}
