//! What a check gives back.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::point_within;
use crate::diagnostic::Diagnostic;
use crate::model::{Field, Value as Found};

/// The result of a [`Check`](crate::Check).
///
/// ```
/// let model = copamin::Model::from_values(&[2, 1], &[0, 1])?;
/// let outcome = copamin::Check::expression(r#"ap("v2")"#).model(&model).run()?;
/// assert_eq!((outcome.size, outcome.answers[0].count()), (vec![2, 1], Some(0)));
/// assert!(outcome.warnings[0].contains("no pixel"));
/// # Ok::<(), copamin::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// One for each `save` and `print`, in order, or one for an expression.
    pub answers: Vec<Answer>,
    /// The [size](crate::Model::size) of the models, and so of each mask and image.
    pub size: Vec<usize>,
    /// What a command would have remarked on.
    pub warnings: Vec<String>,
    /// The same as data.
    pub diagnostics: Vec<Diagnostic>,
}

/// A whole answer. Slices are in the order of the points.
///
/// ```
/// use copamin::{Check, Value};
///
/// assert_eq!(Check::expression("1 ./. 4").run()?.answers[0].value(), Value::Number(0.25));
/// # Ok::<(), copamin::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// A number, such as a volume.
    Number(f64),
    /// A truth value.
    Truth(bool),
    /// A string.
    Text(&'a str),
    /// Whether the formula holds at each point.
    Mask(&'a [bool]),
    /// A number for each point.
    Image(&'a [f32]),
    /// The number of channels, 3 or 4, and that many numbers for each point.
    Colours(usize, &'a [f32]),
}

/// The answer to one `save` or `print`.
///
/// ```
/// let answers = copamin::Model::from_values(&[2, 1], &[0, 1])?.check(r#"save "ones" ap("v1")"#)?;
/// assert_eq!(answers[0].value(), copamin::Value::Mask(&[false, true]));
/// # Ok::<(), copamin::Error>(())
/// ```
pub struct Answer {
    name: String,
    found: Found,
    printed: Option<String>,
    points: u32,
    mask: OnceLock<Vec<bool>>,
    numbers: OnceLock<Arc<Field>>,
    colours: OnceLock<Vec<f32>>,
}

impl fmt::Debug for Answer {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Answer")
            .field("name", &self.name)
            .field("printed", &self.printed)
            .field("count", &self.count())
            .finish_non_exhaustive()
    }
}

impl Answer {
    pub(super) fn new(name: &str, found: Found, points: u32) -> Self {
        let (mask, numbers, colours) = Default::default();
        Self {
            name: name.to_owned(),
            printed: found.printed(),
            found,
            points,
            mask,
            numbers,
            colours,
        }
    }

    /// The string that follows `save` or `print`.
    ///
    /// ```
    /// assert_eq!(copamin::Check::specification(r#"print "one" 1"#).run()?.answers[0].name(), "one");
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The whole answer. For a mask, the first call takes a byte for each point.
    ///
    /// ```
    /// let model = copamin::Model::from_values(&[2, 1], &[3, 4])?;
    /// let outcome = copamin::Check::expression("i * i").load("i", &model).run()?;
    /// assert_eq!(outcome.answers[0].value(), copamin::Value::Image(&[9.0, 16.0]));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn value(&self) -> Value<'_> {
        match &self.found {
            Found::Number(number) => Value::Number(*number),
            Found::Truth(truth) => Value::Truth(*truth),
            Found::Text(text) => Value::Text(text),
            Found::Set(set) => Value::Mask(self.mask.get_or_init(|| set.truths())),
            Found::Image(image) => {
                Value::Image(&self.numbers.get_or_init(|| image.rounded()).values)
            }
            Found::Colours(channels) => Value::Colours(
                channels.len(),
                self.colours.get_or_init(|| self.side_by_side()),
            ),
        }
    }

    /// All channels of the first point, then those of the next.
    fn side_by_side(&self) -> Vec<f32> {
        let channels = self.found.channels();
        let pixel = |point: usize| channels.iter().map(move |channel| channel.values[point]);
        (0..self.points as usize).flat_map(pixel).collect()
    }

    /// The slice of a [`Value::Mask`], without a copy.
    ///
    /// ```
    /// let mut answers = copamin::Model::from_values(&[2, 1], &[0, 1])?.check(r#"save "ones" ap("v1")"#)?;
    /// assert_eq!(answers.remove(0).into_mask(), Some(vec![false, true]));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn into_mask(self) -> Option<Vec<bool>> {
        let Found::Set(set) = &self.found else {
            return None;
        };
        Some(self.mask.into_inner().unwrap_or_else(|| set.truths()))
    }

    /// The slice of a [`Value::Image`] or [`Value::Colours`], without a copy unless another answer
    /// shares it.
    ///
    /// ```
    /// let mut answers = copamin::Model::from_values(&[2, 1], &[0, 0])?.check(r#"save "columns" x"#)?;
    /// assert_eq!(answers.remove(0).into_image(), Some(vec![0.0, 1.0]));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn into_image(self) -> Option<Vec<f32>> {
        match self.found {
            Found::Image(image) => {
                let field = self.numbers.into_inner().unwrap_or_else(|| image.rounded());
                drop(image);
                Some(Arc::unwrap_or_clone(field).values)
            }
            Found::Colours(_) => {
                self.value();
                self.colours.into_inner()
            }
            _ => None,
        }
    }

    /// For a set of points, how many it has.
    ///
    /// ```
    /// let model = copamin::Model::from_values(&[3, 3], &[0; 9])?;
    /// assert_eq!(model.check(r#"save "edge" border"#)?[0].count(), Some(8));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn count(&self) -> Option<u64> {
        match &self.found {
            Found::Set(set) => Some(set.count()),
            _ => None,
        }
    }

    /// Whether this is a set that has the point.
    ///
    /// ```
    /// let edge = &copamin::Model::from_values(&[3, 3], &[0; 9])?.check(r#"save "edge" border"#)?[0];
    /// assert!(edge.holds_at(3) && !edge.holds_at(4));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn holds_at(&self, point: u64) -> bool {
        let point = point_within(point, self.points as usize);
        matches!(&self.found, Found::Set(set) if point.is_some_and(|point| set.contains(point)))
    }

    /// For a `print`, the value as the commands print it.
    ///
    /// ```
    /// assert_eq!(copamin::Check::expression("1 .<. 2").run()?.answers[0].printed(), Some("true"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn printed(&self) -> Option<&str> {
        self.printed.as_deref()
    }
}
