"""What the Sensitivity and Uncertainty tabs share: running a study, its settings, its points."""
