"""The played instruments, each against the yardstick's strings."""

from timing import HERE, Bench, Row

TARGETS = {"guitar": "1x or less", "violin": "1x or less", "trumpet": "0.33x or less"}
SECONDS = 10


def instruments(bench: Bench) -> list[Row]:
    base = bench.baseline("strings", SECONDS)
    jobs = {name: bench.rendering(HERE / f"{name}.yaml", SECONDS) for name in TARGETS}
    bench.run([base, *jobs.values()])
    rows = [(name, job.cost(), f"{job.over(base)} the yardstick's cost", TARGETS[name]) for name, job in jobs.items()]
    return [("yardstick, strings", base.cost(), "", ""), *rows]
