//! mCRL2's names for equivalences, and for the algorithms that decide them.

use anyhow::{Result, ensure};

use crate::minimise::Equivalence;

/// From this release on, a name without a suffix means Groote and Jansen's algorithm.
const NEW_DEFAULT: u32 = 202607;
const OTHER_EQUIVALENCES: [&str; 8] = [
    "sim",
    "ready-sim",
    "coupled-sim",
    "trace",
    "weak-trace",
    "tau-star",
    "determinisation",
    "tau-scc",
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Algorithm {
    /// The paper's.
    #[default]
    Jgkw,
    Gv,
    Gjkw,
    Gj,
    GjLazy,
    /// It drops the state labels, and so each state's class.
    Signatures,
}

const SUFFIXES: [(Algorithm, &str); 6] = [
    (Algorithm::Jgkw, "-jgkw"),
    (Algorithm::Gv, "-gv"),
    (Algorithm::Gjkw, "-gjkw"),
    (Algorithm::Gj, "-gj"),
    (Algorithm::GjLazy, "-gj-lazy-BLC"),
    (Algorithm::Signatures, "-sig"),
];

impl Algorithm {
    /// What follows `-e` in this release.
    pub fn name(self, equivalence: Equivalence, release: u32) -> String {
        let is_default = self == Self::Jgkw && release < NEW_DEFAULT;
        let suffix = if is_default || equivalence.is_weak() {
            ""
        } else {
            SUFFIXES[self as usize].1
        };
        format!("{}{suffix}", equivalence.name())
    }
}

/// What `-e` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reducer {
    None,
    Bisimilarity(Equivalence, Option<Algorithm>),
    /// One that only mCRL2 has.
    Other(&'static str),
}

impl Reducer {
    pub fn native_names() -> String {
        Equivalence::ALL.map(Equivalence::name).join(", ") + " and none"
    }

    pub fn named(name: &str) -> Result<Self> {
        let bisimilarity = Equivalence::ALL.into_iter().find_map(|equivalence| {
            let suffix = name.strip_prefix(equivalence.name())?;
            let algorithm = SUFFIXES
                .iter()
                .find(|(_, known)| *known == suffix)
                .map(|&(algorithm, _)| algorithm);
            (suffix.is_empty() || (algorithm.is_some() && !equivalence.is_weak()))
                .then_some(Self::Bisimilarity(equivalence, algorithm))
        });
        let found = bisimilarity.or(OTHER_EQUIVALENCES
            .into_iter()
            .find(|&other| other == name)
            .map(Self::Other));
        ensure!(
            found.is_some() || name == "none",
            "{} are native, and `--engine mcrl2` adds {}",
            Self::native_names(),
            OTHER_EQUIVALENCES.join(", ")
        );
        Ok(found.unwrap_or(Self::None))
    }
}
