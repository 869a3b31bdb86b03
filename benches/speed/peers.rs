//! The yardsticks that are libraries. The benchmark starts itself again to run them as processes.

use std::fs::File;
use std::io::{self, BufReader};

use anyhow::{Result, anyhow};
use merc_reduction::{Equivalence, reduce_lts};

/// The floor for an image: its rows are decoded, and nothing is done with them.
pub fn decode(path: &str) -> Result<()> {
    let mut reader = png::Decoder::new(BufReader::new(File::open(path)?)).read_info()?;
    while let Some(row) = reader.next_row()? {
        std::hint::black_box(row.data());
    }
    Ok(())
}

pub fn read_gzip(path: &str) -> Result<()> {
    io::copy(&mut flate2::read::GzDecoder::new(File::open(path)?), &mut io::sink())?;
    Ok(())
}

pub fn merc(input: &str, output: &str) -> Result<()> {
    let lts = merc_lts::read_mcrl2_aut(File::open(input)?).map_err(|error| anyhow!("{error}"))?;
    let minimal = reduce_lts(lts, Equivalence::BranchingBisim, true, &merc_utilities::Timing::new());
    merc_lts::write_aut(&mut File::create(output)?, &minimal).map_err(|error| anyhow!("{error}"))
}
