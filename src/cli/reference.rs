use super::terminal::print;
use crate::error::{Error, Result};
use crate::layers::LAYER_TYPES;
use crate::scene::{Key, reference};
use clap::Args;
use clap_complete::Shell;

/// Prints every key of a scene file, with its type, default and meaning, as Markdown
#[derive(Args)]
pub(super) struct Reference {
    /// One table or type of layer, such as furniture or viewshed [default: all]
    topic: Option<String>,
}

/// Prints the JSON Schema of scene files, with which editors check and complete keys
#[derive(Args)]
pub(super) struct Schema {}

/// Prints a script that completes commands and flags in a shell
#[derive(Args)]
pub(super) struct Completions {
    /// The shell that will read the script
    shell: Shell,
}

fn layer_types() -> Vec<(&'static str, &'static str, Vec<Key>)> {
    LAYER_TYPES.iter().map(|layer| (layer.name, layer.about, (layer.keys)())).collect()
}

impl Reference {
    pub fn run(self) -> Result<()> {
        let sections = reference::sections(&layer_types());
        let Some(topic) = self.topic else { return print(reference::page(&sections).trim_end()) };
        let topic_of = |section: &reference::Section| section.title.split(['.', ' ']).next().map(str::to_owned);
        let chosen = sections.iter().filter(|section| topic_of(section).as_ref() == Some(&topic));
        let text = Vec::from_iter(chosen.map(|section| section.text.as_str())).join("\n");
        if text.is_empty() {
            let mut topics = Vec::from_iter(sections.iter().filter_map(topic_of));
            topics.dedup();
            let error = Error::new(format!("the reference has no topic \"{topic}\""));
            return Err(error.mend(format!("use one of {}", topics.join(", "))));
        }
        print(text.trim_end())
    }
}

impl Schema {
    pub fn run(self) -> Result<()> {
        print(format!("{:#}", reference::schema(&layer_types())))
    }
}

impl Completions {
    pub fn run(self, mut program: clap::Command) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "orolens", &mut script);
        print(String::from_utf8_lossy(&script).trim_end())
    }
}
