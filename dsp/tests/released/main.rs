//! Saved work sounds as it did when it was released, sample by sample.
//!
//! The released factory patches and the files of format 1 are played, and compared with fingerprints of what
//! commit `a1ab4da` rendered. These tests use only the public interface, so they also run on that commit.
//!
//! They need a processor with fused multiply-adds, which is any with AVX2 or NEON. Without those, a resonator's
//! pole rounds differently, and the longest rings drift to −65 dB in that commit too.

mod fingerprint;
mod interface;
mod random;
mod scores;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use fingerprint::{BLOCK, Fingerprint};
use fracas_dsp::{Config, Instrument, Knob, Patch};
use scores::{CORRECTED_FROM, Score};

const TOLERANCE_DB: f64 = -80.0;

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests")
}

/// In the order of their fingerprints.
static PATCHES: LazyLock<Vec<Patch>> = LazyLock::new(|| {
    let files =
        ["format-1", "released/patches"].map(|it| fs::read_dir(fixtures().join(it)).unwrap());
    let mut paths: Vec<_> = files.into_iter().flatten().map(|file| file.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "toml"));
    paths.sort();
    assert_eq!(paths.len(), 9 + 70);
    paths.iter().map(|path| Patch::from_toml(&fs::read_to_string(path).unwrap()).unwrap()).collect()
});

/// The fingerprints are of Linux. Another system's logarithm rounds otherwise, which now and then moves one piece of a
/// scatter by a sample. The wider tolerance would miss a detune of one cent in four noisy patches; Linux catches that.
fn tolerance_db(patch: &Patch) -> f64 {
    let scatters = patch.knob(fracas_dsp::Knob::find("scatter").unwrap()) > 0.0;
    if scatters && !cfg!(target_os = "linux") { -60.0 } else { TOLERANCE_DB }
}

/// One way of playing every patch.
struct Take {
    name: &'static str,
    score: fn(&Patch) -> Score,
    rate_hz: f64,
    blocks: usize,
}

const NOTES: Take = Take { name: "notes", score: scores::notes, rate_hz: 48_000.0, blocks: 48 };

impl Take {
    /// Each patch's sound, after `alter` has changed the patch.
    fn render(&self, alter: fn(&mut Patch)) -> impl Iterator<Item = [Vec<f32>; 2]> {
        let mut instrument =
            Instrument::new(&Patch::default(), &Config::new(self.rate_hz)).unwrap();
        let mut preparer = instrument.preparer();
        PATCHES.iter().cloned().map(move |mut patch| {
            let mut score = (self.score)(&patch);
            score.sort_by_key(|(sample, _)| *sample);
            alter(&mut patch);
            instrument.load(&mut preparer.prepare(&patch).unwrap());
            instrument.reset();
            let [mut left, mut right] = [(); 2].map(|()| vec![0.0; self.blocks * BLOCK]);
            let mut done = 0;
            for (sample, event) in score {
                instrument.process(&mut left[done..sample], &mut right[done..sample]);
                instrument.handle(event);
                done = sample;
            }
            instrument.process(&mut left[done..], &mut right[done..]);
            [left, right]
        })
    }

    /// A take that has no fingerprints yet gets them from this build, and fails once.
    fn released(&self) -> Vec<Fingerprint> {
        let path = fixtures().join(format!("released/fingerprints/{}.bin", self.name));
        let Ok(bytes) = fs::read(&path) else {
            let prints = self.render(|_| ()).flat_map(|sound| Fingerprint::of(&sound).to_bytes());
            fs::write(&path, prints.collect::<Vec<_>>()).unwrap();
            panic!("wrote {}; keep it only if this build is the release", path.display());
        };
        bytes.chunks(bytes.len() / PATCHES.len()).map(Fingerprint::from_bytes).collect()
    }

    /// How far each patch's first blocks are from the release.
    fn errors_db(&self, prints: &[Fingerprint], blocks: usize) -> Vec<f64> {
        prints.iter().zip(self.released()).map(|(now, then)| now.error_db(&then, blocks)).collect()
    }

    /// The patches whose first blocks are not as released, each with its error.
    fn changed(&self, prints: &[Fingerprint], blocks: usize) -> Vec<(&'static str, f64)> {
        let changed = PATCHES
            .iter()
            .zip(self.errors_db(prints, blocks))
            .filter(|(patch, error_db)| error_db.is_nan() || *error_db > tolerance_db(patch));
        changed.map(|(patch, error_db)| (patch.name.as_str(), error_db)).collect()
    }

    fn fingerprints(&self, alter: fn(&mut Patch)) -> Vec<Fingerprint> {
        self.render(alter).map(|sound| Fingerprint::of(&sound)).collect()
    }

