//! Images and volumes. Every format is read as rows in its own pixel type.

mod common;
mod cut;
mod fields;
pub mod layout;
mod png;
mod tiff;
mod volume;

use std::io::Write;
use std::sync::{Arc, Once, OnceLock};

use anyhow::{Context, Result, anyhow, bail, ensure};
use image::ImageFormat;

use crate::limits;
use crate::model::{
    Atom, Channel, Geometry, Interner, LabelledImage, Lists, Mask, Pixel, Runs, Shape, Vocabulary,
};
use crate::monitor::Monitor;
use crate::place;
use crate::system::input::Input;
use layout::Layout;
use volume::{Volume, VolumeFormat};

pub use fields::{keeps_floats, write_fields};
pub use volume::{Voxels, companions, header_beside};

pub use self::png::{write_indexed as write_indexed_png, write_rgb as write_rgb_png};

pub const FORMATS: &str = "PNG, BMP, TIFF, GIF, WebP, PNM, JPEG, NIfTI, NRRD or MetaImage";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Tiff,
    Volume(VolumeFormat),
    /// One that the `image` crate handles whole.
    Common(ImageFormat),
}

impl Format {
    fn of_content(head: &[u8]) -> Option<Self> {
        if let Some(format) = VolumeFormat::of_content(head) {
            return Some(Self::Volume(format));
        }
        let is_big_tiff = head.starts_with(b"II+\0") || head.starts_with(b"MM\0+");
        if is_big_tiff {
            Some(Self::Tiff)
        } else {
            Self::supported(image::guess_format(head).ok()?)
        }
    }

    pub fn of_extension(extension: &str) -> Option<Self> {
        match extension {
            "nii" => Some(Self::Volume(VolumeFormat::Nifti { zipped: false })),
            "nii.gz" => Some(Self::Volume(VolumeFormat::Nifti { zipped: true })),
            "nrrd" => Some(Self::Volume(VolumeFormat::Nrrd)),
            "mha" => Some(Self::Volume(VolumeFormat::MetaImage)),
            "pbm" | "pgm" | "pam" => None,
            _ => Self::supported(ImageFormat::from_extension(extension)?),
        }
    }

    fn supported(format: ImageFormat) -> Option<Self> {
        use ImageFormat::{Bmp, Gif, Jpeg, Png, Pnm, Tiff, WebP};
        match format {
            Png => Some(Self::Png),
            Tiff => Some(Self::Tiff),
            Bmp | Gif | Jpeg | Pnm | WebP => Some(Self::Common(format)),
            _ => None,
        }
    }

    /// The format in which a picture of this shape is saved under this extension.
    pub fn for_saving(extension: &str, shape: Shape) -> Result<Self> {
        let format = Self::of_extension(extension).context(
            "the extension names no picture format: use .png, .bmp, .tif, .gif, .webp, .ppm, \
             .jpg, .nii, .nii.gz, .nrrd or .mha",
        )?;
        let has_slices = matches!(format, Self::Tiff | Self::Volume(_));
        ensure!(
            has_slices || !shape.is_volume(),
            "a volume is saved as .nii, .nii.gz, .nrrd, .mha or .tif"
        );
        Ok(format)
    }
}

pub fn is_image(head: &[u8]) -> bool {
    is_dicom(head) || Format::of_content(head).is_some()
}

/// With its preamble, or in the old way without.
fn is_dicom(head: &[u8]) -> bool {
    head.get(128..132) == Some(b"DICM")
        || matches!(
            head,
            [2 | 8, 0, 0..=0x16, 0, b'A'..=b'Z', b'A'..=b'Z', _, 0, ..]
                | [8, 0, 0..=0x16, 0, _, 0, 0, 0, ..]
        )
}

/// Fills its argument with the next row, and checks the end of the file after the last.
type NextRow<'a> = Box<dyn FnMut(&mut [u8]) -> Result<()> + Send + 'a>;

/// An image that is being decoded.
struct Rows<'a> {
    shape: Shape,
    layout: Layout,
    next: NextRow<'a>,
}

impl<'a> Rows<'a> {
    fn from_buffer(shape: Shape, layout: Layout, buffer: impl AsRef<[u8]> + Send + 'a) -> Self {
        let mut start = 0;
        let next = move |row: &mut [u8]| {
            row.copy_from_slice(
                buffer
                    .as_ref()
                    .get(start..start + row.len())
                    .context("there are too few pixels")?,
            );
            start += row.len();
            Ok(())
        };
        Self {
            shape,
            layout,
            next: Box::new(next),
        }
    }
}

