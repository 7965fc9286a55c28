//! Samples, meshes, heads and large scenes, through the command.

use fracas_dsp::{Clip, Config, Event, Hit, Instrument, Mode, Object, Patch};

use crate::command::{Folder, public_files};
use crate::measure::{assert_near, interaural, peak, pitch_hz, snr_db};

/// From 15° to 165° to the right in the MIT KEMAR set, by Gardner and Martin: the interaural time in
/// microseconds and level in decibels, as [`interaural`] defines them, computed from the file with h5py and NumPy.
const KEMAR: [[f64; 2]; 11] = [
    [145.0, 5.1],
    [275.0, 8.5],
    [427.0, 10.6],
    [601.0, 13.8],
    [679.0, 15.5],
    [700.0, 11.8],
    [676.0, 15.9],
    [584.0, 14.4],
    [383.0, 10.0],
    [243.0, 6.2],
    [122.0, 2.4],
];

#[test]
#[ignore = "needs the public files"]
fn a_source_round_the_head_has_the_interaural_differences_of_the_sofa_file() {
    let sofa = std::fs::read(public_files().join("sofa/MIT_KEMAR_normal_pinna.sofa")).unwrap();
    let mut patch = Patch::default();
    patch.objects.push(Object::from_clip("click", Clip::new(48_000.0, &[0.2]).unwrap()));
    let steps = || (-11..=11).filter(|step| *step != 0).zip(1_u32..);
    let row = |(step, tenth): (i32, u32)| {
        let (x, y) = (15.0 * f64::from(step)).to_radians().sin_cos();
        format!("{},60,127,{x},{y},0\n", f64::from(tenth) / 10.0)
    };
    let events = format!("time_s,note,velocity,x,y,z\n{}", steps().map(row).collect::<String>());
    let folder = Folder::with(&[("click.toml", &patch.to_toml()), ("round.csv", &events)]);
    folder.write("kemar.sofa", &sofa);
    let out = folder.stereo("click.toml --events round.csv --hrtf kemar.sofa --seconds 2.5");
    for (step, tenth) in steps() {
        let ears = out.each_ref().map(|ear| ear[tenth as usize * 4800 - 100..][..600].to_vec());
        let (late_s, louder_db) = interaural(&ears, 48_000.0);
        let [late_us, wanted_db] =
            KEMAR[step.unsigned_abs() as usize - 1].map(|it| it.copysign(step.into()));
        assert_near(late_s * 1e6, late_us, 8.0);
        assert_near(louder_db, wanted_db, 0.45);
    }

    folder.write("cut.sofa", &sofa[..sofa.len() / 2]);
    assert!(
        folder.run("render glass --hrtf cut.sofa -o out.wav").unwrap_err().contains("cut.sofa: ")
    );
}

#[test]
fn a_sample_plays_as_it_was_recorded_and_joins_a_patch_on_its_key() {
    let folder = Folder::with(&[]);
    let recorded = folder.render("woodblock --velocity 127 --set click_level=off");
    folder.run("import out.wav --as sample -o block.toml").unwrap();
    folder.run("import out.wav --as sample --into glass --key 36 -o kit.toml").unwrap();
    for sound in ["block.toml", "kit.toml --note 36 --set volume=0 --set variation=0 --set width=0"]
    {
        let out = folder.render(&format!("{sound} --velocity 127"));
        assert!(snr_db(&out[..4000], &recorded[..4000]) > 60.0, "{sound}");
    }
    assert!(folder.render("kit.toml") == folder.render("glass"));
}

#[test]
fn a_mesh_rings_at_the_pitch_of_its_size_and_material() {
    let corners = (0..8).map(|n| format!("v {} {} {}\n", n % 2 * 30, n / 2 % 2 * 2, n / 4));
    let faces = "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n";
    let folder = Folder::with(&[("bar.obj", &(corners.collect::<String>() + faces))]);
    folder.run("import bar.obj --material brass --units cm --resolution 16 -o bar.toml").unwrap();
    let out = folder.render("bar.toml --velocity 127 --seconds 0.5");
    // Euler and Bernoulli's bar, 10 mm thick and 300 mm long.
    let wanted_hz = 1.028 * 0.01 / 0.09 * (105e9_f64 / 8500.0).sqrt();
    assert_near(pitch_hz(&out, 48_000.0, 20.0..600.0), wanted_hz, 0.01 * wanted_hz);
    assert!((0.05..0.89).contains(&peak(&out)));
}

#[test]
fn a_large_scene_has_the_same_samples_on_any_number_of_threads() {
    let mode = |n: u16| Mode::with_t60(100.0 + 7.3 * f64::from(n), 0.001, 0.05 + f32::from(n % 50));
    let mut patch = Patch::default();
    patch.objects.push(Object::new("plate", (0..1000).map(mode).collect()));
    patch.set("room", "hall").unwrap();
    let hits = || (0..120_u8).map(|n| (f64::from(n) / 1000.0, 48 + n % 13));
    let events: String = hits().map(|(time_s, key)| format!("{time_s},{key},127\n")).collect();
    let folder = Folder::with(&[
        ("plate.toml", &patch.to_toml()),
        ("hits.csv", &format!("time_s,note,velocity\n{events}")),
    ]);
    let [one, five] = ["1", "5"].map(|threads| {
        let arguments = "render plate.toml --events hits.csv --seconds 0.4 -o out.wav";
        assert!(
            folder.command(arguments).env("RAYON_NUM_THREADS", threads).status().unwrap().success()
        );
        folder.channels("out.wav").remove(0)
    });
    assert!(one == five);

    let mut instrument = Instrument::new(&patch, &Config::new(48_000.0)).unwrap();
    let [mut left, mut right] =
        [(); 2].map(|()| vec![0.0; one.len() + instrument.latency_samples()]);
    let mut hits = hits();
    for (left, right) in left.chunks_mut(48).zip(right.chunks_mut(48)) {
        hits.next()
            .into_iter()
            .for_each(|(_, key)| instrument.handle(Event::Hit(Hit::new(key.into(), 1.0))));
        instrument.process(left, right);
    }
    // The threads add in another order than the plugin. With no difference at all, they would not have been used.
    let snr = snr_db(&one, &left[instrument.latency_samples()..]);
    assert!((110.0..200.0).contains(&snr), "{snr}");
}
