//! Puts a subformula back into words, so that people see their own names and not a fingerprint.

use super::Specification;
use super::builtins::GridCall;
use super::formula::{Id, LoadId, Node, Scalar, Type};
use crate::model::{Channel, Direction, Relation};

/// The most operators and operands in a formula that is worded.
const MOST_PARTS: usize = 200;

#[derive(Clone, Copy, PartialEq)]
pub enum Names {
    /// Any that the specification defines.
    All,
    /// Only those of the loads, so that the text stands without the specification.
    OfLoads,
}

/// A text that means the same as the node. `None` if it would be too long.
pub fn wording(specification: &Specification, id: Id, names: Names) -> Option<String> {
    let mut writer = Writer {
        specification,
        names,
        parts_left: MOST_PARTS,
    };
    // `let sea = !maxvol(a)` names the complement of the test.
    let complement = specification
        .formulas
        .find(Node::Not(id))
        .and_then(|id| writer.name(id));
    match (writer.name(id), complement) {
        (None, Some(complement)) => Some(format!("!{complement}")),
        _ => writer.phrase(id).map(|phrase| phrase.text),
    }
}

struct Phrase {
    text: String,
    /// Whether it needs brackets beside an operator.
    is_open: bool,
}

impl Phrase {
    fn closed(text: impl ToString) -> Self {
        Self {
            text: text.to_string(),
            is_open: false,
        }
    }

    fn call(name: &str, arguments: &[Self]) -> Self {
        let texts: Vec<&str> = arguments
            .iter()
            .map(|argument| argument.text.as_str())
            .collect();
        match arguments {
            [] => Self::closed(name),
            _ => Self::closed(format!("{name}({})", texts.join(", "))),
        }
    }

    fn prefix(operator: &str, operand: Self) -> Self {
        Self {
            text: format!("{operator}{}", operand.bracketed()),
            is_open: true,
        }
    }

    fn infix(left: Self, operator: &str, right: Self) -> Self {
        Self {
            text: format!("{} {operator} {}", left.bracketed(), right.bracketed()),
            is_open: true,
        }
    }

    fn test(image: Self, relation: Relation, number: Self) -> Self {
        Self::infix(image, &format!("{}.", relation.symbol()), number)
    }

    fn bracketed(self) -> String {
        if self.is_open {
            format!("({})", self.text)
        } else {
            self.text
        }
    }
}

struct Writer<'a> {
    specification: &'a Specification,
    names: Names,
    parts_left: usize,
}

