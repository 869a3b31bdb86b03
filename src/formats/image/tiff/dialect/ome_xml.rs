//! The parts of OME's XML that say where the planes of an image lie.

use anyhow::{Context, Result, anyhow};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::formats::image::tiff::stack::{Axis, Plane};
use crate::text::excerpt;

#[derive(Default)]
pub struct Ome {
    /// That of the file which holds this text.
    pub uuid: Option<String>,
    /// The file with the whole description, if this one has none.
    pub metadata_file: Option<String>,
    pub images: Vec<OmeImage>,
    /// The element, such as `ModuloAlongT`, that folds a further axis into one of the usual ones.
    pub modulo: Option<String>,
}

pub struct OmeImage {
    /// The text of the tag `Pixels`, which also has the spacing.
    pub tag: String,
    pub order: [Axis; 3],
    /// Each sample of a colour counts as a channel here.
    pub lengths: Plane,
    pub runs: Vec<Run>,
}

/// A `TiffData` element: planes in their order that lie on pages in a row.
#[derive(Clone, Default)]
pub struct Run {
    pub first_plane: Plane,
    pub first_page: u64,
    /// `None` for all the pages of the file.
    pub count: Option<u64>,
    pub file_name: Option<String>,
    pub uuid: String,
}

/// Whether a text starts as OME's XML does. A long comment may come before the root.
pub fn is_ome(text: &[u8]) -> bool {
    let has = |mark: &str| memchr::memmem::find(text, mark.as_bytes()).is_some();
    let start = text
        .strip_prefix("\u{FEFF}".as_bytes())
        .unwrap_or(text)
        .trim_ascii_start();
    start.starts_with(b"<")
        && [
            "<OME ", "<OME>", "<OME\n", "<OME\r", "<OME\t", ":OME ", "OME-XML",
        ]
        .into_iter()
        .any(has)
}

impl Ome {
    pub fn parse(text: &str) -> Result<Self> {
        let mut reader = Reader::from_str(text);
        let parsed = Self::read(&mut reader);
        parsed.with_context(|| {
            format!(
                "its OME description is damaged near byte {}",
                reader.buffer_position()
            )
        })
    }

    fn read(reader: &mut Reader<&[u8]>) -> Result<Self> {
        let mut ome = Self::default();
        let mut modulo = (String::new(), 0);
        loop {
            match reader.read_event()? {
                Event::Start(tag) | Event::Empty(tag) => ome.take(&tag, &mut modulo)?,
                // Of the elements within `TiffData`, only `UUID` has a text.
                Event::Text(text) if text.trim_ascii().starts_with(b"urn:uuid:") => {
                    if let Some(run) = ome.last_run().filter(|run| run.uuid.is_empty()) {
                        run.uuid = String::from_utf8_lossy(text.trim_ascii()).into_owned();
                    }
                }
                Event::End(tag) if tag.local_name().as_ref() == b"OME" => return Ok(ome),
                Event::Eof => return Err(anyhow!("it has no end")),
                _ => {}
            }
        }
    }

    fn last_run(&mut self) -> Option<&mut Run> {
        self.images.last_mut()?.runs.last_mut()
    }

    /// `modulo` is the last such element, and the number of its labels so far.
    fn take(&mut self, tag: &BytesStart, modulo: &mut (String, u64)) -> Result<()> {
        match tag.local_name().as_ref() {
            b"OME" => self.uuid = text(tag, "UUID")?,
            b"BinaryOnly" => self.metadata_file = text(tag, "MetadataFile")?,
            b"Pixels" => self.images.push(OmeImage::of(tag)?),
            b"TiffData" => {
                let image = self
                    .images
                    .last_mut()
                    .context("`TiffData` lies outside `Pixels`")?;
                image.runs.push(Run::of(tag)?);
            }
            b"UUID" => {
                if let Some(run) = self.last_run() {
                    run.file_name = text(tag, "FileName")?;
                }
            }
            name if name.starts_with(b"ModuloAlong") => {
                *modulo = (String::from_utf8_lossy(name).into_owned(), 0);
                if text(tag, "Start")? != text(tag, "End")? {
                    self.modulo = Some(modulo.0.clone());
                }
            }
            b"Label" if !modulo.0.is_empty() => {
                modulo.1 += 1;
                if modulo.1 > 1 {
                    self.modulo = Some(modulo.0.clone());
                }
            }
            _ => {}
        }
        Ok(())
    }
}

impl OmeImage {
    fn of(tag: &BytesStart) -> Result<Self> {
        let order = text(tag, "DimensionOrder")?.unwrap_or("XYCZT".to_owned());
        let unknown = || format!("{} is no order of dimensions", excerpt(order.as_bytes()));
        Ok(Self {
            tag: String::from_utf8_lossy(tag).into_owned(),
            order: order
                .strip_prefix("XY")
                .and_then(Axis::order)
                .with_context(unknown)?,
            lengths: plane(tag, "Size")?.map(|length| length.max(1)),
            runs: Vec::new(),
        })
    }
}

impl Run {
    fn of(tag: &BytesStart) -> Result<Self> {
        let page = number(tag, "IFD")?;
        // Schemas before 2009 say `NumPlanes`.
        let count = number(tag, "PlaneCount")?.or(number(tag, "NumPlanes")?);
        Ok(Self {
            first_plane: plane(tag, "First")?,
            first_page: page.unwrap_or(0),
            count: count.filter(|&count| count > 0).or(page.map(|_| 1)),
            ..Self::default()
        })
    }
}

fn text(tag: &BytesStart, name: &str) -> Result<Option<String>> {
    let Some(attribute) = tag.try_get_attribute(name)? else {
        return Ok(None);
    };
    Ok(Some(
        attribute
            .normalized_value(XmlVersion::Implicit1_0)?
            .into_owned(),
    ))
}

fn number(tag: &BytesStart, name: &str) -> Result<Option<u64>> {
    let parse = |text: String| {
        let number = text.trim().parse::<u32>().map(u64::from);
        number.map_err(|_| {
            anyhow!(
                "`{name}` is {}, which is no count",
                excerpt(text.as_bytes())
            )
        })
    };
    text(tag, name)?.map(parse).transpose()
}

/// The three attributes with this prefix, each 0 if it is missing.
fn plane(tag: &BytesStart, prefix: &str) -> Result<Plane> {
    let along = |letter: char| anyhow::Ok(number(tag, &format!("{prefix}{letter}"))?.unwrap_or(0));
    Ok([along('T')?, along('C')?, along('Z')?])
}
