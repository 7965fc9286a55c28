//! A patch as an SFZ instrument: a text that maps keys, velocities and round robins to a folder of WAV files.

mod zones;

use std::fmt::Write;
use std::ops::{Range, RangeInclusive};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use fracas_dsp::{Config, Event, Note, Patch};

use crate::audio::{AudioFile, Format};
use crate::file::write_text;
use crate::render::player::{Performance, Stereo, record};
use crate::render::seam::Seam;
use crate::render::{dies_away, is_texture, knob, settling_s, usual_hold_s};
use zones::Zone;

/// A sound that goes on for as long as its key is held gets a loop of this length.
const LOOP_S: f64 = 4.0;

/// A sample ends where it has fallen by 80 dB from its peak. One that is cut short fades over this part of its length.
const SILENCE: f32 = 1e-4;
const FADE: f32 = 0.1;

/// A sample peaks under this.
const CEILING: f32 = 0.98;

/// How a patch is sampled.
pub struct Sfz {
    /// With `None`, those of the patch's zones and drums, or else six octaves.
    pub keys: Option<RangeInclusive<u8>>,
    /// One sample serves so many neighbouring keys, at most.
    pub step: u8,
    /// Layers of velocity.
    pub velocities: u8,
    /// Different samples that each layer plays in turn.
    pub round_robins: u8,
    /// A sample is cut at this length.
    pub longest_s: f64,
    /// How the samples are stored.
    pub format: Format,
}

/// What a sampler does when a key comes up.
#[derive(Clone, Copy)]
enum Ending {
    /// Nothing: the sample plays to its end.
    OneShot,
    /// It fades the sample out, in so many seconds.
    Damped(f64),
    /// The same, for a sample that loops until then.
    Looped(f64),
}

struct Sample {
    sound: Stereo,
    loop_frames: Option<Range<usize>>,
    /// It must be played this much louder.
    gain_db: f32,
}

impl Sfz {
    /// Writes the instrument, and its samples into a folder beside it. `progress` is told how far it has come, from 0
    /// to 1. Returns how many samples there are.
    pub fn write(
        &self,
        patch: &Patch,
        path: &Path,
        mut progress: impl FnMut(f32),
    ) -> Result<usize> {
        let mut patch = patch.clone();
        for index in 0..patch.part_count() {
            // A sampler has no drone, and takes every channel.
            patch.set(&format!("part{}.drone", index + 1), "off")?;
            patch.set(&format!("part{}.channel", index + 1), "all")?;
        }
        let folder = folder_name(path);
        let zones = zones::zones(&patch, self)?;
        ensure!(!zones.is_empty(), "none of those keys sounds in this patch");
        let samples = path.with_file_name(&folder);
        if !samples.is_dir() {
            std::fs::create_dir(&samples)
                .with_context(|| format!("cannot make the folder {}", samples.display()))?;
        }
        let mut text = format!(
            "// {}, from Fracas\n\n<control> default_path={folder}/\n",
            comment(&patch.name)
        );
        let mut count = 0;
        for (index, zone) in zones.iter().enumerate() {
            let ending = self.ending(&patch, zone)?;
            for velocities in zones::layers(&patch, zone, self.velocities) {
                let mut regions = String::new();
                for turn in 1..=self.round_robins {
                    let Some(sample) =
                        self.sample(&patch, zone.root, *velocities.end(), turn, ending)?
                    else {
                        continue;
                    };
                    let name = format!("{:03}_{:03}_{turn}.wav", zone.root, velocities.end());
                    sample.write(&samples.join(&name), self.format)?;
                    writeln!(
                        regions,
                        "<region> seq_position={turn} {}sample={name}",
                        sample.opcodes()
                    )?;
                    count += 1;
                }
                if !regions.is_empty() {
                    let [low, high] = [velocities.start(), velocities.end()];
                    write!(
                        text,
                        "\n<group> {} lovel={low} hivel={high} seq_length={} {}\n{regions}",
                        zone.opcodes(),
                        self.round_robins,
                        ending.opcodes()
                    )?;
                }
            }
            progress((index + 1) as f32 / zones.len() as f32);
        }
        write_text(path, &text)?;
        Ok(count)
    }

