//! A patch played into a file: once, as a loop, or part by part.

mod cores;
mod loudness;
pub(crate) mod player;
pub(crate) mod seam;
mod stems;
mod stft;
mod takes;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use fracas_dsp::{Config, Event, Knob, Patch};
use fracas_import::{Lane, Score, Trajectory};

use crate::audio::{AudioFile, Channels, Depth, Format};
use crate::spectrogram::{Panel, write_spectrograms};
use loudness::Meter;
use player::{LONGEST_TAIL_S, Performance, Player, Repeat, Stereo};
use seam::Seam;
use stems::Stems;
pub use takes::take_path;

/// Is told how far a render has come, from 0 to 1. If it breaks, the files that are not yet whole are not written.
pub type Watch<'a> = &'a (dyn Fn(f32) -> ControlFlow<()> + Sync);

/// Frames are handed on so many at a time.
const RUN: usize = 4096;

/// A loop of a held note begins this long after its attack and its decay.
const SETTLING_S: f64 = 2.0;

/// A held note has died away if its second half has less than this part of the power of its first.
const DYING: f64 = 0.06;

/// Wind or rain takes this long to be known for what it is.
const TEXTURE_HOLD_S: f64 = 6.0;

/// What a part without `variation` gets for several takes, since its strikes would be the same in each.
const TAKES_VARIATION: f32 = 0.5;

/// How long a file is.
#[derive(Clone, Copy)]
pub enum Length {
    /// Until the sound has ended.
    Whole,
    /// So many seconds.
    Cut(f64),
    /// So many seconds, in which the score is played round and round: what rings over the end is heard at the start.
    Repeated(f64),
    /// So many seconds of the score's first note, which is held for ever. If that dies away, it is repeated.
    Held(f64),
}

/// How a patch is played, and how that is written.
pub struct Render {
    /// What is played.
    pub score: Score,
    /// The knobs that move.
    pub automation: Vec<Lane>,
    /// The path on which the notes move.
    pub trajectory: Option<Trajectory>,
    /// How long the file is.
    pub length: Length,
    /// How it is stored.
    pub format: Format,
    /// The instrument's capacities. Its rate is the format's.
    pub config: Config,
    /// Samples that are processed at once.
    pub block: usize,
    /// The file is turned up or down to this loudness.
    pub loudness_lufs: Option<f64>,
    /// Whether each part is also written alone.
    pub has_stems: bool,
}

/// `hit.wav` becomes `hit_01.wav`, with at least so many digits.
pub(crate) fn numbered(path: &Path, number: usize, digits: usize) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("_{number:0digits$}"));
    if let Some(extension) = path.extension() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}

pub(crate) fn knob(part: &Patch, id: &str) -> f64 {
    Knob::find(id).map_or(0.0, |knob| part.knob(knob).into())
}

pub(crate) fn is_texture(patch: &Patch) -> bool {
    patch.tags.iter().any(|tag| tag == "loop")
}

/// How long a note must be held to show a patch.
pub fn usual_hold_s(patch: &Patch) -> f64 {
    let tracks_s = |part: &Patch| {
        part.partials.duration_s()
            / Some(knob(part, "speed")).filter(|speed| *speed > 0.0).unwrap_or(1.0)
    };
    patch.parts().map(tracks_s).fold(if is_texture(patch) { TEXTURE_HOLD_S } else { 1.0 }, f64::max)
}

/// Makes sure that a patch's strikes differ from seed to seed.
pub fn vary(patch: &mut Patch) {
    let Ok(variation) = Knob::find("variation") else { return };
    for index in 0..patch.part_count() {
        patch
            .part_mut(index)
            .into_iter()
            .filter(|part| part.knob(variation) == 0.0)
            .for_each(|part| part.set_knob(variation, TAKES_VARIATION));
    }
}

/// The time after which a held note has become steady.
pub(crate) fn settling_s(patch: &Patch) -> f64 {
    SETTLING_S
        + patch
            .parts()
            .map(|part| knob(part, "attack") + knob(part, "decay"))
            .fold(0.0, f64::max)
            .min(30.0)
}

/// Whether the sound of a held note comes to an end.
pub(crate) fn dies_away(sound: &Stereo) -> bool {
    let middle = sound[0].len() / 2;
    let energy = |half: usize| {
        sound
            .iter()
            .flat_map(|side| &side[half * middle..][..middle])
            .map(|sample| f64::from(*sample).powi(2))
            .sum::<f64>()
    };
    energy(1) <= DYING * energy(0)
}

