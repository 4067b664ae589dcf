//! Where a view came from. Its twin needs that, to keep the bytes that no field claims.

use crate::catalog::Inspection;
use crate::damage::Damage;
use crate::read::decode::Decode;
use crate::read::input::Input;
use crate::read::scope::Scope;
use crate::tree::inspect::Inspect;
use crate::tree::node::Node;
use std::fmt;

/// The input and the arguments of a decode.
#[derive(Clone, Copy, Default)]
pub struct Origin<'a, A>(Option<(Input<'a>, A)>);

impl<'a, A: Clone> Origin<'a, A> {
    /// That of the structure which `scope` is reading.
    #[inline(always)]
    pub fn new(scope: Scope<'a, '_>, args: A) -> Self {
        Self(Some((Input { bytes: scope.input(), fixups: scope.fixups }, args)))
    }

    /// The tree of `view` with its bytes, or without them if it has been changed since.
    pub fn inspect<T: Decode<'a, Args = A>>(&self, view: &T) -> Result<Inspection, Damage> {
        let values = without_places(view);
        let Some((input, args)) = self
            .0
            .clone()
            .filter(|(input, args)| without_places(&input.untraced::<T>(args.clone())) == values)
        else {
            return values_of(view);
        };
        let mut root = Node { essential: true, ..Node::default() };
        Input { bytes: input.bytes.as_slice().into(), ..input }.describe::<T>(args, &mut root);
        let bytes = input.bytes.slice(0, root.end()).to_vec();
        let found = Inspection { root, bytes, fixups: Vec::new() }.finish();
        match found.root.first_damage() {
            Some(damage) => Err(damage.clone().shifted(input.bytes.offset())),
            None => Ok(found),
        }
    }
}

/// The tree of a view's values alone, without bytes.
pub fn values_of(view: &impl Inspect) -> Result<Inspection, Damage> {
    let root = without_places(view);
    match root.first_damage() {
        Some(damage) => Err(damage.clone()),
        None => Ok(Inspection { root, bytes: Vec::new(), fixups: Vec::new() }),
    }
}

fn without_places(view: &impl Inspect) -> Node {
    let mut root = Node::default();
    view.describe(&mut root, None);
    root
}

impl<A> fmt::Debug for Origin<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
