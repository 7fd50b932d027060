"""Drawing each packet as soon as its route is solved, as solving alone leaves the cores partly idle."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace

from app.operations.desk import Desk
from app.operations.printing.contents import job_for, packet_for
from app.operations.printing.run import PrintOptions
from app.operations.routing.routes import current_route
from printing.directions.accounts import Account
from printing.press import Press, processes_for
from storage.project.change import Change


@contextmanager
def drawing_ahead(desk: Desk, options: PrintOptions, accounts: dict[str, Account]) -> Iterator[PrintOptions]:
    """Solve and then print in its body, with the options that it gives. The sheets are the same as without.

    `accounts` is given those of the routes that are printed, for an export that follows.
    """

    def begin(change: Change) -> None:
        for number in change.solutions:
            if number not in change.after.printed and current_route(change.after, number):
                press.begin(packet_for(change.after, number, options.language))

    job = job_for(desk.project, options.language, options.layout)
    with closing(Press(job, processes_for(len(desk.project.work)), accounts)) as press:
        stop_listening = desk.listen(begin)
        try:
            yield replace(options, press=press)
        finally:
            stop_listening()
