//! Expands macros and checks types.
//!
//! Names are bound when a `let` is read, and its body runs only when it is used. Each macro runs
//! once for each list of arguments, on an explicit stack.

use rustc_hash::FxHashMap;

use super::builtins::Builtin;
use super::formula::{Formulas, Id, Node};
use super::parse::{Expression, Term};
use super::scan::Word;
use super::source::{Remark, Span};
use crate::limits;
use crate::text::counted;

/// The standard definitions are the first file. Errors within them are shown where they are used.
const STANDARD_FILE: u32 = 0;

#[derive(Clone, Copy)]
enum Meaning {
    Builtin(Builtin),
    Macro(usize),
    Parameter(usize),
    Value(Node),
    Unknown,
}

struct Instruction {
    meaning: Meaning,
    name: String,
    arguments: usize,
    is_infix: bool,
    span: Span,
}

struct Macro {
    parameters: usize,
    body: Vec<Instruction>,
}

/// A macro that is running.
struct Frame<'a> {
    call: (usize, Vec<Id>),
    rest: &'a [Instruction],
    /// The innermost call that the user wrote.
    site: Option<&'a Instruction>,
}

pub struct Expander {
    pub formulas: Formulas,
    scope: FxHashMap<String, Meaning>,
    macros: Vec<Macro>,
    results: FxHashMap<(usize, Vec<Id>), Id>,
    steps: usize,
}

impl Expander {
    pub fn new() -> Self {
        let named = |builtin: Builtin| {
            (
                builtin.signature().name.to_owned(),
                Meaning::Builtin(builtin),
            )
        };
        let scope = Builtin::all().map(named).collect();
        Self {
            formulas: Formulas::default(),
            scope,
            macros: Vec::new(),
            results: FxHashMap::default(),
            steps: 0,
        }
    }

    pub fn define_value(&mut self, name: &str, value: Node) {
        self.scope.insert(name.to_owned(), Meaning::Value(value));
    }

    pub fn define(
        &mut self,
        name: &str,
        parameters: &[Word],
        body: &Expression,
    ) -> Result<(), Remark> {
        let mut places = FxHashMap::default();
        for (place, parameter) in parameters.iter().enumerate() {
            if places.insert(parameter.text, place).is_some() {
                return Err(parameter
                    .span
                    .remark(format!("the parameter `{}` is repeated", parameter.text)));
            }
        }
        let number = self.bind(&places, body);
        self.scope.insert(name.to_owned(), Meaning::Macro(number));
        Ok(())
    }

    fn bind(&mut self, parameters: &FxHashMap<&str, usize>, body: &Expression) -> usize {
        let instruction = |&(term, span): &(Term, Span)| {
            let value = match term {
                Term::Number(value) => Node::Number(value.to_bits()),
                Term::Truth(truth) => Node::Truth(truth),
                Term::Text(text) => Node::Text(self.formulas.add_text(text)),
                Term::Call {
                    name,
                    arguments,
                    is_infix,
                } => {
                    let meaning = parameters
                        .get(name)
                        .map(|&place| Meaning::Parameter(place))
                        .or(self.scope.get(name).copied());
                    return Instruction {
                        meaning: meaning.unwrap_or(Meaning::Unknown),
                        name: name.to_owned(),
                        arguments,
                        is_infix,
                        span,
                    };
                }
            };
            Instruction {
                meaning: Meaning::Value(value),
                name: String::new(),
                arguments: 0,
                is_infix: false,
                span,
            }
        };
        let body = body.terms.iter().map(instruction).collect();
        self.macros.push(Macro {
            parameters: parameters.len(),
            body,
        });
        self.macros.len() - 1
    }

