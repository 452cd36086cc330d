"""Seeded damage to sound input, and the check that a reader answers it with its own error or a result.

CTSP_TEST_DAMAGE_TIMES multiplies the number of tries, and CTSP_TEST_FUZZ_SEED draws others.
"""

import copy
import os
import re
import traceback
from random import Random

TIMES = int(os.environ.get("CTSP_TEST_DAMAGE_TIMES", 1))
SEED = os.environ.get("CTSP_TEST_FUZZ_SEED", "1")

_NUMBERS = [0, 1, -1, 2, 0.5, 1e-300, 999, 86_400, 10**6, 10**8, -(10**8), 2**31, 2**63, 1e299, 10**400]
_VALUES = [
    *_NUMBERS,
    *(None, True, float("nan"), float("inf"), "", " ", "1", "a\0", "\ud800", "é" * 3000),
    *([], [None], [[]], [0, 0], ["a", "a"], {}, {"": {}}, {"\ud800": 1}),
]
_WORDS = [
    *(b"", b"0", b"-1", b"0.5", b"99", b"99999999", b"-99999999", b"1e-320", b"1e999", b"nan", b"9" * 5000),
    *(b"\0", b"\xff", b"\xed\xa0\x80", "\u0663".encode(), "\xb2".encode(), b'"', b"\\", b"\n", b"[" * 3000),
]
# Python's own words, which tell a user nothing.
_LEAKS = re.compile(r"NoneType|Traceback|object has no|not subscriptable|invalid literal for|<class ")


def tries(count):
    return (Random(f"{SEED} {number}") for number in range(count * TIMES))


def _slots(value):
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for key in keys:
        yield value, key
        yield from _slots(value[key])


def damaged_json(document, draw, values=()):
    """One or two values are dropped, doubled, swapped or replaced. `values` suit the format."""
    top = [copy.deepcopy(document)]
    for _ in range(draw.choice([1, 1, 2])):
        slots = list(_slots(top))
        holder, key = draw.choice(slots)
        way = draw.randrange(8)
        if way == 0 and holder is not top:
            del holder[key]
        elif way == 1 and isinstance(holder, list):
            holder.insert(key, copy.deepcopy(holder[key]))
        elif way == 2:
            other, other_key = draw.choice(slots)
            holder[key] = copy.deepcopy(other[other_key])
        elif way <= 5 and type(holder[key]) in (int, float):
            holder[key] = draw.choice(_NUMBERS)
        else:
            holder[key] = copy.deepcopy(draw.choice(values if values and way <= 5 else _VALUES))
    return top[0]


def damaged_bytes(data, draw, words=()):
    """Cut short, or with a word, a line or a byte changed. `words` suit the format."""
    for _ in range(draw.choice([1, 1, 2, 3])):
        at, way = draw.randrange(len(data) + 1), draw.randrange(12)
        lines, found = data.splitlines(keepends=True), list(re.finditer(rb"[\w.+-]+", data))
        if way == 0:
            data = data[:at]
        elif way == 1 or not found:
            data = data[:at] + draw.randbytes(draw.randint(1, 3)) + data[at + 1 :]
        elif way == 2:
            data = data[:at] + draw.choice(_WORDS) + data[at:]
        elif way <= 4:
            lines[draw.randrange(len(lines))] = draw.choice([b"", draw.choice(lines) * draw.randint(1, 2)])
            data = b"".join(lines)
        else:
            word = draw.choice([draw.choice(found)[0], draw.choice(_WORDS), draw.choice(words or _WORDS)])
            start, end = draw.choice(found).span()
            data = data[:start] + word + data[end:]
    return data


def _assert_readable(message):
    assert message.encode(), "The refusal says nothing."
    assert not _LEAKS.search(message), message


def assert_refused_or_read(inputs, read, refusal):
    """`read` checks its own result. Each other error is listed once, with the first input that caused it."""
    crashes, read_count, refused_count = {}, 0, 0
    for damaged in inputs:
        try:
            try:
                read(damaged)
                read_count += 1
            except refusal as error:
                refused_count += 1
                _assert_readable(str(error))
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            own = [each for each in frames if "site-packages" not in each.filename][-3:]
            place = " > ".join(f"{'/'.join(each.filename.split('/')[-2:])}:{each.lineno}" for each in own)
            shown = re.sub(r"(.{1,4})\1{30,}", r"\1…", ascii(damaged))[:700]
            crashes.setdefault((type(error), place), f"{place}: {error!a:.300}\n    {shown}")
    if crashes:
        raise AssertionError("\n".join(crashes.values()))
    assert read_count, "Nothing was read, so the sample is unsound."
    assert refused_count or not refusal, "Nothing was refused, so the damage does not reach the reader."
