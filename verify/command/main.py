"""The process: its set-up, and the exit status for each way in which a command can end."""

import atexit
import gc
import os
import sys

from verify.command.commands import app


def main() -> None:
    from verify.errors import RqmcError, UndecidedError, own_errors

    sys.set_int_max_str_digits(0)
    # The collector otherwise spends a quarter of a small job on SymPy's modules, most at exit.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        with own_errors():
            app(prog_name="rqmc")
    except RqmcError as error:
        undecided = isinstance(error, UndecidedError)
        sys.stderr.write(f"{'undecided' if undecided else 'error'}: {error}\n")
        sys.exit(1 if undecided else 2)
    except MemoryError:
        sys.stderr.write(
            "error: this needs more memory than there is; use fewer points, coordinates or digits\n"
        )
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
