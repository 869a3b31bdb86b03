//! A specification and its model as mCRL2 is to see them: the encoding, labelled by the sets that
//! have no translation.

use std::collections::BTreeMap;

use anyhow::Result;

use crate::check::{Evaluator, Labelled, PointSet, Subject};
use crate::encode::{self, Encoding, StateNumbers, atoms, pixel_graph};
use crate::language::Specification;
use crate::language::formula::{Id, Node};
use crate::mcrl2::mcf::Translator;
use crate::model::{Graph, Interner, Lts, State, Topology};

/// A set that has no translation.
pub struct Leaf {
    /// What stands for it in a formula.
    pub text: String,
    /// What it is, unless it is one of the model's own atoms, `tt` or `ff`.
    pub trusted: Option<String>,
}

impl Leaf {
    /// All points or none, by the truth value `truth`.
    fn constant(specification: &Specification, id: Id, truth: Id, set: &PointSet) -> Self {
        let text = (set.count() > 0).to_string();
        let is_literal = matches!(specification.formulas.node(truth), Node::Truth(_));
        let trusted = (!is_literal).then(|| {
            format!(
                "the truth value at {} is {text}",
                specification.place_of(id)
            )
        });
        Self { text, trusted }
    }

    fn atom(specification: &Specification, id: Id, name: &str) -> Self {
        let label = atoms::label_of(name, true);
        let is_own = matches!(specification.formulas.node(id), Node::Atom(_));
        let trusted = (!is_own).then(|| {
            format!(
                "the atom {label} is the set at {}",
                specification.place_of(id)
            )
        });
        Self {
            text: format!("<{label}>true"),
            trusted,
        }
    }
}

pub struct Witness<'a> {
    pub translator: Translator<'a>,
    pub leaves: BTreeMap<Id, Leaf>,
    pub labelled: Labelled,
    /// The atoms as labels, and the encoding's own labels, whether they occur or not.
    pub actions: Vec<String>,
    encoding: Encoding,
}

pub struct Encoded {
    /// It has every action among its labels.
    pub lts: Lts,
    /// The state of each point.
    pub state_of: Vec<State>,
}

impl<'a> Witness<'a> {
    /// `roots` are sets.
    pub fn new(evaluator: Evaluator<'a>, roots: &[Id]) -> Result<Self> {
        let (specification, subject) = (evaluator.specification, evaluator.subject);
        let formulas = &specification.formulas;
        let translator = Translator {
            formulas,
            topology: subject.topology(),
        };
        let mut ids = formulas.under(roots.iter().copied(), |id| !translator.translates(id));
        ids.retain(|&id| !translator.translates(id));
        let named = evaluator.named_sets(&ids)?;

        let mut leaves = BTreeMap::new();
        let mut names = Interner::<String>::default();
        let mut sets = Vec::new();
        for (&id, (test, value)) in ids.iter().zip(&named) {
            if let Node::Constant(truth) = formulas.node(id) {
                leaves.insert(id, Leaf::constant(specification, id, truth, value.set()));
                continue;
            }
            let mut name = test
                .as_ref()
                .map_or_else(String::new, |test| test.name.clone());
            while names.find(&name).is_some() {
                name.push('_');
            }
            names.intern(&name);
            sets.push(value.set());
            leaves.insert(id, Leaf::atom(specification, id, &name));
        }

        let encoding = match subject.topology() {
            Topology::Symmetric => Encoding::Symmetric,
            _ => Encoding::General,
        };
        let of_atoms = names.items().iter().map(|name| atoms::label_of(name, true));
        let own = encode::own_labels(encoding).iter().map(ToString::to_string);
        let actions = of_atoms.chain(own).collect();
        let mut labelled = Labelled::by_sets(subject, &sets, names.into_items());
        if let (Labelled::Graph(labelled), Subject::Graph(original)) = (&mut labelled, subject) {
            labelled.ids.clone_from(&original.ids);
        }
        Ok(Self {
            translator,
            leaves,
            labelled,
            actions,
            encoding,
        })
    }

    pub fn encoded(&self) -> Result<Encoded> {
        let graph: &Graph = match &self.labelled {
            Labelled::Image(image, adjacency) => &pixel_graph::from_image(image, *adjacency)?,
            Labelled::Graph(graph) => graph,
        };
        let mut lts = encode::encode(graph, self.encoding, true);
        for action in &self.actions {
            if !lts.labels.contains(action) {
                lts.add_label(action);
            }
        }
        Ok(Encoded {
            lts,
            state_of: StateNumbers::of(graph).of_point,
        })
    }
}
