//! A specification and its model as mCRL2 is to see them: the encoding, labelled by the sets that
//! have no translation.

use std::collections::BTreeMap;

use anyhow::Result;

use crate::check::{Evaluator, Labelled, PointSet, Subject, Value};
use crate::encode::{self, Encoding, StateNumbers, atoms, pixel_graph};
use crate::language::Specification;
use crate::language::formula::{Id, Node};
use crate::mcrl2::mcf::Translator;
use crate::model::{Graph, Interner, Lts, State};
use crate::monitor::Monitor;

/// A set that has no translation.
pub struct Leaf {
    /// What stands for it in a formula.
    pub text: String,
    /// What it is, unless it is one of the model's own atoms, `tt` or `ff`.
    pub trusted: Option<String>,
}

pub struct Witness<'a> {
    pub translator: Translator<'a>,
    pub leaves: BTreeMap<Id, Leaf>,
    pub labelled: Labelled,
    /// The atoms as labels, and the encoding's own labels, whether they occur or not.
    pub actions: Vec<String>,
}

impl<'a> Witness<'a> {
    /// `roots` are sets.
    pub fn new(
        specification: &'a Specification,
        subject: &Subject,
        roots: &[Id],
        monitor: &Monitor,
    ) -> Result<Self> {
        let formulas = &specification.formulas;
        let translator = Translator {
            formulas,
            topology: subject.topology(),
        };
        let mut ids = formulas.under(roots.iter().copied(), |id| !translator.translates(id));
        ids.retain(|&id| !translator.translates(id));
        let named = Evaluator::new(specification, subject, monitor).named_sets(&ids)?;

        let (mut leaves, mut sets, mut taken) = (
            BTreeMap::new(),
            Vec::<&PointSet>::new(),
            Interner::<String>::default(),
        );
        for (&id, (test, value)) in ids.iter().zip(&named) {
            let mut name = test
                .as_ref()
                .map_or_else(String::new, |test| test.name.clone());
            let place = specification.place_of(id);
            if let Node::Constant(truth) = formulas.node(id) {
                let text = (Value::set(value).count() > 0).to_string();
                let trusted = (!matches!(formulas.node(truth), Node::Truth(_)))
                    .then(|| format!("the truth value at {place} is {text}"));
                leaves.insert(id, Leaf { text, trusted });
                continue;
            }
            while taken.find(&name).is_some() {
                name.push('_');
            }
            taken.intern(&name);
            sets.push(value.set());
            let label = atoms::label_of(&name, true);
            let trusted = (!matches!(formulas.node(id), Node::Atom(_)))
                .then(|| format!("the atom {label} is the set at {place}"));
            leaves.insert(
                id,
                Leaf {
                    text: format!("<{label}>true"),
                    trusted,
                },
            );
        }
        let mut actions: Vec<String> = taken
            .items()
            .iter()
            .map(|name| atoms::label_of(name, true))
            .collect();
        let mut labelled = Labelled::by_sets(subject, &sets, taken.into_items());
        if let (Labelled::Graph(labelled), Subject::Graph(original)) = (&mut labelled, subject) {
            labelled.ids.clone_from(&original.ids);
        }
        actions.extend(
            encode::own_labels(encoding_of(subject))
                .iter()
                .map(|&label| label.to_owned()),
        );
        Ok(Self {
            translator,
            leaves,
            labelled,
            actions,
        })
    }

    /// The encoding with every action among its labels, and the state of each point.
    pub fn lts(&self, subject: &Subject) -> Result<(Lts, Vec<State>)> {
        let graph: &Graph = match &self.labelled {
            Labelled::Image(image, adjacency) => &pixel_graph::from_image(image, *adjacency)?,
            Labelled::Graph(graph) => graph,
        };
        let mut lts = encode::encode(graph, encoding_of(subject), true);
        let unused: Vec<&String> = self
            .actions
            .iter()
            .filter(|action| !lts.labels.contains(action))
            .collect();
        unused
            .into_iter()
            .for_each(|action| _ = lts.add_label(action));
        Ok((lts, StateNumbers::of(graph).of_point))
    }
}

fn encoding_of(subject: &Subject) -> Encoding {
    if subject.topology() == crate::model::Topology::Symmetric {
        Encoding::Symmetric
    } else {
        Encoding::General
    }
}
