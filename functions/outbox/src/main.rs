//! The `outbox` function.

use std::process::ExitCode;

use pawl_core::aws::Aws;
use pawl_core::flows::events::Bus;
use pawl_core::internal::settings::{PAWL_OAUTH, PAWL_WEBHOOK_URL};
use pawl_core::settings::{MAIL_FROM, Variables};
use pawl_events::EventBridge;
use pawl_mail::Mailer;

fn main() -> ExitCode {
    pawl_core::lambda::outbox::serve_with(async |_| {
        let vars = Variables::PROCESS;
        let aws = Aws::for_lambda(vars)?;
        let bus = EventBridge::open(vars, &aws)?.map(|bus| Box::new(bus) as Box<dyn Bus>);
        let has_other_work =
            bus.is_some() || PAWL_WEBHOOK_URL.is_set(vars) || PAWL_OAUTH.read(vars)?;
        // If everything is off, opening the mailer fails and names the missing setting.
        let has_mail = vars.text(MAIL_FROM).is_some() || !has_other_work;
        let post = if has_mail { Some(Mailer::open(vars, &aws).await?) } else { None };
        Ok((post, bus))
    })
}
