"""Pictures of trees. One layout serves SVG, PDF, PNG and notebooks."""
