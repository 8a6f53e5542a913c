//! Values from the user's files and commands.

use std::fs;
use std::path::Path;

use nix::sys::stat::Mode;
use nix::unistd::mkfifo;

use super::{Board, page};
use crate::support::process::{eventually, scratch};

#[test]
fn a_number_is_a_number_and_json_is_a_structure() {
    let text = "{{ level + 1 }} {{ code }} {{ word }}\n{{ weather.temp * 2 }} {{ weather.days[1] }} {{ weather.wind }}";
    let values = [
        ("level", " 41\n"),
        ("code", "007"),
        ("word", "null"),
        ("weather", r#"{"temp": 10.25, "days": ["Mo", "Tu"]}"#),
    ];
    assert_eq!(
        Board::on_20x4(&page(text), &values).rows(),
        ["42 007 null", "20.5 Tu -"]
    );
}

#[test]
fn a_value_is_only_ever_text() {
    let text = "{{ bar(0) }}\n<{{ a }}>\n<{{ b }}>\n<{{ c.x }}>";
    let values = [
        ("a", "{{ 6 * 7 }}$(id)"),
        ("b", "\x1b[2J\x0cx\u{10ff00}\x1b]0;unclosed"),
        ("c", r#"{"x": "\u001b[2Jy\udbff\udf00\r"}"#),
    ];
    assert_eq!(
        Board::on_20x4(&page(text), &values).rows()[1..],
        ["<{{ 6 * 7 }}$(id)>", "<x>", "<y>"]
    );
}

#[test]
fn a_value_that_fails_floods_or_is_missing_shows_a_dash() {
    let folder = scratch();
    let fifo = folder.path().join("fifo");
    mkfifo(&fifo, Mode::S_IRWXU).unwrap();

    let file = format!(
        "[values]
        a = {{ command = 'echo half; exit 3' }}
        b = {{ command = 'yes' }}
        c = {{ file = 'nowhere' }}
        d = {{ file = '/dev/zero' }}
        e = {{ file = {fifo:?} }}
        f = {{ command = 'echo well' }}
        {}",
        page("{{ a }} {{ b }} {{ c }} {{ d }} {{ e }} {{ f }}")
    );
    assert_eq!(Board::on_20x4(&file, &[]).rows(), ["- - - - - well"]);
}

/// A zombie has ended too. Whether it is reaped is up to the system's first process.
fn has_ended(pid: &str) -> bool {
    fs::read_to_string(format!("/proc/{pid}/stat"))
        .ok()
        .is_none_or(|stat| stat.contains(") Z "))
}

#[test]
fn a_command_leaves_no_process_behind() {
    // `timeout` makes a process group of its own before it starts its program.
    let commands = [
        "sleep 100 & echo $!",
        r#"{ timeout 100 sh -c "echo \$\$; exec sleep 100" & } | head -n 1"#,
    ];

    for command in commands {
        let file = format!("values.pid.command = '{command}'\n{}", page("{{ pid }}"));
        let pid = Board::on_20x4(&file, &[]).rows().concat();

        assert!(pid.parse::<u32>().is_ok(), "{pid}");
        eventually("the end of the process", || has_ended(&pid));
    }
}

#[test]
fn a_slow_command_runs_at_each_update() {
    let folder = scratch();
    let runs = folder.path().join("runs");
    let file = format!(
        "values.runs.command = 'sleep 0.02; echo $$ >>{runs:?}; wc -l <{runs:?}'\n{}",
        page("{{ runs }}")
    );
    let mut board = Board::on_20x4(&file, &[]);

    // This update does not wait for the second run, which is reaped before the next update.
    board.pages.read_own_values(Default::default());
    eventually("the end of the second run", || {
        let pids = fs::read_to_string(&runs).unwrap();
        pids.lines()
            .nth(1)
            .is_some_and(|pid| !Path::new("/proc").join(pid).exists())
    });
    // Its thread has yet to hand the output over.
    std::thread::sleep(std::time::Duration::from_millis(300));

    board.update();
    assert_eq!(board.rows(), ["3"]);
}

#[test]
fn a_command_that_hangs_holds_nothing_up_and_ends_with_the_dashboard() {
    let folder = scratch();
    let pid_file = folder.path().join("pid");
    let read_pid = |path: &Path| {
        fs::read_to_string(path)
            .unwrap_or_default()
            .trim()
            .to_owned()
    };

    // The first reading ends at once, and the second never does.
    let command = format!(
        "test -e {pid_file:?} || exec touch {pid_file:?}; sleep 100 & echo $! >{pid_file:?}; wait"
    );
    let file = format!(
        "values.slow.command = '{command}'\n{}",
        page("{{ quick }}{{ slow }}")
    );
    let mut board = Board::on_20x4(&file, &[("quick", "1")]);

    fs::write(board.folder.path().join("quick"), "2").unwrap();
    board.pages.read_own_values(Default::default());
    board.pages.update(board.now);
    eventually("the other value", || {
        board.pass(1);
        board.rows() == ["2"] && !read_pid(&pid_file).is_empty()
    });

    assert!(!has_ended(&read_pid(&pid_file)));
    drop(board);
    eventually("the end of the process", || has_ended(&read_pid(&pid_file)));
}
