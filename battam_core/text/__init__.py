"""Numbers, HTML and CSV as safe, readable text. Nothing here knows of batteries."""
