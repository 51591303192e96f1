//! Pawl as an OAuth server and an OpenID provider.

mod code_flow;
mod logout_tokens;
mod overlaps;
mod problem_page;
