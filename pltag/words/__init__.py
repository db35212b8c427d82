"""P(word | template), for an open vocabulary."""
