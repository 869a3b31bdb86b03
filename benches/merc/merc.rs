//! `merc INPUT OUTPUT TIMINGS` minimises an `.aut` file with merc, and writes how long the
//! reduction took.

use std::fs::{self, File};
use std::time::Instant;

use merc_reduction::{Equivalence, reduce_lts};
use merc_utilities::{MercError, Timing};

fn main() -> Result<(), MercError> {
    let [input, output, timings] = &Vec::from_iter(std::env::args().skip(1))[..] else {
        return Err("usage: merc INPUT OUTPUT TIMINGS".into());
    };
    let lts = merc_lts::read_mcrl2_aut(File::open(input)?)?;
    let start = Instant::now();
    let minimal = reduce_lts(lts, Equivalence::BranchingBisim, true, &Timing::new());
    fs::write(
        timings,
        format!("reduction: {}\n", start.elapsed().as_secs_f64()),
    )?;
    merc_lts::write_aut(&mut File::create(output)?, &minimal)
}
