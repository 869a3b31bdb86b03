//! The rules for comparing two models, or two transition systems.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::{
    Atoms, Bindings, Case, Engine, Operand, Purpose, Verdict, Witness, open_for_questions, systems,
};
use crate::check::MinimalModel;
use crate::check::compare::{compare_models, compare_systems, has_formulas};
use crate::check::explain::Explanation;
use crate::diagnostic::{Diagnostic, Kind, Remedy, bad_argument, refusal};
use crate::formats::aut;
use crate::minimise::Equivalence;
use crate::model::actions::{Hidden, hide};
use crate::model::{Adjacency, Lts, OpenModel};
use crate::monitor::Monitor;
use crate::system::input::Input;
use crate::text::excerpt;

/// One of the two things that are compared.
pub enum Side {
    /// Its content tells whether it is a model or a system.
    File(Input),
    Model(OpenModel),
    Minimal(Arc<MinimalModel>),
    System(Lts),
}

impl Side {
    pub fn is_system(&self) -> bool {
        match self {
            Self::File(input) => aut::recognise(input),
            Self::Model(_) | Self::Minimal(_) => false,
            Self::System(_) => true,
        }
    }

    fn opened(self) -> Result<Self> {
        match self {
            Self::File(input) => open_for_questions(input, &[]).map(Self::Model),
            other => Ok(other),
        }
    }

    fn is_of_image(&self) -> bool {
        self.own_adjacency().is_some()
            || matches!(self, Self::Model(model) if model.image().is_some())
    }

    /// The adjacency that it was minimised with, or that was asked of it.
    fn own_adjacency(&self) -> Option<Adjacency> {
        match self {
            Self::Model(model) => model
                .asked_adjacency
                .or(model.origin().and_then(|origin| origin.adjacency())),
            Self::Minimal(minimal) => minimal.quotient.graph.origin.adjacency(),
            Self::File(_) | Self::System(_) => None,
        }
    }
}

pub struct Comparer<'a> {
    pub engine: &'a Engine,
    /// What messages call the two sides.
    pub names: [&'a str; 2],
    /// For models: the text whose tests they are compared by, their adjacency and their spacing.
    pub case: &'a Case,
    pub equivalence: Option<Equivalence>,
    pub hidden: &'a [Hidden],
    /// Whether systems that differ must have a formula that mCRL2 can read.
    pub needs_formula: bool,
    pub monitor: &'a Monitor,
}

