"""A plan as files and links to take away."""
