//! Generated problems, benchmark runs and their statistics.
