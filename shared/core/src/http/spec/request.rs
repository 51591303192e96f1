//! Typed requests.
//!
//! These do not use serde, because its messages quote the value that was wrong, which could be a password.

use std::marker::PhantomData;
use std::ops::Deref;

use super::{Content, Described, Error, Object, Schema};
use crate::flows::Call;
use crate::flows::access::{Bearer, Caller};
use crate::http::Request;
use crate::http::body::{Body, invalid};
use crate::http::router::Parameters;
use crate::model::{CustomClaims, Email, Role, UserId};
use crate::password::Password;

/// A request as a handler gets it. `B` is the type of its body.
///
/// The body is parsed only when the handler asks for it. A handler can therefore report a missing
/// token, or a feature that is off, ahead of a fault in the body.
pub(crate) struct Incoming<'a, B = NoBody> {
    request: &'a Request,
    pub path_parameters: &'a Parameters,
    body: PhantomData<fn() -> B>,
}

impl<'a, B> Incoming<'a, B> {
    pub fn new(request: &'a Request, path_parameters: &'a Parameters) -> Self {
        Self { request, path_parameters, body: PhantomData }
    }

    pub fn path_parameter(&self, name: &str) -> &'a str {
        self.path_parameters.get(name)
    }

    /// Verifies the access token, without a database call.
    pub async fn bearer(&self, call: &Call<'_>) -> Result<Bearer, Error> {
        Bearer::check(call, self.header("authorization")).await
    }

    /// Verifies the access token, and checks that its session is live.
    pub async fn caller(&self, call: &Call<'_>) -> Result<Caller, Error> {
        Caller::check(call, self.header("authorization")).await
    }

    pub fn body(&self) -> Result<B, Error>
    where
        B: RequestBody,
    {
        B::read(self.request)
    }
}

impl<B> Deref for Incoming<'_, B> {
    type Target = Request;

    fn deref(&self) -> &Request {
        self.request
    }
}

/// The body of a route's requests. [`request!`] implements this for a JSON object.
pub(crate) trait RequestBody: Sized {
    const CONTENT: Content;

    fn read(request: &Request) -> Result<Self, Error>;
}

/// The body of a route that ignores its body.
pub(crate) struct NoBody;

impl RequestBody for NoBody {
    const CONTENT: Content = Content::Empty;

    fn read(_: &Request) -> Result<Self, Error> {
        Ok(Self)
    }
}

/// A field whose fault the handler reports later, with `?`, so that another check comes first.
pub(crate) type Deferred<T> = Result<T, Error>;

/// How a strict body treats the fields that it does not declare. Any other body ignores them.
#[derive(Clone, Copy)]
pub(crate) enum Unknown {
    /// The admin API refuses them, so that a misspelt `disabled` does not look like a successful ban.
    Refuse,
    /// This also refuses `null`, which in an update could mean "leave this" or "remove this".
    /// Only a field whose schema allows `null` may have it.
    RefuseWithNull,
}

impl Unknown {
    pub fn check(self, body: &Body, object: &Object) -> Result<(), Error> {
        let known = Vec::from_iter(object.fields.iter().map(|field| field.name));
        if body.names().any(|name| !known.contains(&name)) {
            let known = known.join("`, `");
            return Err(invalid(format!(
                "The body has an unknown field. This route takes `{known}`."
            )));
        }
        let not_removable =
            object.fields.iter().filter(|it| !matches!(it.schema, Schema::OrNull(_)));
        let is_null =
            |name: &&str| body.value(name).is_none() && body.names().any(|it| it == *name);
        match (self, not_removable.map(|field| field.name).find(is_null)) {
            (Self::RefuseWithNull, Some(name)) => Err(invalid(format!(
                "`{name}` cannot be null. Leave it out, or empty claims with `{{}}`."
            ))),
            _ => Ok(()),
        }
    }
}

