"""Starts a page's kernel: ipykernel as usual, but ready sooner."""

import gc

if __name__ == "__main__":
    # Imports make many objects and little garbage; collecting as often as usual slows them.
    gc.set_threshold(100_000)
    from ipykernel.kernelapp import launch_new_instance

    launch_new_instance()
