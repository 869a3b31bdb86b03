//! Writes a model and each saved formula for mCRL2.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::with_companions;
use super::witness::Witness;
use crate::check::Labelled;
use crate::encode;
use crate::formats::aut::{self, Spelling};
use crate::formats::{frame, specification};
use crate::language::Command;
use crate::language::formula::{Id, Type};
use crate::mcrl2::mcf::comment;
use crate::model::Adjacency;
use crate::monitor::Monitor;
use crate::system;
use crate::system::output::{self, Outputs};

pub fn write(
    path: &Path,
    replacements: &[PathBuf],
    folder: &Path,
    adjacency: Adjacency,
    monitor: &Monitor,
) -> Result<()> {
    let specification = &specification::open(path, monitor)?;
    let models = specification.model_paths(replacements)?;
    let subject = &specification.open_models(&models, adjacency, monitor)?;
    let specification = specification.on(subject.topology());
    let is_set =
        |command: &&Command| specification.formulas.node(command.formula).type_of() == Type::Set;
    let saves: Vec<&Command> = specification.commands.iter().filter(is_set).collect();
    ensure!(
        !saves.is_empty(),
        "{}: there is no `save` of a set, so there is no formula to write",
        specification.name
    );
    let roots: Vec<Id> = saves.iter().map(|command| command.formula).collect();
    let witness = Witness::new(specification, subject, &roots, monitor)?;

    let mut outputs = Outputs::sparing(specification.files.iter().chain(&with_companions(&models)));
    let (mut staged, mut lines) = (Vec::new(), String::new());
    for command in saves {
        let name = system::stem(Path::new(&command.name));
        let mut write = || {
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
            let target = outputs.claim(&folder.join(format!("{name}.mcf")))?;
            lines += &format!("{name} -> {}{trusted}\n", target.path.display());
            let heading = comment(&format!(
                "{name} = {}{trusted}",
                specification.formula_text(command)
            ));
            target.write(|out| Ok(writeln!(out, "{heading}{formula}")?))
        };
        staged.push(write().map_err(|cause| specification.error_at(command, &cause))?);
    }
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
            Labelled::Graph(_) => aut::write(out, &witness.lts(subject)?.0, Spelling::Quoted),
        },
    )?);
    output::commit(staged)?;
    output::print(lines)
}
