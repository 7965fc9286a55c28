//! Fracas without a DAW, on JACK or the system's audio.

use std::process::ExitCode;

fn main() -> ExitCode {
    if fracas_plugin::run_standalone() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
