"""Rows and readings that the file itself marks as bad."""

import re
from collections.abc import Callable

import numpy as np
import pyarrow.compute as pc

from windfarm.core.notes import Kind
from windfarm.core.values import Flags
from windfarm.core.words import counted
from windfarm.formats.tables import cells, names
from windfarm.formats.tables.sheet import IGNORED
from windfarm.formats.tables.vocabulary import is_term, plain, term
from windfarm.formats.wind.options import BAD_ROWS
from windfarm.formats.wind.roles import Roles
from windfarm.formats.wind.services import good_codes
from windfarm.wind.energy_effect import WORTH_SAYING, change_words, energy_change
from windfarm.wind.series import DIRECTION, SPEED, Channel

_MOST_CODES = 40
_MOST_FLAGS = 200


def without_marked(roles: Roles, channels: list[Channel]) -> tuple[list[Channel], Flags]:
    """The channels less the readings that are marked as bad, and the rows that are marked as a whole."""
    table, sheet = roles.table, roles.sheet
    bad_rows, by_name = np.zeros(len(table), bool), {channel.name: channel for channel in channels}
    for column in _flag_columns(roles)[:_MOST_FLAGS]:
        coded = pc.dictionary_encode(table.text(column))
        if len(coded.dictionary) > _MOST_CODES:
            continue
        codes, indices = coded.dictionary.to_pylist(), coded.indices.to_numpy()
        usual = codes[int(np.argmax(np.bincount(indices)))]
        owners, is_bad = _owners(roles, column, by_name), _rule(roles, column, codes, usual)
        if owners == []:
            continue
        if is_bad is None:
            cups = [by_name[name] for name in owners or by_name if by_name[name].quantity == SPEED]
            _say_unknown(roles, column, indices != codes.index(usual), usual, cups)
            continue
        bad = np.array([is_bad(code) for code in codes])[indices]
        sheet.mark(table, column, BAD_ROWS, f"of '{owners[0]}'" if owners else "")
        if owners is None:
            bad_rows |= bad
        for name in owners or ():
            if lost := int((bad & np.isfinite(by_name[name].values)).sum()):
                by_name[name] = by_name[name].replace(values=np.where(bad, np.nan, by_name[name].values))
                text = (
                    f"'{table.names[column]}' marks {counted(lost, 'reading')} of '{name}' as "
                    "bad, which we leave out."
                )
                roles.notes.append(Kind.WIND_FILE.minor(text))
    return list(by_name.values()), bad_rows


def _flag_columns(roles: Roles) -> list[int]:
    table, pattern = roles.table, term("flag", "bad_if_set", "good_if_set")
    return [
        column
        for column in roles.free
        if (role := roles.sheet.choice(table, column).role) == BAD_ROWS
        or (
            not role
            and roles.sheet.columns[table.names[column]].role == IGNORED
            and names.has(pattern, names.words(table.names[column]))
        )
    ]


def _rule(roles: Roles, column: int, codes: list[str], usual: str) -> Callable[[str], bool] | None:
    """Which cells of a flag column mean bad. None if its codes are not known."""
    name = roles.table.names[column]
    words, yes_or_no = names.words(name), all(not c or is_term("yes", c) or is_term("no", c) for c in codes)
    if good := good_codes(name):
        return lambda code: code not in good
    if names.has(term("bad_if_set"), words) and (yes_or_no or names.has("disabled", words)):
        return lambda code: cells.kind_of(code) != cells.EMPTY and not is_term("no", code)
    if names.has(term("good_if_set"), words) and yes_or_no:
        return lambda code: is_term("no", code)
    if any(names.has(term("bad"), names.words(code)) for code in codes):
        return lambda code: names.has(term("bad"), names.words(code)) and not re.match(r"not?\b", plain(code))
    if roles.sheet.choice(roles.table, column).role:
        return lambda code: code != usual
    return None


def _owners(roles: Roles, column: int, channels: dict[str, Channel]) -> list[str] | None:
    """The sensors that a flag is about; None if it is about the whole row."""
    table, pattern = roles.table, term("flag", "bad_if_set", "good_if_set")
    name = table.names[column]
    stem = " ".join(
        re.sub(
            rf"\b(?:{pattern}|data|sample|row|record|is|wind|code|level|uid|\d)\b", "", names.words(name)
        ).split()
    )
    if not stem:
        repeated = any(other.startswith(f"{name} #") for other in table.names) or re.search(r" #\d+$", name)
        if not (repeated and column):
            return None
        return [each for each in table.names[column - 1 : column] if each in channels]
    about = names.meaning_of(stem)
    others = (set(names.words(other).split()) for other in table.names if other != name)
    if not (about.quantity or about.height_m or any(words & set(stem.split()) for words in others)):
        return None  # such as `QC result`, which names no other column
    alike = [
        other
        for other in channels
        if other in table.names and set(names.words(other).split()) >= set(stem.split())
    ]
    exact = [other for other in alike if names.meaning_of(other).quantity == about.quantity]
    at_height = [
        other
        for other, channel in channels.items()
        if about.quantity in (None, channel.quantity)
        and (about.quantity or about.height_m)
        and about.height_m in (None, channel.height_m)
    ]
    return [each for each in exact or alike or at_height if channels[each].quantity in (SPEED, DIRECTION)]


def _say_unknown(roles: Roles, column: int, odd: Flags, usual: str, cups: list[Channel]) -> None:
    name = roles.table.names[column]
    roles.sheet.mark(roles.table, column, IGNORED, "a flag whose codes we do not know")
    if cups and odd.any():
        speeds_ms = cups[0].readings
        change = energy_change(speeds_ms, speeds_ms[~odd])
        if abs(change) > WORTH_SAYING and np.isfinite(speeds_ms[~odd]).any():
            text = (
                f"'{name}' is not '{usual[:20]}' in {counted(int(odd.sum()), 'row')}. "
                "We do not know its codes, so they "
                "are used. If it marks bad rows, give it that role: "
                f"the energy would be {change_words(change)}."
            )
            roles.notes.append(Kind.WIND_FILE.minor(text))
