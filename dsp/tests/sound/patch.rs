//! Patches and knobs as text.

use fracas_dsp::{Curve, ErrorKind, Knob, NoiseEngine, Object, Patch};
use rand::RngExt;

use crate::session::{busy_partials, random, random_clip, random_hrtf, random_modes};

#[test]
fn any_patch_comes_back_equal_from_its_text() {
    for seed in 0..20 {
        let mut random = random(seed);
        let mut patch = Patch::default();
        patch.name = "\"Quoted\" '''\n[knobs]\\ Ünïcode \u{7} # not a comment".into();
        patch.seed = random.random();
        patch.noise_engine = NoiseEngine::all().cycle().nth(seed as usize).unwrap();
        Knob::all().for_each(|knob| {
            patch.set_knob(knob, random.random_range(knob.range()[0] - 1.0..knob.range()[1] + 1.0))
        });
        patch.noise_curve = Curve::new(
            (1..=512).map(|n| [n as f32 * 46.875, random.random_range(-120.0..60.0)]).collect(),
        )
        .unwrap();
        patch.objects =
            (0..3).map(|n| Object::new(format!("]]\r\n{n}"), random_modes(seed, n * 10))).collect();
        patch.objects[1].spots = (0..10).map(|_| random.random::<[f32; 5]>().into()).collect();
        patch.objects[0].clip = Some(random_clip(seed));
        patch.hrtf = Some(random_hrtf(seed));
        patch.set("space", ["stereo", "binaural"][seed as usize % 2]).unwrap();
        patch.partials = busy_partials(seed);
        patch.partials.quality_db = random.random_range(30.0..100.0);
        patch.set("partials_window", ["optimal", "kaiser"][seed as usize % 2]).unwrap();
        patch.partials.has_exact_borders = random.random();
        assert_eq!(Patch::from_toml(&patch.to_toml()).unwrap(), patch);
    }
}

#[test]
fn faults_are_named_with_their_line() {
    let cases = [
        ("name = 'x'", "lacks a line such as `format = 1`"),
        ("format = 3\nfuture = 1", "needs a newer Fracas"),
        ("format = 1\n\nnmae = 'x'", "line 3: unknown field `nmae`"),
        (
            "format = 1\n[knobs]\nvolume = 99",
            "line 3: volume cannot be \"99\"; it takes off (-80) to 24 dB",
        ),
        ("format = 1\n[knobs]\nvolume = nan", "line 3: volume cannot be"),
        (
            "format = 1\n[knobs]\nhardnes = 1",
            "line 3: there is no knob \"hardnes\"; the nearest is \"hardness\"",
        ),
        (
            "format = 1\n[[object]]\nmodes = [\n[100, 1, 1],\n[100, 1, -1]]",
            "line 5: the decay is -1",
        ),
        ("format = 1\n[[object]]\nmodes = [[100, 1]]", "line 3: a mode is"),
        ("format = 1\n[noise]\ncurve = [[200, 0], [100, 0]]", "line 3: point 2 is at 100 Hz"),
        ("format = 1\nname = \"open", "line 2:"),
        ("format = 1\n[noise]\nattack_curve = [[1e-40, 0], [9, 1]]", "it must lie above 0.001 Hz"),
        ("format = 1\n[[object]]\nmodes = [[1e-40, 1, 1]]", "it must be above 0.001"),
        ("format = 1\n[noise]\nenvelopes = [[]]", "envelopes is empty"),
        ("format = 1\n[[object]]\nmodes = [[9, 1, 1]]\nspots = [[1]]", "must have 2 to 17 factors"),
        (
            "format = 1\n[[object]]\nclip = { sample_rate_hz = 8e3, peak = 1, data = 'AA==' }",
            "line 2: the data ends in the middle of a sample",
        ),
    ];
    for (text, wanted) in cases {
        let message = Patch::from_toml(text).unwrap_err().to_string();
        assert!(message.contains(wanted), "{message}");
    }
}

#[test]
fn knobs_take_words_units_and_booleans() {
    let patch = Patch::from_toml(
        "format = 1\n[knobs]\nvolume = '−6 dB'\ndrone = true\nband_3 = 'OFF'\npan = -1",
    )
    .unwrap();
    let values = ["volume", "drone", "band_3", "pan"].map(|id| patch.knob(Knob::find(id).unwrap()));
    assert_eq!(values, [-6.0, 1.0, -80.0, -1.0]);
}

#[test]
fn a_patch_whose_text_could_not_be_opened_again_is_refused() {
    let mut patch = Patch::default();
    patch.objects = vec![Object::new("", random_modes(1, 65_536)); 8];
    assert_eq!(patch.check(), Ok(()));
    patch.description = "x".repeat(48 << 20);
    assert!(patch.check().unwrap_err().to_string().contains("longer than the limit of 64 MiB"));
}

#[test]
fn a_text_of_too_many_values_is_refused_before_it_is_parsed() {
    let message = Patch::from_toml(&",".repeat(9_000_000)).unwrap_err().to_string();
    assert!(message.contains("limit of 8000000 values"), "{message}");
}

#[test]
fn a_program_can_tell_the_kinds_of_error_apart() {
    for (text, kind) in [
        ("format = 1\n[knobs]\nvolume = 99", ErrorKind::InvalidValue),
        ("format = 1\n[knobs]\nvolme = 0", ErrorKind::UnknownKnob),
        ("format = 1\n[knobs", ErrorKind::Syntax),
        ("format = 1\nnme = 'x'", ErrorKind::Syntax),
        ("format = 99", ErrorKind::NewerFormat),
        (&format!("format = 1\n{}", "[[object]]\n".repeat(65)), ErrorKind::TooLarge),
    ] {
        assert_eq!(Patch::from_toml(text).unwrap_err().kind(), kind, "{text}");
    }
}
