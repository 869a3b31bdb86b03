//! A surface with a colour for each vertex and each face, for MeshLab or ParaView.

use std::io::Write;

use anyhow::Result;

/// Each face is its corners, in order around it.
pub fn write(
    out: &mut impl Write,
    vertices: &[([f32; 3], [u8; 3])],
    faces: &[(&[u32], [u8; 3])],
) -> Result<()> {
    const COLOUR: &str = "property uchar red\nproperty uchar green\nproperty uchar blue";
    let count = if faces.iter().all(|(corners, _)| corners.len() < 256) {
        "uchar"
    } else {
        "int"
    };
    writeln!(
        out,
        "ply\nformat ascii 1.0\nelement vertex {}",
        vertices.len()
    )?;
    writeln!(
        out,
        "property float x\nproperty float y\nproperty float z\n{COLOUR}"
    )?;
    writeln!(
        out,
        "element face {}\nproperty list {count} int vertex_indices\n{COLOUR}\nend_header",
        faces.len()
    )?;
    for ([x, y, z], [red, green, blue]) in vertices {
        writeln!(out, "{x} {y} {z} {red} {green} {blue}")?;
    }
    for (corners, [red, green, blue]) in faces {
        write!(out, "{}", corners.len())?;
        corners
            .iter()
            .try_for_each(|corner| write!(out, " {corner}"))?;
        writeln!(out, " {red} {green} {blue}")?;
    }
    Ok(())
}
