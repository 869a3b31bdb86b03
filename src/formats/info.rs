//! `.info`: each state's class, as `ltsinfo -l` prints it.
//!
//! ```text
//! file = { prose } { class ":" "(" state ")" "." }
//!
//! Number of states: 2.
//! The state labels of this labelled transition system:
//! 0: (1).
//! 1: (0).
//! ```

use std::io::Write;

use anyhow::{Result, bail, ensure};

use super::lines::{self, Padded};
use super::{parse_number, read_number};
use crate::diagnostic::Placing;
use crate::limits;
use crate::model::{BitSet, Class, NONE};
use crate::system::input::Input;
use crate::text::{counted, excerpt};

const BLOCK_BYTES: usize = 1 << 20;
const CLASS_COUNT: &str = "Number of states:";

/// The classes keep the numbers that the file gives them. Every class has a member.
pub struct Listing {
    pub class_of: Vec<Class>,
    pub classes: u32,
}

/// Reads the listing of a model that has one of the given numbers of states. `model` describes it.
pub fn read(input: Input, state_counts: &[u32], model: &str) -> Result<Listing> {
    input.named(|input| {
        let most = state_counts.iter().copied().max().unwrap_or(0);
        let mut reader = ListingReader {
            most,
            model,
            class_of: Vec::new(),
            listed: 0,
            declared: None,
        };
        let mut blocks = input.into_blocks(BLOCK_BYTES)?;
        let (mut block, mut number) = (Vec::new(), 0_u64);
        while blocks.next(&mut block)? {
            let mut start = 0;
            for end in memchr::memchr_iter(b'\n', &block) {
                number += 1;
                reader
                    .line(block[start..end].trim_ascii())
                    .at_line(number)?;
                start = end + 1;
            }
        }
        reader.finish(state_counts)
    })
}

struct ListingReader<'a> {
    most: u32,
    model: &'a str,
    class_of: Vec<u32>,
    listed: u32,
    declared: Option<u64>,
}

impl ListingReader<'_> {
    #[inline]
    fn line(&mut self, line: &[u8]) -> Result<()> {
        let Some((class, state)) = entry(line) else {
            if let Some(count) = line.strip_prefix(CLASS_COUNT.as_bytes()) {
                self.declared = parse_number(count.strip_suffix(b".").unwrap_or(count));
            }
            let is_prose = self.listed == 0 && !line.first().is_some_and(u8::is_ascii_digit);
            ensure!(
                line.is_empty() || is_prose,
                "expected `class: (state).`, found {}",
                excerpt(line)
            );
            return Ok(());
        };
        ensure!(
            state < u64::from(self.most),
            "state {state} is out of range for {}; do they belong together?",
            self.model
        );
        let classes = self
            .declared
            .unwrap_or(limits::POINTS)
            .min(u64::from(self.most));
        ensure!(
            class < classes,
            "class {class} is out of range: there are at most {classes}"
        );
        if self.class_of.len() <= state as usize {
            self.class_of.resize(state as usize + 1, NONE);
        }
        ensure!(
            self.class_of[state as usize] == NONE,
            "state {state} is listed twice"
        );
        self.class_of[state as usize] = class as u32;
        self.listed += 1;
        Ok(())
    }

    fn finish(self, state_counts: &[u32]) -> Result<Listing> {
        let Self {
            class_of,
            listed,
            model,
            ..
        } = self;
        ensure!(
            listed > 0,
            "there is no line `class: (state).`; note that `ltsinfo -l` lists them on standard \
             error"
        );
        let missing = class_of.iter().position(|&class| class == NONE);
        if missing.is_some() || !state_counts.contains(&listed) {
            let missing = missing.unwrap_or(class_of.len());
            bail!(
                "state {missing} is missing: it lists {}, which does not fit {model}",
                counted(listed, "state")
            );
        }
        let classes = class_of.iter().max().map_or(0, |class| class + 1);
        let mut used = BitSet::empty(classes as usize + 1);
        class_of.iter().for_each(|&class| used.insert(class));
        let unused = (0..=classes)
            .find(|&class| !used.contains(class))
            .unwrap_or(classes);
        ensure!(
            u64::from(unused) >= self.declared.unwrap_or(0).max(classes.into()),
            "class {unused} has no state"
        );
        Ok(Listing {
            class_of: class_of.into_iter().map(Class).collect(),
            classes,
        })
    }
}

#[inline]
fn entry(line: &[u8]) -> Option<(u64, u64)> {
    let mut at = 0;
    let class = read_number(line, &mut at)?;
    let rest = line[at..]
        .trim_ascii_start()
        .strip_prefix(b":")?
        .trim_ascii_start()
        .strip_prefix(b"(")?;
    let rest = rest.strip_suffix(b".").unwrap_or(rest).trim_ascii_end();
    Some((class, parse_number(rest.strip_suffix(b")")?)?))
}

/// `classes` and `transitions` are the size of the minimal LTS. A state without a class gets no
/// line.
pub fn write(
    out: &mut impl Write,
    classes: usize,
    transitions: usize,
    class_of: impl Iterator<Item: Into<Option<Class>>> + Send,
) -> Result<()> {
    writeln!(
        out,
        "{CLASS_COUNT} {classes}.\nNumber of transitions: {transitions}.\nNumber of state \
         labels: {classes}."
    )?;
    writeln!(out, "The state labels of this labelled transition system:")?;
    let middle = Padded::new(": (");
    lines::write(
        out,
        ["", ").\n"],
        class_of.zip(0..).filter_map(|(class, state)| {
            Some((class.into()?.0, std::iter::once((&middle, state))))
        }),
    )
}
