"""Sphinx's settings for the manual, which `python3 run.py docs` builds.

The source folder is the repository itself, so that a link means the same here as on GitHub.
"""

import sys
from pathlib import Path

import battam_core
from battam_core.display import palette

sys.path.insert(0, str(Path(__file__).parent))

project = "battam"
author = "The battam contributors"
release = battam_core.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "manual_api",
    "manual_example",
    "manual_math",
    "manual_pages",
]
root_doc = "docs/index"
include_patterns = ["docs/*.md", "CHANGELOG.md", "CONTRIBUTING.md"]
exclude_patterns = [".*", "site"]
smartquotes = False  # they would turn the dashes of a flag into one

myst_fence_as_directive = ["math"]
myst_heading_anchors = 4

autodoc_member_order = "bysource"
default_role = "py:obj"  # a name in backticks becomes a link, if it is in the reference
maximum_signature_line_length = 88
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_numpy_docstring = False
napoleon_use_param = False  # so that parameters which share a description share a line
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"battam {release}"
html_theme_options = {
    "light_css_variables": {
        "color-brand-primary": palette.BLUE,
        "color-brand-content": palette.BLUE,
        "color-brand-visited": palette.BLUE,
    },
    "dark_css_variables": {
        "color-brand-primary": palette.SKY,
        "color-brand-content": palette.SKY,
        "color-brand-visited": palette.SKY,
    },
}
html_math_renderer = "mathml"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_extra_path = ["index.html"]
html_copy_source = False
html_domain_indices = False
html_show_copyright = False
html_use_index = False
