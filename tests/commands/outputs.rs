//! Nothing is lost: outputs appear whole or not at all, and inputs stay.

use std::os::unix::process::ExitStatusExt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use signal_hook::consts::SIGINT;

use crate::needs::skip;
use crate::sandbox::{DEADLINE, Sandbox, assert_has, finish};

/// Starts a command, waits until the shell line `is_busy` succeeds, and sends it Ctrl-C.
pub fn interrupt(here: &Sandbox, line: &str, is_busy: &str) {
    // A script's background job starts with Ctrl-C ignored, and so would our children. A signal
    // that has a handler gets its default back in a child, and this handler acts as the default.
    signal_hook::flag::register_conditional_default(SIGINT, Arc::new(true.into())).unwrap();
    let mut child = here.start(&format!("exec {line}"));
    let start = Instant::now();
    while !here.run(is_busy).status.success() && start.elapsed() < DEADLINE {
        assert!(child.try_wait().unwrap().is_none(), "{line} ended too soon");
        std::thread::sleep(Duration::from_millis(10));
    }
    kill(Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
    assert_eq!(finish(child, line).status.signal(), Some(SIGINT));
    assert!(start.elapsed() < DEADLINE, "{line} never got busy");
}

#[test]
fn an_earlier_output_survives_a_full_disk() {
    let here = Sandbox::new();
    here.ok(
        "img2aut maze.png maze.aut; for name in m.aut m.mcrl m.info; do echo earlier > $name; done",
    );
    here.refuses(
        "ulimit -f 20; img2aut maze.png m.aut --framefile m.mcrl",
        &["cannot write m.aut"],
    );
    here.refuses(
        "ulimit -f 20; autmin maze.aut m.aut --info m.info",
        &["cannot write m.info"],
    );
    assert_eq!(
        here.ok("cat m.aut m.mcrl m.info").out,
        "earlier\n".repeat(3)
    );
}

#[test]
fn a_device_that_is_full_is_an_error() {
    if !std::path::Path::new("/dev/full").exists() {
        return skip("there is no /dev/full").unwrap_or(());
    }
    let here = Sandbox::new();
    here.refuses(
        "autmin pm_1b3w.aut m.aut --info /dev/full",
        &["cannot write /dev/full", "No space"],
    );
    here.refuses("img2aut pm_1b3w.png - > /dev/full", &["No space"]);
}

#[test]
fn an_earlier_output_survives_ctrl_c() {
    let here = Sandbox::new();
    here.ok("echo earlier > m.mcrl; mkfifo nobody-reads");
    let before = here.files();
    interrupt(
        &here,
        "img2aut maze.png nobody-reads --framefile m.mcrl",
        "ls .copamin-*",
    );
    assert_eq!(
        (here.files(), here.text("m.mcrl")),
        (before, "earlier\n".to_owned())
    );
}

#[test]
fn an_input_is_never_overwritten_under_any_name() {
    let here = Sandbox::new();
    here.ok("ln -s pm_1b3w.aut soft.aut; ln pm_1b3w.aut hard.aut");
    here.write("self.imgql", "load m = \"maze.png\" save \"maze.png\" tt");
    for line in [
        "autmin pm_1b3w.aut pm_1b3w.aut",
        "autmin pm_1b3w.aut tmp/../soft.aut",
        "autmin pm_1b3w.aut absent/../pm_1b3w.aut",
        "autmin pm_1b3w.aut m.aut --info hard.aut",
        "autmin - pm_1b3w.aut < pm_1b3w.aut",
        "img2aut maze.png m.aut --framefile ./maze.png",
        "aut2json pm_1b3w.aut pm_1b3w.aut",
        "json2aut wtchb.json wtchb.json",
        "resultaut2rts wtchb.aut wtchb.aut",
        "glresults pm_1b3w.png pm_1b3w.min.info wtchb.rts pm_1b3w.png",
        "copamin minimise wtchb.json -o wtchb.json",
        "copamin minimise maze.png --classes maze.png",
        "copamin check self.imgql",
        "copamin check maze.imgql --report maze.imgql",
    ] {
        here.refuses(line, &["an input is never overwritten"]);
    }
}

#[test]
fn pipes_links_and_permissions_stay_what_they_are() {
    let here = Sandbox::new();
    here.ok("mkfifo pipe; cat pipe > piped.aut & img2aut pm_1b3w.png pipe; wait; test -p pipe
             echo earlier > real.aut; chmod 640 real.aut; ln -s real.aut link.aut; img2aut pm_1b3w.png link.aut; test -L link.aut");
    assert_eq!(
        [here.text("piped.aut"), here.text("real.aut")],
        [here.text("pm_1b3w.aut"), here.text("pm_1b3w.aut")]
    );
    assert_has(&here.ok("ls -l real.aut").out, &["-rw-r-----"]);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let here = Sandbox::new();
    here.ok("img2aut maze.png m.aut");
    for line in [
        "img2aut maze.png -",
        "aut2json m.aut -",
        "autmin m.aut /dev/null --info -",
        "copamin minimise maze.png --members -o -",
    ] {
        let printed = here.ok(&format!("{line} | head -c 1"));
        assert_eq!((printed.out.len(), printed.err.as_str()), (1, ""), "{line}");
    }
}

#[test]
fn a_closed_pipe_does_not_cost_the_other_outputs() {
    let here = Sandbox::new();
    here.ok("img2aut maze.png - --framefile m.mcrl | head -c 1; img2aut maze.png m.aut; autmin m.aut min.aut --info - | head -c 1");
    assert_has(&here.text("m.mcrl"), &["init delta;"]);
    assert_has(&here.text("min.aut"), &["des (0,21,7)"]);
}
