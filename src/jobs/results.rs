//! Brings a result on the minimal model back to the original points.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use crate::encode::{self, StateNumbers};
use crate::formats::image::Format;
use crate::formats::info::{self, Listing};
use crate::formats::{ModelFile, json, rts};
use crate::model::{BitSet, Graph, Mask, Runs, Shape};
use crate::monitor::Monitor;
use crate::present::picture::{Painter, Style};
use crate::system;
use crate::system::input::Input;
use crate::system::output::{self, Outputs};

/// From a result graph, or its encoding, to the list of its classes.
pub fn list_classes(result: &Path, to: &Path, monitor: &Monitor) -> Result<()> {
    let target = Outputs::sparing([result]).claim(to)?;
    let classes = match ModelFile::open(result, monitor)? {
        ModelFile::Lts(lts) => encode::result_states(&lts),
        ModelFile::Graph(graph) => {
            encode::result_classes(&graph).with_context(|| result.display().to_string())?
        }
        ModelFile::Image(image) => bail!(
            "{}: expected a result as .aut or .json, found an image",
            image.name
        ),
    };
    output::commit([target.write(|out| rts::write(out, &classes))?])
}

pub fn read_pixel_listing(
    path: &Path,
    name: &str,
    shape: Shape,
    monitor: &Monitor,
) -> Result<Listing> {
    info::read(
        Input::open(path, monitor)?,
        &[shape.points()],
        &format!("{name} ({shape}, {} pixels)", shape.points()),
    )
}

/// The class of each point, from the listing of either encoding.
pub fn read_node_listing(
    path: &Path,
    name: &str,
    graph: &Graph,
    monitor: &Monitor,
) -> Result<Listing> {
    let StateNumbers { of_point, states } = StateNumbers::of(graph);
    let listing = info::read(
        Input::open(path, monitor)?,
        &[states, 2 * states],
        &format!("{name} ({} nodes)", graph.points()),
    )?;
    Ok(Listing {
        class_of: of_point
            .iter()
            .map(|&state| listing.class_of[state.index()])
            .collect(),
        ..listing
    })
}

/// Paints the classes that `chosen` lists on an image, or marks them in a graph.
pub fn paint(
    model: &Path,
    listing: &Path,
    chosen: &Path,
    to: &Path,
    style: Style,
    monitor: &Monitor,
) -> Result<()> {
    let target =
        Outputs::sparing(crate::formats::with_companions([model, listing, chosen])).claim(to)?;
    let read_chosen = |Listing { class_of, classes }: &Listing| {
        let (mut exists, mut set) = (
            BitSet::empty(*classes as usize),
            BitSet::empty(*classes as usize),
        );
        class_of.iter().for_each(|&class| exists.insert(class.0));
        for class in rts::read(Input::open(chosen, monitor)?)? {
            let (chosen, listing) = (chosen.display(), listing.display());
            ensure!(
                class.0 < *classes && exists.contains(class.0),
                "{chosen}: class {class} does not exist in {listing}; do they belong together?"
            );
            set.insert(class.0);
        }
        Ok(set)
    };
    let extension = Some(system::extension(to)).filter(|extension| !extension.is_empty());
    let staged = match ModelFile::open(model, monitor)? {
        ModelFile::Image(image) => {
            let usual = if image.shape.is_volume() {
                "nii"
            } else {
                "png"
            };
            let format = Format::for_saving(extension.as_deref().unwrap_or(usual), image.shape)
                .with_context(|| to.display().to_string())?;
            let listing = read_pixel_listing(listing, &image.name, image.shape, monitor)?;
            let mask = Mask::Classes(
                Arc::new(Runs::from_pixels(
                    image.shape,
                    &listing
                        .class_of
                        .iter()
                        .map(|class| class.0)
                        .collect::<Vec<u32>>(),
                )),
                read_chosen(&listing)?,
            );
            let painter = Painter::new(&image, style, monitor)?;
            target.write(|out| painter.write(out, format, &mask))?
        }
        ModelFile::Graph(graph) => {
            ensure!(
                extension.is_none_or(|extension| extension == "json"),
                "{}: a result on a graph is saved as .json",
                to.display()
            );
            let listing =
                read_node_listing(listing, &model.display().to_string(), &graph, monitor)?;
            let set = read_chosen(&listing)?;
            target.write(|out| {
                json::write(
                    out,
                    &graph.with_result(|point| set.contains(listing.class_of[point as usize].0)),
                )
            })?
        }
        ModelFile::Lts(_) => {
            bail!(
                "{}: expected the original image or JSON graph, found an .aut file",
                model.display()
            )
        }
    };
    output::commit([staged])
}
