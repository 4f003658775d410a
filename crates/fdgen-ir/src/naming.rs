//! Names that are still free.

/// `name`, or the first of `name_2`, `name_3` and so on that is not taken.
pub fn fresh_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut variants = [name.to_owned()].into_iter().chain((2..).map(|n| format!("{name}_{n}")));
    variants.find(|variant| !is_taken(variant)).expect("the variants never run out")
}
