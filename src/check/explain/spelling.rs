//! Writes a formula as text, with a `let` for each part that is long or shared.

use std::fmt::Write;

use super::Explanation;
use super::parts::{Form, PartId, Parts};
use crate::encode::atoms;
use crate::model::{Direction, Graph};

/// A part that is longer gets a `let` even if it is used once.
const LINE_LENGTH: usize = 70;

#[derive(Clone, Default)]
struct Spelt {
    text: String,
    /// Whether it needs brackets to stand before an operator.
    is_open: bool,
}

pub fn spell(parts: &Parts, root: PartId, graph: &Graph) -> Explanation {
    let uses = count_uses(parts, root);
    let mut spelt = vec![Spelt::default(); uses.len()];
    let mut lets = String::new();
    let mut names = 0;
    for part in (0..uses.len()).filter(|&part| uses[part] > 0).map(PartId) {
        let form = parts.form(part);
        let text = text_of(form, parts, &spelt, graph);
        let deserves_name = uses[part.0] > 1 || text.len() > LINE_LENGTH;
        spelt[part.0] = if deserves_name && part != root && !form.operands().is_empty() {
            names += 1;
            let _ = writeln!(lets, "let part{names} = {text}");
            Spelt {
                text: format!("part{names}"),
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

fn text_of(form: Form, parts: &Parts, spelt: &[Spelt], graph: &Graph) -> String {
    let bare = |part: PartId| &spelt[part.0].text;
    let closed = |part: PartId| match spelt[part.0].is_open {
        true => format!("({})", bare(part)),
        false => bare(part).clone(),
    };
    match form {
        Form::True => "tt".to_owned(),
        Form::Atom(atom) => test_for(&graph.atom_names[atom as usize]),
        Form::Not(inner) => format!("!{}", closed(inner)),
        Form::And(left, right) if matches!(parts.form(right), Form::Or(..)) => {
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

fn test_for(atom: &str) -> String {
    if atom.contains(|c: char| c == '"' || c.is_control()) {
        format!("ap(\"{}\")", atoms::escape(atom))
    } else {
        format!("ap(\"{atom}\")")
    }
}
