"""Reading-time files, and their alignment with the text and its per-word scores."""
