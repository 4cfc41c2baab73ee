//! Each way that a driver or a device can fail gives its cause and the way to the CPU.

use std::process::Command;

use hvmls_runtime::Report;

use crate::{
    programs::TREE_SUM,
    rig::{Settings, hvmls, run, run_on_gpu},
};

/// The self-test's three nets pass before the fault.
const AFTER_SELF_TEST: (&str, &str) = ("HEALTHY", "3");

#[track_caller]
fn assert_refused((status, report): (Option<i32>, Report), code: &str, cause: &str) {
    let error = report.error.expect("the run should fail");
    assert_eq!((status, &*error.code, report.results.len()), (Some(1), code, 0), "{error:?}");
    assert!(
        error.message.contains(cause) && error.message.contains("`--backend auto`"),
        "{error:?}"
    );
}

#[track_caller]
fn check(settings: Settings<'_>, code: &str, cause: &str) {
    assert_refused(run_on_gpu(settings, TREE_SUM, &[]), code, cause);
}

fn doctor(command: &mut Command) -> (Option<i32>, String) {
    let output = command.arg("doctor").output().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn no_driver() {
    let bare = || {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hvmls"));
        command.env("CUDA_VISIBLE_DEVICES", "");
        command
    };
    // On a machine that has a real driver, the most that can be taken away is its devices.
    let outcome = run(&mut bare(), TREE_SUM, &["--backend", "cuda"]);
    match &outcome.1.error {
        Some(error) if error.code == "cuda-no-device" => {}
        _ => assert_refused(outcome, "cuda-no-driver", "no NVIDIA driver is installed"),
    }
    let (status, text) = doctor(&mut bare());
    assert!(status == Some(0) && text.contains("cores") && text.contains("[cuda-no-"), "{text}");
}

#[test]
fn an_unfit_driver_or_device() {
    check(&[("FAULT", "old-driver")], "cuda-old-driver", "it supports CUDA 11.4");
    check(&[("FAULT", "no-device")], "cuda-no-device", "finds no GPU");
    check(&[("FAULT", "old-device")], "cuda-old-device", "compute capability 5.1");
    check(&[("FAULT", "bad-ptx")], "cuda-driver-error", "load the kernel: a PTX JIT");
    check(&[("FAULT", "unknown-code")], "cuda-driver-error", "could not start: CUDA error 12345");
}

#[test]
fn too_little_memory() {
    check(&[("FAULT", "no-room-for-context")], "cuda-low-memory", "too little free memory");
    check(&[("FAULT", "little-free")], "cuda-low-memory", "100.0 kB");
}

#[test]
fn a_failed_launch() {
    check(&[("FAULT", "launch-refused")], "cuda-launch-failed", "too many resources");
    check(&[("FAULT", "second-refused")], "cuda-launch-failed", "too many resources");
    check(&[("FAULT", "launch-ignored")], "cuda-launch-failed", "had no effect");
    let crash = [("FAULT", "kernel-crashes"), AFTER_SELF_TEST];
    check(&crash, "cuda-launch-failed", "illegal memory access was encountered (CUDA error 700)");
}

/// The stand-in's calls then block for ever, as a driver's do, so these tests also show that the
/// host makes none.
#[test]
fn a_stalled_device() {
    let mut command = hvmls(&[("FAULT", "stall"), AFTER_SELF_TEST]);
    let outcome = run(command.env("HVMLS_CUDA_PATIENCE", "1"), TREE_SUM, &["--backend", "cuda"]);
    assert_refused(outcome, "cuda-stalled", "has not ended after");

    let (status, report) = run_on_gpu(&[("FAULT", "stall")], TREE_SUM, &["--timeout", "1.5"]);
    assert_eq!((status, &*report.error.unwrap().code), (Some(3), "time-limit"));
}

#[test]
fn a_device_that_computes_wrongly_is_refused() {
    check(&[("FAULT", "wrong-bit")], "cuda-self-test-failed", "arithmetic gave another result");
    check(&[("FAULT", "wrong-count")], "cuda-self-test-failed", "took fewer interactions");
    check(&[("FAULT", "wild-port"), AFTER_SELF_TEST], "cuda-bad-result", "outside the heap");
}

#[test]
fn doctor_reports_a_device_and_its_faults() {
    let (status, text) = doctor(&mut hvmls(&[]));
    let findings = [
        "driver        CUDA 12.0",
        "device        stand-in for tests (compute capability 6.1, 3 multiprocessors)",
        "memory        256.0 MiB free of 256.0 MiB",
        "self-test     passed",
        "million interactions a second",
        "spread        192 of 192 threads",
    ];
    assert!(status == Some(0) && findings.iter().all(|it| text.contains(it)), "{text}");

    let (status, text) = doctor(&mut hvmls(&[("FAULT", "wrong-bit")]));
    assert!(status == Some(1) && text.contains("[cuda-self-test-failed]"), "{text}");
    assert!(text.contains("device ") && !text.contains("speed"), "{text}");
}
