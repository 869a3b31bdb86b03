//! The cells of a polyhedral model by their order alone. `up` lists those directly above, or all.
//!
//! ```text
//! {"points": [{"id": "0", "atoms": ["red"], "up": ["1"]}, {"id": "1", "atoms": [], "up": []}]}
//! ```

use anyhow::{Result, anyhow, ensure};
use serde::Deserialize;

use crate::formats::json::{self, AtomLists, Text};
use crate::limits;
use crate::model::{Graph, Lists, NONE};

#[derive(Deserialize)]
#[serde(expecting = "a poset with `points`")]
struct ReadPoset<'a> {
    #[serde(borrow)]
    points: Vec<ReadCell<'a>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a point with `id`, `atoms` and `up`")]
struct ReadCell<'a> {
    #[serde(borrow)]
    id: Text<'a>,
    atoms: Vec<Text<'a>>,
    up: Vec<Text<'a>>,
}

pub fn read(text: &str, warn: impl Fn(&str)) -> Result<Graph> {
    let ReadPoset { points } = json::parse(text, "a poset")?;
    ensure!(!points.is_empty(), "the poset has no points");
    let numbers = json::number_ids(points.iter().map(|point| &point.id), "point")?;
    let (mut above, mut atoms) = (Lists::default(), AtomLists::default());
    for (point, place) in points.iter().zip(1..) {
        let number = |Text(id): &Text| {
            numbers.get(&**id).copied().ok_or_else(|| {
                anyhow!(
                    "point {place} ({:?}): no point has the id {id:?} in its `up`",
                    point.id.0
                )
            })
        };
        above.push(point.up.iter().map(number).collect::<Result<Vec<u32>>>()?);
        atoms.push(point.atoms.iter().map(|Text(atom)| &**atom));
    }

    let below = above.reversed();
    let (mut arcs, mut last_seen_from, mut pending, mut steps, mut in_cycle) =
        (Vec::new(), vec![NONE; points.len()], Vec::new(), 0, None);
    for cell in 0..points.len() as u32 {
        last_seen_from[cell as usize] = cell;
        pending.push(cell);
        while let Some(reached) = pending.pop() {
            steps += below[reached].len() as u64;
            ensure!(
                steps <= limits::POSET_STEPS,
                "finding the cells below each takes more than the limit of {} steps",
                limits::POSET_STEPS
            );
            for &face in &below[reached] {
                in_cycle =
                    in_cycle.or((face == cell && reached != cell).then_some([cell, reached]));
                if std::mem::replace(&mut last_seen_from[face as usize], cell) != cell {
                    arcs.push((cell, face));
                    pending.push(face);
                }
            }
        }
    }
    if let Some([one, other]) = in_cycle.map(|cells| cells.map(|cell| &points[cell as usize].id.0))
    {
        warn(&format!(
            "{one:?} and {other:?} are each above the other, which the cells of a complex never are"
        ));
    }
    let ids = points.iter().map(|point| point.id.0.to_string()).collect();
    Ok(Graph::of_cells(
        ids,
        atoms.names.into_items(),
        atoms.lists,
        arcs,
        None,
    ))
}
