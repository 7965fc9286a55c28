//! The manual's links lead somewhere, and its examples work.

use std::fs;
use std::path::{Path, PathBuf};

use fracas_dsp::Patch;
use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use crate::command::Folder;

/// Its examples start from the reader's own recordings and meshes.
const NEEDS_FILES: &str = "importing.md";

#[derive(Default)]
struct Page {
    anchors: Vec<String>,
    links: Vec<String>,
    /// Each with its language.
    examples: Vec<(String, String)>,
}

impl Page {
    fn read(path: &Path) -> Self {
        let mut page = Self::default();
        let [mut language, mut words] = [String::new(), String::new()];
        for event in Parser::new_ext(&fs::read_to_string(path).unwrap(), Options::ENABLE_TABLES) {
            match event {
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push(dest_url.into_string())
                }
                Event::Start(Tag::Heading { .. }) => words.clear(),
                Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(name))) => {
                    language = name.into_string();
                    words.clear();
                }
                Event::Text(text) | Event::Code(text) => words += &text,
                Event::End(TagEnd::Heading(_)) => page.anchors.push(anchor(&words)),
                Event::End(TagEnd::CodeBlock) => {
                    page.examples.push((std::mem::take(&mut language), words.clone()))
                }
                _ => {}
            }
        }
        page
    }
}

/// As GitHub makes it from a heading.
fn anchor(heading: &str) -> String {
    let words = heading.to_lowercase().replace(' ', "-");
    words.chars().filter(|c| c.is_alphanumeric() || "-_".contains(*c)).collect()
}

fn pages() -> impl Iterator<Item = PathBuf> {
    let docs = fs::read_dir(xtask::root().join("docs")).unwrap().map(|file| file.unwrap().path());
    docs.filter(|path| path.is_file()).chain([xtask::root().join("README.md")])
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    let mut count = 0;
    for path in pages() {
        for link in Page::read(&path).links.iter().filter(|link| !link.contains("://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_heading = || Page::read(&target).anchors.iter().any(|it| it == heading);
            if !target.exists() || !(heading.is_empty() || has_heading()) {
                broken.push(format!("{}: {link}", path.display()));
            }
            count += 1;
        }
    }
    assert!(broken.is_empty() && count > 100, "{broken:#?}");
}

#[test]
fn every_command_runs_and_every_patch_opens() {
    let mut count = 0;
    for path in pages().filter(|path| !path.ends_with(NEEDS_FILES)) {
        let folder = Folder::with(&[]);
        for (language, text) in Page::read(&path).examples {
            match language.as_str() {
                "toml" => _ = Patch::from_toml(&text).unwrap(),
                "csv" => folder.write("pass.csv", text),
                "sh" => {
                    for line in text.replace("\\\n", "").lines() {
                        let words: Vec<_> =
                            line.split_whitespace().take_while(|word| *word != "#").collect();
                        if let ["fracas", arguments @ ..] = words.as_slice() {
                            folder.run(&arguments.join(" ")).expect(line);
                            count += 1;
                        }
                    }
                }
                _ => {}
            }
        }
    }
    assert!(count > 20);
}
