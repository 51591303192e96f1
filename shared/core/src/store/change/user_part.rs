//! Builds the part of a change that creates, updates or deletes the user's own item.

use aws_sdk_dynamodb::operation::update_item::builders::UpdateItemFluentBuilder;

use crate::model::{Account, Stamp};
use crate::store::item::{Attributes, Key, binary, number, text};
use crate::store::transaction::Part;
use crate::store::{Store, users};

impl Store {
    pub(super) fn user_part(
        &self,
        before: Option<&Account>,
        after: Option<&Account>,
        pins_ways_in: bool,
    ) -> Option<Part> {
        let Some(before) = before else {
            return after.map(|after| Part::create(&self.table, users::new_item(after)));
        };
        let keeps_ways_in = after.is_some_and(|after| after.has_same_ways_in(before));
        let (mut condition, mut values) =
            unchanged_condition(before, pins_ways_in || !keeps_ways_in);
        if after.is_some_and(|after| after.edit_version != before.edit_version) {
            condition += " AND (attribute_not_exists(role_version) OR role_version = :old_edition)";
            values.insert(":old_edition".to_owned(), number(before.edit_version));
        }
        // A provider that is being linked fills only empty fields. Fail the write if the user has
        // set one of those since the read.
        if let Some(after) = after.filter(|it| it.identities.len() > before.identities.len()) {
            let old = Attributes::from_iter(users::profile::attributes(&before.profile));
            for (name, _) in users::profile::attributes(&after.profile) {
                if !old.contains_key(&name) {
                    condition += &format!(" AND attribute_not_exists({name})");
                }
            }
        }
        Some(match after {
            Some(after) => {
                let update =
                    self.update_of_differences(before, after).condition_expression(condition);
                values.extend(update.get_expression_attribute_values().clone().unwrap_or_default());
                Part::update(&update.set_expression_attribute_values(Some(values)))
            }
            None => Part::delete(
                &self
                    .delete_request(Key::user(&before.user.id))
                    .condition_expression(condition)
                    .set_expression_attribute_values(Some(values)),
            ),
        })
    }

    /// Builds an update of only the attributes that differ, so that it cannot undo a concurrent
    /// change to another attribute, such as the role.
    fn update_of_differences(&self, before: &Account, after: &Account) -> UpdateItemFluentBuilder {
        let old = users::new_item(before);
        let new = users::new_item(after);
        let mut removed =
            Vec::from_iter(old.keys().filter(|name| !new.contains_key(*name)).cloned());
        // Adding a password replaces no stamp, so one may have been added since the read. Write the
        // hash even if it looks unchanged, so that such a password is removed too (guarantee 13).
        let sets_password = before.password_stamp != after.password_stamp;
        // The old email may have been verified since the read. The new email must not inherit that.
        let changes_email = before.user.email.key() != after.user.email.key();
        let is_forced = |name: &str| match name {
            "password_hash" => sets_password,
            "email_verified" => changes_email,
            name => name == "stamp",
        };
        let differing =
            new.into_iter().filter(|(name, value)| is_forced(name) || old.get(name) != Some(value));
        let mut request = self.update_request(Key::user(&before.user.id));
        let mut sets = Vec::new();
        for (name, value) in differing {
            sets.push(format!("{name} = :{name}"));
            request = request.expression_attribute_values(format!(":{name}"), value);
        }
        sets.sort();
        removed.sort();
        let removal = if removed.is_empty() { "" } else { " REMOVE " };
        request.update_expression(format!("SET {}{removal}{}", sets.join(", "), removed.join(", ")))
    }
}

/// Returns the condition that the account is still as it was read, and the condition's values.
fn unchanged_condition(before: &Account, with_ways_in: bool) -> (String, Attributes) {
    let mut condition = "stamp = :old_stamp AND email_key = :old_email".to_owned();
    let mut values = Attributes::from([
        (":old_stamp".to_owned(), binary(&before.user.stamp.0)),
        (":old_email".to_owned(), text(before.user.email.key())),
    ]);
    // A change of email replaces no stamp, so the account may have left this email and come back.
    if before.link_stamp == Stamp::NONE {
        condition += " AND attribute_not_exists(link_stamp)";
    } else {
        condition += " AND link_stamp = :old_link_stamp";
        values.insert(":old_link_stamp".to_owned(), binary(&before.link_stamp.0));
    }
    match before.factors.revision {
        _ if !with_ways_in => {}
        None => condition += " AND attribute_not_exists(factor_revision)",
        Some(revision) => {
            condition += " AND factor_revision = :old_revision";
            values.insert(":old_revision".to_owned(), binary(&revision.0));
        }
    }
    (condition, values)
}
