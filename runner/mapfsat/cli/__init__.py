"""The command line. Each command lives in the module of its name, as the function `command`."""

import gc
import io
import os
import sys
import warnings
from importlib import import_module

from mapfsat.cli.streams import say

_BY_HEADING = {
    "Plans": ("solve", "render", "validate", "orders", "why", "verify"),
    "Formulas": ("encode", "explain", "decode", "solvers"),
    "Instances and experiments": ("convert", "generate", "bench", "report"),
}
COMMANDS = {name: heading for heading, names in _BY_HEADING.items() for name in names}


def main() -> None:
    try:
        _run_command()
    except KeyboardInterrupt:  # while importing; later ones are the command's to handle
        sys.exit(130)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    say(f"warning: {message}")


def _run_command() -> None:
    warnings.showwarning = _show_warning
    # Nothing here multiplies matrices, and the thread pool is slow to start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()  # while importing: collections find nothing, and take a tenth of the time
    import typer

    from mapfcnf.errors import InputError, MapfError

    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that the locale cannot spell
        sys.stdout.reconfigure(errors="backslashreplace")
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

    @app.callback(invoke_without_command=True)
    def mapfsat(version: bool = typer.Option(False, "--version", help="Show the version.")) -> None:
        """Multi-agent path finding with a SAT solver: optimal, or with a proved gap."""
        if version:
            print("mapfsat", import_module("mapfsat").__version__)
            raise typer.Exit

    for name in [word for word in sys.argv[1:2] if word in COMMANDS] or COMMANDS:
        command = import_module(f"mapfsat.cli.{name}").command
        app.command(name, rich_help_panel=COMMANDS[name])(command)
    gc.freeze()
    gc.enable()
    try:
        app(prog_name="mapfsat")
    except (MapfError, OSError) as error:
        say(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError | OSError) else 1)
    except MemoryError:
        say("error: out of memory")
        sys.exit(4)
    finally:
        gc.freeze()  # nor is there a need to collect at exit
