//! The numbers of a specification that can be set from outside it.

use anyhow::{Result, bail};

use super::advice;
use super::formula::Type;
use super::given::Given;
use super::specification::Specification;
use crate::diagnostic::bad_argument;

impl Specification {
    /// The same text with these numbers given too. It may then have other errors.
    pub fn with_numbers(&self, numbers: &[(String, f64)]) -> Self {
        let given = |(name, number): &(String, f64)| (name.clone(), Given::Number(*number));
        self.lowered_with(|premises| premises.given.extend(numbers.iter().map(given)))
    }

    /// The same text with all of its `definitions`.
    pub fn surveyed(&self) -> Self {
        self.lowered_with(|premises| premises.is_surveyed = true)
    }

    pub fn is_given(&self, name: &str) -> bool {
        self.premises.number(name).is_some()
    }

    /// The names that a number can be given for: those that it defines as numbers, those that it
    /// leaves undefined, and those that have been given one.
    pub fn parameters(&self) -> Vec<String> {
        let surveyed = self.surveyed();
        let is_number = |&formula: &_| surveyed.formulas.type_of(formula) == Type::Number;
        let defined = surveyed
            .definitions
            .iter()
            .filter(|own| own.formula.as_ref().is_ok_and(is_number));
        let given = surveyed
            .used_values
            .iter()
            .filter(|name| self.is_given(name));
        let all = defined
            .map(|own| &own.name)
            .chain(given)
            .chain(&surveyed.unknown_names);
        let mut names: Vec<String> = all.cloned().collect();
        names.sort();
        names.dedup();
        names
    }

    /// Fails unless the text defines or uses the number that was given for this name. A text with
    /// errors passes, since the name may stand in what could not be read.
    pub fn ensure_takes(&self, name: &str) -> Result<()> {
        let is_load = self.loads.iter().any(|load| load.name == name);
        if (self.used_values.contains(name) && !is_load) || !self.errors.is_empty() {
            return Ok(());
        }
        let others = self.parameters();
        let hint = advice::for_spelling(name, others.iter().map(String::as_str));
        bail!(bad_argument(format_args!(
            "{}: it neither defines nor uses a number `{name}`{}",
            self.name,
            hint.map(|hint| format!("; {hint}")).unwrap_or_default()
        )))
    }
}
