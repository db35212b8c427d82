"""One model fitted to rows: least squares, logistic regression, and their mixed forms."""
