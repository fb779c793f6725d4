"""Speed and memory against their targets. Run them alone on the machine."""
