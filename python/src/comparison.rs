//! The result of a comparison, as plain data.

/// Whether they are equivalent, the `lets` and the formula, the side and the point, and warnings.
pub type Comparison = (
    bool,
    Option<(String, String)>,
    Option<(usize, u64)>,
    Vec<String>,
);

pub fn plain(comparison: copamin::Comparison) -> Comparison {
    (
        comparison.equivalent,
        comparison.explanation.map(|why| (why.lets, why.formula)),
        comparison.point,
        comparison.warnings,
    )
}
