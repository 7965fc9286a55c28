//! The surface of each shape, as a grid whose rows run along it.

use std::f32::consts::{PI, TAU};

use fracas_dsp::Shape;
use nalgebra::Vector3;

pub(super) type Point = Vector3<f32>;

/// One point of a grid.
pub(super) struct Node {
    pub point: Point,
    /// It vibrates this way.
    pub direction: Point,
    /// Where it lies on [`Shape::patterns`].
    pub pattern: [f32; 2],
    /// A strike here has this value of the `position` knob.
    pub position: f32,
}

pub(super) struct Grid {
    pub nodes: Vec<Node>,
    pub faces: Vec<[usize; 3]>,
    /// Whether it has an inside that is never seen. Its faces then run anticlockwise as seen from outside.
    pub is_solid: bool,
}

/// `node` gets a place along and across, each from 0 to 1, for so many steps of each.
fn grid([rows, columns]: [usize; 2], node: impl Fn(f32, f32) -> Node) -> Grid {
    let places = |rows, columns| {
        (0..rows).flat_map(move |row| (0..columns).map(move |column| (row, column)))
    };
    let quad = |(row, column): (usize, usize)| {
        let first = row * (columns + 1) + column;
        let below = first + columns + 1;
        [[first, first + 1, below + 1], [first, below + 1, below]]
    };
    let node = |(row, column)| node(row as f32 / rows as f32, column as f32 / columns as f32);
    Grid {
        nodes: places(rows + 1, columns + 1).map(node).collect(),
        faces: places(rows, columns).flat_map(quad).collect(),
        is_solid: false,
    }
}

/// Something long that bends up and down. `section` gives a point of its outline, from a place along it and an angle.
fn rod(sides: usize, section: impl Fn(f32, f32) -> [f32; 2]) -> Grid {
    const ROWS: usize = 42;
    let open = grid([ROWS, sides], |row, across| {
        // The first and the last row close its ends.
        let along = ((row * ROWS as f32 - 1.0) / (ROWS - 2) as f32).clamp(0.0, 1.0);
        let [y, z] = if row == 0.0 || row == 1.0 { [0.0; 2] } else { section(along, TAU * across) };
        Node {
            point: Point::new(along - 0.5, y, z),
            direction: Point::z(),
            pattern: [along, across],
            position: (2.0 * along - 1.0).abs(),
        }
    });
    Grid { is_solid: true, ..open }
}

/// `undercut` is how much of its thickness is missing in the middle.
fn bar(undercut: f32) -> Grid {
    rod(4, move |along, angle| {
        let [y, z] = [(angle + PI / 4.0).cos().signum(), (angle + PI / 4.0).sin().signum()];
        let arch = (1.0 - (3.4 * (along - 0.5)).powi(2)).max(0.0).sqrt();
        [0.085 * y, 0.028 * if z > 0.0 { 1.0 } else { 2.0 * undercut * arch - 1.0 }]
    })
}

/// A round head that rises to a `dome` in its middle, on a drum of this `depth`.
fn disc(dome: f32, depth: f32) -> Grid {
    const RINGS: f32 = 12.0;
    // The last two rows are the hoop and the drum.
    grid([RINGS as usize + 2, 36], |row, across| {
        let ring = (row * (RINGS + 2.0)).round();
        let along = (ring / RINGS).min(1.0);
        let height = dome * ((1.0 - along) + (1.0 - 16.0 * along * along).max(0.0))
            - depth * ((ring - RINGS).max(0.0) / 2.0).powi(3);
        let radius = 0.5 * along + if ring > RINGS { 0.1 * depth } else { 0.0 };
        Node {
            point: Point::new(radius * (TAU * across).cos(), radius * (TAU * across).sin(), height),
            direction: Point::z(),
            pattern: [along, across],
            position: along,
        }
    })
}

