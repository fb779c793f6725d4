"""The What if tab, and its studies of inputs."""
