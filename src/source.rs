//! Finds and loads the files that a command is given.