/// Room for a whole image or page. The system hands the memory over only as it is filled.
fn whole_buffer(bytes: u64) -> Result<Vec<u8>> {
    ensure!(
        bytes <= limits::DECODED_BYTES,
        "its {bytes} bytes of pixels are past the limit of {} for a format that is not read row \
         by row",
        limits::DECODED_BYTES
    );
    bytemuck::try_zeroed_vec(bytes as usize)
        .map_err(|()| anyhow!("its {bytes} bytes of pixels do not fit in memory"))
}

fn note_unrotated(name: &str, monitor: &Monitor) {
    monitor.note(format_args!(
        "{name}: pixels are read as stored, without the rotation that the file asks for"
    ));
}

fn note_first_frame(name: &str, monitor: &Monitor) {
    monitor.note(format_args!(
        "{name}: only the first frame of an animation is read"
    ));
}

enum Content {
    Png(Vec<u8>),
    Tiff(Vec<u8>),
    Common(ImageFormat, Vec<u8>),
    Volume(Box<Volume>),
    /// Rows that are in memory already.
    Array(Layout, Vec<u8>),
}

/// An image file, kept as it was stored, and decoded anew for each use.
#[derive(Clone)]
pub struct ImageFile {
    pub name: String,
    pub shape: Shape,
    pub geometry: Geometry,
    content: Arc<Content>,
    alpha_note: Arc<Once>,
    /// Known once it has been decoded.
    layout: OnceLock<Layout>,
}

impl ImageFile {
    pub fn read(input: Input) -> Result<Self> {
        if let Some(header) = input.path.as_deref().and_then(header_beside) {
            let name = input.name.clone();
            return Ok(Self {
                name,
                ..Self::read(Input::open(&header, &input.monitor)?)?
            });
        }
        input.named(|input| {
            let (name, monitor) = (input.name.clone(), input.monitor.clone());
            ensure!(!input.head().is_empty(), "the file is empty");
            let format = Format::of_content(input.head());
            ensure!(
                format.is_some() || !is_dicom(input.head()),
                "DICOM is not read; convert the series to NIfTI with dcm2niix"
            );
            let content = match format.with_context(|| format!("this is no image ({FORMATS})"))? {
                Format::Png => Content::Png(input.into_bytes()?),
                Format::Tiff => Content::Tiff(input.into_bytes()?),
                Format::Common(format) => Content::Common(format, input.into_bytes()?),
                Format::Volume(format) => Content::Volume(Box::new(Volume::read(input, format)?)),
            };
            let flat = |[x, y]: [f64; 2]| Geometry::new([x, y, 1.0], None, false);
            let (shape, geometry) = match &content {
                Content::Png(bytes) => (
                    png::shape(bytes, &name, &monitor)?,
                    flat(png::spacing(bytes)),
                ),
                Content::Tiff(bytes) => (tiff::shape(bytes, &name, &monitor)?, Geometry::default()),
                Content::Common(format, bytes) => (
                    common::shape(bytes, *format, &name, &monitor)?,
                    flat(common::spacing(bytes)),
                ),
                Content::Volume(volume) => (volume.rows()?.shape, volume.description.geometry),
                Content::Array(..) => unreachable!("it was read from a file"),
            };
            Ok(Self {
                name,
                shape,
                geometry,
                content: content.into(),
                alpha_note: Once::new().into(),
                layout: OnceLock::new(),
            })
        })
    }

