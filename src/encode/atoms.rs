//! Atoms as labels. An atom that a label cannot hold, or that could be taken for a label of the
//! encoding, is *escaped*: `atom'`, then its letters and digits, with `'XX` for each other byte.

use super::{CHANGE, CONVERSE, DIRECT};
use crate::model::actions::{can_declare, is_plain_action};

const PREFIX: &str = "atom'";

/// `for_frame` also escapes what an mCRL2 frame cannot declare.
pub fn label_of(atom: &str, for_frame: bool) -> String {
    let fits = if for_frame {
        can_declare(atom)
    } else {
        is_plain_action(atom)
    };
    let is_reserved = ["tau", CHANGE, CONVERSE, DIRECT].contains(&atom) || atom.starts_with(PREFIX);
    if fits && !is_reserved {
        atom.to_owned()
    } else {
        escape(atom)
    }
}

pub fn escape(atom: &str) -> String {
    let spell = |byte: u8| {
        if byte.is_ascii_alphanumeric() {
            char::from(byte).to_string()
        } else {
            format!("'{byte:02X}")
        }
    };
    std::iter::once(PREFIX.to_owned())
        .chain(atom.bytes().map(spell))
        .collect()
}

/// The inverse of [`label_of`].
pub fn atom_of(label: &str) -> String {
    let unescape = || {
        let mut parts = label.strip_prefix(PREFIX)?.split('\'');
        let mut bytes = parts.next()?.as_bytes().to_vec();
        for part in parts {
            bytes.push(u8::from_str_radix(part.get(..2)?, 16).ok()?);
            bytes.extend(part[2..].bytes());
        }
        String::from_utf8(bytes)
            .ok()
            .filter(|atom| escape(atom) == label)
    };
    unescape().unwrap_or_else(|| label.to_owned())
}

/// The text that `ap` takes for an atom. A string cannot hold a quote or a line end.
pub fn spelling_for_ap(atom: &str) -> String {
    match atom.contains(|character: char| character == '"' || character.is_control()) {
        true => escape(atom),
        false => atom.to_owned(),
    }
}
