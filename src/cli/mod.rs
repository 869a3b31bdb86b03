//! The commands. This module is public only so that the binaries can reach it; it is no part of the
//! library's interface.

mod autmin;
mod check_command;
mod choices;
mod converters;
mod copamin;
mod crosscheck;
mod experiment;
mod glcheck;
mod info;
mod logica;
mod manual;
mod runner;
mod sweep;
mod terminal;

use std::process::ExitCode;

macro_rules! commands {
    ($($name:ident: $arguments:ty),* $(,)?) => {
        $(
            #[doc(hidden)]
            pub fn $name() -> ExitCode {
                runner::run::<$arguments>()
            }
        )*

        /// The definition of every binary.
        fn definitions() -> Vec<clap::Command> {
            vec![$(runner::definition::<$arguments>()),*]
        }
    };
}

commands! {
    copamin: copamin::Copamin,
    img2aut: converters::Img2Aut,
    autmin: autmin::AutMin,
    aut2json: converters::Aut2Json,
    glcheck: glcheck::GlCheck,
    json2aut: converters::Json2Aut,
    resultaut2rts: converters::ResultAut2Rts,
    glresults: converters::GlResults,
}
