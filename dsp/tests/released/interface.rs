//! Every item that a release's reference shows, with its type. This file compiles for as long as programs that use
//! them do. A release adds its new items here, and no line is ever changed or taken away.

#![expect(clippy::type_complexity, reason = "the types are spelled out on purpose")]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{Range, RangeInclusive};

use fracas_dsp::*;

macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {{
        fn check<T: $($bounds)+>() {}
        check::<$type>();
    }};
}

macro_rules! fields {
    ($type:ty { $($field:ident: $field_type:ty),+ }) => {
        $(let _: fn(&mut $type) -> &mut $field_type = |value| &mut value.$field;)+
    };
}

fn lists<T>(_: impl ExactSizeIterator<Item = T> + Clone) {}

const _: fn() = || {
    implements!(Activity: Copy + Debug + Default + PartialEq + Send + Sync);
    fields!(Activity { strikes: usize, modes: usize, work: usize, clusters: usize });

    implements!(Body: Copy + Debug + PartialEq + Send + Sync);
    fields!(Body {
        shape: Shape,
        material: Material,
        frequency_hz: f64,
        mode_count: usize,
        level_db: f32,
        ring: f32,
        brightness: f32,
        inharmonicity: f32,
        beating: f32
    });
    let _: usize = Body::MAX_MODES;
    let _: fn(Shape, Material) -> Body = Body::new;

    implements!(Clip: Clone + Debug + PartialEq + Send + Sync);
    let _: usize = Clip::MAX_SAMPLES;
    let _: fn(f64, &[f32]) -> Result<Clip, Error> = Clip::new;
    let _ = |clip: &Clip| -> (usize, Option<f32>) { (clip.samples().len(), clip.samples().next()) };
    let _: fn(&Clip) -> f64 = Clip::duration_s;

    implements!(Config: Copy + Debug + PartialEq + Send + Sync);
    fields!(Config { sample_rate_hz: f64, max_strikes: usize, max_modes: usize, simd: SimdLevel });
    let _: fn(f64) -> Config = Config::new;

    implements!(Curve: Clone + Debug + Default + PartialEq + Send + Sync);
    let _: [f32; 2] = Curve::RANGE_DB;
    let _: usize = Curve::MAX_POINTS;
    let _: fn(Vec<[f32; 2]>) -> Result<Curve, Error> = Curve::new;
    let _: fn(&Curve) -> &[[f32; 2]] = Curve::points;
    let _: fn(&Curve, f32) -> f32 = Curve::at;

    implements!(Error: Clone + Debug + Display + Eq + std::error::Error + Send + Sync);

    implements!(Event: Copy + Debug + PartialEq + Send + Sync);
    let _ = [Event::AllNotesOff, Event::AllSoundOff];
    let _: fn(Note) -> Event = Event::NoteOn;
    let _: fn(Notes) -> Event = Event::NoteOff;
    let _: fn(Notes) -> Event = Event::Choke;
    let _: fn(Notes, f32) -> Event = Event::NoteBend;
    let _: fn(Notes, f32) -> Event = Event::NotePressure;
    let _: fn(Hit) -> Event = Event::Hit;
    let _ = |source: u16, position: [f32; 3]| Event::Move { source, position };
    let _: fn(Knob, f32) -> Event = Event::Knob;
    let _ = |channel: u8, amount: f32| Event::Bend { channel, amount };
    let _ = |channel: u8, amount: f32| Event::Pressure { channel, amount };
    let _ = |channel: u8, number: u8, value: u8| Event::Controller { channel, number, value };
    let _ = |tempo_bpm: f64, beats: Option<f64>| Event::Clock { tempo_bpm, beats };
    let _: fn([u8; 3]) -> Option<Event> = Event::from_midi;

    implements!(Hit: Copy + Debug + PartialEq + Send + Sync);
    fields!(Hit { pitch: f32, velocity: f32, object: Option<usize>, position: Option<[f32; 3]>, source: Option<u16>, spot: Option<f32> });
    let _: fn(f32, f32) -> Hit = Hit::new;

    implements!(Hrtf: Clone + Debug + PartialEq + Send + Sync);
    let _: fn(String, f64, Vec<([f32; 3], [Vec<f32>; 2])>) -> Result<Hrtf, Error> = Hrtf::new;
    let _: fn(&Hrtf) -> &str = Hrtf::name;

    implements!(ImpactPool: Send + Sync);
    let _: usize = ImpactPool::MAX_MODES_PER_STRIKE;
    let _: fn(&Config) -> Result<ImpactPool, Error> = ImpactPool::new;
    let _: fn(&mut ImpactPool, Vec<Mode>, Strike) = ImpactPool::strike;
    let _: fn(&mut ImpactPool, Option<usize>) = ImpactPool::set_budget;
    let _: fn(&ImpactPool) -> usize = ImpactPool::work;
    let _: fn(&mut ImpactPool, &mut [f32], &mut [f32]) = ImpactPool::process;
    let _: fn(&mut ImpactPool) = ImpactPool::silence;
    let _: fn(&mut ImpactPool) = ImpactPool::reset;
    let _: fn(&ImpactPool) -> usize = ImpactPool::strikes;
    let _: fn(&ImpactPool) -> usize = ImpactPool::modes;

    implements!(Instrument: Send + Sync);
    let _: fn(&Patch, &Config) -> Result<Instrument, Error> = Instrument::new;
    let _: fn(&Instrument) -> Preparer = Instrument::preparer;
    let _: fn(&mut Instrument, &mut PreparedPatch) = Instrument::load;
    let _: fn(&mut Instrument) = Instrument::reset;
    let _: fn(&mut Instrument, Event) = Instrument::handle;
    let _: fn(&mut Instrument, &mut [f32], &mut [f32]) = Instrument::process;
    let _: fn(&mut Instrument, &mut [f32], &mut [f32]) = Instrument::process_input;
    let _: fn(&Instrument, Knob) -> f32 = Instrument::knob;
    let _: fn(&Instrument) -> usize = Instrument::latency_samples;
    let _: fn(&Instrument) -> Option<usize> = Instrument::tail_samples;
    let _: fn(&Instrument) -> Activity = Instrument::activity;
    let _: fn(&Instrument) -> bool = Instrument::is_silent;

    implements!(Knob: Copy + Debug + Eq + Hash + Send + Sync);
    lists::<Knob>(Knob::all());
    let _: fn(&str) -> Result<Knob, Error> = Knob::find;
    let _: fn(Knob) -> &'static str = Knob::id;
    let _: fn(Knob) -> &'static str = Knob::name;
    let _: fn(Knob) -> &'static str = Knob::group;
    let _: fn(Knob) -> &'static str = Knob::help;
    let _: fn(Knob) -> KnobScale = Knob::scale;
    let _: fn(Knob) -> [f32; 2] = Knob::range;
    let _: fn(Knob) -> f32 = Knob::default_value;
    let _: fn(Knob) -> &'static str = Knob::unit;
    let _: fn(Knob, &str) -> Result<f32, Error> = Knob::parse;
    let _: fn(Knob) -> Option<f64> = Knob::band_centre_hz;

    implements!(KnobScale: Copy + Debug + PartialEq + Send + Sync);
    let _ = [
        KnobScale::Linear,
        KnobScale::Skewed,
        KnobScale::Logarithmic,
        KnobScale::Level,
        KnobScale::Limit,
    ];
    let _: fn(&'static [&'static str]) -> KnobScale = KnobScale::Choice;

    implements!(Material: Copy + Debug + PartialEq + Send + Sync);
    lists::<Material>(Material::all());
    let _: fn(&str) -> Result<Material, Error> = Material::find;
    let _: fn(Material) -> &'static str = Material::id;

    implements!(ModalWindow: Copy + Debug + Default + Eq + Send + Sync);
    let _ = [
        ModalWindow::Optimal,
        ModalWindow::Exact,
        ModalWindow::Hann,
        ModalWindow::Attack,
        ModalWindow::Rectangular,
    ];

    implements!(Mode: Copy + Debug + PartialEq + Send + Sync);
    fields!(Mode { frequency_hz: f64, gain: f32, decay_per_s: f32, phase_rad: f32 });
    let _: fn(f64, f32, f32) -> Mode = Mode::new;
    let _: fn(f64, f32, f32) -> Mode = Mode::with_t60;
    let _: fn(&Mode) -> f32 = Mode::t60_s;

    implements!(Motion: Copy + Debug + Default + PartialEq + Send + Sync);
    fields!(Motion { pitch_ratio: f64, speed: f64, loop_start_s: Option<f64> });

    implements!(NoiseBank: Clone + Send + Sync);
    let _: usize = NoiseBank::BANDS;
    let _: fn(&Config, NoiseEngine, u64) -> Result<NoiseBank, Error> = NoiseBank::new;
    let _: fn(&NoiseBank) -> f64 = NoiseBank::band_spacing_hz;
    let _: fn(&NoiseBank) -> usize = NoiseBank::knot_samples;
    let _: fn(&NoiseBank) -> usize = NoiseBank::latency_samples;
    let _: for<'a> fn(&'a mut NoiseBank, &[f32; 512]) -> &'a [f32] = NoiseBank::process;
    let _: fn(&mut NoiseBank, u64) = NoiseBank::reset;

    implements!(NoiseEngine: Copy + Debug + Default + Eq + Send + Sync);
    let _ = [
        NoiseEngine::Online,
        NoiseEngine::Direct,
        NoiseEngine::Offline,
        NoiseEngine::OfflineShort,
        NoiseEngine::Offline2010,
        NoiseEngine::Subband,
        NoiseEngine::Ifft128,
        NoiseEngine::Ifft1024,
    ];
    lists::<NoiseEngine>(NoiseEngine::all());
    let _: fn(NoiseEngine) -> &'static str = NoiseEngine::id;

    implements!(NoiseEnvelopes: Clone + Debug + Default + PartialEq + Send + Sync);
    fields!(NoiseEnvelopes { frequencies_hz: Vec<f32>, frames: Vec<(f64, Vec<f32>)> });

    implements!(Note: Copy + Debug + PartialEq + Send + Sync);
    fields!(Note { pitch: f32, velocity: f32, channel: u8, id: Option<i32> });
    let _: fn(f32, f32) -> Note = Note::new;
    let _: fn(&Note) -> u8 = Note::key;

    implements!(Notes: Copy + Debug + Default + Eq + Send + Sync);
    fields!(Notes { key: Option<u8>, channel: Option<u8>, id: Option<i32> });
    let _: fn(Option<u8>, Option<u8>, Option<i32>) -> Notes = Notes::new;
    let _: fn(u8) -> Notes = Notes::on_key;

    implements!(Object: Clone + Debug + Default + PartialEq + Send + Sync);
    fields!(Object { name: String, modes: Vec<Mode>, spots: Vec<Vec<f32>>, body: Option<Body>, clip: Option<Clip>, key: Option<u8>, chokes: Option<u8> });
    let _: fn(&'static str, Vec<Mode>) -> Object = Object::new;
    let _: fn(&'static str, Body) -> Object = Object::from_body;
    let _: fn(&'static str, Clip) -> Object = Object::from_clip;
    let _: fn(&Object) -> Vec<Mode> = Object::table;

    implements!(PartialBank: Clone + Send + Sync);
    let _: fn(&Config, &Partials) -> Result<PartialBank, Error> = PartialBank::new;
    let _: fn(&mut PartialBank, f64, Motion) = PartialBank::start;
    let _: fn(&mut PartialBank, Motion) = PartialBank::set_motion;
    let _: fn(&mut PartialBank, &mut [f32]) = PartialBank::process;
    let _: fn(&PartialBank) -> f64 = PartialBank::position_s;
    let _: fn(&PartialBank) -> bool = PartialBank::is_playing;

    implements!(PartialWindow: Copy + Debug + Default + Eq + Send + Sync);
    let _ = [PartialWindow::Optimal, PartialWindow::Kaiser];

    implements!(Partials: Clone + Debug + Default + PartialEq + Send + Sync);
    fields!(Partials { tracks: Vec<Track>, envelopes: NoiseEnvelopes, quality_db: f32, window: PartialWindow, has_exact_borders: bool });
    let _: usize = Partials::MAX_POINTS;
    let _: usize = Partials::MAX_LEVELS;
    let _: [f32; 2] = Partials::QUALITY_RANGE_DB;
    let _: fn(&Partials) -> f64 = Partials::duration_s;

    implements!(Patch: Clone + Debug + Default + PartialEq + Send + Sync);
    fields!(Patch { name: String, description: String, tags: Vec<String>, seed: u32, noise_engine: NoiseEngine, noise_curve: Curve, attack_curve: Curve, decay_curve: Curve, tuning: Tuning, objects: Vec<Object>, partials: Partials, hrtf: Option<Hrtf> });
    let _: fn(&str) -> Result<Patch, Error> = Patch::from_toml;
    let _: fn(&Patch) -> String = Patch::to_toml;
    let _: usize = Patch::MAX_OBJECTS;
    let _: usize = Patch::MAX_TEXT_BYTES;
    let _: fn(&Patch, Knob) -> f32 = Patch::knob;
    let _: fn(&mut Patch, Knob, f32) = Patch::set_knob;
    let _: fn(&mut Patch, &str, &str) -> Result<(), Error> = Patch::set;
    let _: fn(&Patch) -> Result<(), Error> = Patch::check;

    implements!(PreparedPatch: Send + Sync);

    implements!(Preparer: Clone + Send + Sync);
    let _: fn(&mut Preparer, &Patch) -> Result<PreparedPatch, Error> = Preparer::prepare;

    implements!(Shape: Copy + Debug + Eq + Send + Sync);
    let _ = [
        Shape::String,
        Shape::Bar,
        Shape::Marimba,
        Shape::Tube,
        Shape::Membrane,
        Shape::Plate,
        Shape::Bell,
        Shape::Bowl,
        Shape::Glass,
    ];
    lists::<Shape>(Shape::all());
    let _: fn(&str) -> Result<Shape, Error> = Shape::find;
    let _: fn(Shape) -> &'static str = Shape::id;

    implements!(SimdLevel: Copy + Debug + PartialEq + Send + Sync);
    let _: fn() -> Vec<SimdLevel> = SimdLevel::available;
    let _: fn() -> SimdLevel = SimdLevel::best;
    let _: fn(SimdLevel) -> &'static str = SimdLevel::name;

    implements!(Strike: Copy + Debug + Default + PartialEq + Send + Sync);
    fields!(Strike { gains: [f32; 2], window: ModalWindow, bins: usize });

    implements!(Track: Clone + Debug + Default + PartialEq + Send + Sync);
    fields!(Track { points: Vec<TrackPoint>, phase_rad: f32 });
    let _: fn(Vec<TrackPoint>) -> Track = Track::new;

    implements!(TrackPoint: Copy + Debug + PartialEq + Send + Sync);
    fields!(TrackPoint { time_s: f64, frequency_hz: f64, amplitude: f32, noise: f32 });
    let _: fn(f64, f64, f32) -> TrackPoint = TrackPoint::new;

    implements!(Tuning: Clone + Debug + Default + PartialEq + Send + Sync);
    let _: fn(&'static str, Vec<f64>) -> Result<Tuning, Error> = Tuning::new;
    let _: fn(&Tuning) -> &str = Tuning::name;
};

/// What came with format 2.
const _: fn() = || {
    fields!(Activity { emitters: usize, heard_emitters: usize });

    let _: fn(f64, &[&[f32]]) -> Result<Clip, Error> = Clip::with_channels;
    let _: fn(Clip, Option<Range<usize>>) -> Result<Clip, Error> = Clip::looped;
    let _: fn(&Clip) -> Option<Range<usize>> = Clip::loop_frames;
    let _: fn(&Clip) -> usize = Clip::channel_count;
    let _ =
        |clip: &Clip| -> (usize, Option<f32>) { (clip.channel(0).len(), clip.channel(0).next()) };

    fields!(Config {
        outputs: usize,
        ambisonic_order: usize,
        max_emitters: usize,
        max_heard_emitters: usize
    });
    let _: usize = Config::MAX_OUTPUTS;

    implements!(Contact: Copy + Debug + PartialEq + Send + Sync);
    fields!(Contact {
        masses_kg: [f32; 2],
        closing_m_per_s: f32,
        sliding_m_per_s: f32,
        rolling_m_per_s: f32
    });
    let _: fn([f32; 2]) -> Contact = Contact::new;
    let _: fn(&Contact) -> ContactSound = Contact::sound;

    implements!(ContactSound: Copy + Debug + PartialEq + Send + Sync);
    fields!(ContactSound { velocity: f32, speed: f32, gain: f32, is_scraping: bool });

    implements!(Emitter: Copy + Debug + PartialEq + Send + Sync);
    fields!(Emitter { pitch: f32, velocity: f32, part: Option<usize>, position: [f32; 3], speed: f32, gain: f32 });
    let _: [f32; 2] = [Emitter::MAX_SPEED, Emitter::MAX_GAIN];
    let _: fn(f32, [f32; 3]) -> Emitter = Emitter::new;

    implements!(Envelope: Clone + Debug + Default + PartialEq + Send + Sync);
    fields!(Envelope { points: Vec<[f32; 2]>, hold_s: Option<f32> });
    let _: usize = Envelope::MAX_POINTS;
    let _: fn(Vec<[f32; 2]>) -> Envelope = Envelope::new;
    let _: fn(&Envelope, f32) -> f32 = Envelope::at;

    let _: fn(&Error) -> ErrorKind = Error::kind;

    implements!(ErrorKind: Copy + Debug + Eq + Hash + Send + Sync);
    let _ = [
        ErrorKind::InvalidValue,
        ErrorKind::UnknownKnob,
        ErrorKind::Syntax,
        ErrorKind::TooLarge,
        ErrorKind::NewerFormat,
        ErrorKind::WrongSampleRate,
    ];

    let _: fn(Notes, f32) -> Event = Event::NoteTimbre;
    let _: fn(Notes, Knob, f32) -> Event = Event::NoteKnob;
    let _ = |key: u8, semitones: f32| Event::Retune { key, semitones };
    let _: fn([f32; 3]) -> Event = Event::MoveNotes;
    let _ = |[position, ahead, up]: [[f32; 3]; 3]| Event::MoveListener { position, ahead, up };
    let _: fn(u64, Emitter) -> Event = Event::StartEmitter;
    let _: fn(u64, [f32; 3]) -> Event = Event::MoveEmitter;
    let _ = |id: u64, speed: f32, gain: f32| Event::SteerEmitter { id, speed, gain };
    let _: fn(u64, Knob, f32) -> Event = Event::EmitterKnob;
    let _: fn(u64, Contact) -> Event = Event::Contact;
    let _: fn(u64) -> Event = Event::StopEmitter;
    let _: fn(usize, Knob, f32) -> Event = Event::PartKnob;

    fields!(Hit { part: Option<usize> });

    let _: fn(&mut Instrument, &mut PreparedPatch) -> Result<(), Error> = Instrument::try_load;
    let _: fn(&mut Instrument) = Instrument::restart;
    let _: fn(&mut Instrument, &mut [[&mut [f32]; 2]], bool) = Instrument::process_outputs;
    let _ = |instrument: &mut Instrument| -> Option<Landing> { instrument.take_landings().next() };

    let _: [fn(Knob) -> bool; 3] = [Knob::is_global, Knob::is_per_note, Knob::is_continuous];

    implements!(Landing: Copy + Debug + PartialEq + Send + Sync);
    fields!(Landing {
        frequency_hz: f32,
        amplitudes: [f32; 2],
        part: usize,
        object: usize,
        spot: f32
    });

    implements!(Modulation: Copy + Debug + PartialEq + Send + Sync);
    fields!(Modulation { source: Source, target: Knob, amount: f32, times: Option<Source>, takes_over: bool });
    let _: usize = Modulation::MAX_ROUTES;
    let _: fn(Source, Knob, f32) -> Modulation = Modulation::new;

    fields!(Object { take: Option<Take>, residual: Option<Residual> });

    fields!(Patch { impulse_response: Option<Clip>, modulation: Vec<Modulation>, envelopes: [Envelope; 2], macro_names: [String; 8] });
    let _: f64 = Patch::MAX_RESPONSE_S;
    let _: usize = Patch::MAX_PARTS;
    let _: fn(&Patch) -> Option<&Patch> = |patch| patch.parts().clone().next();
    let _: fn(&Patch) -> usize = Patch::part_count;
    let _: fn(&mut Patch, usize) -> Option<&mut Patch> = Patch::part_mut;
    let _: fn(&Patch) -> &str = Patch::part_name;
    let _: [fn(&Patch) -> RangeInclusive<u8>; 2] = [Patch::keys, Patch::velocities];
    let _: fn(&mut Patch, Patch) -> Result<(), Error> = Patch::add_parts;

    let _: fn(&PreparedPatch) -> usize = PreparedPatch::latency_samples;

    implements!(Residual: Clone + Debug + PartialEq + Send + Sync);
    let _: fn(Curve, NoiseEnvelopes) -> Result<Residual, Error> = Residual::new;
    let _: fn(Residual, Curve) -> Result<Residual, Error> = Residual::decaying;
    let _: [fn(&Residual) -> &Curve; 2] = [Residual::curve, Residual::t60_curve];
    let _: fn(&Residual) -> &NoiseEnvelopes = Residual::envelopes;

    implements!(Source: Copy + Debug + Eq + Send + Sync);
    let _: [fn(u8) -> Source; 4] =
        [Source::Macro, Source::Lfo, Source::Envelope, Source::Controller];
    let _ = [
        Source::Velocity,
        Source::Key,
        Source::Random,
        Source::Pressure,
        Source::Timbre,
        Source::Gusts,
    ];
    let _: Option<Source> = Source::all().clone().next();
    let _: fn(&str) -> Result<Source, Error> = Source::find;

    implements!(Take: Copy + Debug + PartialEq + Send + Sync);
    fields!(Take { pitch: f32, velocity: u8 });
    let _: fn(f32, u8) -> Take = Take::new;
};
