//! Programs of HVM1.

mod bad_input;
mod effects;
mod running;
mod sources;

use crate::harness::Project;

impl Project {
    fn hvm1(program: impl AsRef<[u8]>) -> Project {
        Project::named("main.hvm1", program)
    }
}