impl Comparer<'_> {
    pub fn compare(&self, sides: [Side; 2]) -> Result<Verdict> {
        match sides.each_ref().map(Side::is_system) {
            [true, true] => self.systems(sides),
            [false, false] => self.models(sides),
            [is_first, _] => {
                let [system, other] =
                    [!is_first, is_first].map(|side| self.names[usize::from(side)]);
                let cause = format!("{system} is a transition system, and {other} is none");
                Err(refusal(Kind::Argument, cause, Remedy::CompareAlike))
            }
        }
    }

    fn both_names(&self) -> String {
        self.names.join(" and ")
    }

    fn systems(&self, [first, second]: [Side; 2]) -> Result<Verdict> {
        let (both, bindings) = (self.both_names(), &self.case.bindings);
        ensure!(
            !self.case.has_text && bindings.adjacency.is_none() && bindings.spacing.is_none(),
            refusal(
                Kind::Argument,
                format_args!("{both} are transition systems"),
                Remedy::OmitModelOptions
            )
        );
        let equivalence = self.equivalence.unwrap_or_default();
        ensure!(
            !self.needs_formula || has_formulas(equivalence),
            bad_argument("a counter-example needs bisim or branching-bisim")
        );
        let read = |side: Side| match side {
            Side::File(input) => {
                systems::read_one_of_several(input, self.hidden, Some(equivalence))
                    .map(|system| system.lts)
            }
            Side::System(system) => Ok(hide(system, self.hidden)),
            Side::Model(_) | Side::Minimal(_) => unreachable!("both are systems"),
        };
        let (first, second) = (read(first)?, read(second)?);
        Hidden::warn_of_unmet(self.hidden, self.monitor);
        let difference = self
            .monitor
            .during("comparing", || compare_systems(first, second, equivalence));
        let Some(difference) = difference.context(both.clone())? else {
            return Ok(Verdict::equivalent());
        };
        let differ = format!("{both} differ modulo {}", equivalence.name());
        let spelt = match difference {
            _ if !has_formulas(equivalence) => None,
            found if self.needs_formula => {
                Some(found.with_context(|| format!("{differ}, but no formula was found"))?)
            }
            found => self.or_warn(found),
        };
        if let Some(label) = spelt
            .as_ref()
            .and_then(|spelt| spelt.foreign_label.as_ref())
        {
            ensure!(
                !self.needs_formula,
                "{differ}, but no .mcf file can name the label {}: it is no mCRL2 action",
                excerpt(label.as_bytes())
            );
        }
        Ok(Verdict::different(spelt.map(|spelt| Explanation {
            lets: String::new(),
            formula: spelt.text,
        })))
    }

    fn models(&self, [first, second]: [Side; 2]) -> Result<Verdict> {
        let both = self.both_names();
        ensure!(
            self.equivalence.is_none() && self.hidden.is_empty() && !self.needs_formula,
            refusal(
                Kind::Argument,
                format_args!("{both} are no transition systems"),
                Remedy::OmitSystemOptions
            )
        );
        let (first, second) = (first.opened()?, second.opened()?);
        let Bindings {
            is_strict,
            adjacency,
            ..
        } = self.case.bindings;
        ensure!(
            !is_strict || adjacency.is_none() || first.is_of_image() || second.is_of_image(),
            refusal(
                Kind::Argument,
                format_args!("{both} are no images"),
                Remedy::OmitAdjacency
            )
        );
        let shared = first.own_adjacency().or(second.own_adjacency());
        let models = [
            self.minimised(first, 0, shared)?,
            self.minimised(second, 1, shared)?,
        ];
        let quotients = models.each_ref().map(|model| &model.quotient);
        let unmatched = self
            .monitor
            .during("comparing", || compare_models(quotients));
        let unmatched = unmatched.map_err(|cause| bad_argument(format_args!("{both}: {cause}")));
        let Some(((side, point), found)) = unmatched? else {
            return Ok(Verdict::equivalent());
        };
        let model = models[side].original.clone();
        Ok(Verdict {
            witness: Some(Witness { side, model, point }),
            ..Verdict::different(self.or_warn(found))
        })
    }

    /// An image without an adjacency of its own takes the `shared` one.
    fn minimised(
        &self,
        side: Side,
        place: usize,
        shared: Option<Adjacency>,
    ) -> Result<Arc<MinimalModel>> {
        match side {
            Side::Model(mut model) => {
                if model.image().is_some() {
                    model.asked_adjacency = model.asked_adjacency.or(shared);
                }
                let case = self.case.on(Operand::Model(model));
                let question = self.engine.ask(&case, Purpose::Atoms, self.monitor)?;
                Ok(question.minimise(Atoms::OfCase)?.into())
            }
            Side::Minimal(minimal) => {
                let origin = &minimal.quotient.graph.origin;
                origin.adjacency_for(
                    self.case.bindings.adjacency,
                    self.names[place],
                    self.monitor,
                )?;
                Ok(minimal)
            }
            Side::File(_) | Side::System(_) => unreachable!("both are open models"),
        }
    }

    /// The verdict stands even where the search for a formula meets its limit.
    fn or_warn<T>(&self, found: Result<T>) -> Option<T> {
        let warn = |error| {
            self.monitor
                .warning(Diagnostic::of(&error).within("no formula"))
        };
        found.map_err(warn).ok()
    }
}
