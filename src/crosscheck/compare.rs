//! Whether two minimisers gave the same answer, up to the numbers of the classes.

use std::collections::BTreeSet;

use crate::model::{Class, Difference, Lts, Partition};

/// A minimal LTS with its states numbered by their first members.
pub struct EngineResult {
    pub classes: Partition,
    pub transitions: usize,
    states: u32,
    initial: u32,
    distinct_transitions: BTreeSet<(u32, String, u32)>,
}

impl EngineResult {
    /// `class_of` has the state of `minimal` for each original state.
    pub fn new(class_of: &[Class], minimal: &Lts) -> Self {
        let classes = Partition::of_classes(class_of.iter().copied());
        let mut renumbered = vec![crate::model::NONE; minimal.states as usize];
        classes
            .firsts()
            .iter()
            .zip(0..)
            .for_each(|(&first, class)| renumbered[class_of[first as usize].index()] = class);
        let transitions = minimal.transitions().map(|(source, step)| {
            (
                renumbered[source as usize],
                minimal.name(step.label).to_owned(),
                renumbered[step.target as usize],
            )
        });
        Self {
            distinct_transitions: transitions.collect(),
            initial: renumbered[minimal.initial.index()],
            states: minimal.states,
            transitions: minimal.transition_count(),
            classes,
        }
    }

    /// `names` are those of the two engines, and `describe` names an original state.
    pub fn difference(
        &self,
        other: &Self,
        names: [&str; 2],
        describe: &impl Fn(u32) -> String,
    ) -> Option<String> {
        if let Some(difference) = self.classes.difference(&other.classes) {
            return Some(describe_difference(difference, names, describe));
        }
        let [ours, theirs] = names;
        if (self.states, self.initial) != (other.states, other.initial) {
            return Some(format!(
                "{ours} and {theirs} have the same classes, but differ in the initial state or \
                 the number of states"
            ));
        }
        if let Some(transition) = self
            .distinct_transitions
            .symmetric_difference(&other.distinct_transitions)
            .next()
        {
            let (has, lacks) = if self.distinct_transitions.contains(transition) {
                (ours, theirs)
            } else {
                (theirs, ours)
            };
            let [source, target] = [transition.0, transition.2]
                .map(|class| describe(self.classes.firsts()[class as usize]));
            return Some(format!(
                "{has} has a transition {:?} from the class of {source} to that of {target}, and \
                 {lacks} does not",
                transition.1
            ));
        }
        (self.transitions != other.transitions).then(|| {
            format!(
                "{ours} has {} transitions and {theirs} {}",
                self.transitions, other.transitions
            )
        })
    }
}

pub fn describe_difference(
    difference: Difference,
    [first, second]: [&str; 2],
    describe: &impl Fn(u32) -> String,
) -> String {
    let (merges, separates) = if difference.merged_by_first {
        (first, second)
    } else {
        (second, first)
    };
    let [one, other] = difference.points.map(describe);
    format!("{one} and {other} are merged by {merges} and separated by {separates}")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::lts;

    fn difference(one: (&[u32], &str), other: (&[u32], &str)) -> Option<String> {
        let [one, other] = [one, other].map(|(classes, text)| {
            EngineResult::new(
                &classes.iter().copied().map(Class).collect::<Vec<_>>(),
                &lts(text),
            )
        });
        one.difference(&other, ["A", "B"], &|state| format!("s{state}"))
    }

    #[test]
    fn equal_sizes_are_not_enough() {
        let base: (&[u32], &str) = (&[0, 0, 1], "des (0,1,2)\n(0,a,1)");
        assert_eq!(difference(base, (&[1, 1, 0], "des (1,1,2)\n(1,a,0)")), None);
        assert_eq!(
            difference(base, (&[0, 1, 1], base.1)).unwrap(),
            "s0 and s1 are merged by A and separated by B"
        );
        assert_eq!(
            difference((&[0, 1, 1], base.1), base).unwrap(),
            "s0 and s1 are merged by B and separated by A"
        );
        let reversed = difference(base, (base.0, "des (0,1,2)\n(1,a,0)")).unwrap();
        assert_eq!(
            reversed,
            "A has a transition \"a\" from the class of s0 to that of s2, and B does not"
        );
        assert!(
            difference(base, (base.0, "des (1,1,2)\n(0,a,1)"))
                .unwrap()
                .contains("initial state")
        );
    }
}
