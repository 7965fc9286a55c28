//! Faust, compiled by GCC for this very processor.

use std::fs;
use std::path::Path;

use super::{OUTPUT, Peer, RATE, command, finish};

/// Sums `COPIES` instances of the class `Job`, for the seconds in its argument.
const HOST: &str = r#"
#include <faust/dsp/dsp.h>
#include <faust/gui/UI.h>
#include <faust/gui/meta.h>
#include <fstream>
#include <string>
#include "job.h"

static Job jobs[COPIES];

int main(int, char** arguments) {
    std::ofstream out(arguments[2], std::ios::binary);
    for (Job& job : jobs) job.init(RATE);
    for (long left = std::stol(arguments[1]) * RATE; left > 0; left -= 64) {
        float sum[64] = {}, one[64], *channels = one;
        for (Job& job : jobs) {
            job.compute(64, nullptr, &channels);
            for (int n = 0; n < 64; ++n) sum[n] += one[n];
        }
        out.write(reinterpret_cast<char*>(sum), sizeof sum);
    }
}
"#;

fn peer(name: &'static str, units_per_copy: usize, copies: usize, process: &'static str) -> Peer {
    let setup = move |folder: &Path, seconds: u32| {
        if !folder.join("job").exists() {
            let prelude = format!(
                "import(\"stdfaust.lib\");\nN = {units_per_copy};\nhz(i) = 100 + 11900 * i / N;"
            );
            fs::write(folder.join("job.dsp"), format!("{prelude}\nprocess = {process};"))?;
            fs::write(folder.join("host.cpp"), HOST)?;
            finish(&mut command("faust -cn Job -o job.h job.dsp"), folder)?;
            finish(
                &mut command(&format!(
                    "g++ -Ofast -march=native -DCOPIES={copies} -DRATE={RATE} -o job host.cpp"
                )),
                folder,
            )?;
        }
        let mut job = std::process::Command::new(folder.join("job"));
        job.args([&seconds.to_string(), OUTPUT]);
        Ok(job)
    };
    Peer {
        name,
        needs: &[["faust", "--version"], ["g++", "--version"]],
        units: units_per_copy * copies,
        setup: Box::new(setup),
    }
}

pub(super) fn modes() -> Peer {
    peer("Faust modeFilter", 64, 64, "os.impulse <: par(i, N, pm.modeFilter(hz(i), 60, 0.1)) :> _")
}

pub(super) fn bands() -> Peer {
    let process = r#"no.multinoise(N) : par(i, N, fi.resonbp(hz(i), 30, 0.1) * (nentry("level%i", 1, 0, 1, 0.01) : si.smoo)) :> _"#;
    peer("Faust resonbp", 32, 16, process)
}

pub(super) fn partials() -> Peer {
    peer("Faust oscrs", 64, 64, "par(i, N, os.oscrs(hz(i))) :> _")
}
