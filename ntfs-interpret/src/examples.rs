//! Runs the examples of a schema, as the tests that are generated from them do.

use ntfs_model::{Example, Struct};
use ntfs_runtime::{Type, testing};

/// What came of one example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExampleResult {
    /// Which one it is: "example 2 of Seal".
    pub name: String,
    /// The file and the line of its bytes.
    pub place: String,
    /// What is wrong; `None` if it passed.
    pub fault: Option<String>,
}

pub(crate) fn test(found: &Struct, layout: &Type) -> Vec<ExampleResult> {
    let results = found.examples.iter().zip(1..).map(|(example, number)| ExampleResult {
        name: format!("example {number} of {}", layout.name()),
        place: example.place.clone(),
        fault: check(example, layout).err(),
    });
    results.collect()
}

fn check(Example { bytes, expect, damage, .. }: &Example, layout: &Type) -> Result<(), String> {
    let expect = Vec::from_iter(expect.iter().map(|(path, value)| (path.as_str(), value.as_str())));
    let example = testing::Example { bytes, expect: &expect, damage: damage.as_deref() };
    testing::check_example(layout, &example)?;
    testing::check_non_essential(layout, &example)
}
