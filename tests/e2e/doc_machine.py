"""A view of this machine that `sudo` may change: its writes go to memory, and it has no network and no services."""

import contextlib
import os
import subprocess

import pytest

from processes import end

SETTINGS = ["DEBIAN_FRONTEND=noninteractive", "PATH=/usr/sbin:/usr/bin:/sbin:/bin"]
COVER = """
mount -t tmpfs none /run
for top in etc usr var; do
    mkdir -p /run/layers/$top /run/work/$top
    mount -t overlay none -o lowerdir=/$top,upperdir=/run/layers/$top,workdir=/run/work/$top /$top
done
echo covered
exec cat
"""


@contextlib.contextmanager
def scratch_machine():
    """Yields what a command starts with to run there, in the current folder."""
    command = ["unshare", "--mount", "--net", "sh", "-ec", COVER]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        try:
            if holder.stdout.readline() != "covered\n":
                pytest.skip("only root can lay an overlay for the commands that need sudo")
            yield ["nsenter", f"--target={holder.pid}", "--mount", "--net", f"--wd={os.getcwd()}", "env", *SETTINGS]
        finally:
            end(holder)
