//! Answers a test on a model that was minimised for other tests, where those leave no doubt.
//!
//! The tests of a class confine its pixels: to one colour, or to a stretch of each channel. So
//! `>. 5` settles `<=. 5`, and a colour settles every threshold.

use rustc_hash::FxHashMap;

use super::point_test::threshold_of_name;
use crate::language::formula::LoadId;
use crate::model::{Atom, BitSet, Channel, Graph, LoadOrigin, Pixel, PixelKind, Threshold};

/// What the atoms of a minimal model say of the pixels of one `load`.
pub struct Knowledge<'a> {
    graph: &'a Graph,
    image: &'a LoadOrigin,
    /// The thresholds among the tests, each with its atom if any class has that.
    thresholds: Vec<(Threshold, Option<u32>)>,
    /// For each atom, the pixel that it names.
    pixels: Vec<Option<Pixel>>,
}

impl<'a> Knowledge<'a> {
    /// `None` unless the graph is of an image with this `load`.
    pub fn of(graph: &'a Graph, load: LoadId) -> Option<Self> {
        let image = graph.origin.loads().get(load.index())?;
        let atom_of: FxHashMap<&str, u32> = graph
            .atom_names
            .iter()
            .map(String::as_str)
            .zip(0..)
            .collect();
        let mut thresholds = Vec::new();
        for test in graph.origin.tests.iter().flatten() {
            if let Some((_, threshold)) =
                threshold_of_name(&test.atom).filter(|&(owner, _)| owner == load)
            {
                thresholds.push((threshold, atom_of.get(test.atom.as_str()).copied()));
            }
        }
        let pixel = |name: &String| {
            image
                .kind
                .pixel(Atom::of_name(name).filter(|_| load == LoadId::FIRST)?)
        };
        let pixels = graph.atom_names.iter().map(pixel).collect();
        Some(Self {
            graph,
            image,
            thresholds,
            pixels,
        })
    }

    /// The classes that pass, or `None` if one of them is in doubt.
    pub fn passing(&self, asked: Threshold) -> Option<BitSet> {
        let related = self.on_same_channel(asked.channel);
        let verdicts = self.verdicts(asked, &related);
        self.classes_where(|class| match self.pixel_of(class) {
            Some(pixel) if asked.channel != Channel::Alpha => Some(asked.passes(pixel)),
            _ => {
                let results: Vec<bool> = related
                    .iter()
                    .map(|&(_, atom)| self.has(class, atom))
                    .collect();
                *verdicts.get(&results)?
            }
        })
    }

    /// For a colour or value that is not among the tests: the empty set if every class rules it
    /// out, and else `None`.
    pub fn having(&self, atom: Atom) -> Option<BitSet> {
        let pixel = self.image.kind.pixel(atom);
        let rules_out = |class: u32, pixel: Pixel| {
            let mut visible = self
                .thresholds
                .iter()
                .filter(|(known, _)| known.channel != Channel::Alpha);
            self.pixel_of(class).is_some()
                || visible.any(|&(known, atom)| known.passes(pixel) != self.has(class, atom))
        };
        self.classes_where(|class| {
            pixel
                .is_none_or(|pixel| rules_out(class, pixel))
                .then_some(false)
        })
    }

    fn classes_where(&self, verdict: impl Fn(u32) -> Option<bool>) -> Option<BitSet> {
        let mut classes = BitSet::empty(self.graph.points());
        for class in 0..self.graph.points() as u32 {
            if verdict(class)? {
                classes.insert(class);
            }
        }
        Some(classes)
    }

    fn has(&self, class: u32, atom: Option<u32>) -> bool {
        atom.is_some_and(|atom| self.graph.atoms[class].contains(&atom))
    }

    fn pixel_of(&self, class: u32) -> Option<Pixel> {
        self.graph.atoms[class]
            .iter()
            .find_map(|&atom| self.pixels[atom as usize])
    }

    fn on_same_channel(&self, channel: Channel) -> Vec<(Threshold, Option<u32>)> {
        let is_same = |other: Channel| {
            other == channel || (self.image.is_grey && ![other, channel].contains(&Channel::Alpha))
        };
        self.thresholds
            .iter()
            .copied()
            .filter(|(known, _)| is_same(known.channel))
            .collect()
    }

    /// For each way in which a value can pass the `known` thresholds, whether it passes the `asked`
    /// one; `None` where some such values do and others do not.
    fn verdicts(
        &self,
        asked: Threshold,
        known: &[(Threshold, Option<u32>)],
    ) -> FxHashMap<Vec<bool>, Option<bool>> {
        let passes =
            |test: Threshold, value: f64| test.relation.holds(value, self.as_seen(test.number));
        let numbers = known
            .iter()
            .map(|(test, _)| test.number)
            .chain([asked.number]);
        let mut verdicts = FxHashMap::default();
        for value in self.typical_values(asked.channel, numbers) {
            let results = known.iter().map(|&(test, _)| passes(test, value)).collect();
            let verdict = Some(passes(asked, value));
            let so_far = verdicts.entry(results).or_insert(verdict);
            if *so_far != verdict {
                *so_far = None;
            }
        }
        verdicts
    }

    /// The number of a test, in the precision of the pixels.
    fn as_seen(&self, number: f64) -> f64 {
        match self.image.kind {
            PixelKind::Real => number,
            _ => f64::from(number as f32),
        }
    }

    /// One value from each stretch that the numbers cut the range of a channel into.
    fn typical_values(&self, channel: Channel, numbers: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut cuts = match self.image.kind {
            PixelKind::Rgba8 => vec![0.0, u8::MAX.into()],
            // A weighted sum of 16-bit channels may round up past the greatest of them.
            PixelKind::Rgba16 => vec![0.0, f64::from(u16::MAX) + 1.0],
            _ => vec![f64::NEG_INFINITY, f64::MIN, f64::MAX, f64::INFINITY],
        };
        let range = cuts[0]..=cuts[cuts.len() - 1];
        cuts.extend(
            numbers
                .map(|number| self.as_seen(number))
                .filter(|number| range.contains(number)),
        );
        cuts.sort_by(f64::total_cmp);
        let between: Vec<f64> = cuts
            .windows(2)
            .map(|ends| ends[0].midpoint(ends[1]))
            .collect();
        cuts.extend(between);
        let is_colour = matches!(self.image.kind, PixelKind::Rgba8 | PixelKind::Rgba16);
        if is_colour && (self.image.is_grey || channel != Channel::Intensity) {
            // Such a channel holds only whole numbers.
            cuts = cuts
                .iter()
                .flat_map(|cut| [cut.floor(), cut.ceil()])
                .collect();
        }
        cuts.extend(self.image.has_nan.then_some(f64::NAN));
        cuts
    }
}