    pub fn expand(&mut self, expression: &Expression) -> Result<Id, Remark> {
        let root = self.bind(&FxHashMap::default(), expression);
        let mut frames = vec![Frame {
            call: (root, Vec::new()),
            rest: &self.macros[root].body,
            site: None,
        }];
        let mut values: Vec<Id> = Vec::new();
        while let Some(mut frame) = frames.pop() {
            let Some((instruction, rest)) = frame.rest.split_first() else {
                self.results.insert(frame.call, values[values.len() - 1]);
                continue;
            };
            frame.rest = rest;
            let site = frame
                .site
                .filter(|_| instruction.span.file == STANDARD_FILE)
                .unwrap_or(instruction);
            self.steps += 1;
            if self.steps > limits::EXPANSION_STEPS || self.formulas.count() > limits::SUBFORMULAS {
                let (subformulas, steps) = (limits::SUBFORMULAS, limits::EXPANSION_STEPS);
                return Err(expression.span.remark(format!(
                    "macros expand past the limit of {subformulas} subformulas or {steps} steps"
                )));
            }
            let mut arguments = values.split_off(values.len() - instruction.arguments);
            if instruction.is_infix {
                arguments[1..].rotate_right(1);
            }
            self.check_arguments(instruction, &arguments, site)?;
            let mut callee = None;
            match instruction.meaning {
                Meaning::Value(node) => values.push(self.formulas.add(node, site.span)),
                Meaning::Parameter(place) => values.push(frame.call.1[place]),
                Meaning::Builtin(builtin) => {
                    values.push(builtin.build(&arguments, &mut self.formulas, site.span))
                }
                Meaning::Macro(number) => {
                    let call = (number, arguments);
                    match self.results.get(&call) {
                        Some(&result) => values.push(result),
                        None => {
                            callee = Some(Frame {
                                call,
                                rest: &self.macros[number].body,
                                site: Some(site),
                            })
                        }
                    }
                }
                Meaning::Unknown => {
                    return Err(instruction.span.remark(self.unknown(&instruction.name)));
                }
            }
            frames.push(frame);
            frames.extend(callee);
        }
        Ok(values[0])
    }

    fn check_arguments(
        &self,
        instruction: &Instruction,
        arguments: &[Id],
        site: &Instruction,
    ) -> Result<(), Remark> {
        let (count, types) = match instruction.meaning {
            Meaning::Builtin(builtin) => {
                (builtin.signature().takes.len(), builtin.signature().takes)
            }
            Meaning::Macro(number) => (self.macros[number].parameters, &[][..]),
            Meaning::Parameter(_) | Meaning::Value(_) => (0, &[][..]),
            Meaning::Unknown => return Ok(()),
        };
        if count != arguments.len() {
            let message = format!(
                "`{}` takes {}, but is given {}",
                instruction.name,
                counted(count, "argument"),
                arguments.len()
            );
            return Err(site.span.remark(message));
        }
        let given = arguments
            .iter()
            .map(|&argument| self.formulas.node(argument).type_of());
        match given.zip(types).find(|(given, needed)| given != *needed) {
            Some((given, needed)) => Err(site.span.remark(format!(
                "`{}` is given {given} where it needs {needed}",
                site.name
            ))),
            None => Ok(()),
        }
    }

    fn unknown(&self, name: &str) -> String {
        if ["maskCC", "minCC", "maxCC", "collect"].contains(&name) {
            return format!(
                "`{name}` is not defined; VoxLogicA's own definition calls names that do not exist"
            );
        }
        if self.scope.contains_key(name) {
            return format!(
                "`{name}` is not defined yet: a `let` sees only earlier definitions, and not itself"
            );
        }
        if name.len() > 100 {
            return "this name is not defined".to_owned();
        }
        let is_operator = !name.starts_with(char::is_lowercase);
        let mut splits = name
            .char_indices()
            .map(|(at, _)| name.split_at(at))
            .filter(|_| is_operator);
        if let Some((first, second)) = splits.find(|(first, second)| {
            self.scope.contains_key(*first) && self.scope.contains_key(*second)
        }) {
            return format!(
                "`{name}` is not defined; two operators need a space, as in `{first} {second}`"
            );
        }
        let distances = self
            .scope
            .keys()
            .map(|known| (strsim::osa_distance(name, known), known));
        match distances
            .min()
            .filter(|&(distance, _)| distance <= name.len().div_ceil(4) && name.len() > 2)
        {
            Some((_, closest)) => format!("`{name}` is not defined; did you mean `{closest}`?"),
            None => format!("`{name}` is not defined"),
        }
    }
}
