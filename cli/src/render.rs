//! `fracas render`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, value_parser};
use fracas_dsp::{Config, Event, Knob, Note, Patch};
use fracas_export::{Channels, Depth, Format, Length, Render, take_path, usual_hold_s};
use fracas_import::{Lane, Score, Trajectory};

use crate::progress::Progress;
use crate::sound::{Sound, depth, number, with_notes_shown};

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct Options {
    #[command(flatten)]
    sound: Sound,
    /// The file to write: FLAC if its name ends in .flac, and otherwise WAV
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,
    /// The MIDI note to play, which may be fractional
    #[arg(long, default_value_t = 60.0, value_parser = number(0.0..=127.0))]
    note: f64,
    /// Its velocity, up to 127
    #[arg(long, default_value_t = 100.0, value_parser = number(0.0..=127.0))]
    velocity: f64,
    /// How long it is held [default: 1; 6 for a patch tagged `loop`; or as long as its tracks, the automation or the path last]
    #[arg(long, value_name = "SECONDS", value_parser = number(0.0..=1e6))]
    hold: Option<f64>,
    /// Plays a standard MIDI file instead of the note
    #[arg(long, value_name = "FILE", conflicts_with_all = ["note", "velocity", "hold", "events"])]
    midi: Option<PathBuf>,
    /// Plays hits instead of the note: CSV with time_s, note, velocity, and optionally part, object, x, y, z
    #[arg(long, value_name = "FILE.csv", conflicts_with_all = ["note", "velocity", "hold"])]
    events: Option<PathBuf>,
    /// Moves knobs: CSV with time_s, and a column for each knob's id
    #[arg(long, value_name = "FILE.csv")]
    automation: Option<PathBuf>,
    /// Flies the sound along a path: CSV with time_s, and x (right), y (ahead) and z (up) in metres
    #[arg(long, value_name = "FILE.csv")]
    path: Option<PathBuf>,
    /// The length of the file [default: until the sound has ended]
    #[arg(long, value_name = "S", value_parser = number(0.0..=1e6))]
    seconds: Option<f64>,
    /// The sample rate in hertz
    #[arg(long, default_value_t = 48_000)]
    rate: u32,
    /// Samples processed at once; the sound does not depend on it
    #[arg(long, value_name = "N", default_value_t = 512, value_parser = value_parser!(u32).range(1..=1 << 20))]
    block: u32,
    /// Bits a sample; 32 is floating point, and 24 in FLAC
    #[arg(long, default_value = "32", value_parser = depth())]
    bits: Depth,
    /// Writes one channel
    #[arg(long)]
    mono: bool,
    /// Writes AmbiX of this order, in 4, 9 or 16 channels
    #[arg(long, value_name = "ORDER", value_parser = value_parser!(u8).range(1..=3), conflicts_with_all = ["mono", "stems", "loudness", "hrtf"])]
    ambisonics: Option<u8>,
    /// Turns the file up or down to this loudness, such as -23
    #[arg(long, value_name = "LUFS", value_parser = number(-70.0..=0.0))]
    loudness: Option<f64>,
    /// Writes a loop of exactly this length, which joins itself without a seam
    #[arg(long = "loop", value_name = "SECONDS", value_parser = number(0.05..=600.0), conflicts_with = "seconds")]
    loop_s: Option<f64>,
    /// Also writes each part alone, as OUT_1.wav, OUT_2.wav and so on
    #[arg(long)]
    stems: bool,
    /// Modes that can ring at once [default: 131072]
    #[arg(long, value_name = "N")]
    max_modes: Option<usize>,
    /// Writes N different takes, OUT_01.wav and so on, from the seed upwards
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=10_000))]
    variations: Option<u32>,
    /// Also draws the waveform and the spectrogram
    #[arg(long, value_name = "FILE.png")]
    picture: Option<PathBuf>,
}

