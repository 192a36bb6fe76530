//! Runs the examples of a page and follows its links. `docs/contributing.md` lists the fences.

use harness::{Board, Firmware, mote, repository, scratch};
use std::path::{Path, PathBuf};
use std::{env, fs, os::unix::fs::symlink, process::Command, process::Stdio};

pub fn check(page: &str) {
    let page = Path::new(page);
    let text = fs::read_to_string(page).unwrap();
    let folder = tempfile::tempdir().unwrap();
    symlink(repository("examples"), folder.path().join("examples")).unwrap();
    let (mut program, mut shell_folder) = (String::new(), folder.path().to_owned());
    for (index, part) in format!("\n{text}").split("\n```").enumerate() {
        if index % 2 == 0 {
            check_links(page, part);
            continue;
        }
        let (fence, body) = part.split_once('\n').unwrap_or((part, ""));
        if let Some((_, name)) = fence.split_once(" file=") {
            let file = folder.path().join(name);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, format!("{body}\n")).unwrap();
        } else if fence == "console" {
            shell_folder = run_transcript(body, &shell_folder);
        } else if fence == "c test" {
            program += &format!("{body}\n");
        }
    }
    if !program.is_empty() {
        run_program(page, &program, folder.path());
    }
}

fn check_links(page: &Path, prose: &str) {
    let outside_code: String = prose.split('`').step_by(2).collect();
    for rest in outside_code.split("](").skip(1) {
        let target = rest.split([')', '#']).next().unwrap();
        let exists = target.contains("://") || page.parent().unwrap().join(target).exists();
        assert!(exists, "{} links to {target}, which is not there", page.display());
    }
}

/// One shell runs the whole block, so that variables last. Returns the folder that it ended in.
fn run_transcript(transcript: &str, folder: &Path) -> PathBuf {
    const MARK: &str = "\u{1}";
    let transcript = format!("\n{transcript}");
    let steps: Vec<_> = transcript.split("\n$ ").skip(1).map(command_and_output).collect();
    assert!(!steps.is_empty(), "a console block has no command:{transcript}");
    // The status is put back after each mark, for a page that shows `echo $?`.
    let mark = format!("status=$?; printf '{MARK}%s{MARK}' $status; (exit $status)");
    let script: String = steps.iter().map(|(command, _)| format!("{command}\n{mark}\n")).collect();
    let tools = Path::new(mote().get_program()).parent().map(PathBuf::from);
    let path = env::var_os("PATH").unwrap();
    let output = Command::new("bash")
        .args(["-c", &format!("exec 2>&1\n{script}pwd")])
        .env("PATH", env::join_paths(tools.into_iter().chain(env::split_paths(&path))).unwrap())
        .env("MOTEKIT_CARGO_DIR", harness::scratch("archives/cargo"))
        .current_dir(folder)
        .stdin(Stdio::null())
        .output()
        .unwrap();
    let output = String::from_utf8_lossy(&output.stdout);
    let results: Vec<&str> = output.split(MARK).collect();
    assert_eq!(results.len(), 2 * steps.len() + 1, "the shell ended early:\n{output}");
    for ((command, expected), result) in steps.iter().zip(results.chunks(2)) {
        let [printed, status] = [result[0], result[1]];
        let agrees = matches(&trimmed(expected), &trimmed(printed));
        assert!(agrees, "$ {command}\nprinted\n{printed}\nand the page says\n{expected}");
        let shows_why = !expected.replace("...", "").trim().is_empty();
        assert!(status == "0" || shows_why, "$ {command}\nended with {status}\n{printed}");
    }
    results[results.len() - 1].trim_end().into()
}

/// A command goes on after a line that ends in a backslash.
fn command_and_output(step: &str) -> (&str, &str) {
    let mut ends = step.match_indices('\n').map(|(at, _)| at);
    step.split_at(ends.find(|&at| !step[..at].ends_with('\\')).unwrap_or(step.len()))
}

fn trimmed(text: &str) -> String {
    text.trim_matches('\n').lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
}

fn matches(pattern: &str, text: &str) -> bool {
    let Some((head, tail)) = pattern.split_once("...") else { return pattern == text };
    let Some(rest) = text.strip_prefix(head) else { return false };
    (0..=rest.len()).filter_map(|at| rest.get(at..)).any(|rest| matches(tail, rest))
}

fn run_program(page: &Path, program: &str, folder: &Path) {
    let source = scratch("docs").join(page.file_name().unwrap()).with_extension("c");
    fs::write(&source, program).unwrap();
    let mut firmware = Firmware::new(source, Board::Host);
    for file in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if file.is_file() {
            let name = file.file_name().unwrap().to_str().unwrap();
            firmware = firmware.file(name, fs::read(&file).unwrap());
        }
    }
    firmware.build().run();
}

#[test]
fn dots_match_anything_and_the_rest_must_be_equal() {
    assert!(matches("a...c\n...", "abb\nbc\nd"));
    assert!(!matches("a...c", "abcd"));
    assert!(!matches("abc", "abd"));
}

#[test]
#[should_panic(expected = "and the page says")]
fn a_wrong_transcript_fails() {
    run_transcript("$ echo 1\n2", Path::new("."));
}
