//! Frames by number, from a file that can only be decoded from its start.
//!
//! Checks ask for frames nearly in turn: several threads run a little apart, and a formula may look
//! at two times. So a few decoders stay where they have got to, and the latest frames are kept.

use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};
use bytes::Bytes;

const MOST_DECODERS: usize = 4;
const MOST_RECENT: usize = 16;
/// The latest frame is kept whatever its size.
const RECENT_BYTES: usize = 64 << 20;

/// The pixels of each frame in turn, from the first.
pub type Frames = Box<dyn Iterator<Item = Result<Bytes>> + Send>;

struct Decoder {
    frames: Frames,
    next: u32,
}

#[derive(Default)]
struct State {
    /// The one that was used last comes last.
    decoders: Vec<Decoder>,
    recent: VecDeque<(u32, Bytes)>,
}

#[derive(Default)]
pub struct Reel(Mutex<State>);

impl Reel {
    /// `start` is called only if every decoder has passed the frame.
    pub fn frame(&self, number: u32, start: impl FnOnce() -> Result<Frames>) -> Result<Bytes> {
        // A decoder is taken out while it works, so a panic leaves none half-way.
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, frame)) = state.recent.iter().find(|(kept, _)| *kept == number) {
            return Ok(frame.clone());
        }
        let mut decoder = match state.take_closest_before(number) {
            Some(decoder) => decoder,
            None => Decoder {
                frames: start()?,
                next: 0,
            },
        };
        loop {
            let at = decoder.next;
            let frame = decoder.frames.next().context("the file is cut short");
            let frame = frame
                .and_then(|frame| frame)
                .with_context(|| format!("frame {at}"))?;
            decoder.next += 1;
            state.keep(at, frame.clone());
            if at == number {
                state.decoders.push(decoder);
                if state.decoders.len() > MOST_DECODERS {
                    state.decoders.remove(0);
                }
                return Ok(frame);
            }
        }
    }
}

impl State {
    fn take_closest_before(&mut self, number: u32) -> Option<Decoder> {
        let places = (0..self.decoders.len()).filter(|&place| self.decoders[place].next <= number);
        let closest = places.max_by_key(|&place| self.decoders[place].next)?;
        Some(self.decoders.remove(closest))
    }

    fn keep(&mut self, number: u32, frame: Bytes) {
        let room = (RECENT_BYTES / frame.len().max(1)).clamp(1, MOST_RECENT);
        self.recent.push_front((number, frame));
        self.recent.truncate(room);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicU32, Ordering};

    use super::*;

    /// How many frames are decoded to give these.
    fn decoded_for(numbers: impl Iterator<Item = u32>) -> u32 {
        let (reel, decoded) = (Reel::default(), Arc::new(AtomicU32::new(0)));
        for number in numbers {
            let decoded = decoded.clone();
            let decode = move |frame: u32| {
                decoded.fetch_add(1, Ordering::Relaxed);
                Ok(Bytes::from(frame.to_string()))
            };
            let frame = reel.frame(number, || Ok(Box::new((0..1000).map(decode))));
            assert_eq!(frame.unwrap(), number.to_string());
        }
        decoded.load(Ordering::Relaxed)
    }

    #[test]
    fn frames_nearly_in_turn_are_decoded_once() {
        assert_eq!(decoded_for(0..1000), 1000);
        assert_eq!(decoded_for((0..1000).map(|number| number ^ 7)), 1000);
        assert_eq!(
            decoded_for((0..500).flat_map(|number| [number + 500, number])),
            1500
        );
    }

    #[test]
    fn any_order_gives_the_right_frames() {
        let mut random = fastrand::Rng::with_seed(1);
        assert!(decoded_for((0..300).map(|_| random.u32(..1000))) >= 1000);
    }
}