/// A wall round the upright axis, through these radii and heights. The first so many of them vibrate, from the rim on.
fn shell(outline: &[[f32; 2]], vibrating: usize) -> Grid {
    let last = outline.len() - 1;
    grid([last, 36], |row, across| {
        let row = (row * last as f32).round();
        let [radius, height] = outline[row as usize];
        let along = row / (vibrating - 1) as f32;
        let outwards = Point::new((TAU * across).cos(), (TAU * across).sin(), 0.0);
        Node {
            point: radius * outwards + height * Point::z(),
            direction: if along <= 1.0 {
                outwards * (radius / outline[0][0]).min(1.0)
            } else {
                Point::zeros()
            },
            pattern: [along.min(1.0), across],
            position: along.min(1.0),
        }
    })
}

#[rustfmt::skip]
const BELL: [[f32; 2]; 13] = [
    [0.50, 0.0], [0.485, 0.04], [0.43, 0.10], [0.375, 0.18], [0.335, 0.28], [0.305, 0.39], [0.287, 0.50],
    [0.277, 0.61], [0.27, 0.70], [0.25, 0.77], [0.19, 0.82], [0.10, 0.845], [0.0, 0.85],
];

#[rustfmt::skip]
const BOWL: [[f32; 2]; 10] = [
    [0.48, 0.48], [0.495, 0.41], [0.50, 0.33], [0.49, 0.25], [0.46, 0.17], [0.41, 0.10], [0.34, 0.05],
    [0.25, 0.015], [0.13, 0.0], [0.0, 0.0],
];

/// Its last four points are the stem and the foot.
#[rustfmt::skip]
const GLASS: [[f32; 2]; 13] = [
    [0.20, 1.0], [0.22, 0.92], [0.24, 0.84], [0.25, 0.76], [0.245, 0.68], [0.22, 0.60], [0.17, 0.53],
    [0.10, 0.48], [0.03, 0.45], [0.017, 0.40], [0.017, 0.06], [0.05, 0.025], [0.19, 0.0],
];

pub(super) fn grid_of(shape: Shape) -> Grid {
    let round = |radius: f32| move |_, angle: f32| [radius * angle.cos(), radius * angle.sin()];
    match shape {
        Shape::String => rod(5, round(0.008)),
        Shape::Tube => rod(12, round(0.04)),
        Shape::Marimba => bar(0.65),
        Shape::Membrane => disc(0.0, 0.24),
        Shape::Plate => grid([20, 22], |along, across| Node {
            point: Point::new(across - 0.5, 0.79 * (along - 0.5), 0.0),
            direction: Point::z(),
            pattern: [along, across],
            position: (along - 0.5).hypot(across - 0.5) * std::f32::consts::SQRT_2,
        }),
        Shape::Bell => shell(&BELL, BELL.len()),
        Shape::Bowl => shell(&BOWL, BOWL.len()),
        Shape::Glass => shell(&GLASS, GLASS.len() - 4),
        _ => bar(0.0),
    }
}

/// The shape that a name such as `low tom` or `Bell_03` suggests, and its surface.
pub(super) fn named_shape(name: &str) -> Option<(Shape, Grid)> {
    const CYMBALS: &str = "gong cymbal crash ride hat china splash";
    const WORDS: [(Shape, &str); 7] = [
        (Shape::Bell, "bell cowbell agogo"),
        (Shape::Bowl, "bowl pot pan cup mug"),
        (Shape::Glass, "glass"),
        (Shape::String, "string guitar piano harp"),
        (Shape::Tube, "tube pipe chime exhaust"),
        (Shape::Plate, "plate sheet wall ground door"),
        (Shape::Membrane, "drum head kick snare tom conga bongo timbale kettle tambourine"),
    ];
    let name = name.to_lowercase();
    let has_any = |words: &str| {
        name.split(|c: char| !c.is_alphabetic()).any(|word| words.split(' ').any(|it| it == word))
    };
    if has_any(CYMBALS) {
        return Some((Shape::Membrane, disc(0.05, 0.0)));
    }
    WORDS.into_iter().find(|(_, words)| has_any(words)).map(|(shape, _)| (shape, grid_of(shape)))
}
