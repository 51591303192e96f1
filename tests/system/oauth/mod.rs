//! Pawl as an OAuth server and an OpenID provider.

mod code_flow;
mod problem_page;
