//! SuperCollider's server, given a synth definition and a score directly, so that it needs no language.

use std::fs;
use std::path::Path;

use rosc::{OscBundle, OscMessage, OscPacket, OscTime, OscType};

use super::{OUTPUT, Peer, RATE, command, frequencies_hz};

const CONTROL_RATE: u8 = 1;
const AUDIO_RATE: u8 = 2;

/// The special index that makes a `BinaryOpUGen` multiply.
const MULTIPLY: i16 = 2;

#[derive(Clone, Copy)]
enum Input {
    Constant(f32),
    /// The first output of the unit with this index.
    Unit(i32),
}
use Input::{Constant, Unit};

/// A unit generator: its class, rate, special index and inputs.
struct Generator(&'static str, u8, i16, Vec<Input>);

/// Version 2 of the synth definition file format. The last generator goes to the output.
fn definition(mut generators: Vec<Generator>) -> Vec<u8> {
    generators.push(Generator(
        "Out",
        AUDIO_RATE,
        0,
        vec![Constant(0.0), Unit(generators.len() as i32 - 1)],
    ));
    let name = |name: &str| [&[name.len() as u8], name.as_bytes()].concat();
    let count = |count: usize| (count as i32).to_be_bytes();
    let mut constants = Vec::new();
    let mut graph = Vec::new();
    for Generator(class, rate, special, inputs) in &generators {
        let outputs = vec![*rate; usize::from(*class != "Out")];
        graph.extend(
            [
                &name(class)[..],
                &[*rate],
                &count(inputs.len()),
                &count(outputs.len()),
                &special.to_be_bytes(),
            ]
            .concat(),
        );
        for input in inputs {
            let source = match *input {
                Unit(index) => [index, 0],
                Constant(value) => {
                    constants.push(value.to_be_bytes());
                    [-1, constants.len() as i32 - 1]
                }
            };
            graph.extend(source.map(i32::to_be_bytes).concat());
        }
        graph.extend(outputs);
    }
    let no_parameters = [0; 8];
    let no_variants = [0; 2];
    let header =
        [b"SCgf".as_slice(), &2_i32.to_be_bytes(), &1_i16.to_be_bytes(), &name("job")].concat();
    [
        &header[..],
        &count(constants.len()),
        constants.as_flattened(),
        &no_parameters,
        &count(generators.len()),
        &graph,
        &no_variants,
    ]
    .concat()
}

fn peer(
    name: &'static str,
    units_per_synth: usize,
    synths: usize,
    generators: Vec<Generator>,
) -> Peer {
    let definition = definition(generators);
    let setup = move |folder: &Path, end_s: u32| {
        let load = (0, "/d_recv", vec![OscType::Blob(definition.clone())]);
        let start = (0, "/s_new", vec!["job".into(), (-1).into(), 0.into(), 0.into()]);
        let mut score = Vec::new();
        for (seconds, address, args) in [load].into_iter().chain(vec![start; synths]).chain([(
            end_s,
            "/c_set",
            vec![0.into(), 0.into()],
        )]) {
            let content = vec![OscPacket::Message(OscMessage { addr: address.into(), args })];
            let packet = rosc::encoder::encode(&OscPacket::Bundle(OscBundle {
                timetag: OscTime { seconds, fractional: 0 },
                content,
            }))?;
            score.extend([&(packet.len() as i32).to_be_bytes(), &packet[..]].concat());
        }
        fs::write(folder.join("job.osc"), score)?;
        Ok(command(&format!(
            "scsynth -i 0 -o 1 -D 0 -m 262144 -N job.osc _ {OUTPUT} {RATE} raw int16"
        )))
    };
    Peer {
        name,
        needs: &[["scsynth", "-v"]],
        units: units_per_synth * synths,
        setup: Box::new(setup),
    }
}

pub(super) fn modes() -> Peer {
    let modes = frequencies_hz(200).flat_map(|hz| [hz, 0.001, 60.0]);
    let klank = [Unit(0)].into_iter().chain([1.0, 0.0, 1.0].into_iter().chain(modes).map(Constant));
    let generators = vec![
        Generator("Impulse", AUDIO_RATE, 0, vec![Constant(0.0); 2]),
        Generator("Klank", AUDIO_RATE, 0, klank.collect()),
    ];
    peer("SuperCollider Klank", 200, 20, generators)
}

pub(super) fn bands() -> Peer {
    let generators = vec![
        Generator("LFNoise1", CONTROL_RATE, 0, vec![Constant(375.0)]),
        Generator("WhiteNoise", AUDIO_RATE, 0, Vec::new()),
        Generator("Resonz", AUDIO_RATE, 0, vec![Unit(1), Constant(3000.0), Constant(0.016)]),
        Generator("BinaryOpUGen", AUDIO_RATE, MULTIPLY, vec![Unit(2), Unit(0)]),
    ];
    peer("SuperCollider Resonz", 1, 512, generators)
}

pub(super) fn partials() -> Peer {
    let klang = [1.0, 0.0].into_iter().chain(frequencies_hz(200).flat_map(|hz| [hz, 0.001, 0.0]));
    peer(
        "SuperCollider Klang",
        200,
        20,
        vec![Generator("Klang", AUDIO_RATE, 0, klang.map(Constant).collect())],
    )
}
