//! The yardsticks that are libraries. The benchmark starts itself again to run them as processes.

use std::fs::File;
use std::io::{self, BufReader};

use anyhow::Result;

/// The floor for an image: its rows are decoded, and nothing is done with them.
pub fn decode(path: &str) -> Result<()> {
    let mut reader = png::Decoder::new(BufReader::new(File::open(path)?)).read_info()?;
    while let Some(row) = reader.next_row()? {
        std::hint::black_box(row.data());
    }
    Ok(())
}

pub fn read_gzip(path: &str) -> Result<()> {
    io::copy(
        &mut flate2::read::GzDecoder::new(File::open(path)?),
        &mut io::sink(),
    )?;
    Ok(())
}

/// The floor for a polyhedral model.
pub fn parse_json(path: &str) -> Result<()> {
    let value: serde_json::Value = serde_json::from_slice(&std::fs::read(path)?)?;
    // Freeing it is no part of parsing.
    std::mem::forget(std::hint::black_box(value));
    Ok(())
}