    fn performance<'a>(&self, score: &'a [(f64, Event)], seconds: Option<f64>) -> Performance<'a> {
        let config = Config::new(self.format.rate_hz.into());
        let frames = seconds.map(|seconds| (seconds * config.sample_rate_hz) as usize);
        Performance {
            score,
            automation: &[],
            trajectory: None,
            repeat: None,
            frames,
            config,
            block: 512,
        }
    }

    /// It is found by holding the zone's key.
    fn ending(&self, patch: &Patch, zone: &Zone) -> Result<Ending> {
        let held = record(
            patch,
            self.performance(&[(0.0, note(zone.root, 127))], Some(settling_s(patch) + LOOP_S)),
        )?;
        let highest = |id| {
            patch
                .parts()
                .filter(|part| part.keys().contains(&zone.root))
                .map(|part| knob(part, id))
                .fold(0.0, f64::max)
        };
        let is_sustained = is_texture(patch) && patch.part_count() == 1 || !dies_away(&held);
        Ok(match highest("damping") {
            _ if is_sustained => Ending::Looped(highest("release")),
            0.0 => Ending::OneShot,
            damping => Ending::Damped((0.03 / damping.powi(3)).min(self.longest_s)),
        })
    }

    /// `None` if it is silent.
    fn sample(
        &self,
        patch: &Patch,
        key: u8,
        velocity: u8,
        turn: u8,
        ending: Ending,
    ) -> Result<Option<Sample>> {
        let mut patch = patch.clone();
        patch.seed = patch.seed.wrapping_add(u32::from(turn - 1) + (u32::from(key) << 8));
        // A patch's own takes come in turn, so those before this one are played and cut off first.
        let has_takes =
            patch.parts().flat_map(|part| &part.objects).any(|object| object.take.is_some());
        let mut score: Vec<_> = (1..turn)
            .filter(|_| has_takes)
            .flat_map(|_| [(0.0, note(key, velocity)), (0.0, Event::AllSoundOff)])
            .collect();
        let start_s = if score.is_empty() { 0.0 } else { 0.25 };
        score.push((start_s, note(key, velocity)));
        let rate_hz = f64::from(self.format.rate_hz);
        let period = (LOOP_S * rate_hz) as usize;
        let seam = Seam::new(period, rate_hz);
        let seconds = match ending {
            Ending::Looped(_) => settling_s(&patch) + LOOP_S + seam.lead() as f64 / rate_hz,
            Ending::Damped(_) | Ending::OneShot => self.longest_s,
        };
        if let Ending::OneShot = ending {
            score.push((start_s + usual_hold_s(&patch), Event::AllNotesOff));
        }
        let mut sound = record(&patch, self.performance(&score, Some(start_s + seconds)))?
            .map(|mut side| side.split_off((start_s * rate_hz) as usize));
        let loop_frames =
            matches!(ending, Ending::Looped(_)).then(|| sound[0].len() - period..sound[0].len());
        match loop_frames {
            Some(_) => seam.close(std::slice::from_mut(&mut sound)),
            None => trim(&mut sound),
        }
        // A sampler's level goes with the square of the velocity, as ours does, so it must not be in the sample too.
        let wanted = (127.0 / f32::from(velocity)).powi(2);
        let gain = wanted.min(CEILING / peak(&sound));
        sound.iter_mut().flatten().for_each(|sample| *sample *= gain);
        Ok((peak(&sound) > 0.0).then(|| Sample {
            sound,
            loop_frames,
            gain_db: 20.0 * (wanted / gain).log10(),
        }))
    }
}

fn note(key: u8, velocity: u8) -> Event {
    Event::NoteOn(Note::new(key.into(), f32::from(velocity) / 127.0))
}

fn peak(sound: &Stereo) -> f32 {
    sound.iter().flatten().fold(0.0, |peak, sample| sample.abs().max(peak))
}

fn trim(sound: &mut Stereo) {
    let floor = SILENCE * peak(sound);
    let end = sound
        .iter()
        .filter_map(|side| side.iter().rposition(|sample| sample.abs() > floor))
        .max()
        .map_or(0, |last| last + 1);
    let fade = FADE * end as f32;
    for side in sound {
        side.truncate(end);
        side.iter_mut()
            .rev()
            .enumerate()
            .take(fade as usize)
            .for_each(|(from_end, sample)| *sample *= from_end as f32 / fade);
    }
}

/// SFZ has no quoting, so the folder's name keeps only what no player misreads.
fn folder_name(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    stem.chars().map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).collect::<String>()
        + "_samples"
}

/// Text that stays within a comment's line, for a player that looks for headers before comments too.
fn comment(text: &str) -> String {
    text.chars().map(|c| if c.is_control() || "<>#$*=".contains(c) { ' ' } else { c }).collect()
}

impl Ending {
    fn opcodes(self) -> String {
        match self {
            Self::OneShot => "loop_mode=one_shot".into(),
            Self::Damped(seconds) => format!("loop_mode=no_loop ampeg_release={seconds:.3}"),
            Self::Looped(seconds) => {
                format!("loop_mode=loop_continuous ampeg_release={:.3}", seconds.max(0.005))
            }
        }
    }
}

impl Sample {
    fn write(&self, path: &Path, format: Format) -> Result<()> {
        let mut file = AudioFile::new(path, format, self.loop_frames.clone())?;
        file.write(&self.sound[0], &self.sound[1])?;
        file.finish()
    }

    fn opcodes(&self) -> String {
        let volume = (self.gain_db > 0.005).then(|| format!("volume={:.2} ", self.gain_db));
        let looping = self
            .loop_frames
            .as_ref()
            .map(|frames| format!("loop_start={} loop_end={} ", frames.start, frames.end - 1));
        volume.into_iter().chain(looping).collect()
    }
}
