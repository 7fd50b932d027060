"""An edit is a pure function from one state of the project to the next, with a name for the Undo menu."""

from collections.abc import Callable, Mapping
from functools import update_wrapper
from typing import Concatenate, Generic, ParamSpec, TypeVar

from solver.messages import Message
from storage.project.backups import Reason
from storage.project.records import Project

P = ParamSpec("P")
K = TypeVar("K")
V = TypeVar("V")


class Edit(Generic[P]):
    """Give it to `Desk.apply` to store its result. Call it to preview, or as a step of a larger edit."""

    def __init__(
        self,
        function: Callable[Concatenate[Project, P], Project],
        label: Message,
        *,
        imports: bool,
        backup: Reason | None = None,
    ) -> None:
        self._function = function
        self.label = label
        self.imports = imports
        self.backup = Reason.IMPORT if imports else backup
        update_wrapper(self, function)

    def __call__(self, project: Project, /, *args: P.args, **kwargs: P.kwargs) -> Project:
        return self._function(project, *args, **kwargs)


def edit(
    label: Message, *, imports: bool = False, backup: Reason | None = None
) -> Callable[[Callable[Concatenate[Project, P], Project]], Edit[P]]:
    """The desk makes a backup before an edit that `imports`, or that gives another reason for one."""
    return lambda function: Edit(function, label, imports=imports, backup=backup)


def without(records: Mapping[K, V], *keys: K) -> dict[K, V]:
    gone = set(keys)
    return {key: record for key, record in records.items() if key not in gone}
