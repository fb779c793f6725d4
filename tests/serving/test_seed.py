"""Forked kernels: each visit has its own, they end with the server, and none is needed."""

import os
import re
import shutil
import sys
import urllib.request
from pathlib import Path

import psutil
import pytest

from battam_core import change, example, solve
from battam_core.io.exports.link import to_query
from battam_core.text.formatting import money
from tests.browser.driver import alive, serve_app, wait_for


def page(server, query=""):
    with urllib.request.urlopen(f"{server.url}?{query}", timeout=60) as response:
        return response.read().decode()


def pictured_cost(html):
    return re.search(r"Lifecycle cost</span><strong>(.*?)<", html)[1]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_visits_share_nothing_and_nothing_outlives_a_killed_server():
    mine = change(example("paper_life04"), name="<b>Top secret</b>", usage_rate=0.37)
    with serve_app() as server:
        first, second = page(server, to_query(mine, {})), page(server)
        assert pictured_cost(first) == money(solve(mine, quick=True).cost, "$")
        assert pictured_cost(second) == money(solve(example(), quick=True).cost, "$")
        assert "&lt;b&gt;Top secret" in first and "<b>Top secret" not in first
        assert "Top secret" not in second
        seed, kernels = server.seed, server.descendants()
        assert [kernel.parent() for kernel in kernels] == [seed, seed]

        seed.kill()  # its kernels go on, and the next visit gets a new one
        wait_for(lambda: not alive(seed))
        assert pictured_cost(page(server)) == pictured_cost(second)
        assert all(map(alive, kernels)) and server.seed not in (seed, None)

        every = [*kernels, *psutil.Process(server.process.pid).children(recursive=True)]
        server.process.kill()
        wait_for(lambda: not any(map(alive, every)))


def test_without_fork_a_page_has_its_picture_too():
    with serve_app(env=os.environ | {"BATTAM_NO_FORK": "1"}) as server:
        assert pictured_cost(page(server)) == money(solve(example(), quick=True).cost, "$")
        assert server.seed is None and len(server.descendants()) == 1
        for query in ("tab=Lessons", "s=damaged"):  # these do not open on that plan
            assert 'id="bt-first"' not in page(server, query)


def is_forked(server):
    """Visit the page, and say whether its kernel came from the seed."""
    before = server.descendants()
    assert pictured_cost(page(server))
    (kernel,) = set(server.descendants()) - set(before)
    return kernel.ppid() != server.process.pid


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_a_stalled_seed_is_given_up_and_replaced():
    with serve_app() as server:
        wait_for(lambda: is_forked(server))
        stalled = server.seed
        stalled.suspend()
        assert not is_forked(server)
        assert not alive(stalled)
        wait_for(lambda: is_forked(server))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_a_page_runs_the_code_that_is_on_the_disk(tmp_path):
    for folder in ("battam_core", "notebooks"):
        shutil.copytree(Path(__file__).parents[2] / folder, tmp_path / folder)
    with serve_app(cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}) as server:
        wait_for(lambda: is_forked(server))
        seed, path = server.seed, tmp_path / "battam_core/widgets/header.py"
        times = path.stat()
        edited = path.read_text("utf-8").replace("When should a storage plant", "A new title")
        path.write_text(edited, "utf-8")
        os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))  # as an installer may
        assert "A new title" in page(server)
        assert not alive(seed)


def test_scripts_are_served_as_scripts_whatever_the_system_calls_them():
    """As on Windows, where some programs register them as plain text."""
    start = "import mimetypes; mimetypes.add_type('text/plain', '.js')\n"
    start += "from battam_core.cli import main; main()"
    with serve_app([sys.executable, "-c", start]) as server:
        script = re.search(r'src="/([^"]+/voila\.js)', page(server))[1]
        with urllib.request.urlopen(server.url + script) as answer:
            assert answer.headers.get_content_type() == "text/javascript"
