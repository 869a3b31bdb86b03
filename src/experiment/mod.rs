//! The paper's experiments: our own images, timed steps, tables and plots.

mod arcade;
mod canvas;
pub mod generate;
mod maze;
mod maze3d;
pub mod measure;
mod phantom;
mod row;
pub mod tables;
mod testcard;