impl Render {
    /// The files that it writes for this name: the mix, and then any stems.
    pub fn files(&self, patch: &Patch, path: &Path) -> Vec<PathBuf> {
        let stems = (1..=patch.part_count()).filter(|_| self.has_stems);
        std::iter::once(path.into()).chain(stems.map(|number| numbered(path, number, 1))).collect()
    }

    /// Writes the files, and a picture of the mix if one is named. Returns warnings.
    pub fn write(
        &self,
        patch: &Patch,
        path: &Path,
        picture: Option<&Path>,
        watch: Watch,
    ) -> Result<Vec<String>> {
        cores::on_all_cores(|| self.write_one(patch, path, picture, watch))
    }

    fn write_one(
        &self,
        patch: &Patch,
        path: &Path,
        picture: Option<&Path>,
        watch: Watch,
    ) -> Result<Vec<String>> {
        let channels = self.format.channels;
        let is_ambisonic = matches!(channels, Channels::Ambisonic(_));
        ensure!(
            !is_ambisonic || !(self.has_stems || self.loudness_lufs.is_some()),
            "Ambisonics has neither stems nor a standard loudness"
        );
        let whole = self.performance(&self.score, None);
        let (seconds, is_loop) = match self.length {
            Length::Whole => (whole.last_event_s(), false),
            Length::Cut(seconds) => (seconds, false),
            Length::Repeated(seconds) | Length::Held(seconds) => (seconds, true),
        };
        let frames = whole.frame_at(seconds);
        ensure!(
            frames <= self.format.most_frames(),
            "{seconds} s is longer than the 4 GiB of samples that a file may hold; set a shorter --seconds"
        );
        let open = |path: &PathBuf| AudioFile::new(path, self.format, is_loop.then_some(0..frames));
        let mut files = self.files(patch, path).iter().map(open).collect::<Result<Vec<_>>>()?;
        let looped = is_loop.then(|| self.looped(patch, seconds, watch)).transpose()?;
        let performance =
            self.performance(&self.score, matches!(self.length, Length::Cut(_)).then_some(frames));
        // To find the loudness, it is played once before it is written.
        let measuring = if self.loudness_lufs.is_some() { 0.5 } else { 0.0 };
        let play = |has_stems, [from, to]: [f32; 2], listen: &mut Listen| match &looped {
            Some(tracks) => listen(tracks.clone()).map(|()| true),
            None => play(
                patch,
                performance,
                has_stems,
                &|done| watch(from + (to - from) * done),
                listen,
            ),
        };
        let mut gain = 1.0;
        if let Some(wanted_lufs) = self.loudness_lufs {
            let mut meter = Meter::new(self.format)?;
            play(false, [0.0, measuring], &mut |tracks| meter.add(&tracks[0]))?;
            let lufs =
                meter.finish()?.context("the sound is silent, or too quiet to have a loudness")?;
            gain = 10_f32.powf((wanted_lufs - lufs) as f32 / 20.0);
        }
        let mut peak = 0.0_f32;
        let mut mono = Vec::new();
        let has_ended = play(self.has_stems, [measuring, 1.0], &mut |mut tracks| {
            for sample in tracks.as_flattened_mut().iter_mut().flatten() {
                *sample *= gain;
                peak = peak.max(sample.abs());
            }
            let [left, right] = &tracks[0];
            mono.extend(
                left.iter()
                    .zip(right)
                    .filter(|_| picture.is_some())
                    .map(|(left, right)| if is_ambisonic { *left } else { (left + right) / 2.0 }),
            );
            files
                .iter_mut()
                .zip(tracks.chunks(channels.pairs()))
                .try_for_each(|(file, pairs)| file.write_channels(pairs.as_flattened()))
        })?;
        files.into_iter().try_for_each(AudioFile::finish)?;
        if let Some(path) = picture {
            write_spectrograms(
                path,
                self.format.rate_hz as f32,
                &[Panel { title: &patch.name, samples: &mono }],
            )?;
        }
        _ = watch(1.0);
        Ok(self.warnings(path, peak, has_ended))
    }

    fn warnings(&self, path: &Path, peak: f32, has_ended: bool) -> Vec<String> {
        let mut warnings = Vec::new();
        let db = 20.0 * peak.log10();
        let clips = self.format.fitting(path).depth != Depth::Bits32;
        match self.loudness_lufs {
            _ if peak == 0.0 => warnings
                .push("the file is silent; nothing that was played sounds in this patch".into()),
            Some(lufs) if peak > 1.0 => {
                let fate = if clips { "clips by" } else { "peaks over full scale by" };
                warnings.push(format!(
                    "the file {fate} {db:.1} dB; --loudness {} would fit",
                    (lufs - f64::from(db)).floor()
                ));
            }
            None if peak > 1.0 && clips && matches!(self.format.channels, Channels::Ambisonic(_)) => {
                warnings.push(format!("the file clips by {db:.1} dB; lower the volume, since Ambisonics has no limiter"))
            }
            None if peak > 1.0 && clips => warnings.push(format!(
                "the file clips by {db:.1} dB; lower the volume or turn the limiter on"
            )),
            _ => {}
        }
        if matches!(self.length, Length::Whole) && !has_ended {
            warnings.push(format!("the sound was cut {LONGEST_TAIL_S} s after the last event; --seconds sets the length"));
        }
        warnings
    }

