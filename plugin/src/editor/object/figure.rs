//! An object as a surface, with the few modes in which it is seen to vibrate.

use std::f32::consts::TAU;

use fracas_dsp::{Body, Mesh, Mode, Object, Shape};

use super::shapes::{Grid, Node, Point, grid_of, named_shape};

/// More than so many modes would only blur the picture.
const MODES: usize = 10;

/// The lowest mode is slowed down to this rate, and the others to the square root of their ratios, up to a limit.
const LOWEST_HZ: f32 = 2.5;
const HIGHEST_HZ: f32 = 11.0;

/// A mode's gain is known at so many positions.
const POSITIONS: usize = 17;

pub(super) struct Figure {
    /// They lie round the origin, within a distance of one.
    pub points: Vec<Point>,
    /// Each point's value of the `position` knob.
    pub positions: Vec<f32>,
    pub faces: Vec<[usize; 3]>,
    /// As [`Grid::is_solid`].
    pub is_solid: bool,
    modes: Vec<SeenMode>,
}

struct SeenMode {
    frequency_hz: f32,
    decay_per_s: f32,
    gains: [f32; POSITIONS],
    /// For each point. The longest has a length of one.
    motions: Vec<Point>,
}

/// The modes with these indices, each with its gains but not yet its motions.
fn seen_modes(object: &Object, indices: &[usize]) -> Vec<SeenMode> {
    let mut few = Object::new(
        "",
        indices.iter().filter_map(|index| object.modes.get(*index).copied()).collect(),
    );
    few.spots = indices.iter().filter_map(|index| object.spots.get(*index).cloned()).collect();
    few.body = object.body.map(|mut body: Body| {
        body.mode_count = body.mode_count.min(indices.len());
        body.beating = 0.0;
        body
    });
    let tables: [_; POSITIONS] =
        std::array::from_fn(|step| few.table_at(step as f32 / (POSITIONS - 1) as f32));
    let seen = |(index, mode): (usize, &Mode)| SeenMode {
        frequency_hz: mode.frequency_hz as f32,
        decay_per_s: mode.decay_per_s,
        gains: tables.each_ref().map(|table| table[index].gain),
        motions: Vec::new(),
    };
    tables[0].iter().enumerate().map(seen).collect()
}

impl SeenMode {
    fn gain_at(&self, position: f32) -> f32 {
        let place = position.clamp(0.0, 1.0) * (POSITIONS - 1) as f32;
        let below = (place as usize).min(POSITIONS - 2);
        egui::lerp(self.gains[below]..=self.gains[below + 1], place - below as f32)
    }
}

impl Figure {
    /// `part_name` may suggest a shape, if the object's own name does not.
    pub(super) fn of(object: &Object, part_name: &str) -> Self {
        let mut figure = match (object.body, &object.mesh) {
            (Some(body), _) => Self::of_shape(
                body.shape,
                grid_of(body.shape),
                seen_modes(object, &Vec::from_iter(0..MODES)),
            ),
            (None, Some(mesh)) => Self::of_mesh(mesh, object),
            (None, None) => Self::of_table(object, part_name),
        };
        figure.normalise();
        figure
    }

    fn of_grid(Grid { nodes, faces, is_solid }: Grid, modes: Vec<SeenMode>) -> Self {
        Self {
            points: nodes.iter().map(|node| node.point).collect(),
            positions: nodes.iter().map(|node| node.position).collect(),
            faces,
            is_solid,
            modes,
        }
    }

    fn of_shape(shape: Shape, grid: Grid, mut modes: Vec<SeenMode>) -> Self {
        for (mode, pattern) in modes.iter_mut().zip(shape.patterns(MODES)) {
            let motion = |Node { direction, pattern: [along, across], .. }: &Node| {
                direction * pattern((*along).into(), (*across).into()) as f32
            };
            mode.motions = grid.nodes.iter().map(motion).collect();
        }
        Self::of_grid(grid, modes)
    }

    /// A table has no shape, so its name chooses one. Without that, it is a bar that moves most where a strike would move
    /// each mode most.
    fn of_table(object: &Object, part_name: &str) -> Self {
        let modes = &object.modes;
        let energy = |index: usize| modes[index].gain.powi(2) / modes[index].decay_per_s.max(1e-3);
        let mut indices = Vec::from_iter(0..modes.len());
        indices.sort_by(|a, b| energy(*b).total_cmp(&energy(*a)));
        // The lowest mode sets how the others depend on the position.
        let lowest = (0..modes.len())
            .min_by(|a, b| modes[*a].frequency_hz.total_cmp(&modes[*b].frequency_hz));
        indices.retain(|index| Some(*index) != lowest);
        indices.truncate(MODES - 1);
        indices.extend(lowest);
        let mut modes = seen_modes(object, &indices);
        if let Some((shape, grid)) = named_shape(&object.name).or_else(|| named_shape(part_name)) {
            modes.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
            return Self::of_shape(shape, grid, modes);
        }
        let grid = grid_of(Shape::Bar);
        for mode in &mut modes {
            mode.motions = grid
                .nodes
                .iter()
                .map(|node| node.direction * mode.gain_at(node.position))
                .collect();
        }
        Self::of_grid(grid, modes)
    }

