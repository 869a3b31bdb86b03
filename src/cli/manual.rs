//! Shell completions and man pages, made from the definitions of the commands.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap_complete::Shell;

use crate::system::output;

#[derive(clap::Args)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(&self) -> Result<()> {
        let mut script = Vec::new();
        for mut command in super::definitions() {
            let name = command.get_name().to_owned();
            clap_complete::generate(self.shell, &mut command, name, &mut script);
        }
        output::print(script)
    }
}

#[derive(clap::Args)]
pub struct Manpages {
    /// The folder for the pages
    folder: PathBuf,
}

impl Manpages {
    pub fn run(&self) -> Result<()> {
        super::definitions().into_iter().try_for_each(|command| {
            let mut command = command.disable_help_subcommand(true);
            command.build();
            write_pages(command, &self.folder)
        })
    }
}

fn write_pages(command: clap::Command, folder: &Path) -> Result<()> {
    command
        .get_subcommands()
        .try_for_each(|subcommand| write_pages(subcommand.clone(), folder))?;
    let page = clap_mangen::Man::new(command);
    output::write_file(&folder.join(page.get_filename()), |out| {
        Ok(page.render(out)?)
    })
}
