//! Which bytes of a struct its fields have claimed, so that the gaps between them can be found.

/// Fields that follow each other without a gap.
#[derive(Clone, Copy, Default)]
pub(crate) struct Span {
    /// The last of the fields.
    pub field: &'static str,
    pub start: usize,
    pub end: usize,
}

/// Spans in the order in which they were claimed. A struct without gaps has one, and allocates
/// nothing.
#[derive(Default)]
pub(crate) struct Spans {
    earlier: Vec<Span>,
    last: Span,
}

impl Spans {
    #[inline(always)]
    pub(crate) fn claim(&mut self, field: &'static str, start: usize, end: usize) {
        if start == end {
            return;
        }
        if start != self.last.end {
            self.begin_another(start);
        }
        self.last.field = field;
        self.last.end = end;
    }

    #[inline(never)]
    fn begin_another(&mut self, start: usize) {
        self.earlier.push(self.last);
        self.last.start = start;
    }

    /// Whether all fields lie back to back from the struct's start.
    #[inline(always)]
    pub(crate) fn is_contiguous(&self) -> bool {
        self.earlier.is_empty()
    }

    #[inline(always)]
    pub(crate) fn iter(&self) -> impl Iterator<Item = Span> {
        self.earlier.iter().copied().chain([self.last])
    }

    pub(crate) fn into_sorted(mut self) -> Vec<Span> {
        self.earlier.push(self.last);
        self.earlier.sort_by_key(|span| span.start);
        self.earlier
    }

    /// The first span that ends where no other reaches past.
    #[inline(always)]
    pub(crate) fn furthest(&self) -> Span {
        let mut furthest = self.last;
        for span in self.earlier.iter().rev() {
            if span.end >= furthest.end {
                furthest = *span;
            }
        }
        furthest
    }
}
