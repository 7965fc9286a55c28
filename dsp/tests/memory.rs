//! How much memory it takes to open a patch. This is a program of its own, so that nothing else is counted.

use std::alloc::System;

use cap::Cap;
use fracas_dsp::Patch;

#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, usize::MAX);

/// An allocation past the limit ends the program, after the line that names the case.
#[test]
fn a_large_patch_opens_in_less_than_ten_times_its_size() {
    let rows =
        |count: usize, row: &dyn Fn(usize) -> String| (0..count).map(row).collect::<String>();
    let modes = format!("[[object]]\nmodes=[{}]\n", "[440,1,1],".repeat(65_536));
    let cases = [
        ("modes", modes.repeat(12)),
        (
            "a long track",
            format!("[[track]]\npoints=[{}]", rows(100_000, &|n| format!("[{n},1,1],"))),
        ),
        ("many tracks", "[[track]]\npoints=[[0,1,1],[1,1,1]]\n".repeat(100_000)),
        ("inline tracks", format!("track=[{}]", "{points=[[0,1,1],[1,1,1]]},".repeat(100_000))),
        (
            "envelopes",
            format!(
                "[noise]\nenvelope_frequencies_hz=[{}]\nenvelopes=[{}]",
                rows(32, &|band| format!("{},", 100 * (band + 1))),
                rows(50_000, &|n| format!("[{n}{}],", ",0".repeat(32)))
            ),
        ),
        (
            "a sample",
            format!(
                "[[object]]\n[object.clip]\nsample_rate_hz=48000\npeak=1\ndata='{}'",
                "ABCD".repeat(2_000_000)
            ),
        ),
        ("comments", "#\n".repeat(3_000_000)),
    ];
    for (name, body) in cases {
        let text = format!("format=1\n{body}");
        eprintln!("{name}");
        ALLOCATOR.set_limit(ALLOCATOR.allocated() + 9 * text.len()).unwrap();
        let outcome = Patch::from_toml(&text).map(drop);
        ALLOCATOR.set_limit(usize::MAX).unwrap();
        assert_eq!(outcome, Ok(()), "{name}");
    }
}
