"""The server's side of seed.py: a Jupyter provisioner that has a page's kernel forked.

Any other kernel starts in the usual way, and so does a page's if its fork fails.
"""

import asyncio
import contextlib
import json
import os
import queue
import select
import socket
import sys
from pathlib import Path
from typing import Any

from jupyter_client.asynchronous import AsyncKernelClient
from jupyter_client.provisioning import LocalProvisioner

from battam_core.serving import seed_process
from battam_core.serving.kernel import is_under_voila

_KERNELS = ("ipykernel_launcher", "battam_core.serving.kernel")


class _Fork:
    """As much of `subprocess.Popen` as a provisioner uses, for a process that is not our child."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int, line: socket.socket) -> None:
        self.pid, self._line = pid, line

    def poll(self) -> int | None:
        watcher = select.poll()
        watcher.register(self._line, select.POLLIN)
        return 0 if watcher.poll(0) else None  # it says nothing more, so this is the socket's end

    def wait(self) -> int:
        self._line.close()
        return 0

    def send_signal(self, number: int) -> None:
        if self.poll() is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, number)


class _PromptClient(AsyncKernelClient):
    async def wait_for_ready(self, timeout: float | None = None) -> None:
        """A fork is ready already. The usual wait would end with 0.2 s of listening to silence."""
        for _ in range(20):  # output that is sent before the subscription has taken hold is lost
            self.kernel_info()
            with contextlib.suppress(queue.Empty):
                await self.iopub_channel.get_msg(timeout=0.05)
                return
        await self._async_wait_for_ready(timeout)


class ForkingProvisioner(LocalProvisioner):
    async def launch_kernel(self, cmd: list[str], **settings: Any) -> Any:
        env, cwd = settings.get("env") or {}, settings.get("cwd") or Path.cwd()
        is_ours = len(cmd) > 2 and cmd[1] == "-m" and cmd[2] in _KERNELS
        is_ours = is_ours and Path(cmd[0]).parent == Path(sys.executable).parent
        if is_ours and is_under_voila(env):
            visit = {"arguments": cmd[3:], "env": seed_process.ONE_THREAD | env, "cwd": str(cwd)}
            with contextlib.suppress(OSError, ValueError):  # no seed, or a fork that did not start
                fork: Any = await _fork(visit)
                self.process, self.pid, self.pgid, self.cwd = fork, fork.pid, fork.pid, cwd
                self.parent.client_factory = _PromptClient
                return self.connection_info
        return await super().launch_kernel(cmd, **settings)


async def _fork(visit: dict[str, Any]) -> _Fork:
    loop, (ours, theirs) = asyncio.get_running_loop(), socket.socketpair()
    with contextlib.ExitStack() as unless_started:
        unless_started.enter_context(ours).setblocking(False)
        with theirs:
            seed_process.ask_for_fork(theirs)
        await loop.sock_sendall(ours, json.dumps(visit).encode() + b"\n")
        fork = _Fork(int(await loop.sock_recv(ours, 32)), ours)
        unless_started.pop_all()
    return fork
