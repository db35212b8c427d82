"""The probability models behind the search."""
