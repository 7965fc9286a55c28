//! The editor without a pointer, and the contrast of its text.

use egui::accesskit::Role;
use egui::{Color32, Event, Key, Modifiers, Rect, Shape};
use egui_kittest::kittest::{NodeT, Queryable};
use fracas_dsp::{Patch, Source};

use super::{Desk, knob, peak};
use crate::window_state::Page;

impl Desk {
    fn focused(&self) -> Option<(Role, String)> {
        let node = self.editor.query_all_by(|node| node.is_focused()).next_back()?;
        Some((node.accesskit_node().role(), node.accesskit_node().label()?))
    }

    fn tab_to(&mut self, label: &str) {
        for _ in 0..300 {
            self.editor.key_press(Key::Tab);
            self.editor.run_steps(1);
            if self.focused().is_some_and(|(_, own)| own == label) {
                return self.editor.run_steps(2);
            }
        }
        panic!("Tab does not reach {label}");
    }

    fn enter(&mut self, is_down: bool) {
        if is_down {
            self.editor.key_down(Key::Enter)
        } else {
            self.editor.key_up(Key::Enter)
        }
        self.editor.run_steps(2);
    }
}

#[test]
fn tab_reaches_every_dial_switch_menu_and_picture_of_every_page() {
    let mut desk = Desk::new();
    desk.load_named("step-gravel");
    for page in Page::ALL {
        desk.turn_to(page);
        let mut reached = Vec::new();
        for _ in 0..300 {
            desk.editor.key_press(Key::Tab);
            desk.editor.step();
            reached.extend(desk.focused());
            if reached.len() > 20 && reached[..2] == reached[reached.len() - 2..] {
                break;
            }
        }
        for role in [
            Role::Slider,
            Role::CheckBox,
            Role::ComboBox,
            Role::Canvas,
            Role::RadioButton,
            Role::List,
        ] {
            for node in desk
                .editor
                .query_all_by_role(role)
                .filter(|node| !node.accesskit_node().is_disabled())
            {
                let label = node.accesskit_node().label().unwrap();
                assert!(
                    label.starts_with("Favourite") || reached.contains(&(role, label.clone())),
                    "{page:?}: {label}"
                );
            }
        }
    }
}

#[test]
fn keys_alone_turn_type_modulate_choose_draw_and_play() {
    let mut desk = Desk::new();
    desk.load(Patch::default());
    desk.tab_to("Shift");
    desk.keys(&[Key::PageUp, Key::ArrowUp, Key::ArrowUp, Key::ArrowLeft]);
    assert!((desk.value("shift") - 0.06 * 96.0).abs() < 1e-3, "{}", desk.value("shift"));
    desk.keys(&[Key::Enter]);
    desk.editor.event(Event::Text("-7".into()));
    desk.keys(&[Key::Enter]);
    assert_eq!(desk.value("shift").round(), -7.0);
    desk.keys(&[Key::Delete]);
    assert_eq!(desk.value("shift"), 0.0);

    desk.editor.key_press_modifiers(Modifiers::SHIFT, Key::F10);
    desk.tab_to("Lock against Mutate");
    desk.keys(&[Key::Enter]);
    assert!(desk.editor.state().selection.locked.contains(&knob("shift")));

    desk.tab_to("Band 1");
    desk.keys(&[Key::ArrowRight, Key::ArrowRight, Key::PageDown]);
    assert_eq!(desk.value("band_3").round(), -5.0);

    desk.tab_to("Gust Sync");
    desk.keys(&[Key::Enter, Key::ArrowDown, Key::ArrowDown, Key::Enter]);
    assert_eq!((desk.value("gust_sync"), desk.focused().unwrap().1.as_str()), (2.0, "Gust Sync"));

    desk.tab_to("Source Velocity");
    desk.keys(&[Key::Enter]);
    desk.tab_to("Velocity to Tilt");
    desk.keys(&[Key::PageUp]);
    assert_eq!(
        desk.patch().modulation,
        [fracas_dsp::Modulation::new(Source::Velocity, knob("tilt"), 0.05)]
    );

    let mut audio = desk.audio();
    desk.tab_to("Keyboard");
    desk.enter(true);
    assert!(peak(&desk.play(&mut audio)) > 0.01);
    desk.enter(false);

    desk.editor.key_press_modifiers(Modifiers::COMMAND, Key::PageUp);
    desk.tab_to("XY pad");
    desk.enter(true);
    desk.keys(&[Key::ArrowRight; 3]);
    desk.enter(false);
    desk.settle();
    assert!(desk.value("tilt") > 2.0 && desk.gestures("tilt") == 1, "{}", desk.value("tilt"));
}

