//! A game in small: 500 blocks fall round the listener, and `rubble.wav` is what headphones would play.
//!
//! `cargo run --release -p fracas-dsp --example rubble`

use std::error::Error;
use std::thread;
use std::time::{Duration, Instant};

use fracas_dsp::{Body, Config, Event, Hit, Instrument, Material, Object, Patch, Shape};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rapier3d::prelude::*;
use rtrb::{Consumer, Producer, RingBuffer};

const RATE_HZ: u32 = 48_000;
const BUFFER: u32 = 128;
const STEPS_PER_S: u32 = 120;
const SECONDS: u32 = 7;
const BLOCKS: usize = 500;
/// Half the side of a block that sounds as note 60.
const USUAL_HALF_M: f32 = 0.1;
/// The changes of speed, in metres a second, of the faintest contact that is heard and of the loudest.
const HEARD_LEAPS: [f32; 2] = [0.4, 25.0];

fn main() -> Result<(), Box<dyn Error>> {
    let mut patch = Patch::default();
    for (shape, material, frequency_hz) in [
        (Shape::Bar, "wood", 420.0),
        (Shape::Plate, "ceramic", 900.0),
        (Shape::Tube, "iron", 600.0),
    ] {
        let mut body = Body::new(shape, Material::find(material)?);
        body.frequency_hz = frequency_hz;
        body.ring = 0.4;
        patch.objects.push(Object::from_body(material, body));
    }
    for (id, value) in
        [("space", "binaural"), ("budget", "100000"), ("variation", "0.6"), ("volume", "6")]
    {
        patch.set(id, value)?;
    }
    let instrument = Instrument::new(&patch, &Config::new(RATE_HZ.into()))?;

    let (sender, receiver) = RingBuffer::new(4096);
    let audio = thread::spawn(|| audio_thread(instrument, receiver));
    let hits = game_thread(sender, patch.objects.len());
    let samples = audio.join().map_err(|_| "the audio thread failed")?;

    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: RATE_HZ,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut wav = hound::WavWriter::create("rubble.wav", spec)?;
    samples.into_iter().try_for_each(|sample| wav.write_sample(sample))?;
    println!("Wrote {hits} contacts to rubble.wav");
    Ok(wav.finalize()?)
}

/// Stands in for a sound card's callback. It takes no memory once it runs.
fn audio_thread(mut instrument: Instrument, mut events: Consumer<Event>) -> Vec<f32> {
    let mut samples = Vec::with_capacity((2 * RATE_HZ * SECONDS) as usize);
    let [mut left, mut right] = [[0.0; BUFFER as usize]; 2];
    in_real_time(RATE_HZ / BUFFER, || {
        while let Ok(event) = events.pop() {
            instrument.handle(event);
        }
        instrument.process(&mut left, &mut right);
        samples.extend(left.into_iter().zip(right).flat_map(<[f32; 2]>::from));
    });
    samples
}

/// Returns how many contacts it sent. The listener's head is the origin, and z is up.
fn game_thread(mut events: Producer<Event>, objects: usize) -> usize {
    let mut world = PhysicsWorld::new();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    world.gravity = Vector::new(0.0, 0.0, -9.81);
    world.integration_parameters.dt = 1.0 / STEPS_PER_S as f32;
    let floor = RigidBodyBuilder::fixed().translation(Vector::new(0.0, 0.0, -2.7));
    world.insert(floor, ColliderBuilder::cuboid(50.0, 50.0, 1.0));
    let drop = |_| {
        let place = [-4.0..4.0, -4.0..4.0, 0.0..40.0].map(|range| random.random_range(range));
        let half_m = USUAL_HALF_M * random.random_range(0.5..2.0);
        let body = RigidBodyBuilder::dynamic()
            .translation(place.into())
            .rotation(random.random::<[f32; 3]>().into());
        let (handle, _) =
            world.insert(body, ColliderBuilder::cuboid(half_m, half_m, half_m).restitution(0.4));
        (handle, 60.0 - 12.0 * (half_m / USUAL_HALF_M).log2(), Vector::ZERO)
    };
    let (mut blocks, mut hits): (Vec<_>, _) = ((0..BLOCKS).map(drop).collect(), 0);

    in_real_time(STEPS_PER_S, || {
        world.step();
        for (index, (handle, pitch, velocity)) in blocks.iter_mut().enumerate() {
            // A contact shows as a leap in a block's velocity. One that only rests makes none.
            let body = &world.bodies[*handle];
            let leap = (body.linvel() - std::mem::replace(velocity, body.linvel())).length();
            if leap > HEARD_LEAPS[0] {
                let mut hit = Hit::new(*pitch, (leap / HEARD_LEAPS[1]).sqrt());
                hit.object = Some(index % objects);
                hit.position = Some(body.translation().into());
                hits += usize::from(events.push(Event::Hit(hit)).is_ok());
            }
        }
    });
    hits
}

fn in_real_time(calls_per_s: u32, mut call: impl FnMut()) {
    let start = Instant::now();
    for done in 1..=SECONDS * calls_per_s {
        call();
        thread::sleep(
            (Duration::from_secs(done.into()) / calls_per_s).saturating_sub(start.elapsed()),
        );
    }
}
