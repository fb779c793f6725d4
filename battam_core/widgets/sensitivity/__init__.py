"""The Sensitivity tab and its charts."""
