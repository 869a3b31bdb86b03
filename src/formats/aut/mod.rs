//! Aldebaran (`.aut`) transition systems.
//!
//! ```text
//! file  = "des" "(" initial "," transitions "," states ")" { "(" state "," label "," state ")" }
//! label = '"' any but '"' '"'  |  any but '"' and ","
//!
//! des (0,2,2)
//! (0,"send(1, x)",1)
//! (1, tau, 0)
//! ```
//!
//! One item stands on a line. Spaces between tokens and blank lines mean nothing.

mod read;
mod scan;
mod write;

pub use read::{read, read_size, read_through};
pub use write::{Spelling, write, write_header};

pub fn recognise(input: &crate::system::input::Input) -> bool {
    input.first_word() == b"des" && !super::is_image(input)
}
