//! Brings a result on the minimal model back to the original points.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use crate::encode::{self, Encoding, StateNumbers};
use crate::formats::image::Format;
use crate::formats::info::{self, Listing};
use crate::formats::{aut, json, rts};
use crate::model::{BitSet, Graph, Image, Mask, Runs};
use crate::monitor::Monitor;
use crate::present::picture::{Painter, Style};
use crate::system::input::Input;
use crate::system::output::{self, Outputs, Staged, Target};
use crate::{engine, system};

/// From a result graph, or its encoding, to the list of its classes.
pub fn list_classes(result: &Path, to: &Path, monitor: &Monitor) -> Result<()> {
    let target = Outputs::sparing([result]).claim(to)?;
    let input = Input::open(result, monitor)?;
    let classes = if aut::recognise(&input) {
        encode::result_states(&aut::read(input, &[])?)
    } else {
        let model = engine::open(input, &[])?;
        ensure!(
            model.image().is_none(),
            "{}: expected a result as .aut or .json, found an image",
            model.name()
        );
        encode::result_classes(&*model.graph()?).with_context(|| result.display().to_string())?
    };
    output::commit([target.write(|out| rts::write(out, &classes))?])
}

pub fn read_pixel_listing(path: &Path, image: &Image, monitor: &Monitor) -> Result<Listing> {
    let (name, shape, points) = (&image.name, image.shape, image.shape.points());
    let model = format!("{name} ({shape}, {points} pixels)");
    info::read(Input::open(path, monitor)?, &[points], &model)
}

/// The class of each point, from the listing of either encoding.
pub fn read_node_listing(
    path: &Path,
    name: &str,
    graph: &Graph,
    monitor: &Monitor,
) -> Result<Listing> {
    let numbers = StateNumbers::of(graph);
    let listing = info::read(
        Input::open(path, monitor)?,
        &[Encoding::Symmetric, Encoding::General].map(|encoding| numbers.count(encoding)),
        &format!("{name} ({} nodes)", graph.points()),
    )?;
    Ok(Listing {
        class_of: numbers
            .of_point
            .iter()
            .map(|&state| listing.class_of[state.index()])
            .collect(),
        ..listing
    })
}

/// The two files by which the chain says where a formula holds.
struct ChainResult<'a> {
    /// The `.info` file, with the class of each point.
    listing: &'a Path,
    /// The `.rts` file, with the classes where it holds.
    chosen: &'a Path,
    monitor: &'a Monitor,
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
    let result = ChainResult {
        listing,
        chosen,
        monitor,
    };
    let input = Input::open(model, monitor)?;
    ensure!(
        !aut::recognise(&input),
        "{}: expected the original image or JSON graph, found an .aut file",
        input.name
    );
    let model = engine::open(input, &[])?;
    let staged = match model.image() {
        Some(image) => result.paint_on(image, style, &target)?,
        None => result.mark_in(&*model.graph()?, model.name(), &target)?,
    };
    output::commit([staged])
}

impl ChainResult<'_> {
    fn paint_on(&self, image: &Image, style: Style, target: &Target) -> Result<Staged> {
        let extension = match system::extension(&target.path) {
            extension if !extension.is_empty() => extension,
            _ if image.shape.is_volume() => "nii".to_owned(),
            _ => "png".to_owned(),
        };
        let format = Format::for_saving(&extension, image.shape)
            .with_context(|| target.path.display().to_string())?;
        let listing = read_pixel_listing(self.listing, image, self.monitor)?;
        let classes: Vec<u32> = listing.class_of.iter().map(|class| class.0).collect();
        let runs = Arc::new(Runs::from_pixels(image.shape, &classes));
        let mask = Mask::Classes(runs, self.chosen_among(&listing)?);
        let painter = Painter::new(image, style, self.monitor)?;
        target.write(|out| painter.write(out, format, &mask))
    }

    fn mark_in(&self, graph: &Graph, name: &str, target: &Target) -> Result<Staged> {
        ensure!(
            ["json", ""].contains(&system::extension(&target.path).as_str()),
            "{}: a result on a graph is saved as .json",
            target.path.display()
        );
        let listing = read_node_listing(self.listing, name, graph, self.monitor)?;
        let chosen = self.chosen_among(&listing)?;
        let marked = graph.with_result(|point| chosen.contains(listing.class_of[point as usize].0));
        target.write(|out| json::write(out, &marked))
    }

    fn chosen_among(&self, listing: &Listing) -> Result<BitSet> {
        let classes = listing.classes as usize;
        let existing = BitSet::of(classes, listing.class_of.iter().map(|class| class.0));
        let mut chosen = BitSet::empty(classes);
        for class in rts::read(Input::open(self.chosen, self.monitor)?)? {
            ensure!(
                class.index() < classes && existing.contains(class.0),
                "{}: class {class} does not exist in {}; do they belong together?",
                self.chosen.display(),
                self.listing.display()
            );
            chosen.insert(class.0);
        }
        Ok(chosen)
    }
}
