//! The programs `csdp` and `sdpa`, run in a temporary folder. Their answers are measured anew, and what they say of
//! infeasibility is ignored.

use std::fs::{self, File};
use std::path::{self, Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use std::{env, io, thread};

use crate::solver::proceed;
use crate::threads::start_threads;
use crate::{Error, Iteration, Problem, Solution, Solver, Status, ray, sdpa};

const PROBLEM_FILE: &str = "problem.dat-s";
const SOLUTION_FILE: &str = "solution";
const LOG_FILE: &str = "log";
/// SDPA gives up on an optimum far larger than its starting point, so these larger ones are tried next.
const LARGER_STARTS: [&str; 3] = ["1.0E5", "1.0E8", "1.0E11"];

/// Borchers's CSDP, through the program `csdp` on the `PATH`. Use it for a second opinion.
#[derive(Clone, Copy, Debug, Default)]
pub struct Csdp;

/// SDPA, through the program `sdpa` on the `PATH`. Use it for a second opinion.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sdpa;

impl Solver for Csdp {
    fn name(&self) -> &str {
        "csdp"
    }

    fn solve(&self, problem: &Problem, progress: &(dyn Fn(&Iteration) + Sync)) -> Result<Solution, Error> {
        self.solve_until(problem, progress, &|| false)
    }

    fn solve_until(
        &self,
        problem: &Problem,
        _: &(dyn Fn(&Iteration) + Sync),
        cancelled: &(dyn Fn() -> bool + Sync),
    ) -> Result<Solution, Error> {
        let executable = Executable {
            name: "csdp",
            remedy: "put the program `csdp` on the PATH (on Debian: apt install coinor-csdp)",
            parameters: "axtol=1.0e-9\natytol=1.0e-9\nobjtol=1.0e-9\npinftol=1.0e14\ndinftol=1.0e14\nperturbobj=0\n",
            arguments: &[PROBLEM_FILE, SOLUTION_FILE],
        };
        let run = |problem: &Problem| {
            let (solution, log) = executable.run(problem, cancelled)?;
            Ok(Solution { iterations: log.matches("Iter:").count(), ..solution })
        };
        ray::or_search(problem, run(problem)?, run)
    }
}

impl Solver for Sdpa {
    fn name(&self) -> &str {
        "sdpa"
    }

    fn solve(&self, problem: &Problem, progress: &(dyn Fn(&Iteration) + Sync)) -> Result<Solution, Error> {
        self.solve_until(problem, progress, &|| false)
    }

    fn solve_until(
        &self,
        problem: &Problem,
        _: &(dyn Fn(&Iteration) + Sync),
        cancelled: &(dyn Fn() -> bool + Sync),
    ) -> Result<Solution, Error> {
        let threads = start_threads().to_string();
        let run = |problem: &Problem, parameters: &str| {
            let executable = Executable {
                name: "sdpa",
                remedy: "put the program `sdpa` on the PATH (on Debian: apt install sdpa)",
                parameters,
                arguments: &[
                    "-ds",
                    PROBLEM_FILE,
                    "-o",
                    SOLUTION_FILE,
                    "-p",
                    "param.sdpa",
                    "-numThreads",
                    &threads,
                ],
            };
            executable.run(problem, cancelled).map(|(solution, _)| solution)
        };
        let as_usual = |problem: &Problem| run(problem, sdpa::PARAMETERS);
        let first = ray::or_search(problem, as_usual(problem)?, as_usual)?;
        if first.status == Status::Inaccurate && !first.is_usable() {
            for start in LARGER_STARTS {
                match run(problem, &sdpa::PARAMETERS.replace("1.0E2 ", &format!("{start} "))) {
                    Ok(solution) if solution.is_usable() => return Ok(solution),
                    _ => proceed(cancelled)?,
                }
            }
        }
        Ok(first)
    }
}

struct Executable<'a> {
    name: &'static str,
    remedy: &'static str,
    /// The contents of the file `param.<name>`.
    parameters: &'a str,
    arguments: &'a [&'a str],
}

impl Executable<'_> {
    /// The solution, and what the program printed.
    fn run(&self, problem: &Problem, cancelled: &dyn Fn() -> bool) -> Result<(Solution, String), Error> {
        let failed = |message: String| Error::SolverFailed { solver: self.name, message };
        let io_failed = |cause: io::Error| failed(cause.to_string());
        let program =
            find_program(self.name).ok_or(Error::Unavailable { solver: self.name, remedy: self.remedy })?;
        proceed(cancelled)?;
        let folder = tempfile::tempdir().map_err(io_failed)?;
        let child = self.start(&program, problem, folder.path()).map_err(io_failed)?;
        let status = Running(child).wait(cancelled).map_err(io_failed)?.ok_or(Error::Cancelled)?;
        let log = fs::read(folder.path().join(LOG_FILE)).unwrap_or_default();
        let log = String::from_utf8_lossy(&log).into_owned();
        match sdpa::read_solution_file(problem, folder.path().join(SOLUTION_FILE)) {
            Ok(solution) => Ok((solution, log)),
            Err(error @ Error::TooLarge { .. }) => Err(error),
            Err(_) => Err(failed(format!("it gave no solution ({status}): {}", last_lines(&log)))),
        }
    }

    fn start(&self, program: &Path, problem: &Problem, folder: &Path) -> io::Result<Child> {
        fs::write(folder.join(format!("param.{}", self.name)), self.parameters)?;
        sdpa::write(problem, &[], File::create(folder.join(PROBLEM_FILE))?)?;
        let log = File::create(folder.join(LOG_FILE))?;
        let mut command = Command::new(program);
        // The program may be a script that looks for another.
        command.envs(env::join_paths(search_path()).map(|path| ("PATH", path)));
        command.args(self.arguments).current_dir(folder);
        command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log).spawn()
    }
}

/// A process that is killed if nobody waits for its end.
struct Running(Child);

impl Running {
    /// Its exit status, unless it is cancelled first.
    fn wait(mut self, cancelled: &dyn Fn() -> bool) -> io::Result<Option<ExitStatus>> {
        let start = Instant::now();
        while !cancelled() {
            if let Some(status) = self.0.try_wait()? {
                return Ok(Some(status));
            }
            thread::sleep(
                (start.elapsed() / 50).clamp(Duration::from_micros(200), Duration::from_millis(50)),
            );
        }
        Ok(None)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn last_lines(log: &str) -> String {
    let lines: Vec<_> = log.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    lines[lines.len().saturating_sub(3)..].join("; ")
}

/// The folders of the `PATH`. They are made absolute, since the program runs in another folder.
fn search_path() -> Vec<PathBuf> {
    let Some(path) = env::var_os("PATH") else { return Vec::new() };
    env::split_paths(&path).filter_map(|folder| path::absolute(Path::new(".").join(folder)).ok()).collect()
}

/// The file that a shell would run under this name.
pub(crate) fn find_program(name: &str) -> Option<PathBuf> {
    let file = format!("{name}{}", env::consts::EXE_SUFFIX);
    let can_run = |metadata: fs::Metadata| {
        #[cfg(unix)]
        if std::os::unix::fs::MetadataExt::mode(&metadata) & 0o111 == 0 {
            return false;
        }
        metadata.is_file()
    };
    search_path().into_iter().map(|folder| folder.join(&file)).find(|path| path.metadata().is_ok_and(can_run))
}
