"""The pieces that the lessons in notebooks/ are built from."""
