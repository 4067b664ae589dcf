//! Where the schema puts a field that is being written.

/// A field's name, offset and size, as its struct's expressions give them.
#[derive(Clone, Copy)]
pub struct Place {
    pub(crate) field: &'static str,
    pub(crate) offset: Option<i128>,
    pub(crate) size: Option<Size>,
}

#[derive(Clone, Copy)]
pub(crate) struct Size {
    /// `None` if it cannot be computed.
    pub value: Option<i128>,
    /// The expression, for messages; empty for a constant.
    pub source: &'static str,
    /// Whether it counts from the end of the struct.
    pub takes_rest: bool,
}

/// A field at `offset` that is as large as its content.
#[inline(always)]
pub fn place(field: &'static str, offset: impl Into<Option<i128>>) -> Place {
    Place { field, offset: offset.into(), size: None }
}

impl Place {
    /// Gives the field the size that the schema states as a number.
    #[inline(always)]
    pub fn fixed_size(self, size: i128) -> Self {
        self.size(size, "")
    }

    /// Gives the field the size that the expression `source` comes to.
    #[inline(always)]
    pub fn size(self, size: impl Into<Option<i128>>, source: &'static str) -> Self {
        Self { size: Some(Size { value: size.into(), source, takes_rest: false }), ..self }
    }

    /// The same for an expression with `remaining`.
    #[inline(always)]
    pub fn rest(self, size: impl Into<Option<i128>>, source: &'static str) -> Self {
        Self { size: Some(Size { value: size.into(), source, takes_rest: true }), ..self }
    }
}
