//! What every format decodes to: rows of bytes in the pixel type of the file.

use anyhow::{Context, Result, anyhow, ensure};

use super::layout::Layout;
use crate::limits;
use crate::model::Shape;

/// Fills its argument with the next row, and checks the end of the file after the last.
type NextRow<'a> = Box<dyn FnMut(&mut [u8]) -> Result<()> + Send + 'a>;

/// An image that is being decoded.
pub struct Rows<'a> {
    pub shape: Shape,
    pub layout: Layout,
    pub next: NextRow<'a>,
}

impl<'a> Rows<'a> {
    pub fn from_buffer(shape: Shape, layout: Layout, buffer: impl AsRef<[u8]> + Send + 'a) -> Self {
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

    /// Rows whose layout can be asked without the cost of `open`, which waits for the first of them.
    pub fn deferred(
        shape: Shape,
        layout: Layout,
        open: impl Fn() -> Result<Self> + Send + 'a,
    ) -> Self {
        let mut opened: Option<Self> = None;
        let next = move |row: &mut [u8]| match &mut opened {
            Some(rows) => (rows.next)(row),
            None => (opened.insert(open()?).next)(row),
        };
        Self {
            shape,
            layout,
            next: Box::new(next),
        }
    }
}

/// Room for a whole image or page. The system hands the memory over only as it is filled.
pub fn whole_buffer(bytes: u64) -> Result<Vec<u8>> {
    ensure!(
        bytes <= limits::DECODED_BYTES,
        "its {bytes} bytes of pixels are past the limit of {} for a format that is not read row \
         by row",
        limits::DECODED_BYTES
    );
    bytemuck::try_zeroed_vec(bytes as usize)
        .map_err(|()| anyhow!("its {bytes} bytes of pixels do not fit in memory"))
}
