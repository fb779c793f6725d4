"""Capacity fade, as pure functions. `battam_core.predict_life` is the public way in.

Read paper.py for the paper's Eq. 1-6, and ageing.py for the life and the retention of Eq. 7.
"""
