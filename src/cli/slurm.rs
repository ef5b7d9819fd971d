//! `slurm`: prints a script that runs a config as a job array, and then merges the shards.

use std::path::{self, PathBuf};

use super::Exit;
use super::console;
use super::flags::ConfigFlags;
use crate::api::check;
use crate::shell::Shell;
use crate::{Calibration, Error, Result, Shard};

/// Slurm's default `MaxArraySize` of 1001 allows indices up to this.
const USUAL_MOST_TASKS: u64 = 1000;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    config: ConfigFlags,

    /// The number of tasks in the array
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=Shard::MOST))]
    tasks: u64,

    /// The folder for the results, which every node must see [default: a new one under output/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// The partition
    #[arg(long, value_name = "NAME", value_parser = option_value)]
    partition: Option<String>,

    /// The account to charge
    #[arg(long, value_name = "NAME", value_parser = option_value)]
    account: Option<String>,

    /// The time limit of each task and of the merge, as Slurm takes it: 2:00:00
    #[arg(long, value_parser = option_value)]
    time: Option<String>,

    /// The memory of each task and of the merge, as Slurm takes it: 2G
    #[arg(long, value_name = "SIZE", value_parser = option_value)]
    mem: Option<String>,

    /// CPUs for each task
    #[arg(long, visible_alias = "cpus-per-task", value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=4096))]
    cpus: u16,

    /// Have the merge give the bands of a measured part, with this file from `calibrate`
    #[arg(long, value_name = "FILE")]
    calibration: Option<PathBuf>,

    /// Have the merge write no HTML and no plots
    #[arg(long)]
    no_report: bool,
}

/// An `#SBATCH` line has its own rules of quoting, so its values are kept to harmless characters.
fn option_value(text: &str) -> Result<String, &'static str> {
    let is_plain =
        !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-.,:".contains(c));
    if is_plain { Ok(text.to_owned()) } else { Err("expected only letters, digits and _ - . , :") }
}

/// Why a cluster may not take the script.
fn doubts(tasks: u64) -> Vec<String> {
    let too_many = (tasks > USUAL_MOST_TASKS).then(|| {
        format!(
            "Slurm's default MaxArraySize allows {USUAL_MOST_TASKS} tasks, so sbatch may refuse {tasks}; \
             `scontrol show config` gives your site's, and fewer tasks with more --cpus do the same work"
        )
    });
    let foreign_paths = cfg!(windows).then(|| {
        "the script names the paths of this Windows machine; run `slurm` on the cluster".to_owned()
    });
    too_many.into_iter().chain(foreign_paths).collect()
}

pub(super) fn run(args: Args, (program, leading): (PathBuf, &[&str])) -> Result<Exit> {
    let config = args.config.load()?;
    console::warn(&check::shards(&config, args.tasks)?);
    console::warn(&doubts(args.tasks));
    let out = args.out.map_or_else(|| check::new_folder(&config), Ok)?;
    let absolute = |path: &PathBuf| {
        let path = path::absolute(path).map_err(Error::io("find", path))?;
        path.to_str().map(|path| Shell::Posix.word(path)).ok_or_else(|| {
            Error::Request(format!(
                "{} is not valid UTF-8, so a script cannot name it",
                path.display()
            ))
        })
    };
    let leading = leading.iter().map(|word| format!(" {}", Shell::Posix.word(word)));
    let program: String = [absolute(&program)?].into_iter().chain(leading).collect();

    let mut merge_flags = Vec::from_iter(args.no_report.then(|| "--no-report".to_owned()));
    if let Some(path) = &args.calibration {
        Calibration::load(path)?;
        merge_flags.extend(["--calibration".to_owned(), absolute(path)?]);
    }
    let given = [
        ("partition", args.partition),
        ("account", args.account),
        ("time", args.time),
        ("mem", args.mem),
    ];
    let given = given.into_iter().filter_map(|(name, value)| Some(format!("--{name}={}", value?)));
    let options: Vec<String> =
        [format!("--cpus-per-task={}", args.cpus)].into_iter().chain(given).collect();
    let name: String = config
        .name()
        .chars()
        .take(40)
        .map(|c| if c.is_ascii_alphanumeric() { c } else { '_' })
        .collect();
    let script = format!(
        include_str!("slurm.sh"),
        name = name,
        tasks = args.tasks,
        directives = options.iter().map(|option| format!("#SBATCH {option}\n")).collect::<String>(),
        options = options.join(" "),
        program = program,
        out = absolute(&out)?,
        config = Shell::Posix.word(&config.to_toml()),
        merge_flags = merge_flags.join(" "),
    );
    console::print(script).map(|()| Exit::Done)
}
