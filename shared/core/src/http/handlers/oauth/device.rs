//! The routes of the device flow: one for the device, and two for the page that approves it.

use super::back_channel::{self, ClientCredentials, oauth_form};
use super::shown::ShownRequest;
use crate::error::{Error, ErrorCode};
use crate::flows::access::Recent;
use crate::flows::oauth::device::{self, TypedCode};
use crate::flows::{Call, oauth};
use crate::http::spec::{
    Access, Answer, Flatten, Function, Incoming, Message, RouteSpec, Success, answer, handler,
    request,
};
use crate::model::oauth::DeviceRequest;
use crate::rules::oauth::permission::Wish;
use crate::settings::AppSettings;

pub(super) const ROUTES: &[RouteSpec] = &[
    RouteSpec {
        id: "beginDeviceLogin",
        method: "POST",
        path: "/oauth/device",
        function: Function::OAuth,
        access: Access::OAuthClient,
        summary: "Get a device code, and a code for the user to type",
        description: "This is RFC 8628.",
        handler: handler!(begin),
        success: Success::new(200, "The codes, and where the user must go"),
        allows_any_origin: true,
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "inspectDeviceLogin",
        method: "POST",
        path: "/oauth/device/inspect",
        function: Function::OAuth,
        access: Access::AccessToken,
        summary: "Say which app a user code belongs to, and what it asks for",
        handler: handler!(inspect),
        success: Success::new(200, "The device's request"),
        errors: ERRORS,
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "approveDeviceLogin",
        method: "POST",
        path: "/oauth/device/approve",
        function: Function::OAuth,
        access: Access::RecentLogin,
        summary: "Approve or deny a device",
        description: "A denial needs no recent login.",
        handler: handler!(approve),
        errors: ERRORS,
        ..RouteSpec::DEFAULTS
    },
];

const ERRORS: &[ErrorCode] =
    &[ErrorCode::FEATURE_OFF, ErrorCode::WRONG_CODE, ErrorCode::RATE_LIMITED];

oauth_form! {
    struct DeviceForm(DeviceLoginRequest) {
        scope: Option<String>,
        resource: Option<String>,
        client: ClientCredentials,
    }
}

answer! {
    struct DeviceCodes {
        device_code: String,
        user_code: String,
        verification_uri: String,
        verification_uri_complete: String,
        /// Seconds.
        expires_in: u64,
        /// The seconds to wait between polls.
        interval: u64,
    }
}

async fn begin(
    call: &Call<'_>,
    request: Incoming<'_, DeviceForm>,
) -> Result<Answer<DeviceCodes>, Error> {
    back_channel::answer(call, &request, async {
        let form = request.body()?.0;
        let client = form.client.authenticate(call, &request).await?;
        let wish = Wish::parse(form.resource.as_deref(), form.scope.as_deref())?;
        let (device_code, user_code) = device::begin(call, &client, &wish).await?;
        let app = call.section::<AppSettings>()?;
        let page = app.for_any_browser(&app.page("device"));
        Ok(Answer::json_in_order(DeviceCodes {
            device_code,
            user_code: user_code.to_string(),
            verification_uri_complete: format!("{page}?user_code={user_code}"),
            verification_uri: page.into(),
            expires_in: DeviceRequest::LIFETIME.as_secs(),
            interval: DeviceRequest::POLLING_INTERVAL.as_secs(),
        }))
    })
    .await
}

request! {
    struct InspectDeviceRequest {
        user_code as "userCode": String,
    }
}

answer! {
    struct WaitingDevice {
        request: Flatten<ShownRequest>,
        /// The code as the device shows it.
        user_code as "userCode": String,
    }
}

async fn inspect(
    call: &Call<'_>,
    request: Incoming<'_, InspectDeviceRequest>,
) -> Result<Answer<WaitingDevice>, Error> {
    oauth::demand_enabled(call)?;
    let bearer = request.bearer(call).await?;
    let typed = request.body()?.user_code;
    let caller = bearer.into_caller(call).await?;
    let TypedCode { code, request, client } = device::look_up(call, &caller, &typed).await?;
    let shown = ShownRequest::of(call, &client, &request.permission).await?;
    Ok(Answer::json(WaitingDevice { request: Flatten(shown), user_code: code.to_string() }))
}

request! {
    struct ApproveDeviceRequest {
        user_code as "userCode": String,
        allow: bool,
    }
}

async fn approve(
    call: &Call<'_>,
    request: Incoming<'_, ApproveDeviceRequest>,
) -> Result<Answer<Message>, Error> {
    oauth::demand_enabled(call)?;
    let bearer = request.bearer(call).await?;
    let body = request.body()?;
    let caller = bearer.into_caller(call).await?;
    if !body.allow {
        device::deny(call, &caller, &body.user_code).await?;
        return Ok(Answer::message("The device is denied."));
    }
    device::approve(call, &Recent::check(call, caller)?, &body.user_code).await?;
    Ok(Answer::message("The device is approved."))
}
