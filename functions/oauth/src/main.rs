//! The `oauth` function.

use std::process::ExitCode;

use pawl_core::http::handlers::OAuth;

fn main() -> ExitCode {
    pawl_core::lambda::serve::<OAuth>()
}
