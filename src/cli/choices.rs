//! The words that stand for the library's choices on a command line.

use clap::builder::PossibleValue;

use crate::encode::EncodingChoice;
use crate::experiment::generate::Family;
use crate::jobs::minimise::OutputFormat;
use crate::mcrl2::{Algorithm, LtsFormat};
use crate::minimise::Equivalence;
use crate::model::Adjacency;
use crate::present::picture::Style;

macro_rules! choices {
    ($($kind:ident { $($variant:ident: $word:literal $(| $alias:literal)* $(=> $help:literal)?,)* })*) => {$(
        impl clap::ValueEnum for $kind {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$variant),*]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(match self {
                    $(Self::$variant => PossibleValue::new($word)$(.alias($alias))*$(.help($help))?,)*
                    #[allow(unreachable_patterns, reason = "a choice need not be offered")]
                    _ => return None,
                })
            }
        }
    )*};
}

choices! {
    Adjacency {
        Full: "full" => "Those that share a corner, an edge or a face: 8 in 2D, 26 in 3D",
        Face: "face" => "Those that share a face: 4 in 2D, 6 in 3D",
    }
    EncodingChoice {
        Auto: "auto" => "Symmetric if every arc has its reverse, else general",
        Symmetric: "symmetric" => "A state for each point; only for symmetric graphs",
        General: "general" => "Two states for each point; for any graph",
    }
    Style {
        Mask: "mask" => "White where the formula holds, on black",
        Highlight: "highlight" => "The image, shaded where the formula fails",
        Overlay: "overlay" => "The image, with a translucent colour where the formula holds",
    }
    Family {
        Maze: "maze" => "Square, from 128 pixels",
        Testcard: "testcard" => "From 130 rows; 16:9 if they are a multiple of 9, else 24:13",
        Arcade: "arcade" => "Square, from 200 pixels",
        Phantom: "phantom" => "A head with a tumour, 240 mm wide in this many voxels, from 24",
        Maze3d: "maze3d" => "A simplicial complex with this many rooms along a side",
    }
    OutputFormat {
        Json: "json",
        Aut: "aut",
        Dot: "dot",
        Svg: "svg",
        Stored: "copa",
    }
    Algorithm {
        Jgkw: "branching-bisim-jgkw" | "jgkw" | "branching-bisim" | "default" => "Jansen, Groote, Keiren and Wijs; the paper's, on every release",
        Gv: "branching-bisim-gv" | "gv" => "Groote and Vaandrager",
        Gjkw: "branching-bisim-gjkw" | "gjkw" => "Groote, Jansen, Keiren and Wijs",
        Gj: "branching-bisim-gj" | "gj" => "Groote and Jansen; mCRL2's own default from 202607",
    }
    Equivalence {
        Strong: "bisim",
        Branching: "branching-bisim",
        DivergencePreserving: "dpbranching-bisim",
        Weak: "weak-bisim",
        DivergencePreservingWeak: "dpweak-bisim",
    }
    LtsFormat {
        Aut: "aut",
        Lts: "lts",
        Fsm: "fsm",
        Dot: "dot",
    }
}
