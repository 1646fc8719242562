//! A scratch folder with the quickstart's instances, in which to run the binary.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rusqlite::Connection;
use rusqlite::types::ValueRef;
use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_vrplab");
pub const STORE: &str = "store/vrplab.db";
/// The quickstart's instances with their optima.
pub const OPTIMA: [(&str, f64); 3] = [("scattered-30", 701.0), ("villages-32", 598.0), ("windows-30", 582.7)];
/// Settings under which the two without windows need a tree.
pub const LABOURED: &str = "--set solver.heuristic=false --set solver.enumeration=false \
    --set solver.cuts=[] --set solver.ng_growth=false";
/// A run that no test waits for: no cuts, and so a tree without end, on clusters of customers.
pub const ENDLESS: &str = "clusters.csv --set problem.capacity=100 --set solver.heuristic=false \
    --set solver.enumeration=false --set solver.cuts=[] --set solver.ng_size=1 --set solver.ng_growth=false";

pub struct Lab(TempDir);

/// How a command ended.
pub struct Done {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// A command in a process group of its own, which ends with the test at the latest.
pub struct Running(Option<Child>);

pub fn checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

impl Lab {
    pub fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn new() -> Self {
        let lab = Self::empty();
        for (name, _) in OPTIMA {
            fs::copy(checkout(&format!("configs/instances/{name}.vrp")), lab.path(&format!("{name}.vrp")))
                .unwrap();
        }
        let customer = |n: usize| {
            let [x, y] = [n % 4 * 300 + n * n % 23, n % 3 * 300 + n * n * n % 29];
            format!("{x},{y},{}\n", 5 + n * 7 % 19)
        };
        lab.write(
            "clusters.csv",
            &format!("x,y,demand\n450,300,0\n{}", String::from_iter((1..=120).map(customer))),
        );
        lab
    }

    /// With `e.toml`: all three instances cut to twelve customers, and then `rest`.
    pub fn with_experiment(rest: &str) -> Self {
        let lab = Self::new();
        lab.write("e.toml", &format!("instances = [\"*.vrp\"]\nproblem.customers = 12\n{rest}"));
        lab
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `words` are split at blanks.
    pub fn command(&self, words: &str) -> Command {
        self.command_of(BINARY, words)
    }

    pub fn command_of(&self, program: impl AsRef<Path>, words: &str) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(words.split_whitespace()).current_dir(self.0.path());
        for (name, _) in std::env::vars_os() {
            if ["VRPLAB_", "SLURM_", "SBATCH_", "SQUEUE_", "SCANCEL_"]
                .iter()
                .any(|start| name.to_string_lossy().starts_with(start))
            {
                command.env_remove(name);
            }
        }
        command
    }

    pub fn run(&self, words: &str) -> Done {
        self.start(words).finish()
    }

    /// Runs the binary under a limit of the shell's `ulimit`, such as "-f 400".
    pub fn run_within(&self, limit: &str, words: &str) -> Done {
        let mut command = self.command_of("sh", "-c");
        command.args([&format!("ulimit {limit} && exec \"$@\""), "sh", BINARY]).args(words.split(' '));
        Running::start(&mut command).finish()
    }

    /// Runs the binary as a user who may write neither the store nor its folder.
    pub fn run_read_only(&self, words: &str) -> Done {
        let set_mode =
            |name: &str, mode| fs::set_permissions(self.path(name), Permissions::from_mode(mode)).unwrap();
        [("", 0o755), (STORE, 0o444), ("store", 0o555)]
            .into_iter()
            .for_each(|(name, mode)| set_mode(name, mode));
        // Root may write anywhere, so it runs a copy of the binary as another user.
        if !self.path("vrplab").exists() {
            // A file that this process has open for writing could be inherited, and then not be run.
            Running::start(self.command_of("cp", "").args([BINARY, "vrplab"])).finish().expect(0);
        }
        let mut command = self.command_of(self.path("vrplab"), words);
        // SAFETY: the call has no arguments and cannot fail.
        if unsafe { libc::geteuid() } == 0 {
            command.uid(65534).gid(65534);
        }
        let done = Running::start(&mut command).finish();
        [(STORE, 0o644), ("store", 0o755)].into_iter().for_each(|(name, mode)| set_mode(name, mode));
        done
    }

