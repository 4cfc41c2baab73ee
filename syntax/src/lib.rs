//! Lossless, error-tolerant syntax trees for the HVM languages.
