//! Scala scales and keyboard maps.

use std::path::Path;

use fracas_dsp::Patch;

const JUST: &str = "! just.scl\n!\n5-limit triad\n 3\n!\n 5/4 major third\n 701.955\n 2\n";

/// White keys only, from B, with A at 442 Hz.
const WHITE: &str = "! map\n12\n21\n108\n60\n69\n442.0\n7\n0\nx\n1\nx\n2\n3\nx\n4\nx\n5\nx\n6\n";

fn frequencies_hz(scale: Option<&Path>, map: Option<&Path>) -> Result<Vec<f64>, String> {
    let mut patch = Patch::default();
    patch.tuning = fracas_import::read_tuning(scale, map).map_err(|error| format!("{error:#}"))?;
    let text = patch.to_toml();
    let list = text.lines().find_map(|line| line.strip_prefix("frequencies_hz = [")).unwrap();
    Ok(list.trim_end_matches(']').split(", ").map(|number| number.parse().unwrap()).collect())
}

fn tuned(scale: &str, map: Option<&str>) -> Result<Vec<f64>, String> {
    let folder = tempfile::tempdir().unwrap();
    let [scale_path, map_path] = ["a.scl", "a.kbm"].map(|name| folder.path().join(name));
    std::fs::write(&scale_path, scale).unwrap();
    std::fs::write(&map_path, map.unwrap_or_default()).unwrap();
    frequencies_hz(Some(&scale_path), map.map(|_| map_path.as_path()))
}

#[track_caller]
fn assert_keys(frequencies_hz: &[f64], wanted: &[(usize, f64)]) {
    for &(key, hz) in wanted {
        assert!(
            (frequencies_hz[key] - hz).abs() < 0.002,
            "key {key} is at {} Hz",
            frequencies_hz[key]
        );
    }
}

#[test]
fn a_scale_runs_up_and_down_from_middle_c() {
    assert_keys(
        &tuned(JUST, None).unwrap(),
        &[(60, 261.626), (61, 327.032), (62, 392.438), (63, 523.251), (59, 196.219)],
    );
}

#[test]
fn a_map_places_the_degrees_and_the_reference() {
    let major = "major\n7\n9/8\n5/4\n4/3\n3/2\n5/3\n15/8\n2/1\n";
    assert_keys(
        &tuned(major, Some(WHITE)).unwrap(),
        &[(69, 442.0), (60, 265.2), (67, 397.8), (48, 132.6), (61, 0.0), (12, 0.0)],
    );
}

#[test]
fn a_scale_reads_alike_as_people_write_it() {
    for text in [
        "\u{FEFF}! x\r\n\r\n3\r\n5 / 4\r\n701,955\r\n2/1\r\n\r\n",
        "3\n\n5/4;;\n\n701.955 cents\n\n1200.\n",
        "12\n3\n\"5/4\"\n701.955 ! fifth\n2\nby a friend\n",
        "A title\n\nand a description\n3\n5/4\n701.955\n2",
    ] {
        assert_eq!(tuned(text, None), tuned(JUST, None), "{text:?}");
    }
}

#[test]
fn a_fault_is_named() {
    for (scale, map, wanted) in [
        ("x\n3\n5/4\n2\n", None, "a.scl: line 2 announces 3 notes, but 2 follow"),
        ("x\n2\n5/0\n2\n", None, "line 3: \"5/0\" is not a pitch"),
        ("x\n0\n", None, "the scale has 0 notes"),
        ("hello\nworld\n", None, "not a Scala scale"),
        (JUST, Some("12\n0\n127\n"), "a.kbm: the keyboard map ends before its middle key"),
        (JUST, Some("2\n0\n127\n60\n61\n440\n1\n0\nx\n"), "reference key 61 is not mapped"),
    ] {
        let message = tuned(scale, map).unwrap_err();
        assert!(message.contains(wanted), "{message}");
    }
}
