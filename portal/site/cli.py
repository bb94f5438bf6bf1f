"""The entry point behind manage.py, ./run and the installed `touchline`."""

import gc
import io
import os
import sys
from importlib import import_module

from portal.config.program import NAME

# These start without Django, so they need no database, broker or settings. Named as text, like INSTALLED_APPS,
# because the foundation imports no app.
OFFLINE = {"ftc": "ftc.cli", "verify": "ftc.commands.verify", "windstate": "windstate.cli"}
OFFLINE |= {"collect": "portal.collector.cli"}
OFFLINE |= {name: f"ftc.commands.{name}" for name in ("tags", "deviation", "offset", "intertie", "convert")}

USAGE = f"""\
usage: {NAME} [COMMAND ...]

With no command, {NAME} starts the demo portal.

These need no database:

  ftc PATH          work out FTC charges from a folder or ZIP
  windstate PATH    work out the wind states from reserves
  tags PATH         work out each tag's Base, FMM and ATF values
  deviation PATH    find and price persistent deviation
  offset PATH       share out congestion offsets
  intertie PATH     work out IESO's intertie failure charge
  verify ZIP        check a supporting-data download and recompute it
  convert FILE      print someone else's layout as a clean CSV
  collect FILE      read a plant's files and systems, and post them to a portal

These use the portal's:

  setup             make a new portal a customer's own copy, or the grid operator's
  load PATH         store a folder, ZIP or single file in the portal
  adduser NAME      make an account
  transfer NAME     record that a resource changes owner
  serve             start the portal and a worker, with no demo data
  worker            start one more worker, for every queue or for some
  runjobs           do the waiting work now, with no worker

These run a deployment:

  firstadmin        make the first staff account
  vouch NAME        let an account count as a second approver
  resetfactor NAME  remove a lost second factor
  rekey             encrypt second factors and destinations under the present SECRET_KEY
  web               start the web server alone, in one process or several
  scheduler         wake the workers every two seconds
  health PART       say whether this machine's web, worker or scheduler is well
  backup PATH       write the database and the stored files to one archive
  restore PATH      put a backup into an empty database

{NAME} COMMAND --help explains one. {NAME} help lists Django's own commands too."""


def installed() -> None:
    """The `touchline` command. Like ./run, it starts the demo when given nothing else to do."""
    sys.argv[1:] = sys.argv[1:] or ["serve", "--demo"]
    main()


def main() -> None:
    from portal.files import progress
    from portal.files.errors import InputError

    command = sys.argv[1] if len(sys.argv) > 1 else "--help"
    try:
        if command in ("-h", "--help"):
            print(USAGE)
        elif command in OFFLINE:
            _write_utf8()
            with progress.watched(progress.bar):
                import_module(OFFLINE[command]).main(sys.argv[2:])
        elif sys.platform == "win32":
            sys.exit(f"The portal needs Linux, macOS or WSL. On Windows, these commands work: {', '.join(OFFLINE)}.")
        else:
            with progress.watched(progress.bar if command == "load" else None):
                _django()
        sys.stdout.flush()
    except InputError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:  # the reader, such as `head`, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)


def _write_utf8() -> None:
    """Write UTF-8 everywhere. On Windows a pipe defaults to a code page that lacks many names and symbols."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors=stream.errors)


def _django() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    if sys.argv[1] == "load":
        import django

        gc.disable()  # imports make little garbage, and looking for it slows the start
        django.setup()
        gc.freeze()
        gc.enable()
    from django.core.management import execute_from_command_line
    from django.db import OperationalError

    from portal.config import database, disk

    try:
        execute_from_command_line(sys.argv)
    except Exception as error:
        if disk.is_cause(error):
            sys.exit("The disk is full, so nothing was stored. Make room, and run this again.")
        if isinstance(error, OperationalError):
            sys.exit(f"The database cannot be used: {str(error).strip()}")
        if advice := database.missing_permission(error):  # Django reports that under several classes
            sys.exit(advice)
        raise
