"""What all studies share: running one, its settings, its points."""
