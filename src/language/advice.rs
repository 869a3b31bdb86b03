//! What to write instead, for the slips that a Python or C programmer makes first.

use super::formula::Type::{self, Image, Model, Number, Set, Truth};

pub const CAPITALS: &str = "names start in lower case, since capitals make an operator";
const CHOICE: &str =
    "choose with `ifB(truth, a, b)` between sets, or `ifN(truth, i, j)` between images";
const COLOUR: &str = "a colour goes in quotes, as in `ap(\"#FF0000\")`";

/// For a word that cannot stand where it does. `before` is the text up to the word before it.
pub fn for_word(before: &str, word: &str) -> Option<&'static str> {
    let previous = before
        .rsplit(|character: char| !character.is_alphanumeric())
        .next()?;
    Some(match (previous, word) {
        ("not", _) => "write `!a` or `not(a)`",
        ("if", _) | (_, "if" | "then" | "else") => CHOICE,
        ("return", _) | (_, "def" | "function" | "fn") => {
            "define a function as in `let f(a, b) = a & b`"
        }
        (_, "and") => "write `&`, with brackets around each comparison",
        (_, "or") => "write `|`, with brackets around each comparison",
        (_, "xor") => "write `xor(a, b)`",
        (_, "for" | "while") => "there are no loops; an operator works on all points at once",
        (_, "var" | "const" | "int" | "float" | "double" | "bool") => {
            "a definition starts with `let`, and has no type"
        }
        (_, "[") => "there is no indexing; `mask(i, a)` keeps an image within a set",
        (_, "{") => "there are no blocks; a definition is one expression",
        (_, ")") if before.ends_with('(') => "leave out empty brackets",
        _ if before
            .rsplit('#')
            .nth(1)
            .is_some_and(|start| start.ends_with("ap("))
            && !before.ends_with(')') =>
        {
            COLOUR
        }
        _ if word.starts_with('_') => "a name has only letters and digits",
        _ if word.starts_with('\'') => "strings take straight double quotes",
        _ if word.starts_with(char::is_uppercase) => CAPITALS,
        _ if !previous.is_empty() && previous.chars().all(char::is_uppercase) => CAPITALS,
        _ => return None,
    })
}

/// For a call whose name is not defined, or whose arguments do not fit. The type of an argument is
/// `None` if that has an error of its own.
pub fn for_call(name: &str, given: &[Option<Type>]) -> Option<String> {
    // The dots of an operator only say which of its sides are numbers.
    let symbol = match name.trim_matches('.') {
        "==" => "=",
        "&&" => "&",
        "||" => "|",
        "=<" => "<=",
        "=>" => ">=",
        symbol => symbol,
    };
    if let Some(advice) = for_foreign_name(symbol, given) {
        return Some(advice.to_owned());
    }
    let is_comparison = ["=", "<", "<=", ">", ">="].contains(&symbol);
    let is_arithmetic = ["+", "-", "*", "/"].contains(&symbol);
    if given.contains(&Some(Model)) && !["channel", "frame"].contains(&name) {
        return Some(format!(
            "take a channel first, as in `{}`; the others are `red`, `green`, `blue` and `alpha`",
            if is_comparison {
                format!("intensity(m) {symbol}. 100")
            } else {
                "intensity(m)".to_owned()
            }
        ));
    }
    match *given {
        [left, right] if is_comparison || is_arithmetic => {
            with_dots(symbol, is_comparison, left, right)
        }
        [left, right] if ["&", "|"].contains(&symbol) => match (left.or(right), right.or(left)) {
            (Some(Truth), Some(Truth)) => Some(format!("write `.{symbol}.` between truth values")),
            _ if name != symbol => Some(format!("write `{symbol}` between sets")),
            _ => None,
        },
        _ => None,
    }
}

/// The spelling of a comparison or of arithmetic that fits its two sides.
fn with_dots(
    symbol: &str,
    is_comparison: bool,
    left: Option<Type>,
    right: Option<Type>,
) -> Option<String> {
    Some(match (left, right) {
        (Some(Image), Some(Number)) => format!("write `{symbol}.` between an image and a number"),
        (Some(Number), Some(Image)) => format!("write `.{symbol}` between a number and an image"),
        (Some(Number), Some(Number)) => format!("write `.{symbol}.` between two numbers"),
        (Some(Image), Some(Image)) if is_comparison => {
            format!("compare two images as in `(i - j) {symbol}. 0`")
        }
        (Some(Image), Some(Image)) => format!("write `{symbol}` between two images"),
        (Some(Set), Some(Set)) => match symbol {
            "+" => "write `a | b` for the points in either set",
            "-" => "write `a \\ b` for the points of one set without another",
            "*" => "write `a & b` for the points in both sets",
            "=" => "write `eqB(a, b)` for whether two sets are equal",
            _ => "count a set with `volume(a)`",
        }
        .to_owned(),
        (Some(Number), Some(Set)) if is_comparison => {
            "write `between(low, high, i)` for a range".to_owned()
        }
        (Some(Set), _) | (_, Some(Set)) => {
            "count a set with `volume(a)`, or make it an image with `booleanToNumber(1, a)`"
                .to_owned()
        }
        (None, _) | (_, None) => format!(
            "the dot is on a number's side: `i {symbol}. n`, `n .{symbol} i` and `n .{symbol}. n`"
        ),
        _ => return None,
    })
}

