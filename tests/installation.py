"""The installed program, for the tests that start it."""

import os
import socket
import subprocess
import sys
from contextlib import contextmanager

from tests.support import ROOT


class Installation:
    """The program as a user starts it: a process of its own, on SQLite, in an empty folder."""

    def __init__(self, folder):
        self.folder = folder
        self.program = [sys.executable, ROOT / "manage.py"]
        unwanted = ("DATABASE_URL", "REDIS_URL", "DJANGO_", "CORPACTIONS_")
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(unwanted)}

    def run(self, *args):
        return subprocess.run([*self.program, *args], cwd=self.folder, env=self.env, capture_output=True, text=True)

    @contextmanager
    def serving(self, command):
        """Yields the address and what the command printed before it began to serve."""
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        arguments = [*self.program, command, "--port", str(port)]
        with subprocess.Popen(arguments, cwd=self.folder, env=self.env, stdout=subprocess.PIPE, text=True) as process:
            try:
                printed = ""
                while "Ctrl-C" not in printed:
                    printed += (line := process.stdout.readline())
                    assert line, printed
                yield f"http://127.0.0.1:{port}", printed
            finally:
                process.terminate()
