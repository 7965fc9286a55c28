//! A scene the size of the largest in Bonneel et al. A stage's cost is what the load rises by when it is added.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use fracas_dsp::{Activity, Clip, Event, Hit, Instrument, Mode, Object, Patch, SimdLevel};
use rand::RngExt;

use super::{RATE, config, nanoseconds, random};

const IMPACTS: u16 = 970;
const MODES_PER_IMPACT: usize = 104;
const RECORDINGS: u16 = 16;
const OBJECTS: usize = 32;
/// Every source sounds anew after so many blocks: four seconds.
const PERIOD: usize = 1500;
const BLOCK: usize = 128;
const ROUNDS: usize = 10;
/// Blocks from one move of the sources to the next, as at a game's 60 frames a second.
const GAME_FRAME: usize = 6;

#[derive(Clone, Copy)]
struct Scene {
    impacts: u16,
    recordings: u16,
    /// At 60, the recordings are not resampled.
    pitch: f32,
    space: &'static str,
    budget: &'static str,
    moving: u16,
    /// Further settings.
    with: &'static [[&'static str; 2]],
}

const HALL: [&str; 2] = ["room", "hall"];
const ALL_OF_SPACE: &[[&str; 2]] = &[HALL, ["air", "on"], ["doppler", "on"], ["place_all", "on"]];

pub(super) fn run() -> Result<()> {
    let idle = Scene {
        impacts: 0,
        recordings: 0,
        pitch: 60.0,
        space: "stereo",
        budget: "off",
        moving: 0,
        with: &[],
    };
    let modes = Scene { impacts: IMPACTS, ..idle };
    let copied = Scene { recordings: RECORDINGS, ..modes };
    let resampled = Scene { pitch: 61.5, ..copied };
    let binaural = Scene { space: "binaural", ..resampled };
    let masked = Scene { budget: "1000000", ..binaural };
    let moving = Scene { moving: RECORDINGS + IMPACTS, ..masked };
    let stages = [
        ("nothing", idle),
        ("one impact", Scene { impacts: 1, ..idle }),
        ("one impact in a hall", Scene { impacts: 1, with: &[HALL], ..idle }),
        ("the impacts, with every mode", modes),
        ("and the recordings", copied),
        ("which are transposed", resampled),
        ("binaural", binaural),
        ("masking, with bins to spare", masked),
        ("the recordings move", Scene { moving: RECORDINGS, ..masked }),
        ("everything moves", moving),
        ("in a hall", Scene { with: &[HALL], ..moving }),
        ("with air and Doppler", Scene { with: ALL_OF_SPACE, ..moving }),
        (
            "the recordings move, in 20000 bins",
            Scene { budget: "20000", moving: RECORDINGS, ..masked },
        ),
    ];
    let scalar = super::modes::scalar() * f64::from(IMPACTS) * MODES_PER_IMPACT as f64;
    for simd in SimdLevel::available() {
        println!(
            "\n{:<44}{:>9}{:>10}{:>9}{:>9}",
            format!("A scene, {}", simd.name()),
            "% of core",
            "x scalar",
            "modes",
            "bins"
        );
        let mut plays =
            stages.iter().map(|(_, scene)| scene.start(simd)).collect::<Result<Vec<_>>>()?;
        // The stages take turns, so that a slow spell of the machine meets all of them.
        for _ in 0..ROUNDS {
            plays.iter_mut().for_each(Play::period);
        }
        let report = |name: &str, Play { instrument, best_ns, .. }: &Play| {
            let load = best_ns * RATE / 1e7;
            let Activity { modes, work, .. } = instrument.activity();
            println!("  {name:<42}{load:>9.2}{:>10.0}{modes:>9}{work:>9}", scalar / best_ns);
        };
        stages.iter().zip(&plays).for_each(|((name, _), play)| report(name, play));
        if let Some(last) = plays.last_mut() {
            last.score.fill(Vec::new());
            (0..ROUNDS).for_each(|_| last.period());
            report("nothing, after that has rung out", last);
        }
    }
    mix_both_ways();
    Ok(())
}

