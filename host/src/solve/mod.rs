//! From a named problem to a placement, a bound and a plan.
