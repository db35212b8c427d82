"""The fast search: the formalism compiled to integer tables, and a beam over shared fringes."""
