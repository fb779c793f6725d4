"""Forked kernels: each visit has its own, they end with the server, and none is needed."""

import os
import re
import sys
import urllib.request

import psutil
import pytest

from battam_core import change, example, solve
from battam_core.io.exports.link import to_query
from battam_core.text.formatting import money
from tests.browser.driver import alive, serve_app, wait_for


def page(server, query=""):
    with urllib.request.urlopen(f"{server.url}?{query}") as response:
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
