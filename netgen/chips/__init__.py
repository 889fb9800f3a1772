"""All that is one chip's, in a folder of its own, and the catalogue of them."""
