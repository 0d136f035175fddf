"""Timing rivals fairly: in one run, interleaved, by the median."""

import statistics
import time


def medians(rivals, rounds):
    """The median seconds of each callable. A first call, which may compile, is untimed."""
    times = [[] for _ in rivals]
    for rival in rivals:
        rival()
    for _ in range(rounds):
        for rival, record in zip(rivals, times, strict=True):
            start = time.perf_counter()
            rival()
            record.append(time.perf_counter() - start)
    return [statistics.median(record) for record in times]


def print_table(header, rows):
    """Print Markdown, so that a run can be pasted into the docs."""
    print("| " + " | ".join(header) + " |")
    print("|" + "---|" * len(header), flush=True)
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)
    print()
