//! `cargo xtask test`.

mod emulated;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use xtask::{cargo, root, run as run_command, tools, web};

pub(crate) use emulated::Emulated;

/// Debian's names for what the VST3 host, the editor's window, the standalone and the C examples need.
const SYSTEM_PACKAGES: &[&str] = &[
    "python3",
    "python3-venv",
    "libgl1",
    "libegl1",
    "libglib2.0-0",
    "xvfb",
    "xauth",
    "libgl1-mesa-dri",
    "libglx-mesa0",
    "libxkbcommon-x11-0",
    "libx11-xcb1",
    "libxcursor1",
    "pkg-config",
    "libasound2-dev",
    "libjack-jackd2-dev",
    "g++",
    "love",
];

/// The tests that cannot run everywhere, by what they need. Each is run where that is at hand.
const NEED_A_DISPLAY: &[&str] = &[
    "two_editors_open_play_close_and_reopen_while_audio_runs",
    "an_editor_that_is_resized_before_it_is_shown_draws",
    "choosing_a_patch_tells_the_host_that_the_project_has_changed",
    "the_real_pointer_strikes_and_scrapes_the_object",
    "the_window_takes_a_dragged_source_the_arrow_keys_and_a_dropped_file",
];
const NEED_THE_PUBLIC_FILES: &[&str] = &[
    "a_source_round_the_head_has_the_interaural_differences_of_the_sofa_file",
    "real_sdif_and_spear_files_import_and_play",
    "real_flac_and_ogg_files_are_read_whole_or_with_a_warning",
];
const NEED_A_COMPILER: &[&str] = &["notes_follow_a_master_as_it_comes_retunes_and_goes"];

const PUBLIC_FILES: &str = "FRACAS_PUBLIC_FILES";
const BROWSER: &str = "FRACAS_CHROMIUM";

/// The test programs that need no bundle and no Python.
const QUICK_TESTS: &str = "--lib --test calls --test layers --test sound --test released --test library --test midi --test partials --test scala --test tables";

pub(crate) fn quick() -> Result<()> {
    run_command(&mut cargo("fmt --all --check"))?;
    let tests = format!("test --workspace --locked --offline {QUICK_TESTS}");
    run_command(cargo(&tests).args(["--", "--skip", "survival"]))?;
    println!(
        "\nSkipped: the linters, the random and long tests, the analysis of recordings and meshes, the built bundles \
         and command, and the tests in C, Python and a browser. `cargo xtask test` runs them."
    );
    Ok(())
}

pub(crate) fn run(all_systems: bool) -> Result<()> {
    tools::system_packages(SYSTEM_PACKAGES)?;
    let python = tools::python_with(&["--requirement", "tests/python/requirements.txt"])?;
    let tool = |arguments: &str| {
        let mut command = Command::new(&python);
        command.arg("-m").args(arguments.split(' ')).env("PYTHONDONTWRITEBYTECODE", "1");
        command
    };
    run_command(&mut cargo("fmt --all --check"))?;
    run_command(&mut cargo(
        "clippy --workspace --all-targets --all-features --locked -- --deny warnings",
    ))?;
    for arguments in [
        "ruff format --check --no-cache tests",
        "ruff check --no-cache tests",
        "mypy --strict --cache-dir=target/mypy tests/python/host.py",
    ] {
        run_command(&mut tool(arguments))?;
    }
    // The licences and the web module each keep only one core busy, so the plugin is built meanwhile.
    let site = std::thread::spawn(|| xtask::package::write_licences().and_then(|_| web::build()));
    let product = xtask::bundle::build();
    let (site, product) = (site.join().expect("building the site does not panic")?, product?);
    let mut skipped = rust_tests(cargo("test --workspace --locked"), None)?;
    run_command(
        tool("pytest -q -rs -p no:cacheprovider tests/python")
            .env("FRACAS_VST3", product.vst3)
            .env("FRACAS_COMMAND", &product.command),
    )?;
    skipped.extend(web_tests(&site, &product.command)?);
    if all_systems {
        Emulated::Windows.run()?;
        Emulated::Arm.run()?;
    } else {
        skipped.push("the tests under Wine and qemu: they need --all-systems".into());
    }
    match skipped.as_slice() {
        [] => println!("\nNo test was skipped."),
        lines => println!("\nSkipped:\n  {}", lines.join("\n  ")),
    }
    Ok(())
}

/// Returns a line if the tests in a browser could not be run.
fn web_tests(site: &Path, command: &Path) -> Result<Option<String>> {
    let is_at_hand = |program: &mut Command| tools::succeeds(program.arg("--version"));
    if !is_at_hand(&mut web::npm("")) {
        tools::system_packages(&["npm"])?;
    }
    run_command(&mut web::npm("ci --ignore-scripts --no-audit --no-fund"))?;
    run_command(&mut web::npm("run lint"))?;
    let browser = std::env::var_os(BROWSER).unwrap_or("chromium".into());
    if !is_at_hand(&mut Command::new(&browser)) {
        tools::system_packages(&["chromium"])?;
    }
    if !is_at_hand(&mut Command::new(&browser)) {
        return Ok(Some(format!("the tests in a browser: they need chromium, or {BROWSER}")));
    }
    run_command(web::npm("test").env("FRACAS_SITE", site).env("FRACAS_COMMAND", command))?;
    Ok(None)
}

/// Returns a line for each test that could not be run.
fn rust_tests(mut tests: Command, emulated: Option<Emulated>) -> Result<Vec<String>> {
    // The editor's tests move the pointer, so they get a display of their own.
    let has_display =
        cfg!(target_os = "linux") && tools::succeeds(Command::new("xvfb-run").arg("--help"));
    let files = std::env::var_os(PUBLIC_FILES).map(PathBuf::from).map(|folder| root().join(folder));
    tests.args(["--", "--include-ignored"]);
    let mut skipped = Vec::new();
    for (is_at_hand, names, reason) in [
        (has_display, NEED_A_DISPLAY, "it needs Linux with xvfb-run".into()),
        (emulated.is_none(), NEED_A_COMPILER, "it needs rustc, which Wine lacks".into()),
        (files.is_some(), NEED_THE_PUBLIC_FILES, format!("{PUBLIC_FILES} is not set")),
    ] {
        for name in names.iter().filter(|_| !is_at_hand) {
            tests.args(["--skip", name]);
            skipped.push(format!("{name}: {reason}"));
        }
    }
    let mut tests = if has_display { on_own_display(&tests) } else { tests };
    run_command(tests.envs(files.map(|folder| (PUBLIC_FILES, folder))))?;
    Ok(skipped)
}

fn on_own_display(command: &Command) -> Command {
    let mut wrapped = Command::new("xvfb-run");
    wrapped
        .args(["--auto-servernum", "--server-args=-screen 0 2400x800x24 -noreset"])
        .arg(command.get_program())
        .args(command.get_args())
        .envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    wrapped
}
