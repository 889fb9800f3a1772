"""Blocks that several chips share, each built from the primitives of `Builder`."""
