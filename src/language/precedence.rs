//! The language has no precedence. This says where a reader who assumes one would be misled.

const COMPARISON: u8 = 3;

/// How tightly an infix operator binds elsewhere, if it has a usual meaning.
fn usual_level(operator: &str) -> Option<u8> {
    match operator {
        "|" | ".|." => Some(1),
        "&" | ".&." | "\\" => Some(2),
        _ => match operator.trim_matches('.') {
            "=" | "<" | "<=" | ">" | ">=" => Some(COMPARISON),
            "+" | "-" => Some(4),
            "*" | "/" => Some(5),
            _ => None,
        },
    }
}

/// Whether `a first b second c` would usually mean something other than `a first (b second c)`.
pub fn misleads_after_infix(first: &str, second: &str) -> bool {
    usual_level(first)
        .zip(usual_level(second))
        .is_some_and(|(first_level, second_level)| {
            first_level > second_level
                || (first_level == second_level
                    && ["\\", "-", "/"].contains(&first.trim_matches('.')))
        })
}

/// The same for `!a second b`. A comparison or a sum is the only thing that the prefix could take.
pub fn misleads_after_prefix(second: &str) -> bool {
    usual_level(second).is_none_or(|level| level < COMPARISON)
}

/// Whether it is an "and" or an "or".
pub fn is_connective(operator: &str) -> bool {
    usual_level(operator).is_some_and(|level| level < COMPARISON)
        || ["&&", "||"].contains(&operator)
}

pub fn is_comparison(operator: &str) -> bool {
    usual_level(operator) == Some(COMPARISON)
}
