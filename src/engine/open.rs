//! The one place where a file becomes a model.

use anyhow::Result;

use crate::diagnostic::{Kind, Placing, Remedy, refusal};
use crate::encode;
use crate::formats::{self, aut};
use crate::model::actions::Hidden;
use crate::model::{Form, OpenModel};
use crate::system::input::Input;

/// A transition system counts as the graph that it encodes, once the `hidden` actions are silent.
pub fn open(input: Input, hidden: &[Hidden]) -> Result<OpenModel> {
    let (name, monitor) = (&input.name.clone(), input.monitor.clone());
    if !aut::recognise(&input) {
        return Ok(OpenModel::new(Some(name), formats::read_model(input)?));
    }
    let (graph, fault) = encode::decode(&aut::read(input, hidden)?);
    Hidden::warn_of_unmet(hidden, &monitor);
    let Some(fault) = fault else {
        return Ok(OpenModel::new(Some(name), Form::Graph(graph.into())));
    };
    let cause = format!("{fault}; formulas do not apply to it");
    Err(refusal(Kind::Model, cause, Remedy::ReduceSystem)).in_file(name)
}

/// The same for a model that questions will be put to. The reader's warnings stay in the model,
/// and each question passes on those that concern it.
pub fn open_for_questions(input: Input, hidden: &[Hidden]) -> Result<OpenModel> {
    let (model, warnings) = input.monitor.clone().holding_back(|monitor| {
        let mut input = input;
        input.monitor = monitor.clone();
        open(input, hidden)
    });
    let mut model = model?;
    model.warnings = warnings;
    Ok(model)
}
