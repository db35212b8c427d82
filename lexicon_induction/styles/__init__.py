"""What differs between treebanks: how their files are read, and their rules, which are kept as data."""