/// By the formula of WCAG 2.
fn luminance(colour: Color32) -> f32 {
    let linear = |byte: u8| match f32::from(byte) / 255.0 {
        low @ ..=0.04045 => low / 12.92,
        high => ((high + 0.055) / 1.055).powf(2.4),
    };
    0.2126 * linear(colour.r()) + 0.7152 * linear(colour.g()) + 0.0722 * linear(colour.b())
}

/// Each text that has been painted, with its contrast against the rectangles and discs under its middle.
fn contrasts(
    shape: &Shape,
    clip: Rect,
    fills: &mut Vec<(Rect, Color32)>,
    found: &mut Vec<(String, f32)>,
) {
    match shape {
        Shape::Vec(shapes) => shapes.iter().for_each(|shape| contrasts(shape, clip, fills, found)),
        Shape::Rect(rect) => fills.push((rect.rect.intersect(clip), rect.fill)),
        Shape::Circle(disc) => {
            fills.push((disc.visual_bounding_rect().shrink(0.3 * disc.radius), disc.fill))
        }
        Shape::Text(text) if !text.galley.text().trim().is_empty() => {
            let middle = text.visual_bounding_rect().center();
            let under = fills.iter().filter(|(area, _)| area.contains(middle));
            let ground = under.fold(Color32::BLACK, |ground, (_, fill)| ground.blend(*fill));
            let own = Some(text.galley.job.sections[0].format.color)
                .filter(|own| *own != Color32::PLACEHOLDER);
            let glyphs =
                text.galley.rows[0].visuals.mesh.vertices.last().map(|vertex| vertex.color);
            let painted = own.and(glyphs).filter(|colour| *colour != Color32::PLACEHOLDER);
            let ink = text.override_text_color.or(painted).unwrap_or(text.fallback_color);
            let [a, b] =
                [ground, ground.blend(ink.gamma_multiply(text.opacity_factor))].map(luminance);
            if clip.contains(middle) {
                found.push((text.galley.text().into(), (a.max(b) + 0.05) / (a.min(b) + 0.05)));
            }
        }
        _ => {}
    }
}

#[test]
fn all_text_has_a_contrast_of_4_5_to_1() {
    let mut desk = Desk::new();
    let mut found = Vec::new();
    let mut look = |desk: &Desk| {
        let mut fills = Vec::new();
        for each in &desk.editor.output().shapes {
            contrasts(&each.shape, each.clip_rect, &mut fills, &mut found);
        }
    };
    for name in ["init", "studio-kit", "night-storm"] {
        desk.load_named(name);
        let mut audio = desk.audio();
        for page in Page::ALL {
            desk.turn_to(page);
            desk.press(desk.place(Role::Canvas, "Keyboard").center(), true);
            (0..2).for_each(|_| _ = desk.play(&mut audio));
            look(&desk);
            desk.press(desk.place(Role::Canvas, "Keyboard").center(), false);
        }
    }
    for label in [
        "Source LFO 1",
        "Solo part 1",
        "Mute part 2",
        "Export",
        "Cancel",
        "Import",
        "Cancel",
        "Save",
    ] {
        desk.click(label);
        look(&desk);
    }
    let count = found.len();
    found.retain(|(_, contrast)| *contrast < 4.5);
    found.sort_by(|a, b| a.0.cmp(&b.0));
    found.dedup_by(|a, b| a.0 == b.0);
    assert!(found.is_empty() && count > 3000, "{count} {found:?}");
}
