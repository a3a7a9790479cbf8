"""One evcxr_jupyter process, in a build folder that no other uses."""

import fcntl
import itertools
import json
import os
import shutil
import subprocess
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from queue import Empty
from typing import IO, Any

from jupyter_client import AsyncKernelClient
from jupyter_client.connect import write_connection_file

NOTEBOOKS = Path(__file__).resolve().parents[1]
# The shim wraps the library. Once a `?` has been seen, evcxr takes one anywhere, even in a cell's value.
PRELUDE = f""":offline 1
:opt 0
:preserve_vars_on_panic 0
:dep cloudpoint = {{ package = "cloudpoint_notebook", path = {json.dumps(str(NOTEBOOKS / "shim"), ensure_ascii=False)} }}
Ok::<(), u8>(())?;
"""
GLANCE_SECONDS = 0.05


@dataclass(frozen=True)
class Output:
    kind: str
    content: dict[str, Any]


Sink = Callable[[Output], None]


def free_build_folder() -> tuple[Path, IO[str]]:
    """With the lock that holds it. Folders are used again, since the first build in each is slow."""
    for number in itertools.count(1):
        folder = NOTEBOOKS / ".build" / str(number)
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / "in-use").open("w")
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            lock.close()
        else:
            return folder, lock
    raise AssertionError


class Evcxr:
    def __init__(self) -> None:
        folder, self._lock = free_build_folder()
        # Crates that a notebook adds get the versions that the library is locked to.
        shutil.copy(NOTEBOOKS.parent / "Cargo.lock", folder)
        connection, _ = write_connection_file(str(folder / "connection.json"), ip="127.0.0.1", key=os.urandom(16).hex().encode())
        program = NOTEBOOKS.parent / ".tools/bin/evcxr_jupyter"
        # evcxr overwrites any `rust` kernel on its JUPYTER_PATH with itself, so it gets a path with none.
        settings = {"EVCXR_TMPDIR": str(folder), "JUPYTER_PATH": str(folder)}
        self._process = subprocess.Popen([program, "--control_file", connection], env=os.environ | settings)
        self._client = AsyncKernelClient(connection_file=connection)
        self._client.load_connection_file()
        self._client.start_channels(hb=False, stdin=False)
        self._has_answered = False
        self.interruption = threading.Event()

    def is_alive(self) -> bool:
        return self._process.poll() is None

    async def _next(self, receive: Callable[..., Any]) -> dict[str, Any] | None:
        if not self.is_alive():
            raise ChildProcessError("evcxr_jupyter has ended; the server's log says why")
        try:
            return await receive(timeout=GLANCE_SECONDS)
        except Empty:
            return None

    async def _await_start(self) -> None:
        # What it publishes before we have subscribed is lost, so it is asked until something arrives.
        while not self._has_answered:
            self._client.kernel_info()
            for _ in range(10):
                self._has_answered = self._has_answered or await self._next(self._client.get_iopub_msg) is not None

    async def _reply(self, request: str) -> dict[str, Any]:
        while True:
            reply = await self._next(self._client.get_shell_msg)
            if reply and reply["parent_header"].get("msg_id") == request:
                return reply["content"]

    async def execute(self, code: str, sink: Sink) -> bool:
        """Whether evcxr calls it a success."""
        await self._await_start()
        request = self._client.execute(code, allow_stdin=False)
        while True:
            if self.interruption.is_set():
                self.interruption.clear()
                self._client.control_channel.send(self._client.session.msg("interrupt_request", {}))
            if (message := await self._next(self._client.get_iopub_msg)) is None:
                continue
            if message["content"].get("execution_state") == "idle" and message["parent_header"].get("msg_id") == request:
                return (await self._reply(request))["status"] == "ok"
            if message["msg_type"] not in ("status", "execute_input"):
                sink(Output(message["msg_type"], message["content"]))

    async def drain(self, sink: Sink) -> None:
        """Printed text may come after its cell has ended."""
        for _ in range(4):
            while message := await self._next(self._client.get_iopub_msg):
                sink(Output(message["msg_type"], message["content"]))

    async def variables(self, sink: Sink) -> set[str]:
        listing: list[str] = []

        def sort(output: Output) -> None:
            if output.kind == "execute_result":
                listing.extend(output.content["data"].get("text/plain", "").splitlines())
            else:
                sink(output)

        await self.execute(":vars", sort)
        return {line.partition(":")[0] for line in listing}

    async def forget(self, names: set[str]) -> None:
        # evcxr drops the variables of a cell that `?` cuts short.
        shadows = "".join(f"let {name}: () = ();" for name in names)
        await self.execute(f"{shadows} Err::<(), u8>(0)?;", lambda _: None)
        await self.drain(lambda _: None)

    async def complete(self, code: str, cursor: int) -> dict[str, Any]:
        return await self._reply(self._client.complete(code, cursor))