impl Scene {
    /// The modes ring for about as long as the period, so nearly all of them do at once.
    fn patch(self) -> Result<Patch> {
        let mut patch = Patch::default();
        let mut random = random();
        let mut mode = |_| {
            let frequency_hz = 100.0 * 140_f64.powf(random.random::<f64>().sqrt());
            Mode::with_t60(
                frequency_hz,
                random.random_range(0.01..0.1),
                random.random_range(2.0..3.4),
            )
        };
        patch.objects = (0..OBJECTS)
            .map(|_| Object::new("", (0..MODES_PER_IMPACT).map(&mut mode).collect()))
            .collect();
        for _ in 0..RECORDINGS {
            let length = (PERIOD * BLOCK) as f32 * ((self.pitch - 60.0) / 12.0).exp2();
            let samples: Vec<_> =
                (0..length as usize).map(|_| random.random_range(-0.2..0.2)).collect();
            patch.objects.push(Object::from_clip("", Clip::new(RATE, &samples)?));
        }
        patch.set("space", self.space)?;
        patch.set("budget", self.budget)?;
        self.with.iter().try_for_each(|[id, value]| patch.set(id, value))?;
        Ok(patch)
    }

    fn start(self, simd: SimdLevel) -> Result<Play> {
        let instrument = Instrument::new(&self.patch()?, &config(simd))?;
        let mut random = random();
        let mut hit = |source: u16| {
            let index = usize::from(source);
            let (object, pitch) = if source < RECORDINGS {
                (OBJECTS + index, self.pitch)
            } else {
                (index % OBJECTS, random.random_range(54.0..66.0))
            };
            let mut hit = Hit::new(pitch, random.random_range(0.4..1.0));
            hit.object = Some(object);
            hit.source = Some(source);
            hit.position = Some([15.0, 15.0, 3.0].map(|reach| random.random_range(-reach..reach)));
            hit
        };
        let sources = (0..self.recordings).chain(RECORDINGS..RECORDINGS + self.impacts);
        let (hits, mut score): (Vec<_>, _) =
            (sources.map(&mut hit).collect(), vec![Vec::new(); PERIOD]);
        for (index, hit) in hits.iter().enumerate() {
            score[index * 929 % PERIOD].push(Event::Hit(*hit));
        }
        for (block, events) in score.iter_mut().enumerate().step_by(GAME_FRAME) {
            let (sine, cosine) = (std::f32::consts::TAU * block as f32 / PERIOD as f32).sin_cos();
            events.extend(hits.iter().take(self.moving.into()).filter_map(|hit| {
                let position = hit
                    .position
                    .map(|[x, y, z]| [x * cosine + y * sine, y * cosine - x * sine, z])?;
                Some(Event::Move { source: hit.source?, position })
            }));
        }
        let mut play = Play { instrument, score, best_ns: 0.0 };
        (0..2).for_each(|_| play.period());
        Ok(Play { best_ns: f64::MAX, ..play })
    }
}

struct Play {
    instrument: Instrument,
    /// For each block of the period.
    score: Vec<Vec<Event>>,
    /// For a sample.
    best_ns: f64,
}

impl Play {
    fn period(&mut self) {
        let start = Instant::now();
        for events in &self.score {
            events.iter().for_each(|&event| self.instrument.handle(event));
            self.instrument.process(black_box(&mut [0.0; BLOCK]), black_box(&mut [0.0; BLOCK]));
        }
        self.best_ns =
            self.best_ns.min(start.elapsed().as_secs_f64() * 1e9 / (PERIOD * BLOCK) as f64);
    }
}

/// Adds a hop of each recording to its cluster: as 512 samples, and as the 513 complex bins of an overlapping frame.
fn mix_both_ways() {
    let mix = |numbers: usize| {
        let tapes = vec![vec![0.5_f32; numbers * PERIOD * BLOCK / 512]; RECORDINGS.into()];
        let mut sum = vec![0.0; numbers];
        nanoseconds(|| {
            for start in (0..tapes[0].len()).step_by(numbers) {
                for (tape, gain) in tapes.iter().map(|tape| (&tape[start..], black_box(0.5))) {
                    sum.iter_mut().zip(tape).for_each(|(sum, number)| *sum += gain * number);
                }
                black_box(&mut sum).fill(0.0);
            }
            tapes.len() * PERIOD * BLOCK
        })
    };
    println!(
        "\nMixing a recording, ns a sample: {:.3} as samples, {:.3} as spectra",
        mix(512),
        mix(2 * 513)
    );
}
