"""The evening's three questions, answered in words."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import Any

from app.operations.schedule.calendar import day_text
from app.operations.schedule.flags import Concern, Flag
from app.operations.schedule.outlook import Finish, Line, Outlook
from printing.reports.progress import Answer
from solver.messages import Language, Message, msg, plural

_NAMES_LISTED = 6
_SILENT_DAYS = 3
_FEWEST_COMPARED = 10
_NOTABLE_GAP = 0.05
"""Between the dwellings found and those expected."""


def answers(outlook: Outlook, flags: Mapping[str, Flag], say: Language) -> list[Answer]:
    def answer(question: Message, verdict: tuple[Message, bool], details: Iterator[Message]) -> Answer:
        return Answer(say(question), say(verdict[0]), " ".join(map(say, details)), verdict[1])

    return [
        answer(msg("Will we finish on time?"), _on_time(outlook, say), _about_time(outlook, say)),
        answer(msg("Who is behind?"), _behind(outlook), _about_people(outlook, say)),
        answer(
            msg("Are we missing dwellings?"), _missing(outlook.total), _about_counts(outlook.total, flags)
        ),
    ]


def lateness(finish: Finish) -> Message:
    if finish.days_late > 0:
        return plural("{n} working day late", "{n} working days late", finish.days_late)
    if finish.days_late < 0:
        return plural("{n} working day early", "{n} working days early", -finish.days_late)
    return msg("with no day to spare")


def _on_time(outlook: Outlook, say: Language) -> tuple[Message, bool]:
    finish, calendar, late = outlook.total.finish, outlook.calendar, outlook.total.is_late
    if calendar is None:
        return msg("There is no deadline yet"), False
    if finish is None:
        return msg("Nobody is there to do what is left"), True
    if not outlook.total.figures.left.blocks:
        verdict = msg("Finished")
    elif finish.between is None:
        verdict = msg("Not as planned") if late else msg("Yes, as planned")
    elif late:
        verdict = msg("No") if finish.between[0] > calendar.deadline else msg("Probably not")
    else:
        verdict = msg("Yes") if finish.between[1] <= calendar.deadline else msg("Probably")
    day = day_text(finish.day, say, year=finish.day.year != calendar.deadline.year)
    return msg("{verdict}: {day}, {lateness}", verdict=verdict, day=day, lateness=lateness(finish)), late


def _about_time(outlook: Outlook, say: Language) -> Iterator[Message]:
    if outlook.calendar is None:
        yield msg("Set the calendar to get finish dates.")
        return
    finish, evened = outlook.total.finish, outlook.evened
    yield msg("The deadline is {day}.", day=day_text(outlook.calendar.deadline, say, year=True))
    if finish is None or not outlook.total.figures.left.blocks:
        return
    yield finish.range_in_words(say)
    if evened and finish.days_late > max(evened.days_late, 0):
        yield msg("With the work rebalanced, it could end about {day}.", day=day_text(evened.day, say))
    if count := outlook.unattended.left.blocks:
        yield plural(
            "This includes {n:,} block that nobody is working on.",
            "This includes {n:,} blocks that nobody is working on.",
            count,
        )
    if outlook.total.figures.left.uncounted_blocks and not outlook.pace.found_where_uncounted:
        yield msg("It leaves out the interviews in areas with no counts.")


def _late(lines: Mapping[Any, Line]) -> list[Line]:
    """Those who still have work, the latest first."""
    late = (line for line in lines.values() if line.is_late and line.figures.left.blocks)
    return sorted(late, key=lambda line: line.finish.day if line.finish else date.max, reverse=True)


def _stranded(outlook: Outlook) -> list[Line]:
    return [line for line in outlook.workers.values() if line.out and line.figures.left.blocks]


def _behind(outlook: Outlook) -> tuple[Message, bool]:
    if late := _late(outlook.workers):
        among = sum(bool(line.keys) for line in outlook.workers.values())
        return plural(
            "{n} of {all} would end late", "{n} of {all} would end late", len(late), all=among
        ), True
    if _stranded(outlook):
        return msg("Only those who are out"), True
    return msg("Nobody") if outlook.calendar else msg("It cannot be told without a deadline"), False


def _about_people(outlook: Outlook, say: Language) -> Iterator[Message]:
    def with_days(lines: Sequence[Line]) -> Message | str:
        return _some([f"{line.name} (+{line.finish.days_late})" for line in lines if line.finish])

    if late := _late(outlook.workers):
        yield msg("Working days late: {names}.", names=with_days(late))
    if teams := _late(outlook.teams):
        yield msg("By team: {names}.", names=with_days(teams))
    if stranded := _stranded(outlook):
        yield msg("Out, with work left: {names}.", names=_some([line.name for line in stranded]))
    working = {
        worker: line for worker, line in outlook.workers.items() if line.figures.left.blocks and not line.out
    }
    silent = [
        line.name
        for worker, line in working.items()
        if outlook.total.last_report and _is_silent(outlook, worker, line)
    ]
    if silent:
        yield msg("No report in over {days} working days: {names}.", days=_SILENT_DAYS, names=_some(silent))


def _is_silent(outlook: Outlook, worker: int | None, line: Line) -> bool:
    calendar = outlook.pace.calendar
    since = line.last_report + timedelta(1) if line.last_report else outlook.pace.first_day_of(worker)
    return calendar.days_between(max(since, calendar.start), outlook.today) > _SILENT_DAYS


def _some(names: Sequence[str]) -> Message | str:
    listed, rest = ", ".join(names[:_NAMES_LISTED]), len(names) - _NAMES_LISTED
    return (
        plural("{names} and {n} other", "{names} and {n} others", rest, names=listed) if rest > 0 else listed
    )


def _missing(total: Line) -> tuple[Message, bool]:
    if (gap := total.gap) is None or max(total.compared) < _FEWEST_COMPARED:
        return msg("It cannot be told yet"), False
    if gap <= -_NOTABLE_GAP:
        return msg("Perhaps: {share:.0%} fewer than expected", share=-gap), True
    if gap >= _NOTABLE_GAP:
        return msg("Not overall: {share:.0%} more than expected", share=gap), False
    return msg("Not overall: about as many as expected"), False


def _about_counts(total: Line, flags: Mapping[str, Flag]) -> Iterator[Message]:
    if total.gap is None:
        yield msg("No finished block has both an expected count and a count of dwellings found.")
    else:
        expected, found = total.compared
        yield msg(
            "The finished blocks that have both counts hold {found:,.0f} dwellings, where {expected:,.0f} "
            "were expected.",
            found=found,
            expected=expected,
        )
    if flags:
        counts = Counter(flag.concern for flag in flags.values())
        yield msg(
            "Blocks to check: {fewer} with far fewer, {more} with far more, {skipped} skipped, "
            "{overdue} overdue for a revisit.",
            **{concern.value: counts[concern] for concern in Concern},
        )
