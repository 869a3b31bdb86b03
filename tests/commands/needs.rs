//! What a test can need beyond this project. Without it the test is skipped, and says so, unless
//! `COPAMIN_REQUIRE` names the need.

use std::io::Write;

#[derive(Clone, Copy)]
pub enum Need {
    Mcrl2,
    Data,
}

const WORDS: [&str; 2] = ["mcrl2", "data"];

/// Whether a comma-separated list has the need. A misspelt word must not let tests be skipped.
pub fn is_listed(need: Need, list: &str) -> bool {
    let words = list
        .split(',')
        .map(str::trim)
        .filter(|word| !word.is_empty());
    let words: Vec<&str> = words.collect();
    assert!(
        words.iter().all(|word| WORDS.contains(word)),
        "COPAMIN_REQUIRE takes {WORDS:?}, not {list:?}"
    );
    words.contains(&WORDS[need as usize])
}

/// Skips a test for want of something, or fails it if that is required.
pub fn lack<T>(need: Need) -> Option<T> {
    let reason = match need {
        Need::Mcrl2 => "mCRL2 is not on PATH or in MCRL2_DIR",
        Need::Data => "COPAMIN_DATA is not set",
    };
    let required = std::env::var("COPAMIN_REQUIRE").unwrap_or_default();
    assert!(
        !is_listed(need, &required),
        "{reason}, and COPAMIN_REQUIRE asks for it"
    );
    skip(reason)
}

/// Writes past the test harness, which would hide the line of a test that passes.
pub fn skip<T>(reason: &str) -> Option<T> {
    let thread = std::thread::current();
    let line = format!("SKIPPED {}: {reason}\n", thread.name().unwrap_or("a test"));
    std::io::stderr().write_all(line.as_bytes()).unwrap();
    None
}

#[test]
fn a_need_is_required_by_its_word() {
    assert!(is_listed(Need::Data, "mcrl2, data") && is_listed(Need::Mcrl2, "mcrl2"));
    assert!(!is_listed(Need::Data, "mcrl2") && !is_listed(Need::Mcrl2, ""));
    assert!(std::panic::catch_unwind(|| is_listed(Need::Data, "dta")).is_err());
}
