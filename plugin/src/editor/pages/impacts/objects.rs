//! Which object is shown, and its name, its keys and its body.

use egui::{Align, Layout, Ui};
use fracas_dsp::{Body, Knob, Material, Object, Patch, Shape, Take};

use crate::editor::session::{Session, knob};
use crate::editor::theme;
use crate::editor::widgets::{Number, button, menu, text, titled};
use crate::editor::zones::key_name;

pub(super) const HEIGHT: f32 = 68.0;

const TABLE: &str = "table";

fn usual_body(shape: Shape) -> Option<Body> {
    Some(Body::new(shape, Material::find("steel").ok()?))
}

pub(super) fn show(ui: &mut Ui, session: &mut Session, index: &mut usize) {
    *index = (*index).min(session.part().objects.len().saturating_sub(1));
    ui.horizontal(|ui| {
        choose(ui, session, index);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            add_or_remove(ui, session, index)
        });
    });
    let Some(before) = session.part().objects.get(*index) else { return };
    let mut object = before.clone();
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(5.0, 3.0);
        shape(ui, &mut object);
        object.body.iter_mut().for_each(|each| body(ui, each));
        if object.body.is_none() {
            object.take.iter_mut().for_each(|each| take(ui, each));
        }
    });
    if object != *before {
        session.edit_part(|patch| patch.objects[*index] = object);
    }
}

fn choose(ui: &mut Ui, session: &mut Session, index: &mut usize) {
    let (whole, part) = (session.patch.clone(), session.part_index());
    let patch = whole.parts().nth(part).unwrap_or(&whole);
    let Some(object) = patch.objects.get(*index) else { return };
    let title = |(index, object): (usize, &Object)| {
        format!(
            "{index}  {}{}",
            object.name,
            object.key.map(|key| format!("  ({})", key_name(key))).unwrap_or_default()
        )
    };
    let titles: Vec<_> = patch.objects.iter().enumerate().map(title).collect();
    let about =
        ["Object", "The object that this page shows. An event list names it by this number."];
    let chosen = menu(ui, about, 170.0, &titles[*index], titles.iter().map(String::as_str));
    ui.label(theme::note("  Name"));
    if let Some(name) =
        text(ui, ["Object name", "What this object is called."], 120.0, &object.name)
    {
        session.edit_part(|patch| patch.objects[*index].name = name);
    }
    if let Some(key) = key_menu(
        ui,
        [
            "Key",
            "The one key that strikes it, as in a kit. Otherwise all keys play the first such object.",
        ],
        "any",
        object.key,
    ) {
        session.edit_part(|patch| patch.objects[*index].key = key);
    }
    if let Some(key) = key_menu(
        ui,
        ["Chokes", "A key whose notes this object cuts off, as a closed hi-hat does the open one."],
        "none",
        object.chokes,
    ) {
        session.edit_part(|patch| patch.objects[*index].chokes = key);
    }
    *index = chosen.unwrap_or(*index);
}

fn key_menu(
    ui: &mut Ui,
    about: [&str; 2],
    without: &str,
    present: Option<u8>,
) -> Option<Option<u8>> {
    let keys: Vec<_> = [None].into_iter().chain((24..128).chain(0..24).map(Some)).collect();
    let name =
        |key: &Option<u8>| key.map_or(without.into(), |key| format!("{} · {key}", key_name(key)));
    let names: Vec<_> = keys.iter().map(name).collect();
    ui.label(theme::note(format!("  {}", about[0])));
    menu(ui, about, 74.0, &name(&present), names.iter().map(String::as_str))
        .map(|index| keys[index])
}

fn add_or_remove(ui: &mut Ui, session: &mut Session, index: &mut usize) {
    let count = session.part().objects.len();
    if ui
        .add_enabled_ui(count > 0, |ui| {
            button(ui, "Remove", ["Remove object", "Takes this object out of the patch."])
        })
        .inner
    {
        session.edit_part(|patch| _ = patch.objects.remove(*index));
        *index = index.saturating_sub(1);
    }
    if ui
        .add_enabled_ui(count < Patch::MAX_OBJECTS, |ui| {
            button(ui, "Add object", ["Add object", "Adds a steel bar to the patch."])
        })
        .inner
    {
        session.edit_part(|patch| {
            patch.objects.extend(usual_body(Shape::Bar).map(|body| Object::from_body("bar", body)))
        });
        *index = count;
    }
}

