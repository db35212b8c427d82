"""Learning from raw text: its tokens, a language model, and the tags and frames of its words."""
