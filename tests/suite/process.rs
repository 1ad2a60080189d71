//! mecsim among other programs: pipes, signals, memory and writes that fail.

use std::io;

use crate::support::Sandbox;

#[test]
fn a_closed_pipe_is_no_error() {
    let commands: [&[&str]; 9] = [
        &["run", "small.yaml"],
        &["run", "small.yaml", "--format=json"],
        &["run", "small.yaml", "--format=csv"],
        &["workload", "small.yaml", "--set=workload.requests=100000000"],
        &["check", "small.yaml"],
        &["list"],
        &["new"],
        &["schema"],
        &["completions", "bash"],
    ];
    let sandbox = Sandbox::new();
    for args in commands {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let output = sandbox.command(args).stdout(writer).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), &*stderr), (Some(0), ""), "{args:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_a_failure() {
    for command in ["run", "check", "workload"] {
        let full = std::fs::OpenOptions::new().write(true).open("/dev/full").unwrap();
        let sandbox = Sandbox::new();
        let output = sandbox.command(&[command, "small.yaml"]).stdout(full).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{command}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write"), "{output:?}");
    }
}

/// Keeping as little as 16 bytes of each request would pass the limit.
#[cfg(target_os = "linux")]
#[test]
fn two_million_requests_run_in_24_megabytes() {
    let sandbox = Sandbox::new();
    let output = std::process::Command::new("sh")
        .args(["-c", r#"ulimit -d 24000 && exec "$@""#, "sh", env!("CARGO_BIN_EXE_mecsim")])
        .args(["run", "jccp", "--policy=jccp", "--replications=1", "--jobs=1", "--format=csv"])
        .args(["--set=workload.requests=2000000", "--set=workload.warmup=0"])
        .current_dir(sandbox.path("."))
        .output()
        .unwrap();
    let rows = crate::support::csv_rows(&String::from_utf8_lossy(&output.stdout));
    assert_eq!(rows.first().map(|row| &*row["requests"]), Some("2000000"), "{output:?}");
}

#[cfg(unix)]
mod signals {
    use std::process::{Child, Command, Stdio};
    use std::time::{Duration, Instant};

    use crate::support::{PATIENCE, Sandbox};

    const ENDLESS: [&str; 6] = [
        "run",
        "small.yaml",
        "--policy=jccp",
        "--trace=run.jsonl.zst",
        "--set=workload.requests=100000000000",
        "--set=workload.rate=100/s",
    ];

    fn eventually(mut holds: impl FnMut() -> bool) -> bool {
        let start = Instant::now();
        while !holds() && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(5));
        }
        holds()
    }

    /// Sends `signals` once the trace is begun. Gives the exit status, and checks that no file is left.
    #[track_caller]
    fn stop(sandbox: &Sandbox, mut child: Child, signals: &[&str]) -> Option<i32> {
        // The trace's temporary file shows that the run has begun.
        let has_begun =
            eventually(|| sandbox.list(".").len() > 1 || child.try_wait().unwrap().is_some());
        for signal in signals {
            let kill = format!("kill -{signal} {}", child.id());
            Command::new("sh").args(["-c", &kill]).status().unwrap();
            std::thread::sleep(Duration::from_millis(100));
        }
        let has_stopped = eventually(|| child.try_wait().unwrap().is_some());
        child.kill().unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(has_begun && has_stopped, "{output:?}");
        assert_eq!(sandbox.list("."), ["small.yaml"], "{signals:?}");
        output.status.code()
    }

    /// mecsim as `launcher` starts it.
    #[cfg(target_os = "linux")]
    fn launch(sandbox: &Sandbox, launcher: &[&str]) -> Child {
        let mut command = Command::new(launcher[0]);
        command.args(&launcher[1..]).arg(env!("CARGO_BIN_EXE_mecsim")).args(ENDLESS);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command.current_dir(sandbox.path(".")).spawn().unwrap()
    }

    #[test]
    fn a_signal_stops_a_run_and_leaves_no_partial_trace() {
        for (signal, status) in [("INT", 130), ("TERM", 143)] {
            let sandbox = Sandbox::new();
            let child = sandbox.command(&ENDLESS).spawn().unwrap();
            assert_eq!(stop(&sandbox, child, &[signal]), Some(status));
        }
    }

    /// Setting up so large a plan does not look for signals, so the process may have to end under it.
    #[test]
    fn work_that_does_not_notice_leaves_none_either() {
        let sandbox = Sandbox::new();
        let large = ["--set=policies.jccp.placement=tca", "--set=catalog.videos=300000"];
        let child = sandbox.command(&[&ENDLESS[..], &large].concat()).spawn().unwrap();
        assert_eq!(stop(&sandbox, child, &["TERM"]), Some(143));
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_hang_up_stops_a_run_except_under_nohup() {
        let sandbox = Sandbox::new();
        // The tests themselves may be running under `nohup`.
        let child = launch(&sandbox, &["env", "--default-signal=HUP"]);
        assert_eq!(stop(&sandbox, child, &["HUP"]), Some(129));
        assert_eq!(stop(&sandbox, launch(&sandbox, &["nohup"]), &["HUP", "TERM"]), Some(143));
    }
}
