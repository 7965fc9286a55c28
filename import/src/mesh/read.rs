//! The triangles of an OBJ or an STL file.

use anyhow::{Context, Result, bail, ensure};

use super::{Point, Triangle};

const MOST_TRIANGLES: usize = 2_000_000;

/// A binary STL is a header, a count, and for each triangle a normal, three corners and two spare bytes.
const STL_HEADER: usize = 84;
const STL_RECORD: usize = 50;

/// Its header may begin with `solid` as a text's does, so it is known by its size.
pub(crate) fn is_binary_stl(bytes: &[u8]) -> bool {
    let (Some(count), Some(body)) = (stated_count(bytes), bytes.len().checked_sub(STL_HEADER))
    else {
        return false;
    };
    // Some programs pad the file, or leave the count at zero.
    (count > 0 && body.checked_sub(count * STL_RECORD).is_some_and(|rest| rest < 1024))
        || (count == 0 && body > 0 && body.is_multiple_of(STL_RECORD))
}

fn stated_count(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(STL_HEADER - 4..)?.first_chunk()?) as usize)
}

pub(crate) fn binary_stl(bytes: &[u8]) -> Result<Vec<Triangle>> {
    let count = stated_count(bytes).filter(|&count| count > 0).unwrap_or(usize::MAX);
    let triangle = |(index, record): (usize, &[u8])| {
        let numbers = record[12..].as_chunks().0;
        let corners: Triangle = std::array::from_fn(|corner| {
            Point::from_fn(|axis, _| f32::from_le_bytes(numbers[3 * corner + axis]).into())
        });
        let is_finite = corners.iter().flatten().all(|part| part.is_finite());
        ensure!(is_finite, "triangle {} has a corner that is not a finite number", index + 1);
        Ok(corners)
    };
    bytes[STL_HEADER..].chunks_exact(STL_RECORD).take(count).enumerate().map(triangle).collect()
}

/// Whether any line is a vertex of either format.
pub(crate) fn is_mesh_text(text: &str) -> bool {
    text.lines().any(|line| {
        let mut words = line.split_whitespace();
        let is_vertex = |word: &str| word == "v" || word.eq_ignore_ascii_case("vertex");
        words.next().is_some_and(is_vertex) && words.next().is_some_and(|it| number(it).is_ok())
    })
}

/// The two formats share no keyword, so one reader serves both.
pub(crate) fn text(text: &str) -> Result<Vec<Triangle>> {
    let mut mesh = Mesh::default();
    let mut statement = String::new();
    for (number, line) in (1..).zip(text.lines()) {
        let line = line.split('#').next().unwrap_or_default().trim_end();
        // An OBJ's line may go on in the next one. A path that ends in a backslash does not.
        let is_geometry = !statement.is_empty() || line.trim_start().starts_with(['v', 'f']);
        let goes_on = line.strip_suffix('\\').filter(|_| is_geometry);
        statement.extend([goes_on.unwrap_or(line), " "]);
        if goes_on.is_none() {
            mesh.take(&statement).with_context(|| format!("line {number}"))?;
            statement.clear();
        }
    }
    ensure!(!mesh.is_in_solid, "the file ends before its `endsolid`; it may be cut off");
    ensure!(!mesh.triangles.is_empty(), "the mesh has no faces, and so no inside");
    Ok(mesh.triangles)
}

#[derive(Default)]
struct Mesh {
    /// In an STL, only those of the present facet.
    vertices: Vec<Point>,
    triangles: Vec<Triangle>,
    is_in_solid: bool,
}

impl Mesh {
    fn take(&mut self, statement: &str) -> Result<()> {
        let mut words = statement.split_whitespace();
        match words.next().unwrap_or_default().to_ascii_lowercase().as_str() {
            "v" | "vertex" => {
                let mut next = || number(words.next().context("a vertex needs three numbers")?);
                self.vertices.push(Point::new(next()?, next()?, next()?));
            }
            "f" => {
                let corners = words.map(|word| self.vertex(word)).collect::<Result<Vec<_>>>()?;
                self.add_face(&corners)?;
            }
            "endloop" => {
                let corners = std::mem::take(&mut self.vertices);
                self.add_face(&corners)?;
            }
            "facet" => self.is_in_solid = true,
            "endsolid" => self.is_in_solid = false,
            _ => {}
        }
        Ok(())
    }

    /// A corner is `vertex/texture/normal`, counted from 1, or back from the newest.
    fn vertex(&self, corner: &str) -> Result<Point> {
        let count = self.vertices.len();
        let index = match corner.split('/').next().unwrap_or_default().parse::<isize>() {
            Ok(number @ 1..) => Some(number as usize - 1),
            Ok(back) => count.checked_add_signed(back),
            Err(_) => bail!("{corner:?} is not the number of a vertex"),
        };
        let vertex = index.and_then(|index| self.vertices.get(index)).copied();
        vertex
            .with_context(|| format!("a face names vertex {corner}, and there are {count} so far"))
    }

    /// Where a face is concave, its fan overlaps itself with opposite signs, which the winding number undoes.
    fn add_face(&mut self, corners: &[Point]) -> Result<()> {
        ensure!(corners.len() >= 3, "a face has {} corners; it needs at least 3", corners.len());
        ensure!(
            self.triangles.len() + corners.len() - 2 <= MOST_TRIANGLES,
            "the mesh has more than the limit of {MOST_TRIANGLES} triangles"
        );
        self.triangles.extend(corners[1..].windows(2).map(|pair| [corners[0], pair[0], pair[1]]));
        Ok(())
    }
}

/// Some exporters write the decimal mark of their locale.
fn number(word: &str) -> Result<f64> {
    let value = word.parse().or_else(|_| word.replace(',', ".").parse::<f64>()).ok();
    value
        .filter(|value| value.abs() < 1e30)
        .with_context(|| format!("{word:?} is not a finite number"))
}
