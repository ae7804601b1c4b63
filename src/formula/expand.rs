//! Turns a formula's tree into nodes, with the recipe's functions written out.
//!
//! Methods that do not recurse are kept out of line, so that each level takes little stack.

use std::collections::HashSet;
use std::f64::consts::PI;
use std::sync::Arc;

use super::arguments::{check_order, field_of, slot_of};
use super::numbers::FoldedGraph;
use super::parser::parse;
use super::syntax::{Application, CallArgument, Callee, Expression, Operator, Syntax};
use super::vocabulary::{Referent, position_of};
use super::{Expanded, Function, Vocabulary};
use crate::error::{Error, Result, refuse};
use crate::graph::Noise;
use crate::graph::location::FormulaText;
use crate::graph::node::Node;
use crate::graph::schema::{Accepts, Kind};

/// The most names, calls and operators that are open at once, through all of a recipe's formulas.
const MAX_DEPTH: usize = 512;
/// The most parts that a recipe's formulas come to, with every call of a function written out.
const MAX_WORK: usize = 100_000;

/// What a formula needs of the recipe around it.
pub(crate) trait Environment {
    type Error: From<Error>;

    /// The node that has one of the vocabulary's names.
    fn named_node(&mut self, name: &str) -> Result<Noise, Self::Error>;

    fn expansion(&mut self) -> &mut Expansion;
}

/// The state that all of a recipe's formulas share.
#[derive(Default)]
pub(crate) struct Expansion {
    /// Takes each node as it is made, so that its mistakes are found while its place is known.
    pub folded: FoldedGraph,
    /// The indices of the recipe's functions that were called.
    pub called: HashSet<usize>,
    depth: usize,
    work: usize,
}

impl Expansion {
    /// For formulas whose nodes are only looked at, and may be any number.
    pub fn unlimited() -> Self {
        Self { folded: FoldedGraph::unlimited(), ..Self::default() }
    }

    /// Counts one more part, inside those that are open.
    fn enter(&mut self) -> Result<()> {
        (self.depth, self.work) = (self.depth + 1, self.work + 1);
        if self.depth > MAX_DEPTH {
            refuse!(TooLarge: "names, calls and operators nest more than {MAX_DEPTH} deep");
        }
        if self.work > MAX_WORK {
            refuse!(TooLarge: "with their functions written out, the formulas have more than {MAX_WORK} parts");
        }
        Ok(())
    }
}

/// The node of a formula, which keeps the formula's text. It is not yet in the environment's graph.
pub(crate) fn expand<E: Environment>(
    environment: &mut E,
    vocabulary: &Vocabulary,
    formula: &Arc<FormulaText>,
) -> Result<Noise, E::Error> {
    let tree = parse(formula, &vocabulary.names, &[])?;
    let mut expander = Expander { environment, vocabulary, formula, names: &[], values: &[] };
    let operand = expander.operand(&tree)?;
    Ok(expander.finish(operand, tree.span.start)?)
}

/// Expands one formula, or one call of a function.
struct Expander<'a, E> {
    environment: &'a mut E,
    vocabulary: &'a Vocabulary<'a>,
    formula: &'a Arc<FormulaText>,
    /// The function's arguments.
    names: &'a [String],
    values: &'a [Expanded],
}

