//! A hash of what a formula means, the same in every specification and every release. It names the
//! atom that stands for a computed set in a minimal model.

use super::formula::{Formulas, Id, Node, Scalar};

/// FNV-1a.
fn hash(bytes: impl IntoIterator<Item = u8>) -> u64 {
    bytes.into_iter().fold(0xCBF2_9CE4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3)
    })
}

/// `of_operand` gives the fingerprints of its operands.
pub fn of(node: Node, formulas: &Formulas, of_operand: impl Fn(Id) -> u64) -> u64 {
    let (words, number): ([&str; 2], u64) = match node {
        Node::Number(bits) => (["number", ""], bits),
        Node::Truth(truth) => (["truth", ""], truth.into()),
        Node::Text(text) => (["text", formulas.text(text)], 0),
        Node::Model(model) => (["model", ""], model.into()),
        Node::Channel(model, channel) => (["channel", channel.name()], model.into()),
        Node::Scalar(Scalar::Combine(operation), ..) => (["scalar", operation.name()], 0),
        Node::Scalar(Scalar::Compare(relation), ..) => (["scalar", relation.name()], 0),
        Node::Scalar(operation, ..) => (["scalar", "logic"], (operation == Scalar::Both).into()),
        Node::Volume(_) => (["volume", ""], 0),
        Node::Atom(text) => (["ap", formulas.text(text)], 0),
        Node::Border => (["border", ""], 0),
        Node::Threshold {
            model,
            channel,
            relation,
            ..
        } => ([channel.name(), relation.name()], model.into()),
        Node::Constant(_) => (["bconstant", ""], 0),
        Node::Not(_) => (["not", ""], 0),
        Node::And(..) => (["and", ""], 0),
        Node::Or(..) => (["or", ""], 0),
        Node::Near(direction, _) => (["near", ""], direction as u64),
        Node::Through { direction, .. } => (["through", ""], direction as u64),
        Node::OnGrid(operator, _) => (operator.words(), 0),
    };
    let mut operands: Vec<u64> = node.operands().map(of_operand).collect();
    if matches!(node, Node::And(..) | Node::Or(..)) {
        operands.sort_unstable();
    }
    let words = words.iter().flat_map(|word| word.bytes().chain([0xFF]));
    hash(
        words.chain(
            [number]
                .into_iter()
                .chain(operands)
                .flat_map(u64::to_le_bytes),
        ),
    )
}
