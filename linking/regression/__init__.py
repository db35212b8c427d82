"""Reading times regressed on per-word predictors: formulas, mixed models, comparisons and reports."""
