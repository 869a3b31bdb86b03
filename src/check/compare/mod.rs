//! Whether two transition systems or two models are equivalent, and a formula that says why not.
//!
//! Both are put side by side and minimised as one. The formula is then sought on that quotient.

mod modal;
mod models;
mod search;
mod systems;
#[cfg(test)]
mod tests;

pub use models::compare_models;
pub use systems::{compare_systems, has_formulas};
