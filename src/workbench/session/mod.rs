//! Answers what the page asks. Each public method is one call of the server.

mod about;

use std::collections::{BTreeSet, VecDeque};
use std::fmt;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::cases::KeptCohort;
use super::document::Document;
use super::inspect::Minimised;
use super::problem::Problem;
use super::scene::Scene;
use super::turns::{Turn, Turns};
use super::{Workbench, locked, version_of};
use crate::check::Value;
use crate::engine::{Case, Engine, Purpose, Text};
use crate::faults;
use crate::jobs::check::CheckJob;
use crate::jobs::cohort::Cohort;
use crate::jobs::save::Finding;
use crate::jobs::words::worded;
use crate::monitor::Monitor;
use crate::system::output::Outputs;

/// For the values of earlier texts.
const MEMORY: usize = 2 << 30;
/// A page may still be showing a scene when the next is made, and there may be several pages.
const SCENES_KEPT: usize = 4;

/// The scene that a request names is no longer kept, so the page must check its text again.
#[derive(Debug)]
pub struct Forgotten;

impl fmt::Display for Forgotten {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("that answer is no longer kept")
    }
}

/// A text as the editor has it, for one of the cases if there are any.
#[derive(Deserialize)]
pub struct Draft {
    text: String,
    #[serde(default)]
    case: usize,
}

#[derive(Deserialize)]
pub struct Edit {
    #[serde(flatten)]
    draft: Draft,
    turn: Turn,
    /// The images that are switched on.
    #[serde(default)]
    shown: Vec<String>,
    /// The one that is on the screen.
    scene: Option<u64>,
}

#[derive(Deserialize)]
pub struct Save {
    text: String,
    /// The version of the file that the page knows.
    seen: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Checked {
    /// Both are `None` if the text or its models cannot be read.
    id: Option<u64>,
    scene: Option<Json>,
    problems: Vec<Problem>,
    /// The numbers that `--set` or a column gives, by name.
    given: Vec<(String, f64)>,
    writes_report: bool,
    cases: Option<Vec<String>>,
}

struct Kept {
    id: u64,
    case: Case,
    scene: Scene,
    minimised: OnceLock<Minimised>,
}

pub struct Session {
    document: Document,
    options: Workbench,
    engine: Engine,
    cohort: KeptCohort,
    turns: Turns,
    scenes: Mutex<VecDeque<Arc<Kept>>>,
    next_id: AtomicU64,
    /// The files that any text has read.
    inputs: Mutex<BTreeSet<PathBuf>>,
    /// A check waits until an older one has stopped, and then finds its values in the memory.
    checking: Mutex<()>,
    minimising: Mutex<()>,
}

impl Session {
    pub fn new(document: Document, options: Workbench) -> Self {
        Self {
            document,
            options,
            engine: Engine::remembering(MEMORY),
            cohort: KeptCohort::default(),
            turns: Turns::default(),
            scenes: Mutex::default(),
            next_id: AtomicU64::new(0),
            inputs: Mutex::default(),
            checking: Mutex::default(),
            minimising: Mutex::default(),
        }
    }

    /// The file as it is now. `inputs` changes when a model, an import or the table of cases does.
    pub fn document(&self, (): ()) -> Result<Json> {
        let inputs = locked(&self.inputs).clone();
        let status = |path: &PathBuf| {
            path.metadata()
                .ok()
                .map(|data| (data.len(), data.modified().ok()))
        };
        Ok(json!({
            "name": self.document.path.display().to_string(),
            "starter": self.document.starter,
            "revision": self.document.read(),
            "inputs": version_of(&Vec::from_iter(inputs.iter().map(status))),
        }))
    }

    pub fn save(&self, Save { text, seen }: Save) -> Result<Option<String>> {
        self.document.save(&text, seen.as_deref())
    }

    pub fn check(&self, edit: Edit) -> Result<Checked> {
        let monitor = self.turns.monitor(edit.turn);
        let _checking = locked(&self.checking);
        monitor.proceed()?;
        let mut cohort = None;
        let (kept, mut diagnostics) = monitor.holding_back(|monitor| {
            self.make_scene(&edit, &mut cohort, &monitor.without_repeats())
        });
        monitor.proceed()?;
        let kept = kept
            .map_err(|error| diagnostics.extend(faults::each(&error)))
            .ok();

        if let Some(cohort) = &cohort {
            // Every case has a row of prints, and the one on the screen may have failed.
            locked(&self.inputs).extend(
                cohort
                    .inputs
                    .iter()
                    .filter(|path| **path != self.document.path)
                    .cloned(),
            );
        }
        let given = kept
            .iter()
            .flat_map(|kept| kept.case.specification.premises.numbers())
            .map(|(name, number)| (name.to_owned(), number))
            .collect();
        let name = self.document.path.display().to_string();
        Ok(Checked {
            id: kept.as_ref().map(|kept| kept.id),
            scene: kept
                .map(|kept| serde_json::to_value(&kept.scene))
                .transpose()?,
            problems: diagnostics
                .into_iter()
                .map(|own| Problem::of(own, &name, &edit.draft.text))
                .collect(),
            given,
            writes_report: self.options.report.is_some(),
            cases: cohort.map(|cohort| {
                cohort
                    .cases
                    .rows
                    .iter()
                    .map(|row| row.name.clone())
                    .collect()
            }),
        })
    }

