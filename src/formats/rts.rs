//! `.rts`: a JSON list of the classes where a formula holds, such as `[0, 3]`.

use std::io::Write;

use anyhow::{Result, anyhow};

use super::json::Text;
use crate::model::Class;
use crate::system::input::Input;

pub fn read(input: Input) -> Result<Vec<Class>> {
    input.named(|input| {
        let text = input.into_text(usize::MAX)?;
        let items: Vec<Text> = serde_json::from_str(&text)
            .map_err(|error| anyhow!("expected a JSON list of class numbers: {error}"))?;
        let class = |(Text(item), place): (&Text, u64)| {
            item.parse()
                .map(Class)
                .map_err(|_| anyhow!("item {place}: {item:?} is no class number"))
        };
        items.iter().zip(1..).map(class).collect()
    })
}

pub fn write(out: &mut impl Write, classes: &[Class]) -> Result<()> {
    serde_json::to_writer_pretty(
        &mut *out,
        &classes.iter().map(|class| class.0).collect::<Vec<u32>>(),
    )
    .map_err(std::io::Error::from)?;
    Ok(writeln!(out)?)
}
