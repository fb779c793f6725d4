def pytest_collection_modifyitems(items):
    """Slow files first, so that neither test process is left to finish one alone."""
    rank = {"install": 0, "browser": 1}
    items.sort(key=lambda item: rank.get(item.path.parent.name, len(rank)))
