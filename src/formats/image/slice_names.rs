//! The order that their names give the pictures of a folder, and when it may not be that of slices.

use std::path::Path;

/// Digits compare as numbers, and letters without their case.
pub fn natural_key(path: &Path) -> Vec<(usize, Vec<u8>)> {
    let name = path
        .file_stem()
        .unwrap_or_default()
        .as_encoded_bytes()
        .to_ascii_lowercase();
    let key = |word: &[u8]| match word[0].is_ascii_digit() {
        true => {
            let digits = Vec::from_iter(word.iter().copied().skip_while(|&digit| digit == b'0'));
            (digits.len(), digits)
        }
        false => (usize::MAX, word.to_vec()),
    };
    name.chunk_by(|one, other| one.is_ascii_digit() == other.is_ascii_digit())
        .map(key)
        .collect()
}

/// A name without its extension. Each number follows the text with the same place.
struct Name {
    texts: Vec<String>,
    numbers: Vec<u128>,
}

impl Name {
    fn of(name: &str) -> Self {
        let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
        let stem = stem.to_lowercase();
        let (mut texts, mut numbers, mut rest) = (Vec::new(), Vec::new(), stem.as_str());
        while let Some(start) = rest.find(|c: char| c.is_ascii_digit()) {
            let after = rest[start..].trim_start_matches(|c: char| c.is_ascii_digit());
            texts.push(rest[..start].to_owned());
            numbers.push(
                rest[start..rest.len() - after.len()]
                    .parse()
                    .unwrap_or(u128::MAX),
            );
            rest = after;
        }
        texts.push(rest.to_owned());
        Self { texts, numbers }
    }

    /// A hyphen that follows a word or a digit only separates, unless the word is `z`.
    fn has_sign_or_fraction(&self, place: usize) -> bool {
        let before = &self.texts[place];
        let is_signed = before.strip_suffix(['-', '\u{2212}']).is_some_and(|rest| {
            rest.ends_with(['_', ' ', '=', '('])
                || (rest.is_empty() && place == 0)
                || rest.rsplit(|c: char| !c.is_alphabetic()).next() == Some("z")
        });
        let is_point = |text: usize| {
            (1..self.numbers.len()).contains(&text)
                && [".", ","].contains(&self.texts[text].as_str())
        };
        is_signed || is_point(place) || is_point(place + 1)
    }
}

/// What to tell the user if names in natural order do not simply count up.
pub fn doubt_of_order(names: &[&str]) -> Option<String> {
    let parsed = Vec::from_iter(names.iter().map(|name| Name::of(name)));
    // The place of the number that counts, and its step, as the first two names have them.
    let mut counter = None;
    let mut doubt_of = |earlier: &Name, later: &Name| {
        if earlier.texts != later.texts {
            let has_numbers = !earlier.numbers.is_empty() || !later.numbers.is_empty();
            return has_numbers.then_some("differs in more than a whole number");
        }
        let differs = |&place: &usize| earlier.numbers[place] != later.numbers[place];
        let changed = Vec::from_iter((0..later.numbers.len()).filter(differs));
        let Some(&place) = changed.first() else {
            return Some("has the same number");
        };
        let step = later.numbers[place].abs_diff(earlier.numbers[place]);
        let (first_place, first_step) = *counter.get_or_insert((place, step));
        if changed
            .iter()
            .any(|&place| later.has_sign_or_fraction(place))
        {
            Some("has a sign or a fraction")
        } else if changed != [first_place] {
            Some("changes a second number, such as that of a channel or a time")
        } else {
            (step != first_step).then_some("is another step than the first, so there is a gap")
        }
    };
    parsed.windows(2).zip(names.windows(2)).find_map(|(pair, names)| {
        let cause = doubt_of(&pair[0], &pair[1])?;
        Some(format!(
            "{} is followed by {}, which {cause}; if that is wrong, keep only the slices of one \
             volume, and number them with whole numbers",
            names[0], names[1]
        ))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn doubt(stems: &str) -> Option<String> {
        let mut names = Vec::from_iter(stems.split(' ').map(|stem| format!("{stem}.png")));
        names.sort_by_key(|name| natural_key(Path::new(name)));
        doubt_of_order(&Vec::from_iter(names.iter().map(String::as_str)))
    }

    #[test]
    fn only_names_that_do_not_count_up_are_doubted() {
        for stems in [
            "z9 Z10 z11",
            "slice-001 slice-002",
            "a b c",
            "t7_z0um_c1 t7_z5um_c1 t7_z10um_c1",
            "v1.2_1 v1.2_2",
            "scan.01 scan.02",
        ] {
            assert_eq!(doubt(stems), None, "{stems}");
        }
        for (stems, cause) in [
            ("z_0um z_0.5um z_1um", "more than a whole number"),
            ("z-1mm z0mm z1mm", "more than a whole number"),
            ("z_-1um z_-2um", "sign"),
            ("z-3um z-2um", "sign"),
            ("z0.5 z1.5", "fraction"),
            ("0,25x 0,5x", "fraction"),
            ("z1_raw z2_raw z4_raw", "gap"),
            ("z1 z3 z4", "gap"),
            ("z0_ch0 z0_ch1 z1_ch0 z1_ch1", "second number"),
            ("z01 z1", "same number"),
        ] {
            assert!(doubt(stems).unwrap().contains(cause), "{stems}");
        }
    }
}
