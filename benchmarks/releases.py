"""The figures on real releases in docs/quality.md: `python -m benchmarks.releases REPOSITORY:FILE…`.

Each argument names a publisher's file that a git repository has committed again and again. Its versions are ingested
in order. All that was held, joined or linked is printed, since only a person can say whether it was right.
"""

import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import monitor
from benchmarks.printing import show

# What the notes on a join, a doubt about one, and a link have in them.
DECISIONS = ("new name", "merge", "linked", "left out as not yet counted")


def versions(repository, name):
    """Yield the day and the content of each committed version of a file, oldest first."""
    git = ["git", "-C", repository]
    log = [*git, "log", "--first-parent", "--reverse", "--diff-filter=AM", "--format=%H %cs", "--", name]
    for line in subprocess.check_output(log, text=True).splitlines():
        commit, day = line.split()
        yield day, subprocess.check_output([*git, "show", f"{commit}:{name}"])


def replay(repository, name, folder):
    """Ingest every version of a file, and count what came of them."""
    counts = Counter()
    path = folder / Path(name).name
    with monitor.Monitor(folder / "watch.db") as watch:
        for day, content in versions(repository, name):
            path.write_bytes(content)
            try:
                receipt = watch.ingest(path)
            except monitor.PathsurgeError as error:
                counts["refused"] += 1
                print(f"{name} {day}: refused: {error}")
                continue
            if counts["releases"] and receipt.new_series:
                counts["added"] += receipt.new_series
                print(f"{name} {day}: {receipt.new_series} added")
            counts.update(releases=1, series=receipt.series + len(receipt.held), held=len(receipt.held))
            for series, reason in receipt.held.items():
                print(f"{name} {day}: held '{series}', as {reason}")
            for note in receipt.notes:
                if any(words in note for words in DECISIONS):
                    print(f"{name} {day}: {note}")
    return counts


def main():
    counts = {}
    for argument in sys.argv[1:]:
        repository, name = argument.rsplit(":", 1)
        with tempfile.TemporaryDirectory() as folder:
            counts[argument] = replay(repository, name, Path(folder))
    columns = ("releases", "refused", "series", "added", "held")
    show("Real releases", {column: {name: each[column] for name, each in counts.items()} for column in columns})


if __name__ == "__main__":
    main()
