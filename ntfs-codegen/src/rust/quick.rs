//! The quick decode of a struct: the reads and checks of its binrw directives, as plain code that
//! gives up at the first damage. binrw's derive cannot ask for its reader to be inlined, and this can.

use super::expression::Emitter;
use super::fields::{derived_value, field_type, offset_of, place, presence};
use super::tokens::{args_pattern, ident};
use ntfs_model::{Field, Model, Struct};
use proc_macro2::TokenStream;
use quote::quote;

pub(super) fn read_intact(model: &Model, found: &Struct, has_origin: bool) -> TokenStream {
    let label = &found.heading.name;
    let params = args_pattern(&found.params);
    let fields = found.fields.iter().enumerate().map(|(index, own)| {
        let length = found.length_behind(index);
        let length = length.map(|length| Emitter::default().term(&length.term)).into_iter();
        let field = field(model, own);
        quote!(#field #(_scope.limit_intact(#length)?;)*)
    });
    let names = found.fields.iter().map(|field| ident(&field.name));
    let origin = has_origin.then(|| quote!(_origin: rt::Origin::new(_scope, #params)));
    quote! {
        #[inline(always)]
        fn read_intact(_scope: rt::Scope<'a, '_>, #params: Self::Args) -> Option<Self> {
            _scope.begin_intact(#label, Self::FIXED_SIZE)?;
            #(#fields)*
            Some(Self { #(#names,)* #origin })
        }
    }
}

fn field(model: &Model, field: &Field) -> TokenStream {
    let label = &field.name;
    let name = ident(label);
    let ty = field_type(model, field);
    let value = match (&field.stored, &field.value) {
        (Some(stored), _) => {
            let emitter = Emitter::of_view(offset_of(stored, quote!(_scope.field_end())), false);
            let place = place(model, field, stored, &emitter);
            let endian = if stored.big_endian { quote!(Big) } else { quote!(Little) };
            let value = quote!(_scope.take(#label, binrw::Endian::#endian, #place)?);
            match presence(field, stored, &emitter) {
                Some(test) => quote!(if #test { #value } else { None }),
                None => value,
            }
        }
        (None, value) => {
            let value = value.as_ref().map(|value| derived_value(field, value));
            quote!((#value)?)
        }
    };
    let emitter = Emitter::of_view(quote!(_scope.field_start()), field.value.is_some());
    let valid = field.valid.iter().map(|valid| emitter.term(&valid.term.clone().negated()));
    let checksum = field.checksum.iter().map(|checksum| {
        let stored = if field.may_be_absent() { quote!(#name?) } else { quote!(#name) };
        let sum = emitter.conjunct(&checksum.term);
        quote!(rt::int(#stored) != #sum)
    });
    // A fault in a field that is not essential is only a warning, which only a tree shows.
    let faults = valid.chain(checksum).filter(|_| field.essential).map(|fault| {
        if field.may_be_absent() { quote!(#name.is_some() && (#fault)) } else { fault }
    });
    quote! {
        let #name: #ty = #value;
        #(if #faults { return None; })*
    }
}
