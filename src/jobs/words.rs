//! Diagnostics in the words of the commands, which the workbench shares.

use anyhow::Error;

use crate::diagnostic::{Diagnostic, Remedy};
use crate::faults;

fn words(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::CountPixels => "`--spacing pixels` counts pixels",
        Remedy::TakeStatedSpacing => "`--spacing mm` or `um` takes that",
        Remedy::GiveSpacing => "`--spacing X,Y,Z` takes that, with the distance between slices",
        Remedy::GiveModel => "name the model with `load model = \"FILE\"`, or with `--model FILE`",
        Remedy::HideCadpAction => "if `i` is CADP's silent action, add `--tau i`",
        Remedy::MinimiseForTests => "`--spec FILE` minimises for a specification's own tests",
        Remedy::EncodeForTests => "in the chain, give `img2aut` this specification with `--spec`",
        Remedy::AskOriginal => {
            "`copamin check` on the original model gives the right answer, and so does a stored \
             model (.copa)"
        }
        Remedy::ReduceSystem => "`autmin` minimises it",
        Remedy::CompareAlike => "img2aut and json2aut make one of a model",
        Remedy::OmitAdjacency => "--adjacency has no effect here, and is for images",
        Remedy::OmitModelOptions => "--spec and --adjacency are for models, and so is --spacing",
        Remedy::OmitSystemOptions => "-e, --tau and --counter-example are for transition systems",
    }
}

pub fn worded(diagnostic: Diagnostic) -> Diagnostic {
    diagnostic.worded(words)
}

/// Each of the errors that one stands for.
pub fn errors_in_words(error: &Error) -> Vec<String> {
    let errors = faults::each(error).into_iter();
    errors.map(|error| worded(error).to_string()).collect()
}

/// Without the excerpts, for the cell of a table.
pub fn in_one_line(error: &Error) -> String {
    let errors = errors_in_words(error);
    Vec::from_iter(errors.iter().filter_map(|error| error.lines().next())).join("; ")
}
