//! Makes a graph that fails as small as it can be while it still fails in the same way.

use noisewright::Region;
use noisewright::schema::{Kind, Value};

use super::check::{Failure, check};
use super::draft::{Draft, Node, Setting};

pub fn shrink(mut draft: Draft, mut failure: Failure, on_gpu: bool) -> (Draft, Failure) {
    // Compiling for an adapter is slow, so that is left out unless the failure needs it.
    let on_gpu = on_gpu && check(&draft, false).is_ok();
    loop {
        let fails = |smaller: Draft| {
            let found = check(&smaller, on_gpu).err().filter(|it| it.promise == failure.promise)?;
            Some((smaller, found))
        };
        match smaller(&draft).into_iter().map(Draft::pruned).find_map(fails) {
            Some(found) => (draft, failure) = found,
            None => return (draft, failure),
        }
    }
}

/// Every draft that is one step simpler, the largest steps first.
fn smaller(draft: &Draft) -> Vec<Draft> {
    let mut all = Vec::new();
    let mut add = |change: &dyn Fn(&mut Draft)| {
        let mut changed = draft.clone();
        change(&mut changed);
        all.push(changed);
    };
    for &output in draft.outputs.iter().filter(|_| draft.outputs.len() > 1) {
        add(&|it| it.outputs = vec![output]);
    }
    let perlin = Node { kind: Kind::named("perlin").unwrap(), settings: Vec::new() };
    for (index, node) in draft.nodes.iter().enumerate().rev() {
        for input in node.inputs() {
            add(&|it| it.redirect(|other| if other == index { input } else { other }));
        }
        if node.kind.name != perlin.kind.name {
            add(&|it| it.nodes[index] = perlin.clone());
        }
    }
    for (index, node) in draft.nodes.iter().enumerate() {
        for (at, (_, setting)) in node.settings.iter().enumerate() {
            add(&|it| drop(it.nodes[index].settings.remove(at)));
            let number = match setting {
                Setting::Input(_) => 0.5,
                Setting::Value(Value::Number(it)) if it.fract() != 0.0 => it.round(),
                Setting::Value(_) => continue,
            };
            add(&|it| it.nodes[index].settings[at].1 = Setting::Value(number.into()));
        }
    }
    if !draft.period.is_empty() {
        add(&|it| it.period.clear());
    }
    if draft.seed != 0 {
        add(&|it| it.seed = 0);
    }
    let plain = Region::new(17, 9).origin([0.125, 0.25]).step(0.0146484375);
    if draft.region != plain {
        add(&|it| (it.region, it.dimensions) = (plain.clone(), 2));
    }
    all
}
