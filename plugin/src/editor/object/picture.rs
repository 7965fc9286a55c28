//! A figure as it is seen: turned, shaded, and painted from the back to the front.

use egui::{Color32, Mesh, Painter, Pos2, Rect, Vec2, vec2};
use nalgebra::Rotation3;

use super::figure::Figure;
use super::shapes::Point;
use crate::editor::theme;

/// A motion of one is drawn as this part of the object's radius.
const SWING: f32 = 0.11;

/// A thin object is hit if the pointer is within so many points of it.
const REACH: f32 = 14.0;

/// Faces that meet at a sharper angle than this keep their edge.
const SMOOTH_COSINE: f32 = 0.9;

const METAL: Color32 = Color32::from_rgb(214, 168, 112);

pub(super) struct Picture<'a> {
    figure: &'a Figure,
    /// Each point as the eye sees it: to the right, away, and up.
    turned: Vec<Point>,
    places: Vec<Pos2>,
    /// How far each has moved.
    swings: Vec<f32>,
}

impl<'a> Picture<'a> {
    /// `turn` has the angles round the upright axis and towards the eye. `motions` may be empty.
    pub(super) fn new(figure: &'a Figure, motions: &[Point], turn: Vec2, area: Rect) -> Self {
        let rotation = Rotation3::from_axis_angle(&Point::x_axis(), turn.y)
            * Rotation3::from_axis_angle(&Point::z_axis(), turn.x);
        let flat = |point: Point| vec2(point.x, -point.z);
        let rest = Rect::from_points(&Vec::from_iter(
            figure.points.iter().map(|point| flat(rotation * point).to_pos2()),
        ));
        let scale = (area.size() / (rest.size() + Vec2::splat(2.5 * SWING))).min_elem();
        let motion = |index: usize| motions.get(index).copied().unwrap_or_default();
        let moved = |(index, point): (usize, &Point)| rotation * (point + SWING * motion(index));
        let turned: Vec<_> = figure.points.iter().enumerate().map(moved).collect();
        Self {
            figure,
            places: turned
                .iter()
                .map(|point| area.center() + scale * (flat(*point) - rest.center().to_vec2()))
                .collect(),
            swings: (0..turned.len()).map(|index| motion(index).norm()).collect(),
            turned,
        }
    }

    fn depth(&self, face: &[usize; 3]) -> f32 {
        let depths = face.map(|index| self.turned[index].y);
        depths.iter().sum::<f32>() + depths.into_iter().fold(f32::MIN, f32::max)
    }

    /// It is amber at rest, and blue where it moves.
    pub(super) fn paint(&self, painter: &Painter) {
        let light = Point::new(-0.45, -0.55, 0.7).normalize();
        let mut faces: Vec<_> =
            self.figure.faces.iter().map(|face| (self.depth(face), face)).collect();
        let outwards = |face: &[usize; 3]| {
            let [a, b, c] = face.map(|index| self.turned[index]);
            (b - a).cross(&(c - a))
        };
        faces.retain(|(_, face)| !self.figure.is_solid || outwards(face).y < 0.0);
        faces.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        // Most faces are seen from both sides, so each normal is turned towards the eye.
        let normal = |face: &[usize; 3]| outwards(face) * -outwards(face).y.signum();
        let mut corners = vec![Point::zeros(); self.turned.len()];
        for (_, face) in &faces {
            face.iter().for_each(|index| corners[*index] += normal(face));
        }
        let mut mesh = Mesh::default();
        for (_, face) in faces {
            let Some(own) = normal(face).try_normalize(1e-12) else { continue };
            let first = mesh.vertices.len() as u32;
            for &index in face {
                let smooth = corners[index]
                    .try_normalize(1e-12)
                    .filter(|smooth| smooth.dot(&own) > SMOOTH_COSINE);
                let brightness = 0.56 + 0.42 * smooth.unwrap_or(own).dot(&light);
                let colour = METAL.lerp_to_gamma(theme::HEARD, (1.6 * self.swings[index]).min(1.0));
                mesh.colored_vertex(
                    self.places[index],
                    theme::WELL.lerp_to_gamma(colour, brightness),
                );
            }
            mesh.add_triangle(first, first + 1, first + 2);
        }
        painter.add(mesh);
    }

    /// The value of the `position` knob under the pointer, if that is on the object.
    pub(super) fn position_at(&self, pointer: Pos2) -> Option<f32> {
        let covers = |face: &&[usize; 3]| {
            let [a, b, c] = face.map(|index| self.places[index] - pointer);
            let sides = [(a, b), (b, c), (c, a)].map(|(from, to)| from.x * to.y - from.y * to.x);
            sides.iter().all(|side| *side > 0.0) || sides.iter().all(|side| *side < 0.0)
        };
        let distance = |index: &usize| self.places[*index].distance(pointer);
        let nearer = |a: &usize, b: &usize| distance(a).total_cmp(&distance(b));
        let front = self
            .figure
            .faces
            .iter()
            .filter(covers)
            .min_by(|a, b| self.depth(a).total_cmp(&self.depth(b)));
        let index = match front {
            Some(face) => face.iter().copied().min_by(nearer),
            None => (0..self.places.len()).min_by(nearer).filter(|index| distance(index) < REACH),
        };
        index.map(|index| self.figure.positions[index])
    }
}
