"""Benchmarks, each beside its baseline, on a private Postgres and Redis. See docs/developers/performance.md."""
