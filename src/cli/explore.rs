//! `copamin explore`.

use std::path::PathBuf;

use anyhow::Result;

use super::check::{CheckArguments, RouteArguments};
use crate::monitor::Monitor;
use crate::workbench::{Options, Workbench};

#[derive(clap::Args)]
pub struct Explore {
    /// The specification, or a model to start one for
    #[arg(value_name = "SPEC|MODEL")]
    start: PathBuf,
    #[command(flatten)]
    options: CheckArguments,
    #[command(flatten)]
    route: RouteArguments,
    /// Also write this report whenever the saves are written
    #[arg(long, value_name = "F.html")]
    report: Option<PathBuf>,
    /// List the cases of this table, as `copamin check` takes it
    #[arg(long, value_name = "F.csv", conflicts_with = "report")]
    cases: Option<PathBuf>,
    /// Listen on this port of 127.0.0.1 [default: any that is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the address, and start no browser
    #[arg(long)]
    no_open: bool,
}

impl Explore {
    pub fn run(self, monitor: &Monitor) -> Result<()> {
        let workbench = Workbench {
            start: self.start,
            options: Options {
                case: (&self.options).into(),
                style: self.options.style,
                route: (&self.route).into(),
                report: self.report,
                cases: self.cases,
            },
            port: self.port.unwrap_or(0),
            opens_browser: !self.no_open,
        };
        workbench.run(monitor)
    }
}