/// Declares the JSON body of a request: a struct, its parser and its schema.
///
/// ```text
/// request! {
///     #[unknown(Unknown::Refuse)]               optional: the default is to ignore unknown fields
///     struct Example {
///         /// This comment goes into the OpenAPI document.
///         new_email as "newEmail": Email,       `as` gives the name in JSON
///         #[schema(Schema::Named("ReturnTo"))]  optional: the default is the type's own schema
///         return_to as "returnTo": Option<String>,
///         code: Option<Code> = optional_code,   `=` names a function that reads the field
///     }
/// }
/// ```
///
/// The fields are read in order, and the first fault is the answer. `null` counts as absent.
macro_rules! request {
    (@is_open) => { true };
    (@is_open $unknown:expr) => { false };
    (@read $type:ty) => { <$type as $crate::http::spec::FromField>::read };
    (@read $type:ty, $read:path) => { $read };
    (
        $(#[doc = $own_doc:literal])*
        $(#[unknown($unknown:expr)])?
        $visibility:vis struct $struct:ident {
            $(
                $(#[doc = $doc:literal])*
                $(#[schema($schema:expr)])?
                $field:ident $(as $name:literal)?: $type:ty $(= $read:path)?,
            )*
        }
    ) => {
        $(#[doc = $own_doc])*
        $visibility struct $struct {
            $($(#[doc = $doc])* pub $field: $type,)*
        }

        impl $struct {
            pub const OBJECT: &$crate::http::spec::Object = &$crate::http::spec::Object {
                name: stringify!($struct),
                fields: &[$($crate::http::spec::field!($field $($name)?, $type, [$($doc)*] $($schema)?)),*],
                allows_other_fields: $crate::http::spec::request!(@is_open $($unknown)?),
            };

            pub fn from_body(body: &$crate::http::body::Body) -> Result<Self, $crate::error::Error> {
                $($unknown.check(body, Self::OBJECT)?;)?
                Ok(Self {
                    $($field: $crate::http::spec::request!(@read $type $(, $read)?)(
                        body,
                        $crate::http::spec::field!(name $field $($name)?),
                    )?,)*
                })
            }
        }

        impl $crate::http::spec::RequestBody for $struct {
            const CONTENT: $crate::http::spec::Content =
                $crate::http::spec::Content::Json($crate::http::spec::Schema::Object(Self::OBJECT));

            fn read(request: &$crate::http::Request) -> Result<Self, $crate::error::Error> {
                Self::from_body(&$crate::http::body::Body::parse(request)?)
            }
        }
    };
}
pub(crate) use request;

/// A type that can be read from one field of a JSON body.
pub(crate) trait FromField: Described + Sized {
    fn read(body: &Body, name: &str) -> Result<Self, Error>;
}

impl<T: FromField> FromField for Option<T> {
    fn read(body: &Body, name: &str) -> Result<Self, Error> {
        body.value(name).map(|_| T::read(body, name)).transpose()
    }
}

impl<T: Described> Described for Deferred<T> {
    const SCHEMA: Schema = T::SCHEMA;
    const IS_REQUIRED: bool = T::IS_REQUIRED;
}

impl<T: FromField> FromField for Deferred<T> {
    fn read(body: &Body, name: &str) -> Result<Self, Error> {
        Ok(T::read(body, name))
    }
}

impl FromField for String {
    fn read(body: &Body, name: &str) -> Result<Self, Error> {
        body.text(name).map(str::to_owned)
    }
}

impl FromField for bool {
    fn read(body: &Body, name: &str) -> Result<Self, Error> {
        let flag = body.required(name)?.as_bool();
        flag.ok_or_else(|| invalid(format!("`{name}` must be true or false.")))
    }
}

impl Described for Email {
    const SCHEMA: Schema = Schema::Named("Email");
}

impl FromField for Email {
    fn read(body: &Body, name: &str) -> Result<Self, Error> {
        body.parsed(name, Self::parse)
    }
}

impl Described for Password {
    const SCHEMA: Schema = Schema::Named("Password");
}

impl FromField for Password {
    fn read(body: &Body, name: &str) -> Result<Self, Error> {
        body.parsed(name, Self::parse)
    }
}

impl Described for Role {
    const SCHEMA: Schema = Schema::Named("Role");
}

impl FromField for Role {
    fn read(body: &Body, name: &str) -> Result<Self, Error> {
        body.parsed(name, Self::parse)
    }
}

impl Described for UserId {
    const SCHEMA: Schema = Schema::Named("UserId");
}

impl FromField for UserId {
    fn read(body: &Body, name: &str) -> Result<Self, Error> {
        body.parsed(name, str::parse)
    }
}

impl Described for CustomClaims {
    const SCHEMA: Schema = Schema::Named("Claims");
}

impl FromField for CustomClaims {
    fn read(body: &Body, name: &str) -> Result<Self, Error> {
        Self::new(body.required(name)?.clone())
            .map_err(|cause| invalid(format!("`{name}` is not valid. {cause}")))
    }
}