    pub fn start(&self, words: &str) -> Running {
        Running::start(&mut self.command(words))
    }

    /// What a command that must succeed prints with `--json`.
    pub fn json(&self, words: &str) -> Value {
        self.run(&format!("{words} --json")).json()
    }

    pub fn results(&self, words: &str) -> Vec<Value> {
        self.json(words).as_array().unwrap().clone()
    }

    pub fn database(&self) -> Connection {
        Connection::open(self.path(STORE)).unwrap()
    }

    pub fn query<T: rusqlite::types::FromSql>(&self, sql: &str) -> T {
        self.database().query_row(sql, [], |row| row.get(0)).unwrap()
    }

    /// The rows of a query on a store, as JSON arrays.
    pub fn rows_in(&self, store: &str, sql: &str) -> Vec<Value> {
        let database = Connection::open(self.path(store)).unwrap();
        let mut query = database.prepare(sql).unwrap();
        let cell = |cell: ValueRef| match cell {
            ValueRef::Integer(number) => number.into(),
            ValueRef::Real(number) => number.into(),
            other => Value::from(other.as_str().ok()),
        };
        let columns = query.column_count();
        let rows =
            query.query_map([], |row| Ok((0..columns).map(|at| cell(row.get_ref_unwrap(at))).collect()));
        rows.unwrap().map(Result::unwrap).collect()
    }

    pub fn rows(&self, sql: &str) -> Vec<Value> {
        self.rows_in(STORE, sql)
    }

    /// The store's only run, once it is as `wanted` says.
    pub fn await_run(&self, wanted: impl Fn(&Value) -> bool) -> Value {
        eventually(|| self.results("status").pop().filter(&wanted))
    }
}

impl Done {
    #[track_caller]
    pub fn expect(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn json(self) -> Value {
        self.expect(0).parsed()
    }

    pub fn parsed(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.stderr.contains(words), "no \"{words}\" in: {}", self.stderr);
        self
    }

    #[track_caller]
    pub fn prints(self, words: &str) -> Self {
        assert!(self.stdout.contains(words), "no \"{words}\" in: {}", self.stdout);
        self
    }
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        Self::with_stderr(command, Stdio::piped())
    }

    pub fn with_stderr(command: &mut Command, stderr: Stdio) -> Self {
        let command = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(stderr);
        Self(Some(command.process_group(0).spawn().unwrap()))
    }

    pub fn id(&self) -> i32 {
        self.0.as_ref().unwrap().id() as i32
    }

    /// The process id of its worker, while it has one.
    pub fn worker(&self) -> Option<i32> {
        let found = Command::new("pgrep").args(["-P", &self.id().to_string()]).output().unwrap();
        String::from_utf8_lossy(&found.stdout).trim().parse().ok()
    }

    pub fn finish(mut self) -> Done {
        let output = self.0.take().unwrap().wait_with_output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into();
        Done { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            signal(-(child.id() as i32), libc::SIGKILL);
            let _ = child.wait();
        }
    }
}

/// A negative id stands for a process group.
pub fn signal(id: i32, signal: i32) {
    // SAFETY: the call touches no memory, and the id is that of a process which the test started.
    unsafe { libc::kill(id, signal) };
}

/// Tries until there is a value. The deadline only keeps a broken build from hanging the tests.
#[track_caller]
pub fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(300);
    loop {
        if let Some(value) = attempt() {
            return value;
        }
        assert!(Instant::now() < deadline, "it never happened");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// The value at a JSON pointer in each result.
pub fn column(results: &[Value], pointer: &str) -> Vec<Value> {
    results
        .iter()
        .map(|result| result.pointer(pointer).unwrap_or_else(|| panic!("no {pointer}")).clone())
        .collect()
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}
