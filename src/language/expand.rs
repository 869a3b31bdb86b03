//! Expands macros and checks types.
//!
//! Names are bound when a `let` is read, and its body runs only when it is used. Each macro runs
//! once for each list of arguments, on an explicit stack. A part that has an error has no value,
//! and the work goes on: what uses that part gets no error of its own.

use rustc_hash::{FxHashMap, FxHashSet};

use super::advice;
use super::builtins::Builtin;
use super::formula::{Formulas, Id, Node, Type};
use super::parse::{Expression, Mention, Term, Token};
use super::source::{FileId, Remark, Span};
use crate::limits;
use crate::model::indices;
use crate::text::{counted, excerpt};

/// Errors in one expression, past which no more are put into words.
const MOST_ERRORS: usize = 30;

indices! {
    /// The place of a macro among all that have been defined.
    MacroId
}

/// What an expression comes to, or `None` if it has an error.
type Outcome = Option<Id>;

#[derive(Clone, Copy)]
enum Meaning {
    Builtin(Builtin),
    Macro(MacroId),
    Parameter(usize),
    Value(Node),
    /// Its definition has an error, which has been reported.
    Broken,
    Unknown,
}

/// One term of a macro's body, with its name bound.
struct Instruction {
    meaning: Meaning,
    /// Empty for a literal.
    mention: Mention,
    span: Span,
}

struct Macro {
    parameters: Vec<String>,
    body: Vec<Instruction>,
}

/// A macro with its arguments.
#[derive(PartialEq, Eq, Hash)]
struct Call(MacroId, Vec<Outcome>);

/// A call that the user wrote. An error within a standard definition is shown there.
#[derive(Clone)]
struct Site<'a> {
    instruction: &'a Instruction,
    arguments: Vec<Outcome>,
}

/// A macro that is running.
struct Frame<'a> {
    call: Call,
    rest: &'a [Instruction],
    site: Option<Site<'a>>,
}

