"""The notebooks' Rust kernel: evcxr, with the library loaded and with failures that stop "Run All".

evcxr alone calls a cell that `?` cut short a success, runs the queued cells after any failure, and keeps their old variables.
"""

import re
from typing import Any, ClassVar

from evcxr import PRELUDE, Evcxr, Output
from ipykernel.kernelapp import IPKernelApp
from ipykernel.kernelbase import Kernel

# evcxr keeps this variable only if its cell ran to the end.
WITNESS = "cell_ended"
# What must stay at the start of a cell: evcxr's commands and inner attributes, with any comments before them.
PREAMBLE = re.compile(r"(?:(?:\s*//.*\n)*\s*(?::|#!\[).*(?:\n|$))*")
BINDING = re.compile(r"(?:^|; *)let (?:mut )?(\w+)", re.MULTILINE)

CUT_SHORT = "A `?` ended this cell, with the error above."
ERASED = (
    "That erased every variable. Run the cells above again; a simulation with `.stored_in(..)` comes back at once,\n"
    "or goes on from where it stopped."
)


class History:
    """Which variables are older than what they may have been made from."""

    def __init__(self) -> None:
        self.order: list[str] = []
        self.outdated: set[str] = set()

    def begin(self, names: list[str]) -> None:
        first = min((self.order.index(name) for name in names if name in self.order), default=len(self.order))
        self.outdated.update(self.order[first:])

    def succeed(self, names: list[str]) -> None:
        self.order = [name for name in self.order if name not in names] + names
        self.outdated.difference_update(names)

    def keep(self, names: set[str]) -> None:
        self.order = [name for name in self.order if name in names]
        self.outdated &= names


def witnessed(code: str) -> str:
    start = match.end() if (match := PREAMBLE.match(code)) else 0
    return f"{code[:start]}\nlet {WITNESS}: () = ();\n{code[start:]}".lstrip("\n")


class RustKernel(Kernel):
    implementation, implementation_version, banner = "evcxr", "0.22.0", "Rust, with cloudpoint"
    language_info: ClassVar[dict[str, str]] = {
        "name": "Rust",
        "codemirror_mode": "rust",
        "file_extension": ".rs",
        "mimetype": "text/rust",
        "pygments_lexer": "rust",
    }

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.evcxr, self.history, self.is_prepared = Evcxr(), History(), False

    def show(self, output: Output) -> None:
        # The value of a cell that ends in a loop.
        if output.content.get("data") == {"text/plain": "()"}:
            return
        count = {"execution_count": self.execution_count} if output.kind == "execute_result" else {}
        self.send_response(self.iopub_socket, output.kind, output.content | count)

    def failure(self, remarks: list[str]) -> dict[str, Any]:
        content = {"ename": "Error", "evalue": " ".join(remarks), "traceback": remarks}
        if remarks:
            self.show(Output("error", content))
        return {"status": "error", "execution_count": self.execution_count} | content

    async def prepare(self) -> bool:
        if not self.is_prepared:
            outputs: list[Output] = []
            self.is_prepared = await self.evcxr.execute(PRELUDE, outputs.append)
            for output in [] if self.is_prepared else outputs:
                self.show(output)
        return self.is_prepared

    async def run(self, code: str) -> dict[str, Any]:
        if not await self.prepare():
            return self.failure(["The library could not be loaded. Start Jupyter with `just notebook`, which builds it."])
        names, may_return = list(dict.fromkeys(BINDING.findall(code))), "?" in code
        self.history.begin(names)
        is_accepted = await self.evcxr.execute(witnessed(code) if may_return else code, self.show)
        self.is_prepared = not re.search(r"^:clear\b", code, re.MULTILINE)
        variables = await self.evcxr.variables(self.show)
        if is_accepted and (WITNESS in variables or not may_return):
            self.history.succeed(names)
            self.history.keep(variables)
            return {"status": "ok", "execution_count": self.execution_count, "payload": [], "user_expressions": {}}

        await self.evcxr.drain(self.show)
        remarks = [CUT_SHORT] if is_accepted else [ERASED] if self.history.order and not variables else []
        if outdated := self.history.outdated & variables:
            await self.evcxr.forget(outdated)
            listed = ", ".join(name for name in self.history.order if name in outdated)
            remarks.append(f"These were from an earlier run of the cells, and are forgotten: {listed}.")
        self.history.keep(variables - outdated)
        return self.failure(remarks)

    async def do_execute(self, code: str, *_: object, **__: object) -> dict[str, Any]:
        self.evcxr.interruption.clear()
        try:
            return await self.run(code)
        except ChildProcessError as error:
            return self.failure([f"{error}. Restart the kernel."])

    async def do_complete(self, code: str, cursor_pos: int) -> dict[str, Any]:
        return await self.evcxr.complete(code, cursor_pos)

    async def interrupt_request(self, stream: Any, ident: Any, parent: dict[str, Any]) -> None:
        self.evcxr.interruption.set()
        self.session.send(stream, "interrupt_reply", {"status": "ok"}, parent, ident=ident)


# Otherwise what evcxr logs would be taken for the output of a cell.
IPKernelApp.launch_instance(kernel_class=RustKernel, capture_fd_output=False)
