//! Distances within a layer, as the lower envelope of a parabola for each pixel, along one axis and
//! then the other (Felzenszwalb and Huttenlocher, 2012). Cost: linear.

use super::FAR;

#[derive(Default)]
pub struct Envelopes {
    envelope: Envelope,
    /// The columns that have a site in reach, and the squared distances of each.
    columns: Vec<usize>,
    squares: Vec<f64>,
}

impl Envelopes {
    /// Replaces the steps across layers by the distances.
    pub fn fill(&mut self, values: &mut [f32], width: usize, steps: [f64; 3]) {
        let (
            Self {
                envelope,
                columns,
                squares,
            },
            height,
        ) = (self, values.len() / width);
        squares.resize(values.len(), 0.0);
        columns.clear();
        for x in 0..width {
            let counts = values[x..]
                .iter()
                .step_by(width)
                .enumerate()
                .filter(|(_, count)| count.is_finite());
            envelope.build(
                counts.map(|(y, &count)| (y, (f64::from(count) * steps[2]).powi(2))),
                steps[1],
            );
            if envelope.fill(
                &mut squares[columns.len() * height..][..height],
                steps[1],
                |square| square,
            ) {
                columns.push(x);
            }
        }
        for (y, values) in values.chunks_exact_mut(width).enumerate() {
            envelope.build(
                columns
                    .iter()
                    .copied()
                    .zip(squares[y..].iter().step_by(height).copied()),
                steps[0],
            );
            if !envelope.fill(values, steps[0], |square| square.sqrt() as f32) {
                values.fill(FAR);
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Parabola {
    /// In pixels.
    place: f64,
    height: f64,
    /// Its value at place 0, by which two compare.
    offset: f64,
}

/// The parabolas that are the lowest somewhere, from left to right.
#[derive(Default)]
struct Envelope(Vec<Parabola>);

impl Envelope {
    #[inline]
    fn build(&mut self, heights: impl Iterator<Item = (usize, f64)>, step: f64) {
        self.0.clear();
        for (place, height) in heights {
            let place = f64::from(place as i32);
            let new = Parabola {
                place,
                height,
                offset: height + (place * step).powi(2),
            };
            while let [.., before, last] = self.0[..] {
                if (last.offset - before.offset) * (new.place - last.place)
                    < (new.offset - last.offset) * (last.place - before.place)
                {
                    break;
                }
                self.0.pop();
            }
            self.0.push(new);
        }
    }

    /// False if there is no parabola.
    #[inline]
    fn fill<T>(&self, line: &mut [T], step: f64, finish: impl Fn(f64) -> T) -> bool {
        let (mut start, length) = (0, line.len() as i32);
        for (place, parabola) in self.0.iter().enumerate() {
            let crossing = |next: &Parabola| {
                (next.offset - parabola.offset)
                    / (2.0 * step * step * (next.place - parabola.place))
            };
            let end = self.0.get(place + 1).map_or(length, |next| {
                ((crossing(next) + 1.0) as i32).clamp(start, length)
            });
            for (value, at) in line[start as usize..end as usize]
                .iter_mut()
                .zip(start..end)
            {
                *value =
                    finish(parabola.height + ((f64::from(at) - parabola.place) * step).powi(2));
            }
            start = end;
        }
        !self.0.is_empty()
    }
}
