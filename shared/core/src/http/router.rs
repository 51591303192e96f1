//! Finds the routes that match a path. Empty segments are ignored, and so is the final slash that some
//! frameworks add.

use percent_encoding::percent_decode_str;

use super::routes::{BASE_PATH, Operation};

/// The routes at one path.
#[derive(Debug)]
pub(crate) struct Resource {
    /// There is one operation for each method.
    operations: Vec<Operation>,
    pub(super) parameters: Parameters,
}

/// The decoded value of each `{parameter}` in a path.
#[derive(Debug, Default)]
pub(crate) struct Parameters(Vec<(&'static str, String)>);

impl Resource {
    /// If two patterns match, the one that has a fixed segment where the other has a parameter wins.
    pub fn at(table: impl Iterator<Item = Operation> + Clone, path: &str) -> Option<Self> {
        let path: Vec<_> = segments(path).collect();
        let base: Vec<_> = segments(BASE_PATH).collect();
        let path = path.strip_prefix(&*base)?;
        let fitting = table.clone().filter_map(|each| Some((each.path, fit(each.path, path)?)));
        let (pattern, parameters) = fitting.min_by(|(one, _), (other, _)| {
            let is_parameter = |segment| parameter(segment).is_some();
            segments(one).map(is_parameter).cmp(segments(other).map(is_parameter))
        })?;
        Some(Self { operations: table.filter(|each| each.path == pattern).collect(), parameters })
    }

    pub(super) fn operation(&self, method: &str) -> Option<Operation> {
        let method = if method == "HEAD" { "GET" } else { method };
        self.operations.iter().copied().find(|operation| operation.method == method)
    }

    /// Whether a script on any site may call these routes. They then take no cookie.
    pub(super) fn is_open_to_any_origin(&self) -> bool {
        self.operations.iter().all(|operation| operation.allows_any_origin)
    }

    /// The methods, as a list for an `Allow` header.
    pub(super) fn methods(&self) -> String {
        let methods = self.operations.iter().map(|operation| match operation.method {
            "GET" => "GET, HEAD",
            method => method,
        });
        methods.collect::<Vec<_>>().join(", ")
    }
}

impl Parameters {
    pub fn of(name: &'static str, value: &str) -> Self {
        Self(vec![(name, value.to_owned())])
    }

    pub fn get(&self, name: &str) -> &str {
        self.0.iter().find(|(known, _)| *known == name).map_or("", |(_, value)| value)
    }
}

pub(crate) fn segments(path: &str) -> impl Iterator<Item = &str> + Clone {
    path.split('/').filter(|segment| !segment.is_empty())
}

fn parameter(segment: &str) -> Option<&str> {
    segment.strip_prefix('{')?.strip_suffix('}')
}

fn fit(pattern: &'static str, path: &[&str]) -> Option<Parameters> {
    let (mut parameters, mut path) = (Parameters::default(), path.iter());
    for expected in segments(pattern) {
        let segment = *path.next()?;
        match parameter(expected) {
            Some(name) => {
                parameters.0.push((name, percent_decode_str(segment).decode_utf8_lossy().into()));
            }
            None if segment == expected => {}
            None => return None,
        }
    }
    path.next().is_none().then_some(parameters)
}

#[cfg(test)]
mod tests {
    use super::*;

    const TABLE: [Operation; 4] = [
        Operation::new("GET", "/things/{id}/parts/{part}", "one"),
        Operation::new("DELETE", "/things/{id}/parts/{part}", "other"),
        Operation::new("GET", "/things/{id}", "one"),
        Operation::new("POST", "/things/new", "one"),
    ];

    fn at(path: &str) -> Option<Resource> {
        Resource::at(TABLE.into_iter(), path)
    }

    #[test]
    fn a_path_has_several_methods_and_parameters_anywhere() {
        let found = at("/api/auth/things/auth0%7C7%2F1/parts/lid/").unwrap();
        assert_eq!(found.methods(), "GET, HEAD, DELETE");
        assert_eq!(
            [found.parameters.get("id"), found.parameters.get("part")],
            ["auth0|7/1", "lid"]
        );
        assert_eq!(found.operation("HEAD"), Some(TABLE[0]));
        assert_eq!(found.operation("DELETE"), Some(TABLE[1]));
        assert_eq!(found.operation("POST"), None);
    }

    #[test]
    fn a_fixed_segment_beats_a_parameter_and_nothing_else_fits() {
        assert_eq!(at("/api/auth/things/new").unwrap().methods(), "POST");
        for path in ["/api/auth/things/", "/api/auth/things/1/parts", "/things/1", "/api/authx"] {
            assert!(at(path).is_none(), "{path}");
        }
    }
}
