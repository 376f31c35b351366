"""Reruns the figures of docs/performance.md. docs/figures.md says how."""
