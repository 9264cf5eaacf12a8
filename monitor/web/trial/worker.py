"""The process that reads an uploaded file. It is given a line of JSON and then the file, and writes the answer."""

import faulthandler
import json
import sys

from monitor.web.trial import answers, sandbox
from monitor.web.trial.form import Trial

# The server stops this process at its limits. These looser ones hold if the server is gone, or is too slow to see.
_SLACK = 2


def main() -> int:
    """Answer one trial, and return the exit status."""
    seconds, memory = map(float, sys.argv[1:])
    faulthandler.dump_traceback_later(_SLACK * seconds, exit=True)
    if sys.platform == "linux":
        import resource

        limit = int(_SLACK * memory)
        resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))
    try:
        answer = answers.to(Trial(**json.loads(sys.stdin.buffer.readline())), sys.stdin.buffer.read())
    except MemoryError:
        return sandbox.OUT_OF_MEMORY
    sys.stdout.buffer.write(answer.content)
    return sandbox.REFUSED if answer.is_refusal else 0


if __name__ == "__main__":
    sys.exit(main())
