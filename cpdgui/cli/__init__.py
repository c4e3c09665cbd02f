"""The `cpdgui` command."""

import io
import os
import sys
from collections.abc import Sequence

from core.errors import CpdError
from cpdgui.cli.arguments import parse_arguments
from cpdgui.cli.output import BAD_INPUT, report
from cpdgui.logs import log_unexpected


def main(arguments: Sequence[str] | None = None) -> int:
    # Before numpy loads. Its idle BLAS threads would spin for 2**28 cycles, and take a core.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "18")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        options = parse_arguments(sys.argv[1:] if arguments is None else arguments)
        status: int = options.command(options)
        sys.stdout.flush()
        return status
    except CpdError as error:
        report(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; stop Python complaining again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        report(log_unexpected(error))
        return 1
