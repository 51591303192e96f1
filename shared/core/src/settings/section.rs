//! A section is a group of settings that only some functions read.
//!
//! A function lists its sections in `Handler::SETTINGS`. It links the code of no other section, and
//! the template gives it no other section's variables.

use std::any::{Any, TypeId, type_name};
use std::fmt::Debug;

use futures_util::future::BoxFuture;

use super::error::StartError;
use super::{SettingError, Settings, Variables};
use crate::aws::Aws;
use crate::outage::Outage;
use crate::time::Timestamp;

pub(crate) trait Section: Any + Debug + Send + Sync + Sized {
    const READER: Reader = Reader {
        section: TypeId::of::<Self>,
        read: |vars, settings| Ok(Box::new(Self::read(vars, settings)?)),
    };

    /// Whether the section is only for `pawl serve`, so that no function lists it.
    const IS_LOCAL: bool = false;

    fn read(vars: Variables<'_>, settings: &Settings) -> Result<Self, SettingError>;

    /// Fetches what the section needs before the first request.
    fn start<'a>(&'a self, _: &'a Aws, _: Timestamp) -> Option<Starting<'a>> {
        None
    }
}

/// Reads one section of the settings.
#[derive(Clone, Copy, Debug)]
pub struct Reader {
    section: fn() -> TypeId,
    read: fn(Variables<'_>, &Settings) -> Result<BoxedSection, SettingError>,
}

impl Reader {
    pub(crate) fn reads<S: Section>(&self) -> bool {
        (self.section)() == TypeId::of::<S>()
    }
}

/// The sections that one deployed function reads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FunctionSections {
    /// The name of the function's binary.
    pub name: &'static str,
    pub sections: &'static [Reader],
}

/// The sections that a process has read.
#[derive(Debug)]
pub(crate) struct Sections {
    all: Vec<BoxedSection>,
    /// The functions that this process stands in for. The list is empty in a deployed function.
    pub functions: &'static [FunctionSections],
}

impl Sections {
    pub fn read(
        readers: &[Reader],
        vars: Variables<'_>,
        settings: &Settings,
    ) -> Result<Self, SettingError> {
        let all = readers.iter().map(|reader| (reader.read)(vars, settings));
        Ok(Self { all: all.collect::<Result<_, _>>()?, functions: &[] })
    }

    pub async fn start(&self, aws: &Aws, now: Timestamp) -> Result<(), StartError> {
        for section in &self.all {
            if let Some(starting) = section.starting(aws, now) {
                starting.await?;
            }
        }
        Ok(())
    }

    /// Returns a section to code that does the work of `function`.
    ///
    /// `pawl serve` and the tests have read every section. They still get only those that the
    /// deployed function lists, so a forgotten section fails there as it would on a stack.
    pub fn get<S: Section>(&self, function: Option<&str>) -> Result<&S, Outage> {
        let deployed = self.functions.iter().find(|deployed| Some(deployed.name) == function);
        let is_listed = deployed.is_none_or(|it| it.sections.iter().any(Reader::reads::<S>));
        let found = self.all.iter().find_map(|section| <dyn Any>::downcast_ref(&**section));
        found
            .filter(|_| is_listed || S::IS_LOCAL)
            .ok_or_else(|| Outage::new(type_name::<S>(), "is not read by this function"))
    }
}

type Starting<'a> = BoxFuture<'a, Result<(), StartError>>;
type BoxedSection = Box<dyn AnySection>;

/// The part of [`Section`] that works through a `dyn` pointer.
trait AnySection: Any + Debug + Send + Sync {
    fn starting<'a>(&'a self, aws: &'a Aws, now: Timestamp) -> Option<Starting<'a>>;
}

impl<S: Section> AnySection for S {
    fn starting<'a>(&'a self, aws: &'a Aws, now: Timestamp) -> Option<Starting<'a>> {
        self.start(aws, now)
    }
}
