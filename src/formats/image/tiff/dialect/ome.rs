//! OME-TIFF: an XML description places each plane on a page, of this file or of others beside it.
//! The description may itself lie in another file.

use std::cell::LazyCell;
use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use bytes::Bytes;
use rustc_hash::{FxHashMap, FxHashSet};

pub use super::ome_xml::is_ome;
use super::ome_xml::{Ome, OmeImage, Run};
use crate::formats::image::folder;
use crate::formats::image::format::Format;
use crate::formats::image::named_files::{beside, read_data_files};
use crate::formats::image::tiff::directory::{self, Directory, Tag};
use crate::formats::image::tiff::spacing::attribute;
use crate::formats::image::tiff::stack::{Axis, Pages, Stack};
use crate::limits;
use crate::model::Interner;
use crate::monitor::Monitor;
use crate::system::extension;
use crate::text::{counted, excerpt};

/// The image that a file is part of.
pub struct Set<'a> {
    path: Option<&'a Path>,
    pub image: OmeImage,
    /// How many images the description has.
    images: usize,
    /// What the description calls the file that was opened, unless that holds no pages.
    own_name: Option<String>,
    metadata_file: Option<String>,
}

/// One file of a set.
struct Member {
    /// `None` for the one that was opened.
    name: Option<String>,
    directories: Vec<Directory>,
}

/// The name by which a run knows its file. It is empty for the file with the description.
fn file_of(run: &Run) -> &str {
    run.file_name.as_deref().unwrap_or(&run.uuid)
}

impl<'a> Set<'a> {
    /// `has_pages` is false for a companion, which is only the XML.
    pub fn of(
        description: &str,
        path: Option<&'a Path>,
        has_pages: bool,
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut ome = Ome::parse(description)?;
        let (uuid, metadata_file) = (ome.uuid.take(), ome.metadata_file.take());
        if let Some(name) = &metadata_file {
            ensure!(
                beside(path, name.as_ref()).is_ok_and(|file| file.exists()),
                "only {name} says what its pages are; put that file beside it"
            );
            ome = read_description(name, path, monitor)
                .with_context(|| format!("its description is in {name}"))?;
        }
        if let Some(modulo) = &ome.modulo {
            bail!(
                "its OME description folds a further axis in by `{modulo}`, and we do not follow that; save one step of that axis"
            );
        }
        if let Some(path) = path {
            follow_renamed_files(&mut ome, path);
        }
        let own_name =
            has_pages.then(|| own_name(&ome, uuid.as_deref(), path, metadata_file.is_none()));
        let images = ome.images.len();
        // An image without `TiffData` has its planes in order, from the first page.
        if let Some(first) = ome.images.first_mut().filter(|first| first.runs.is_empty()) {
            first.runs.push(Run::default());
        }
        ome.images.retain(|image| {
            image.runs.iter().any(|run| {
                own_name
                    .as_deref()
                    .is_none_or(|own| ["", own].contains(&file_of(run)))
            })
        });
        ensure!(ome.images.len() <= 1, several_images(ome.images.len()));
        let image = ome
            .images
            .pop()
            .context("its OME description places no plane in it")?;
        Ok(Self {
            path,
            image,
            images,
            own_name,
            metadata_file,
        })
    }

    fn is_own(&self, name: &str) -> bool {
        self.own_name
            .as_deref()
            .is_some_and(|own| name.is_empty() || name == own)
    }

    /// The files that the runs name, each once, and the place among them of each run's.
    fn names(&self) -> (Vec<String>, Vec<u32>) {
        let mut names = Interner::<String>::default();
        let name = |run| {
            Some(file_of(run))
                .filter(|name| !self.is_own(name))
                .unwrap_or_default()
        };
        let places = self
            .image
            .runs
            .iter()
            .map(|run| names.intern(name(run)))
            .collect();
        (names.items().to_vec(), places)
    }

    /// All that it reads but the file that was opened.
    pub fn other_files(&self) -> Vec<PathBuf> {
        let names = self.names().0.into_iter().filter(|name| !name.is_empty());
        let names = names.chain(self.metadata_file.clone());
        names
            .filter_map(|name| beside(self.path, name.as_ref()).ok())
            .collect()
    }

