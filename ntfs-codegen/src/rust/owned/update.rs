//! The functions that bring a struct up to date by its write plan.

use super::steps::Printer;
use super::types::{borrowed_params, optional};
use super::write::members;
use crate::rust::tokens::args_pattern;
use ntfs_model::{Model, Step, Struct};
use proc_macro2::TokenStream;
use quote::quote;

/// The functions of `Encode` that change the struct.
pub(super) fn functions(model: &Model, found: &Struct) -> TokenStream {
    let plan = &found.write_plan;
    let pattern = args_pattern(&found.params);
    let printer = Printer::at(model, found, 0);
    let update = changes_anything(&plan.steps).then(|| {
        let steps = printer.steps(&plan.steps);
        quote! {
            /// Makes the fields agree. `to_bytes` runs it on a copy when `write` has failed.
            #[inline]
            fn update(&mut self, _plan: &mut rt::Update, #pattern: &mut Self::Args) -> rt::Result<()> {
                _plan.begin(&self._kept);
                #steps
                Ok(())
            }
        }
    });
    let last = found.last.as_ref().map(|last| {
        let test = optional(members(found).term(&last.term));
        let end_list = printer.steps(&plan.end_list);
        let continue_list = printer.steps(&plan.continue_list);
        quote! {
            #[inline]
            fn is_last(&self) -> bool {
                #test == Some(true)
            }

            #[inline]
            fn set_last(&mut self, _plan: &mut rt::Update, #pattern: &mut Self::Args, _is_last: bool) {
                if _is_last { #end_list } else { #continue_list }
            }
        }
    });
    quote!(#update #last)
}

/// The method that recomputes the derived fields, if there are any.
pub(super) fn derive_method(model: &Model, found: &Struct) -> Option<TokenStream> {
    found.fields.iter().find(|field| field.value.is_some())?;
    let fields =
        (0..found.fields.len()).filter(|index| !found.fields[*index].is_derived_from_places());
    let fields = fields.map(|index| Printer::at(model, found, index).derive_here());
    let params = borrowed_params(model, found);
    Some(quote! {
        #[inline]
        fn derive_fields(&mut self, #params) {
            #(#fields)*
        }
    })
}

/// Whether any step does more than note where fields lie.
fn changes_anything(steps: &[Step]) -> bool {
    steps.iter().any(|step| match step {
        Step::If { .. } | Step::Field(..) => step.inner().any(changes_anything),
        Step::Place | Step::Requested(_) => false,
        _ => true,
    })
}