fn shape(ui: &mut Ui, object: &mut Object) {
    let about = ["Shape", "What gives the modes: a shape, or a table that you edit."];
    let present = object
        .body
        .map_or(if object.clip.is_some() { "sample" } else { TABLE }, |body| body.shape.id());
    let Some(index) = titled(ui, about[0], |ui| {
        menu(ui, about, 88.0, present, Shape::all().map(Shape::id).chain([TABLE]))
    }) else {
        return;
    };
    match Shape::all().nth(index) {
        Some(shape) => {
            object.body = object.body.or(usual_body(shape));
            object.body.iter_mut().for_each(|body| body.shape = shape);
            object.modes.clear();
            object.spots.clear();
            object.clip = None;
            object.residual = None;
            object.take = None;
            object.mesh = None;
        }
        None if object.body.is_some() => {
            object.modes = object.table();
            object.body = None;
        }
        None => object.clip = None,
    }
}

fn take(ui: &mut Ui, take: &mut Take) {
    let pitch = Number {
        about: [
            "Take pitch",
            "The note at which this take sounds as it was recorded. A key plays the nearest take.",
        ],
        range: 0.0..=127.0,
        speed: 0.05,
        decimals: 2,
        unit: "",
        usual: None,
    };
    let chosen = titled(ui, "Recorded at note", |ui| pitch.show(ui, 110.0, take.pitch.into()));
    take.pitch = chosen.map_or(take.pitch, |pitch| pitch as f32);
    let velocity = Number {
        about: [
            "Take velocity",
            "Of the takes of one pitch, a note plays the nearest in velocity. Equal ones take turns.",
        ],
        range: 1.0..=127.0,
        speed: 0.3,
        decimals: 0,
        unit: "",
        usual: None,
    };
    let chosen = titled(ui, "At velocity", |ui| velocity.show(ui, 80.0, take.velocity.into()));
    take.velocity = chosen.map_or(take.velocity, |velocity| velocity.round() as u8);
}

fn body(ui: &mut Ui, body: &mut Body) {
    let about = ["Material", "Decides how fast each mode dies."];
    let chosen = titled(ui, about[0], |ui| {
        menu(ui, about, 80.0, body.material.id(), Material::all().map(Material::id))
    });
    body.material = chosen.and_then(|index| Material::all().nth(index)).unwrap_or(body.material);
    let usual = Body::new(body.shape, body.material);
    let mut field = |title: &str, number: Number, present: f64| {
        titled(ui, title, |ui| number.show(ui, 80.0, present)).unwrap_or(present)
    };
    let pitch = Number {
        about: ["Body pitch", "Its size, as its pitch at note 60."],
        range: 1.0..=20_000.0,
        speed: body.frequency_hz * 0.003,
        decimals: 1,
        unit: " Hz",
        usual: Some(usual.frequency_hz),
    };
    body.frequency_hz = field("Pitch", pitch, body.frequency_hz);
    let count = Number {
        about: ["Body modes", "How many modes it has, from the lowest up."],
        range: 1.0..=Body::MAX_MODES as f64,
        speed: 0.1 + body.mode_count as f64 * 0.01,
        decimals: 0,
        unit: "",
        usual: Some(usual.mode_count as f64),
    };
    body.mode_count = field("Modes", count, body.mode_count as f64).round() as usize;
    for (title, id, value, usual) in [
        ("Level", "volume", &mut body.level_db, usual.level_db),
        ("Ring", "ring", &mut body.ring, usual.ring),
        ("Brightness", "brightness", &mut body.brightness, usual.brightness),
        ("Inharmonicity", "inharmonicity", &mut body.inharmonicity, usual.inharmonicity),
        ("Beating", "beating", &mut body.beating, usual.beating),
    ] {
        let name = format!("Body {}", title.to_lowercase());
        let help = format!("{title} for this object alone. The knobs add to it.");
        *value = field(title, like_knob(knob(id), [&name, &help], *value, usual), f64::from(*value))
            as f32;
    }
}

fn like_knob<'a>(knob: Knob, about: [&'a str; 2], present: f32, usual: f32) -> Number<'a> {
    let [lowest, highest] = knob.range().map(f64::from);
    let speed = if lowest > 0.0 { f64::from(present) * 0.01 } else { (highest - lowest) / 600.0 };
    let unit = [("dB", " dB"), ("dB/oct", " dB"), ("Hz", " Hz")]
        .into_iter()
        .find(|pair| pair.0 == knob.unit())
        .map_or("", |pair| pair.1);
    Number { about, range: lowest..=highest, speed, decimals: 2, unit, usual: Some(usual.into()) }
}
