//! A file that describes a sound or a shape, and holds no audio.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use fracas_dsp::Patch;

use crate::mesh::{self, Triangle};
use crate::{
    Kind, Options, Progress, Remarks, has_extension, imported, modes, sdif, sofa, spear, text,
};

const KINDS: &str = "Fracas imports WAV, AIFF, CAF, FLAC, Ogg, Opus, MP3, M4A, the sound of MP4, MOV and WebM, \
     OBJ, STL, SDIF, SPEAR text and mode tables";

enum Model {
    Patch(Box<Patch>),
    Mesh(Vec<Triangle>),
}

pub(crate) fn patch(
    path: &Path,
    name: &str,
    options: &Options,
    remarks: &mut Remarks,
    progress: &mut Progress,
) -> Result<Patch> {
    let model = read(path, name, remarks)?;
    let (kind, content) = match &model {
        Model::Mesh(_) => (Kind::Impact, "a mesh"),
        Model::Patch(patch) if patch.objects.is_empty() => (Kind::Partials, "partials"),
        Model::Patch(_) => (Kind::Impact, "modes"),
    };
    let wanted = options.kind.unwrap_or(kind);
    ensure!(
        wanted == kind,
        "only a recording can be taken as {}; this file holds {content}",
        wanted.id()
    );
    let mut patch = match model {
        Model::Patch(patch) => *patch,
        Model::Mesh(triangles) => mesh::patch(&triangles, name, &options.mesh, remarks, progress)?,
    };
    imported::leave_headroom(&mut patch, remarks)?;
    Ok(patch)
}

fn read(path: &Path, name: &str, remarks: &mut Remarks) -> Result<Model> {
    let bytes = text::read_bytes(path)?;
    ensure!(
        !sofa::is_sofa(&bytes),
        "this holds no sound, but head-related responses; give it as the HRTF"
    );
    if bytes.starts_with(b"SDIF") {
        return Ok(Model::Patch(sdif::parse(&bytes, remarks)?.into()));
    }
    if mesh::read::is_binary_stl(&bytes) {
        return Ok(Model::Mesh(mesh::read::binary_stl(&bytes)?));
    }
    let text = text::decode(&bytes);
    if has_extension(path, "stl") && !text.as_deref().is_ok_and(mesh::read::is_mesh_text) {
        bail!(
            "the file is not as long as its count of triangles says, or has none; it may be cut off"
        );
    }
    Ok(match text.context(KINDS)? {
        text if spear::is_spear(&text) => Model::Patch(spear::parse(&text, remarks)?.into()),
        text if mesh::read::is_mesh_text(&text) => Model::Mesh(mesh::read::text(&text)?),
        text => Model::Patch(modes::patch(&text, name, remarks)?.into()),
    })
}
