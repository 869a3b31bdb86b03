//! The header of a PLY file: how its numbers are coded, and which elements follow.

use anyhow::{Context, Result, anyhow, bail, ensure};

use crate::diagnostic::Placing;
use crate::formats::image::layout::Number;
use crate::limits;
use crate::text::excerpt;

#[derive(Clone, Copy)]
pub enum Coding {
    Text,
    Binary { big_endian: bool },
}

#[derive(Clone, Copy)]
pub struct Scalar {
    pub number: Number,
    pub bytes: usize,
}

pub struct Property {
    pub name: String,
    pub scalar: Scalar,
    /// For a list, the type of its length.
    pub count: Option<Scalar>,
}

pub struct Element {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
}

pub struct Header {
    pub coding: Coding,
    pub elements: Vec<Element>,
}

impl Element {
    pub fn scalar(&self, name: &str) -> Option<Scalar> {
        Some(
            self.properties
                .iter()
                .find(|property| property.name == name)?
                .scalar,
        )
    }
}

impl Header {
    /// Also gives what follows it.
    pub fn read(bytes: &[u8]) -> Result<(Self, &[u8])> {
        let mut header = Self {
            coding: Coding::Text,
            elements: Vec::new(),
        };
        let mut rest = bytes;
        for (line, number) in bytes.split_inclusive(|&byte| byte == b'\n').zip(1..) {
            rest = &rest[line.len()..];
            if line.trim_ascii() == b"end_header" {
                return Ok((header, rest));
            }
            header
                .take(&String::from_utf8_lossy(line))
                .at_line(number)?;
        }
        bail!("the header has no `end_header`; is the file cut short?")
    }

    pub fn element(&self, name: &str) -> Option<&Element> {
        self.elements.iter().find(|element| element.name == name)
    }

    fn take(&mut self, line: &str) -> Result<()> {
        let words: Vec<&str> = line.split_whitespace().collect();
        match words[..] {
            ["format", "ascii", _] => self.coding = Coding::Text,
            ["format", "binary_little_endian", _] => {
                self.coding = Coding::Binary { big_endian: false }
            }
            ["format", "binary_big_endian", _] => self.coding = Coding::Binary { big_endian: true },
            ["element", name, count] => {
                let count = count.parse().ok().filter(|&count| count <= limits::POINTS);
                let count = count.with_context(|| {
                    format!("expected a count up to the limit of {}", limits::POINTS)
                })?;
                ensure!(
                    self.element(name).is_none(),
                    "the element {name} is repeated"
                );
                self.elements.push(Element {
                    name: name.to_owned(),
                    count,
                    properties: Vec::new(),
                });
            }
            ["property", "list", count, kind, name] => {
                self.add_property(name, kind, Some(scalar(count)?))?
            }
            ["property", kind, name] => self.add_property(name, kind, None)?,
            ["format" | "element" | "property", ..] => {
                bail!("{} is no line of a PLY header", excerpt(line.as_bytes()))
            }
            // Comments, and what some writers add without marking it as one.
            _ => {}
        }
        Ok(())
    }

    fn add_property(&mut self, name: &str, kind: &str, count: Option<Scalar>) -> Result<()> {
        let element = self
            .elements
            .last_mut()
            .context("this property has no element")?;
        element.properties.push(Property {
            name: name.to_owned(),
            scalar: scalar(kind)?,
            count,
        });
        Ok(())
    }
}

fn scalar(name: &str) -> Result<Scalar> {
    let (number, bytes) = match name {
        "char" | "int8" => (Number::Signed, 1),
        "uchar" | "uint8" => (Number::Unsigned, 1),
        "short" | "int16" => (Number::Signed, 2),
        "ushort" | "uint16" => (Number::Unsigned, 2),
        "int" | "int32" => (Number::Signed, 4),
        "uint" | "uint32" => (Number::Unsigned, 4),
        "int64" => (Number::Signed, 8),
        "uint64" => (Number::Unsigned, 8),
        "float" | "float32" => (Number::Float, 4),
        "double" | "float64" => (Number::Float, 8),
        _ => return Err(anyhow!("{} is no type of number", excerpt(name.as_bytes()))),
    };
    Ok(Scalar { number, bytes })
}
