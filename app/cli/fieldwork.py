"""The commands that change a project while the field work goes on."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from app.cli.console import INCOMPLETE, Console
from app.cli.opening import open_desk, project_argument
from app.cli.parsing import TEXT, command, one_of, option
from app.cli.reports import say_totals
from app.cli.settings import solving_options, with_given
from solver.errors import InputError
from solver.messages import msg, plural

if TYPE_CHECKING:
    from app.operations.desk import Desk

keys_argument = click.argument("keys", nargs=-1, required=True, metavar="KEY...")


@command("assign", msg("Move blocks to an assignment or a pollster."))
@project_argument
@keys_argument
@option(
    "--to",
    "name",
    help=msg("An assignment's name, or a pollster's name or code."),
    type=TEXT,
    metavar="ASSIGNMENT",
)
@option("--new", help=msg("Create the assignment."), is_flag=True)
@option("--unassign", help=msg("Leave the blocks in no assignment."), is_flag=True)
def assign(
    console: Console, path: Path, keys: list[str], name: str | None, new: bool, unassign: bool
) -> None:
    from app.operations.assignments import create_assignment, reassign, reassign_to_pollster
    from app.operations.lookup import find_assignment, find_blocks, find_pollster, likely_meant

    if unassign == (name is not None):
        raise InputError(msg("Give either --to or --unassign."))
    desk = open_desk(console, path)
    keys = find_blocks(desk.project, keys)
    if name is None:
        change = desk.apply(reassign, keys, None)
    elif new:
        change = desk.apply(create_assignment, name, keys)
    elif (assignment := find_assignment(desk.project, name)) is not None:
        change = desk.apply(reassign, keys, assignment)
    elif (pollster := find_pollster(desk.project, name)) is not None:
        change = desk.apply(reassign_to_pollster, keys, pollster)
    elif other := likely_meant(desk.project, name):
        raise InputError(
            msg(
                "No assignment or pollster is named “{name}”. Write “{other}”, or add --new.",
                name=name,
                other=other,
            )
        )
    else:
        raise InputError(
            msg("No assignment or pollster is named “{name}”. Add --new to create it.", name=name)
        )
    console.say(plural("{n} block was moved.", "{n} blocks were moved.", len(change.work)))
    _say_outdated(console, desk)


@command("mark", msg("Mark blocks as done, pending or to revisit."))
@project_argument
@click.argument("status", type=one_of(["done", "pending", "revisit"]), metavar="done|pending|revisit")
@keys_argument
@option("--note", help=msg("A note to keep with the blocks."), type=TEXT, metavar="TEXT")
@option(
    "--up-to", help=msg("With done: also the pending blocks that come before on the route."), is_flag=True
)
def mark(console: Console, path: Path, status: str, keys: list[str], note: str | None, up_to: bool) -> None:
    from app.operations.field import marking
    from app.operations.lookup import find_blocks
    from storage.project.records import Status

    if up_to and status != Status.DONE:
        raise InputError(msg("--up-to goes only with done."))
    desk = open_desk(console, path)
    keys = find_blocks(desk.project, keys)
    if up_to:
        keys = [walked for key in keys for walked in marking.blocks_up_to(desk.project, key)]
    change = desk.apply(marking.mark, keys, Status(status), note)
    console.say(plural("{n} block was changed.", "{n} blocks were changed.", len(change.work)))
    _say_outdated(console, desk)


@command("solve", msg("Solve the routes that are out of date."))
@project_argument
@solving_options
def solve(console: Console, path: Path, **given: Any) -> int:
    from app.operations.routing.steering import change_settings

    desk = open_desk(console, path)
    desk.apply(change_settings, with_given(desk.project.settings, given))
    return solve_outdated(console, desk)


def solve_outdated(console: Console, desk: "Desk") -> int:
    """Returns the exit status."""
    from app.operations.routing import solving

    with console.progress() as progress:
        solved = len(solving.solve(desk, progress=progress).solved)
    if solved:
        console.say(plural("{n} route was solved.", "{n} routes were solved.", solved))
    else:
        console.say(msg("No new route was solved."))
    return 0 if say_totals(console, desk.project) else INCOMPLETE


def _say_outdated(console: Console, desk: "Desk") -> None:
    from app.operations.routing.routes import outdated

    if count := len(outdated(desk.project)):
        console.say(
            plural(
                "{n} route is out of date. “recorrido solve” brings it up to date.",
                "{n} routes are out of date. “recorrido solve” brings them up to date.",
                count,
            )
        )
