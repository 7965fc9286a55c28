//! `fracas render`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};
use fracas_dsp::{Config, Event, Instrument, Knob, Note, Patch};
use fracas_export::{Depth, Panel, write_spectrograms, write_wav};
use fracas_import::Score;

use crate::performance::{LONGEST_TAIL_S, Performance};
use crate::takes;

/// Wind or rain takes this long to be known for what it is.
const LOOP_HOLD_S: f64 = 6.0;

/// What `--variations` gives a patch that has none, since its strikes would be the same in every take.
const TAKES_VARIATION: f32 = 0.5;

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct Options {
    /// A factory name or a patch file
    sound: PathBuf,
    /// The WAV file to write
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,
    /// The MIDI note to play, which may be fractional
    #[arg(long, default_value_t = 60.0, value_parser = number(127.0))]
    note: f64,
    /// Its velocity, up to 127
    #[arg(long, default_value_t = 100.0, value_parser = number(127.0))]
    velocity: f64,
    /// How long it is held [default: 1; 6 for a patch tagged `loop`; or as long as its tracks last]
    #[arg(long, value_name = "SECONDS", value_parser = number(1e6))]
    hold: Option<f64>,
    /// Plays a standard MIDI file instead of the note
    #[arg(long, value_name = "FILE", conflicts_with_all = ["note", "velocity", "hold", "events"])]
    midi: Option<PathBuf>,
    /// Plays hits instead of the note: CSV with time_s, note, velocity, and optionally object, x, y, z
    #[arg(long, value_name = "FILE.csv", conflicts_with_all = ["note", "velocity", "hold"])]
    events: Option<PathBuf>,
    /// Turns a knob; `fracas knobs` lists them
    #[arg(long, value_name = "ID=VALUE")]
    set: Vec<String>,
    /// The length of the file [default: until the sound has ended]
    #[arg(long, value_name = "S", value_parser = number(1e6))]
    seconds: Option<f64>,
    /// The sample rate in hertz
    #[arg(long, default_value_t = 48_000)]
    rate: u32,
    /// Samples processed at once; the sound does not depend on it
    #[arg(long, value_name = "N", default_value_t = 512, value_parser = value_parser!(u32).range(1..=1 << 20))]
    block: u32,
    /// Bits a sample; 32 is floating point
    #[arg(long, default_value = "32", value_parser = PossibleValuesParser::new(["16", "24", "32"]).map(depth))]
    bits: Depth,
    /// Chooses the noise [default: the patch's]
    #[arg(long, value_name = "N")]
    seed: Option<u32>,
    /// Modes that can ring at once [default: 131072]
    #[arg(long, value_name = "N")]
    max_modes: Option<usize>,
    /// Writes N different takes, OUT_01.wav and so on, from the seed upwards
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=10_000))]
    variations: Option<u32>,
    /// A Scala scale. Give it again with a FILE.kbm to lay the scale out on the keys
    #[arg(long, value_name = "FILE.scl")]
    tuning: Vec<PathBuf>,
    /// A SOFA file with the head for binaural sound, which it turns on
    #[arg(long, value_name = "FILE.sofa")]
    hrtf: Option<PathBuf>,
    /// Also draws the waveform and the spectrogram
    #[arg(long, value_name = "FILE.png")]
    picture: Option<PathBuf>,
}

fn number(highest: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        text.parse()
            .ok()
            .filter(|value| (0.0..=highest).contains(value))
            .ok_or(format!("it must be a number from 0 to {highest}"))
    }
}

fn depth(bits: String) -> Depth {
    match bits.as_str() {
        "16" => Depth::Bits16,
        "24" => Depth::Bits24,
        _ => Depth::Bits32,
    }
}

fn with_notes_shown(path: &Path, (score, notes): (Score, Vec<String>)) -> Score {
    notes.iter().for_each(|note| eprintln!("fracas: {}: {note}", path.display()));
    score
}

impl Options {
    fn patch(&self) -> Result<Patch> {
        let mut patch = crate::load(&self.sound)?;
        let variation = Knob::find("variation")?;
        if self.variations.is_some() && patch.knob(variation) == 0.0 {
            patch.set_knob(variation, TAKES_VARIATION);
        }
        if !self.tuning.is_empty() {
            let is_map = |path: &&PathBuf| fracas_import::has_extension(path, "kbm");
            let (maps, scales): (Vec<_>, Vec<_>) = self.tuning.iter().partition(is_map);
            ensure!(
                maps.len() < 2 && scales.len() < 2,
                "--tuning takes one scale and one .kbm file at most"
            );
            let [scale, map] = [scales, maps].map(|paths| paths.first().map(|path| path.as_path()));
            patch.tuning = fracas_import::read_tuning(scale, map)?;
        }
        if let Some(path) = &self.hrtf {
            patch.hrtf = Some(fracas_import::read_hrtf(path)?);
            patch.set("space", "binaural")?;
        }
        for setting in &self.set {
            let (id, value) = setting
                .split_once('=')
                .with_context(|| format!("--set {setting} lacks a value; write ID=VALUE"))?;
            patch.set(id.trim(), value)?;
        }
        patch.seed = self.seed.unwrap_or(patch.seed);
        Ok(patch)
    }