impl<E: Environment> Expander<'_, E> {
    fn placed<T>(&self, at: usize, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.formula.location(at).place(error))
    }

    fn folded(&mut self) -> &mut FoldedGraph {
        &mut self.environment.expansion().folded
    }

    #[inline(never)]
    fn finish(&mut self, operand: Expanded, at: usize) -> Result<Noise> {
        // The node is copied to take the text, and only the copy counts towards the graph's limit.
        if let Expanded::Node(noise) = &operand
            && noise.node()?.name.is_none()
        {
            let graph = &mut self.folded().graph;
            graph.allowance = graph.allowance.saturating_add(1);
        }
        let node = operand.into_node(self.folded());
        let mut node = self.placed(at, node)?;
        (node.name, node.formula) = (None, Some(Arc::clone(self.formula)));
        node.location.get_or_insert_with(|| self.formula.location(at));
        Ok(Noise::from_node(node))
    }

    fn operand(&mut self, expression: &Expression) -> Result<Expanded, E::Error> {
        let at = expression.span.start;
        self.enter(at)?;
        let operand = match &expression.syntax {
            Syntax::Number(number) => Ok(Expanded::Number(*number, None)),
            Syntax::Word(word) | Syntax::Quoted(word) => Ok(Expanded::Plain(word.as_str().into())),
            Syntax::Name(name) => self.named(name, at),
            Syntax::List(entries) => self.operands(entries).map(|it| Expanded::List(it.into())),
            Syntax::Negation(inner) => self.negation(inner, at),
            Syntax::Chain(first, rest) => self.chain(first, rest),
            Syntax::Call(callee, arguments) => self.call(*callee, arguments, at),
        };
        self.environment.expansion().depth -= 1;
        operand
    }

    #[inline(never)]
    fn enter(&mut self, at: usize) -> Result<()> {
        let entered = self.environment.expansion().enter();
        self.placed(at, entered)
    }

    fn operands<'e>(
        &mut self,
        expressions: impl IntoIterator<Item = &'e Expression>,
    ) -> Result<Vec<Expanded>, E::Error> {
        let mut operands = Vec::new();
        for expression in expressions {
            operands.push(self.operand(expression)?);
        }
        Ok(operands)
    }

    /// An operand of arithmetic.
    fn value(&mut self, expression: &Expression) -> Result<Expanded, E::Error> {
        let operand = self.operand(expression)?;
        self.placed(expression.span.start, operand.check_is_value())?;
        Ok(operand)
    }

    /// The value of the function's argument that a name stands for.
    fn argument(&self, name: &str) -> Option<&Expanded> {
        let index = position_of(name, self.names)?;
        (self.names[index] == name || !self.vocabulary.spells(name)).then(|| &self.values[index])
    }

    #[inline(never)]
    fn named(&mut self, name: &str, at: usize) -> Result<Expanded, E::Error> {
        if let Some(value) = self.argument(name) {
            return Ok(value.clone());
        }
        Ok(match self.vocabulary.meaning(name) {
            Referent::Node(name) => Expanded::Node(self.environment.named_node(name)?),
            Referent::Param(it) => {
                Expanded::Number(it.value, Some(Noise::param(&it.name, it.value)))
            }
            Referent::BuiltIn(name) => self.built_in(&name, at)?,
        })
    }

    #[inline(never)]
    fn built_in(&mut self, name: &str, at: usize) -> Result<Expanded> {
        Ok(match name {
            "pi" | "π" => Expanded::Number(PI, None),
            "true" | "false" => Expanded::Plain((name == "true").into()),
            axis => {
                let mut node = Node::new(Kind::named("coordinate")?);
                node.set("axis", axis.into())?;
                self.add(node, at)?
            }
        })
    }

    #[inline(never)]
    fn negation(&mut self, inner: &Expression, at: usize) -> Result<Expanded, E::Error> {
        let operands = [self.value(inner)?, Expanded::Number(-1.0, None)];
        Ok(self.apply(Operator::Arithmetic("multiply"), at, operands)?)
    }

    #[inline(never)]
    fn chain(&mut self, first: &Expression, rest: &[Application]) -> Result<Expanded, E::Error> {
        let mut total = self.value(first)?;
        for Application { operator, at, operand } in rest {
            let operands = [total, self.value(operand)?];
            total = self.apply(*operator, *at, operands)?;
        }
        Ok(total)
    }

    /// An operator on two numbers gives a number, and otherwise a node.
    #[inline(never)]
    fn apply(
        &mut self,
        operator: Operator,
        at: usize,
        operands: [Expanded; 2],
    ) -> Result<Expanded> {
        let [Expanded::Number(a, a_source), Expanded::Number(b, b_source)] = &operands else {
            let node = operator_node(operator, &operands, self.folded());
            return self.add(self.placed(at, node)?, at);
        };
        let mut folded = FoldedGraph::default();
        let mut noise = |operands: [Expanded; 2]| {
            self.placed(at, operator_node(operator, &operands, &mut folded)).map(Noise::from_node)
        };
        let of_numbers = noise([a, b].map(|it| Expanded::Number(*it, None)))?;
        let traced = [(a, a_source), (b, b_source)]
            .map(|(it, source)| source.clone().map_or(Expanded::Number(*it, None), Expanded::Node));
        let source =
            (a_source.is_some() || b_source.is_some()).then(|| noise(traced)).transpose()?;
        let number = folded.add(&of_numbers)?.expect("it reads only numbers");
        Ok(Expanded::Number(number, source))
    }

    fn add(&mut self, mut node: Node, at: usize) -> Result<Expanded> {
        node.location = Some(self.formula.location(at));
        let noise = Noise::from_node(node);
        let added = self.folded().add(&noise);
        self.placed(at, added).map(|_| Expanded::Node(noise))
    }

    #[inline(never)]
    fn call(
        &mut self,
        callee: Callee,
        arguments: &[CallArgument],
        at: usize,
    ) -> Result<Expanded, E::Error> {
        let operands = self.operands(arguments.iter().map(|it| &it.value))?;
        let index = match callee {
            Callee::Node(kind) => return Ok(self.node(kind, arguments, &operands, at)?),
            Callee::Function(index) => index,
        };
        self.environment.expansion().called.insert(index);
        let vocabulary = self.vocabulary;
        let function = &vocabulary.functions[index];
        let values = &self.bind(function, arguments, operands, at)?;
        let (formula, names) = (&function.body, &function.arguments);
        Expander { environment: self.environment, vocabulary, formula, names, values }
            .operand(&vocabulary.bodies[index])
    }

    /// The value of each argument of a recipe's function.
    #[inline(never)]
    fn bind(
        &self,
        function: &Function,
        arguments: &[CallArgument],
        operands: Vec<Expanded>,
        at: usize,
    ) -> Result<Vec<Expanded>> {
        let Function { signature, arguments: names, .. } = function;
        let mut values = vec![None; names.len()];
        for (position, operand) in operands.into_iter().enumerate() {
            let bound = slot_of(function, arguments, position).and_then(|slot| {
                values[slot].replace(operand).map_or(Ok(()), |_| Err(given_twice(&names[slot])))
            });
            self.placed(arguments[position].span.start, bound)?;
        }
        let given = |(value, name): (Option<Expanded>, &String)| {
            value.ok_or_else(|| Error::Unsupported(format!("`{signature}` needs its `{name}`")))
        };
        self.placed(at, values.into_iter().zip(names).map(given).collect())
    }

    #[inline(never)]
    fn node(
        &mut self,
        kind: &'static Kind,
        arguments: &[CallArgument],
        operands: &[Expanded],
        at: usize,
    ) -> Result<Expanded> {
        self.placed(at, check_order(kind, arguments, operands))?;
        // All are matched before any is judged, so that `frequency = 0,5` is not taken for a 0.
        let field =
            |at: usize| self.placed(arguments[at].span.start, field_of(kind, arguments, at));
        let fields: Vec<usize> = (0..arguments.len()).map(field).collect::<Result<_>>()?;
        let mut node = Node::new(kind);
        for ((argument, operand), index) in arguments.iter().zip(operands).zip(fields) {
            if node.values[index].is_some() {
                return self.placed(argument.span.start, Err(given_twice(kind.fields[index].name)));
            }
            // A word that is no choice may be a function's argument, which holds one.
            let operand = match (&argument.value.syntax, kind.fields[index].accepts) {
                (Syntax::Word(word), Accepts::Choice(all)) if all.contains(&&**word) => operand,
                (Syntax::Word(word), _) => self.argument(word).unwrap_or(operand),
                _ => operand,
            };
            let assigned = operand.clone().assign(&mut node, index, self.folded());
            self.placed(argument.value.span.start, assigned)?;
        }
        self.add(node, at)
    }
}

fn given_twice(name: &str) -> Error {
    Error::Unsupported(format!("`{name}` is given twice"))
}

/// The node that an operator stands for.
fn operator_node(
    operator: Operator,
    [left, right]: &[Expanded; 2],
    folded: &mut FoldedGraph,
) -> Result<Node> {
    let [one, zero] = &[1.0, 0.0].map(|it| Expanded::Number(it, None));
    let (kind, inputs): (_, &[&Expanded]) = match operator {
        Operator::Arithmetic(kind) => (kind, &[left, right]),
        Operator::Less => ("select", &[one, zero, left, right]),
        Operator::Greater => ("select", &[one, zero, right, left]),
    };
    let mut node = Node::new(Kind::named(kind)?);
    for (index, input) in inputs.iter().enumerate() {
        input.assign(&mut node, index, folded)?;
    }
    Ok(node)
}