    /// A file that is not there is a member without pages.
    fn members(
        &self,
        names: &[String],
        own: Vec<Directory>,
        monitor: &Monitor,
    ) -> Result<Vec<Member>> {
        ensure!(
            names.len() <= limits::DATA_FILES,
            "it names more than the limit of {} files",
            limits::DATA_FILES
        );
        let is_absent =
            |name: &String| beside(self.path, name.as_ref()).is_ok_and(|file| !file.exists());
        let is_read = Vec::from_iter(
            names
                .iter()
                .map(|name| !name.is_empty() && !is_absent(name)),
        );
        let others = names.iter().zip(&is_read).filter(|(_, is_read)| **is_read);
        let others = Vec::from_iter(others.map(|(name, _)| PathBuf::from(name)));
        let mut files = read_data_files(&others, self.path, monitor)?.into_iter();
        let mut own = Some(own).filter(|own| !own.is_empty());
        let member = |(name, is_read): (&String, bool)| {
            if name.is_empty() {
                let directories = own
                    .take()
                    .context("its OME description names no file for its planes")?;
                return Ok(Member {
                    name: None,
                    directories,
                });
            }
            let file = is_read.then(|| files.next()).flatten();
            let directories = file
                .map(directories_of)
                .transpose()
                .with_context(|| name.clone())?;
            Ok(Member {
                name: Some(name.clone()),
                directories: directories.unwrap_or_default(),
            })
        };
        names.iter().zip(is_read).map(member).collect()
    }

    /// `own` has every directory of the file that was opened. Also gives the files with pages.
    pub fn arrange(
        &self,
        own: Vec<Directory>,
        monitor: &Monitor,
        warn: impl Fn(String),
    ) -> Result<(Stack, Pages, Vec<Bytes>)> {
        let (names, member_of_run) = self.names();
        let members = self.members(&names, own, monitor)?;
        let files = members
            .iter()
            .filter_map(|member| Some(member.directories.first()?.file.clone()))
            .collect();
        let held = |member: &Member| {
            member
                .directories
                .iter()
                .filter(|page| page.is_image())
                .count() as u64
        };
        let pages: u64 = members.iter().map(held).sum();

        let mut lengths = self.image.lengths;
        let mut runs = self.image.runs.iter().zip(&member_of_run);
        let first_page = runs.find_map(|(run, &member)| {
            members[member as usize]
                .directories
                .get(run.first_page as usize)
        });
        let samples = first_page.map_or(Ok(1), |page| page.first(Tag::SamplesPerPixel, 1))?;
        lengths[Axis::Channel as usize] = (lengths[Axis::Channel as usize] / samples.max(1)).max(1);
        let mut stack = Stack::in_order(self.image.order, lengths);
        let planes = stack.pages();
        ensure!(
            planes <= limits::POINTS,
            "its OME description has more than the limit of {} planes",
            limits::POINTS
        );
        let describes_one_page = self.images == 1 && planes == 1 && pages > 1;
        if let ([member], true) = (&members[..], describes_one_page) {
            warn(format!(
                "its OME description has one plane, so its {pages} pages are taken as slices"
            ));
            let listed = member
                .directories
                .iter()
                .filter(|page| page.is_image())
                .cloned();
            return Ok((
                Stack::along(Axis::Slice, pages),
                Pages::Listed(listed.collect()),
                files,
            ));
        }

        let (mut placed, mut used) = (FxHashMap::default(), FxHashSet::default());
        for (run, &member) in self.image.runs.iter().zip(&member_of_run) {
            let member = &members[member as usize];
            if let Some(name) = member
                .name
                .as_ref()
                .filter(|_| member.is_other_than(&run.uuid))
            {
                warn(format!(
                    "{name} has another UUID than the description gives it, so it may be of another set"
                ));
            }
            ensure!(
                run.first_plane
                    .iter()
                    .zip(lengths)
                    .all(|(&place, length)| place < length),
                "its OME description places a plane outside the image"
            );
            let first = stack.locate(run.first_plane, 1).0;
            for (plane, page) in (first..planes).zip(member.pages_of(run)) {
                ensure!(
                    used.insert(page.1.clone()),
                    "its OME description places {} twice",
                    page.1
                );
                ensure!(
                    placed.insert(plane, page).is_none(),
                    "its OME description places plane {} twice",
                    plane + 1
                );
            }
        }
        let found = placed.len() as u64;
        if found < pages {
            ensure!(self.images == 1, several_images(self.images));
            bail!(
                "its OME description places {}, but it has {pages} pages",
                counted(found, "plane")
            );
        }
        if found < planes {
            let absent = members.iter().find(|member| member.directories.is_empty());
            let cause = match absent.and_then(|member| member.name.as_ref()) {
                Some(name) => format!("{name} is missing"),
                None => "is it cut short?".to_owned(),
            };
            let lack = format!(
                "its OME description has {planes} planes, but only {found} are there; {cause}"
            );
            ensure!(found > 0, lack);
            warn(lack);
            if placed.keys().all(|&plane| plane < found) {
                stack.end_after(found);
            }
        }
        Ok((stack, Pages::Placed(placed), files))
    }
}

