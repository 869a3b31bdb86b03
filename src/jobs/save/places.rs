//! Gives each `save` its file and its format, before any work is done for it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::check::Subject;
use crate::faults::Faults;
use crate::formats::image::Format;
use crate::language::formula::Type;
use crate::language::{Action, Specification};
use crate::model::Topology;
use crate::system;
use crate::system::output::{self, Outputs, Target};

/// Where PolyLogicA puts every result, each under a *key*.
const RESULTS: &str = "result.json";

#[derive(Clone, Copy, PartialEq)]
pub enum SaveFormat {
    Picture(Format),
    Json,
    Aut,
    Surface,
    /// A row for each connected part.
    Table,
    Key,
}

pub struct Save {
    pub kind: Type,
    pub path: PathBuf,
    pub format: SaveFormat,
    /// `None` for a key.
    pub target: Option<Target>,
}

#[derive(Default)]
pub struct Saves {
    /// `None` for a `print`.
    of_commands: Vec<Option<Save>>,
    /// The file of the keys, if there are any.
    pub(super) results: Option<Target>,
    /// The place of each key's command.
    pub(super) keys: BTreeMap<String, usize>,
}

impl Saves {
    pub fn of_command(&self, place: usize) -> Option<&Save> {
        self.of_commands[place].as_ref()
    }

    pub fn is_key(&self, place: usize) -> bool {
        self.of_command(place)
            .is_some_and(|save| save.format == SaveFormat::Key)
    }

    /// Adds the save of the next command.
    fn add(&mut self, mut save: Save, name: &str, outputs: &mut Outputs) -> Result<()> {
        if save.format == SaveFormat::Key {
            let earlier = self.keys.insert(name.to_owned(), self.of_commands.len());
            ensure!(
                earlier.is_none(),
                "two results would have this name in {RESULTS}"
            );
            if self.results.is_none() {
                self.results = Some(outputs.claim(&save.path)?);
            }
        } else {
            save.target = Some(outputs.claim(&save.path)?);
        }
        self.of_commands.push(Some(save));
        Ok(())
    }
}

pub struct Places<'a> {
    pub subject: &'a Subject,
    /// The folder that no name may leave.
    pub folder: Option<&'a Path>,
    /// Whether the subject may stand in for the image that the specification was written for.
    pub is_replaced: bool,
}

impl Places<'_> {
    pub fn claim_all(&self, specification: &Specification, outputs: &mut Outputs) -> Result<Saves> {
        let mut saves = Saves::default();
        Faults::gather(specification.commands.iter().map(|command| {
            if command.action == Action::Print {
                saves.of_commands.push(None);
                return Ok(());
            }
            self.choose(
                Path::new(&command.name),
                specification.formulas.type_of(command.formula),
            )
            .and_then(|save| saves.add(save, &command.name, outputs))
            .map_err(|cause| specification.error(command.name_span, cause))
        }))?;
        Ok(saves)
    }

    fn choose(&self, name: &Path, kind: Type) -> Result<Save> {
        let save = |name: &Path, format| {
            Ok(Save {
                kind,
                path: self.place(name)?,
                format,
                target: None,
            })
        };
        let extension = system::extension(name);
        let is_on_cells = self.subject.topology() == Topology::Cells;
        match (extension.as_str(), self.subject) {
            (_, Subject::Graph(_)) | ("json" | "aut", _) if kind != Type::Set => {
                bail!("only a set of points is saved as a graph, or from one")
            }
            ("json", _) => save(name, SaveFormat::Json),
            ("aut", _) => save(name, SaveFormat::Aut),
            ("csv", Subject::Images(..)) => {
                ensure!(
                    kind == Type::Set,
                    "only a set of points is saved as a table of objects"
                );
                save(name, SaveFormat::Table)
            }
            (_, Subject::Images(images, _)) => {
                // In a format without slices, a set is drawn as one flat picture.
                let format = match kind {
                    Type::Set => Format::named_by(&extension),
                    _ => Format::for_saving(&extension, images[0].shape),
                };
                save(
                    name,
                    SaveFormat::Picture(
                        format.context("a result is saved as a picture, or as .json or .csv")?,
                    ),
                )
            }
            ("ply", Subject::Graph(cells)) if is_on_cells => {
                ensure!(
                    cells.mesh.is_some(),
                    "a surface needs coordinates, which a poset or a minimal model does not have"
                );
                save(name, SaveFormat::Surface)
            }
            _ if is_on_cells => save(Path::new(RESULTS), SaveFormat::Key),
            // A specification for an image also serves for its minimal model.
            _ if self.is_replaced && Format::of_extension(&extension).is_some() => save(
                &name.with_file_name(system::stem(name) + ".json"),
                SaveFormat::Json,
            ),
            _ => bail!("the model is a graph, so a result is saved as .json or .aut"),
        }
    }

    fn place(&self, name: &Path) -> Result<PathBuf> {
        let Some(folder) = self.folder else {
            return Ok(name.to_owned());
        };
        let path = folder.join(name);
        ensure!(
            output::lies_within(&path, folder),
            "this name leads outside {}, the folder of --out",
            folder.display()
        );
        Ok(path)
    }
}
