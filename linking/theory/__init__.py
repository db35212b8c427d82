"""The linking theory: from the parser's record of a token to its difficulty."""
