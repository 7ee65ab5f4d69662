"""Starting the crease command, talking to it, and leaving no process behind."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import warnings
import weakref
from collections.abc import Mapping, Sequence
from typing import IO, Any, cast

from ._errors import CreaseWarning, InputError, NotSmoothError, ProcessError, UndefinedError

Document = dict[str, Any]

_SCHEMAS = (1, 2)  # the second is that of a golden file with constraints
_LONGEST_LINE = 8000  # characters that any operating system takes as a command line
_BAD_INPUT = 2
_ROWS_READ = re.compile(r": read .*: \d+ rows? of ")  # a note on a data file that is no cause for doubt
_KINDS = {"undefined": UndefinedError, "not-smooth": NotSmoothError}

_starting = threading.RLock()  # held over a fork, so that the copy knows of every pipe that it inherits
_children: weakref.WeakSet[Child] = weakref.WeakSet()
_oracles: weakref.WeakSet[Oracle] = weakref.WeakSet()


def _command() -> str:
    name = os.environ.get("CREASE")
    found = shutil.which(name or "crease")
    if found:
        return found
    if name:
        raise ProcessError(f"CREASE is {name!r}, which is no program")
    raise ProcessError("crease is not on the path: run `go install ./cmd/crease` in its clone, or set CREASE")


class Child:
    """One process. It is ended by `stop`, by garbage collection, or when the interpreter exits."""

    def __init__(self, arguments: Sequence[str], own_session: bool = False) -> None:
        self.preamble = b""  # what its input has to start with
        if sum(map(len, arguments)) > _LONGEST_LINE or any("\0" in argument for argument in arguments):
            self.preamble, arguments = json.dumps(list(arguments)).encode() + b"\n", ["with-arguments"]
        command = _command()
        with _starting:
            self._stderr = tempfile.TemporaryFile(buffering=0)  # a pipe would fill up
            try:
                self.process = subprocess.Popen(
                    [command, *arguments], bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                    stderr=self._stderr, start_new_session=own_session)
            except OSError as error:
                self._stderr.close()
                raise ProcessError(f"cannot start {command}: {error.strerror}") from None
            self.stdin, self.stdout = cast(IO[bytes], self.process.stdin), cast(IO[bytes], self.process.stdout)
            self.stop = weakref.finalize(self, _stop, self.process, self.stdin, self.stdout, self._stderr)
            _children.add(self)

    def messages(self) -> list[str]:
        """Return what it has written to standard error."""
        self._stderr.seek(0)
        text = self._stderr.read().decode(errors="replace")
        return [part.strip() for part in ("\n" + text).split("\ncrease: ") if part.strip()]

    def warn(self, messages: Sequence[str]) -> None:
        """Pass some messages on as warnings, at the line of the caller outside this package."""
        level, frame = 1, sys._getframe()
        while frame.f_back and frame.f_globals.get("__package__") == __package__:
            level, frame = level + 1, frame.f_back
        for message in messages:
            if not _ROWS_READ.search(message):
                warnings.warn(message.removeprefix("warning: "), CreaseWarning, stacklevel=level)

    def failure(self) -> Exception:
        """Return the exception for a process that has closed its output with no answer."""
        status, messages = self.process.wait(), self.messages()
        if status == _BAD_INPUT and messages and "goroutine " not in messages[-1]:  # Go's own faults have status 2 too
            return InputError(messages[-1])
        end = f"was killed by signal {-status}" if status < 0 else f"ended with exit status {status}"
        return ProcessError(f"crease {end} and no answer" + "".join(f": {last[:1000]}" for last in messages[-1:]))

    def disown(self) -> None:
        """Let go of a process that belongs to the other side of a fork."""
        self.process.returncode = 0  # so it is neither killed nor waited for
        self.stop()


def _stop(process: subprocess.Popen[bytes], *files: IO[bytes]) -> None:
    if process.returncode is None:
        process.kill()
        process.wait()
    for file in files:
        file.close()


def _decode(data: bytes) -> Document:
    try:
        document = json.loads(data, parse_float=_float_or_text)
    except ValueError:
        document = None
    if not isinstance(document, dict) or document.get("schema") not in _SCHEMAS:
        raise ProcessError(f"this is no answer of a version of crease that this package knows: {data[:80]!r}")
    return document


def _float_or_text(text: str) -> float | str:
    """Keep the text of a number, such as a rate of 1e-900, that is beyond the range of a float."""
    return float(text) if 1e-300 < abs(float(text)) < 1e300 or not text.strip("-0.") else text


def run(arguments: Sequence[str], stdin: str = "") -> Document:
    """Run a command to its end, and return its report, also if it did not meet its goal."""
    child = Child([arguments[0], "--json", *arguments[1:]])
    try:
        output, _ = child.process.communicate(child.preamble + stdin.encode())
        if not output or child.process.returncode not in (0, 1):
            raise child.failure()
        document = _decode(output)
        # With status 1, the last message may only repeat why.
        child.warn([text for text in child.messages() if not _repeats(text, document)])
        return document
    finally:
        child.stop()


def _repeats(message: str, document: Document) -> bool:
    return "files" in document and message.startswith("no golden file") or message == document.get("message")


class Oracle:
    """A `crease oracle` that is started whenever it is needed. Threads take turns."""

    def __init__(self, arguments: Sequence[str]) -> None:
        self._arguments = list(arguments)
        self._lock = threading.Lock()
        self._child: Child | None = None
        self.notes: list[str] = []  # on how the problem was read
        self._owed = False  # a request has been begun whose answer has not been read
        _oracles.add(self)

    def __reduce__(self) -> tuple[type[Oracle], tuple[list[str]]]:
        return Oracle, (self._arguments,)

    def ask(self, request: Mapping[str, object]) -> Document:
        """Return the answer to a request, or raise its error."""
        line = json.dumps(request).encode() + b"\n"
        with self._lock:
            try:
                answer = self._exchange(line)
            except BaseException:
                self._discard()  # it may still be at work, and its answer must not go to the next request
                raise
        if "error" in answer:
            raise _KINDS.get(answer["kind"], InputError)(answer["error"])
        return answer

    def _exchange(self, line: bytes) -> Document:
        if self._owed:  # a second interrupt has cut the cleaning up short
            self._discard()
        self._owed, child = True, self._child
        if child is None:
            # In a session of its own, Ctrl-C at Python's prompt does not reach it.
            child = Child(["oracle", *self._arguments], own_session=True)
            line = child.preamble + line
        fresh, self._child = self._child is None, child
        try:
            unsent = memoryview(line)
            while unsent:
                unsent = unsent[child.stdin.write(unsent):]
        except OSError:
            raise child.failure() from None
        parts = [b""]
        while not parts[-1].endswith(b"\n"):
            parts.append(child.stdout.read(1 << 16))
            if not parts[-1]:
                raise child.failure()
        self._owed = False
        if fresh:
            self.notes = child.messages()
            child.warn(self.notes)
        return _decode(b"".join(parts))

    def _discard(self) -> None:
        child, self._child = self._child, None
        self._owed = False
        if child:
            child.stop()

    def close(self) -> None:
        """End the process. A call that another thread is waiting in raises ProcessError."""
        child = self._child
        if child:
            child.process.kill()
        with self._lock:
            self._discard()

    def forget(self) -> None:
        """Start afresh after a fork, in which another thread may have held the lock."""
        self._lock, self._child, self._owed = threading.Lock(), None, False


def _after_fork() -> None:
    _starting.release()
    for child in list(_children):
        child.disown()
    for oracle in list(_oracles):
        oracle.forget()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_starting.acquire, after_in_parent=_starting.release, after_in_child=_after_fork)
