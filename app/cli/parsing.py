"""Click's commands and options, with help and errors in the user's language.

Click translates only through the process's own gettext domain, so its few sentences are said again here.
"""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import click
from click.types import FuncParamType

from app.languages import LANGUAGE_NAMES
from solver.errors import InputError
from solver.messages import Message, msg

F = TypeVar("F", bound=Callable[..., Any])


def _path(typed: str) -> Path:
    """Whoever opens it knows best what else to say about it."""
    # A script's unset variable must not stand for the current folder.
    if not typed:
        raise InputError(msg("The name of a file or a folder is empty."))
    return Path(typed)


def _text(typed: str) -> str:
    """What a terminal sent that is not UTF-8 cannot be stored as it is. It is most likely Latin-1."""
    try:
        typed.encode()
    except UnicodeError:
        return os.fsencode(typed).decode("latin-1")
    return typed


PATH = FuncParamType(_path)
TEXT = FuncParamType(_text)


def option(*names: str, help: Message, **settings: Any) -> Callable[[F], F]:
    return click.option(*names, help=help.template, **settings)


def one_of(values: Iterable[str]) -> "click.Choice[str]":
    return click.Choice([str(value) for value in values], case_sensitive=False)


def command(name: str, help: Message) -> Callable[[Callable[..., int | None]], click.Command]:
    """The function takes the `Console` first, and may return an exit status."""

    def build(function: Callable[..., int | None]) -> click.Command:
        return click.command(name, cls=Command, help=help.template)(click.pass_obj(function))

    return build


class Command(click.Command):
    def __init__(self, *args: Any, **settings: Any) -> None:
        super().__init__(*args, **settings)
        self.context_settings.update(help_option_names=["-h", "--help"], max_content_width=100)
        # `main` reads its value ahead of the parser, whose own complaints need it.
        language = msg("The language of messages and sheets. By default, the system's.")
        option("--lang", help=language, type=one_of(LANGUAGE_NAMES), expose_value=False)(self)

    def get_help_option(self, ctx: click.Context) -> click.Option | None:
        if (found := super().get_help_option(ctx)) is not None:
            found.help = msg("Show this help.").template
        return found

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.allow_extra_args = True
        extra = super().parse_args(ctx, args)
        if extra and not isinstance(self, click.Group):
            raise InputError(
                msg("“{text}” was not expected here. Put a name with spaces in quotes.", text=extra[0])
            )
        return extra

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        say = ctx.obj.language
        pieces = [piece for param in self.params for piece in param.get_usage_pieces(ctx)]
        usage = " ".join([*pieces, say(msg("[OPTIONS]"))])
        if isinstance(self, click.Group):
            usage = say(msg("[PROJECT] | COMMAND ..."))
        formatter.write_usage(ctx.command_path, usage, prefix=say(msg("Usage:")) + " ")
        formatter.write_paragraph()
        with formatter.indentation():
            formatter.write_text(say(Message(self.help or "")))
        if isinstance(self, click.Group):
            listed = [(name, sub.help or "") for name, sub in self.commands.items() if not sub.hidden]
            with formatter.section(say(msg("Commands"))):
                formatter.write_dl([(name, say(Message(text)).partition("\n")[0]) for name, text in listed])
        options = [param for param in self.get_params(ctx) if isinstance(param, click.Option)]
        with formatter.section(say(msg("Options"))):
            formatter.write_dl([(_synopsis(each, ctx), say(Message(each.help or ""))) for each in options])


def _synopsis(each: click.Option, ctx: click.Context) -> str:
    names = ", ".join([*each.opts, *each.secondary_opts])
    return names if each.is_flag else f"{names} {each.make_metavar(ctx)}"


def explain(error: click.UsageError) -> Message:
    """One sentence for a command that was typed wrong."""
    if isinstance(error, click.NoSuchOption):
        if error.possibilities:
            return msg(
                "There is no option {name}. Did you mean {other}?",
                name=error.option_name,
                other=error.possibilities[0],
            )
        return msg("There is no option {name}. --help lists them.", name=error.option_name)
    if isinstance(error, click.BadOptionUsage):
        return msg(
            "{name} lacks its value, or takes none. --help shows how to use it.", name=error.option_name
        )
    if isinstance(error, click.BadParameter) and error.param is not None:
        return _explain_parameter(error, error.param)
    return msg("The command is incomplete. --help shows how to use it.")


def _explain_parameter(error: click.BadParameter, param: click.Parameter) -> Message:
    name = param.opts[0] if isinstance(param, click.Option) else param.human_readable_name.rstrip(".")
    if isinstance(error, click.MissingParameter) and "|" not in name:
        return msg("{name} is missing. --help shows how to use the command.", name=name)
    if isinstance(param.type, click.Choice):
        choices = ", ".join(param.type.choices)
        if isinstance(param, click.Option):
            return msg("{name} must be one of these: {choices}.", name=name, choices=choices)
        return msg("Write one of these after the project: {choices}.", choices=choices)
    if isinstance(param.type, click.IntRange):
        return msg("{name} must be a whole number, {least} or more.", name=name, least=param.type.min)
    return msg("{name} must be a number, with a point for decimals.", name=name)
