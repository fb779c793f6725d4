"""The notebooks of earlier releases ask for this tab, whose studies are now under What if."""

from battam_core.widgets.sensitivity.tab import SensitivityTab as UncertaintyTab

__all__ = ["UncertaintyTab"]
