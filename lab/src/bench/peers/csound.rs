//! Csound.

use std::fs;

use super::{OUTPUT, Peer, RATE, command, frequencies_hz};

/// Plays `notes` copies of an instrument, each with its frequency in p4.
fn peer(name: &'static str, units_per_note: usize, notes: usize, instrument: String) -> Peer {
    let setup = move |folder: &std::path::Path, seconds| {
        let score: String =
            frequencies_hz(notes).map(|hz| format!("i 1 0 {seconds} {hz}\n")).collect();
        fs::write(folder.join("job.sco"), score)?;
        fs::write(
            folder.join("job.orc"),
            format!("0dbfs = 1\nnchnls = 1\ninstr 1\n{instrument}\nendin\n"),
        )?;
        Ok(command(&format!(
            "csound --nodisplays --messagelevel=0 --sample-rate={RATE} --ksmps=64 --format=raw -s -o {OUTPUT} job.orc job.sco"
        )))
    };
    Peer {
        name,
        needs: &[["csound", "--version"]],
        units: units_per_note * notes,
        setup: Box::new(setup),
    }
}

pub(super) fn modes() -> Peer {
    let resonators: String = frequencies_hz(50)
        .map(|hz| format!("aring mode astrike, {hz}, 200000\nout aring\n"))
        .collect();
    peer("Csound mode", 50, 20, format!("astrike mpulse 0.1, 0\n{resonators}"))
}

pub(super) fn bands() -> Peer {
    let band = "klevel randi 1, 750\nawhite rand 0.01, 2\naband butterbp awhite, p4, 47\nout klevel * aband";
    peer("Csound butterbp", 1, 512, band.into())
}

pub(super) fn partials() -> Peer {
    let tables = "iwave ftgenonce 0, 0, 16384, 10, 1\niratios ftgenonce 0, 0, -200, -7, 1, 200, 1.5\nilevels ftgenonce 0, 0, -200, -7, 0.001, 200, 0.001";
    peer(
        "Csound adsynt2",
        200,
        10,
        format!("{tables}\nabank adsynt2 1, p4, iwave, iratios, ilevels, 200\nout abank"),
    )
}
