"""What axe-core finds on a page."""

from axe_playwright_python.sync_playwright import Axe


def serious_findings(visit, within="body"):
    """Roles are added a moment after their elements, so a finding must outlast a second look."""
    if _findings(visit, within):
        visit.page.wait_for_timeout(3000)
        return _findings(visit, within)
    return []


def _findings(visit, within):
    context = {"include": [[within]], "exclude": [[".bt-stale"]]}  # that is faded on purpose
    found = Axe().run(visit.page, context, {"resultTypes": ["violations"]}).response["violations"]
    return [
        f"{rule['id']}: {node['html'][:200]} {node['failureSummary']}"
        for rule in found
        for node in rule["nodes"]
        if node["impact"] in ("serious", "critical")
    ]
