//! The editor's real window, in clack-host on an X display or on Windows.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use fracas_lab::host::{Host, Notice, Window};

use crate::PRODUCT;
use crate::hosting::started;
use crate::measure::peak;

/// Places in the window at its usual size.
const KEY: [i16; 2] = [540, 700];
const NOISE_TAB: [i16; 2] = [290, 20];
const THIRD_PATCH: [i16; 2] = [80, 202];
const OBJECT: [i16; 2] = [362, 250];

/// Those on the Noise page.
const BAND: [i16; 2] = [700, 100];
#[cfg(target_os = "linux")]
const FIRST_LFO: [i16; 2] = [502, 626];
#[cfg(target_os = "linux")]
const TILT: [i16; 2] = [346, 463];

/// Plays both instances until `is_done`, which gets the first one's newest peak.
#[track_caller]
fn play_until(hosts: &mut [Host; 2], mut is_done: impl FnMut(&mut [Host; 2], f32) -> bool) {
    let start = Instant::now();
    loop {
        let peaks = hosts.each_mut().map(|host| peak(&host.render(&[], 512, 256).unwrap()[0]));
        assert!(peaks[1] > 0.0, "the other instance's drone has stopped");
        if is_done(hosts, peaks[0]) {
            return;
        }
        assert!(start.elapsed() < Duration::from_secs(60), "it never happened");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// The second one drones. Tests share the display and its pointer, so they take turns.
fn two_instances() -> (MutexGuard<'static, ()>, [Host; 2]) {
    static DISPLAY: Mutex<()> = Mutex::new(());
    let turn = DISPLAY.lock().unwrap_or_else(PoisonError::into_inner);
    let mut hosts = [(); 2].map(|()| started());
    let drone = hosts[1].setting("Drone", "on").unwrap();
    hosts[1].render(&[(0, drone)], 1000, 500).unwrap();
    (turn, hosts)
}

/// Presses at the first place, moves through the others, and lets go. Returns the peak of what was heard.
fn drag(host: &mut Host, window: &Window, places: &[[i16; 2]]) -> f32 {
    let mut pause = || peak(&host.play_for(&[], Duration::from_millis(300)).unwrap());
    let mut heard = 0.0;
    for (index, place) in places.iter().enumerate() {
        window.point_at(*place).unwrap();
        heard = pause().max(heard);
        if index == 0 {
            window.press(true).unwrap();
        }
    }
    window.press(false).unwrap();
    pause().max(heard)
}

fn state_has(host: &mut Host, text: &str) -> bool {
    String::from_utf8_lossy(&host.save().unwrap()).contains(text)
}

fn is_drawn(window: &Window) -> bool {
    let is_amber =
        |[red, green, blue]: &[u8; 3]| *red > 220 && (140..190).contains(green) && *blue < 110;
    window.pixels().unwrap().into_iter().filter(is_amber).count() > 500
}

#[test]
#[ignore = "needs an X display"]
fn two_editors_open_play_close_and_reopen_while_audio_runs() {
    let (_display, mut hosts) = two_instances();
    for _ in 0..2 {
        let windows = [hosts[0].open_editor(0).unwrap(), hosts[1].open_editor(1200).unwrap()];
        assert_eq!(windows[0].size, [1120, 720]);
        play_until(&mut hosts, |_, _| windows.iter().all(is_drawn));

        // Closing the window must let go of the key that is still down.
        windows[0].point_at(KEY).unwrap();
        windows[0].press(true).unwrap();
        play_until(&mut hosts, |_, peak| peak > 0.01);
        let [first, second] = windows;
        hosts[0].close_editor(first).unwrap();
        second.press(false).unwrap();
        play_until(&mut hosts, |_, peak| peak == 0.0);
        hosts[1].close_editor(second).unwrap();
    }

    let before = hosts.each_mut().map(|host| host.save().unwrap());
    let window = hosts[0].open_editor(0).unwrap();
    play_until(&mut hosts, |_, _| is_drawn(&window));
    drag(&mut hosts[0], &window, &[NOISE_TAB]);
    window.point_at(BAND).unwrap();
    window.press(true).unwrap();
    play_until(&mut hosts, |hosts, _| state_has(&mut hosts[0], "\\nband_"));
    window.press(false).unwrap();
    let picture = format!("editor-on-{}.png", PRODUCT.system.name());
    std::fs::write(PRODUCT.clap.with_file_name(picture), window.picture().unwrap()).unwrap();
    assert!(hosts[1].save().unwrap() == before[1]);
    hosts[0].close_editor(window).unwrap();
}

#[test]
#[ignore = "needs an X display"]
fn an_editor_that_is_resized_before_it_is_shown_draws() {
    let (_display, mut hosts) = two_instances();
    for _ in 0..3 {
        let window = hosts[0].open_editor_sized_first(0).unwrap();
        play_until(&mut hosts, |_, _| is_drawn(&window));
        hosts[0].close_editor(window).unwrap();
    }
}

#[test]
#[ignore = "needs an X display"]
fn choosing_a_patch_tells_the_host_that_the_project_has_changed() {
    let (_display, mut hosts) = two_instances();
    let window = hosts[0].open_editor(0).unwrap();
    play_until(&mut hosts, |_, _| is_drawn(&window));
    assert!(!hosts[0].notices().contains(&Notice::ProjectChanged));
    // The list may still be on its way.
    play_until(&mut hosts, |hosts, _| {
        drag(&mut hosts[0], &window, &[THIRD_PATCH]);
        hosts[0].notices().contains(&Notice::ProjectChanged)
    });
    hosts[0].close_editor(window).unwrap();
}

#[test]
#[ignore = "needs an X display"]
fn the_real_pointer_strikes_and_scrapes_the_object() {
    let (_display, mut hosts) = two_instances();
    let window = hosts[0].open_editor(0).unwrap();
    play_until(&mut hosts, |_, _| is_drawn(&window));
    let [x, y] = OBJECT;
    for places in [&[OBJECT][..], &[[x - 60, y - 14], [x + 60, y + 14]].repeat(3)] {
        play_until(&mut hosts, |_, peak| peak == 0.0);
        play_until(&mut hosts, |hosts, _| drag(&mut hosts[0], &window, places) > 0.003);
    }
    hosts[0].close_editor(window).unwrap();
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs an X display"]
fn the_window_takes_a_dragged_source_the_arrow_keys_and_a_dropped_file() {
    const DOWN: u32 = 0xFF54;
    let (_display, mut hosts) = two_instances();
    let window = hosts[0].open_editor(0).unwrap();
    play_until(&mut hosts, |_, _| is_drawn(&window));
    drag(&mut hosts[0], &window, &[NOISE_TAB]);
    drag(&mut hosts[0], &window, &[FIRST_LFO, BAND, TILT]);
    play_until(&mut hosts, |hosts, _| state_has(&mut hosts[0], r#"\"lfo_1\"\ntarget = \"tilt\""#));

    drag(&mut hosts[0], &window, &[THIRD_PATCH]);
    play_until(&mut hosts, |hosts, _| state_has(&mut hosts[0], r#"name = \"rainfall\""#));
    window.tap(DOWN).unwrap();
    play_until(&mut hosts, |hosts, _| state_has(&mut hosts[0], r#"name = \"campfire\""#));

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("Tasse für #1.csv");
    std::fs::write(&file, "frequency_hz,gain,t60_s\n881.5,1,2\n").unwrap();
    window.drop_files(&[&file]).unwrap();
    play_until(&mut hosts, |hosts, _| state_has(&mut hosts[0], "[881.5, "));
    hosts[0].close_editor(window).unwrap();
}