impl Options {
    fn render(&self, patch: &Patch) -> Result<Render> {
        let automation = match &self.automation {
            Some(path) => with_notes_shown(path, fracas_import::import_automation(path, patch)?),
            None => Vec::new(),
        };
        let trajectory = self.trajectory(patch)?;
        let moves_s = automation
            .iter()
            .map(Lane::end_s)
            .chain(trajectory.as_ref().map(Trajectory::end_s))
            .fold(0.0, f64::max);
        let channels = if self.mono { Channels::Mono } else { Channels::Stereo };
        let is_held = self.midi.is_none() && self.events.is_none() && self.hold.is_none();
        Ok(Render {
            score: self.score(patch, moves_s)?,
            automation,
            trajectory,
            length: match (self.loop_s, self.seconds) {
                (Some(seconds), _) if is_held => Length::Held(seconds),
                (Some(seconds), _) => Length::Repeated(seconds),
                (None, seconds) => seconds.map_or(Length::Whole, Length::Cut),
            },
            format: Format {
                rate_hz: self.rate,
                depth: self.bits,
                channels: self.ambisonics.map_or(channels, Channels::Ambisonic),
            },
            config: self.config(),
            block: self.block as usize,
            loudness_lufs: self.loudness,
            has_stems: self.stems,
        })
    }

    fn trajectory(&self, patch: &Patch) -> Result<Option<Trajectory>> {
        let Some(path) = &self.path else { return Ok(None) };
        let trajectory = with_notes_shown(path, fracas_import::import_trajectory(path)?);
        let is_on = |id| Knob::find(id).is_ok_and(|knob| patch.knob(knob) != 0.0);
        if !is_on("place_all") && self.ambisonics.is_none() {
            eprintln!(
                "fracas: only objects follow the path; --set place_all=on moves noise and tracks too"
            );
        }
        Ok(Some(trajectory))
    }

    /// The note is held for as long as anything moves.
    fn score(&self, patch: &Patch, moves_s: f64) -> Result<Score> {
        let note = Note::new(self.note as f32, self.velocity as f32 / 127.0);
        let usual_s = usual_hold_s(patch).max(moves_s);
        Ok(match (&self.midi, &self.events) {
            (Some(path), _) => with_notes_shown(path, fracas_import::import_midi(path)?),
            (_, Some(path)) => with_notes_shown(path, fracas_import::import_events(path, patch)?),
            _ => {
                vec![(0.0, Event::NoteOn(note)), (self.hold.unwrap_or(usual_s), Event::AllNotesOff)]
            }
        })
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
    let patch = options.sound.patch(options.variations.is_some())?;
    let render = options.render(&patch)?;
    let count = options.variations.unwrap_or(1);
    let named = |path: &Path, take: u32| match options.variations {
        Some(count) => take_path(path, take, count),
        None => path.into(),
    };
    let picture = |take| options.picture.as_ref().map(|path| named(path, take));
    let inputs: Vec<_> = options
        .sound
        .inputs()
        .chain(&options.midi)
        .chain(&options.events)
        .chain(&options.automation)
        .chain(&options.path)
        .collect();
    for take in 1..=count {
        let files = render.files(&patch, &named(&options.output, take));
        files.iter().try_for_each(|file| crate::keep_inputs(file, inputs.iter().copied()))?;
        picture(take)
            .iter()
            .try_for_each(|path| crate::keep_inputs(path, inputs.iter().copied().chain(&files)))?;
    }
    let Options { output, picture, .. } = options;
    let warnings = match options.variations {
        Some(count) => {
            let progress = Progress::new("takes");
            let watch = |done| {
                progress.show(done);
                ControlFlow::Continue(())
            };
            render.write_takes(&patch, count, output, picture.as_deref(), &watch)?
        }
        None => render.write(&patch, output, picture.as_deref(), &|_| ControlFlow::Continue(()))?,
    };
    warnings.iter().for_each(|warning| eprintln!("fracas: {warning}"));
    Ok(())
}