    /// The table may have been edited since the import, so each motion goes with the mode that is nearest now.
    fn of_mesh(mesh: &Mesh, object: &Object) -> Self {
        let nearest = |hz: &f32| {
            let distance =
                |index: &usize| (object.modes[*index].frequency_hz / f64::from(*hz)).ln().abs();
            (0..object.modes.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)))
        };
        let mut modes =
            seen_modes(object, &Vec::from_iter(mesh.frequencies_hz.iter().filter_map(nearest)));
        for (index, mode) in modes.iter_mut().enumerate() {
            mode.motions =
                mesh.vertices.iter().map(|vertex| vertex.motions[index].into()).collect();
        }
        Self {
            points: mesh.vertices.iter().map(|vertex| vertex.point.into()).collect(),
            positions: mesh.vertices.iter().map(|vertex| vertex.position).collect(),
            faces: mesh.faces.iter().map(|face| face.map(usize::from)).collect(),
            is_solid: false,
            modes,
        }
    }

    fn normalise(&mut self) {
        let shrink = |vectors: &mut [Point]| {
            let longest = vectors.iter().map(Point::norm).fold(1e-12, f32::max);
            vectors.iter_mut().for_each(|vector| *vector /= longest);
        };
        let low = self.points.iter().fold(Point::repeat(f32::MAX), |low, point| low.inf(point));
        let high = self.points.iter().fold(low, |high, point| high.sup(point));
        self.points.iter_mut().for_each(|point| *point -= (low + high) / 2.0);
        shrink(&mut self.points);
        self.modes.iter_mut().for_each(|mode| shrink(&mut mode.motions));
    }

    /// Where each point is moved to, so long after a strike at a position, in slow motion. The modes die away against
    /// each other as they are heard to, and together move a point by about one at most.
    pub(super) fn motions(&self, position: f32, age_s: f32) -> Vec<Point> {
        let least = |of: fn(&SeenMode) -> f32| self.modes.iter().map(of).fold(f32::MAX, f32::min);
        let slowest_per_s = least(|mode| mode.decay_per_s);
        let lowest_hz = least(|mode| mode.frequency_hz);
        let amplitude = |mode: &SeenMode| {
            mode.gain_at(position) * (-((mode.decay_per_s - slowest_per_s) * age_s).min(20.0)).exp()
        };
        let whole =
            self.modes.iter().map(|mode| amplitude(mode).powi(2)).sum::<f32>().sqrt().max(1e-20);
        let mut motions = vec![Point::zeros(); self.points.len()];
        for mode in &self.modes {
            let seen_hz = (LOWEST_HZ * (mode.frequency_hz / lowest_hz).sqrt()).min(HIGHEST_HZ);
            let swing = amplitude(mode) / whole * (TAU * seen_hz * age_s).cos();
            motions.iter_mut().zip(&mode.motions).for_each(|(sum, motion)| *sum += swing * motion);
        }
        motions
    }
}

#[cfg(test)]
mod tests {
    use fracas_dsp::Material;

    use super::*;

    #[test]
    fn a_string_struck_in_the_middle_moves_alike_on_both_sides_and_one_struck_aside_does_not() {
        let body = Body::new(Shape::String, Material::find("steel").unwrap());
        let figure = Figure::of(&Object::from_body("", body), "");
        let height_at = |x: f32, motions: &[Point]| {
            let distance = |index: &usize| (figure.points[*index].x - x).abs().to_bits();
            motions[(0..motions.len()).min_by_key(distance).unwrap()].z
        };
        let [middle, aside] = [0.0, 0.5].map(|position| figure.motions(position, 0.0));
        assert!((height_at(-0.5, &middle) - height_at(0.5, &middle)).abs() < 1e-3);
        assert!(height_at(0.0, &middle) > 1.0 && height_at(1.0, &middle).abs() < 1e-3);
        assert!(height_at(-0.5, &aside) > 1.0 + height_at(0.5, &aside).abs());
    }
}
