//! Flags that are made from the library's declarations of settings and of nodes' fields.

use std::marker::PhantomData;

use clap::builder::TypedValueParser;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};
use noisewright::Result;
use noisewright::frontend::{Configurable, Scope, Setting};
use noisewright::schema::{Accepts, Field, Value};

/// One flag, and the key or field that it sets.
pub struct Flag {
    pub name: &'static str,
    pub field: Field,
    pub scope: Scope,
    arg: Arg,
}

impl Flag {
    /// `notes` are added to the field's help, in brackets.
    pub fn new(
        name: &'static str,
        field: Field,
        placeholder: &'static str,
        notes: &[String],
    ) -> Self {
        let mut help = field.help.replace('`', "").trim_end_matches('.').to_string();
        if let Accepts::Choice(choices) = field.accepts {
            help += &format!(" [{}]", choices.join(", "));
        }
        help.extend(notes.iter().map(|note| format!(" [{note}]")));
        let arg = Arg::new(name).long(name).help(help.clone()).value_name(placeholder);
        let arg = match name {
            "gain" => arg.visible_alias("persistence"),
            "colors" => arg.alias("colours"),
            "seed" => arg.help(help + " [render takes A..B too, with {seed} or --atlas]"),
            _ => arg,
        };
        Self { name, field, scope: Scope::Any, arg: with_parser(arg, &field) }
    }

    /// The flag of each of a struct's settings that has one.
    pub fn of_settings<T: Configurable>() -> Vec<Self> {
        let flag = |setting: &Setting<T>| {
            let description = setting.description;
            let default = setting.default_value().filter(|value| !value.is_bool());
            let default = default.map(|value| format!("default: {value}").replace('"', ""));
            let (name, field) = (description.flag?, description.field);
            let flag = Self::new(name, field, description.placeholder, default.as_slice());
            Some(Self { scope: description.scope, ..flag })
        };
        T::SETTINGS.iter().filter_map(flag).collect()
    }
}

/// Makes an argument parse its text as the [`Value`] that a field takes.
fn with_parser(arg: Arg, field: &Field) -> Arg {
    let list = |numbers: Vec<f64>| match numbers[..] {
        [only] => Value::Number(only),
        _ => Value::List(numbers),
    };
    match field.accepts {
        Accepts::Flag => arg.action(ArgAction::SetTrue).value_name(None),
        Accepts::Number { .. } => arg.value_parser(str::parse::<f64>.map(Value::Number)),
        Accepts::Seed => arg.value_parser(seeds),
        Accepts::Whole { .. } => arg.value_parser(value_parser!(u32).map(Value::from)),
        Accepts::List { .. } if field.name == "size" => {
            arg.value_parser(size.map(|it| Value::List(it.0.into_iter().map(f64::from).collect())))
        }
        Accepts::List { .. } => arg.value_parser(numbers.map(move |it| list(it.0))),
        _ => arg.value_parser(clap::builder::StringValueParser::new().map(Value::Word)),
    }
}

/// A type that stands for a list of flags.
pub trait FlagGroup {
    fn flags() -> Vec<Flag>;
}

/// Those of a group's flags that were given, with their values.
pub struct Given<G>(pub Vec<(Flag, Value)>, PhantomData<G>);

impl<G> Given<G> {
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.iter().find(|(flag, _)| flag.name == name).map(|(_, value)| value)
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    /// Sets the settings of `owner` whose flags were given and are wanted.
    pub fn apply<T: Configurable>(
        &self,
        owner: &mut T,
        is_wanted: impl Fn(&Flag) -> bool,
    ) -> Result<()> {
        self.0.iter().filter(|(flag, _)| is_wanted(flag)).try_for_each(|(flag, value)| {
            T::setting(flag.field.name).map_or(Ok(()), |setting| setting.set(owner, value))
        })
    }
}

impl<G: FlagGroup> Args for Given<G> {
    fn augment_args(command: Command) -> Command {
        command.args(G::flags().into_iter().map(|flag| match flag.scope {
            Scope::Region => flag.arg.help_heading("Region"),
            _ => flag.arg,
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<G: FlagGroup> FromArgMatches for Given<G> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let with_value = |flag: Flag| {
            let value = match flag.field.accepts {
                Accepts::Flag => matches.get_flag(flag.name).then_some(Value::Flag(true)),
                _ => matches.get_one(flag.name).cloned(),
            };
            Some((flag, value?))
        };
        Ok(Self(G::flags().into_iter().filter_map(with_value).collect(), PhantomData))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}

/// One seed, or the first and the last of `A..B`.
fn seeds(text: &str) -> Result<Value, &'static str> {
    let ends: Option<Vec<u32>> =
        text.split("..").map(|end| end.trim_start_matches('=').parse().ok()).collect();
    match ends.as_deref() {
        Some(&[only]) => Ok(only.into()),
        Some(&[first, last]) if first == last => Ok(first.into()),
        Some(&[first, last]) if first < last => Ok(Value::List(vec![first.into(), last.into()])),
        _ => Err("expected a number from 0 to 4294967295, or A..B with the lower first"),
    }
}

/// Numbers with commas between them.
#[derive(Clone)]
pub struct Numbers(pub Vec<f64>);

pub fn numbers(text: &str) -> Result<Numbers, &'static str> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
    numbers.map(Numbers).ok_or("expected numbers with commas between them")
}

/// The sides of `N`, `WxH` or `WxHxD`.
#[derive(Clone)]
pub struct Size(pub Vec<u32>);

pub fn size(text: &str) -> Result<Size, &'static str> {
    let sides: Option<Vec<u32>> =
        text.split(['x', 'X']).map(|side| side.trim().parse().ok()).collect();
    let size = sides.filter(|sides| sides.len() <= 3).map(Size);
    size.ok_or("expected N, WxH or WxHxD, with 1 to 1048576 samples a side")
}
