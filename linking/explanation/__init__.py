"""Why a word is hard: in the terminal, on a page and in figures."""
