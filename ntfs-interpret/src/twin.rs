//! What generated twins call. They are read by the generated views, and written by the model.

use crate::write::draft_of;
use crate::{EncodeError, Interpreter};
use ntfs_model::Model;
use ntfs_runtime::rt::binrw::{self, BinResult};
use ntfs_runtime::rt::{Own, Scalar};
use ntfs_runtime::{Damage, Draft, Inspect, Inspection, Node, Type, Value};
use std::io::{Read, Seek, SeekFrom};
use std::sync::OnceLock;

/// How much of a stream is tried first.
const FIRST_WINDOW: usize = 4096;

/// The model of a schema, which is unpacked when it is first needed.
pub struct Embedded {
    json: &'static str,
    interpreter: OnceLock<Interpreter>,
}

impl Embedded {
    /// Takes what the generator wrote.
    pub const fn new(json: &'static str) -> Self {
        Self { json, interpreter: OnceLock::new() }
    }

    fn get(&self) -> &Interpreter {
        self.interpreter.get_or_init(|| {
            let mut json = serde_json::Deserializer::from_str(self.json);
            // The checker has bounded how deep expressions go.
            json.disable_recursion_limit();
            let model: Option<Result<Model, _>> = json.into_iter().next();
            Interpreter::new(model.and_then(Result::ok).expect("the generator wrote this model"))
        })
    }
}

/// The owned twin of a view.
pub trait Twin: Own + Inspect + Default + std::fmt::Debug {
    /// That of the view.
    const TYPE: &'static Type;

    /// The schema that declares it.
    fn schema() -> &'static Embedded;
}

/// What a test does with every twin of a schema.
pub trait Visitor {
    /// Is called for each struct.
    fn visit<T: Twin>(&mut self);
}

/// Ties a twin to its view, and gives it a field tree.
#[doc(hidden)]
#[macro_export]
macro_rules! twin {
    ($twin:ident, $schema:ident) => {
        impl $crate::twin::Twin for $twin {
            const TYPE: &'static ::ntfs_runtime::Type =
                <super::$twin as ::ntfs_runtime::Layout>::TYPE;

            fn schema() -> &'static $crate::twin::Embedded {
                &$schema
            }
        }

        impl ::ntfs_runtime::Inspect for $twin {
            fn describe(
                &self,
                node: &mut ::ntfs_runtime::Node,
                _: ::core::option::Option<&::ntfs_runtime::rt::Trace>,
            ) {
                $crate::twin::describe(self, node);
            }
        }
    };
}

/// The names and values of parameters; `None` leaves one at its default.
pub type Arguments<'a> = &'a [(&'static str, Option<Value>)];

/// A number as the value of a parameter.
pub fn number(value: impl Scalar) -> Value {
    crate::leaf::Leaf::Number(value.to_number()).argument()
}

fn given(arguments: Arguments) -> Vec<(&'static str, Value)> {
    arguments.iter().filter_map(|(name, value)| Some((*name, value.clone()?))).collect()
}

/// The twin of a tree without damage.
pub fn from_tree<T: Twin>(Inspection { root, bytes, .. }: Inspection) -> Result<T, Damage> {
    let name = T::TYPE.name();
    let draft =
        T::schema().get().plan(name).map_or(Draft::NONE, |plan| draft_of(plan, &root, &bytes));
    T::from_draft(&draft).map_err(|why| Damage::invalid(name, why))
}

/// Reads a twin, and leaves the stream at its end. Gives what binrw's `map` takes.
pub fn read<T: Twin, R: Read + Seek>(
    reader: &mut R,
    arguments: Arguments,
) -> BinResult<impl FnOnce(()) -> T + use<T, R>> {
    let start = reader.stream_position()?;
    let found = inspect(reader, T::TYPE, &given(arguments))?;
    let end = start + found.bytes.len() as u64;
    let twin = found.root.first_damage().cloned().map_or_else(|| from_tree(found), Err);
    let twin = twin.map_err(|damage| binrw::Error::Custom {
        pos: start + damage.offset() as u64,
        err: Box::new(damage),
    })?;
    reader.seek(SeekFrom::Start(end))?;
    Ok(|()| twin)
}

/// Decodes ever more of the stream, until more would change nothing. Only what the stream really
/// holds is ever allocated.
fn inspect(
    reader: &mut impl Read,
    layout: &Type,
    arguments: &[(&str, Value)],
) -> std::io::Result<Inspection> {
    let (mut bytes, mut window, mut earlier_damage) = (Vec::new(), FIRST_WINDOW, None);
    loop {
        reader.take((window - bytes.len()) as u64).read_to_end(&mut bytes)?;
        let found = layout.inspect_first(&bytes, arguments);
        let damage = found.root.first_damage().cloned();
        let is_settled = damage == earlier_damage && damage.is_some()
            || damage.is_none() && found.bytes.len() <= window / 2;
        if bytes.len() < window || is_settled && !damage.as_ref().is_some_and(lacks_bytes) {
            return Ok(found);
        }
        (window, earlier_damage) = (window.saturating_mul(4), damage);
    }
}

fn lacks_bytes(damage: &Damage) -> bool {
    damage.is_cut_off()
        || matches!(damage.problem(), ntfs_runtime::Problem::Checksum { computed: None, .. })
}

/// The bytes of a twin.
pub fn write<T: Twin>(twin: &T, arguments: Arguments) -> Result<Vec<u8>, EncodeError> {
    Ok(T::schema().get().job(T::TYPE.name(), &given(arguments))?.update(&twin.to_draft())?.bytes)
}

/// Makes `node` the tree of the bytes that a twin is written as, or gives it the reason why not.
pub fn describe<T: Twin>(twin: &T, node: &mut Node) {
    let name = T::TYPE.name();
    match T::schema().get().job(name, &[]).and_then(|job| job.update(&twin.to_draft())) {
        Ok(encoded) => node.adopt(encoded.inspection.root),
        Err(error) => {
            (node.type_name, node.damage) =
                (Some(name), Some(Damage::invalid(name, error.to_string())))
        }
    }
}

/// Reads twins from an example until it ends, and writes each back. A damaged one must be refused.
#[track_caller]
pub fn round_trip<T: Twin>(bytes: &[u8]) {
    let root = T::TYPE.inspect(bytes).root;
    let elements = if root.is_list { &root.children[..] } else { std::slice::from_ref(&root) };
    for element in elements.iter().filter(|element| element.type_name.is_some()) {
        let mut stream = std::io::Cursor::new(bytes);
        stream.set_position(element.range.start as u64);
        let twin = read::<T, _>(&mut stream, &[]).map(|twin| twin(()));
        assert_eq!(twin.is_err(), element.is_damaged(), "{twin:?}");
        if let Ok(twin) = twin {
            assert_eq!(
                write(&twin, &[]).as_deref(),
                Ok(&bytes[element.range.start..stream.position() as usize])
            );
            assert_eq!(
                T::from_draft(&twin.to_draft()).map(|copy| copy.to_draft()),
                Ok(twin.to_draft())
            );
        }
    }
}
