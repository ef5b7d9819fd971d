//! Evaluating measured profiles, and judging them against a limit.