/// For what other languages have under this name, and this one under another.
fn for_foreign_name(name: &str, given: &[Option<Type>]) -> Option<&'static str> {
    Some(match (name, given) {
        ("!=" | "<>" | "~=", [Some(Set), _]) => "write `neqB(a, b)` for whether two sets differ",
        ("!=" | "<>" | "~=", [Some(Number), Some(Number)]) => "write `!. (n .=. m)`",
        ("!=" | "<>" | "~=", _) => "write `!(i =. n)`",
        ("!" | "~" | "not", [Some(Truth)]) => "write `!.` before a truth value",
        ("~", [_]) | ("!", [Some(Set)]) => "write `!a` for the points outside a set",
        ("-", [Some(Image)]) => "write `0 .- i`",
        ("-", [_]) => "write `0 .-. n`",
        ("^", [Some(Set), _]) => "write `xor(a, b)`",
        ("^" | "**" | "pow" | "sqrt", _) => "there are no powers or roots; multiply, as in `i * i`",
        ("%", _) => "there is no remainder",
        ("nan" | "inf", []) => "write `0 ./. 0` for NaN, and `1 ./. 0` for infinity",
        ("np" | "numpy" | "math", []) => "there are no modules; call a function, as in `max(i)`",
        ("?" | ":" | "where", _) => CHOICE,
        ("", _) => "there are no methods; call a function, as in `volume(a)`",
        ("_", _) => "a name has only letters and digits",
        ("sum" | "count" | "len" | "size" | "area", [_]) => {
            "write `volume(a)` for the points in a set"
        }
        ("mean" | "average", _) | ("avg", [_]) => {
            "write `avg(i, a)`, or `avg(i, tt)` for all points"
        }
        ("min" | "max", [_, _]) => {
            "it takes one image; for the greater of two, write `overlayB((j - i) >. 0, i, j)`"
        }
        ("label", [_]) => "write `lcc(a)` to number the connected parts",
        ("ap", [None | Some(Number)]) => COLOUR,
        _ if name.starts_with('#') => COLOUR,
        _ => return None,
    })
}

/// For a value of one type where another is needed, whatever needs it.
pub fn for_type(given: Type, needed: Type) -> Option<&'static str> {
    Some(match (given, needed) {
        (Model, Image) => "take a channel first, as in `intensity(m)`",
        (Model, Set) => "test a channel, as in `intensity(m) >. 0`",
        (Image, Set) => "make it a set with a test, as in `i >. 0`",
        (Truth, Set) => "every point is `tt`, and no point is `ff`",
        (Set, Number) => "count a set with `volume(a)`",
        (Set, Image) => "make it an image with `booleanToNumber(1, a)`",
        (Number, Image) => "make it an image with `constant(n)`",
        (Image, Number) => "take its `min`, `max` or `avg`",
        _ => return None,
    })
}

/// For a name that is not defined, among those that are.
pub fn for_spelling<'a>(
    name: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> Option<String> {
    const LONGEST_COMPARED: usize = 100;
    if ["maskCC", "minCC", "maxCC", "collect"].contains(&name) {
        return Some("VoxLogicA's own definition calls names that do not exist".to_owned());
    }
    if name.len() > LONGEST_COMPARED {
        return None;
    }
    let is_known = |part: &str| known.clone().any(|known| known == part);
    if !name.starts_with(char::is_lowercase) {
        let mut splits = name.char_indices().map(|(at, _)| name.split_at(at));
        if let Some((first, second)) =
            splits.find(|(first, second)| is_known(first) && is_known(second))
        {
            return Some(format!(
                "two operators need a space, as in `{first} {second}`"
            ));
        }
    }
    let (_, closest) = known
        .clone()
        .map(|known| (strsim::osa_distance(name, known), known))
        .min()?;
    if crate::text::is_near_miss(name, closest) {
        return Some(format!("did you mean `{closest}`?"));
    }
    name.starts_with(char::is_uppercase)
        .then(|| CAPITALS.to_owned())
}
