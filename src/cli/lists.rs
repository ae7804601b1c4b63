//! The values of flags that take several numbers.

/// Numbers with commas between them.
#[derive(Clone, PartialEq)]
pub struct Numbers(pub Vec<f64>);

pub fn numbers(text: &str) -> Result<Numbers, &'static str> {
    text.split(',')
        .map(|part| part.trim().parse())
        .collect::<Result<_, _>>()
        .map(Numbers)
        .map_err(|_| "expected numbers with commas between them")
}

/// The sides of `N`, `WxH` or `WxHxD`.
#[derive(Clone)]
pub struct Size(pub Vec<u32>);

pub fn size(text: &str) -> Result<Size, &'static str> {
    let sides: Option<Vec<u32>> =
        text.split(['x', 'X']).map(|side| side.trim().parse().ok()).collect();
    sides
        .filter(|sides| sides.len() <= 3)
        .map(Size)
        .ok_or("expected N, WxH or WxHxD, with 1 to 1048576 samples a side")
}
