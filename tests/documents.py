"""Label files in memory, and random ones for round trips. A seed always gives the same one."""

import csv
import io
import random
from itertools import pairwise

from fusion_core.annotations.files import load_annotations, save_annotations

TEXTS = ["a", "sh", "café", "音", "𝄞", 'say "no"', "-ing", "1.5", "a, b", "=x", "it's", "[1]"]
RAVEN = ["Begin Time (s)", "End Time (s)", "Low Freq (Hz)", "High Freq (Hz)"]
OTHER_EDGES = [
    ["start_s", "end_s", "low_hz", "high_hz"],
    ["start_time", "end_time", "low_f", "high_f"],
    ["Onset (ms)", "Duration (ms)", "fmin_kHz", "fmax_kHz"],
]


def loaded(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return load_annotations(io.BytesIO(content), **options)


def saved(marks, format, **options):
    file = io.BytesIO()
    save_annotations(marks, file, format=format, **options)
    return file.getvalue()


def rows_of(content, delimiter):
    text = io.StringIO(content.decode("utf-8-sig"), newline="")
    return list(csv.DictReader(text, delimiter=delimiter))


def random_textgrid(seed, duration=3.0):
    """The short form, with empty tiers, repeated names and boundaries between empty intervals."""
    rng = random.Random(seed)
    start, end = rng.choice([0, 0, -0.02, 0.25]), duration + rng.choice([0, 0.5, -0.125])
    count = rng.randint(1, 5)
    values = [f'File type = "ooTextFile"\nObject class = "TextGrid"\n\n{start}', end, "<exists>"]
    values.append(count)
    for _ in range(count):
        name, last = rng.choice(["word", "word", "phone", "", "é 2"]), rng.choice([end, end - 0.25])
        times = sorted(rng.uniform(start, last) for _ in range(rng.choice([0, 1, 3, 6])))
        is_points = rng.random() < 0.3
        items = [[time] for time in times] if is_points else [*pairwise([start, *times, last])]
        values += ['"TextTier"' if is_points else '"IntervalTier"', _quoted(name), start, last]
        values.append(len(items))
        for item in items:
            text = rng.choice([rng.choice(TEXTS), rng.choice(["", "", " ", "two\nlines", " a "])])
            values += [*item, _quoted(text)]
    return "".join(f"{value}\n" for value in values)


def random_table(seed, format, duration=3.0):
    """A "raven" or "csv" table, with its rows and its columns in no order."""
    rng = random.Random(seed)
    edges = RAVEN if format == "raven" else rng.choice(OTHER_EDGES)
    text = rng.choice(["Annotation", "Species"])
    others = [*edges, text, *rng.sample(["Peak Power (dB)", "12", "Notes", "Never filled"], 3)]
    rng.shuffle(others)
    headings = ["Selection", "View", "Channel"] * (format == "raven") + others
    views = rng.choice([["Spectrogram 1"], ["Waveform 1", "Spectrogram 1"]])
    rows = []
    for number in rng.sample(range(1, 99), rng.randint(0, 6)):
        start, length = rng.randrange(int(duration * 500)), rng.randrange(1, int(duration * 500))
        low, high = sorted(rng.sample(range(1, 4000), 2))
        if "(ms)" in edges[0]:
            numbers = [start, length, low / 1000, high / 1000]
        else:
            numbers = [start / 1000, (start + length) / 1000, low, high]
        row = dict(zip(edges, numbers, strict=True)) | {text: rng.choice(TEXTS[:6])}
        row |= {"Selection": number, "12": number, "Notes": rng.choice(["", "faint"])}
        for view in views if format == "raven" else [""]:
            power = "" if "Waveform" in view else -number / 2
            rows += [row | {"View": view, "Channel": 1 + number % 2, "Peak Power (dB)": power}]
    table = [headings, *([row.get(name, "") for name in headings] for row in rows)]
    if format == "raven":
        return "".join("\t".join(map(str, row)) + "\n" for row in table)
    file = io.StringIO()
    csv.writer(file, delimiter=rng.choice(",;\t")).writerows(table)
    return file.getvalue()


def _quoted(text):
    return '"' + text.replace('"', '""') + '"'
