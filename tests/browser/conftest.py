import pytest

from tests.browser.driver import DESKTOP, Visit, serve_app


@pytest.fixture(scope="session")
def server():
    with serve_app() as started:
        yield started


@pytest.fixture
def visit(server, browser):
    """Opens a path of the app. No page may call another host or show a traceback."""
    visits = []

    def open_page(path="", size=DESKTOP, **hardships):
        visits.append(Visit(browser, server.url + path, size, **hardships))
        return visits[-1]

    yield open_page
    for done in visits:
        if not done.page.is_closed():
            text = done.page.inner_text("body")
            done.close()
            assert "Traceback" not in text
            assert "Something went wrong" not in text
        assert done.outside_requests == []
