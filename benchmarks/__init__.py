"""Benchmarks: each piece of work beside its baseline, on a private Postgres and Redis. See docs/performance.md."""