    fn make_scene(
        &self,
        edit: &Edit,
        cohort: &mut Option<Arc<Cohort>>,
        monitor: &Monitor,
    ) -> Result<Arc<Kept>> {
        locked(&self.inputs).extend(self.options.cases.clone());
        let mut case = self.pose(&edit.draft, cohort, monitor)?;
        case.specification = case.specification.surveyed().into();
        let inputs = case.inputs()?;
        locked(&self.inputs).extend(
            inputs
                .into_iter()
                .filter(|path| *path != self.document.path),
        );

        let question = self.engine.ask(&case, Purpose::AnswersAtPoints, monitor)?;
        let earlier = edit.scene.and_then(|id| self.kept(id).ok());
        let scene = Scene::of(
            &question,
            self.options.route.route(),
            &edit.shown,
            earlier.as_ref().map(|kept| &kept.scene),
        )?;
        monitor.proceed()?;
        let kept = Arc::new(Kept {
            id: self.next_id.fetch_add(1, Ordering::Relaxed),
            case,
            scene,
            minimised: OnceLock::new(),
        });
        let mut scenes = locked(&self.scenes);
        scenes.push_front(kept.clone());
        scenes.truncate(SCENES_KEPT);
        Ok(kept)
    }

    /// It sets `cohort` as soon as that is open, since a case that fails must not hide the others.
    fn pose(
        &self,
        draft: &Draft,
        cohort: &mut Option<Arc<Cohort>>,
        monitor: &Monitor,
    ) -> Result<Case> {
        let text = Text::Edited(&self.document.path, &draft.text);
        let shared = self.options.case.pose(&self.engine, text, monitor)?;
        let Some(table) = &self.options.cases else {
            return Ok(shared);
        };
        let cohort = cohort.insert(self.cohort.open(&shared, table, monitor)?);
        let row = cohort
            .cases
            .rows
            .get(draft.case)
            .context("that case is no longer in the table")?;
        let case = cohort.case(&shared, row, monitor)?;
        case.vet(monitor)?;
        Ok(case)
    }

    /// Does what `copamin check` does with this text, and gives its lines about the saves.
    pub fn write_saves(&self, draft: Draft) -> Result<Vec<String>> {
        let mut cohort = None;
        let case = &self.pose(&draft, &mut cohort, &Monitor::default())?;
        let mut inputs = case.inputs()?;
        inputs.extend(
            cohort
                .iter()
                .flat_map(|cohort| cohort.inputs.iter().cloned()),
        );
        let (findings, warnings) = Monitor::default().holding_back(|monitor| {
            let job = CheckJob {
                text: Text::Edited(&self.document.path, &draft.text),
                options: &self.options.case,
                route: self.options.route.route(),
                purpose: Purpose::AnswersAtPoints,
                report: self.options.report.as_deref(),
                monitor,
            };
            job.run_case(
                &self.engine,
                case,
                Outputs::sparing(inputs).warning_to(job.monitor),
            )
        });
        let summaries = findings?.into_iter().filter_map(Finding::summary);
        let report = self
            .options
            .report
            .iter()
            .map(|path| format!("the report -> {}", path.display()));
        let warnings = warnings
            .into_iter()
            .filter(|own| own.span.is_none())
            .map(|warning| worded(warning).to_string());
        Ok(summaries.chain(report).chain(warnings).collect())
    }

    /// The name and the text of each print, for one case of the list.
    pub fn score(&self, Edit { draft, turn, .. }: Edit) -> Result<Vec<[String; 2]>> {
        let monitor = &self.turns.monitor(turn);
        let case = &self.pose(&draft, &mut None, monitor)?;
        // The values of the whole cohort must not push out those of the case that is on the screen.
        let engine = Engine::forgetful();
        let question = engine.ask(case, Purpose::Answers, monitor)?;
        let prints = || question.specification.prints();
        let values = question
            .evaluator()
            .by(self.options.route.route())
            .values(&Vec::from_iter(prints().map(|print| print.formula)))?;
        let texts = values.iter().filter_map(Value::printed);
        Ok(prints()
            .zip(texts)
            .map(|(print, text)| [print.name.clone(), text])
            .collect())
    }

    fn kept(&self, id: u64) -> Result<Arc<Kept>> {
        locked(&self.scenes)
            .iter()
            .find(|kept| kept.id == id)
            .cloned()
            .context(Forgotten)
    }
}
