"""A packet's route, worked out once for all its pages."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

from babel.dates import format_date

from printing.directions.stops import Directions, Stop, directions_from
from printing.directions.wording import Instruction, Narrator
from printing.drawing.lettering import stress
from printing.job import Job, Packet
from printing.maps.area_limits import area_name as area_name
from printing.maps.area_limits import is_ageb as is_ageb
from printing.maps.backdrop import backdrop_of
from printing.pages.figures import Tally
from solver.days import Day, Visit, split_days
from solver.messages import Message, msg, plural
from solver.sides import dwellings_by_side
from solver.town import Unit
from solver.workload import Pace


@dataclass(frozen=True)
class Itinerary:
    job: Job
    packet: Packet

    @cached_property
    def directions(self) -> Directions:
        return directions_from(self.job.gazetteer, self.packet.route)

    @cached_property
    def narrator(self) -> Narrator:
        return Narrator(self.job.language, stress, self.job.to_degrees)

    @cached_property
    def days(self) -> tuple[Day, ...]:
        return split_days(self.packet.route, self.job.dwellings, self.pace)

    @property
    def pace(self) -> Pace:
        return self.packet.pace or self.job.pace

    def date_of(self, number: int, pattern: str = "EEE d MMM") -> str:
        """Of a day, or nothing where there is no calendar."""
        dates = self.packet.dates[number - 1 : number]
        return format_date(dates[0], pattern, locale=self.job.language.code) if dates else ""

    @cached_property
    def labels(self) -> dict[str, str]:
        """What the sheets call each unit's stop."""
        return self.packet.route.labels

    @cached_property
    def orders(self) -> dict[str, int]:
        return {stop.block.key: stop.order for stop in self.directions.stops}

    @cached_property
    def blocks(self) -> list[Unit]:
        return [self.job.town.units[key] for key in self.labels]

    @cached_property
    def stops(self) -> dict[str, list[Stop]]:
        """By unit. A block in parts has several."""
        stops = defaultdict(list)
        for stop in self.directions.stops:
            stops[stop.block.key].append(stop)
        return stops

    @cached_property
    def visits(self) -> dict[str, dict[int, Visit]]:
        """By unit, and by the number of the day."""
        visits: dict[str, dict[int, Visit]] = defaultdict(dict)
        for day in self.days:
            for visit in day.visits:
                visits[visit.block][day.number] = visit
        return visits

    @cached_property
    def rural(self) -> set[str]:
        return {unit.key for unit in self.blocks if backdrop_of(self.job.town).is_rural(unit)}

    @cached_property
    def areas(self) -> list[str]:
        return sorted({block.area for block in self.blocks if block.area})

    @cached_property
    def dwellings(self) -> float:
        return sum(day.dwellings for day in self.days)

    @cached_property
    def counted(self) -> bool:
        return self.tally(self.labels).known

    def approach(self, stop: Stop) -> list[Instruction]:
        """The directions and the sheet before both tell it."""
        if id(stop) not in self._approaches:
            self._approaches[id(stop)] = self.narrator.approach(stop)
        return self._approaches[id(stop)]

    @cached_property
    def _approaches(self) -> dict[int, list[Instruction]]:
        return {}

    def tally(self, keys: Iterable[str]) -> Tally:
        """A sample's interviews are as good as a count."""
        units, asked = (self.job.town.units[key] for key in keys), self.packet.interviews
        exact = (replace(unit, dwellings=asked[unit.key]) if unit.key in asked else unit for unit in units)
        return Tally.of(exact, self.job.dwellings)

    def expected(self, block: Unit) -> Message | None:
        """A unit's interviews or its dwellings, told apart from an estimate."""
        if block.key in self.packet.interviews:
            return plural("{n} interview", "{n} interviews", self.packet.interviews[block.key])
        if block.dwellings is not None:
            return plural("{n} dwelling", "{n} dwellings", block.dwellings)
        if estimate := round(self.job.dwellings.get(block.key, 0)):
            return plural("about {n} dwelling", "about {n} dwellings", estimate)
        return None

    def about(self, keys: Iterable[str], dwellings: float) -> Message:
        """Some of the work in these units."""
        if all(key in self.packet.interviews for key in keys):
            return plural("about {n} interview", "about {n} interviews", round(dwellings))
        return plural("about {n} dwelling", "about {n} dwellings", round(dwellings))

    def work_in(self, block: Unit) -> str:
        """Its days and its dwellings, for the head of its sheet."""
        say = self.job.language
        work = [say(self.days_of(block))]
        if expected := self.expected(block):
            work.append(say(msg("Expected: {dwellings}", dwellings=stress(say(expected)))))
        return " · ".join(work)

    def remark(self, block: Unit) -> str:
        """What the pollster must know before starting a block, if anything."""
        say, inside = self.job.language, backdrop_of(self.job.town).blocks_inside(block)
        remarks = (
            stress(say(msg("To revisit."))) if block.key in self.packet.revisits else "",
            say(self.narrator.enclosed(inside)) if inside else "",
            self.packet.notes.get(block.key, ""),
        )
        return " ".join(filter(None, remarks)).strip()

    def day_name(self, number: int) -> Message:
        if date := self.date_of(number):
            return msg("Day {number} ({date})", number=number, date=date)
        return msg("Day {number}", number=number)

    def days_of(self, block: Unit) -> Message:
        first, *later = self.visits[block.key]
        return msg("Days {first} to {last}", first=first, last=later[-1]) if later else self.day_name(first)

    def goal(self, visit: Visit) -> str:
        """One day's share of a unit that takes several."""
        goals = [self.about([visit.block], visit.dwellings)] if round(visit.dwellings) else []
        if visit.end == 1:
            goals.append(msg("to the end"))
        elif not self._is_begun(visit.block) and (reached := self.side_reached(visit)):
            stop, index = reached
            side = msg("as far as side {number}", number=index + 1)
            goals.append(side if stop.parts == 1 else msg("{side} of part {part}", side=side, part=stop.part))
        return ", ".join(map(self.job.language, goals))

    def _is_begun(self, key: str) -> bool:
        """Then its days are shares of what is left, which may be anywhere round it."""
        whole = self.packet.interviews.get(key, self.job.town.units[key].dwellings)
        return whole is not None and self.job.dwellings.get(key, 0) < whole

    def side_reached(self, visit: Visit) -> tuple[Stop, int] | None:
        """The lap and the index of the side where a visit ends: by the addresses, or else by length."""
        places = [(stop, index) for stop in self.stops[visit.block] for index in range(len(stop.sides))]
        if not places:
            return None
        sides = [stop.sides[index] for stop, index in places]
        counts = dwellings_by_side(self.job.town, visit.block, sides)
        sums = list(accumulate(counts if counts and any(counts) else (side.length_m for side in sides)))
        return places[bisect_left(sums, visit.end * sums[-1] * (1 - 1e-9))]
