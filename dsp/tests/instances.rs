//! What a further instrument takes. This is a program of its own, so that nothing else is counted.

#![cfg(target_os = "linux")]

use fracas_dsp::{Config, Instrument, Mode, Object, Patch};

fn resident_bytes() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let kilobytes = status.split("VmRSS:").nth(1).unwrap().split_whitespace().next().unwrap();
    1024 * kilobytes.parse::<usize>().unwrap()
}

#[test]
fn fifty_instruments_share_their_tables_and_take_under_four_megabytes_each() {
    let mut patch = Patch::default();
    patch.objects.push(Object::new("fork", vec![Mode::with_t60(440.0, 1.0, 1.0)]));
    let mut config = Config::new(48_000.0);
    config.outputs = Config::MAX_OUTPUTS;
    let open = |_| {
        let mut instrument = Instrument::new(&patch, &config).unwrap();
        instrument.process(&mut [0.0; 4096], &mut [0.0; 4096]);
        instrument
    };
    let _first = open(0);
    let before = resident_bytes();
    let further: Vec<_> = (1..50).map(open).collect();
    let each = (resident_bytes() - before) / further.len();
    assert!(each < 4_000_000, "{each} bytes");
}
