//! The calls that ask about a scene which a check has made.

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::{Forgotten, Kept, Session};
use crate::check::{PointSet, Subject};
use crate::engine::Purpose;
use crate::jobs::explain::explain_points;
use crate::monitor::Monitor;
use crate::present::slices::middle_of;
use crate::present::surface;
use crate::present::view::Region;
use crate::workbench::inspect::{Minimised, PointFacts};
use crate::workbench::locked;
use crate::workbench::turns::Turn;

/// In one request for tiles. That is ten layers on a very large screen.
const MOST_SAMPLES: u64 = 1 << 27;

/// A request about a scene.
#[derive(Deserialize)]
pub struct About<Topic> {
    scene: u64,
    about: Topic,
    /// A later one stops the work.
    turn: Option<Turn>,
}

impl Session {
    /// The samples of each raster's region in turn.
    pub fn tiles(&self, asked: About<Vec<(String, Region)>>) -> Result<Vec<u8>> {
        let kept = self.kept(asked.scene)?;
        let samples = asked
            .about
            .iter()
            .map(|(_, region)| region.samples())
            .fold(0, u64::saturating_add);
        ensure!(
            samples <= MOST_SAMPLES,
            "too many layers are shown at this size"
        );
        let classes = |key: &str| {
            let drawn = &kept.minimised.get()?.drawn;
            drawn
                .diagram
                .classes
                .as_ref()
                .filter(|_| drawn.classes.as_ref().is_some_and(|look| look.key == key))
        };
        let mut bytes = Vec::with_capacity(samples as usize);
        for (key, region) in &asked.about {
            let raster = kept
                .scene
                .raster(key)
                .or_else(|| classes(key))
                .context("there is no such layer")?;
            raster.sample(*region, &mut bytes)?;
        }
        Ok(bytes)
    }

    /// A layer of a polyhedral model, as PLY.
    pub fn surface(&self, asked: About<String>) -> Result<Vec<u8>> {
        let scene = &self.kept(asked.scene)?.scene;
        let (Subject::Graph(cells), Some(set)) = (&scene.subject, scene.set_named(&asked.about))
        else {
            bail!("there is no such set of cells");
        };
        let mut bytes = Vec::new();
        surface::write(
            &mut bytes,
            cells,
            cells
                .mesh
                .as_ref()
                .context("the model has no coordinates")?,
            set.nodes(),
        )?;
        Ok(bytes)
    }

    /// A voxel in the middle of a layer.
    pub fn middle(&self, asked: About<String>) -> Result<[u32; 3]> {
        match self.kept(asked.scene)?.scene.set_named(&asked.about) {
            Some(PointSet::Pixels(mask)) => Ok(middle_of(&mask.bits())),
            _ => bail!("there is no such set of voxels"),
        }
    }

    pub fn point(&self, asked: About<u32>) -> Result<Json> {
        let kept = self.kept(asked.scene)?;
        ensure!(
            asked.about < kept.scene.subject.points(),
            "there is no such point"
        );
        Ok(json!({
            "facts": PointFacts::of(&kept.scene, &kept.case.specification, asked.about)?,
            "class": kept.minimised.get().map(|own| own.model.quotient.class_of(asked.about).0),
        }))
    }

    pub fn diagram(&self, asked: About<()>) -> Result<Json> {
        let kept = self.kept(asked.scene)?;
        Ok(serde_json::to_value(
            &self.minimised(&kept, &self.monitor(asked.turn))?.drawn,
        )?)
    }

    /// A formula that holds at the first point and not at the second.
    pub fn why(&self, asked: About<[u32; 2]>) -> Result<Json> {
        let (kept, [point, other], monitor) = (
            self.kept(asked.scene)?,
            asked.about,
            &self.monitor(asked.turn),
        );
        ensure!(
            point.max(other) < kept.scene.subject.points(),
            "there is no such point"
        );
        let Minimised { model, naming, .. } = self.minimised(&kept, monitor)?;
        let (verdict, text) = explain_points(model, point, Some(other), *naming, monitor)?;
        Ok(json!({ "text": text, "reply": verdict }))
    }

    fn monitor(&self, turn: Option<Turn>) -> Monitor {
        turn.map(|turn| self.turns.monitor(turn))
            .unwrap_or_default()
    }

    /// It can take seconds, and most scenes are replaced before anybody asks for it.
    fn minimised<'a>(&self, kept: &'a Kept, monitor: &Monitor) -> Result<&'a Minimised> {
        let _minimising = locked(&self.minimising);
        if let Some(known) = kept.minimised.get() {
            return Ok(known);
        }
        monitor.proceed()?;
        let question = self
            .engine
            .ask(&kept.case, Purpose::AnswersAtPoints, monitor)?;
        // A file may have changed since.
        ensure!(question.serials == kept.scene.serials, Forgotten);
        let minimised = Minimised::of(&kept.scene, &question, format!("classes of {}", kept.id))?;
        Ok(kept.minimised.get_or_init(|| minimised))
    }
}