impl Member {
    /// Each with what messages call it. A run without a count passes over thumbnails.
    fn pages_of(&self, run: &Run) -> impl Iterator<Item = (Directory, String)> {
        let pages = self
            .directories
            .iter()
            .zip(1..)
            .skip(run.first_page as usize);
        let pages = pages.filter(|(page, _)| page.is_image());
        pages
            .take(run.count.map_or(usize::MAX, |count| count as usize))
            .map(|(page, number): (_, u64)| {
                let file = self
                    .name
                    .as_ref()
                    .map(|name| format!(" of {name}"))
                    .unwrap_or_default();
                (page.clone(), format!("page {number}{file}"))
            })
    }

    /// Whether its own root gives another UUID. Each file of a set may hold the whole description,
    /// so parsing them all would take quadratic time.
    fn is_other_than(&self, uuid: &str) -> bool {
        const ROOT_BYTES: usize = 2048;
        let description = self
            .directories
            .first()
            .and_then(|first| first.bytes(Tag::ImageDescription).ok());
        let description = description.unwrap_or_default();
        let start = String::from_utf8_lossy(&description[..description.len().min(ROOT_BYTES)]);
        let own = attribute(&start, "UUID");
        own.is_some_and(|own| own.len() == uuid.len() && own != uuid)
    }
}

fn several_images(count: usize) -> String {
    format!(
        "its pages hold {count} separate images, not only slices; save one of them as a stack of slices"
    )
}

/// A file that has been renamed is known by its UUID, or by being the only one in its own text.
fn own_name(ome: &Ome, uuid: Option<&str>, path: Option<&Path>, is_own_text: bool) -> String {
    let name = path
        .and_then(Path::file_name)
        .unwrap_or_default()
        .to_string_lossy();
    let runs = || ome.images.iter().flat_map(|image| &image.runs);
    let only = runs()
        .next()
        .filter(|first| is_own_text && runs().all(|run| file_of(run) == file_of(first)));
    let own = runs()
        .find(|run| file_of(run) == name)
        .or_else(|| runs().find(|run| Some(run.uuid.as_str()) == uuid))
        .or(only);
    own.map(file_of).unwrap_or_default().to_owned()
}

/// If a file is not there by its name, one beside `path` that has its UUID takes its place.
fn follow_renamed_files(ome: &mut Ome, path: &Path) {
    let is_absent =
        |run: &&mut Run| !run.uuid.is_empty() && !path.with_file_name(file_of(run)).exists();
    let by_uuid = LazyCell::new(|| {
        let entry = |file: PathBuf| {
            let description = directory::description_in(File::open(&file).ok()?).ok()?;
            Some((
                attribute(&description, "UUID")?.to_owned(),
                file.file_name()?.to_str()?.to_owned(),
            ))
        };
        let files = folder::files(&path.with_file_name(".")).unwrap_or_default();
        let is_tiff = |file: &PathBuf| Format::of_extension(&extension(file)) == Some(Format::Tiff);
        FxHashMap::from_iter(files.into_iter().filter(is_tiff).filter_map(entry))
    });
    let runs = ome.images.iter_mut().flat_map(|image| &mut image.runs);
    for run in runs.filter(is_absent) {
        run.file_name = by_uuid.get(&run.uuid).cloned().or(run.file_name.take());
    }
}

fn directories_of(file: Bytes) -> Result<Vec<Directory>> {
    ensure!(
        Format::of_content(&file[..file.len().min(512)]) == Some(Format::Tiff),
        "it is no TIFF file"
    );
    directory::read_all(file)
}

/// From a companion, or from another file of the set.
fn read_description(name: &str, path: Option<&Path>, monitor: &Monitor) -> Result<Ome> {
    let file = read_data_files(&[name.into()], path, monitor)?.remove(0);
    let text = match is_ome(&file) {
        true => String::from_utf8_lossy(&file).into_owned(),
        false => directories_of(file)?[0].description().into_owned(),
    };
    ensure!(
        is_ome(text.as_bytes()),
        "{} is no OME description",
        excerpt(text.as_bytes())
    );
    Ome::parse(&text)
}
