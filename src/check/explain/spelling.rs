//! Writes a formula as text, with a `let` for each part that is long or shared.

use std::fmt::Write;

use super::parts::{Form, PartId, Parts};
use super::{Explanation, Naming};
use crate::encode::atoms;
use crate::model::{Direction, Graph};
use crate::text::is_word;

/// A part that is longer gets a `let` even if it is used once.
const LINE_LENGTH: usize = 70;

#[derive(Clone, Default)]
struct Spelt {
    text: String,
    /// Whether it needs brackets to stand before an operator.
    is_open: bool,
}

pub fn spell(parts: &Parts, root: PartId, graph: &Graph, naming: Naming) -> Explanation {
    let uses = count_uses(parts, root);
    let mut spelt = vec![Spelt::default(); uses.len()];
    let mut lets = String::new();
    let stem = stem_for_parts(graph, naming);
    let mut names = 0;
    for part in (0..uses.len()).filter(|&part| uses[part] > 0).map(PartId) {
        let form = parts.form(part);
        if let Form::Atom(atom) = form {
            spelt[part.0] = spell_atom(&graph.atom_names[atom as usize], graph, naming, &mut lets);
            continue;
        }
        let text = text_of(form, parts, &spelt);
        let deserves_name = uses[part.0] > 1 || text.len() > LINE_LENGTH;
        spelt[part.0] = if deserves_name && part != root && !form.operands().is_empty() {
            names += 1;
            let _ = writeln!(lets, "let {stem}{names} = {text}");
            Spelt {
                text: format!("{stem}{names}"),
                is_open: false,
            }
        } else {
            Spelt {
                text,
                is_open: matches!(form, Form::Not(_) | Form::And(..) | Form::Or(..)),
            }
        };
    }
    Explanation {
        lets,
        formula: spelt.swap_remove(root.0).text,
    }
}

/// What the names of parts start with. They must hide none of the user's.
fn stem_for_parts(graph: &Graph, naming: Naming) -> String {
    let tests = graph
        .origin
        .tests
        .iter()
        .flatten()
        .filter(|_| naming != Naming::Atoms);
    let texts: Vec<&String> = tests
        .flat_map(|test| test.name.iter().chain(&test.formula))
        .collect();
    let mut stem = "part".to_owned();
    while texts.iter().any(|text| text.contains(&stem)) {
        stem.push('s');
    }
    stem
}

/// It adds to `lets` any definition that it needs.
fn spell_atom(atom: &str, graph: &Graph, naming: Naming, lets: &mut String) -> Spelt {
    let test = graph
        .origin
        .tests
        .iter()
        .flatten()
        .find(|test| test.atom == atom);
    let name = test.and_then(|test| test.name.as_ref());
    let formula = test.and_then(|test| test.formula.as_ref());
    let worded = match (naming, name, formula) {
        (Naming::Atoms, ..) => None,
        (Naming::Specification, ..) => name,
        (Naming::Defined, Some(name), Some(formula)) if is_word(name) && name != formula => {
            let _ = writeln!(lets, "let {name} = {formula}");
            Some(name)
        }
        (Naming::Defined, ..) => formula,
    };
    match worded {
        Some(text) => Spelt {
            text: text.clone(),
            is_open: text.contains([' ', '!']),
        },
        None => Spelt {
            text: format!("ap(\"{}\")", atoms::spelling_for_ap(atom)),
            is_open: false,
        },
    }
}

/// For each part up to the root, how often the root's formula names it.
fn count_uses(parts: &Parts, root: PartId) -> Vec<u32> {
    let mut uses = vec![0; root.0 + 1];
    uses[root.0] = 1;
    for part in (0..=root.0).rev() {
        if uses[part] > 0 {
            for operand in parts.form(PartId(part)).operands() {
                uses[operand.0] += 1;
            }
        }
    }
    uses
}

fn text_of(form: Form, parts: &Parts, spelt: &[Spelt]) -> String {
    let bare = |part: PartId| &spelt[part.0].text;
    let closed = |part: PartId| match spelt[part.0].is_open {
        true => format!("({})", bare(part)),
        false => bare(part).clone(),
    };
    match form {
        Form::True => "tt".to_owned(),
        Form::Atom(_) => unreachable!("an atom has no operands to spell it from"),
        Form::Not(inner) => format!("!{}", closed(inner)),
        Form::And(left, right) if matches!(parts.form(right), Form::Or(..) | Form::Atom(_)) => {
            format!("{} & {}", closed(left), closed(right))
        }
        Form::And(left, right) => format!("{} & {}", closed(left), bare(right)),
        Form::Or(left, right) => format!("{} | {}", closed(left), closed(right)),
        Form::Eta { via, target } => format!("eta({}, {})", bare(via), bare(target)),
        Form::Reach {
            direction,
            target,
            via,
        } => {
            let operator = match direction {
                Direction::Forward => "zeta",
                Direction::Backward => "bzeta",
            };
            format!("{operator}({}, {})", bare(target), bare(via))
        }
    }
}
