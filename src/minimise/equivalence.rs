//! The equivalences of transition systems.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Equivalence {
    /// `tau` is a label like any other.
    Strong,
    #[default]
    Branching,
    /// Branching, but a state that can stay silent for ever differs from one that cannot.
    DivergencePreserving,
    /// Unlike branching, it ignores the states that a path passes by `tau` steps.
    Weak,
    DivergencePreservingWeak,
}

impl Equivalence {
    pub const ALL: [Self; 5] = [
        Self::Branching,
        Self::Strong,
        Self::DivergencePreserving,
        Self::Weak,
        Self::DivergencePreservingWeak,
    ];

    /// As mCRL2 calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Strong => "bisim",
            Self::Branching => "branching-bisim",
            Self::DivergencePreserving => "dpbranching-bisim",
            Self::Weak => "weak-bisim",
            Self::DivergencePreservingWeak => "dpweak-bisim",
        }
    }

    pub fn is_weak(self) -> bool {
        matches!(self, Self::Weak | Self::DivergencePreservingWeak)
    }

    pub(super) fn preserves_divergence(self) -> bool {
        matches!(
            self,
            Self::DivergencePreserving | Self::DivergencePreservingWeak
        )
    }
}
