"""Trees, their notation and the five operations (Demberg & Keller 2008, section 3)."""
