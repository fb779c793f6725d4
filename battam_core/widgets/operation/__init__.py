"""The Trading tab: how hard to work the battery."""
