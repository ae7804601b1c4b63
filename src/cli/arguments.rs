//! Reads the command line, and says in one line what is wrong with it.

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Arg, ArgAction, ArgMatches, CommandFactory, FromArgMatches};
use noisewright::Result;
use noisewright::frontend::translate;

use crate::terminal::warn;
use crate::{Command, bad};

/// The command's flags. A later one replaces an earlier one of its name.
fn declaration() -> clap::Command {
    // So that `--origin -5,-5` needs no `=`.
    let lenient = |arg: Arg| match arg.get_long().is_some()
        && arg.get_action().takes_values()
        && arg.get_num_args().is_none_or(|n| n.min_values() > 0)
    {
        true => arg.allow_hyphen_values(true),
        false => arg,
    };
    Command::command().mut_subcommands(|command| command.args_override_self(true).mut_args(lenient))
}

/// The command that was asked for. If that is help, it is printed and the process ends.
pub fn parse() -> Result<Command> {
    let parsed = declaration()
        .try_get_matches()
        .and_then(|matches| Ok((Command::from_arg_matches(&matches)?, is_quiet(&matches))));
    match parsed {
        Ok((command, is_quiet)) => {
            replaced().iter().filter(|_| !is_quiet).for_each(warn);
            Ok(command)
        }
        Err(error)
            if !error.use_stderr()
                || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand =>
        {
            error.exit()
        }
        Err(error) => bad(explained(&error).unwrap_or_else(|| one_line(&error))),
    }
}

fn is_quiet(matches: &ArgMatches) -> bool {
    matches
        .subcommand()
        .is_some_and(|(_, flags)| matches!(flags.try_get_one("quiet"), Ok(Some(true))))
}

/// A warning for each flag whose earlier value is lost to a later one.
fn replaced() -> Vec<String> {
    let is_single =
        |arg: &Arg| arg.get_long().is_some() && matches!(arg.get_action(), ArgAction::Set);
    let keep_all = |arg: Arg| if is_single(&arg) { arg.action(ArgAction::Append) } else { arg };
    let declaration = declaration();
    let keeping = declaration.clone().mut_subcommands(|command| command.mut_args(keep_all));
    let Ok(matches) = keeping.try_get_matches() else { return Vec::new() };
    let Some((name, matches)) = matches.subcommand() else { return Vec::new() };
    let lost = |arg: &Arg| {
        let mut values: Vec<Vec<_>> =
            matches.get_raw_occurrences(arg.get_id().as_str())?.map(Vec::from_iter).collect();
        let last = values.pop()?;
        let earlier = values.into_iter().find(|value| *value != last)?;
        Some(format!(
            "--{} is given more than once: `{}` is used, and `{}` is dropped",
            arg.get_long()?,
            last.first()?.display(),
            earlier.first()?.display()
        ))
    };
    let flags = declaration.find_subcommand(name).into_iter().flat_map(|it| it.get_arguments());
    flags.filter(|arg| is_single(arg)).filter_map(lost).collect()
}

/// Our own message, where we can tell what was meant better than the nearest spelling does.
fn explained(error: &clap::Error) -> Option<String> {
    let flag = error.get(ContextKind::InvalidArg)?.to_string();
    let flag = flag.split([' ', '=']).next()?;
    if error.kind() == ErrorKind::UnknownArgument {
        let declaration = declaration();
        let command = declaration.find_subcommand(std::env::args_os().nth(1)?)?;
        let flags: Vec<&str> = command.get_arguments().filter_map(Arg::get_long).collect();
        let advice = translate(flag.strip_prefix("--")?, &flags)?.replacen('`', "`--", 1);
        return Some(format!("there is no flag `{flag}`: {advice}"));
    }
    let value = error.get(ContextKind::InvalidValue)?.to_string();
    let advice = match error.get(ContextKind::ValidValue) {
        Some(ContextValue::Strings(choices)) => {
            translate(&value, &choices.iter().map(String::as_str).collect::<Vec<_>>())?
        }
        _ if std::error::Error::source(error)?.is::<std::num::ParseFloatError>() => {
            let number = match value.trim().strip_suffix('%') {
                Some(percent) => percent.trim().parse::<f32>().ok()? / 100.0,
                None => value.replace(',', ".").replace('\u{2212}', "-").parse().ok()?,
            };
            format!("it takes one plain number, so did you mean `{flag} {number}`?")
        }
        _ => return None,
    };
    Some(format!("{flag} cannot be `{value}`: {advice}"))
}

fn one_line(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines = text.trim_start_matches("error:").lines().map(str::trim);
    lines
        .filter(|line| !line.is_empty())
        .take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"))
        .collect::<Vec<_>>()
        .join(" ")
}
