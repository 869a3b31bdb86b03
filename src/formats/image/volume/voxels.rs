//! The rows of one time and channel of a volume.

use std::sync::atomic::Ordering;

use anyhow::Result;

use super::Volume;
use super::data::{Coding, Storage, VoxelReader};
use crate::formats::image::reel::Frames;
use crate::formats::image::{Rows, whole_buffer};
use crate::limits;
use crate::model::Part;

impl Volume {
    /// The first pass over compressed voxels goes to their end, to find any damage. Later passes
    /// take their frames in turn, unless the times lie in several files, which a pass can skip.
    pub fn rows(&self, part: Part) -> Result<Rows<'_>> {
        let (axes, storage) = (&self.description.axes, self.description.storage);
        let frame = part.frame.unwrap_or(0);
        let has_reel = storage.coding != Coding::Raw
            && axes.time.length > 1
            && (self.parts.len() == 1 || !self.is_time_slowest())
            && self.block_bytes() <= limits::DECODED_BYTES;
        if !has_reel || !self.is_verified.load(Ordering::Relaxed) {
            return self.rows_from(part, frame, || self.open());
        }
        let (block, frame_in_block) = if self.is_time_slowest() {
            (frame, 0)
        } else {
            (0, frame)
        };
        let open = move || {
            let block = self.reel.frame(block, || self.blocks())?;
            let open = || Storage::BARE.open([block.clone()].into(), self.block_bytes());
            self.rows_from(part, frame_in_block, open)
        };
        let count = part.channel.map_or(axes.channel.length, |_| 1);
        let layout = self.description.layout.clone().repeated(count)?;
        Ok(Rows::deferred(axes.shape, layout, open))
    }

    fn sample_bytes(&self) -> u64 {
        self.description.layout.bits_per_pixel() as u64 / 8
    }

    fn is_time_slowest(&self) -> bool {
        let axes = &self.description.axes;
        axes.time.stride * axes.time.length == axes.samples
    }

    /// A block is the least that holds a whole frame: that frame alone if time is the slowest
    /// axis, and else all the voxels.
    fn block_bytes(&self) -> u64 {
        let axes = &self.description.axes;
        let samples = if self.is_time_slowest() {
            axes.time.stride
        } else {
            axes.samples
        };
        samples * self.sample_bytes()
    }

    fn open(&self) -> Result<VoxelReader> {
        let total = self.description.axes.samples * self.sample_bytes();
        self.description.storage.open(self.parts.clone(), total)
    }

    fn blocks(&self) -> Result<Frames> {
        let (mut reader, bytes) = (self.open()?, self.block_bytes());
        Ok(Box::new(std::iter::repeat_with(move || {
            let mut block = whole_buffer(bytes)?;
            reader.fill(&mut block)?;
            Ok(block.into())
        })))
    }

    /// `frame` counts from the start of what `open` reads.
    fn rows_from(
        &self,
        part: Part,
        frame: u32,
        open: impl Fn() -> Result<VoxelReader>,
    ) -> Result<Rows<'_>> {
        let axes = &self.description.axes;
        let channels = part
            .channel
            .map(u64::from)
            .map_or(0..axes.channel.length, |one| one..one + 1);
        let count = channels.end - channels.start;
        let (sample_bytes, step) = (self.sample_bytes(), axes.space[0].stride);
        // Usually a row is stored just as it is wanted. Otherwise each channel has a reader, so
        // that none is held whole, and its samples are picked out.
        let is_as_wanted = step == count && (count == 1 || axes.channel.stride == 1);
        let mut readers: Vec<(u64, VoxelReader)> = channels
            .take(if is_as_wanted { 1 } else { 4 })
            .map(|channel| Ok((channel, open()?)))
            .collect::<Result<_>>()?;
        let span = (u64::from(axes.shape.width) - 1) * step + 1;
        let mut samples = whole_buffer(if is_as_wanted { 0 } else { span * sample_bytes })?;
        let mut number = 0;
        let next = move |row: &mut [u8]| {
            for (place, (channel, reader)) in readers.iter_mut().enumerate() {
                reader.go_to(axes.start_of(number, frame.into(), *channel) * sample_bytes)?;
                if is_as_wanted {
                    reader.fill(row)?;
                    continue;
                }
                reader.fill(&mut samples)?;
                let size = sample_bytes as usize;
                let pixels = row.chunks_exact_mut(size * count as usize);
                for (pixel, stored) in pixels.zip(samples.chunks(size * step as usize)) {
                    pixel[place * size..][..size].copy_from_slice(&stored[..size]);
                }
            }
            number += 1;
            if let Some((_, reader)) = readers.last_mut().filter(|_| number == axes.shape.rows()) {
                reader.finish()?;
                self.is_verified.store(true, Ordering::Relaxed);
            }
            Ok(())
        };
        Ok(Rows {
            shape: axes.shape,
            layout: self.description.layout.clone().repeated(count)?,
            next: Box::new(next),
        })
    }
}