    fn rows(&self) -> Result<Rows<'_>> {
        let rows = match &*self.content {
            Content::Png(bytes) => png::rows(bytes),
            Content::Tiff(bytes) => tiff::rows(bytes),
            Content::Common(format, bytes) => common::rows(bytes, *format),
            Content::Volume(volume) => volume.rows(),
            Content::Array(layout, bytes) => {
                Ok(Rows::from_buffer(self.shape, layout.clone(), bytes))
            }
        };
        rows.inspect(|rows| _ = self.layout.get_or_init(|| rows.layout.clone()))
    }

    pub fn from_array(
        name: &str,
        shape: Shape,
        geometry: Geometry,
        layout: Layout,
        bytes: Vec<u8>,
    ) -> Self {
        let content = Content::Array(layout, bytes);
        Self {
            name: name.to_owned(),
            shape,
            geometry,
            content: content.into(),
            alpha_note: Once::new().into(),
            layout: OnceLock::new(),
        }
    }

    /// Whether its tests see values that a number image would round.
    pub fn is_exact(&self) -> bool {
        match &*self.content {
            Content::Volume(volume) => volume.description.layout.is_exact(),
            Content::Tiff(_) | Content::Array(..) => {
                self.rows().is_ok_and(|rows| rows.layout.is_exact())
            }
            Content::Png(_) | Content::Common(..) => false,
        }
    }

    fn nifti_header(&self) -> Option<&volume::NiftiHeader> {
        if let Content::Volume(volume) = &*self.content {
            volume.description.nifti.as_ref()
        } else {
            None
        }
    }

    /// Whether its channels go to 65535. It must have been decoded.
    pub fn is_16_bit(&self) -> bool {
        self.layout
            .get()
            .is_some_and(|layout| matches!(layout.pixel(0), Ok(Pixel::Rgba16(_))))
    }

    /// The image with `label` of each pixel. Pixels come to `label` in order, but not all do.
    pub fn runs(&self, monitor: &Monitor, mut label: impl FnMut(Pixel) -> u32) -> Result<Runs> {
        let (mut first_alpha, mut alpha_varies) = (None, false);
        let watch_alpha = |pixel: Pixel| {
            let alpha = pixel.channel(Channel::Alpha);
            alpha_varies |= *first_alpha.get_or_insert(alpha) != alpha;
            label(pixel)
        };
        let runs = self
            .rows()
            .and_then(|rows| cut::into_runs(rows, &self.name, monitor, watch_alpha))
            .context(place::InFile(self.name.clone()))?;
        if alpha_varies {
            let note = || {
                monitor.note(format_args!(
                    "{}: alpha varies, and a pixel's atom ignores it",
                    self.name
                ))
            };
            self.alpha_note.call_once(note);
        }
        Ok(runs)
    }

    /// Gives each pixel the one atom of its exact colour or value.
    pub fn by_colour(&self, monitor: &Monitor) -> Result<LabelledImage> {
        let mut atoms = Interner::default();
        let mut is_16_bit = false;
        let runs = self.runs(monitor, |pixel| {
            is_16_bit |= matches!(pixel, Pixel::Rgba16(_));
            atoms.intern(&pixel.atom())
        })?;
        let atom_names: Vec<String> = atoms.items().iter().map(Atom::to_string).collect();
        let count = atom_names.len();
        Ok(LabelledImage {
            runs,
            atom_names,
            vocabulary: Vocabulary::Pixels { is_16_bit },
            atoms: Lists::from_parts((0..=count).collect(), (0..count as u32).collect()),
        })
    }

    /// Says so if nearly every pixel is a region of its own.
    pub fn note_if_many_coloured(&self, image: &LabelledImage, monitor: &Monitor) {
        let is_busy =
            image.atoms.len() >= 64 && image.runs.values.len() > self.shape.points() as usize / 4;
        if is_busy || matches!(*self.content, Content::Common(ImageFormat::Jpeg, _)) {
            monitor.note(format_args!(
                "{}: {} in a JPEG, photograph or scan leave little to merge; `--spec FILE` \
                 minimises for a specification's own tests",
                self.name,
                crate::text::counted(image.atoms.len(), "exact colour")
            ));
        }
    }
}

/// Writes white on black; in the formats of scans, 1 on 0 with the geometry of `source`.
pub fn write_mask(
    out: &mut impl Write,
    format: Format,
    mask: &Mask,
    source: &ImageFile,
) -> Result<()> {
    match format {
        Format::Png => png::write_mask(out, mask),
        Format::Volume(format) => volume::write(out, format, Voxels::Mask(mask), source),
        Format::Tiff => tiff::write(out, mask.shape(), 1, |row, bytes| {
            mask.row_bytes(row, u8::MAX, bytes)
        }),
        Format::Common(_) => {
            let mut grey = Vec::new();
            write_rgb(out, format, mask.shape(), |row, bytes| {
                mask.row_bytes(row, u8::MAX, &mut grey);
                bytes.clear();
                bytes.extend(grey.iter().flat_map(|&grey| [grey; 3]));
            })
        }
    }
}

/// `paint` replaces its second argument, which holds the row before, by the row of its first.
pub fn write_rgb(
    out: &mut impl Write,
    format: Format,
    shape: Shape,
    paint: impl FnMut(u32, &mut Vec<u8>),
) -> Result<()> {
    match format {
        Format::Png => png::write_rgb(out, shape, paint),
        Format::Tiff => tiff::write(out, shape, 3, paint),
        Format::Common(format) => common::write(out, format, shape, 3, paint),
        Format::Volume(_) => bail!(
            "NIfTI, NRRD and MetaImage take no painted pictures; use .png or .tif for colours"
        ),
    }
}
