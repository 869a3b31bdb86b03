//! Two images, graphs or polyhedral models. They are equivalent if each point of one has an
//! equivalent point in the other.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};

use crate::check::explain::{Explanation, Naming, explain_against};
use crate::minimise::{Quotient, minimise_graph};
use crate::model::{BitSet, Class, Graph, GraphKind, Interner, Lists, Test, Topology};

/// A point that has no equivalent in the other model, as its side and its number. With it comes a
/// formula that holds there and nowhere in the other, or the limit that the search met.
type Unmatched = ((usize, u32), Result<Explanation>);

/// `None` if they are equivalent.
pub fn compare_models(models: [&Quotient; 2]) -> Result<Option<Unmatched>> {
    let graphs = models.map(|model| &model.graph);
    ensure_comparable(graphs)?;
    let mut joint = minimise_graph(&side_by_side(graphs));
    let classes: Vec<Class> = joint.each_class().collect();
    let sides: [&[Class]; 2] = classes.split_at(graphs[0].points()).into();
    let Some((side, own_class)) = simplest_unmatched(&joint.graph, sides) else {
        return Ok(None);
    };
    joint
        .graph
        .origin
        .tests
        .clone_from(&graphs[side].origin.tests);
    let others = BTreeSet::from_iter(sides[1 - side].iter().map(|class| class.0));
    let explanation = explain_against(
        &joint.graph,
        sides[side][own_class].0,
        &Vec::from_iter(others),
        Naming::Defined,
    );
    let point = models[side].first_points()[own_class];
    Ok(Some(((side, point), explanation)))
}

fn ensure_comparable([first, second]: [&Graph; 2]) -> Result<()> {
    ensure!(
        first.is_polyhedral() == second.is_polyhedral(),
        "only one is a polyhedral model, and those have a logic of their own"
    );
    ensure!(
        first
            .origin
            .adjacency()
            .zip(second.origin.adjacency())
            .is_none_or(|(one, other)| one == other),
        "their adjacency differs; minimise both with one adjacency"
    );
    let atoms = |tests: &Vec<Test>| BTreeSet::from_iter(tests.iter().map(|test| test.atom.clone()));
    ensure!(
        first.origin.tests.as_ref().map(atoms) == second.origin.tests.as_ref().map(atoms),
        "they are not minimised for the same tests; minimise both for one specification"
    );
    Ok(())
}

/// One graph with the points of both, where atoms of one name are one atom.
fn side_by_side(graphs: [&Graph; 2]) -> Graph {
    let mut names = Interner::<String>::default();
    let mut atoms = Lists::default();
    let mut arcs = Vec::new();
    for graph in graphs {
        let offset = atoms.len() as u32;
        // That no point passes a test is said of the model, and not of any one point.
        let is_denial = |atom: &str| graph.origin.is_denial(atom);
        for point in 0..graph.points() as u32 {
            let own = graph.atoms_of(point).filter(|atom| !is_denial(atom));
            atoms.push(own.map(|atom| names.intern(atom)));
        }
        arcs.extend(
            graph
                .arcs
                .iter()
                .map(|&(source, target)| (offset + source, offset + target)),
        );
    }
    let topology = match graphs.map(|graph| graph.kind.topology) {
        [first, second] if first == second => first,
        _ => Topology::Directed,
    };
    Graph {
        atom_names: names.into_items(),
        atoms,
        arcs,
        kind: GraphKind {
            topology,
            ..GraphKind::default()
        },
        ..Graph::default()
    }
}

/// A side, and a place in it whose class the other lacks. One whose very atoms the other lacks is
/// preferred, since its formula is the shortest.
fn simplest_unmatched(joint: &Graph, sides: [&[Class]; 2]) -> Option<(usize, usize)> {
    let by_class: Vec<u32> = (0..joint.points() as u32).collect();
    [joint.atom_set_numbers(), by_class]
        .into_iter()
        .find_map(|keys| {
            let key = |class: &Class| keys[class.index()];
            (0..2).find_map(|side| {
                let theirs = BitSet::of(keys.len(), sides[1 - side].iter().map(key));
                let place = sides[side]
                    .iter()
                    .position(|class| !theirs.contains(key(class)))?;
                Some((side, place))
            })
        })
}
