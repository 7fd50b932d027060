"""How the paper differs from what the project would have it say. Progress is no difference."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from storage.project.claims import facts_of, ground_changes, heading_of, steering_of
from storage.project.packets import PrintedPacket, PrintedStop
from storage.project.records import Project, Status

FEW_STOPS = 5
"""So many can always join a printed order. More can while they do not outnumber those that are left on it."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Differences:
    """False when the paper is true."""

    packet: PrintedPacket
    kept: tuple[PrintedStop, ...]
    """The stops that the pollster still has to do."""
    skipped: tuple[PrintedStop, ...] = ()
    """Those that are no longer theirs."""
    added: tuple[str, ...] = ()
    """The units that they have to do and that the paper lacks."""
    restated: frozenset[str] = frozenset()
    """Units whose sheet says something else now, such as another count."""
    redrawn: frozenset[str] = frozenset()
    """Units round which the ground has changed."""
    rerouted: frozenset[str] = frozenset()
    """Stops, done or not, whose way in is still to be walked and no longer holds."""
    reordered: bool = False
    """The coordinator has asked for another order."""
    void: bool = False
    """Every page is wrong, as when it names someone else, or the packet was taken back."""

    def __bool__(self) -> bool:
        return self.void or bool(self.restated) or not self.route_holds

    @property
    def stops_changed(self) -> int:
        """Those to add and those to cross out."""
        return len(self.added) + len(self.skipped)

    @property
    def route_holds(self) -> bool:
        return not (self.reordered or self.skipped or self.added or self.redrawn or self.rerouted)

    @property
    def order_holds(self) -> bool:
        """Whether the stops that are left keep their order, their numbers and their start points."""
        return not self.reordered and can_join(len(self.added), len(self.kept))


def can_join(added: int, kept: int) -> bool:
    """Whether so many new stops fit into a printed order that has so many left."""
    return added <= max(kept, FEW_STOPS)


_known: WeakKeyDictionary[Project, dict[int, Differences]] = WeakKeyDictionary()


def differences_of(project: Project, assignment: int) -> Differences | None:
    """None if no packet of the assignment is on record."""
    packet = project.packet_of(assignment)
    if packet is None or packet.route is None:
        return None
    known = _known.setdefault(project, {})
    if assignment not in known:
        known[assignment] = _compare(project, assignment, packet)
    return known[assignment]


def is_done(project: Project, key: str) -> bool:
    """Also for a key that has since been split, divided or left out."""
    told = project.work.get(key) or project.report_on(key)
    return told is not None and told.status is Status.DONE


def _compare(project: Project, assignment: int, packet: PrintedPacket) -> Differences:
    left, members = set(project.left(assignment)), set(project.members[assignment])
    kept = tuple(stop for stop in packet.stops if stop.unit in left)
    around, ways = ground_changes(project.town, packet)
    ahead: tuple[PrintedStop, ...] = ()
    if kept:
        # The way past a stop that was done early is still the paper's way to the next one.
        end = None if project.assignments[assignment].end else packet.places[kept[-1].unit] + 1
        ahead = packet.stops[packet.places[kept[0].unit] : end]
    return Differences(
        packet=packet,
        kept=kept,
        skipped=tuple(
            stop
            for stop in packet.stops
            if stop.unit not in members and not _was_walked_here(project, stop.unit)
        ),
        added=tuple(sorted(left - packet.places.keys())),
        restated=frozenset(stop.unit for stop in kept if stop.facts != facts_of(project, stop.unit)),
        redrawn=frozenset(around & left),
        rerouted=frozenset(stop.unit for stop in ahead if stop.unit in ways),
        reordered=steering_of(project, assignment) not in packet.steerings,
        void=packet.collected
        or packet.heading != heading_of(project, assignment)
        or not _dates_hold(project, packet),
    )


def _was_walked_here(project: Project, key: str) -> bool:
    """A unit that left the assignment and is done, though it reached nobody else's paper."""
    theirs = project.packet_of(project.work[key].assignment) if key in project.work else None
    return is_done(project, key) and not (theirs and key in theirs.places)


def _dates_hold(project: Project, packet: PrintedPacket) -> bool:
    calendar, dates = project.settings.calendar, packet.dates
    return calendar is None or not dates or calendar.days_from(dates[0], len(dates)) == dates
