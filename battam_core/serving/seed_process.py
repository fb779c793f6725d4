"""Starting the seed. This imports little, so that the seed's imports overlap the server's."""

import os
import socket
import subprocess
import sys
from functools import cache
from typing import Any

# Windows has no fork, and the system's libraries on macOS do not survive one.
CAN_FORK = sys.platform == "linux" and not os.environ.get("BATTAM_NO_FORK")
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}  # threads would not survive a fork either


@cache
def _seed() -> tuple[socket.socket, subprocess.Popen]:
    ours, theirs = socket.socketpair()
    with theirs:
        command = [sys.executable, "-P", "-m", "battam_core.serving.seed"]
        env = os.environ | ONE_THREAD
        return ours, subprocess.Popen(
            command, stdin=theirs.fileno(), env=env, start_new_session=True
        )


def start_seed() -> None:
    if CAN_FORK:
        _seed()


def ask_for_fork(line: socket.socket) -> None:
    """A seed that has died is replaced."""
    if _seed()[1].poll() is not None:
        _seed()[0].close()
        _seed.cache_clear()
    socket.send_fds(_seed()[0], [b"."], [line.fileno()])


def use_forks(config: Any) -> None:
    if CAN_FORK:
        from importlib.metadata import EntryPoint

        from jupyter_client.provisioning import KernelProvisionerFactory as Factory

        path = "battam_core.serving.forking:ForkingProvisioner"
        Factory.provisioners["battam"] = EntryPoint("battam", path, Factory.GROUP_NAME)
        config.KernelProvisionerFactory.setdefault("default_provisioner_name", "battam")
