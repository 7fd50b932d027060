"""The days on which someone does not work. The forecast allows for them, and no block moves."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta

from app.operations.edit import edit
from app.operations.field.days import present_day
from app.operations.schedule.calendar import day_seen_from
from app.operations.schedule.fieldwork import work_done
from solver.errors import InputError
from solver.messages import Language, Message, msg
from storage.project.people import Absence
from storage.project.records import Project

_DAY = timedelta(1)
_LONGEST_DAYS = 180


@edit(msg("Note an absence"))
def set_away(project: Project, pollster: int, first: date, last: date, *, away: bool = True) -> Project:
    """Note that a pollster is away from one day until another, both included, or is not after all."""
    if last < first:
        raise InputError(msg("An absence cannot end before it begins."))
    if away and (last - first).days > _LONGEST_DAYS:
        raise InputError(
            msg("That absence lasts over half a year. Check its dates, or hand over the pollster's blocks.")
        )
    return with_absence(project, pollster, first, last, away=away)


def with_absence(project: Project, pollster: int, first: date, last: date, *, away: bool = True) -> Project:
    """Add some days to a pollster's absences, or take them out. There are none if `last` comes first."""
    person = project.pollsters[pollster]
    absent, days = {day for each in person.absences for day in each.days}, Absence(first, last).days
    absences = _in_spells(absent.union(days) if away else absent.difference(days))
    if absences == person.absences:
        return project
    return replace(project, pollsters={**project.pollsters, pollster: replace(person, absences=absences)})


@edit(msg("Edit pollster"))
def come_back(project: Project, pollster: int, first_day: date | None = None) -> Project:
    """Put someone who was out at work again, from a day or from today."""
    person = project.pollsters[pollster]
    back = replace(project, pollsters={**project.pollsters, pollster: replace(person, out=False)})
    return joining(back, pollster, first_day) if person.out else project


def joining(project: Project, pollster: int, first_day: date | None = None) -> Project:
    """Note an absence from someone's last report until they begin, or those days would count as worked."""
    if (calendar := project.settings.calendar) is None:
        return project
    first_day = first_day or present_day(project)
    worked = (each.day for whole in work_done(project) for each in whole.by_worker if each.worker == pollster)
    since = max([calendar.start, *(day + _DAY for day in worked if day < first_day)])
    return with_absence(project, pollster, since, first_day - _DAY)


def coming_absences(project: Project, pollster: int, today: date, say: Language) -> list[Message]:
    """Describe a pollster's absences that are not over."""
    person, lines = project.pollsters[pollster], []
    for each in (each for each in person.absences if each.last >= today):
        first, last = (day_seen_from(today, day, say) for day in (each.first, each.last))
        if each.first == each.last:
            lines.append(msg("{name} is away on {day}.", name=person.name, day=last))
        elif each.first < today:
            lines.append(msg("{name} is away until {last}.", name=person.name, last=last))
        else:
            lines.append(
                msg("{name} is away from {first} until {last}.", name=person.name, first=first, last=last)
            )
    return lines


def _in_spells(days: Iterable[date]) -> tuple[Absence, ...]:
    spells: list[Absence] = []
    for day in sorted(days):
        first = spells.pop().first if spells and spells[-1].last + _DAY == day else day
        spells.append(Absence(first, day))
    return tuple(spells)