    fn assert_unchanged(&self) {
        self.assert_unchanged_except(&[]);
    }

    /// Each of these patches may differ up to its own level.
    fn assert_unchanged_except(&self, exceptions: &[(&str, f64)]) {
        let mut changed = self.changed(&self.fingerprints(|_| ()), self.blocks);
        changed.retain(|(name, error_db)| {
            !exceptions.iter().any(|(excepted, most_db)| name == excepted && error_db < most_db)
        });
        assert_eq!(changed, []);
    }
}

/// A bent or rubbed strike of many modes now goes back to the pool, and then has the pool's own error.
const REBASED_DB: f64 = -70.0;

#[test]
fn notes_sound_as_released() {
    NOTES.assert_unchanged();
}

#[test]
fn notes_at_a_high_rate_sound_as_released() {
    Take { name: "notes-96k", rate_hz: 96_000.0, blocks: 24, ..NOTES }.assert_unchanged();
}

/// Three pressed keys of `stream` drop more pieces than can be played. They are now thinned evenly.
#[test]
fn bends_and_pressure_sound_as_released_except_for_a_crowd_of_pieces() {
    let take = Take { name: "bends", score: scores::bends, rate_hz: 44_100.0, blocks: 28 };
    take.assert_unchanged_except(&[("stream", -30.0), ("gong", REBASED_DB)]);
}

#[test]
fn the_pedal_sounds_as_released() {
    Take { name: "pedal", score: scores::pedal, blocks: 24, ..NOTES }
        .assert_unchanged_except(&[("scrape", REBASED_DB)]);
}

/// Back in the pool, a strike of `timpani` follows the azimuth a frame later, as one that was never bent does.
#[test]
fn automation_sounds_as_released() {
    Take { name: "automation", score: scores::automation, blocks: 28, ..NOTES }
        .assert_unchanged_except(&[("xylophone", REBASED_DB), ("timpani", -28.0)]);
}

#[test]
fn event_lists_sound_as_released() {
    Take { name: "hits", score: scores::hits, blocks: 24, ..NOTES }.assert_unchanged();
}

#[test]
fn a_detune_of_one_cent_is_noticed() {
    let detune = |patch: &mut Patch| {
        let tune = Knob::find("tune").unwrap();
        patch.set_knob(tune, patch.knob(tune) + 0.01);
    };
    let errors_db = NOTES.errors_db(&NOTES.fingerprints(detune), NOTES.blocks);
    let noticed = errors_db.iter().filter(|error_db| **error_db > TOLERANCE_DB);
    // Flat noise has no pitch, but each patch here has some colour or an object.
    assert_eq!(noticed.count(), PATCHES.len(), "{errors_db:?}");
}

#[test]
fn a_shift_of_one_sample_is_noticed() {
    let shift = |mut sound: [Vec<f32>; 2]| {
        for channel in &mut sound {
            channel.pop();
            channel.insert(0, 0.0);
        }
        Fingerprint::of(&sound)
    };
    let shifted: Vec<_> = NOTES.render(|_| ()).map(shift).collect();
    assert_eq!(NOTES.changed(&shifted, NOTES.blocks).len(), PATCHES.len());
}

/// The exceptions: playing whose released sound was a fault. Up to the event that is now answered differently,
/// every patch sounds as released, and after it the named one does not. `sound/` tests what it does instead.
macro_rules! corrections {
    ($($test:ident: $score:ident on $patch:literal,)+) => {$(
        #[test]
        fn $test() {
            let take = Take { name: stringify!($score), score: scores::$score, blocks: 10, ..NOTES };
            let prints = take.fingerprints(|_| ());
            assert_eq!(take.changed(&prints, CORRECTED_FROM / BLOCK), []);
            assert!(take.changed(&prints, take.blocks).iter().any(|(name, _)| *name == $patch));
        }
    )+};
}

corrections! {
    except_that_a_released_mpe_note_keeps_its_pitch: mpe_tail on "bell",
    except_that_more_controllers_are_followed: controllers on "wind",
    except_that_all_sound_off_keeps_to_its_channel: sound_off_elsewhere on "bell",
    except_that_a_note_off_ends_one_note_of_its_key: one_key_twice on "wind",
    except_that_a_repeat_under_the_pedal_damps_nothing: repeat_under_pedal on "vibraphone",
    except_that_a_late_pedal_catches_what_rings: late_pedal on "vibraphone",
    except_that_a_crowd_of_pieces_is_thinned_evenly: crowd on "stream",
    except_that_the_budget_covers_bent_strikes: tight_budget on "gong",
}
