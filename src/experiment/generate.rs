//! Our own images for the paper's three families. Like the paper's, each is one picture enlarged.

use std::io::Write;
use std::path::Path;

use anyhow::{Result, ensure};

use super::{arcade, maze, maze3d, phantom, testcard};
use crate::formats::image::write_indexed_png;
use crate::model::Shape;
use crate::system::{self, output};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Maze,
    Testcard,
    Arcade,
    Phantom,
    Maze3d,
}

pub fn write(family: Family, size: u32, path: &Path, truth: Option<&Path>) -> Result<()> {
    if family == Family::Phantom {
        return phantom::write(size, path, truth);
    }
    ensure!(truth.is_none(), "only a phantom has a --truth");
    if family == Family::Maze3d {
        ensure!(
            ["json", ""].contains(&system::extension(path).as_str()),
            "{}: a complex is saved as .json",
            path.display()
        );
        return output::write_file(path, |out| maze3d::write(out, size));
    }
    ensure!(
        ["png", ""].contains(&system::extension(path).as_str()),
        "{}: the image is saved as .png",
        path.display()
    );
    output::write_file(path, |out| write_png(out, family, size))
}

/// `size` is the height.
fn write_png(out: &mut impl Write, family: Family, size: u32) -> Result<()> {
    let height = u64::from(size);
    let (canvas, width) = match family {
        Family::Maze => (maze::draw(), height),
        Family::Testcard => (
            testcard::draw(),
            if height % 9 == 0 {
                height / 9 * 16
            } else {
                height * 24 / 13
            },
        ),
        _ => (arcade::draw(), height),
    };
    let (canvas_width, canvas_height) = (canvas.width as u64, canvas.height as u64);
    ensure!(
        width >= canvas_width && height >= canvas_height,
        "{width}x{height} is too small; the picture needs {canvas_width}x{canvas_height}"
    );
    let shape = Shape::new(width, height, 1)?;
    let palette: Vec<[u8; 3]> = canvas
        .palette
        .items()
        .iter()
        .map(|colour| [16, 8, 0].map(|shift| (colour >> shift) as u8))
        .collect();
    let mut last_source = None;
    write_indexed_png(out, shape, &palette, |row, bytes| {
        let source = u64::from(row) * canvas_height / height * canvas_width;
        if last_source.replace(source) != Some(source) {
            *bytes = (0..width)
                .map(|x| canvas.pixels[(source + x * canvas_width / width) as usize])
                .collect();
        }
    })
}
