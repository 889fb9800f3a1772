"""One macromodel a part."""
