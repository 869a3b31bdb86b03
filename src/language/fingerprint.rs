//! A hash of what a formula means, the same in every specification and every release. It names the
//! atom that stands for a computed set in a minimal model, so nothing here may ever change.

use super::formula::{Formulas, Node, Scalar};
use crate::model::Part;

/// What a node does, apart from its operands and its `load`.
#[derive(Hash)]
pub struct Spelling<'a> {
    words: [&'a str; 2],
    number: u64,
}

impl<'a> Spelling<'a> {
    pub fn of(node: Node, formulas: &'a Formulas) -> Self {
        let (words, number) = match node {
            Node::Number(bits) => (["number", ""], bits),
            Node::Truth(truth) => (["truth", ""], truth.into()),
            Node::Text(text) => (["text", formulas.text(text)], 0),
            Node::Model(_) => (["model", ""], 0),
            Node::Channel(_, channel) => (["channel", channel.name()], 0),
            Node::Scalar(Scalar::Combine(operation), ..) => (["scalar", operation.name()], 0),
            Node::Scalar(Scalar::Compare(relation), ..) => (["scalar", relation.name()], 0),
            Node::Scalar(operation, ..) => {
                (["scalar", "logic"], (operation == Scalar::Both).into())
            }
            Node::Volume(_) => (["volume", ""], 0),
            Node::Atom(text) => (["ap", formulas.text(text)], 0),
            Node::Border => (["border", ""], 0),
            Node::Threshold {
                channel, relation, ..
            } => ([channel.name(), relation.name()], 0),
            Node::Constant(_) => (["bconstant", ""], 0),
            Node::Not(_) => (["not", ""], 0),
            Node::And(..) => (["and", ""], 0),
            Node::Or(..) => (["or", ""], 0),
            Node::Near(direction, _) => (["near", ""], direction as u64),
            Node::Through { direction, .. } => (["through", ""], direction as u64),
            Node::OnGrid(call) => (call.words(), 0),
        };
        Self { words, number }
    }
}

/// The operands of the node must be among the formulas already.
pub(super) fn of(node: Node, formulas: &Formulas) -> u64 {
    let Spelling { words, number } = Spelling::of(node, formulas);
    let number = node.load().map_or(number, |load| load.place.into());
    let part = node
        .load()
        .map(|load| load.part)
        .filter(|&part| part != Part::WHOLE);
    let part = part.into_iter().flat_map(|part| {
        [part.frame, part.channel].map(|number| number.map_or(u64::MAX, u64::from))
    });
    let mut operands: Vec<u64> = node.operands().map(|id| formulas.fingerprint(id)).collect();
    if matches!(node, Node::And(..) | Node::Or(..)) {
        operands.sort_unstable();
    }
    let words = words.iter().flat_map(|word| word.bytes().chain([0xFF]));
    let numbers = [number].into_iter().chain(part).chain(operands);
    fnv_1a(words.chain(numbers.flat_map(u64::to_le_bytes)))
}

fn fnv_1a(bytes: impl Iterator<Item = u8>) -> u64 {
    bytes.fold(0xCBF2_9CE4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3)
    })
}
