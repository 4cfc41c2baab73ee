//! Programs in several files, and the lazy languages.
