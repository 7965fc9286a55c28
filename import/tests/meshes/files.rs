//! OBJ and STL files as they come: whole, flawed and hopeless.

use std::ops::ControlFlow;

use fracas_import::{MeshOptions, Options, import_with};

use crate::shapes::{
    BAR, BAR_HZ, Triangle, block, coarse, error_percent, import, obj, ring, turned,
};

fn text_stl(triangles: &[Triangle]) -> String {
    let vertex = |[x, y, z]: [f64; 3]| format!("   vertex {x:E} {y:E} {z:E}\r\n");
    let facet = |corners: &Triangle| {
        let corners = corners.map(vertex).concat();
        format!(" facet normal 0 0 0\r\n  outer loop\r\n{corners}  endloop\r\n endfacet\r\n")
    };
    format!("solid bar\r\n{}endsolid", triangles.iter().map(facet).collect::<String>())
}

/// Its header begins as a text's does.
fn binary_stl(triangles: &[Triangle]) -> Vec<u8> {
    let mut bytes = format!("{:80}", "solid bar").into_bytes();
    bytes.extend((triangles.len() as u32).to_le_bytes());
    for corners in triangles {
        let numbers = [&[0.0; 3], corners.as_flattened()].concat();
        bytes.extend(numbers.into_iter().flat_map(|it| (it as f32).to_le_bytes()).chain([0; 2]));
    }
    bytes
}

const QUADS: &str = "\u{FEFF}# a bar\r\nmtllib C:\\models\\\r\no bar\r\n\
v 0 0 0\r\nv 300,0 0 0\r\nv 0 20 0 1 0 0\r\nv 300 20 0\r\nv 0 0 12\r\nv\t3e2 0 12\r\nv 0 20 12\r\nv 300 20 12\r\n\
vn 0 0 1\r\nvt 0 0\r\ns off\r\nf 1/1/1 3/1/1 \\\r\n4/1/1 2/1/1\r\nf 5//1 6//1 8//1 7//1\r\n\
f 1 2 6 5 # side\r\nf 3 7 8 4\r\nf 1 5 7 3\r\nf 2 4 8 6";

#[test]
fn every_way_of_saving_a_mesh_gives_the_same_modes() {
    let bar = block(BAR);
    for bytes in [obj(&bar).into(), text_stl(&bar).into(), binary_stl(&bar), QUADS.into()] {
        assert!(error_percent(&import(bytes, coarse(12)).unwrap(), &BAR_HZ[..4]) < 0.5);
    }
}

#[test]
fn holes_doubled_faces_and_flipped_faces_are_mended() {
    let whole = import(obj(&ring()), coarse(12)).unwrap().patch.objects.remove(0).modes;
    let wanted_hz: Vec<_> = whole[..10].iter().map(|mode| mode.frequency_hz).collect();
    let mut flawed = ring();
    flawed.iter_mut().step_by(3).for_each(|face| face.reverse());
    flawed.extend_from_within(100..140);
    [700, 500, 300, 7].into_iter().for_each(|face| _ = flawed.remove(face));
    let inside_out: Vec<_> = ring().into_iter().map(|[a, b, c]| [c, b, a]).collect();
    let [flawed, inside_out] = [flawed, inside_out].map(|it| import(obj(&it), coarse(12)).unwrap());
    assert!(error_percent(&flawed, &wanted_hz).max(error_percent(&inside_out, &wanted_hz)) < 0.05);
    assert!(flawed.notes.iter().any(|note| note == "Closed 4 holes."), "{:?}", flawed.notes);
}

#[test]
fn what_cannot_be_computed_says_why() {
    let bar = block(BAR);
    let usual = MeshOptions::default();
    let text = text_stl(&bar);
    let binary = binary_stl(&bar);
    let cone = turned(&[[0.0, 0.0], [40.0, 60.0]], 24);
    let cases: [(Vec<u8>, _, _); 9] = [
        (obj(&bar[..2]).into(), usual, "no inside: it is flat"),
        (obj(&cone).into(), usual, "no inside: it is an open surface"),
        ("v 0 0 0\nv 1 1 1".into(), usual, "no faces"),
        ("v 0 0 0\nf 1 2 3".into(), usual, "line 2: a face names vertex 2, and there are 1"),
        ("v 0 0 0\nv 1 nan 0".into(), usual, "line 2: \"nan\" is not a finite number"),
        (text[..text.len() - 10].into(), usual, "cut off"),
        (binary.clone(), coarse(1), "the resolution is 1"),
        (obj(&block([9.0; 3])).into(), coarse(256), "more than the limit of 4000 cells"),
        (binary, MeshOptions { size_m: Some(f64::NAN), ..usual }, "must be from 0.001 to 1000"),
    ];
    for (bytes, options, wanted) in cases {
        let message = import(bytes, options).unwrap_err();
        assert!(message.contains(wanted), "{message}");
    }
}

#[test]
fn progress_rises_in_small_steps_and_can_cancel() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, obj(&ring())).unwrap();
    let until = |end: f32| {
        let mut seen = vec![0.0];
        let outcome = import_with(file.path(), Options { kind: None, mesh: coarse(10) }, |done| {
            seen.push(done);
            if done > end { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        (outcome.is_ok(), seen)
    };
    let (has_ended, seen) = until(1.0);
    let (goes_on, cut) = until(0.3);
    assert!(
        has_ended && seen.windows(2).all(|pair| (0.0..0.2).contains(&(pair[1] - pair[0]))),
        "{seen:?}"
    );
    assert!(!goes_on && cut.iter().filter(|done| **done > 0.3).count() == 1);
}
