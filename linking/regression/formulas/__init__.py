"""R's model formulas: read, expanded into terms, and worked out as columns."""
