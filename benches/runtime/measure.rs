//! Timing whole processes, once their answers are known to be right.

use std::{
    io::Read,
    process::{Command, Stdio},
    time::{Duration, Instant},
};

use anyhow::Result;
use wait4::Wait4;

pub(crate) const ROUNDS: usize = 3;
/// Within a round, a short program is repeated for this long, since noise weighs more on it.
const LEAST_TIME: Duration = Duration::from_millis(150);

pub(crate) struct Contender {
    pub(crate) command: Command,
    /// What its output has to contain.
    pub(crate) expected: Vec<String>,
}

#[derive(Clone, Copy)]
pub(crate) struct Measure {
    pub(crate) time: Duration,
    pub(crate) peak_bytes: u64,
}

impl Measure {
    pub(crate) fn best(self, other: Measure) -> Measure {
        Measure {
            time: self.time.min(other.time),
            peak_bytes: self.peak_bytes.max(other.peak_bytes),
        }
    }
}

impl Contender {
    /// Nothing if it fails or answers wrongly.
    fn run(&mut self) -> Result<Option<Measure>> {
        let (started, mut output) = (Instant::now(), Vec::new());
        let command =
            self.command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn()?;
        child.stdout.take().map(|mut stdout| stdout.read_to_end(&mut output)).transpose()?;
        let (usage, time) = (child.wait4()?, started.elapsed());
        let output = String::from_utf8_lossy(&output);
        let is_right = usage.status.success() && self.expected.iter().all(|it| output.contains(it));
        Ok(is_right.then_some(Measure { time, peak_bytes: usage.rusage.maxrss }))
    }
}

/// Each contender's best time. They take turns, so that a slow spell of the machine hits them all.
pub(crate) fn race(name: &str, mut contenders: Vec<Contender>) -> Result<Vec<Option<Measure>>> {
    let mut best = vec![Some(Measure { time: Duration::MAX, peak_bytes: 0 }); contenders.len()];
    for _ in 0..ROUNDS {
        for (contender, best) in contenders.iter_mut().zip(&mut best) {
            let started = Instant::now();
            while let Some(so_far) = *best
                && started.elapsed() < LEAST_TIME
            {
                *best = contender.run()?.map(|measure| measure.best(so_far));
                if best.is_none() {
                    eprintln!("{name}: left out for a wrong answer: {:?}", contender.command);
                }
            }
        }
    }
    Ok(best)
}
