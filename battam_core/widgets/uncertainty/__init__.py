"""The Uncertainty tab and its charts."""
