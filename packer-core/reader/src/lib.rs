//! Opens packs.
