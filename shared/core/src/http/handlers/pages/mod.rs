//! The hosted pages: one HTML document, and the files that it loads.

mod assets;
mod document;
mod setup;

use std::sync::Arc;

use crate::error::{Error, ErrorCode};
use crate::flows::Call;
use crate::http::handlers::common::fields::RETURN_TO_QUERY;
use crate::http::router::segments;
use crate::http::spec::{
    Access, Answer, AnswerBody, Content, Function, Group, Incoming, Parameter, RouteSpec, Schema,
    Success, handler,
};
use crate::settings::{PageContent, PageSettings};

pub(super) const GROUP: Group = Group {
    tag: "pages",
    title: "Pages",
    description: "These routes serve the hosted pages to browsers.",
    routes: &[ROUTES],
};

const ROUTES: &[RouteSpec] = &[
    RouteSpec {
        id: "showLoginPage",
        path: "/ui/login",
        summary: "Show the login page",
        parameters: &[RETURN_TO_QUERY, UI_LOCALES, LOGIN_HINT, PROMPT],
        ..PAGE
    },
    RouteSpec {
        id: "showSignUpPage",
        path: "/ui/signup",
        summary: "Show the sign-up page",
        parameters: &[RETURN_TO_QUERY, UI_LOCALES, LOGIN_HINT],
        ..PAGE
    },
    RouteSpec {
        id: "showForgotPage",
        path: "/ui/forgot",
        summary: "Show the page that asks for a reset link",
        ..PAGE
    },
    RouteSpec {
        id: "showLinkPage",
        path: "/ui/link",
        summary: "Show the page that mailed links lead to",
        ..PAGE
    },
    RouteSpec {
        id: "showAccountPage",
        path: "/ui/account",
        summary: "Show the account page",
        ..PAGE
    },
    RouteSpec {
        id: "showResumePage",
        path: "/ui/resume",
        summary: "Refresh, and go back to a server-rendered page",
        ..PAGE
    },
    RouteSpec {
        id: "showConsentPage",
        path: "/ui/consent",
        summary: "Ask whether an app may use the account",
        description: "`/oauth/authorize` leads here.",
        parameters: &[Parameter::query("request", Schema::HEX_ID), UI_LOCALES, LOGIN_HINT, PROMPT],
        ..PAGE
    },
    RouteSpec {
        id: "showDevicePage",
        path: "/ui/device",
        summary: "Show the page that approves a device",
        parameters: &[USER_CODE, UI_LOCALES],
        ..PAGE
    },
    RouteSpec {
        id: "showLogoutPage",
        path: "/ui/logout",
        summary: "Ask whether to log out",
        ..PAGE
    },
    RouteSpec {
        id: "getAsset",
        method: "GET",
        path: "/ui/assets/{version}/{file}",
        function: Function::Pages,
        access: Access::Anyone,
        summary: "Get a file that the pages load",
        parameters: &[VERSION, FILE],
        handler: handler!(asset),
        success: THE_FILE,
        errors: &[ErrorCode::FEATURE_OFF, ErrorCode::NOT_FOUND],
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "getAssetBelowPage",
        method: "GET",
        path: "/ui/{page}/assets/{version}/{file}",
        function: Function::Pages,
        access: Access::Anyone,
        summary: "Get the same file, for a page whose URL ends in a slash",
        parameters: &[Parameter::path("page", Schema::NON_EMPTY), VERSION, FILE],
        handler: handler!(asset),
        success: THE_FILE,
        errors: &[ErrorCode::FEATURE_OFF, ErrorCode::NOT_FOUND],
        ..RouteSpec::DEFAULTS
    },
];

/// What the declarations of the pages share.
const PAGE: RouteSpec = RouteSpec {
    method: "GET",
    function: Function::Pages,
    parameters: &[RETURN_TO_QUERY, UI_LOCALES],
    handler: handler!(page),
    success: Success::new(200, "The page"),
    errors: &[ErrorCode::FEATURE_OFF, ErrorCode::UNAVAILABLE],
    ..RouteSpec::DEFAULTS
};

const UI_LOCALES: Parameter = Parameter::query("ui_locales", Schema::STRING).described(
    "Language tags with spaces between, the favourite first. They count before `Accept-Language`.",
);
const LOGIN_HINT: Parameter =
    Parameter::query("login_hint", Schema::STRING).described("The email to fill in.");
const PROMPT: Parameter = Parameter::query("prompt", Schema::STRING)
    .described("With `login`, someone who is signed in must log in again.");
const USER_CODE: Parameter =
    Parameter::query("user_code", Schema::STRING).described("The code to fill in.");

/// The pages that have their own script and their own words, which a login then need not load.
const OAUTH_PAGES: [&str; 3] = ["consent", "device", "logout"];

const THE_FILE: Success = Success::new(200, "The file, which may be cached for a year");
const VERSION: Parameter = Parameter::path("version", Schema::NON_EMPTY)
    .described("A digest of the files, which each page names.");
const FILE: Parameter = Parameter::path(
    "file",
    Schema::Json(r#"{ "type": "string", "minLength": 1, "examples": ["style.css"] }"#),
);

struct Html;

impl AnswerBody for Html {
    const CONTENT: Content = Content::Text(&["text/html"]);
}

/// Every page is the same document. The last segment of the path tells its script what to show.
async fn page(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<Html>, Error> {
    let name = segments(&request.path).last().unwrap_or_default();
    let content = content(call).await?;
    Ok(Answer::from_reply(document::render(call, &request, &content, name)?))
}

struct Asset;

impl AnswerBody for Asset {
    const CONTENT: Content = Content::Text(&["text/css", "text/javascript", "image/svg+xml"]);
}

async fn asset(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<Asset>, Error> {
    let content = content(call).await?;
    Ok(Answer::from_reply(assets::send(&content, request.path_parameters)?))
}

async fn content(call: &Call<'_>) -> Result<Arc<PageContent>, Error> {
    Ok(call.section::<PageSettings>()?.content(&call.service.aws, call.now()).await)
}