impl<'a> Writer<'a> {
    fn name(&self, id: Id) -> Option<&'a String> {
        self.specification
            .names
            .get(&id)
            .filter(|_| self.names == Names::All)
    }

    fn phrase(&mut self, id: Id) -> Option<Phrase> {
        self.parts_left = self.parts_left.checked_sub(1)?;
        if let Some(name) = self.name(id) {
            return Some(Phrase::closed(name));
        }
        let formulas = &self.specification.formulas;
        let by_direction = |direction, forward, backward| match direction {
            Direction::Forward => forward,
            Direction::Backward => backward,
        };
        Some(match formulas.node(id) {
            Node::Number(bits) => {
                let number = Some(f64::from_bits(bits)).filter(|number| number.is_finite())?;
                Phrase::closed(number)
            }
            Node::Truth(truth) => Phrase::closed(truth),
            Node::Text(text) => Phrase::closed(format!("\"{}\"", formulas.text(text))),
            Node::Model(load) => self.load(load),
            Node::Channel(load, channel) => self.channel(load, channel),
            Node::Scalar(operation, left, right) => self.scalar(operation, left, right)?,
            Node::Volume(set) => self.call("volume", &[set])?,
            Node::Atom(text) => Phrase::closed(format!("ap(\"{}\")", formulas.text(text))),
            Node::Border => Phrase::closed("border"),
            Node::Threshold {
                load,
                channel,
                relation,
                number,
            } => Phrase::test(self.channel(load, channel), relation, self.phrase(number)?),
            Node::Constant(truth) => match formulas.node(truth) {
                Node::Truth(truth) => Phrase::closed(if truth { "tt" } else { "ff" }),
                _ => self.call("bconstant", &[truth])?,
            },
            Node::Not(inner) => Phrase::prefix("!", self.phrase(inner)?),
            Node::And(left, right) => Phrase::infix(self.phrase(left)?, "&", self.phrase(right)?),
            Node::Or(left, right) => Phrase::infix(self.phrase(left)?, "|", self.phrase(right)?),
            Node::Near(direction, inner) => {
                self.call(by_direction(direction, "near", "bnear"), &[inner])?
            }
            Node::Through {
                direction,
                target,
                via,
            } => self.call(
                by_direction(direction, "through", "bthrough"),
                &[target, via],
            )?,
            Node::OnGrid(call) => self.on_grid(call)?,
        })
    }

    fn call(&mut self, name: &str, operands: &[Id]) -> Option<Phrase> {
        let arguments: Option<Vec<Phrase>> = operands.iter().map(|&id| self.phrase(id)).collect();
        Some(Phrase::call(name, &arguments?))
    }

    fn load(&self, load: LoadId) -> Phrase {
        let whole = Phrase::closed(&self.specification.loads[load.index()].name);
        match load.part.frame {
            Some(frame) => Phrase::call("frame", &[whole, Phrase::closed(frame)]),
            None => whole,
        }
    }

    fn channel(&self, load: LoadId, channel: Channel) -> Phrase {
        let id = self
            .specification
            .formulas
            .find(Node::Channel(load, channel));
        match id.and_then(|id| self.name(id)) {
            Some(name) => Phrase::closed(name),
            None => match load.part.channel {
                Some(number) => Phrase::call("channel", &[self.load(load), Phrase::closed(number)]),
                None => Phrase::call(channel.name(), &[self.load(load)]),
            },
        }
    }

    fn scalar(&mut self, operation: Scalar, left: Id, right: Id) -> Option<Phrase> {
        let symbol = match operation {
            // Only `!.` compares truth values.
            Scalar::Compare(_) if self.specification.formulas.type_of(left) == Type::Truth => {
                return Some(Phrase::prefix("!. ", self.phrase(left)?));
            }
            Scalar::Compare(relation) => relation.symbol(),
            Scalar::Combine(arithmetic) => arithmetic.symbol(),
            Scalar::Both => "&",
            Scalar::Either => "|",
        };
        Some(Phrase::infix(
            self.phrase(left)?,
            &format!(".{symbol}."),
            self.phrase(right)?,
        ))
    }

    fn on_grid(&mut self, call: GridCall) -> Option<Phrase> {
        let mut arguments = Vec::new();
        for (id, &needed) in call.operands().zip(call.operator.takes) {
            arguments.push(match self.specification.formulas.type_of(id) == needed {
                true => self.phrase(id)?,
                false => self.call("constant", &[id])?,
            });
        }
        let name = call.operator.name;
        if let Some(relation) = call.relation {
            let number = arguments.pop()?;
            let image = match call.operator.stored_as {
                Some([tested, _]) => Phrase::call(tested, &arguments),
                None => arguments.pop()?,
            };
            return Some(Phrase::test(image, relation, number));
        }
        Some(match name {
            "intensity" => Phrase::call(name, &[Phrase::call("rgb", &arguments)]),
            _ if crate::text::is_word(name) => Phrase::call(name, &arguments),
            _ => {
                let right = arguments.pop()?;
                Phrase::infix(arguments.pop()?, name, right)
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::Script;

    #[test]
    fn each_subformula_is_worded_as_a_text_that_gives_it_again() {
        let text = r#"
            load m = "m" load n = "n"
            let i = intensity(m)
            let land = !maxvol(i >. -1.5)
            let mix = intensity(rgb(x, i +. 1, 2 ./ channel(frame(n, 1), 2))) - mask(i, ap("c000000") | border)
            save "a" smoothen(land, 2) & (dt(zeta(land, tt)) =. avg(mix, bzeta(ff, land)))
            save "b" ifB((!. emptyB(land)) .|. (true .&. (1 .<. 2 .*. 3)), land, lcc(land) <=. 2)
        "#;
        let parse = |text: &str| Specification::parse(Script::alone("test", text)).unwrap();
        let original = parse(text);
        for id in original.formulas.under(original.roots(), |_| false) {
            for names in [Names::All, Names::OfLoads] {
                let worded = wording(&original, id, names).unwrap();
                let is_scalar = matches!(original.formulas.type_of(id), Type::Number | Type::Truth);
                let verb = if is_scalar { "print" } else { "save" };
                let again = parse(&format!("{text} {verb} \"again\" {worded}"));
                assert_eq!(
                    (again.commands[2].formula, again.warnings.len()),
                    (id, original.warnings.len()),
                    "{worded}"
                );
            }
        }
    }
}