pub struct Expander {
    pub formulas: Formulas,
    /// Whether a file could not be imported, so that any name might have been defined.
    pub lacks_import: bool,
    /// The names that the text has used for a load or a given value.
    pub used_values: FxHashSet<String>,
    /// The names that it has used without arguments, and that nothing defined.
    pub unknown_names: FxHashSet<String>,
    scope: FxHashMap<String, Meaning>,
    macros: Vec<Macro>,
    results: FxHashMap<Call, Outcome>,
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
        Self {
            formulas: Formulas::default(),
            lacks_import: false,
            used_values: FxHashSet::default(),
            unknown_names: FxHashSet::default(),
            scope: Builtin::all().map(named).collect(),
            macros: Vec::new(),
            results: FxHashMap::default(),
            steps: 0,
        }
    }

    pub fn defined_names(&self) -> FxHashSet<String> {
        let is_sound = |meaning: &Meaning| !matches!(meaning, Meaning::Broken);
        let sound = self.scope.iter().filter(|(_, meaning)| is_sound(meaning));
        sound.map(|(name, _)| name.clone()).collect()
    }

    /// Of several names for one node, the first that was defined wins.
    pub fn names_of_nodes(&self) -> FxHashMap<Id, String> {
        let mut named = Vec::new();
        for (name, meaning) in &self.scope {
            let (age, node) = match *meaning {
                Meaning::Value(node) => (None, self.formulas.find(node)),
                Meaning::Macro(callee) => {
                    let call = Call(callee, Vec::new());
                    (Some(callee), self.results.get(&call).copied().flatten())
                }
                _ => continue,
            };
            named.extend(node.map(|node| (age, name, node)));
        }
        named.sort_unstable();
        named
            .into_iter()
            .rev()
            .map(|(_, name, node)| (node, name.clone()))
            .collect()
    }

    pub fn define_value(&mut self, name: &str, value: Node) {
        self.scope.insert(name.to_owned(), Meaning::Value(value));
    }

    pub fn define_as_broken(&mut self, name: &str) {
        self.scope.insert(name.to_owned(), Meaning::Broken);
    }

    pub fn define(
        &mut self,
        name: &str,
        parameters: &[Token],
        body: &Expression,
    ) -> Result<(), Remark> {
        let mut seen = FxHashSet::default();
        if let Some(repeated) = parameters
            .iter()
            .find(|parameter| !seen.insert(&parameter.text))
        {
            self.define_as_broken(name);
            return Err(repeated
                .span
                .remark(format!("the parameter `{}` is repeated", repeated.text)));
        }
        let id = self.bind(parameters, body);
        self.scope.insert(name.to_owned(), Meaning::Macro(id));
        Ok(())
    }

    /// Makes a macro, in which each name means what it does now.
    fn bind(&mut self, parameters: &[Token], body: &Expression) -> MacroId {
        let place_of: FxHashMap<&str, usize> =
            parameters.iter().map(|word| &*word.text).zip(0..).collect();
        let body = body
            .terms
            .iter()
            .map(|(term, span)| self.instruction(term, *span, &place_of))
            .collect();
        let parameters = parameters.iter().map(|word| word.text.clone()).collect();
        self.macros.push(Macro { parameters, body });
        MacroId(self.macros.len() as u32 - 1)
    }

    fn instruction(
        &mut self,
        term: &Term,
        span: Span,
        place_of: &FxHashMap<&str, usize>,
    ) -> Instruction {
        let literal = |value: Node| (Meaning::Value(value), Mention::default());
        let (meaning, mention) = match term {
            Term::Number(value) => literal(Node::number(*value)),
            Term::Truth(truth) => literal(Node::Truth(*truth)),
            Term::Text(text) => literal(Node::Text(self.formulas.add_text(text))),
            Term::Call(mention) => (self.look_up(mention, place_of), mention.clone()),
        };
        Instruction {
            meaning,
            mention,
            span,
        }
    }

    fn look_up(&mut self, mention: &Mention, place_of: &FxHashMap<&str, usize>) -> Meaning {
        let name = mention.name.as_str();
        let meaning = match place_of.get(name) {
            Some(&place) => Meaning::Parameter(place),
            None => self.scope.get(name).copied().unwrap_or(Meaning::Unknown),
        };
        match meaning {
            Meaning::Value(_) => _ = self.used_values.insert(name.to_owned()),
            Meaning::Unknown if mention.arguments == 0 => {
                _ = self.unknown_names.insert(name.to_owned())
            }
            _ => {}
        }
        meaning
    }

    /// The errors may be none, if all that is wrong has been reported before.
    pub fn expand(&mut self, expression: &Expression) -> Result<Id, Vec<Remark>> {
        if self.is_past_limit() {
            return Err(Vec::new());
        }
        let callee = self.bind(&[], expression);
        let call = Call(callee, Vec::new());
        let mut frames = vec![Frame {
            call,
            rest: &self.macros[callee.index()].body,
            site: None,
        }];
        let mut values: Vec<Outcome> = Vec::new();
        let mut errors: Vec<Remark> = Vec::new();
        let mut bracketed_rows = FxHashSet::default();
        while let Some(mut frame) = frames.pop() {
            let Some((instruction, rest)) = frame.rest.split_first() else {
                self.results.insert(frame.call, values[values.len() - 1]);
                continue;
            };
            frame.rest = rest;
            self.steps += 1;
            if self.is_past_limit() {
                return Err(vec![past_limit(expression.span)]);
            }
            let mut arguments = values.split_off(values.len() - instruction.mention.arguments);
            if instruction.mention.is_infix {
                arguments[1..].rotate_right(1);
            }
            let site = match &frame.site {
                Some(site) if instruction.span.file == FileId::STANDARD => site.clone(),
                _ => Site {
                    instruction,
                    arguments: arguments.clone(),
                },
            };
            let mut callee = None;
            if let Some(problem) = self.problem_with(instruction, &arguments) {
                // One hint about brackets serves a whole row of operators.
                let row = site.instruction.mention.bracketed.as_deref();
                let is_new = errors
                    .iter()
                    .all(|error| error.span != site.instruction.span)
                    && row.is_none_or(|row| bracketed_rows.insert(row));
                if is_new && errors.len() < MOST_ERRORS {
                    errors.push(self.describe(problem, &site));
                }
                values.push(None);
            } else {
                let origin = site.instruction.span;
                match instruction.meaning {
                    Meaning::Value(node) => values.push(Some(self.formulas.add(node, origin))),
                    Meaning::Parameter(place) => {
                        let Call(_, given) = &frame.call;
                        values.push(given[place]);
                    }
                    Meaning::Builtin(builtin) => {
                        let sound: Option<Vec<Id>> = arguments.into_iter().collect();
                        values
                            .push(sound.map(|ids| builtin.build(&ids, &mut self.formulas, origin)));
                    }
                    Meaning::Macro(id) => {
                        let call = Call(id, arguments);
                        match self.results.get(&call) {
                            Some(&result) => values.push(result),
                            None => {
                                callee = Some(Frame {
                                    call,
                                    rest: &self.macros[id.index()].body,
                                    site: Some(site),
                                })
                            }
                        }
                    }
                    Meaning::Broken | Meaning::Unknown => values.push(None),
                }
            }
            frames.push(frame);
            frames.extend(callee);
        }
        if !errors.is_empty() {
            // The same slip in another place must get its own error.
            self.results.retain(|_, outcome| outcome.is_some());
        }
        values[0].filter(|_| errors.is_empty()).ok_or(errors)
    }

    fn is_past_limit(&self) -> bool {
        self.steps > limits::EXPANSION_STEPS || self.formulas.count() > limits::SUBFORMULAS
    }

    fn problem_with(&self, instruction: &Instruction, arguments: &[Outcome]) -> Option<Problem> {
        let (count, types): (usize, &[Type]) = match instruction.meaning {
            Meaning::Builtin(builtin) => {
                (builtin.signature().takes.len(), builtin.signature().takes)
            }
            Meaning::Macro(id) => (self.macros[id.index()].parameters.len(), &[]),
            Meaning::Parameter(_) | Meaning::Value(_) => (0, &[]),
            Meaning::Unknown if !self.lacks_import => return Some(Problem::Unknown),
            Meaning::Unknown | Meaning::Broken => return None,
        };
        if count != arguments.len() {
            return Some(Problem::Count { needed: count });
        }
        let mistyped = arguments
            .iter()
            .zip(types)
            .find_map(|(&argument, &needed)| {
                let given = self.formulas.type_of(argument?);
                (given != needed).then_some(Problem::Type { given, needed })
            });
        let (None, Meaning::Builtin(builtin)) = (&mistyped, instruction.meaning) else {
            return mistyped;
        };
        let sound: Vec<Id> = arguments.iter().copied().collect::<Option<_>>()?;
        builtin
            .objection(&sound, &self.formulas)
            .map(Problem::Objection)
    }

    /// The standard definitions are sound, so only a wrong type can come from within one.
    fn describe(&self, problem: Problem, site: &Site) -> Remark {
        let Instruction { mention, span, .. } = site.instruction;
        let name = &mention.name;
        let types: Vec<Option<Type>> = site
            .arguments
            .iter()
            .map(|argument| argument.map(|id| self.formulas.type_of(id)))
            .collect();
        let (message, general_hint) = match problem {
            Problem::Unknown if self.scope.contains_key(name) => {
                let message = format!(
                    "`{name}` is not defined yet: a `let` sees only earlier definitions, and not \
                     itself"
                );
                return span.remark(message);
            }
            Problem::Objection(cause) => return span.remark(format!("`{name}` {cause}")),
            Problem::Unknown => (
                format!("{} is not defined", excerpt(name.as_bytes())),
                advice::for_spelling(name, self.scope.keys().map(String::as_str)),
            ),
            Problem::Count { needed } => (
                format!(
                    "`{name}` takes {}, but is given {}",
                    counted(needed, "argument"),
                    types.len()
                ),
                self.usage(site.instruction),
            ),
            Problem::Type { given, needed } => (
                format!("`{name}` is given {given} where it needs {needed}"),
                advice::for_type(given, needed).map(str::to_owned),
            ),
        };
        let bracketed = mention.bracketed.as_ref();
        let brackets = bracketed.map(|text| format!("there is no precedence, so write `{text}`"));
        let hint = advice::for_call(name, &types);
        match (hint, brackets) {
            (None, None) => span.remark(message).hints(general_hint),
            (hint, brackets) => span.remark(message).hints(hint).hints(brackets),
        }
    }

    fn usage(&self, instruction: &Instruction) -> Option<String> {
        match instruction.meaning {
            Meaning::Builtin(builtin) => {
                let signature = builtin.signature();
                Some(format!("it is `{}`: {}", signature.usage(), signature.help))
            }
            Meaning::Macro(id) => {
                let parameters = &self.macros[id.index()].parameters;
                let name = &instruction.mention.name;
                (!parameters.is_empty())
                    .then(|| format!("it is `{name}({})`", parameters.join(", ")))
            }
            _ => None,
        }
    }
}

/// What is wrong with a call.
enum Problem {
    Unknown,
    Objection(&'static str),
    Count { needed: usize },
    Type { given: Type, needed: Type },
}

fn past_limit(span: Span) -> Remark {
    let (subformulas, steps) = (limits::SUBFORMULAS, limits::EXPANSION_STEPS);
    span.remark(format!(
        "macros expand past the limit of {subformulas} subformulas or {steps} steps"
    ))
}
