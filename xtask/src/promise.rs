//! The command line that scripts count on.

use std::collections::BTreeSet;

use clap::{Arg, Command, CommandFactory, Parser};

use crate::Task;

fn name_of(argument: &Arg) -> String {
    let place = || format!("word {}", argument.get_index().unwrap());
    argument.get_long().map_or_else(place, |long| format!("--{long}"))
}

/// A line for each argument and each of its values, and one for what cannot be left out.
fn lines_of(command: &Command) -> Vec<String> {
    let required = command.get_arguments().filter(|argument| argument.is_required_set());
    let mut lines = vec![format!("needs {:?}", required.map(name_of).collect::<Vec<_>>())];
    for argument in command.get_arguments() {
        let (name, defaults) = (name_of(argument), argument.get_default_values());
        let rivals = command.get_arg_conflicts_with(argument).into_iter().map(name_of);
        let rivals: Vec<_> = rivals.collect();
        lines.push(format!(
            "{name} {:?}, default {defaults:?}, not with {rivals:?}",
            argument.get_action()
        ));
        lines.extend(argument.get_short().map(|letter| format!("{name} is -{letter}")));
        let values = argument.get_possible_values().into_iter();
        lines.extend(values.map(|value| format!("{name} takes {}", value.get_name())));
    }
    lines.iter().map(|line| format!("{} {line}", command.get_name())).collect()
}

#[test]
fn the_command_line_holds_its_snapshot() {
    let mut virga = Task::command();
    virga.build();
    let commands = virga.get_subcommands().chain([&virga]);
    let lines: BTreeSet<_> = commands.flat_map(lines_of).collect();
    virga_interfaces::hold("command-line", &lines).unwrap();
}

/// Clap does not know the values that our own parsers take.
#[test]
fn every_released_value_is_taken() {
    let cards =
        "virge-325 virge-vx virge-dx virge-gx virge-gx2 virge-mx trio3d permedia2 permedia2v vga";
    for (start, values) in [
        ("run --card", cards),
        ("test --card", cards),
        ("bench --card", cards),
        ("run --card", "none"),
        ("run --arch", "i586 x86_64"),
        ("run --cpu", "pentium pentium-mmx"),
        ("bench --cpu", "pentium pentium-mmx"),
        ("run --on", "qemu 86box serial:/dev/ttyUSB0"),
        ("run --profile", "silicon 86box"),
        ("run --memory", "4 3072"),
        ("run --timeout", "0 86400"),
        ("run --c a.c --cflag", "-DCUBE"),
        ("run --c a.c --arg", "-x"),
        ("test --baud", "9600 19200 38400 57600 115200"),
        ("image --out a.img", "floppy iso disk"),
    ] {
        let parse = |value: &str| Task::try_parse_from(format!("virga {start} {value}").split(' '));
        for value in values.split(' ') {
            parse(value).unwrap_or_else(|error| panic!("{start} {value}: {error}"));
        }
        assert_eq!(parse("wrong").is_ok(), start.contains("a.c"), "{start}");
    }
}
