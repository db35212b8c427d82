"""Stimuli as researchers keep them: lines of text, running text, and tables in several layouts."""
