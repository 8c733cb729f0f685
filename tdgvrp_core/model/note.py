"""What was converted, assumed or guessed, in a form that people can read and programs can sort."""

import re
from collections.abc import Iterable
from typing import Any, Literal, Self, TypeVar, get_args

from pydantic import BaseModel, GetCoreSchemaHandler
from pydantic_core import core_schema

Severity = Literal["info", "warning"]
Subject = Literal["day", "stops", "depots", "fleet", "traffic", "roads", "routes", "plan", "search"]
AnyNote = TypeVar("AnyNote", bound="Note")
WARNING = "Warning:"
OTHER = "other"  # the code of plain text
# The files of releases 0.1 and 0.2 have only text. These are the notes in them that a code must be found for.
RELEASED: tuple[tuple[str, Subject, str, str], ...] = (
    ("no-fleet", "fleet", r"No fleet is listed.*", ""),
    ("no-capacity", "fleet", r"no capacity is given.*?", r"Give --capacity.*"),
    ("unmet-need", "fleet", r".*no vehicle has.*", ""),
    (OTHER, "fleet", r"in the fleet.*", ""),
    ("paper-preset", "day", r"Paper preset.*", ""),
    ("classic-preset", "day", r"Classic preset.*", ""),
    ("doubtful-address", "stops", r".* in doubt\. .*", ""),
    ("out-of-date", "plan", r"this plan is out of date.*", ""),
    ("unused-column", "stops", r".*?", r"Map it with the option 'columns'.*"),
    ("guessed-column", "stops", r".*?", r"Confirm it with the option 'columns'.*"),
    ("guessed-depot", "depots", r".*?", r"Say which it is with --depot.*"),
    ("scored-as-truck", "fleet", r".*?", r"For a van, choose the emission model.*"),
    ("no-range", "fleet", r".*?", r"Give it a max_km.*"),
)


class _Parts(BaseModel):
    code: str
    cause: str
    severity: Severity
    subject: Subject
    names: tuple[str, ...]
    remedy: str


class Note(str):
    """A sentence for people, which is also text for any program that wants no more than that.

    `code` says what kind of note it is, `subject` which part of the day it is about, and `names` which columns, stops
    or vehicle types. `cause` is what was found. `remedy` is in terms of files and flags, and an app may word its own.
    """

    code: str
    cause: str
    severity: Severity
    subject: Subject
    names: tuple[str, ...]
    remedy: str

    def __new__(
        cls,
        code: str,
        cause: str,
        *,
        subject: Subject = "day",
        names: Iterable[str] = (),
        remedy: str = "",
        severity: Severity = "info",
    ) -> Self:
        if severity not in get_args(Severity) or subject not in get_args(Subject):
            raise ValueError(f"a note's severity is one of {get_args(Severity)}, its subject of {get_args(Subject)}")
        text = " ".join(filter(None, (WARNING if severity == "warning" else "", cause, remedy)))
        parts = {"code": code, "cause": cause, "severity": severity, "subject": subject, "remedy": remedy}
        return _with_parts(cls, text, parts | {"names": tuple(names)})

    @classmethod
    def warning(
        cls, code: str, cause: str, *, subject: Subject = "day", names: Iterable[str] = (), remedy: str = ""
    ) -> Self:
        """One that needs attention, since the plan may be wrong. Its cause starts in lower case."""
        return cls(code, cause, subject=subject, names=names, remedy=remedy, severity="warning")

    def __reduce__(self) -> tuple[Any, ...]:
        return _with_parts, (type(self), str(self), vars(self))

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        text = core_schema.str_schema()
        as_text = core_schema.plain_serializer_function_ser_schema(str, return_schema=text)
        return core_schema.no_info_plain_validator_function(
            as_note, json_schema_input_schema=text, serialization=as_text
        )


def _with_parts(kind: type[AnyNote], text: str, parts: dict[str, Any]) -> AnyNote:
    note = str.__new__(kind, text)
    vars(note).update(parts)
    return note


def as_note(given: object) -> Note:
    """From a note's parts as they are saved, or from plain text, which is a warning if it says so."""
    if isinstance(given, Note):
        return given
    if isinstance(given, dict):
        return Note(**dict(_Parts.model_validate(given)))
    if not isinstance(given, str):
        raise ValueError(f"a note is text, not {type(given).__name__}")
    text, severity = given.removeprefix(WARNING).strip(), "warning" if given.startswith(WARNING) else "info"
    parts = {"code": OTHER, "cause": text, "severity": severity, "subject": "day", "names": (), "remedy": ""}
    for code, subject, cause, remedy in RELEASED:
        if found := re.fullmatch(f"({cause}) ?({remedy})", text, re.DOTALL):
            parts |= {"code": code, "subject": subject, "cause": found[1], "remedy": found[2]}
            break
    return _with_parts(Note, given, parts)


def parts_of(note: str) -> dict[str, Any]:
    """As JSON."""
    return _Parts(**vars(as_note(note))).model_dump(mode="json")


def saved_form(note: str) -> str | dict[str, Any]:
    """Plain text stays so."""
    return str(note) if vars(as_note(note)) == vars(as_note(str(note))) else parts_of(note)


def has_code(notes: Iterable[Note], *codes: str) -> bool:
    return any(note.code in codes for note in notes)
