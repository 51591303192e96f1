//! The part of a route's declaration that a function needs at run time.
//!
//! The actions are picked out at compile time. The linker therefore never sees the handlers of other
//! functions, or any route's descriptions and schemas.

use super::common::auth::{self, AdminCheck};
use crate::error::Error;
use crate::flows::Call;
use crate::http::router::Parameters;
use crate::http::routes::Operation;
use crate::http::spec::{Access, Function, Group, RouteSpec, Run};
use crate::http::{Reply, Request};
use crate::settings::PROVIDERS;

/// A route that a function serves, with its handler.
#[derive(Clone, Copy, Debug)]
pub struct Action {
    method: &'static str,
    path: &'static str,
    success_status: u16,
    admin_check: Option<AdminCheck>,
    run: Run,
}

/// Runs the handler of `operation`, if it is among a function's actions.
pub(crate) async fn run(
    actions: &[&[Action]],
    operation: Operation,
    call: &Call<'_>,
    request: &Request,
    parameters: &Parameters,
) -> Result<Reply, Error> {
    let action = find(actions, operation).ok_or_else(|| not_served(operation))?;
    let admin_call =
        action.admin_check.map(|check| auth::admit(call, request, check)).transpose()?;
    let reply = (action.run)(admin_call.as_ref().unwrap_or(call), request, parameters).await?;
    Ok(reply.with_success_status(action.success_status))
}

/// Which actions a binary links.
#[derive(Clone, Copy)]
pub(super) enum Selection {
    /// Those of one Lambda function. Its admin routes check IAM.
    Of(Function),
    /// The admin routes of the local server, which check the admin token.
    LocalAdmin,
}

/// Makes one list of `Handler::ACTIONS`, from all groups of routes or from those that are named.
macro_rules! actions {
    ($selection:expr) => {
        actions!($selection, $crate::http::handlers::GROUPS)
    };
    ($selection:expr, $groups:expr) => {{
        const GROUPS: &[$crate::http::spec::Group] = $groups;
        &$selection.actions::<{ $selection.count(GROUPS) }>(GROUPS)
    }};
}
pub(super) use actions;

// These run at compile time, where iterators and `==` on enums are not available.
impl Selection {
    pub const fn count(self, groups: &[Group]) -> usize {
        let mut count = 0;
        while self.nth(groups, count).is_some() {
            count += 1;
        }
        count
    }

    pub const fn actions<const N: usize>(self, groups: &[Group]) -> [Action; N] {
        let mut actions = [self.action(&RouteSpec::DEFAULTS); N];
        let mut index = 0;
        while let Some(route) = self.nth(groups, index) {
            actions[index] = self.action(route);
            index += 1;
        }
        actions
    }

    /// The selected route that comes after `skip` others.
    const fn nth(self, mut groups: &[Group], mut skip: usize) -> Option<&'static RouteSpec> {
        while let [group, later_groups @ ..] = groups {
            let mut files = group.routes;
            while let [file, later_files @ ..] = files {
                let mut routes = *file;
                while let [route, later_routes @ ..] = routes {
                    if self.includes(route) {
                        if skip == 0 {
                            return Some(route);
                        }
                        skip -= 1;
                    }
                    routes = later_routes;
                }
                files = later_files;
            }
            groups = later_groups;
        }
        None
    }

    const fn includes(self, route: &RouteSpec) -> bool {
        match self {
            Self::Of(function) => route.function as u8 == function as u8,
            Self::LocalAdmin => matches!(route.function, Function::Admin),
        }
    }

    const fn action(self, route: &RouteSpec) -> Action {
        let is_admin = matches!(route.access, Access::Admin);
        assert!(
            is_admin == matches!(route.function, Function::Admin),
            "a route must have both or neither of Access::Admin and Function::Admin"
        );
        let check: AdminCheck = match self {
            Self::Of(_) => auth::iam_caller,
            Self::LocalAdmin => auth::token_holder,
        };
        Action {
            method: route.method,
            path: route.path,
            success_status: route.success.status,
            admin_check: if is_admin { Some(check) } else { None },
            run: route.handler.run,
        }
    }
}

fn find<'a>(actions: &[&'a [Action]], operation: Operation) -> Option<&'a Action> {
    let mut actions = actions.iter().copied().flatten();
    actions.find(|action| action.method == operation.method && action.path == operation.path)
}

/// The error for a route of another function. If a stack lacks the pages, the admin API, OAuth or providers,
/// its gateway sends their requests to `discovery`, which then names the missing setting.
fn not_served(operation: Operation) -> Error {
    let belongs_to = |function: Function| operation.function == function.name();
    if belongs_to(Function::Pages) {
        Error::FeatureOff("the stack's parameter HostedPages=true")
    } else if belongs_to(Function::Admin) {
        Error::FeatureOff("the stack's parameter AdminApi=true")
    } else if belongs_to(Function::OAuth) {
        Error::FeatureOff("the stack's parameter OAuth=true")
    } else if belongs_to(Function::Providers) {
        Error::FeatureOff(PROVIDERS)
    } else {
        Error::NotFound("route in this function")
    }
}
