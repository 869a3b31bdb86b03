//! Tests of the real binaries, each in a scratch folder of its own.
//!
//! They need bash, which Git brings on Windows.

mod as_saved;
mod cells;
mod chain;
mod client;
mod compare;
mod crosscheck;
mod crossings;
mod doors;
mod drawings;
mod drop_in;
mod experiments;
mod fronts;
mod generated;
mod graphs;
mod images;
mod kinds;
mod language;
mod layers;
mod limits;
mod manual;
mod mcrl2;
mod mismatches;
mod needs;
mod numbers;
#[cfg(unix)]
mod outputs;
mod parts;
mod placed;
mod planes;
mod reference;
mod released;
mod routes;
mod sandbox;
mod slips;
mod specimens;
mod stored;
mod sweeps;
mod text;
mod volumes;
mod witness;
mod workbench;
