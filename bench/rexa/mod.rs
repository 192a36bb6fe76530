//! REXA's speed and size, in both profiles and with tasks and exceptions switched on.

use crate::{Report, Unit, flash_growth, readings, sized_for_flash};
use harness::{Board, Firmware, Profile};

const CORE: &str = "rexa-core";
const REAL_TIME: &str = "rexa-core rexa-tasks";
const STANDALONE: &str = "rexa-image";

const SPEEDS: [(&str, Option<u64>); 8] = [
    ("fib", Some(1_500_000)),
    ("sieve", Some(5_000_000)),
    ("loop", Some(3_500_000)),
    ("host", Some(700_000)),
    ("crc", None),
    ("sort", None),
    ("pid", None),
    ("compile_per_word", Some(256)),
];

struct Build {
    prefix: &'static str,
    what: &'static str,
    features: &'static str,
    /// Its share of the core's targets.
    percent: u64,
}

pub fn measure(report: &mut Report) {
    let core = Build { prefix: "rexa", what: "core words", features: CORE, percent: 100 };
    let real_time = Build {
        prefix: "rexa.tasks",
        what: "with tasks and exceptions",
        features: REAL_TIME,
        percent: 110,
    };
    for build in [&core, &real_time] {
        add_speeds(report, build);
        add_sizes(report, build);
    }

    let small = readings(&on_m3("speed", CORE).profile(Profile::Small));
    for (name, _) in SPEEDS {
        let what = format!("{}, small profile, M3", describe(name));
        report.add(&format!("rexa.small.{name}"), &what, small[name], Unit::Instructions);
    }
    let fast = flash_growth(&for_flash(CORE).profile(Profile::Fast));
    report.add(
        "rexa.flash_fast",
        "Compiler and interpreters, fast profile, M0+",
        fast,
        Unit::Bytes,
    );

    let switch = readings(&on_m3("switch", REAL_TIME))["switch"];
    report
        .add("rexa.switch", "A task switch among 16 tasks, M3", switch, Unit::Instructions)
        .at_most(150);
    let standalone = flash_growth(&for_flash(STANDALONE).flag("-DSTANDALONE"));
    let what = "Verifier and interpreter, no compiler, small profile, M0+";
    report.add("rexa.flash_standalone", what, standalone, Unit::Bytes).at_most(8192);
}

fn add_speeds(report: &mut Report, build: &Build) {
    let counts = readings(&on_m3("speed", build.features));
    for (name, target) in SPEEDS {
        let what = format!("{}, {}, M3", describe(name), build.what);
        let figure = report.add(
            &format!("{}.{name}", build.prefix),
            &what,
            counts[name],
            Unit::Instructions,
        );
        if let Some(target) = target {
            figure.at_most(target * build.percent / 100);
        }
    }
}

fn add_sizes(report: &mut Report, build: &Build) {
    let fast = readings(&on_m3("footprint", build.features));
    let small = readings(&sized_for_flash("bench/rexa/footprint.c").features(build.features));
    let sizes = [
        (
            "flash",
            "Compiler and interpreter, small profile, M0+",
            flash_growth(&for_flash(build.features)),
            12_288,
        ),
        (
            "ram",
            "RAM beyond the code segment and stacks, default sizes",
            fast["ram"].max(small["ram"]),
            512,
        ),
        (
            "c_stack",
            "Deepest C stack, the worse of fast on M3 and small on M0+",
            fast["c_stack"].max(small["c_stack"]),
            512,
        ),
    ];
    for (name, what, bytes, target) in sizes {
        let (key, what) = (format!("{}.{name}", build.prefix), format!("{what}, {}", build.what));
        report.add(&key, &what, bytes, Unit::Bytes).at_most(target * build.percent / 100);
    }
}

fn describe(name: &str) -> String {
    match name {
        "compile_per_word" => "Compiling a source word of the seven workloads".into(),
        _ => format!("`{name}`"),
    }
}

fn on_m3(program: &str, features: &str) -> Firmware {
    Firmware::new(format!("bench/rexa/{program}.c"), Board::M3).features(features)
}

fn for_flash(features: &str) -> Firmware {
    sized_for_flash("bench/rexa/flash.c").features(features)
}
