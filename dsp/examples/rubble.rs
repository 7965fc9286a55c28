//! A game in small: 500 blocks and balls fall and roll round the listener, and `rubble.wav` is what headphones would play.
//!
//! `cargo run --release -p fracas-dsp --example rubble`

use std::collections::HashMap;
use std::error::Error;
use std::thread;
use std::time::{Duration, Instant};

use fracas_dsp::{
    Body, Config, Contact, Emitter, Event, Instrument, Material, Object, Patch, Shape,
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rapier3d::prelude::{
    ColliderBuilder, ContactPair, PhysicsWorld, RigidBodyBuilder, RigidBodyHandle, Vector,
};
use rtrb::{Consumer, Producer, RingBuffer};

const RATE_HZ: u32 = 48_000;
const BUFFER: u32 = 128;
const STEPS_PER_S: u32 = 120;
const SECONDS: u32 = 7;
const BLOCKS: usize = 500;
/// Half the side of a block that sounds as note 60.
const USUAL_HALF_M: f32 = 0.1;
const DENSITY_KG_PER_M3: f32 = 100.0;

fn main() -> Result<(), Box<dyn Error>> {
    let mut patch = material(Shape::Bar, "wood", 420.0)?;
    patch.add_parts(material(Shape::Plate, "ceramic", 900.0)?)?;
    patch.add_parts(material(Shape::Tube, "iron", 600.0)?)?;
    for (id, value) in [("space", "binaural"), ("budget", "200000"), ("volume", "6")] {
        patch.set(id, value)?;
    }
    let instrument = Instrument::new(&patch, &Config::new(RATE_HZ.into()))?;

    let (sender, receiver) = RingBuffer::new(16_384);
    let audio = thread::spawn(|| audio_thread(instrument, receiver));
    let contacts = game_thread(sender, patch.part_count());
    let samples = audio.join().map_err(|_| "the audio thread failed")?;

    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: RATE_HZ,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut wav = hound::WavWriter::create("rubble.wav", spec)?;
    samples.into_iter().try_for_each(|sample| wav.write_sample(sample))?;
    println!("Wrote {contacts} contacts to rubble.wav");
    Ok(wav.finalize()?)
}

/// A part that is struck by a contact's hit, and rubbed while the contact slides or rolls.
fn material(shape: Shape, name: &str, frequency_hz: f64) -> Result<Patch, fracas_dsp::Error> {
    let mut body = Body::new(shape, Material::find(name)?);
    body.frequency_hz = frequency_hz;
    body.ring = 0.4;
    let mut part = Patch::default();
    part.objects.push(Object::from_body(name, body));
    for (id, value) in [("noise_level", "off"), ("contact_level", "-9"), ("variation", "0.6")] {
        part.set(id, value)?;
    }
    Ok(part)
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
fn game_thread(mut events: Producer<Event>, parts: usize) -> usize {
    let mut send = |event| usize::from(events.push(event).is_ok());
    let mut world = PhysicsWorld::new();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    world.gravity = Vector::new(0.0, 0.0, -9.81);
    world.integration_parameters.dt = 1.0 / STEPS_PER_S as f32;
    let floor = RigidBodyBuilder::fixed().translation(Vector::new(0.0, 0.0, -2.7));
    world.insert(floor, ColliderBuilder::cuboid(50.0, 50.0, 1.0));

    // Each body has an emitter for life. At rest, that costs nothing.
    let mut emitters = HashMap::new();
    for id in 0..BLOCKS {
        let place = [-4.0..4.0, -4.0..4.0, 0.0..40.0].map(|range| random.random_range(range));
        let half_m = USUAL_HALF_M * random.random_range(0.5..2.0);
        let body = RigidBodyBuilder::dynamic()
            .translation(place.into())
            .rotation(random.random::<[f32; 3]>().into())
            .angular_damping(0.5);
        let shape = match id % 10 {
            0 => ColliderBuilder::ball(half_m),
            _ => ColliderBuilder::cuboid(half_m, half_m, half_m),
        };
        let (handle, _) = world.insert(body, shape.restitution(0.4).density(DENSITY_KG_PER_M3));
        let mut emitter = Emitter::new(60.0 - 12.0 * (half_m / USUAL_HALF_M).log2(), place);
        emitter.part = Some(id % parts);
        emitter.speed = 0.0;
        send(Event::StartEmitter(id as u64, emitter));
        emitters.insert(handle, id as u64);
    }

    let mut contacts = 0;
    in_real_time(STEPS_PER_S, || {
        let before = world.bodies.iter().map(|(handle, body)| (handle, body.linvel())).collect();
        world.step();
        for pair in world.narrow_phase.contact_pairs() {
            let Some((bodies, contact)) = contact(&world, pair, &before) else { continue };
            for (body, id) in bodies.iter().filter_map(|body| Some((body, *emitters.get(body)?))) {
                send(Event::MoveEmitter(id, world.bodies[*body].translation().into()));
                contacts += send(Event::Contact(id, contact));
            }
        }
    });
    contacts
}

/// The two bodies of a pair and their contact, if that makes a sound. `before` has the velocities before the step.
fn contact(
    world: &PhysicsWorld,
    pair: &ContactPair,
    before: &HashMap<RigidBodyHandle, Vector>,
) -> Option<([RigidBodyHandle; 2], Contact)> {
    let (manifold, deepest) =
        pair.find_deepest_contact().filter(|_| pair.total_impulse_magnitude() > 0.0)?;
    let handles = [manifold.data.rigid_body1?, manifold.data.rigid_body2?];
    let [first, second] = handles.map(|handle| &world.bodies[handle]);
    let normal = manifold.data.normal;
    let point = world.colliders[pair.collider1].position() * deepest.local_p1;
    let along = |velocity: Vector| velocity.reject_from_normalized(normal).length();
    let mut contact = Contact::new(
        [first, second].map(|body| if body.is_dynamic() { body.mass() } else { f32::INFINITY }),
    );
    contact.closing_m_per_s = (before[&handles[0]] - before[&handles[1]]).dot(normal);
    contact.sliding_m_per_s =
        along(first.velocity_at_point(point) - second.velocity_at_point(point));
    contact.rolling_m_per_s =
        (along(first.linvel() - second.linvel()) - contact.sliding_m_per_s).max(0.0);
    let sound = contact.sound();
    (sound.velocity + sound.speed > 0.0).then_some((handles, contact))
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
