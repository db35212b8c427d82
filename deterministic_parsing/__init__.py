"""The deterministic parsers that PLTAG is argued against."""
