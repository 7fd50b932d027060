"""The commands that change the ground, or tell of its changes."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from app.cli.console import Console
from app.cli.opening import open_desk, project_argument
from app.cli.parsing import PATH, TEXT, command, option
from solver.errors import InputError
from solver.messages import msg, plural

if TYPE_CHECKING:
    from storage.project.records import Project

_DETOURS_LISTED = 5


@command("divide", msg("Cut a block into stretches of about even work, or join them again."))
@project_argument
@click.argument("key", type=TEXT, metavar="KEY")
@option("--into", "parts", help=msg("How many stretches."), type=int, metavar="N")
@option("--join", help=msg("Make the block whole again."), is_flag=True)
def divide(console: Console, path: Path, key: str, parts: int | None, join: bool) -> None:
    from app.cli.fieldwork import say_outdated
    from app.operations.ground.dividing import (
        block_to_divide,
        divide_block,
        find_divisible,
        join_stretches,
        stretches_of,
    )

    if join == (parts is not None):
        raise InputError(msg("Give either --into or --join."))
    desk = open_desk(console, path)
    key = find_divisible(desk.project, key)
    block = block_to_divide(desk.project, key).key
    if parts is not None and block != key:
        raise InputError(
            msg("{key} is a stretch. To cut its whole block afresh, give {block}.", key=key, block=block)
        )
    if parts is None:
        desk.apply(join_stretches, block)
        console.say(msg("Block {key} is whole again.", key=block))
    else:
        project = desk.apply(divide_block, block, parts).after
        console.say(msg("Block {key} is now {count} stretches:", key=block, count=parts))
        for stretch in stretches_of(project, block):
            dwellings = plural("{n:,} dwelling", "{n:,} dwellings", round(project.dwellings[stretch.key]))
            console.say(
                msg(
                    "{key}: {metres:,.0f} m, {dwellings}",
                    key=stretch.key,
                    metres=stretch.shape.length,
                    dwellings=dwellings,
                )
            )
    say_outdated(console, desk)


@command("corrections", msg("Export the corrections of the map: a layer (.geojson) or a list (.xlsx .csv)."))
@project_argument
@click.argument("target", type=PATH, metavar="FILE")
def corrections(console: Console, path: Path, target: Path) -> None:
    from app.operations.ground.exporting import export_corrections

    export_corrections(open_desk(console, path, reading=True).project, target, console.language)
    console.say(msg("Written: {path}", path=target))


def say_detours(console: Console, project: "Project") -> None:
    from app.operations.ground.detours import detour_warnings

    warnings = detour_warnings(project)
    for warning in warnings[:_DETOURS_LISTED]:
        longitude, latitude = project.projection.point_in_degrees(warning.detour.at)
        console.warn(
            msg(
                "{detour} It is at {latitude:.5f}, {longitude:.5f}.",
                detour=warning.message,
                latitude=latitude,
                longitude=longitude,
            )
        )
    if more := len(warnings[_DETOURS_LISTED:]):
        console.warn(plural("There is {n} more such place.", "There are {n} more such places.", more))
    if warnings:
        console.warn(msg("If people can cross there, add a crossing on the window's map."))
