"""Progress and results, as the commands print them."""
