"""A packet's route, worked out once for all its pages."""

import re
from dataclasses import dataclass
from functools import cached_property

from babel.dates import format_date

from printing.directions.stops import Directions, directions_from
from printing.directions.wording import Narrator
from printing.drawing.lettering import stress
from printing.job import Job, Packet
from solver.days import Day, split_days
from solver.messages import Message, msg, plural
from solver.town import Block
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
    def blocks(self) -> list[Block]:
        return [self.job.town.by_key[key] for key in self.orders]

    @cached_property
    def areas(self) -> list[str]:
        return sorted({block.area for block in self.blocks if block.area})

    @cached_property
    def dwellings(self) -> float:
        return sum(day.dwellings for day in self.days)

    @cached_property
    def counted(self) -> bool:
        """Whether anything is known of the dwellings. If not, "0" would mislead."""
        return self.dwellings > 0 or any(block.dwellings is not None for block in self.blocks)

    def expected(self, block: Block) -> Message | None:
        """A block's dwellings, told apart from an estimate."""
        if block.dwellings is not None:
            return plural("{n} dwelling", "{n} dwellings", block.dwellings)
        if estimate := round(self.job.dwellings.get(block.key, 0)):
            return plural("about {n} dwelling", "about {n} dwellings", estimate)
        return None

    def remark(self, block: Block) -> str:
        """What the pollster must know before starting a block, if anything."""
        say, inside = self.job.language, self.job.gazetteer.blocks_inside(block)
        remarks = (
            stress(say(msg("To revisit."))) if block.key in self.packet.revisits else "",
            say(self.narrator.enclosed(inside)) if inside else "",
            self.packet.notes.get(block.key, ""),
        )
        return " ".join(filter(None, remarks)).strip()

    def days_of(self, block: Block) -> Message:
        numbers = [day.number for day in self.days if any(visit.block == block.key for visit in day.visits)]
        if len(numbers) == 1 and (date := self.date_of(numbers[0])):
            return msg("Day {number} ({date})", number=numbers[0], date=date)
        if len(numbers) == 1:
            return msg("Day {number}", number=numbers[0])
        return msg("Days {first} to {last}", first=numbers[0], last=numbers[-1])


def is_ageb(area: str) -> bool:
    return re.fullmatch(r"\d{12}[\dA]", area) is not None


def area_name(area: str) -> Message:
    """Of INEGI's 13 characters, people use the last four, written as 012-3."""
    if is_ageb(area):
        return msg("AGEB {code}", code=f"{area[9:12]}-{area[12]}")
    return msg("Area {name}", name=area)
