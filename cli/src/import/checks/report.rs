//! Tells the operator what the import did with each column.

use std::collections::BTreeSet;

use crate::import::barred::BarDetector;
use crate::import::credentials::enrolment::MustEnrol;
use crate::import::formats::columns::NO_HASH;
use crate::import::record::limits::MAX_NAMED;
use crate::import::record::mapping::Field;
use crate::import::record::profile::ProfileField;
use crate::import::record::values::Values;
use crate::import::systems::System;

const CANNOT_TELL: &str = "warning: The file does not show who has a second factor, so nobody is asked \
    to enrol one. If your users have them, add a column such as `mfa`, or give --must-enrol everyone.";

pub struct Report {
    system: &'static System,
    /// The format's word for columns: "columns" in CSV, and "fields" in JSON.
    noun: &'static str,
    sources: Vec<(Field, String)>,
    profile_sources: BTreeSet<(ProfileField, String)>,
    barring: Vec<String>,
    unused: Vec<String>,
    /// The kinds of rows that are not users.
    skipped: Vec<String>,
    pub without_password: u64,
    caveats: Vec<&'static str>,
    /// Whether to warn that the file does not show who has a second factor.
    warns_of_factors: bool,
    has_more_unused: bool,
}

impl Report {
    pub fn new(system: &'static System, noun: &'static str, must_enrol: MustEnrol) -> Self {
        Self {
            system,
            noun,
            sources: Vec::new(),
            profile_sources: BTreeSet::new(),
            barring: Vec::new(),
            unused: Vec::new(),
            skipped: Vec::new(),
            without_password: 0,
            caveats: Vec::new(),
            warns_of_factors: !system.is_plain() && must_enrol == MustEnrol::Shown,
            has_more_unused: false,
        }
    }

    pub fn add(&mut self, values: &Values, detector: &mut BarDetector) {
        if let Some(kind) = &values.non_user_kind {
            let is_new = self.skipped.len() < MAX_NAMED && !self.skipped.contains(kind);
            return self.skipped.extend(is_new.then(|| kind.clone()));
        }
        self.warns_of_factors &= !values.shows_mfa_status;
        for caveat in &values.caveats {
            if !self.caveats.contains(caveat) {
                self.caveats.push(caveat);
            }
        }
        for source in &values.sources {
            if !self.sources.contains(source)
                && (self.sources.len() < MAX_NAMED || !self.has_source(source.0))
            {
                self.sources.push(source.clone());
            }
        }
        if self.profile_sources.len() < MAX_NAMED {
            self.profile_sources.extend(values.profile.sources.iter().cloned());
        }
        for name in &values.unused {
            if !self.unused.contains(name) && !self.barring.contains(name) {
                let list =
                    if detector.decides_bars(name) { &mut self.barring } else { &mut self.unused };
                if list.len() < MAX_NAMED {
                    list.push(name.clone());
                } else {
                    self.has_more_unused = true;
                }
            }
        }
    }

    pub fn has_source(&self, field: Field) -> bool {
        self.sources.iter().any(|(own, _)| *own == field)
    }

    /// Returns the error for a file without hashes, with advice on how to export them.
    pub fn no_hashes(&self) -> String {
        match self.system.source_of_hashes {
            Some(source) => format!(
                "it has no password hashes, and no later import can add them. {source} \
                 Only if these users are to have no passwords, give --column hash=."
            ),
            None => NO_HASH.to_owned(),
        }
    }

    pub fn skipped(&self) -> Option<String> {
        (!self.skipped.is_empty())
            .then(|| format!("These kinds of rows are not taken for users: {:?}.", self.skipped))
    }

    /// Returns the report's lines. `has_barred` says whether a column has barred a user. The survey
    /// reports such a column, so it is not listed as unused here.
    pub fn notes(mut self, has_barred: impl Fn(&str) -> bool) -> Vec<String> {
        self.sources.sort_by_key(|(field, _)| *field as usize);
        let is_read = |name: &str| self.sources.iter().any(|(_, source)| source == name);
        let is_of_profile = |name: &str| self.profile_sources.iter().any(|(_, own)| own == name);
        self.unused.retain(|name| !has_barred(name) && !is_read(name) && !is_of_profile(name));
        let profile = self.profile_sources.iter();
        let profile =
            Vec::from_iter(profile.map(|(field, name)| format!("{} from {name:?}", field.name())));
        // Pawl's own export always has these columns, so there is nothing to say about them.
        let reports_profile = !profile.is_empty() && !self.system.is_pawl();
        let sources = Vec::from_iter(
            self.sources.iter().map(|(field, name)| format!("{} from {name:?}", field.name())),
        );
        let may_be_auth0 = self.system.is_plain()
            && ((is_read("_id") && is_read("passwordHash"))
                || (is_read("user_id") && self.barring.iter().any(|it| it == "blocked")));
        let skipped = self.skipped();
        let more = if self.has_more_unused { ", and more" } else { "" };
        let Self { system, noun, barring, unused, without_password, .. } = self;
        // There is nothing to report if every column has its usual name and meaning.
        let is_worth_reporting = !system.is_plain()
            || !unused.is_empty()
            || barring.iter().any(|name| name != "disabled");
        let notes = [
            is_worth_reporting.then(|| system.description()),
            system.caveat.map(str::to_owned),
            (is_worth_reporting && !sources.is_empty()).then(|| format!("It takes {}.", sources.join(", "))),
            reports_profile.then(|| format!("For the profile, it takes {}.", profile.join(", "))),
            (is_worth_reporting && !barring.is_empty()).then(|| format!("These {noun} say who is barred: {barring:?}.")),
            (!unused.is_empty()).then(|| format!("These {noun} are not imported: {unused:?}{more}.")),
            skipped,
            self.warns_of_factors.then(|| CANNOT_TELL.to_owned()),
            may_be_auth0.then(|| "If this is Auth0's, give --from auth0, for the ids that apps know.".to_owned()),
            (without_password > 0).then(|| {
                format!("Users without a password: {without_password}. They get in by a reset, a link or a provider.")
            }),
        ];
        notes.into_iter().flatten().chain(self.caveats.into_iter().map(str::to_owned)).collect()
    }
}
