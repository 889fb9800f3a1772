"""The compiled engine: a chip's `Model` as one OSDI device. docs/engines.md explains it."""
