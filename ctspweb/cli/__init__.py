"""The `ctsp` command. Each subcommand is a module with `add_arguments(parser)` and `run(args)`."""

import argparse
import os
import sys
from importlib import import_module, metadata

from ctspweb.cli.console import BadInput
from ctspweb.datadir import place_kernel_cache

_COMMANDS = {
    "demo": "Fill a made-up campus, plan its next working day and serve it",
    "serve": "Run the web server, the workers, the scheduler and the embedded broker",
    "web": "Run the web server alone",
    "worker": "Run workers alone, a process for each queue",
    "scheduler": "Run the scheduler alone",
    "backup": "Write the database and the stored files to one archive",
    "restore": "Fill an empty install from such an archive",
    "setup": "Print the private link that makes the first account",
    "plan": "Turn a roster into a carpool plan, with no database",
    "solve": "Solve a problem file",
    "check": "Verify a plan file against its problem",
    "generate": "Draw a random problem",
    "roster": "Show a roster's rows as they are understood",
    "roads": "Give driving seconds and metres for pairs of points",
    "calendar": "List the occurrences in an iCalendar file",
    "compile": "Compile the solvers now, so that the first plan need not wait for that",
}
_INTERRUPTED = 130


def main(argv: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if argv is None else argv
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "ctspweb.settings")
    try:
        place_kernel_cache()
        return _run_django(arguments) if _is_for_django(arguments) else _run(arguments)
    except BadInput as error:
        print(f"ctsp: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("ctsp: this machine has too little memory for an input of this size", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # The reader left, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        if error.filename is None:
            raise
        print(f"ctsp: {error.filename}: {error.strerror}", file=sys.stderr)
        return 2


def _is_for_django(arguments: list[str]) -> bool:
    if not arguments or arguments[0].startswith("-"):
        return False
    if arguments[0] == "check":
        # Django has a `check` too; ours starts with a kind, or with a flag of its own.
        ours = ("-h", "--help", "--output")
        return all(word.startswith("-") and not word.startswith(ours) for word in arguments[1:2])
    return arguments[0] not in _COMMANDS


def _run_django(arguments: list[str]) -> int:
    import django
    from django.core.management import execute_from_command_line, get_commands

    django.setup()
    if arguments[0] not in (*get_commands(), "help"):
        raise BadInput(f"there is no command {arguments[0]!r}; try one of {', '.join(_COMMANDS)}")
    execute_from_command_line(["ctsp", *arguments])
    return 0


def _run(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="ctsp",
        description="Carpool planning for a campus.",
        epilog="Django's commands work too, such as migrate and changepassword: see `ctsp help`.",
    )
    parser.add_argument("--version", action="store_true", help="show the version")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary + ".")
        # Only the chosen command is imported: start-up counts against a solver's time limit.
        if arguments[:1] == [name]:
            module = import_module(f"ctspweb.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    args = parser.parse_args(arguments)
    if "run" in args:
        return args.run(args) or 0
    print(metadata.version("ctspweb") if args.version else parser.format_help())
    return 0
