"""The Operation tab: how hard to work the battery."""
