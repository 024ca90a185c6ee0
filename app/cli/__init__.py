"""The `twincrane` command. Each subcommand imports what it needs when it runs, so that the others start quickly."""

import argparse
import os
import sys
from collections.abc import Sequence

from app.cli import planning_commands, replay_command, service_commands, simulate_command
from app.cli.terminal import CommandError, WrongInput, describe_fault, say
from app.model.faults import InvalidRequest
from app.settings import SetupError, load_settings
from app.version import VERSION


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    parser = argparse.ArgumentParser(prog="twincrane", description="Schedules the two cranes of a yard block.")
    parser.add_argument("--version", action="version", version=f"twincrane {VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    planning_commands.add_to(commands)
    replay_command.add_to(commands)
    simulate_command.add_to(commands)
    service_commands.add_to(commands)
    arguments = parser.parse_args(argv)
    try:
        arguments.run(arguments, load_settings())
    except InvalidRequest as error:
        say(f"twincrane: the input has {len(error.faults)} fault{'s' * (len(error.faults) > 1)}:")
        for fault in error.faults:
            say(f"  {describe_fault(fault)}")
        return 2
    except (SetupError, CommandError) as error:
        for line in str(error).split("\n"):
            say(f"twincrane: {line}")
        return 2 if isinstance(error, WrongInput) else 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0