    fn performance<'a>(
        &'a self,
        score: &'a [(f64, Event)],
        frames: Option<usize>,
    ) -> Performance<'a> {
        let mut config = self.config;
        config.sample_rate_hz = self.format.rate_hz.into();
        if let Channels::Ambisonic(order) = self.format.channels {
            config.ambisonic_order = order.into();
            config.outputs = self.format.channels.pairs();
        }
        Performance {
            score,
            automation: &self.automation,
            trajectory: self.trajectory.as_ref(),
            repeat: None,
            frames,
            config,
            block: self.block,
        }
    }

    /// The mix, in as many pairs of channels as it has, and any stems.
    fn record(&self, patch: &Patch, performance: Performance, watch: Watch) -> Result<Vec<Stereo>> {
        let mut whole = Vec::<Stereo>::new();
        play(patch, performance, self.has_stems, watch, &mut |tracks| {
            whole.resize_with(tracks.len(), Default::default);
            whole
                .as_flattened_mut()
                .iter_mut()
                .zip(tracks.as_flattened())
                .for_each(|(whole, run)| whole.extend(run));
            Ok(())
        })?;
        Ok(whole)
    }

    fn looped(&self, patch: &Patch, period_s: f64, watch: Watch) -> Result<Vec<Stereo>> {
        let period = self.performance(&[], None).frame_at(period_s);
        if matches!(self.length, Length::Held(_)) {
            let mut held = self.performance(&self.score[..self.score.len().min(1)], None);
            let seam = Seam::new(period, held.config.sample_rate_hz);
            let start = held.frame_at(settling_s(patch)) + seam.lead();
            held.frames = Some(start + period);
            held.repeat =
                Some(Repeat { start_s: start as f64 / held.config.sample_rate_hz, period_s });
            let mut tracks = self.record(patch, held, watch)?;
            let moves = !self.automation.is_empty() || self.trajectory.is_some();
            if is_texture(patch) || moves || !dies_away(&tracks[0]) {
                seam.close(&mut tracks);
                tracks
                    .as_flattened_mut()
                    .iter_mut()
                    .for_each(|channel| drop(channel.drain(..start)));
                return Ok(tracks);
            }
        }
        let mut score: Score =
            self.score.iter().copied().take_while(|(time_s, _)| *time_s < period_s).collect();
        score.push((period_s, Event::AllNotesOff));
        let mut tracks = self.record(patch, self.performance(&score, None), watch)?;
        for channel in tracks.as_flattened_mut() {
            let rest = channel.split_off(period.min(channel.len()));
            channel.resize(period, 0.0);
            rest.chunks(period).for_each(|round| {
                channel.iter_mut().zip(round).for_each(|(sample, late)| *sample += late)
            });
        }
        Ok(tracks)
    }
}

/// Takes one run after another of the mix and any stems.
type Listen<'a> = dyn FnMut(Vec<Stereo>) -> Result<()> + 'a;

/// Returns whether the sound has come to its end.
fn play(
    patch: &Patch,
    performance: Performance,
    has_stems: bool,
    watch: Watch,
    listen: &mut Listen,
) -> Result<bool> {
    let mut player = Player::new(patch, performance)?;
    let mut stems = has_stems.then(|| Stems::new(patch, performance)).transpose()?;
    // Stems come one run late.
    let mut last_length = 0;
    loop {
        ensure!(watch(player.progress()).is_continue(), "the render was cancelled");
        let mut mix = vec![Stereo::default(); performance.config.outputs];
        player.read(stems.as_ref().map_or(RUN, |stems| stems.hop), &mut mix);
        let length = mix[0][0].len();
        match &mut stems {
            Some(stems) => {
                let mut tracks = stems.separate(&mix[0]);
                tracks
                    .as_flattened_mut()
                    .iter_mut()
                    .for_each(|channel| channel.truncate(last_length));
                listen(tracks)?;
            }
            None => listen(mix)?,
        }
        last_length = length;
        if length == 0 {
            return Ok(player.instrument.is_silent());
        }
    }
}
