//! Takes the values of a check as they come, and writes each soon enough that few wait in memory.

use anyhow::Result;
use rayon::prelude::*;

use super::save::{Finding, Saver, Saves};
use crate::check::Value;
use crate::language::Specification;
use crate::system::output::Staged;

/// The sets that wait, so that they can be written side by side. An image is larger, and never
/// waits.
const MOST_WAITING: usize = 16;

pub struct Delivery<'a> {
    specification: &'a Specification,
    saves: &'a Saves,
    saver: Saver<'a>,
    keeps_all: bool,
    /// The values that are not written yet, each with the place of its command.
    waiting: Vec<(usize, Value)>,
    /// For each command, its value if that is needed at the end.
    kept: Vec<Option<Value>>,
    written: Vec<Option<(Staged, Finding)>>,
}

pub struct Delivered {
    /// The outputs, which have yet to be committed.
    pub staged: Vec<Staged>,
    /// One for each command.
    pub findings: Vec<Finding>,
    /// With `keeps_all`, one for each command.
    pub values: Vec<Value>,
}

impl<'a> Delivery<'a> {
    pub fn new(
        specification: &'a Specification,
        saves: &'a Saves,
        saver: Saver<'a>,
        keeps_all: bool,
    ) -> Self {
        let commands = specification.commands.len();
        Self {
            specification,
            saves,
            saver,
            keeps_all,
            waiting: Vec::new(),
            kept: vec![None; commands],
            written: (0..commands).map(|_| None).collect(),
        }
    }

    /// `place` is that of the value's command.
    pub fn take(&mut self, place: usize, value: Value) -> Result<()> {
        if self.keeps_all || self.saves.is_key(place) {
            self.kept[place] = Some(value.clone());
        }
        if self.saves.of_command(place).is_none() {
            let name = self.specification.commands[place].name.clone();
            self.written[place] = Some((Staged::Delivered, Finding::Printed { name, value }));
            return Ok(());
        }
        let is_image = value.is_image();
        self.waiting.push((place, value));
        if is_image || self.waiting.len() >= MOST_WAITING {
            self.write_waiting()
        } else {
            Ok(())
        }
    }

    fn write_waiting(&mut self) -> Result<()> {
        let write = |(place, value): (usize, Value)| {
            let save = self.saves.of_command(place).expect("only saves wait");
            (
                place,
                self.saver
                    .write(&self.specification.commands[place], &value, save),
            )
        };
        let outcomes: Vec<_> = std::mem::take(&mut self.waiting)
            .into_par_iter()
            .map(write)
            .collect();
        for (place, outcome) in outcomes {
            self.written[place] = Some(outcome?);
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Delivered> {
        self.write_waiting()?;
        let (mut staged, findings): (Vec<Staged>, Vec<Finding>) =
            self.written.into_iter().flatten().unzip();
        staged.push(self.saver.write_keys(self.saves, &self.kept)?);
        Ok(Delivered {
            staged,
            findings,
            values: self.kept.into_iter().flatten().collect(),
        })
    }
}
