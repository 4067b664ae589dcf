//! Prints the steps of a write plan as Rust.

use super::assignment::set;
use super::forms::Site;
use super::types::{may_fail, optional, plain_or_optional};
use super::write::{condition, members};
use crate::rust::tokens::{ident, number};
use ntfs_model::{Fact, Group, Model, Step, Struct, Term, Type};
use proc_macro2::TokenStream;
use quote::quote;

/// Prints the steps about one field.
pub(super) struct Printer<'m>(pub Site<'m>);

impl<'m> Printer<'m> {
    pub(super) fn at(model: &'m Model, found: &'m Struct, index: usize) -> Self {
        let field = &found.fields[index];
        let before = found.stored_before(index).into_iter().map(|before| &before.name);
        let mut emitter = members(found);
        emitter.cursor = quote!(_plan.end_of(&[#(#before),*]));
        let mut site =
            Site::new(model, found, field, emitter, |offset| quote!(_plan.remaining(#offset)?));
        let Some(stored) = &field.stored else { return Self(site) };
        let name = ident(&field.name);
        let value =
            if field.may_be_absent() { quote!(self.#name.as_ref()?) } else { quote!(&self.#name) };
        let element = site.single_form(stored);
        let mut facts = vec![
            (Fact::Clusters, quote!(rt::clusters(#value))),
            (Fact::ElementSize, quote!(rt::first_size(#value, #element)?)),
        ];
        let args = if field.is_list() { quote!(_form.element.args) } else { quote!(_form.args) };
        for (index, param) in
            model.params(field.ty.declared_name().unwrap_or_default()).iter().enumerate()
        {
            let member = syn::Index::from(index);
            let is_number = model.integer_of(&param.ty).is_some();
            let value = if is_number {
                quote!(rt::int(#args.#member))
            } else {
                quote!(rt::value(&#args.#member))
            };
            facts.push((Fact::Argument(index), value));
        }
        site.emitter.facts = facts;
        Self(site)
    }

    pub(super) fn steps(&self, steps: &[Step]) -> TokenStream {
        steps.iter().map(|step| self.step(step)).collect()
    }

    fn step(&self, step: &Step) -> TokenStream {
        let Site { model, found, field, .. } = self.0;
        let label = &field.name;
        let name = ident(label);
        let length = || found.length.as_ref().map(|length| self.0.argument(&length.term));
        match step {
            Step::If { test, then, otherwise } => self.branch(test, then, otherwise),
            Step::Set { variable, value, change, has_dependants } => {
                set(&self.0, variable, value, *change, has_dependants.then(|| self.derive()))
            }
            Step::Pin(variable) => {
                let variable = variable.name();
                quote!(_plan.pin(#variable);)
            }
            Step::Derive => self.derive(),
            Step::DeriveHere => self.derive_here(),
            Step::Field(index, steps) => {
                let label = &found.fields[*index].name;
                let is_plain = |step: &Step| {
                    matches!(step, Step::Place | Step::Fill | Step::DeriveHere | Step::Requested(_))
                };
                let announce = (!steps.iter().all(is_plain)).then(|| quote!(_plan.field(#label);));
                let steps = Self::at(model, found, *index).steps(steps);
                quote!(#announce #steps)
            }
            Step::Requested(_) => TokenStream::new(),
            Step::Fill if matches!(field.ty, Type::Choice(_)) && !field.is_list() => self
                .with_form(
                    |form| quote!(self.#name = Some(_plan.added(rt::Form::blank(&#form)?));),
                ),
            Step::Fill => quote!(self.#name = Some(_plan.added(Default::default()));),
            Step::Extend | Step::Select(_) | Step::Measure(_) | Step::Prepare => {
                self.with_form(|form| self.use_form(step, form))
            }
            Step::Place => {
                let place = field.stored.as_ref().map(|stored| self.0.place(stored, true));
                let is_filler = field.is_filler();
                quote!(_plan.place(#place, #is_filler);)
            }
            Step::TrailingNul(size) => {
                let size = number(*size);
                quote!(_plan.trailing_nul(#size, &mut self._kept);)
            }
            Step::StopIfIntact => {
                let write = self.write_closure();
                quote!(if rt::is_intact(_plan, #write) { return Ok(()); })
            }
            Step::Restart => quote!(_plan.restart();),
            Step::InOrder(groups) => self.in_order(groups),
            Step::FixLength => {
                let length = length();
                quote!(_plan.fix_length(#length);)
            }
            Step::End(variables) => {
                let length = length();
                let source = found.length.as_ref().map(|length| &length.source);
                quote!(_plan.end(#length, #source, &[#(#variables),*], &mut self._kept)?;)
            }
            Step::Convention(rule, variables) => {
                let holds = self.0.argument(&rule.term);
                let source = &rule.source;
                quote!(_plan.convention(#holds, #source, &[#(#variables),*])?;)
            }
            Step::Checksum(steps) => {
                let steps = self.steps(steps);
                let write = self.write_closure();
                quote!(if let Some(_sum) = rt::checksum(_plan, #label, #write)? { #steps })
            }
        }
    }

    fn branch(&self, test: &Term, then: &[Step], otherwise: &[Step]) -> TokenStream {
        let holds = condition(self.0.found, test).unwrap_or_else(|| self.0.emitter.term(test));
        let then = self.steps(then);
        let otherwise = self.steps(otherwise);
        if then.is_empty() {
            let fails = if may_fail(&holds) {
                [plain_or_optional(holds), quote!(!= Some(true))].into_iter().collect()
            } else {
                self.0.emitter.term(&test.clone().negated())
            };
            return quote!(if #fails { #otherwise });
        }
        let holds = if may_fail(&holds) {
            [plain_or_optional(holds), quote!(== Some(true))].into_iter().collect()
        } else {
            holds
        };
        if otherwise.is_empty() {
            quote!(if #holds { #then })
        } else {
            quote!(if #holds { #then } else { #otherwise })
        }
    }

    /// Statements that need the field's form. If that cannot be computed, `write` says so.
    fn with_form(&self, statements: impl FnOnce(TokenStream) -> TokenStream) -> TokenStream {
        let form =
            self.0.field.stored.as_ref().map(|stored| self.0.form(stored)).unwrap_or_default();
        if !may_fail(&form) {
            return statements(form);
        }
        let statements = statements(quote!(_form));
        quote!(if let Some(_form) = rt::eval(|| Some(#form)) { #statements })
    }

    fn use_form(&self, step: &Step, form: TokenStream) -> TokenStream {
        let field = self.0.field;
        let name = ident(&field.name);
        let (value, changeable) = if field.may_be_absent() {
            (quote!(self.#name.as_ref()), quote!(self.#name.as_mut()))
        } else {
            (quote!(&self.#name), quote!(&mut self.#name))
        };
        let is_window = field.stored.as_ref().is_some_and(|stored| stored.size.is_some());
        let is_constant = field.stored.as_ref().is_some_and(|stored| stored.has_constant_count());
        let measure = quote!(_plan.measure(#form, #changeable, #is_window));
        let passed: TokenStream = step.inner().map(|steps| self.steps(steps)).collect();
        match step {
            Step::Extend => quote!(_plan.extend(#form, #changeable, #is_constant)?;),
            Step::Select(_) => quote!(let _form = _plan.select(#form, #value); #passed),
            Step::Prepare => quote!(_ = #measure;),
            _ if passed.is_empty() => quote!(#measure?;),
            _ => quote!(let _form = #measure?; #passed),
        }
    }

    fn in_order(&self, groups: &[Group]) -> TokenStream {
        let Site { model, found, .. } = self.0;
        let labels = Vec::from_iter(groups.iter().map(|group| &found.fields[group.field].name));
        let located = groups.iter().zip(&labels).map(|(group, label)| {
            let offset = optional(Self::at(model, found, group.field).0.emitter.offset);
            let variables = &group.variables;
            quote!((#label, #offset, &[#(#variables),*]))
        });
        let steps = groups.iter().map(|group| self.steps(&group.steps));
        let fixed_size = number(found.fixed_size);
        quote! {
            for _field in _plan.in_order(#fixed_size, &[#(#located),*]) {
                match _field {
                    #(#labels => { #steps })*
                    _ => {}
                }
            }
        }
    }

    /// What writes the struct as it now stands.
    fn write_closure(&self) -> TokenStream {
        let params = self.0.found.params.iter().map(|param| ident(&param.name));
        quote!(|_target| rt::Encode::write(self, _target, &(#(#params.clone(),)*)))
    }

    pub(super) fn derive(&self) -> TokenStream {
        let params = self.0.found.params.iter().map(|param| ident(&param.name));
        quote!(self.derive_fields(#(#params),*);)
    }

    pub(super) fn derive_here(&self) -> TokenStream {
        let name = ident(&self.0.field.name);
        match self.0.field.value.as_ref().map(|value| self.0.derived(value)) {
            Some(value) if may_fail(&value) => {
                let value = plain_or_optional(value);
                quote!(if let Some(_value) = #value { self.#name = _value; })
            }
            Some(value) => quote!(self.#name = #value;),
            None => TokenStream::new(),
        }
    }
}
