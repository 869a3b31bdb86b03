//! The strongly connected components of the `tau` steps, by Tarjan's algorithm (1972) with an
//! explicit stack. States on a `tau` cycle are branching bisimilar. Cost: O(n + m).

use crate::model::{Lists, NONE, Step, TAU};

/// A finished state gets `FINISHED - component` for its visit number, which saves a table. That is
/// above the number of every open state, so it lowers no link.
const FINISHED: u32 = NONE - 1;

struct Visit {
    state: u32,
    next_step: u32,
    lowest_link: u32,
}

/// Each state's component, and their number. No `tau` step leads to a higher component.
pub fn find(steps: &Lists<Step>) -> (Vec<u32>, usize) {
    let mut visit_number = vec![NONE; steps.len()];
    let mut components = 0;
    // A state's visit number is its place here.
    let mut open: Vec<u32> = Vec::new();
    let mut path: Vec<Visit> = Vec::new();
    for root in 0..steps.len() as u32 {
        let mut entering = Some(root).filter(|&root| visit_number[root as usize] == NONE);
        loop {
            if let Some(state) = entering.take() {
                visit_number[state as usize] = open.len() as u32;
                path.push(Visit {
                    state,
                    next_step: 0,
                    lowest_link: open.len() as u32,
                });
                open.push(state);
            }
            let Some(visit) = path.last_mut() else { break };
            let mut lowest = visit.lowest_link;
            for (step, next) in steps[visit.state][visit.next_step as usize..]
                .iter()
                .zip(visit.next_step + 1..)
            {
                let link = if step.label == TAU {
                    visit_number[step.target as usize]
                } else {
                    FINISHED
                };
                if link == NONE {
                    (visit.next_step, visit.lowest_link, entering) =
                        (next, lowest, Some(step.target));
                    break;
                }
                lowest = lowest.min(link);
            }
            if entering.is_some() {
                continue;
            }
            if lowest == visit_number[visit.state as usize] {
                for member in open.drain(lowest as usize..) {
                    visit_number[member as usize] = FINISHED - components;
                }
                components += 1;
            }
            path.pop();
            if let Some(parent) = path.last_mut() {
                parent.lowest_link = parent.lowest_link.min(lowest);
            }
        }
    }
    let component_of: Vec<u32> = visit_number
        .into_iter()
        .map(|number| FINISHED - number)
        .collect();
    debug_assert!(
        steps.pairs().all(|(source, step)| step.label != TAU
            || component_of[step.target as usize] <= component_of[source as usize]),
        "no `tau` step leads to a higher component"
    );
    (component_of, components as usize)
}
