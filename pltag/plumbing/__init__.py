"""What the grammar and the parser stand on: files, archives, processes, progress and lazy imports."""
