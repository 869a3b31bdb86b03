//! Formulas in mCRL2's modal mu-calculus, about the encoding of a model.
//!
//! An atom is `<p>true`, a step along an arc is `<tau+change>`, and `zeta(t, v)` is
//! `mu X. t || (v && <tau+change>X)`. In the general encoding a step against an arc goes by the
//! twins: `<cv><tau+change><dr>`. That serves for cells too, with an arc to each cell below.

use anyhow::{Result, ensure};

use crate::language::formula::{Formulas, Id, Node};
use crate::limits;
use crate::model::{Direction, Topology};
use crate::text::on_one_line;

/// Deeper fixpoints are indented no further.
const MOST_INDENTED: usize = 12;

enum Piece {
    Text(String),
    /// With the number of fixpoints around it.
    Operand(Id, usize),
}

pub struct Translator<'a> {
    pub formulas: &'a Formulas,
    pub topology: Topology,
}

impl Translator<'_> {
    /// Whether the node has a translation, given those of its operands.
    pub fn translates(&self, id: Id) -> bool {
        matches!(
            self.formulas.node(id),
            Node::Not(_) | Node::And(..) | Node::Or(..) | Node::Near(..) | Node::Through { .. }
        )
    }

    /// Each subformula as often as the translation of this node spells it out.
    pub fn operands(&self, id: Id) -> Vec<Id> {
        let pieces = self.pieces(id, 0).into_iter();
        pieces
            .filter_map(|piece| match piece {
                Piece::Operand(operand, _) => Some(operand),
                Piece::Text(_) => None,
            })
            .collect()
    }

    /// `leaf` gives the text of each node that is not to be spelled out.
    pub fn text(&self, root: Id, mut leaf: impl FnMut(Id) -> Option<String>) -> Result<String> {
        let (mut text, mut pending) = (String::new(), vec![Piece::Operand(root, 0)]);
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(part) => text += &part,
                Piece::Operand(id, depth) => match leaf(id) {
                    Some(part) => text += &part,
                    None => pending.extend(self.pieces(id, depth).into_iter().rev()),
                },
            }
            ensure!(
                text.len() <= limits::MCF_BYTES,
                "a .mcf file cannot share subformulas, and this one is past the limit of {} \
                 bytes; `copamin crosscheck --spec` confirms it a part at a time",
                limits::MCF_BYTES
            );
        }
        Ok(text.trim_start().to_owned())
    }

    /// From a point to the next one on a path in this direction.
    fn step(&self, direction: Direction) -> &'static str {
        match (self.topology, direction) {
            (Topology::Symmetric, _) | (_, Direction::Forward) => "<tau+change>",
            (_, Direction::Backward) => "<cv><tau+change><dr>",
        }
    }

    /// The `via` and direction of `path`, if `end | path` is `zeta(end, via)` or `bzeta(end, via)`.
    fn as_zeta(&self, end: Id, path: Id) -> Option<(Id, Id, Direction)> {
        let Node::Through {
            direction,
            target,
            via,
        } = self.formulas.node(path)
        else {
            return None;
        };
        let is_symmetric = self.topology == Topology::Symmetric;
        matches!(self.formulas.node(target), Node::Near(step, inner) if inner == end && (is_symmetric || step != direction) && self.topology != Topology::Cells)
            .then_some((end, via, direction))
    }

    fn pieces(&self, id: Id, depth: usize) -> Vec<Piece> {
        let variable = format!("X{}", depth + 1);
        let fixpoint = format!(
            "\n{}(mu {variable}. ",
            "  ".repeat(depth.min(MOST_INDENTED))
        );
        // In a template, `@` stands for the next operand.
        let (template, operands, depth) = match self.formulas.node(id) {
            Node::Not(inner) => ("!@".to_owned(), vec![inner], depth),
            Node::And(left, right) => ("(@ && @)".to_owned(), vec![left, right], depth),
            Node::Or(left, right) => {
                match self.as_zeta(left, right).or(self.as_zeta(right, left)) {
                    Some((end, via, direction)) => (
                        format!("{fixpoint}@ || (@ && {}{variable}))", self.step(direction)),
                        vec![end, via],
                        depth + 1,
                    ),
                    None => ("(@ || @)".to_owned(), vec![left, right], depth),
                }
            }
            Node::Near(direction, inner) => (
                format!("(@ || {}@)", self.step(direction.opposite())),
                vec![inner; 2],
                depth,
            ),
            Node::Through { target, via, .. } if self.topology == Topology::Cells => {
                let [down, up] = Direction::BOTH.map(|direction| self.step(direction));
                (
                    format!("{fixpoint}@ && (@ || {down}{variable} || {up}{variable}))"),
                    vec![via, target],
                    depth + 1,
                )
            }
            Node::Through {
                direction,
                target,
                via,
            } => (
                format!("{fixpoint}@ && (@ || {}{variable}))", self.step(direction)),
                vec![via, target],
                depth + 1,
            ),
            _ => Default::default(),
        };
        let mut operands = operands
            .into_iter()
            .map(|operand| Piece::Operand(operand, depth));
        template
            .split('@')
            .flat_map(|part| [Some(Piece::Text(part.to_owned())), operands.next()])
            .flatten()
            .collect()
    }
}

/// A comment ends with its line, so each line of the text gets its own mark.
pub fn comment(text: &str) -> String {
    text.split(['\n', '\r'])
        .map(|line| format!("% {}\n", on_one_line(line.trim())))
        .collect()
}
