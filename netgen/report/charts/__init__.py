"""Plots as data. The browser draws them, with uPlot and the scripts in templates/report/charts."""
