"""XML without entities, links or endless nesting."""

import re
from collections.abc import Iterator
from io import StringIO
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from solver.errors import InputError
from solver.messages import msg
from solver.progress import Progress
from storage.readers.basics import limits
from storage.readers.basics.text import codec_named

_ROOT = re.compile(r"<(?![?!])(?:[\w.-]+:)?([\w.-]+)")
_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
_PREFIX = re.compile(r"[<\s]([A-Za-z][\w-]{0,20}):[A-Za-z]")


def declared_codec(head: bytes) -> str | None:
    found = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", head)
    return codec_named(found[1].decode()) if found else None


def root_tag(text: str) -> str:
    found = _ROOT.search(_COMMENT.sub("", text[:8192]))
    return found[1].lower() if found else ""


def elements(text: str, name: str, progress: Progress) -> Iterator[tuple[Element, list[Element]]]:
    """Each element as it closes, with no namespace in its tag, and the elements around it."""
    around: list[Element] = []
    try:
        for event, element in iterparse(StringIO(_with_prefixes_bound(text.lstrip())), ("start", "end")):
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
                around.append(element)
                limits.check_nesting(name, len(around))
            else:
                around.pop()
                progress.check()
                yield element, around
    except DefusedXmlException:
        raise InputError(
            msg("{file} defines XML entities, which could read other files. Save it again.", file=name)
        ) from None
    except ParseError as error:
        raise InputError(
            msg("{file} is damaged or cut short at line {line}.", file=name, line=error.position[0])
        ) from None


def _with_prefixes_bound(text: str) -> str:
    """ArcGIS and others use prefixes such as xsi: without declaring them, and Google Earth lets it pass."""
    root = _ROOT.search(text)
    if root is None:
        return text
    opening = text[root.start() : text.find(">", root.start())]
    used = set(_PREFIX.findall(text)) - {"xml", "xmlns"}
    unbound = sorted(prefix for prefix in used if not re.search(rf"xmlns:{prefix}\s*=", opening))
    return text[: root.end()] + "".join(f' xmlns:{p}="{p}"' for p in unbound) + text[root.end() :]
