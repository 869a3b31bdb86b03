//! Tests of the real binaries, each in a scratch folder of its own.
#![cfg(unix)]

mod as_saved;
mod cells;
mod chain;
mod client;
mod compare;
mod crosscheck;
mod drawings;
mod drop_in;
mod experiments;
mod fronts;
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
mod outputs;
mod parts;
mod placed;
mod reference;
mod released;
mod routes;
mod sandbox;
mod slips;
mod stored;
mod sweeps;
mod text;
mod volumes;
mod witness;
mod workbench;
