//! Drives simulators for fdgen, and reads and writes its recordings and folders.
