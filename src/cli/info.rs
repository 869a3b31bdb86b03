//! `copamin info`.

use std::fmt::Display;
use std::path::PathBuf;

use anyhow::Result;

use crate::jobs::info::{self, Counted, ImageInfo, Info, MinimalInfo};
use crate::model::geometry::listed;
use crate::monitor::Monitor;
use crate::system::output;
use crate::text::{counted, on_one_line};

#[derive(clap::Args)]
pub struct InfoArguments {
    /// Any model, stored model or transition system
    model: PathBuf,
    /// Print it as JSON
    #[arg(long)]
    json: bool,
}

impl InfoArguments {
    pub fn run(&self, monitor: &Monitor) -> Result<()> {
        let info = info::of(&self.model, monitor)?;
        output::print(if self.json {
            serde_json::to_string_pretty(&info)? + "\n"
        } else {
            in_words(&info)
        })
    }
}

#[derive(Default)]
struct Table(String);

impl Table {
    fn row(&mut self, heading: &str, text: impl Display) {
        self.0 += &format!("{heading:<13}{}\n", on_one_line(&text.to_string()));
    }

    fn list(
        &mut self,
        heading: &str,
        count: usize,
        items: &[Counted],
        spell: impl Fn(&str) -> String,
    ) {
        if count == 0 {
            return;
        }
        match items.len() {
            shown if shown < count => {
                self.row(heading, format_args!("{count}, of which the commonest are"))
            }
            _ => self.row(heading, count),
        }
        let width = items[0].count.to_string().len();
        for Counted { name, count } in items {
            self.row("", format_args!("{count:>width$}  {}", spell(name)));
        }
    }

    fn add_image(&mut self, image: &ImageInfo) {
        let spacing = match image.unit {
            "pixels" => "distances are in pixels".to_owned(),
            unit => format!("{} {unit}", listed(&image.spacing)),
        };
        let source = match image.stated_spacing.as_ref().zip(image.spacing_source) {
            None => "; the file states none".to_owned(),
            Some((_, source)) if image.unit == "mm" => format!(", from {source}"),
            Some((stated, source)) => format!(
                "; {source} gives {} mm, which `--spacing mm` or `um` takes",
                listed(stated)
            ),
        };
        self.row("spacing", spacing + &source);
        if let Some(origin) = image.origin {
            self.row(
                "origin",
                format_args!(
                    "{} mm, towards the left, the back and the head",
                    listed(&origin)
                ),
            );
        }
        self.row("pixels", image.pixels);
        self.row("channels", image.channels);
        self.row("frames", image.frames);
        for (range, place) in image.ranges.iter().zip(0..) {
            let nan = if range.nan > 0 {
                format!(", and {} NaN", range.nan)
            } else {
                String::new()
            };
            self.row(
                if place == 0 { "values" } else { "" },
                format_args!("{} from {} to {}{nan}", range.channel, range.min, range.max),
            );
        }
    }

    fn add_minimal(&mut self, minimal: &MinimalInfo) {
        let adjacency = minimal
            .adjacency
            .map_or(String::new(), |name| format!(", with the adjacency {name}"));
        self.row(
            if minimal.is_stored {
                "stored"
            } else {
                "minimal"
            },
            format_args!("{}{adjacency}", counted(minimal.classes, "class")),
        );
        for (test, place) in minimal.tests.iter().flatten().zip(0..) {
            self.row(if place == 0 { "tests" } else { "" }, test);
        }
    }
}

fn in_words(info: &Info) -> String {
    let mut table = Table::default();
    table.row("file", &info.file);
    table.row("kind", info.kind);
    let sides: Vec<String> = info.size.iter().map(u64::to_string).collect();
    let size = |point: &str, links: String| format!("{}, {links}", counted(info.size[0], point));
    match (&info.system, info.arcs) {
        (Some(system), _) => {
            let transitions = counted(system.transitions, "transition");
            table.row("size", size("state", transitions));
            table.row("initial", system.initial);
            table.list("labels", system.label_count, &system.labels, str::to_owned);
        }
        (None, Some(arcs)) => table.row("size", size("point", counted(arcs, "arc"))),
        (None, None) => table.row("size", sides.join("x")),
    }
    if let Some(image) = &info.image {
        table.add_image(image);
    }
    if let Some(minimal) = &info.minimal {
        table.add_minimal(minimal);
    }
    table.list("atoms", info.atom_count, &info.atoms, |atom| {
        format!("ap(\"{atom}\")")
    });
    table.0
}
