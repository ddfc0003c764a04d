"""The headings that other tools and people give their columns, and what each can mean."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_TIME_UNITS = {
    **dict.fromkeys(("", "s", "sec", "secs", "seconds", "ssmsec"), ""),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), "ms"),
    **dict.fromkeys(("hhmmss", "hhmmssms", "mmss"), "clock"),
    **dict.fromkeys(("sample", "samples"), "samples"),
}
_FREQ_UNITS = {"": "", "hz": "", "khz": "kHz"}
# The names of each kind of edge, the surest first.
_EDGES = {
    "start": "start starttime begin begintime onset onsettime timestart tstart tmin xmin mint",
    "end": "end endtime stop stoptime offsettime timeend tend tmax xmax maxt",
    "duration": "duration deltatime",
    "offset": "offset",  # an end after an onset, but Kaleidoscope's start
    "instant": "time timestamp position",
    "low": "low lowfreq lowfrequency lowf freqlow lowerfreq bottomfreq extentstart",
    "high": "high highfreq highfrequency highf freqhigh upperfreq topfreq extentend",
    # Edges in some tables, and measurements in Raven's and Kaleidoscope's.
    "min": "minfreq minfrequency freqmin fmin minf",
    "max": "maxfreq maxfrequency freqmax fmax maxf",
}
# Sonic Visualiser calls a sample a frame. Spelled otherwise, a frame may be a video's.
_IN_FRAMES = {"STARTFRAME": "start", "ENDFRAME": "end", "FRAME": "instant"}

# The first group that a table has names its text.
TEXTS = (
    "label annotation",
    "text",
    "species commonname",
    "class call calltype tag name type",
    "word phone phoneme syllable transcript transcription speciescode scientificname",
)
KALEIDOSCOPE_TEXTS = ("manualid", "autoid", "top1match")  # the first that is filled
FILES = (
    "file beginpath beginfile infile soundfiles soundfile audiofile audiopath wavfile filepath "
    "fullfilename filename"
).split()
NEVER_TEXT = re.compile(
    r"|x|unnamed\d*|selec(tion)?|view|channel|tier|indir|folder|date|timeformat|fullband"
    r"|(begin|end)(file|path|date|clock).*|.*(file|filename|path)|outfile.*"
)


class Meaning(NamedTuple):
    """A kind of edge, its unit, and a rank that is lower for a surer heading."""

    kind: str
    unit: str
    rank: tuple[bool, int]


_MEANINGS = {
    name + suffix: Meaning(kind, unit, (unit == "samples", rank))
    for kind, names in _EDGES.items()
    for rank, name in enumerate(names.split())
    for suffix, unit in (
        _FREQ_UNITS if kind in ("low", "high", "min", "max") else _TIME_UNITS
    ).items()
}


def bare(heading: str) -> str:
    """A heading's letters and digits in lower case, which R's and pandas' rewriting keeps."""
    return re.sub(r"[\W_]", "", heading.lower())


def meaning_of(heading: str) -> Meaning | None:
    """The edge that a heading can name, if any."""
    if heading in _IN_FRAMES:
        return Meaning(_IN_FRAMES[heading], "samples", (True, 0))
    return _MEANINGS.get(bare(heading))


def counts_from_0(heading: str, bare_headings: Iterable[str]) -> bool:
    """Whether this is Kaleidoscope's column of channels."""
    return heading == "CHANNEL" and "infile" in bare_headings


def stated_unit(heading: str, *, of_time: bool) -> str:
    """The unit that any heading ends in, such as "ms" for “Latency (ms)”."""
    if meaning := meaning_of(heading):
        return meaning.unit
    last = ["", *re.findall(r"[^\W_]+", heading.lower())][-1]
    return (_TIME_UNITS if of_time else _FREQ_UNITS).get(last, "")
