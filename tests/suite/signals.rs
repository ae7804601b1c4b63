//! One signal ends the command, whatever it is doing, and nothing is left.
#![cfg(target_os = "linux")]

use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};
use std::time::Duration;

use crate::shell::{Outcome, Shell};

const PROGRAM: &str = env!("CARGO_BIN_EXE_noisewright");

fn wait_until(is_so: impl Fn() -> bool) {
    let has_come = (0..12_000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        is_so()
    });
    assert!(has_come);
}

/// Waits for the command to catch SIGTERM and SIGXFSZ, which it sets up last.
fn wait_for_handlers(child: &Child) {
    wait_until(|| {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(caught.trim(), 16).unwrap() >> 24 & 1 == 1
    });
}

fn send(child: &Child, signal: i32) {
    Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
}

#[track_caller]
fn assert_dies_by(mut child: Child, signal: i32) {
    send(&child, signal);
    assert_eq!(child.wait().unwrap().signal(), Some(signal));
}

#[test]
fn each_signal_cleans_up_and_is_the_cause_of_death() {
    let shell = Shell::new();
    shell.write("a.r32", "old");
    for signal in [1, 2, 15] {
        // The tests themselves may run under nohup.
        let line = "--default-signal=HUP PROGRAM render --size 60000 --backend reference -o a.r32";
        let words = line.split(' ').map(|word| word.replace("PROGRAM", PROGRAM));
        let child = shell.command("env").args(words).spawn().unwrap();
        let has_begun = |it: std::fs::DirEntry| it.metadata().is_ok_and(|it| it.len() > 3);
        wait_until(|| shell.0.path().read_dir().unwrap().flatten().any(has_begun));
        assert_dies_by(child, signal);
        assert_eq!((shell.files(), shell.pixels("a.r32")), (vec!["a.r32".into()], b"old".into()));
    }
}

#[test]
fn work_that_reports_no_progress_is_ended_too() {
    let shell = Shell::new();
    shell.command("mkfifo").arg("unread.r32").status().unwrap();
    for line in [
        "render --size 64 -o unread.r32",
        "render --size 4096 --backend cpu -o -",
        "render --size 5000 --backend reference --erode hydraulic -o a.png",
        "render --size 4096 --frames 2 --atlas 16x16 --backend reference -o a.png",
        "render --size 1024 --split 1 --backend reference -o missing_{x}_{y}.png",
        "sample",
    ] {
        let child = shell.start(line);
        wait_for_handlers(&child);
        std::thread::sleep(Duration::from_millis(30));
        assert_dies_by(child, 2);
        assert!(shell.files().iter().all(|name| !name.starts_with(['.', 'a'])), "{line}");
    }
}

#[test]
fn under_nohup_a_hangup_is_still_ignored() {
    let shell = Shell::new();
    let child = shell.command("nohup").args([PROGRAM, "sample"]).spawn().unwrap();
    wait_for_handlers(&child);
    send(&child, 1);
    assert_eq!(Outcome::of(child).status, Some(0));
}

#[test]
fn a_limit_on_a_files_size_is_an_error_that_leaves_nothing() {
    let shell = Shell::new();
    shell.write("old", "old");
    for command in ["render --backend cpu --format r32", "recipe terrain", "shader"] {
        let line = format!("ulimit -f 0; exec \"$0\" {command} -o old");
        Outcome::of(shell.command("sh").args(["-c", &line, PROGRAM]).spawn().unwrap())
            .assert(1, "old");
        assert_eq!(shell.files(), ["old"]);
        assert_eq!(std::fs::read(shell.0.path().join("old")).unwrap(), b"old");
    }
}
