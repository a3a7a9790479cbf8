//! What programs written against each release may rely on.

mod first;
mod second;
