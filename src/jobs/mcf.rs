//! Writes a model and each saved formula for mCRL2.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;

use anyhow::{Result, ensure};

use super::CaseOptions;
use super::witness::Witness;
use crate::check::Labelled;
use crate::encode;
use crate::engine::{Engine, Purpose, Text};
use crate::faults::Faults;
use crate::formats::aut::{self, Spelling};
use crate::formats::frame;
use crate::language::formula::{Id, Type};
use crate::language::{Command, Specification};
use crate::mcrl2::mcf::comment;
use crate::monitor::Monitor;
use crate::system;
use crate::system::output::{self, Outputs, Staged};

pub fn write(path: &Path, options: &CaseOptions, monitor: &Monitor) -> Result<()> {
    let (engine, folder) = (
        Engine::forgetful(),
        &options.out.clone().unwrap_or_default(),
    );
    let case = options.pose(&engine, Text::File(path), monitor)?;
    let mut outputs = Outputs::sparing(case.inputs()?).warning_to(monitor);
    let question = engine.ask(&case, Purpose::AnswersAtPoints, monitor)?;
    let specification = question.specification;
    let is_set = |command: &&Command| specification.formulas.type_of(command.formula) == Type::Set;
    let saves: Vec<&Command> = specification.commands.iter().filter(is_set).collect();
    ensure!(
        !saves.is_empty(),
        "{}: there is no `save` of a set, so there is no formula to write",
        specification.name
    );
    let roots: Vec<Id> = saves.iter().map(|command| command.formula).collect();
    let witness = Witness::new(question.evaluator(), &roots)?;

    let formulas = saves.into_iter().map(|command| {
        write_formula(&witness, specification, command, folder, &mut outputs)
            .map_err(|cause| specification.error(command.name_span, cause))
    });
    let (mut staged, lines): (Vec<Staged>, String) = Faults::gather(formulas)?.into_iter().unzip();
    staged.push(
        outputs
            .claim(&folder.join("model.mcrl"))?
            .write(|out| frame::write(out, &witness.actions))?,
    );
    staged.push(outputs.claim(&folder.join("model.aut"))?.write(
        |out| match &witness.labelled {
            Labelled::Image(image, adjacency) => {
                encode::write_image(out, image, *adjacency, monitor)
            }
            Labelled::Graph(_) => aut::write(out, &witness.encoded()?.lts, Spelling::Quoted),
        },
    )?);
    output::commit(staged)?;
    output::print(lines)
}

/// Gives the file, and the lines that tell of it.
fn write_formula(
    witness: &Witness,
    specification: &Specification,
    command: &Command,
    folder: &Path,
    outputs: &mut Outputs,
) -> Result<(Staged, String)> {
    let mut trusted = BTreeSet::new();
    let formula = witness.translator.text(command.formula, |id| {
        let leaf = witness.leaves.get(&id)?;
        trusted.extend(leaf.trusted.as_ref());
        Some(leaf.text.clone())
    })?;
    let trusted: String = trusted
        .iter()
        .map(|what| format!("\n  taken on trust: {what}"))
        .collect();
    let name = system::stem(Path::new(&command.name));
    let heading = comment(&format!(
        "{name} = {}{trusted}",
        specification.formula_text(command)
    ));
    let target = outputs.claim(&folder.join(format!("{name}.mcf")))?;
    let staged = target.write(|out| Ok(writeln!(out, "{heading}{formula}")?))?;
    Ok((
        staged,
        format!("{name} -> {}{trusted}\n", target.path.display()),
    ))
}
