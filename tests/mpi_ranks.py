"""Find the ranks of a parallel simpleFoam."""

import time

import psutil


def running_ranks(folder):
    """Those whose case lies under `folder`."""
    return [
        process
        for process in psutil.process_iter(["name", "cmdline"])
        if process.info["name"] == "simpleFoam"
        and "-parallel" in (words := process.info["cmdline"] or [])
        and any(word.startswith(str(folder)) for word in words)
    ]


def kill_a_rank(folder, has_ended):
    """Wait for two ranks, kill the second, and return both."""
    while len(ranks := running_ranks(folder)) != 2:
        assert not has_ended(), "no ranks were started"
        time.sleep(0.02)
    ranks[1].kill()
    return ranks