    fn score(&self, patch: &Patch) -> Result<Score> {
        let note = Note::new(self.note as f32, self.velocity as f32 / 127.0);
        let speed = f64::from(patch.knob(Knob::find("speed")?));
        let tracks_s = patch.partials.duration_s() / if speed > 0.0 { speed } else { 1.0 };
        let usual_s = if patch.tags.iter().any(|tag| tag == "loop") { LOOP_HOLD_S } else { 1.0 };
        let mut score = match (&self.midi, &self.events) {
            (Some(path), _) => with_notes_shown(path, fracas_import::import_midi(path)?),
            (_, Some(path)) => with_notes_shown(path, fracas_import::import_events(path, patch)?),
            _ => vec![
                (0.0, Event::NoteOn(note)),
                (self.hold.unwrap_or(tracks_s.max(usual_s)), Event::AllNotesOff),
            ],
        };
        if self.seconds.is_none() {
            // A drone would never end, so it lasts as long as the playing.
            score.push((
                score.last().map_or(0.0, |last| last.0),
                Event::Knob(Knob::find("drone")?, 0.0),
            ));
        }
        Ok(score)
    }

    fn config(&self) -> Config {
        const MODES_PER_STRIKE: usize = 16;
        let mut config = Config::new(self.rate.into());
        if let Some(max_modes) = self.max_modes {
            config.max_modes = max_modes;
            config.max_strikes = (max_modes / MODES_PER_STRIKE).clamp(config.max_strikes, 1 << 20);
        }
        config
    }
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let count = options.variations.unwrap_or(1);
    let named = |path: &Path, take| {
        options.variations.map_or(path.into(), |count| takes::numbered(path, take, count))
    };
    let files = |take| {
        (named(&options.output, take), options.picture.as_ref().map(|path| named(path, take)))
    };
    let sound = Some(&options.sound).filter(|sound| sound.is_file());
    let inputs = sound
        .into_iter()
        .chain(&options.midi)
        .chain(&options.events)
        .chain(&options.tuning)
        .chain(&options.hrtf);
    for (wav, picture) in (1..=count).map(files) {
        crate::keep_inputs(&wav, inputs.clone())?;
        picture
            .iter()
            .try_for_each(|path| crate::keep_inputs(path, inputs.clone().chain([&wav])))?;
    }
    let patch = options.patch()?;
    let score = options.score(&patch)?;
    let render = |take: u32| {
        let (wav, picture) = files(take);
        let mut patch = patch.clone();
        patch.seed = patch.seed.wrapping_add(take - 1);
        render(options, &patch, &score, &wav, picture.as_deref())
    };
    let warnings = match options.variations {
        Some(count) => takes::render_all(count, render)?.concat(),
        None => render(1)?,
    };
    BTreeSet::from_iter(warnings).iter().for_each(|warning| eprintln!("fracas: {warning}"));
    Ok(())
}

/// Returns warnings.
fn render(
    options: &Options,
    patch: &Patch,
    score: &Score,
    output: &Path,
    picture: Option<&Path>,
) -> Result<Vec<String>> {
    let mut instrument = Instrument::new(patch, &options.config())?;
    let mut performance = Performance {
        score,
        sample_rate_hz: options.rate.into(),
        block: options.block as usize,
        length: None,
    };
    performance.length = options.seconds.map(|seconds| performance.sample_at(seconds));
    let least_s = options.seconds.or(score.last().map(|last| last.0)).unwrap_or(0.0);
    ensure!(
        performance.sample_at(least_s) <= options.bits.max_samples(),
        "{least_s} s is longer than the 4 GiB that a WAV file holds; set a shorter --seconds"
    );

    let mut peak = 0.0_f32;
    let mut mono = Vec::new();
    write_wav(output, options.rate, options.bits, |wav| {
        performance.play(&mut instrument, |left, right| {
            peak = left.iter().chain(right).fold(peak, |peak, sample| peak.max(sample.abs()));
            if picture.is_some() {
                mono.extend(left.iter().zip(right).map(|(left, right)| (left + right) / 2.0));
            }
            wav.write(left, right)
        })
    })?;
    if let Some(path) = picture {
        write_spectrograms(
            path,
            options.rate as f32,
            &[Panel { title: &patch.name, samples: &mono }],
        )?;
    }
    let mut warnings = Vec::new();
    if peak == 0.0 {
        warnings.push("the file is silent; nothing that was played sounds in this patch".into());
    } else if peak > 1.0 && options.bits != Depth::Bits32 {
        let db = 20.0 * peak.log10();
        warnings
            .push(format!("the file clips by {db:.1} dB; lower the volume or turn the limiter on"));
    }
    if options.seconds.is_none() && !instrument.is_silent() {
        warnings.push(format!(
            "the sound was cut {LONGEST_TAIL_S} s after the last event; --seconds sets the length"
        ));
    }
    Ok(warnings)
}
