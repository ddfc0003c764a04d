"""The Python lines and the command that make a view again. Users' text stays text in both."""

import shlex
from pathlib import PurePath

from fusion_core import Display, Settings, options
from fusion_core.annotations.document import Format
from fusion_core.annotations.losses import left_out
from fusion_core.jobs.recipe import Recipe
from fusion_core.plot.display import span_to_draw
from fusion_core.text import number_text
from fusion_core.tracks.options import TrackOptions


def labels_file(recipe: Recipe) -> tuple[str, Format]:
    """The name and the format of the file from which the code reads the labels."""
    needs_tiers = left_out(recipe.labels, "csv") and not left_out(recipe.labels, "textgrid")
    return ("labels.TextGrid", "textgrid") if needs_tiers else ("labels.csv", "csv")


def python_lines(path: str, recipe: Recipe, format: str, *, is_long: bool = False) -> str:
    """A script that fuses the file at ``path`` and saves the figure.

    A long span is fused in pieces, so that it need not fit in memory.
    """
    loading = _given({"time_expansion": recipe.time_expansion})
    sound = ["audio"]
    if recipe.channel is not None:
        sound = [f"audio.channel({recipe.channel - 1})", "audio.sample_rate"]
    start, end = span_to_draw(recipe.settings, recipe.start, recipe.end)
    fusing = options.changes(recipe.settings, Settings()) | {"start": start, "end": end}
    drawing = _given(
        {
            "span": (recipe.start, recipe.end),
            "size": recipe.size,
            "unit": None if recipe.unit == "px" else recipe.unit,
            "dpi": recipe.dpi,
            "title": PurePath(path).name if recipe.title is None else recipe.title or None,
            "show_settings": None if recipe.show_settings else False,
            "pitch_axis": None if recipe.tracks.pitch_axis == "auto" else recipe.tracks.pitch_axis,
        }
    )
    saving = ["result", repr(f"fused.{format}"), "display", *_keywords(drawing)]
    if recipe.labels:
        saving.append(f"labels=fc.load_annotations({labels_file(recipe)[0]!r})")
    tracks = _track_calls(sound, recipe.tracks, start, end)
    if tracks:
        saving.append(f"tracks=[{', '.join(name for name in tracks if name != 'found')}]")
    return "\n".join(
        [
            "import fusion_core as fc",
            "",
            _call("audio = fc.load_audio", [repr(path), *_keywords(loading)]),
            _call(f"result = fc.fuse{'_tiles' if is_long else ''}", sound + _keywords(fusing)),
            *(f"{name} = {call}" for name, call in tracks.items()),
            _call("display = fc.Display", _keywords(options.changes(recipe.display, Display()))),
            _call("fc.save_figure", saving),
        ]
    )


def command_line(path: str, recipe: Recipe, format: str) -> str:
    """The same for a POSIX shell."""
    words = ["specfuse", "fuse", f"./{path}" if path.startswith("-") else path]
    words += ["-o", f"fused.{format}", "--size", options.write_size(recipe.size, recipe.unit)]
    for field in ("dpi", "start", "end", "channel", "time_expansion"):
        if (value := getattr(recipe, field)) is not None:
            words += _flag(field, number_text(value))
    texts = options.write(recipe.settings, Settings()) | options.write(recipe.display, Display())
    texts |= options.write(recipe.tracks, TrackOptions())
    for field, text in texts.items():
        is_switch = options.OPTIONS[field].kind == "switch"
        words += _flag(field) if is_switch else _flag(field, *text.split(","))
    if recipe.title is not None:
        words += _flag("title", recipe.title)
    if not recipe.show_settings:
        words += _flag("hide_settings")
    if recipe.labels:
        words += _flag("labels", labels_file(recipe)[0])
    return shlex.join(words)


def _track_calls(
    sound: list[str], tracks: TrackOptions, start: float | None, end: float | None
) -> dict[str, str]:
    """The calls that make the tracks, by the names of their results."""
    calls, span = {}, _keywords({"start": start, "end": end})
    if limits := _keywords(_given({"min_freq": tracks.min_pitch, "max_freq": tracks.max_pitch})):
        calls["found"] = _call("fc.find_pitch_range", sound + limits)
        span.append("pitch_range=found")
    if tracks.pitch:
        calls["pitch"] = _call("fc.track_pitch", sound + span)
    if tracks.formants:
        ceiling = _keywords(_given({"ceiling": tracks.ceiling}))
        calls["formants"] = _call("fc.track_formants", sound + span + ceiling)
    return calls


def _flag(field: str, *values: str) -> list[str]:
    if values and values[0].startswith("-"):  # on its own, it would be taken for a flag
        return [f"{options.flag(field)}={values[0]}"]
    return [options.flag(field), *values]


def _call(function: str, arguments: list[str]) -> str:
    return f"{function}({', '.join(arguments)})"


def _given(values: dict[str, object]) -> dict[str, object]:
    return {name: value for name, value in values.items() if value is not None}


def _keywords(values: dict[str, object]) -> list[str]:
    return [f"{name}={value!r}" for name, value in values.items()]
