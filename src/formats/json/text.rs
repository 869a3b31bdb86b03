//! Ids and atoms, as people and programs write them.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{self, Deserializer};

/// A string, a number read as its digits, or a list of those, as networkx writes a tuple.
pub struct Text<'a>(pub Cow<'a, str>);

impl<'de: 'a, 'a> Deserialize<'de> for Text<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl<'de> de::Visitor<'de> for Visitor {
            type Value = Cow<'de, str>;

            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str("a string or a number")
            }

            fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
                Ok(text.to_owned().into())
            }

            fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Self::Value, E> {
                Ok(text.into())
            }

            fn visit_seq<Items: de::SeqAccess<'de>>(
                self,
                mut items: Items,
            ) -> Result<Self::Value, Items::Error> {
                let parts = std::iter::from_fn(|| items.next_element().transpose())
                    .map(|part| part.map(|Text(part)| part));
                Ok(format!(
                    "({})",
                    parts.collect::<Result<Vec<Cow<str>>, _>>()?.join(", ")
                )
                .into())
            }

            fn visit_u64<E>(self, number: u64) -> Result<Self::Value, E> {
                Ok(number.to_string().into())
            }

            fn visit_i64<E>(self, number: i64) -> Result<Self::Value, E> {
                Ok(number.to_string().into())
            }

            fn visit_f64<E: de::Error>(self, number: f64) -> Result<Self::Value, E> {
                if number.abs() < 1e15 {
                    Ok(number.to_string().into())
                } else {
                    Err(E::custom("a number this long needs quotes"))
                }
            }
        }
        deserializer.deserialize_any(Visitor).map(Text)
    }
}

/// Python writes NaN and the infinities as bare words, which JSON does not have. They become
/// `null`.
pub fn without_nan(json: String) -> String {
    const WORDS: [&str; 3] = ["NaN", "Infinity", "-Infinity"];
    let has = |word: &&str| memchr::memmem::find(json.as_bytes(), word.as_bytes()).is_some();
    if !WORDS[..2].iter().any(has) {
        return json;
    }
    let mut mended = String::with_capacity(json.len());
    let mut rest = json.as_str();
    let mut is_in_string = false;
    while let Some(first) = rest.chars().next() {
        if let Some(after) = WORDS
            .iter()
            .filter(|_| !is_in_string)
            .find_map(|word| rest.strip_prefix(word))
        {
            mended += "null";
            rest = after;
            continue;
        }
        is_in_string ^= first == '"';
        let length = if rest.starts_with("\\\"") || rest.starts_with("\\\\") {
            2
        } else {
            first.len_utf8()
        };
        mended += &rest[..length];
        rest = &rest[length..];
    }
    mended
}
