"""A regression as text, as a web page and as an R script."""
