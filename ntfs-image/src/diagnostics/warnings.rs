//! The way from a reader to the account, and to the program that wants to be told at once.

use super::{Account, Diagnostic, DiagnosticKind};
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

type Receiver = Arc<dyn Fn(&Diagnostic) + Send + Sync>;

/// Takes the diagnostics of calls that can go on: it keeps an [`Account`] of them, and tells a
/// function of each. A clone shares the account.
#[derive(Clone, Default)]
pub struct Warnings(Arc<Shared>);

#[derive(Default)]
struct Shared {
    receiver: Option<Receiver>,
    account: Mutex<Account>,
}

impl Warnings {
    /// Hands the message of each diagnostic to `receiver`.
    pub fn new(receiver: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self::typed(move |diagnostic| receiver(&diagnostic.to_string()))
    }

    /// Hands each diagnostic to `receiver`, on the thread that finds it.
    pub fn typed(receiver: impl Fn(&Diagnostic) + Send + Sync + 'static) -> Self {
        Self(Arc::new(Shared { receiver: Some(Arc::new(receiver)), ..Shared::default() }))
    }

    /// The same receiver with an empty account.
    pub fn with_new_account(&self) -> Self {
        Self(Arc::new(Shared { receiver: self.0.receiver.clone(), ..Shared::default() }))
    }

    /// Reports a warning of the kind [`Doubtful`](DiagnosticKind::Doubtful).
    pub fn warn(&self, message: impl fmt::Display) {
        self.report(Diagnostic::warning(DiagnosticKind::Doubtful, message));
    }

    /// Tells the receiver, and enters the diagnostic in the account.
    pub fn report(&self, diagnostic: impl Into<Diagnostic>) {
        let diagnostic = diagnostic.into();
        if let Some(receiver) = &self.0.receiver {
            receiver(&diagnostic);
        }
        self.enter(diagnostic);
    }

    /// Only enters it in the account. This is for what the caller learns in another way, such as
    /// from a row.
    pub fn enter(&self, diagnostic: impl Into<Diagnostic>) {
        self.lock().enter(diagnostic.into());
    }

    /// The value, or `None` after the error has been reported.
    pub fn ok<T>(&self, result: Result<T, impl Into<Diagnostic>>) -> Option<T> {
        result.map_err(|error| self.report(error)).ok()
    }

    /// A copy of the account as it stands.
    pub fn account(&self) -> Account {
        self.lock().clone()
    }

    /// Whether the account has an error of this kind.
    pub fn has_error(&self, kind: DiagnosticKind) -> bool {
        self.lock().error_kinds().any(|known| known == kind)
    }

    fn lock(&self) -> MutexGuard<'_, Account> {
        self.0.account.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
